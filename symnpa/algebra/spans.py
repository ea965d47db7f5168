"""Exact linear algebra on polynomials."""

from collections.abc import Iterable, Mapping

from symnpa.algebra.numbers import reciprocal
from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Word, word_order


def echelon_basis(polynomials: Iterable[Polynomial]) -> dict[Word, Polynomial]:
    """The reduced echelon basis of their span, by leading word. It depends only on the span."""
    basis: dict[Word, Polynomial] = {}
    for polynomial in polynomials:
        if rest := remainder(polynomial, basis):
            lead = max(rest.terms, key=word_order)
            rest *= reciprocal(rest.terms[lead])
            for word, vector in basis.items():
                if lead in vector.terms:
                    basis[word] = vector - rest * vector.terms[lead]
            basis[lead] = rest
    return basis


def remainder(polynomial: Polynomial, basis: Mapping[Word, Polynomial]) -> Polynomial:
    """The polynomial modulo the span of an `echelon_basis`: zero if it lies in the span."""
    pairs = list(polynomial.terms.items())
    for lead, c in polynomial.terms.items():
        if lead in basis:
            pairs += [(word, -c * entry) for word, entry in basis[lead].terms.items()]
    return Polynomial.of(polynomial.algebra, pairs)
