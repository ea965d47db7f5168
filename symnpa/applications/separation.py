"""The ray from white noise through a behaviour, and the Bell inequality where it leaves a level.

Let u be white noise and d = P − u. Maximising the component of p − u along d, over the p of the
level that lie on the line through u and P, is an ordinary constrained problem. It has P's symmetry,
and u is an interior point of it. Adding the constraints to the objective, with their multipliers,
gives a Bell expression whose maximum over the whole level is the same.
"""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from symnpa.algebra import Constraint, Polynomial, Terms
from symnpa.api.relaxations import Relaxation
from symnpa.bell.arrays import from_table, to_table
from symnpa.bell.coordinates import coefficient_table
from symnpa.bell.inequality import Inequality
from symnpa.bell.layouts import along_parties
from symnpa.bell.observed import (
    FLOAT_ROUNDING,
    Observed,
    as_behaviour,
    to_probabilities,
    white_noise,
)
from symnpa.bell.polytopes.no_signalling import table_orbits
from symnpa.bell.scenario import Scenario
from symnpa.certificates.certificate import Certificate

_LARGEST_WHOLE = 60
_NEARLY_WHOLE = 1e-3
_MOST_WHOLE_DIGITS = 4


def fixing(observed: Observed) -> Inequality:
    """The problem whose constraints give each Collins-Gisin coordinate of a behaviour."""
    table, scenario = observed.consistent(), observed.scenario
    if observed.rounding >= FLOAT_ROUNDING:
        table = table.astype(float)  # so that entries which differ by rounding count as equal
    return Inequality(Polynomial(scenario.algebra, {})).with_behaviour(
        as_behaviour(table, scenario)
    )


def fixed_table(fixed: Inequality) -> np.ndarray:
    """The probabilities of the behaviour that the constraints fix."""
    scenario, terms = fixed.scenario, {(): 1, **_coordinates(fixed)}
    table = coefficient_table(Polynomial(scenario.algebra, terms), scenario)
    return along_parties(table, [to_probabilities(own, "cg") for own in scenario.outcomes])


def _coordinates(fixed: Inequality) -> Terms:
    return {word: c.value for c in fixed.constraints for word in c.expression.terms}


@dataclass(frozen=True)
class Ray:
    problem: Inequality
    at_behaviour: Fraction
    """The objective at P. It is zero at white noise, and about the distance from there."""

    @classmethod
    def through(cls, fixed: Inequality) -> "Ray | None":
        """None for white noise itself."""
        scenario, noise = fixed.scenario, white_noise(fixed.scenario)
        offset = fixed_table(fixed) - noise
        if not offset.any():
            return None
        direction = offset / abs(offset).max()
        direction = direction / math.isqrt(math.ceil((direction**2).sum()))
        objective = from_table(direction, scenario, "fp") - (direction * noise).sum()
        # Each coordinate moves in step with the one that moves most, which keeps the rows short.
        moves: list[tuple[Polynomial, Any]] = []
        for word, value in _coordinates(fixed).items():
            leaves = (scenario.letters[letter] for letter in word)
            start = Fraction(1, math.prod(scenario.outcomes[party][x] for party, x, _ in leaves))
            moves.append((Polynomial(scenario.algebra, {word: 1}) - start, value - start))
        lead, most = max(moves, key=lambda move: abs(move[1]))
        rows = [move - lead * (size / most) for move, size in moves if move is not lead]
        constraints = tuple(Constraint(row - row.constant, "=", -row.constant) for row in rows)
        return cls(
            Inequality(objective, constraints=constraints), Fraction((direction * offset).sum())
        )

    def support(self, relaxation: Relaxation, multipliers: Sequence[Any]) -> np.ndarray:
        """The coefficients of P(a b…|x y…) in an expression that is the objective along the ray,
        and that the ray's optimum bounds on the whole level.

        A certificate's multipliers hold only on average over the group, so that is taken.
        """
        expression = self.problem.objective
        for constraint, multiplier in zip(self.problem.constraints, multipliers, strict=True):
            expression += constraint.slack * Fraction(multiplier)
        table = to_table(Inequality(expression), "fp")
        orbits = table_orbits(relaxation.group.generators, table.shape)
        sums = np.full(orbits.max() + 1, Fraction(0))
        np.add.at(sums, orbits.ravel(), table.ravel())
        return (sums / np.bincount(orbits.ravel()).astype(object))[orbits]


def certificate_multipliers(certificate: Certificate) -> list[Fraction]:
    return list(map(Fraction, json.loads(certificate.to_json())["multipliers"]))


def roundings(table: np.ndarray, scenario: Scenario, digits: Sequence[int]) -> Iterator[Inequality]:
    """An expression with small whole coefficients, if it nearly has them; then to these digits.

    The constant is dropped. Relabellings only permute the coefficients of correlators and of joint
    probabilities, up to signs, so rounding those keeps the expression's symmetry.
    """
    is_binary = max(map(max, scenario.outcomes)) == 2
    layout = "fc" if is_binary else "cg"
    short = to_table(Inequality(from_table(table, scenario, "fp")), layout)
    short.flat[0] = 0
    short = short / Fraction(abs(short).max())
    if scale := whole_multiple(short):
        yield Inequality(from_table(_whole(short * scale), scenario, layout))
    source, layout = (short, "fc") if is_binary else (table / abs(table).max(), "fp")
    for count in digits:
        whole = _whole(source * 10**count)
        common = math.gcd(*whole.flat)
        expression = from_table(whole // common, scenario, layout)
        expression -= 0 if is_binary else expression.constant
        is_short = 10**count <= common * 10**_MOST_WHOLE_DIGITS
        yield Inequality(expression if is_short else expression * Fraction(common, 10**count))


def whole_multiple(numbers: Any) -> int | None:
    """A small factor that makes them all nearly whole, if there is one."""
    floats = np.array(numbers, dtype=float)
    for scale in range(1, _LARGEST_WHOLE + 1):
        if abs(floats * scale - np.round(floats * scale)).max() < _NEARLY_WHOLE:
            return scale
    return None


def _whole(table: np.ndarray) -> np.ndarray:
    return np.frompyfunc(round, 1, 1)(table)
