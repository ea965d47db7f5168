"""Probabilities or counts as their source gives them, before anything is assumed of them.

They stand in a table with one axis a party, which runs over that party's pairs (setting, outcome).
Each entry is a rational number, and `rounding` says how far it may lie from the one that was meant.
"""

import math
import numbers
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from symnpa.bell.behaviour import behaviour_shape
from symnpa.bell.layouts import (
    IDENTITY,
    along_parties,
    from_letters,
    party_list,
    probability_index,
    to_letters,
)
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.errors import InputError
from symnpa.numbers.algebraic import Algebraic, to_sympy
from symnpa.numbers.parsing import exact, parse_number

FLOAT_ROUNDING = Fraction(4, 2**52)
"""A probability that was computed in floats is off by a few units in the last place of 1."""
_DECIMALS = 50
"""Of an irrational entry."""
_SLACK = Fraction(1, 10**9)
"""A table that misses the conditions on a behaviour by less than this counts as rounded."""
_NEAREST = (
    "For counts, frequencies or rounded numbers, give --nearest (in Python, nearest=True). "
    "Otherwise check --order: by default, outcomes come before settings"
)


@dataclass(frozen=True, eq=False)
class Observed:
    """A table of nonnegative numbers, one for each joint outcome of each choice of settings."""

    scenario: Scenario
    table: np.ndarray
    rounding: Fraction = Fraction(0)

    @classmethod
    def of(cls, entries: np.ndarray, scenario: Scenario, layout: str = "fp") -> "Observed":
        """From the expectation values of a layout's operators, as numbers of any kind.

        Correlators alone stand for the behaviour whose marginals are uniform.
        """
        table, rounding = np.zeros(entries.shape, dtype=object), Fraction(0)
        for place in np.ndindex(entries.shape):
            try:
                table[place], own = _rational(entries[place])
            except InputError as error:
                raise InputError(f"{term_text(scenario, layout, place)} {error}") from None
            rounding = max(rounding, own)
        if layout != "fp":
            if layout == "xor":
                table, layout = np.pad(table, (1, 0)) * Fraction(1), "fc"
            if table.flat[0] and abs(table.flat[0] - 1) > _SLACK + rounding:
                raise InputError(
                    f"in the layout {layout}, a behaviour's first number is ⟨1⟩ = 1, "
                    f"not {_shown(table.flat[0])}: check --layout and --order"
                )
            table.flat[0] = Fraction(1)
            changes = [to_probabilities(outcomes, layout) for outcomes in scenario.outcomes]
            table = along_parties(table, changes)
            rounding *= math.prod(abs(change).sum(axis=0).max() for change in changes)
        place = np.unravel_index(table.argmin(), table.shape)
        if -table[place] > 8 * rounding:
            raise InputError(
                f"{term_text(scenario, 'fp', place)} is negative: {_shown(table[place])}. If it is "
                "numerical noise, set it to 0. If these are correlators, give --layout fc or xor"
            )
        return cls(scenario, table, rounding)

    def trials(self) -> np.ndarray:
        """For each entry, the sum over the outcomes of its settings. None may be zero."""
        totals = along_parties(self.table, map(_same_setting, self.scenario.outcomes))
        place = np.unravel_index(totals.argmin(), totals.shape)
        if totals[place] <= 0:
            raise InputError(
                f"{self._settings(place)} was never measured: all its entries are zero. "
                "Measure every combination of settings, or leave a setting out of the table. "
                "If its labels count from 1, give --one-based"
            )
        return totals

    def defect(self) -> Fraction:
        """By how much the table fails to be normalised, no-signalling and nonnegative."""
        return max(size for size, _ in self._defects())

    def require_behaviour(self) -> None:
        """Refuse a table that rounding cannot have made of a behaviour."""
        terms = math.prod(map(max, self.scenario.outcomes))
        for size, complaint in self._defects():
            if size > _SLACK + terms * self.rounding:
                raise InputError(f"{complaint}. {_NEAREST}")

    def consistent(self) -> np.ndarray:
        """The table, made normalised and no-signalling by a map that commutes with relabellings."""
        changes = []
        for outcomes in self.scenario.outcomes:
            excess = _same_setting(outcomes) - Fraction(1, len(outcomes))
            changes.append(np.eye(len(excess), dtype=object) - excess * _uniform(outcomes))
        table = along_parties(self.table, changes)
        return table * (math.prod(map(len, self.scenario.outcomes)) / Fraction(table.sum()))

    def _defects(self) -> Iterator[tuple[Fraction, str]]:
        totals = self.trials()
        place = np.unravel_index(abs(totals - 1).argmax(), totals.shape)
        size = abs(totals[place] - 1)
        total = f"the entries of {self._settings(place)} sum to {_shown(totals[place], 12)}"
        yield size, f"the behaviour is not normalised: {total}"
        for party, outcomes in enumerate(self.scenario.outcomes):
            starts = np.cumsum([0, *outcomes[:-1]])
            others = np.add.reduceat(self.table, starts, axis=party)
            size = np.max(others.max(axis=party) - others.min(axis=party))
            change = f"{PARTY_NAMES[party]}'s setting changes a probability of the others"
            yield size, f"the behaviour is signalling: {change} by {_shown(size, 2)}"
        yield -self.table.min(), "the behaviour has a negative entry"

    def _settings(self, place: Sequence[Any]) -> str:
        pairs = _pairs(self.scenario, "fp", place)
        return " ".join(f"{name}{x}" for name, (x, _) in zip(PARTY_NAMES, pairs, strict=False))


