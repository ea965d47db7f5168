"""A coloured graph whose automorphisms are the signed permutations that keep a problem."""

import math
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.algebra.relations import defining_relations
from symnpa.engine import GapTimeoutError
from symnpa.errors import TooLargeError
from symnpa.groups.graph import ColouredGraph
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.symmetry.centring import CentredLetters
from symnpa.symmetry.invariance import Feature
from symnpa.symmetry.representatives import NEGLIGIBLE, Monomial, Representatives, Vector

_MOST_VERTICES = 300_000
_MOST_SECONDS = 60
_FEW_SIGNS = 4
_MOST_SPAN_ENTRIES = 3000
# Coefficients are compared after rounding. An irrational grid keeps simple ones off its edges.
_GRID = math.e * 1e8

Entries = dict[tuple[Monomial | None, Monomial], complex]
"""A vector, with None for the row, or a matrix."""


def signed_candidates(
    letters: CentredLetters, features: Sequence[Feature], literal: bool = False
) -> PermutationGroup | None:
    """The permutations of the signed letters that seem to keep the relations and the features.

    The graph may leave out detail, so the caller must check the generators. If it would be huge,
    the answer is None. A `literal` graph is smaller, but takes long rules and normal forms as they
    are written, and so may miss permutations.
    """
    degree = max((len(w) for r in defining_relations(letters.original) for w in r.terms), default=0)
    try:
        graph = _Graph(letters, Representatives(letters.algebra, literal))
        graph.add_relations(degree)
        for feature in features:
            graph.add_feature(feature)
    except (TooLargeError, OverflowError):
        return None
    try:
        return graph.automorphisms(_MOST_SECONDS)
    except GapTimeoutError:
        raise TooLargeError(
            f"the search for symmetries was stopped after {_MOST_SECONDS} s, which happens when "
            "very many operators are interchangeable. State some symmetries, or use none with "
            "--no-symmetry."
        ) from None


class _Graph(ColouredGraph):
    """Its points are the signed letters, and its monomials are made of letters without a sign."""

    def __init__(self, letters: CentredLetters, representatives: Representatives) -> None:
        adjoints = [letters.places[v.adjoint()] for v in letters.places]
        super().__init__([point == adjoint for point, adjoint in enumerate(adjoints)])
        self._letters = letters
        self._representatives = representatives
        self._unsigned = [self.vertex("letter", (k, k + 1)) for k in range(0, self.degree, 2)]
        for point, adjoint in enumerate(adjoints):
            if point < adjoint:
                self.vertex("adjoints", (point, adjoint))
        for own in letters.algebra.factor_letters:
            self.vertex("factor", (self._unsigned[letter] for letter in own))

    def add_relations(self, degree: int) -> None:
        entries: Entries = {
            ((key,), (word,) if word else ()): c
            for key, row in self._representatives.relations(degree).items()
            for word, c in row.items()
        }
        self._add("relations", entries)

    def add_feature(self, feature: Feature) -> None:
        vectors = [self._vector(p) for p in feature.polynomials]
        if feature.is_span:
            self._add(feature.name, _projector(vectors))
        else:
            for vector in vectors:
                self._add(feature.name, {(None, monomial): c for monomial, c in vector.items()})

    def _vector(self, polynomial: Polynomial) -> Vector:
        total: Vector = {}
        for monomial, c in self._representatives.of(self._letters.centred(polynomial)):
            total[monomial] = total.get(monomial, 0) + c
            _require_room(len(total))
        return total

    def _add(self, name: str, entries: Entries) -> None:
        """A vertex for the entries as a whole, up to a positive factor, and some for each."""
        owner = self.vertex(name)
        largest = max(map(abs, entries.values()), default=0) or 1
        for (row, column), c in entries.items():
            value = round(c.real / largest * _GRID), round(c.imag / largest * _GRID)
            if not any(value):
                continue
            ends = [owner, self._monomial(column)]
            if row is not None:
                ends.append(self._once("row", (self._monomial(row),)))
            odd: set[int] = set()
            for word in (*(row or ()), *column):
                for letter in word:
                    odd ^= {letter}
            signed = len(odd) <= _FEW_SIGNS or len(entries) << len(odd) <= _MOST_VERTICES // 4
            self._add_entry(value, sorted(odd), ends, signed)

    def _add_entry(
        self, value: tuple[int, int], odd: list[int], ends: list[int], signed: bool
    ) -> None:
        """One vertex for the size, and one for each choice of signs that makes it positive."""
        size = max(value, (-value[0], -value[1])) if odd else value
        entry = self.vertex(("entry", size), ends)
        _require_room(entry)
        if odd and signed:
            for flips in product((0, 1), repeat=len(odd)):
                if sum(flips) % 2 == (size != value):
                    points = (2 * letter + flip for letter, flip in zip(odd, flips, strict=True))
                    self.vertex("signs", (entry, *points))

    def _monomial(self, monomial: Monomial) -> int:
        return self.monomial([self._unsigned[letter] for letter in word] for word in monomial)


def _require_room(count: int) -> None:
    if count > _MOST_VERTICES:
        raise TooLargeError("the graph is too large")


def _projector(vectors: Iterable[Vector]) -> Entries:
    """The orthogonal projector on a span; if it is large, its diagonal and the identity's row."""
    columns = list(vectors)
    monomials = list(dict.fromkeys([(), *(monomial for vector in columns for monomial in vector)]))
    _require_room(len(monomials) * len(columns) // 20)
    matrix = np.array([[vector.get(m, 0) for vector in columns] for m in monomials], complex)
    basis = np.linalg.qr(matrix)[0]
    entries: Entries = {}
    for row, coordinates in zip(monomials, basis, strict=True):
        values = basis @ coordinates.conj()
        found = np.flatnonzero(abs(values) > NEGLIGIBLE)
        entries.update(((row, monomials[k]), complex(values[k])) for k in found)
        if len(entries) > _MOST_SPAN_ENTRIES:
            entries = {
                ((), m): complex(c) for m, c in zip(monomials, basis @ basis[0].conj(), strict=True)
            }
            sizes = np.sum(abs(basis) ** 2, axis=1)
            return entries | {(m, m): complex(c) for m, c in zip(monomials, sizes, strict=True)}
    return entries
