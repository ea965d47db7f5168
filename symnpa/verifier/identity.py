"""Expanding sums of squares and averaging them, with exact coefficients or with balls."""

import itertools
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, reduce
from itertools import chain
from typing import Any

from flint import acb, arb, fmpq_mat, fmpq_poly

from symnpa.algebra import Algebra, Polynomial, Word
from symnpa.numbers.algebraic import (
    IMAGINARY_UNIT,
    Algebraic,
    Number,
    ball,
    imaginary_part,
    real_part,
    terms_of,
)
from symnpa.numbers.flint_values import working_precision
from symnpa.verifier.field import Complex, Field
from symnpa.verifier.reading import Refusal

Matrix = list[list[fmpq_poly]]
Pairs = Iterable[tuple[Word, Any]]
Sum = dict[Word, Any]
_MOST_BITS = 1 << 16
GROUND, STATIONARY = "ground", "stationary"
_real, _imaginary = lru_cache(4096)(real_part), lru_cache(4096)(imaginary_part)


@dataclass(frozen=True)
class Squares:
    """Σ gram[j][k]·T_j* p T_k with T_j = Σ rows[j][l]·basis[l], where p is `positive` or 1.

    `gram` holds a lower triangle; or, if `diagonal`, just one weight for each row.

    With a `commutator`, `positive` is a Hamiltonian H, and p T stands for [H, T] if that is GROUND,
    or for i [H, T] if it is STATIONARY. Only the self-adjoint part of the sum counts. In a ground
    state the first is not negative, and the second, which is i [H, T* T] / 2, has the mean zero.
    """

    positive: Polynomial | None
    basis: list[Polynomial]
    rows: Matrix
    gram: Matrix
    diagonal: bool
    commutator: str | None = None


def require_positive(field: Field, squares: Squares) -> None:
    """Refuse a negative weight, or a Gram matrix whose pivots are not all seen to be positive."""
    if squares.diagonal:
        if any(field.sign(weight) < 0 for (weight,) in squares.gram):
            raise Refusal("the weight of a square is negative")
        return
    bits = 128
    while bits <= _MOST_BITS:
        lower = [[field.ball(x, bits) for x in row] for row in squares.gram]
        with working_precision(bits):
            pivot = _first_doubtful_pivot(lower)
        if pivot is None:
            return
        if pivot <= 0:
            break
        bits *= 8
    raise Refusal("a Gram matrix is not positive definite")


def _first_doubtful_pivot(lower: list[list[arb]]) -> arb | None:
    for k, row in enumerate(lower):
        if not row[k] > 0:
            return row[k]
        for i in range(k + 1, len(lower)):
            for j in range(k + 1, i + 1):
                lower[i][j] -= lower[i][k] * lower[j][k] / row[k]
    return None


def basis_gram(field: Field, squares: Squares) -> Matrix:
    """rowsᵀ·gram·rows: the matrix of the same squares on their basis."""
    rows, gram = squares.rows, squares.gram
    if squares.diagonal and len({str(w) for (w,) in gram}) == 1 == field.degree:
        matrix = fmpq_mat([[x[0] for x in row] for row in rows])
        return _polynomials(matrix.transpose() * matrix * gram[0][0][0])
    if squares.diagonal:
        right = [[w * x % field.modulus for x in row] for (w,), row in zip(gram, rows, strict=True)]
    else:
        right = product(field, symmetric(gram), rows)
    return product(field, [list(column) for column in zip(*rows, strict=True)], right)


