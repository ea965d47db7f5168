"""Exact linear algebra on polynomials."""

from collections.abc import Iterable, Mapping, Sequence

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Algebra, Terms, Word, word_order
from symnpa.numbers.algebraic import Number, reciprocal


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


def coordinates(
    polynomials: Iterable[Polynomial], spanning: Sequence[Polynomial]
) -> list[list[Number] | None]:
    """Each polynomial as a combination of `spanning`, or None if it is not one.

    Of dependent polynomials in `spanning`, the earliest are used.
    """
    words = {word: k for k, word in enumerate({w: None for p in spanning for w in p.terms})}
    size = len(spanning) + len(words)
    labels = Algebra(tuple(map(str, range(size))), tuple(range(size)), (0,) * size, {})

    def columns(p: Polynomial) -> Terms:
        return {(len(spanning) + words[word],): c for word, c in p.terms.items()}

    # The first columns, which are eliminated last, keep track of the combination.
    basis = echelon_basis(
        Polynomial(labels, {**columns(p), (k,): -1}) for k, p in enumerate(spanning)
    )

    def solve(p: Polynomial) -> list[Number] | None:
        if p.terms.keys() - words.keys():
            return None
        rest = dict(remainder(Polynomial(labels, columns(p)), basis).terms)
        found = [rest.pop((k,), 0) for k in range(len(spanning))]
        return None if rest else found

    return [solve(p) for p in polynomials]
