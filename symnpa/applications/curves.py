"""Bounds as functions of one parameter."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from symnpa.errors import InputError
from symnpa.numbers.algebraic import is_real, to_float
from symnpa.numbers.parsing import exact, parse_number
from symnpa.rendering import Renderable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS, _MOST_POINTS = 11, 10_000


@dataclass(frozen=True, eq=False, repr=False)
class Curve(Renderable):
    """Lower bounds along a parameter. It prints as a table.

    Attributes:
        parameter: What varies, such as "value" or "visibility".
        values: Those that it takes.
        results: The whole result at each.
        quantities: The attributes of the results that are shown, such as "entropy".
        threshold: The parameter's value at which the last quantity vanishes, if that was sought
            and found. It is rounded to the side on which the bound is positive.
        notes: What a reader of the curve should know.
    """

    parameter: str
    values: tuple[float, ...]
    results: tuple[Any, ...]
    quantities: tuple[str, ...]
    threshold: float | None = None
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Curve of {', '.join(self.quantities)} at {len(self.values)} points>"

    def rows(self) -> list[dict[str, Any]]:
        """For each point, the parameter, the quantities and the status."""
        keys = *self.quantities, "status"
        return [
            {self.parameter: value, **{key: getattr(result, key) for key in keys}}
            for value, result in zip(self.values, self.results, strict=True)
        ]

    def plot(self) -> Figure:
        """The picture, which needs matplotlib."""
        return import_module("symnpa.report.pictures").plot_curve(self)


def sweep_values(given: str | Iterable[Any]) -> Sequence[Any]:
    """From a list, or from a text: "2.1,2.5", or "2:2*sqrt(2):9" for nine evenly spaced values.

    The ends of a range stay as they were written, so an exact maximum remains exact.
    """
    if not isinstance(given, Iterable):
        raise InputError(f'a sweep takes a list, or a range such as "0.8:1:11", not {given!r}')
    if not isinstance(given, str) or ":" not in given:
        values = given.split(",") if isinstance(given, str) else list(given)
    else:
        start, end, count = [*given.split(":", 2), str(_POINTS)][:3]
        if not (count.strip().isdecimal() and 2 <= int(count) <= _MOST_POINTS):
            raise InputError(
                f"a range is START:END or START:END:POINTS, with 2 to {_MOST_POINTS:,} points, "
                f"not {given!r}"
            )
        inner = np.linspace(as_float(start), as_float(end), int(count))[1:-1]
        values = [start, *(f"{x:.12g}" for x in inner), end]
    if not list(map(as_float, values)):
        raise InputError("a sweep needs at least one value")
    return values


def as_float(value: Any) -> float:
    """A real number of any kind, or its text."""
    number = parse_number(value) if isinstance(value, str) else exact(value)
    if not (is_real(number) and math.isfinite(found := to_float(number).real)):
        raise InputError(f"expected a real number, not {value}")
    return found
