"""See-saw: quantum values that are attained, found by improving one part of a strategy at a time."""

import math
import operator
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from symnpa.bell.coordinates import (
    NotApplicableError,
    coefficient_table,
    maximand,
    on_leaves,
    require_behavioural,
    to_floats,
)
from symnpa.bell.inequality import Inequality
from symnpa.bell.local import Deterministic, local_bound
from symnpa.bell.scenario import Scenario
from symnpa.bell.seesaw_runs import Runs, sweep_cost
from symnpa.bell.strategy import Strategy
from symnpa.errors import InputError, TooLargeError
from symnpa.progress import detail, stage

LARGEST_SWEEP = 3 * 10**8
"""In multiplications, for one run."""
_DEFAULT_WORK = 3 * 10**7
_MOST_RESTARTS = 192
_BATCH = 64
_REACHED = 1e-8


@dataclass(frozen=True)
class Attained:
    """A quantum value, and the strategy on which it was evaluated."""

    value: float
    strategy: Strategy


def seesaw(
    inequality: Inequality,
    dimension: int | Sequence[int] | None = None,
    restarts: int | None = None,
    seed: int = 0,
    target: float | None = None,
    local: Deterministic | None = None,
) -> Attained:
    """The best strategy found from random starts, or the best deterministic one if that is better.

    `dimension` is that of each party, by default the largest number of outcomes. Fewer `restarts`
    are made by default as the problem grows. The search stops early at `target`, a bound that
    cannot be passed. `local` is the best deterministic strategy, if it is already known.
    """
    require_behavioural(inequality, "see-saw")
    if inequality.constraints:
        raise NotApplicableError("see-saw does not apply to a problem with constraints")
    scenario = inequality.scenario
    dimensions = checked_dimensions(dimension, scenario)
    generator = np.random.default_rng(whole_number(seed, 0, "the seed"))
    cost = sweep_cost(scenario.outcomes, dimensions)
    if cost > LARGEST_SWEEP:
        raise TooLargeError(
            f"see-saw in dimensions {' × '.join(map(str, dimensions))} needs about "
            f"10^{math.log10(cost):.0f} products a step, and the limit is {LARGEST_SWEEP:,}"
        )
    affordable = max(3, _DEFAULT_WORK // cost)
    restarts = min(affordable, _MOST_RESTARTS) if restarts is None else restarts
    whole_number(restarts, 1, "the number of restarts")
    if local is None:
        with suppress(TooLargeError):
            local = local_bound(inequality).mixture[0][1]
    table = to_floats(coefficient_table(maximand(inequality), scenario))
    table.flat[0] = 0
    for party, settings in enumerate(scenario.outcomes):
        table = on_leaves(table, party, settings)
    scale, direction = abs(table).max() or 1.0, -1 if inequality.minimize else 1

    def evaluated(strategy: Strategy) -> Attained:
        return Attained(strategy.value(inequality), strategy)

    best = None if local is None else evaluated(_embedded(local, dimensions))
    with stage("see-saw"):
        for done in range(0, restarts, batch := min(affordable, _BATCH)):
            if best and target is not None and direction * (target - best.value) < _REACHED * scale:
                break
            detail(f"{done} of {restarts} starts")
            count = min(batch, restarts - done)
            runs = Runs(table / scale, scenario.outcomes, dimensions, count, generator)
            found = evaluated(Strategy(*runs.best()))
            if best is None or direction * (found.value - best.value) > 1e-13 * scale:
                best = found
    assert best  # there is at least one start
    return best


def checked_dimensions(dimension: int | Sequence[int] | None, scenario: Scenario) -> list[int]:
    """The dimension of each party."""
    if dimension is None:
        return [max(map(max, scenario.outcomes))] * scenario.parties
    listed = list(dimension) if isinstance(dimension, Sequence | np.ndarray) else [dimension]
    if len(listed) not in (1, scenario.parties):
        raise InputError(f"give one dimension, or one for each of the {scenario.parties} parties")
    return [whole_number(d, 1, "a dimension") for d in listed] * (scenario.parties // len(listed))


def whole_number(value: int, least: int, what: str) -> int:
    """Refuse anything but a whole number that is at least `least`."""
    with suppress(TypeError):
        if operator.index(value) >= least:
            return operator.index(value)
    raise InputError(f"{what} must be a whole number from {least} up, not {value!r}")


def _embedded(local: Deterministic, dimensions: Sequence[int]) -> Strategy:
    """A deterministic strategy as a quantum one, whose effects are 0 and the identity."""
    parties = zip(local.outcomes, local.scenario.outcomes, dimensions, strict=True)
    measurements = [
        [
            np.multiply.outer(np.eye(d)[a], np.eye(size))
            for a, d in zip(answers, counts, strict=True)
        ]
        for answers, counts, size in parties
    ]
    return Strategy(np.eye(1, math.prod(dimensions))[0], measurements)
