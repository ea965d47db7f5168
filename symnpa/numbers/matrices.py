"""Matrices with cyclotomic entries, computed with FLINT's rational matrices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import fmpq_mat

from symnpa.errors import TooLargeError
from symnpa.numbers.algebraic import Number, from_terms, reciprocal, terms_of, to_sympy
from symnpa.numbers.flint_values import as_fmpq, as_fraction
from symnpa.numbers.normal_form import NO_TURN, as_roots, basis_roots

Shape = tuple[int, int]

LARGEST_RADICAND = 200


@dataclass(frozen=True)
class ExactMatrix:
    """Σ exp(2πi r)·layers[r], for rational matrices. Equal matrices have equal layers."""

    shape: Shape
    layers: dict[Fraction, Any]

    @classmethod
    def of(cls, rows: Sequence[Sequence[Number]]) -> ExactMatrix:
        """The matrix with these rows."""
        entries = (((i, j), x) for i, row in enumerate(rows) for j, x in enumerate(row))
        return cls.sparse((len(rows), len(rows[0])), entries)

    @classmethod
    def sparse(cls, shape: Shape, entries: Iterable[tuple[Shape, Number]]) -> ExactMatrix:
        """The matrix with these entries, and zeros elsewhere."""
        layers: dict[Fraction, Any] = {}
        for place, x in entries:
            for turn, q in _roots(x):
                if turn not in layers:
                    layers[turn] = fmpq_mat(*shape)
                layers[turn][place] = q
        return cls(shape, layers)

    @classmethod
    def identity(cls, n: int) -> ExactMatrix:
        return cls.sparse((n, n), (((k, k), 1) for k in range(n)))

    @classmethod
    def combination(cls, pairs: Sequence[tuple[Number, ExactMatrix]]) -> ExactMatrix:
        """Σ coefficient · matrix."""
        return _collected(
            pairs[0][1].shape,
            (
                (r + s, layer * q)
                for coefficient, matrix in pairs
                for r, q in _roots(coefficient)
                for s, layer in matrix.layers.items()
            ),
        )

    def __add__(self, other: ExactMatrix) -> ExactMatrix:
        return self.combination([(1, self), (1, other)])

    def __sub__(self, other: ExactMatrix) -> ExactMatrix:
        return self.combination([(1, self), (-1, other)])

    def __mul__(self, factor: Number) -> ExactMatrix:
        return self.combination([(factor, self)])

    def __matmul__(self, other: ExactMatrix) -> ExactMatrix:
        products = ((r + s, a * b) for r, a in self.layers.items() for s, b in other.layers.items())
        return _collected((self.shape[0], other.shape[1]), products)

    def __getitem__(self, place: Shape) -> Number:
        return _number(tuple((r, q) for r, layer in self.layers.items() if (q := layer[place])))

    def adjoint(self) -> ExactMatrix:
        """The conjugate transpose."""
        transposes = ((-r, layer.transpose()) for r, layer in self.layers.items())
        return _collected((self.shape[1], self.shape[0]), transposes)

    def trace(self) -> Number:
        return sum(self[k, k] for k in range(self.shape[0]))

    def rows(self) -> list[list[Number]]:
        return [[self[i, j] for j in range(self.shape[1])] for i in range(self.shape[0])]

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> ExactMatrix:
        """The submatrix of these rows and columns."""
        parts = (
            (r, fmpq_mat([[layer[i, j] for j in columns] for i in rows]))
            for r, layer in self.layers.items()
        )
        return _collected((len(rows), len(columns)), parts)

    def echelon_form(self) -> tuple[list[int], ExactMatrix]:
        """The first independent columns of a nonzero matrix M, and R with M = M[:, columns] R."""
        height, width = self.shape
        rest, columns = self, []
        rows: list[ExactMatrix] = []
        for j in range(width):
            i = next((i for i in range(height) if rest[i, j]), None)
            if i is not None:
                row = rest.part([i], range(width)) * reciprocal(rest[i, j])
                rest -= rest.part(range(height), [j]) @ row
                rows = [*(r - row * r[0, j] if r[0, j] else r for r in rows), row]
                columns.append(j)
            if not rest.layers:
                break
        return columns, ExactMatrix.of([row.rows()[0] for row in rows])

    def inverse(self) -> ExactMatrix:
        """The inverse of an invertible matrix."""
        if self.layers.keys() == {NO_TURN}:
            return ExactMatrix(self.shape, {NO_TURN: self.layers[NO_TURN].inv()})
        n = self.shape[0]
        beside = zip(self.rows(), self.identity(n).rows(), strict=True)
        _, reduced = self.of([left + right for left, right in beside]).echelon_form()
        return reduced.part(range(n), range(n, 2 * n))

    def to_sympy(self) -> Any:
        """The matrix as an immutable sympy matrix."""
        import sympy

        rows = self.rows()
        shown = {x: to_sympy(x) for x in {x for row in rows for x in row}}
        return sympy.ImmutableMatrix([[shown[x] for x in row] for row in rows])


def _collected(shape: Shape, pairs: Iterable[tuple[Fraction, Any]]) -> ExactMatrix:
    """Σ exp(2πi r)·layer over any pairs (r, layer), written in the basis of the roots of unity."""
    sums: dict[Fraction, Any] = {}
    for turn, layer in pairs:
        sums[turn] = sums[turn] + layer if turn in sums else layer
    layers: dict[Fraction, Any] = {}
    for turn, layer in sums.items():
        sign, roots = basis_roots(turn % 1)
        signed = layer if sign > 0 else -layer
        for root in roots:
            layers[root] = layers[root] + signed if root in layers else signed
    zero = fmpq_mat(*shape)
    return ExactMatrix(shape, {root: layer for root, layer in layers.items() if layer != zero})


@lru_cache(maxsize=1 << 14)
def _roots(x: Number) -> tuple[tuple[Fraction, Any], ...]:
    terms = terms_of(x)
    if any(k > LARGEST_RADICAND for k, _ in terms):
        raise TooLargeError(f"exact matrices may hold square roots of up to {LARGEST_RADICAND}")
    return tuple((r, as_fmpq(q)) for (_, r), q in as_roots(terms).items())


@lru_cache(maxsize=1 << 14)
def _number(roots: tuple[tuple[Fraction, Any], ...]) -> Number:
    return from_terms(((1, r), as_fraction(q)) for r, q in roots)