def white_noise(scenario: Scenario) -> np.ndarray:
    """The table in which all outcomes of each choice of settings are equally likely."""
    return np.asarray(math.prod(np.ix_(*map(_uniform, scenario.outcomes))))


def as_behaviour(table: np.ndarray, scenario: Scenario) -> np.ndarray:
    """A table as the array P[a, b, …, x, y, …]."""
    array = np.zeros(behaviour_shape(scenario), dtype=table.dtype)
    array[probability_index(scenario)] = table
    return array


def to_probabilities(outcomes: Sequence[int], layout: str) -> np.ndarray:
    """Column k is a party's k-th projector, in its list of the layout "cg" or "fc"."""
    return (to_letters(outcomes, "fp") @ from_letters(outcomes, layout)).T


def term_text(scenario: Scenario, layout: str, place: Sequence[Any]) -> str:
    """The operator whose value stands at this place of a layout's table."""
    pairs = _pairs(scenario, layout, place)
    if layout == "fp":
        return f"P({' '.join(str(a) for _, a in pairs)}|{' '.join(str(x) for x, _ in pairs)})"
    named = [(n, *pair) for n, pair in zip(PARTY_NAMES, pairs, strict=False) if pair != IDENTITY]
    return " ".join(f"{n}({a}|{x})" if layout == "cg" else f"{n}{x}" for n, x, a in named) or "1"


def _pairs(scenario: Scenario, layout: str, place: Sequence[Any]) -> list[tuple[int, int]]:
    return [party_list(own, layout)[k] for own, k in zip(scenario.outcomes, place, strict=True)]


def _uniform(outcomes: Sequence[int]) -> np.ndarray:
    return np.array([Fraction(1, d) for d in outcomes for _ in range(d)])


def _same_setting(outcomes: Sequence[int]) -> np.ndarray:
    settings = np.repeat(range(len(outcomes)), outcomes)
    return np.equal.outer(settings, settings).astype(int).astype(object)


def _rational(value: Any) -> tuple[Fraction, Fraction]:
    """An entry, and how far it may lie from the number that was meant."""
    if isinstance(value, str):
        try:
            value = parse_number(value)
        except InputError:
            raise InputError(f"is {value!r}, which is not a number") from None
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator)), Fraction(0)
    if isinstance(value, np.bool_):
        return Fraction(int(value)), Fraction(0)
    if isinstance(value, Algebraic) or getattr(value, "is_number", False) is True:
        return _evaluated(to_sympy(value) if isinstance(value, Algebraic) else value)
    if not isinstance(value, numbers.Number):
        raise InputError(f"is {value!r:.40}, which is not a number")
    number = complex(value)  # type: ignore[call-overload]
    if not np.isfinite(number):
        raise InputError(
            f"is {value}, and must be finite. An outcome that never occurred has 0, "
            "and every combination of settings needs some trials"
        )
    rounding = FLOAT_ROUNDING
    if hasattr(value, "dtype"):
        rounding = max(rounding, 4 * Fraction(float(np.finfo(value.dtype).eps)))
    if abs(number.imag) > _SLACK + rounding:
        raise InputError(f"is {value}, and must be real")
    return Fraction(exact(number.real)), rounding  # type: ignore[arg-type]


def _evaluated(value: Any) -> tuple[Fraction, Fraction]:
    """A number of sympy's that is not rational."""
    import sympy

    if value.has(sympy.Float) or not value.is_finite:
        return _rational(float(value) if value.is_extended_real else complex(value))
    unit = Fraction(1, 10**_DECIMALS)
    real, imaginary = (int(x.round()) for x in (value / unit).evalf(2 * _DECIMALS).as_real_imag())
    if imaginary:
        raise InputError(f"is {value}, and must be real")
    return real * unit, unit


def _shown(number: Any, digits: int = 6) -> str:
    return f"{float(number):.{digits}g}" if abs(number) < 1e300 else "over 1e300"
