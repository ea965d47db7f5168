"""Noncommutative polynomials with exact coefficients."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, ClassVar

from symnpa.algebra.ring import Algebra, Terms, Word, word_order
from symnpa.algebra.trusted.joining import matrix_terms, with_any_matrix, with_plain_names
from symnpa.algebra.trusted.matrices import is_matrix, read_matrix
from symnpa.errors import InputError, TooLargeError
from symnpa.limits import require_terms
from symnpa.numbers.algebraic import (
    EXACT_TYPES,
    Algebraic,
    Number,
    is_real,
    joined,
    reciprocal,
    simplest,
    to_text,
)
from symnpa.numbers.parsing import exact
from symnpa.rendering import latex_formula

LARGEST_DEGREE = 200
_MOST_TERMS_TYPESET = 500


@dataclass(frozen=True, eq=False, repr=False)
class Polynomial:
    """A noncommutative polynomial with exact coefficients, made by arithmetic on operators.

    A square matrix on its right, in a sum or a product, is an operator of a trusted system.

    Attributes:
        algebra: Its operators with their relations.
        terms: The nonzero coefficient of each normal word.
    """

    algebra: Algebra
    terms: Terms
    _is_expectation: ClassVar[bool] = False
    _op_priority: ClassVar[float] = 11  # A sympy matrix then leaves sums and products to us.

    def _like(self, result: Polynomial) -> Polynomial:
        """A `result` that is linear in this polynomial: an expectation value, if this is one."""
        return result

    @classmethod
    def of(cls, algebra: Algebra, pairs: Iterable[tuple[Word, Number]]) -> Polynomial:
        """Σ coefficient · word in the `algebra`, over `pairs` of any word and a number."""
        return cls(algebra, {w: simplest(c) for w, c in algebra.reduce(pairs).items()})

    @classmethod
    def word(cls, algebra: Algebra, *letters: int) -> Polynomial:
        """The product of these `letters` of the `algebra`; of none, the identity."""
        return cls.of(algebra, [(letters, 1)])

    @classmethod
    def sum(cls, algebra: Algebra, polynomials: Iterable[Polynomial]) -> Polynomial:
        """The sum of `polynomials` of the `algebra`, in time linear in the number of terms."""
        parts = list(polynomials)
        total = cls.of(algebra, (pair for p in parts for pair in p.terms.items()))
        return next((p._like(total) for p in parts if p._is_expectation), total)

    @cached_property
    def degree(self) -> int:
        """The length of the longest word."""
        return max(map(len, self.terms), default=0)

    @property
    def constant(self) -> Number:
        """The coefficient of the identity."""
        return self.terms.get((), 0)

    @property
    def is_real(self) -> bool:
        """Whether all coefficients are real."""
        return all(map(is_real, self.terms.values()))

    @cached_property
    def is_self_adjoint(self) -> bool:
        """Whether it equals its adjoint."""
        return self == self.adjoint()

    def adjoint(self) -> Polynomial:
        """The polynomial with conjugate coefficients on the adjoint words."""
        adjoint = self.algebra.adjoint_word
        return self.of(self.algebra, ((adjoint(w), c.conjugate()) for w, c in self.terms.items()))

    def conjugate(self) -> Polynomial:
        """The polynomial with conjugate coefficients and the same words."""
        return Polynomial(self.algebra, {w: c.conjugate() for w, c in self.terms.items()})

    def substitute(self, images: Sequence[Polynomial]) -> Polynomial:
        """The polynomial with each letter replaced by its image, in the images' algebra."""
        target = images[0].algebra if images else self.algebra
        if any(image._is_expectation for image in images):  # Only `*` refuses what is not linear.
            products = (
                math.prod((images[letter] for letter in word), start=images[0].coerce(c))
                for word, c in self.terms.items()
            )
            return self._like(Polynomial.sum(target, products))
        terms = substituted(self.terms.items(), [image.terms for image in images], target)
        return self._like(Polynomial(target, {word: simplest(c) for word, c in terms.items()}))

    def coerce(self, other: Any) -> Polynomial:
        """The number, matrix or polynomial `other` as an element of this polynomial's algebra."""
        if not isinstance(other, Polynomial):
            if is_matrix(other):
                return Polynomial(self.algebra, matrix_terms(self.algebra, read_matrix(other)))
            value = exact(other)
            return Polynomial(self.algebra, {(): value} if value else {})
        if other.algebra == self.algebra:
            return other
        if self.algebra.stated is None or with_plain_names(other.algebra) != self.algebra.stated:
            raise InputError("these operators belong to different scenarios or algebras")
        return other._like(Polynomial(self.algebra, other.terms))

    def _beside(self, other: Any) -> Polynomial:
        """`other` in this algebra, or in the one with a trusted system too, if it needs that."""
        own = self.algebra
        if isinstance(other, Polynomial):
            if other.algebra.systems and not own.systems:
                other.coerce(self)
                return other
        elif not own.systems and is_matrix(other):
            matrix = read_matrix(other)
            larger = with_any_matrix(own, tuple(r.text for r in own.relations), matrix.size)
            return Polynomial(larger, matrix_terms(larger, matrix))
        return self.coerce(other)

    def __add__(self, other: Any) -> Polynomial:
        terms, other = dict(self.terms), self._beside(other)
        for word, c in other.terms.items():
            if total := terms.pop(word, 0) + c:
                terms[word] = simplest(total)
        return Polynomial(other.algebra, terms)

    __radd__ = __add__

    def __neg__(self) -> Polynomial:
        return Polynomial(self.algebra, {word: -c for word, c in self.terms.items()})

    def __pos__(self) -> Polynomial:
        return self

    def __sub__(self, other: Any) -> Polynomial:
        return self + -self._beside(other)

    def __rsub__(self, other: Any) -> Polynomial:
        return -self + other

    def __mul__(self, other: Any) -> Polynomial:
        other = self._beside(other)
        if self.degree + other.degree > LARGEST_DEGREE:
            raise TooLargeError(f"a polynomial may have degree up to {LARGEST_DEGREE}")
        if (count := len(self.terms) * len(other.terms)) > 1000:
            require_terms(count, "expanding this product")
        right = other.terms.items()
        return self.of(
            other.algebra, ((u + v, a * b) for u, a in self.terms.items() for v, b in right)
        )

    def __rmul__(self, other: Any) -> Polynomial:
        return self._beside(other) * self if is_matrix(other) else self * other

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any, **named: Any) -> Any:
        """Beside a trusted system, a square array is one matrix. Else numpy goes entry by entry."""
        import numpy as np

        reflected = {np.add: self.__radd__, np.subtract: self.__rsub__, np.multiply: self.__rmul__}
        left, is_plain = inputs[0], function in reflected and method == "__call__" and not named
        is_square = isinstance(left, np.ndarray) and left.shape == left.shape[:1] * 2 != ()
        if is_plain and is_square and left.dtype != object and self.algebra.systems:
            return reflected[function](left)
        arrays = (np.array(x, object) if isinstance(x, Polynomial) else x for x in inputs)
        return getattr(function, method)(*arrays, **named)

    def __truediv__(self, other: Any) -> Polynomial:
        divisor = self.coerce(other)
        if divisor.degree:
            raise InputError("cannot divide by an operator")
        return self * reciprocal(divisor.constant)

    def __pow__(self, exponent: int) -> Polynomial:
        if not isinstance(exponent, Integral) or not 0 <= exponent <= LARGEST_DEGREE:
            raise InputError(f"a power must be a whole number from 0 to {LARGEST_DEGREE}")
        return math.prod([self] * exponent, start=self.coerce(1))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Polynomial):
            return self.terms == other.terms and self.algebra == other.algebra
        return isinstance(other, EXACT_TYPES) and not self.degree and self.constant == other

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()) if self.degree else self.constant)

    def to_latex(self) -> str:
        """LaTeX source for math mode."""
        return latex_formula(repr(self), self.algebra.names)

    def _repr_latex_(self) -> str | None:
        return f"${self.to_latex()}$" if len(self.terms) <= _MOST_TERMS_TYPESET else None

    def __repr__(self) -> str:
        names = self.algebra.names
        return sum_text(
            (" ".join(names[letter] for letter in word), self.terms[word])
            for word in sorted(self.terms, key=word_order)
        )


