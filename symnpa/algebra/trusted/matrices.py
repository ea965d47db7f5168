"""Small square matrices of exact numbers, from whatever a user holds them in."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Complex, Rational
from typing import Any

from symnpa.algebra.trusted.roundings import closed_form
from symnpa.errors import InputError, TooLargeError
from symnpa.numbers.algebraic import BEYOND_FLOATS, Number, simplest, to_text
from symnpa.numbers.floats import is_simple, printed_floats, rounding_error
from symnpa.numbers.parsing import exact

LARGEST_DIMENSION = 32
Place = tuple[int, int]

_ROUNDINGS = 4
"""An entry has been through more arithmetic than a single value."""
_LARGEST_NOISY = 100
_LONG_COMPUTATION = 1e-13


@dataclass(frozen=True)
class Matrix:
    """A square matrix, by its nonzero entries."""

    size: int
    entries: dict[Place, Number]

    @classmethod
    def of(cls, size: int, pairs: Iterable[tuple[Place, Number]]) -> Matrix:
        """With the sum of the numbers that are given for each place."""
        total: dict[Place, Number] = {}
        for place, x in pairs:
            total[place] = total[place] + x if place in total else x
        return cls(size, {place: simplest(x) for place, x in total.items() if x})

    @classmethod
    def identity(cls, size: int) -> Matrix:
        return cls(size, {(k, k): 1 for k in range(size)})

    def __hash__(self) -> int:
        return hash(frozenset(self.entries.items()))

    def __add__(self, other: Matrix) -> Matrix:
        return self.of(self.size, [*self.entries.items(), *other.entries.items()])

    def __mul__(self, factor: Number) -> Matrix:
        return self.of(self.size, ((place, x * factor) for place, x in self.entries.items()))

    def __matmul__(self, other: Matrix) -> Matrix:
        rows, own = other._rows, self.entries.items()
        return self.of(self.size, (((i, k), x * y) for (i, j), x in own for k, y in rows[j]))

    def adjoint(self) -> Matrix:
        return Matrix(self.size, {(j, i): x.conjugate() for (i, j), x in self.entries.items()})

    @property
    def mean(self) -> Number:
        """The trace over the size."""
        trace = sum(self.entries.get((k, k), 0) for k in range(self.size))
        return simplest(trace * Fraction(1, self.size))

    def traceless(self) -> Matrix:
        return self + self.identity(self.size) * -self.mean

    @cached_property
    def floats(self) -> Any:
        """As a numpy array."""
        import numpy as np

        array = np.zeros((self.size, self.size), complex)
        for place, x in self.entries.items():
            array[place] = complex(x)
        return array

    @cached_property
    def _rows(self) -> list[list[tuple[int, Number]]]:
        rows: list[list[tuple[int, Number]]] = [[] for _ in range(self.size)]
        for (i, j), x in self.entries.items():
            rows[i].append((j, x))
        return rows

    def __str__(self) -> str:
        """As `rows_of` and `read_matrix` read it back."""
        span = range(self.size)
        rows = (", ".join(to_text(self.entries.get((i, j), 0)) for j in span) for i in span)
        return "[" + ", ".join(f"[{row}]" for row in rows) + "]"


def is_matrix(value: Any) -> bool:
    """Whether it is laid out as one, with two axes."""
    if isinstance(value, list | tuple):
        return bool(value) and all(isinstance(row, list | tuple) for row in value)
    return len(getattr(value, "shape", ())) == 2


def require_dimension(size: int) -> None:
    if size > LARGEST_DIMENSION:
        raise TooLargeError(
            f"a trusted system may have a dimension of up to {LARGEST_DIMENSION}, not {size}"
        )


def rows_of(text: str) -> list[list[str]]:
    """The entries in a text such as [[0, -i], [i, 0]]."""
    row = r"\[([^\[\]]*)\]"
    if not re.fullmatch(rf"\s*\[\s*{row}(?:\s*,\s*{row})*\s*(?:,\s*)?\]\s*", text):
        raise InputError("write a matrix by its rows, with commas, as in [[0, -i], [i, 0]]")
    return [[entry.strip() for entry in own.split(",")] for own in re.findall(row, text)]


def read_matrix(source: Any, what: str = "a matrix") -> Matrix:
    """From numpy, scipy, sympy, nested lists or a text.

    If all its floats are roundings of closed forms, it has those. Otherwise it has their decimals,
    and is made Hermitian if only rounding keeps it from being so.
    """
    if isinstance(source, Matrix):
        return source
    try:
        rows = _square(rows_of(source) if isinstance(source, str) else source)
        given = {(i, j): _entry(x) for i, row in enumerate(rows) for j, x in enumerate(row)}
        matrix = Matrix.of(len(rows), ((place, x) for place, (x, _) in given.items()))
        errors = {place: error for place, (_, error) in given.items() if error}
        scale = max((abs(complex(x)) for x in matrix.entries.values()), default=1)
    except OverflowError:
        raise InputError(f"{what}: {BEYOND_FLOATS}") from None
    except InputError as error:
        raise type(error)(f"{what}: {error}") from None
    return _unrounded(matrix, errors, scale) if errors else matrix


def _square(source: Any) -> list[list[Any]]:
    shape = getattr(source, "shape", None)
    if shape is not None and len(shape) == 2 and shape[0] == shape[1]:
        require_dimension(shape[0])
        array = source.toarray() if hasattr(source, "toarray") else source
        source = [[array[i, j] for j in range(shape[1])] for i in range(shape[0])]
    elif shape is not None:
        raise InputError(f"it must be square, but its shape is {tuple(shape)}")
    if not (isinstance(source, list | tuple) and source) or not all(
        isinstance(row, list | tuple) or getattr(row, "ndim", 0) == 1 for row in source
    ):
        raise InputError("expected a numpy or sympy matrix, or a list of rows")
    require_dimension(len(source))
    for k, row in enumerate(source):
        if len(row) != len(source):
            raise InputError(
                f"it must be square, but it has {len(source)} rows, and row {k} has "
                f"{len(row)} entries"
            )
    return [list(row) for row in source]


def _entry(x: Any) -> tuple[Number, float]:
    """The number as it is written, and the relative error that its type may carry."""
    if isinstance(x, str):
        x = re.sub(r"(?<=[0-9.])j\b", "i", x)
        if not x.strip():
            raise InputError("an entry is missing")
        return exact(x), rounding_error(1.0) * bool(printed_floats(x))
    if hasattr(x, "free_symbols") and x.is_number:
        try:
            if not any(atom.is_Float for atom in x.atoms()):
                return exact(x), 0
        except InputError:  # Such as the nested roots in which sympy writes cos(pi/8).
            pass
        x = complex(x)
    if isinstance(x, Complex) and not isinstance(x, Rational):
        parts = [part for part in (x.real, x.imag) if part]
        value = exact(x)
        return value, rounding_error(x.real) * (not all(map(is_simple, parts)))
    return exact(bool(x) if getattr(x, "dtype", None) == "bool" else x), 0


def _unrounded(matrix: Matrix, errors: dict[Place, float], scale: float) -> Matrix:
    if not sys.float_info.min**0.5 < scale < sys.float_info.max**0.5:
        raise InputError(BEYOND_FLOATS)
    error = _ROUNDINGS * max(errors.values())
    unit = Fraction(10) ** (0 if 1e-2 < scale < 1e2 else round(math.log10(scale)))
    tolerances = (error, max(error, _LONG_COMPUTATION))
    found = (_closed_forms(matrix, errors, unit, t * max(1, scale / unit)) for t in tolerances)
    # Beside a huge entry, a small one may be no noise, and may be the whole answer.
    least = min(max(scale, float(unit)), _LARGEST_NOISY)
    room = 2 * tolerances[-1] * abs(matrix.floats).clip(least)
    found = (m for m in found if m and (abs(m.floats - matrix.floats) <= room).all())
    matrix = next(filter(None, found), matrix)
    excess = abs(matrix.floats - matrix.floats.conj().T)
    if (excess <= room / 2).all():
        return (matrix + matrix.adjoint()) * Fraction(1, 2)
    return matrix


def _closed_forms(
    matrix: Matrix, places: Iterable[Place], unit: Fraction, tolerance: float
) -> Matrix | None:
    """The matrix with a multiple of the unit by a closed form at each place, if each has one."""
    entries = dict(matrix.entries)
    for place in places:
        if (form := closed_form(complex(entries.get(place, 0)) / unit, tolerance)) is None:
            return None
        entries[place] = form * unit
    return Matrix.of(matrix.size, entries.items())
