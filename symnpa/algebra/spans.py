"""Exact linear algebra on polynomials."""

from collections.abc import Iterable, Sequence

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import word_order
from symnpa.numbers.algebraic import Number
from symnpa.numbers.vectors import combinations_of, echelon, reduced


class Span:
    """The span of some polynomials. `basis` holds its reduced echelon basis by leading word."""

    def __init__(self, polynomials: Iterable[Polynomial]) -> None:
        terms = (p.terms for p in polynomials)
        self.basis = echelon(terms, lambda words: max(words, key=word_order))

    def __len__(self) -> int:
        return len(self.basis)

    def remainder(self, polynomial: Polynomial) -> Polynomial:
        """The polynomial modulo the span: zero if it lies in it."""
        return Polynomial(polynomial.algebra, reduced(polynomial.terms, self.basis))


def coordinates(
    polynomials: Iterable[Polynomial], spanning: Sequence[Polynomial]
) -> list[list[Number] | None]:
    """Each polynomial as a combination of the earliest of `spanning`, or None if it is not one."""
    return combinations_of((p.terms for p in polynomials), [p.terms for p in spanning])