def algebra_letters(algebra: Algebra) -> tuple[Polynomial, ...]:
    """Each letter in normal form. A linear relation writes a letter in terms of earlier ones."""
    return tuple(Polynomial.word(algebra, letter) for letter in range(len(algebra.names)))


def sum_text(pairs: Iterable[tuple[str, Number]], spell: Callable[[Number], str] = to_text) -> str:
    """Σ coefficient · monomial, in the notation that the parser reads."""
    parts = []
    for monomial, c in pairs:
        text = spell(c)
        if isinstance(c, Algebraic) and len(c.terms) > 1:
            text = f"({text})"
        size = text.removeprefix("-")
        factors = [monomial] if size == "1" and monomial else [size, monomial]
        parts.append(("- " if text[0] == "-" else "+ ") + " ".join(factors).strip())
    return joined(parts)


def substituted(
    pairs: Iterable[tuple[Word, Number]], images: Sequence[Terms], target: Algebra
) -> Terms:
    """Replace letters by images in `target`; words with a common start are expanded together."""
    tails: dict[int, list[tuple[Word, Number]]] = {}
    expanded = []
    for word, c in pairs:
        if word:
            tails.setdefault(word[0], []).append((word[1:], c))
        else:
            expanded.append((word, c))
    for letter, tail in tails.items():
        rest = substituted(tail, images, target).items()
        for u, a in images[letter].items():
            alive = [(u + v, b) for v, b in rest if target.normal_form(u + v)]
            expanded += alive if a == 1 else [(word, a * b) for word, b in alive]
    return target.reduce(expanded)


def rewritten(polynomial: Polynomial, algebra: Algebra) -> Polynomial:
    """The polynomial in an algebra with the same letters and more rules."""
    if polynomial.algebra is algebra:
        return polynomial
    return polynomial._like(Polynomial.of(algebra, polynomial.terms.items()))