def symmetric(lower: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """The whole matrix, from the rows of its lower triangle."""
    span = range(len(lower))
    return [[lower[max(j, k)][min(j, k)] for k in span] for j in span]


def product(field: Field, left: Matrix, right: Matrix) -> Matrix:
    if field.degree == 1:
        a, b = (fmpq_mat([[x[0] for x in row] for row in matrix]) for matrix in (left, right))
        return _polynomials(a * b)
    columns = list(zip(*right, strict=True))
    return [[dot(row, column) % field.modulus for column in columns] for row in left]


def _polynomials(matrix: fmpq_mat) -> Matrix:
    return [[fmpq_poly([x]) for x in row] for row in matrix.tolist()]


def dot(left: Iterable[fmpq_poly], right: Iterable[fmpq_poly]) -> fmpq_poly:
    return sum((a * b for a, b in zip(left, right, strict=True) if a and b), fmpq_poly())


class Expansion:
    """Sums of normal words, whose coefficients lie in K(i) if `exact`, and else are balls."""

    def __init__(self, algebra: Algebra, field: Field, exact: bool) -> None:
        self.algebra, self.field, self.exact = algebra, field, exact
        self._known: dict[Number, Any] = {}
        self._times: Callable[..., Any] = self._exact_product if exact else operator.mul

    def _embed(self, c: Number) -> Any:
        if c not in self._known:
            self._known[c] = self.field.embed(c) if self.exact else ball(c)
        return self._known[c]

    def _exact_product(self, a: Number, b: Number) -> Number:
        """It is put in K(i) by way of its factors: the field may list only their constants."""
        c = a * b
        if isinstance(c, Algebraic) and c not in self._known:
            self._known[c] = self._embed(a) * self._embed(b)
        return c

    def constant(self, c: Number) -> Any:
        """An exact coefficient as a factor."""
        return c if type(c) is int else self._embed(c)

    def real(self, x: fmpq_poly) -> Any:
        """An element of K as a coefficient."""
        return Complex(x, fmpq_poly(), self.field.modulus) if self.exact else acb(x[0])

    def collected(self, pairs: Pairs, start: Sum | None = None) -> Sum:
        """The normal form of Σ coefficient · word, plus a `start` that is in normal form."""
        total = dict(start or {})
        for word, x in pairs:
            for normal, c in self.algebra.normal_form(word).items():
                term = x if c == 1 else x * self.constant(c)
                total[normal] = total[normal] + term if normal in total else term
        return {word: x for word, x in total.items() if not x.is_zero()}

    def multiple(self, x: fmpq_poly, polynomial: Polynomial) -> Pairs:
        factor = self.real(x)
        return ((word, factor * self.constant(c)) for word, c in polynomial.terms.items())

    def half(self, squares: Squares) -> Iterator[tuple[Word, Any]]:
        """The terms of an H for which H + H* is the sum of these squares."""
        basis, p = squares.basis, squares.positive
        lefts = [self._factors(b.adjoint()) for b in basis]
        ends = [b if p is None else p * b for b in basis]
        if is_whole := squares.commutator is not None:
            phase = IMAGINARY_UNIT if squares.commutator == STATIONARY else 1
            ends = [(end - b * p) * phase for end, b in zip(ends, basis, strict=True)]
        rights = list(map(self._factors, ends))
        for j, row in enumerate(basis_gram(self.field, squares)):
            for k, entry in enumerate(row if is_whole else row[: j + 1]):
                if entry:
                    times = self._multiples(entry / 2 if is_whole or k == j else entry)
                    for (u, a), (v, b) in itertools.product(lefts[j], rights[k]):
                        yield u + v, times(self._times(a, b))

    def _multiples(self, x: fmpq_poly) -> Callable[[Any], Any]:
        """x times a factor. Products in K are slow, so each is taken once."""
        if not self.exact:
            return self.real(x).__mul__
        modulus, products = self.field.modulus, dict[Number, fmpq_poly]()

        def part(c: Number, value: fmpq_poly) -> fmpq_poly:
            if c and min(terms_of(c).items())[1] < 0:
                return -part(-c, -value)
            if c not in products:
                products[c] = x * value % modulus
            return products[c]

        @cache
        def times(c: Number) -> Complex:
            z = self._embed(c)
            return Complex(part(_real(c), z.real), part(_imaginary(c), z.imaginary), modulus)

        return times

    def adjoint(self, total: Sum) -> Pairs:
        return ((self.algebra.adjoint_word(word), x.conjugate()) for word, x in total.items())

    def averaged(self, total: Sum, maps: Sequence[Sequence[Polynomial]]) -> Sum:
        """The mean of a sum and its images under these substitutions."""
        share = self.real(fmpq_poly([1]) / (len(maps) + 1))
        total = {word: x * share for word, x in total.items()}
        return self.collected(chain(*(self.substituted(total, g) for g in maps)), total)

    def substituted(self, total: Sum, images: Sequence[Polynomial]) -> Iterator[tuple[Word, Any]]:
        factors = list(map(self._factors, images))
        if all(len(image) == 1 == len(image[0][0]) for image in factors):
            letters, phases = [f[0][0][0] for f in factors], [f[0][1] for f in factors]
            for word, x in total.items():
                phase = self._coefficient(reduce(self._times, [phases[a] for a in word], 1))
                yield tuple([letters[a] for a in word]), x * phase
            return
        for word, x in total.items():
            terms: list[tuple[Word, Any]] = [((), 1)]
            for letter in word:
                terms = [(u + v, self._times(a, b)) for u, a in terms for v, b in factors[letter]]
            yield from ((u, x * self._coefficient(a)) for u, a in terms)

    def _factors(self, polynomial: Polynomial) -> list[tuple[Word, Any]]:
        """Its terms. Exact coefficients are multiplied as they are, and only then put in K(i)."""
        return [(w, c if self.exact else self.constant(c)) for w, c in polynomial.terms.items()]

    def _coefficient(self, factor: Any) -> Any:
        return self.constant(factor) if self.exact else factor
