"""Small exact certificates as plain weighted squares, without averages or working letters."""

from collections.abc import Iterable
from typing import Any

from flint import fmpq_poly

from symnpa.algebra import Polynomial, Word, word_order
from symnpa.certificates.tight import encoding
from symnpa.certificates.writing.blocks import diagonalised
from symnpa.certificates.writing.identity import fits_a_page, written_identity
from symnpa.numbers.algebraic import IMAGINARY_UNIT
from symnpa.numbers.flint_values import field_inverse
from symnpa.verifier.field import Complex
from symnpa.verifier.identity import Expansion, Squares, Sum
from symnpa.verifier.proof import Proof, check
from symnpa.verifier.terms import written

Weighted = list[tuple[fmpq_poly, Sum]]
"""Pairs (w, T) for Σ w · T*T."""

_LARGEST_DEGREE = 4
_MOST_WORDS = 40
_LONGEST = 8000
_PRICE_OF_A_MEAN = 100
"""In characters: the reader has more to expand."""


def _weighted(expansion: Expansion, squares: Squares) -> Weighted:
    """The same sum with a diagonal Gram matrix, by its LDLᵀ decomposition."""
    squares = diagonalised(squares, expansion.field.modulus, range(len(squares.rows)))
    found = []
    for row, (weight,) in zip(squares.rows, squares.gram, strict=True):
        terms = (
            t for x, b in zip(row, squares.basis, strict=True) for t in expansion.multiple(x, b)
        )
        found.append((weight, expansion.collected(terms)))
    return found


def unfolded(document: dict[str, Any], proof: Proof, is_real: bool) -> dict[str, Any] | None:
    """The same certificate in the statement's operators and without averages, if that is short."""
    statement, field = proof.statement, proof.field
    words = {word for squares in proof.squares for b in squares.basis for word in b.terms}
    has_premises = statement.constraints or statement.positive
    if field.degree > _LARGEST_DEGREE or not 0 < len(words) <= _MOST_WORDS or document["null"]:
        return None
    if has_premises and proof.stages:
        return None
    working = Expansion(proof.squares[0].basis[0].algebra, field, exact=True)
    stated = Expansion(proof.meanings[0].algebra, field, exact=True)
    by_positive: dict[int | None, Weighted] = {}
    for entry, squares in zip(document["squares"], proof.squares, strict=True):
        by_positive.setdefault(entry["positive"], []).extend(_weighted(working, squares))
    entries = []
    for positive, terms in by_positive.items():
        for stage in proof.stages:
            terms = [(w / (len(stage) + 1), t) for w, t in terms]
            moved = [
                (w, working.collected(working.substituted(t, g))) for g in stage for w, t in terms
            ]
            if len({word for _, t in terms + moved for word in t}) > _MOST_WORDS:
                return None
            terms = _fewest(working, terms + moved)
        terms = [(w, stated.collected(stated.substituted(t, proof.meanings))) for w, t in terms]
        if is_real:
            terms = [(w, part) for w, t in terms for part in _parts(stated, t)]
        entries.append(_entry(stated, positive, _fewest(stated, terms)))
    plain = {**document, "letters": None, "averages": [], "squares": entries}
    if not fits_a_page(plain) or len(str(entries)) > max(_LONGEST, len(str(document))):
        return None
    folded = written_identity(document, proof) if fits_a_page(document) else None
    flat = folded and written_identity(plain, check(plain))
    price = _PRICE_OF_A_MEAN * bool(proof.stages)
    return None if folded and flat and folded.rank(price) < flat.rank() else plain


def _parts(expansion: Expansion, total: Sum) -> Iterable[Sum]:
    yield {word: expansion.real(x.real) for word, x in total.items() if x.real}
    yield {word: expansion.real(x.imaginary) for word, x in total.items() if x.imaginary}


def _fewest(expansion: Expansion, terms: Weighted) -> Weighted:
    """As many squares as the rank. Each has a longest word of its own, with coefficient 1."""
    gram: dict[Word, dict[Word, Complex]] = {}

    def add(weight: fmpq_poly, total: Sum) -> None:
        for u, x in total.items():
            row, factor = gram.setdefault(u, {}), x.conjugate() * expansion.real(weight)
            for v, y in total.items():
                row[v] = row[v] + factor * y if v in row else factor * y

    for term in terms:
        add(*term)
    found = []
    for word in sorted(gram, key=word_order, reverse=True):
        if weight := gram[word][word].real:
            factor = expansion.real(field_inverse(weight, expansion.field.modulus))
            found.append(
                (weight, {v: x * factor for v, x in gram[word].items() if not x.is_zero()})
            )
            add(-weight, found[-1][1])
    return found[::-1]


def _entry(expansion: Expansion, positive: int | None, terms: Weighted) -> dict[str, Any]:
    words = sorted({word for _, t in terms for word in t}, key=word_order)
    zero = expansion.real(fmpq_poly())
    columns = {
        Polynomial(expansion.algebra, {word: unit}): [
            getattr(t.get(word, zero), part) for _, t in terms
        ]
        for word in words
        for unit, part in ((1, "real"), (IMAGINARY_UNIT, "imaginary"))
    }
    columns = {member: column for member, column in columns.items() if any(column)}
    return {
        "positive": positive,
        "basis": list(map(written, columns)),
        "rows": encoding.numbers([list(row) for row in zip(*columns.values(), strict=True)]),
        "weights": [encoding.number(weight) for weight, _ in terms],
    }
