"""See-saw: attained quantum values, found by improving one part of a strategy at a time."""

import math
import operator
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from symnpa.bell.coordinates import (
    NotApplicableError,
    coefficient_table,
    maximand,
    on_leaves,
    require_behavioural,
)
from symnpa.bell.inequality import Inequality
from symnpa.bell.polytopes.local import Deterministic
from symnpa.bell.scenario import Scenario
from symnpa.bell.strategies.seesaw_runs import Runs, sweep_cost
from symnpa.bell.strategies.strategy import Strategy
from symnpa.errors import InputError, TooLargeError
from symnpa.numbers.arrays import to_floats
from symnpa.progress import detail, stage

LARGEST_SWEEP = 10**8
"""In multiplications, for one run."""
_DEFAULT_WORK = 3 * 10**7
_MOST_RESTARTS = 192
_BATCH = 64
_REACHED = 1e-7
_BETTER = 1e-12


@dataclass(frozen=True)
class Attained:
    """A quantum value, and the strategy on which it was evaluated."""

    value: float
    strategy: Strategy


@dataclass(frozen=True)
class Search:
    """The settings of a see-saw search."""

    dimensions: list[int]
    restarts: int | None
    seed: int

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        dimension: int | Sequence[int] | None,
        restarts: int | None,
        seed: int,
    ) -> "Search":
        """Check the settings. A single dimension is that of every party."""
        if dimension is None:
            dimension = max(map(max, scenario.outcomes))
        listed = list(dimension) if isinstance(dimension, Sequence | np.ndarray) else [dimension]
        if len(listed) not in (1, scenario.parties):
            raise InputError(f"give one dimension, or one for each of {scenario.parties} parties")
        return cls(
            [_whole(d, 1, "a dimension") for d in listed] * (scenario.parties // len(listed)),
            None if restarts is None else _whole(restarts, 1, "the number of restarts"),
            _whole(seed, 0, "the seed"),
        )

    def run(
        self, inequality: Inequality, target: float | None, rivals: Sequence[Strategy]
    ) -> Attained:
        """The best of the rivals and of the runs. The search stops if it reaches `target`."""
        require_applicable(inequality)
        scenario, direction = inequality.scenario, -1 if inequality.minimize else 1
        table = to_floats(coefficient_table(maximand(inequality), scenario))
        table.flat[0] = 0
        scale = abs(table).max() or 1.0
        best: Attained | None = None

        def offer(strategy: Strategy) -> None:
            nonlocal best
            value = strategy.value(inequality)
            if best is None or direction * (value - best.value) > _BETTER * scale:
                best = Attained(value, strategy)

        def is_reached() -> bool:
            if best is None or target is None:
                return False
            return direction * (target - best.value) < _REACHED * scale

        for rival in rivals:
            offer(rival)
        cost = sweep_cost(scenario.outcomes, self.dimensions)
        if cost > LARGEST_SWEEP:
            if best and (is_reached() or max(best.strategy.dimensions) > 1):
                return best
            raise TooLargeError(
                f"see-saw in dimensions {' × '.join(map(str, self.dimensions))} needs about "
                f"10^{math.log10(cost):.0f} products a step, and the limit is {LARGEST_SWEEP:,}"
            )
        for party, settings in enumerate(scenario.outcomes):
            table = on_leaves(table, party, settings)
        affordable, generator = max(3, _DEFAULT_WORK // cost), np.random.default_rng(self.seed)
        restarts = self.restarts or min(affordable, _MOST_RESTARTS)
        with stage("see-saw"):
            for done in range(0, restarts, batch := min(affordable, _BATCH)):
                if is_reached():
                    break
                detail(f"{done} of {restarts} starts")
                count = min(batch, restarts - done)
                runs = Runs(table / scale, scenario.outcomes, self.dimensions, count, generator)
                offer(Strategy(*runs.best()))
        assert best  # there is a rival, or at least one start
        return best


def embedded(local: Deterministic) -> Strategy:
    """A deterministic strategy as a quantum one, in dimension 1."""
    parties = zip(local.outcomes, local.scenario.outcomes, strict=True)
    effects = [[np.eye(d)[a, :, None, None] for a, d in zip(*p, strict=True)] for p in parties]
    return Strategy([1.0], effects)


def require_applicable(inequality: Inequality) -> None:
    require_behavioural(inequality, "see-saw")
    if inequality.constraints:
        raise NotApplicableError("see-saw does not apply to a problem with constraints")


def _whole(value: Any, least: int, what: str) -> int:
    with suppress(TypeError):
        if operator.index(value) >= least:
            return operator.index(value)
    raise InputError(f"{what} must be a whole number from {least} up, not {value!r}")
