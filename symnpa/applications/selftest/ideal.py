"""The ideal strategy, and the range of values that an inequality takes."""

import math
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from symnpa.api.bounds import Bounds, bounds, seesaw
from symnpa.applications.curves import as_float
from symnpa.applications.selftest.polishing import polished
from symnpa.bell.coordinates import require_behavioural
from symnpa.bell.inequality import Inequality
from symnpa.bell.strategies.strategy import Strategy
from symnpa.errors import InputError, TooLargeError
from symnpa.formats.arrays.strategies import read_strategy
from symnpa.limits import require_terms
from symnpa.numbers.algebraic import Number
from symnpa.numbers.parsing import exact

_NOISE, _SAME, _MOST_NOISE = 1e-14, 4e-10, 1e-7
_PURE = 1e-9


@dataclass(frozen=True)
class Ideal:
    """Values here have the sign that makes the inequality one to maximise."""

    inequality: Inequality
    strategy: Strategy
    state: np.ndarray
    """A vector."""
    value: float
    """That of the strategy."""
    best: float
    """The best that qubits are known to reach."""
    local: float
    found: Bounds

    @property
    def sign(self) -> int:
        return -1 if self.inequality.minimize else 1

    @property
    def gap(self) -> float:
        return self.best - self.local

    @property
    def noise(self) -> float:
        """A bound on the error of `best`, as a float."""
        return _noise(self.best, self.found)

    @property
    def extreme(self) -> str:
        return "minimum" if self.inequality.minimize else "maximum"

    def observed(self, given: Any) -> Number:
        """A value exactly, with the inequality's own sign. None stands for the best one.

        So does a long decimal that agrees with it to ten digits. That is rounded inwards, since a
        statement about a value just beyond the maximum would be empty.
        """
        if given is not None:
            try:
                value, number = self.sign * as_float(given), exact(given)
            except InputError as error:
                raise InputError(
                    f"the value is a number, as in 2.7 or 2*sqrt(2): {error}"
                ) from None
            is_long = isinstance(number, Fraction) and number.denominator > 10**6
            if value > self.best + self.noise + is_long * _SAME * self.gap:
                raise InputError(self._beyond(value))
            if not is_long or value < self.best - self.noise:
                return number
        if abs((simple := Fraction(self.best).limit_denominator(100)) - self.best) < self.noise:
            return exact(self.sign * simple)
        unit = Fraction(10) ** math.floor(math.log10(self.noise))
        return self.sign * math.floor(Fraction(self.best - self.noise) / unit) * unit

    def _beyond(self, value: float) -> str:
        limit, best = self.found.limit, f"{self.sign * self.best:.13g}"
        start = f"the value {self.sign * value:.13g} is beyond"
        if self.found.pinned:
            return f"{start} the quantum {self.extreme}, which is {best}"
        if limit is not None and value > self.sign * limit:
            return f"{start} the quantum {self.extreme}, which lies between {best} and {limit:.8g}"
        return (
            f"{start} {best}, the best that was found on qubits. If you know a strategy on qubits "
            "that reaches it, give it with --strategy"
        )


def ideal_for(inequality: Inequality, given: Any) -> Ideal:
    """With the `given` strategy or file; or else with the best strategy on qubits that is found."""
    require_behavioural(inequality, "self-testing")
    scenario, sign = inequality.scenario, -1 if inequality.minimize else 1
    if inequality.constraints:
        raise InputError("self-testing starts from one value alone, and takes no constraints")
    if scenario.parties < 2 or any(set(party) != {2} for party in scenario.outcomes):
        raise InputError(
            "self-testing of qubits needs two parties or more, and two outcomes for each "
            f"setting, but the scenario is {scenario}"
        )
    require_terms(6**scenario.parties, f"the fidelity of {scenario.parties} qubits")
    strategy = read_strategy(Path(given)) if isinstance(given, str | Path) else given
    if strategy is not None:
        _require_fitting(strategy, inequality)
    found = bounds(inequality, dimension=2, skip=["no-signalling"])
    for kind in found.missing.keys() & {"local", *["attained"] * (strategy is None)}:
        raise TooLargeError(found.missing[kind])
    local, best = sign * float(found.local), _best_on_qubits(found)
    rivals = [s for s in (strategy, best) if s is not None]
    values = [sign * s.value(inequality) for s in rivals]
    if not rivals or values[0] <= local + 100 * _noise(local, found):
        raise InputError(_unviolated(found, strategy))
    if _noise(local, found) > _MOST_NOISE * found._scale:
        raise InputError("the inequality's constant is too large beside its terms: subtract it")
    return Ideal(inequality, rivals[0], _pure(rivals[0]), values[0], max(values), local, found)


def _noise(value: float, found: Bounds) -> float:
    return _NOISE * max(abs(value), found._scale)


def _best_on_qubits(found: Bounds) -> Strategy | None:
    inequality, best = found.inequality, found.strategy
    if best is not None and set(best.dimensions) != {2}:
        # The search stops at a local strategy, if that comes near the relaxation's bound.
        best = seesaw(inequality, 2).strategy
    if best is None or set(best.dimensions) != {2}:
        return None
    better, value = polished(best, inequality), best.value(inequality)
    gain = (better.value(inequality) - value) * (-1 if inequality.minimize else 1)
    return better if gain > -_noise(value, found) / 4 else best


def _unviolated(found: Bounds, given: Strategy | None) -> str:
    local = f"the local bound {float(found.local):.10g}"
    if given is not None:
        value = given.value(found.inequality)
        return f"the ideal has the value {value:.10g}, which does not violate {local}"
    return (
        f"no strategy on qubits was found that violates {local}, so there is nothing to "
        "self-test. If you know one, give it with --strategy"
    )


def _require_fitting(strategy: Any, inequality: Inequality) -> None:
    if not isinstance(strategy, Strategy):
        raise InputError(f"the ideal is a symnpa.Strategy or its file, not {strategy!r:.60}")
    if strategy.scenario != inequality.scenario:
        raise InputError(
            f"the ideal is for the scenario {strategy.scenario}, but the inequality is in "
            f"{inequality.scenario}"
        )
    if set(strategy.dimensions) != {2}:
        dimensions = " × ".join(map(str, strategy.dimensions))
        raise InputError(f"the ideal must be of qubits, but its dimensions are {dimensions}")
    _pure(strategy)


def _pure(strategy: Strategy) -> np.ndarray:
    if strategy.state.ndim == 1:
        return strategy.state
    weights, vectors = np.linalg.eigh(strategy.state)
    if weights[-1] < 1 - _PURE:
        raise InputError(
            f"the ideal state must be pure, but its largest eigenvalue is {weights[-1]:.9g}"
        )
    return vectors[:, -1]
