"""Polynomials as a certificate holds them: lists of terms, which need no parser."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from flint import fmpz

from symnpa.algebra import Algebra, Polynomial, Word
from symnpa.numbers import algebraic
from symnpa.numbers.algebraic import Algebraic, Number
from symnpa.numbers.flint_values import as_fmpq, as_fraction
from symnpa.verifier.reading import Refusal, listed, rational, require

_LARGEST_ORDER = 10**5


def coefficient(value: Any) -> Number:
    """A rational, or triples [q, k, r] for Σ q √k exp(2πi r)."""
    if not isinstance(value, list):
        return algebraic.simplest(as_fraction(rational(value)))
    pairs = []
    for triple in value:
        q, k, r = (as_fraction(rational(x)) for x in listed(triple, "a part of a number", length=3))
        is_small = k <= algebraic.LARGEST_RADICAND and r.denominator <= _LARGEST_ORDER
        require(is_small, "a coefficient has too large a root")
        is_free = k.denominator == 1 and k > 0 and fmpz(k.numerator).moebius_mu()
        require(is_free, "a coefficient's radicand must be a squarefree positive integer")
        require(0 <= r < 1, "a coefficient's turn must lie from 0 to below 1")
        pairs.append(((k.numerator, r), q))
    return algebraic.from_terms(pairs)


def terms(value: Any, kind: type = str) -> list[tuple[Number, list[Any]]]:
    """Each term's coefficient, and its letters or other factors of this kind."""
    rows = listed(value, "a polynomial's terms", list)
    require(all(rows), "a term needs a coefficient")
    return [(coefficient(row[0]), listed(row[1:], "a term's factors", kind)) for row in rows]


class Notation:
    """Reads polynomials in an algebra's letters, and in any further names for its elements."""

    def __init__(self, algebra: Algebra, further: Mapping[str, Polynomial] | None = None) -> None:
        self.algebra, self._further = algebra, further or {}
        self._places = {name: k for k, name in enumerate(algebra.names)}

    def __call__(self, value: Any) -> Polynomial:
        pairs = (pair for c, names in terms(value) for pair in self._product(c, names))
        return Polynomial.of(self.algebra, pairs)

    def word(self, value: Any) -> Word:
        """Letters as they stand, without any rewriting."""
        names = listed(value, "a word", str)
        if unknown := set(names) - self._places.keys():
            raise Refusal(f"there is no operator {ascii(min(unknown))[:40]}")
        return tuple(map(self._places.__getitem__, names))

    def _product(self, c: Number, names: list[str]) -> Iterable[tuple[Word, Number]]:
        if self._further.keys().isdisjoint(names):
            return [(self.word(names), c)]
        factors = (self._further.get(name) or self([["1", name]]) for name in names)
        return math.prod(factors, start=Polynomial.of(self.algebra, [((), c)])).terms.items()


def written_number(c: Number) -> Any:
    """What `coefficient` reads."""
    if not isinstance(c, Algebraic):
        return str(as_fmpq(c))
    return [[str(as_fmpq(q)), str(k), str(r)] for (k, r), q in sorted(c.terms.items())]


def written(polynomial: Polynomial) -> list[list[Any]]:
    """What a `Notation` reads."""
    names = polynomial.algebra.names
    return [[written_number(c), *(names[k] for k in word)] for word, c in polynomial.terms.items()]
