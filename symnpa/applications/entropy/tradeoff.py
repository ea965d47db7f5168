"""The tradeoff function: affine in the statistics, and below the entropy of every strategy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.applications.entropy.statistics import Statistics
from symnpa.bell.arrays import to_table
from symnpa.bell.inequality import Inequality
from symnpa.bell.notation import correlator_letters
from symnpa.bell.observed import as_behaviour
from symnpa.bell.polytopes.no_signalling import table_orbits
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.numbers.algebraic import simplest, to_float
from symnpa.numbers.floats import as_decimals
from symnpa.symmetry.group import SymmetryGroup
from symnpa.verifier.kinds.entropy import affine_bound, distance
from symnpa.verifier.kinds.quadrature import Rule

_DIGITS = 12


@dataclass(frozen=True, eq=False, repr=False)
class Tradeoff:
    """The function constant + Σ coefficient · statistic, in bits. Call it with the statistics.

    No quantum strategy has less entropy than this function of its own statistics.

    Attributes:
        constant: Its value where all statistics are zero.
        coefficients: One for each of the `statistics`; or, if a behaviour was given, an array with
            one for each of its probabilities.
        statistics: The expressions whose values were given, or nothing for a behaviour.
        expression: The function as a Bell expression that `load` reads, rounded downwards.
    """

    constant: float
    coefficients: np.ndarray
    statistics: tuple[str, ...]
    expression: str
    _on_behaviours: np.ndarray

    def __call__(self, statistics: Any) -> float:
        """At the values of the expressions, or at a behaviour P[a, b, …, x, y, …]."""
        given = np.atleast_1d(np.asarray(statistics, dtype=float))
        for coefficients in (self.coefficients, self._on_behaviours):
            if given.shape == coefficients.shape:
                return self.constant + float((coefficients * given).sum())
        raise InputError(
            f"this function takes {f'{len(self.statistics)} values or ' * bool(self.statistics)}"
            f"a behaviour of the shape {self._on_behaviours.shape}, not the shape {given.shape}"
        )

    def __repr__(self) -> str:
        return f"<Tradeoff {self.expression}>"


@dataclass(frozen=True)
class Affine:
    """bound + Σ slope · slack, in short decimals."""

    bound: Fraction
    slopes: tuple[Fraction, ...]

    @classmethod
    def of(
        cls,
        statistics: Statistics,
        rule: Rule | None,
        floors: Sequence[Fraction],
        multipliers: Sequence[Sequence[Fraction]],
        doubt: Fraction = Fraction(0),
    ) -> "Affine":
        """From the nodes' bounds. It is zero throughout if they give nothing at the statistics."""
        constraints = statistics.problem.constraints
        constant, exact = affine_bound(rule, floors, multipliers, len(constraints))
        slopes = tuple(Fraction(f"{float(x):.{_DIGITS}g}") for x in exact)
        constant -= distance(exact, slopes, [c.slack for c in constraints]) + doubt
        constant -= cls(constant, slopes).price_of_rounding(statistics)
        bound = Fraction(math.floor(constant * 10**9), 10**9)
        return cls(bound, slopes) if bound > 0 else cls(Fraction(0), (Fraction(0),) * len(slopes))

    def price_of_rounding(self, statistics: Statistics) -> Fraction:
        """How much less it may be at the values that the rounded ones stand for."""
        pairs = zip(self.slopes, statistics.problem.constraints, strict=True)
        return sum((abs(x) * c.tolerance for x, c in pairs), Fraction(0))

    def asymmetry(self, statistics: Statistics, group: SymmetryGroup) -> Fraction:
        """How far it is from its mean over the group, for which a reduced program's bound holds."""
        linear = self._linear(statistics)
        table = _table(linear - linear.constant)
        orbits = table_orbits(group.generators, table.shape)
        means = np.bincount(orbits.ravel(), table.ravel()) / np.bincount(orbits.ravel())
        return Fraction(abs(table - means[orbits]).sum() + 1e-14 * abs(table).sum())

    def tradeoff(self, statistics: Statistics) -> Tradeoff:
        constraints, linear = statistics.problem.constraints, self._linear(statistics)
        signed = self._signed(statistics)
        constant = self.bound - sum(x * c.value for x, c in zip(signed, constraints, strict=True))
        whole = as_behaviour(_table(linear), statistics.scenario)
        coefficients = np.array(signed, dtype=float) if statistics.behaviour is None else whole
        # A decimal below the constant, which covers the rounding of the floats in a call.
        spare = 1e-14 * (abs(whole).sum() + abs(to_float(constant)))
        least = (
            Fraction(math.floor((to_float(constant).real - spare) * 10**9), 10**9)
            if self.bound
            else 0
        )
        text = _short_text(linear + least, statistics.scenario)
        return Tradeoff(float(least), coefficients, statistics.names, text, whole)

    def _signed(self, statistics: Statistics) -> list[Fraction]:
        """The coefficient of each constraint's expression."""
        pairs = zip(self.slopes, statistics.problem.constraints, strict=True)
        return [x if c.comparison == ">=" else -x for x, c in pairs]

    def _linear(self, statistics: Statistics) -> Polynomial:
        pairs = zip(self._signed(statistics), statistics.problem.constraints, strict=True)
        return Polynomial.sum(statistics.problem.algebra, (c.expression * x for x, c in pairs))


def _short_text(polynomial: Polynomial, scenario: Scenario) -> str:
    """With eight decimals. The constant pays for the rounding of the others."""
    exact = polynomial.substitute(correlator_letters(scenario))
    sizes = {word: to_float(c).real * 10**8 for word, c in exact.terms.items()}
    units = {word: round(x) for word, x in sizes.items() if word}
    cost = sum(abs(sizes[word] - n) + 1e-15 * abs(n) for word, n in units.items())
    units[()] = math.floor(sizes.get((), 0) - cost)
    terms = {word: simplest(Fraction(n, 10**8)) for word, n in units.items() if n}
    return as_decimals(str(Polynomial(exact.algebra, terms)))


def _table(polynomial: Polynomial) -> np.ndarray:
    return np.vectorize(lambda c: to_float(c).real)(to_table(Inequality(polynomial), "fp"))
