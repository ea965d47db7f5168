"""Polynomials and relations in a form that does not depend on the order of the letters.

A normal form is one representative of a polynomial, and a permutation of the letters sends it to
another. Here, degree by degree, we take the representative that is orthogonal to the highest terms
of the ideal, the words being orthonormal. A signed permutation that keeps the ideal commutes with
that choice. The numbers are floats: they only propose symmetries, which are then checked exactly.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from symnpa.algebra import Algebra, Polynomial, Word
from symnpa.algebra.relations import rule_terms
from symnpa.errors import TooLargeError

Monomial = tuple[Word, ...]
"""One word for each factor that takes part."""
Vector = dict[Monomial, complex]
Row = dict[Word, complex]

NEGLIGIBLE = 1e-11
_MOST_LINKED = 800
_FEW_LINKED = 30


class _Component(NamedTuple):
    """Words of one length that the highest terms of the ideal link, and two projectors on them."""

    words: list[Word]
    outside: np.ndarray
    """On what is orthogonal to the ideal."""
    new: np.ndarray
    """On the relations of this degree that are orthogonal to the multiples of lower ones."""


class Representatives:
    """The orthogonal representatives in an algebra.

    Where very many words are linked, TooLargeError is raised; or, if `literal`, the rules and
    normal forms there stand as they are.
    """

    def __init__(self, algebra: Algebra, literal: bool) -> None:
        self._algebra = algebra
        self._literal = literal
        self._highest_terms: dict[Word, list[Row]] = {}
        for left, terms in zip(algebra.rules, rule_terms(algebra), strict=True):
            row = {word: complex(c) for word, c in terms.items() if len(word) == len(left)}
            for word in row:
                self._highest_terms.setdefault(word, []).append(row)
        self._lengths = sorted(set(map(len, algebra.rules)))
        self._components: dict[Word, _Component | None] = {}
        self._words: dict[Word, Row] = {(): {(): 1}}

    def of(self, polynomial: Polynomial) -> Iterator[tuple[Monomial, complex]]:
        """The terms of the polynomial's representative; a monomial may come more than once."""
        for word, coefficient in polynomial.terms.items():
            product: Vector = {(): complex(coefficient)}
            for _, letters in groupby(word, self._algebra.factors.__getitem__):
                row = self._of_word(tuple(letters))
                product = {
                    (*monomial, part) if part else monomial: a * b
                    for monomial, a in product.items()
                    for part, b in row.items()
                }
            yield from product.items()

    def relations(self, degree: int) -> dict[Word, Row]:
        """Generators of the ideal up to this degree, which depend linearly on their key."""
        found: dict[Word, Row] = {}
        for left, terms in zip(self._algebra.rules, rule_terms(self._algebra), strict=True):
            if len(left) > degree or left in found:
                continue
            if (component := self._component(left)) is None:
                found[left] = {word: complex(c) for word, c in terms.items()}
                continue
            # Both projectors give the new relations. The one with fewer entries makes less work.
            every = np.eye(len(component.words)) - component.outside
            projector = min(component.new, every, key=lambda m: np.sum(abs(m) > NEGLIGIBLE))
            for word, column in zip(component.words, projector.T, strict=True):
                highest = _row(component.words, column)
                found[word] = self._with_lower_terms(highest, len(word))
        return found

    def _of_word(self, word: Word) -> Row:
        """The representative of a normal word inside one factor."""
        if word not in self._words:
            if (component := self._component(word)) is None:
                self._words[word] = {word: 1}
            else:
                highest = _row(component.words, component.outside[:, component.words.index(word)])
                self._words[word] = self._with_lower_terms(highest, len(word))
        return self._words[word]

    def _with_lower_terms(self, highest: Row, length: int) -> Row:
        """`highest`, less the representative of the lower terms in its normal form."""
        total = dict(highest)
        lower: Row = {}
        for word, a in highest.items():
            for normal, b in self._algebra.normal_form(word).items():
                if len(normal) < length:
                    lower[normal] = lower.get(normal, 0) + a * complex(b)
        for normal, a in lower.items():
            if abs(a) > NEGLIGIBLE:
                for word, c in self._of_word(normal).items():
                    total[word] = total.get(word, 0) - a * c
        return {word: c for word, c in total.items() if abs(c) > NEGLIGIBLE}

    def _component(self, start: Word) -> _Component | None:
        if start in self._components:
            return self._components[start]
        words, places = [start], {start: 0}
        rows: dict[tuple[Word, int, Word], Row] = {}
        for word in words:
            for before, form, after in self._occurrences(word):
                if (key := (before, id(form), after)) not in rows:
                    rows[key] = {before + middle + after: c for middle, c in form.items()}
                    for other in rows[key]:
                        if places.setdefault(other, len(words)) == len(words):
                            words.append(other)
            if len(words) > (_FEW_LINKED if self._literal else _MOST_LINKED):
                if not self._literal:
                    raise TooLargeError("too many words are linked")
                self._components.update(dict.fromkeys(words))
                return None
        multiples = [row for (before, _, after), row in rows.items() if before or after]
        outside = _complement(rows.values(), places)
        new = (
            _complement(multiples, places) - outside if len(multiples) < len(rows) else 0 * outside
        )
        self._components.update(dict.fromkeys(words, _Component(words, outside, new)))
        return self._components[start]

    def _occurrences(self, word: Word) -> Iterator[tuple[Word, Row, Word]]:
        for length in self._lengths:
            for start in range(len(word) - length + 1):
                for form in self._highest_terms.get(word[start : start + length], ()):
                    yield word[:start], form, word[start + length :]


def _row(words: list[Word], column: np.ndarray) -> Row:
    return {words[k]: complex(column[k]) for k in np.flatnonzero(abs(column) > NEGLIGIBLE)}


def _complement(rows: Iterable[Row], places: dict[Word, int]) -> np.ndarray:
    """The projector on the vectors that are orthogonal to these."""
    gram = np.zeros((len(places), len(places)), complex)
    for row in rows:
        support = [places[word] for word in row]
        vector = np.array(list(row.values()))
        gram[np.ix_(support, support)] += np.outer(vector, vector.conj()) / np.vdot(vector, vector)
    values, vectors = np.linalg.eigh(gram if gram.imag.any() else gram.real)
    kernel = vectors[:, values < 1e-9]
    return kernel @ kernel.conj().T
