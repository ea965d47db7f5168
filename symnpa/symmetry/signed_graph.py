"""A coloured graph whose automorphisms are the signed permutations that keep a problem."""

import math
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from itertools import product

import numpy as np

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.relations import defining_relations
from symnpa.algebra.ring import Word
from symnpa.errors import TooLargeError
from symnpa.symmetry.centring import CentredLetters
from symnpa.symmetry.invariance import Feature
from symnpa.symmetry.permutation_group import PermutationGroup, graph_automorphisms
from symnpa.symmetry.representatives import NEGLIGIBLE, Monomial, Representatives, Vector

_MOST_LINKED_WORDS = 800
_MOST_VERTICES = 300_000
_FEW_SIGNS = 4
_MOST_SPAN_ENTRIES = 3000
# Coefficients are compared after rounding. An irrational grid keeps simple ones off its edges.
_GRID = math.e * 1e8

Entries = dict[tuple[Monomial | None, Monomial], complex]
"""A vector, with None for the row, or a matrix."""


def signed_candidates(
    letters: CentredLetters, features: Sequence[Feature], complete: bool = False
) -> PermutationGroup | None:
    """The permutations of the signed letters that seem to keep the relations and the features.

    The graph may leave out detail, so the caller must check the generators. If it would be huge,
    only permutations that keep the normal forms as they are written are found; or the answer is
    None, if it must be `complete` or if that graph is huge too.
    """
    degree = max((len(w) for r in defining_relations(letters.original) for w in r.terms), default=0)
    for literal in (False,) if complete else (False, True):
        representatives = Representatives(letters.algebra, 0 if literal else _MOST_LINKED_WORDS)
        with suppress(TooLargeError, OverflowError):
            graph = _Graph(letters, representatives)
            graph.add_relations(degree)
            for feature in features:
                graph.add_feature(feature)
            if not (complete and representatives.some_are_literal):
                return graph_automorphisms(graph.colours, graph.edges, len(letters.places))
    return None


class _Graph:
    """Its first vertices are the signed letters."""

    def __init__(self, letters: CentredLetters, representatives: Representatives) -> None:
        self.colours: list[int] = []
        self.edges: list[tuple[int, int]] = []
        self._letters = letters
        self._representatives = representatives
        self._palette: dict[Hashable, int] = {}
        self._shared: dict[Hashable, int] = {}
        adjoints = [letters.places[v.adjoint()] for v in letters.places]
        for point, adjoint in enumerate(adjoints):
            self._vertex(("signed", point == adjoint))
        for point, adjoint in enumerate(adjoints):
            if point < adjoint:
                self._vertex("adjoints", point, adjoint)
        for own in letters.algebra.factor_letters:
            self._vertex("factor", *(self._word((letter,)) for letter in own))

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
        owner = self._vertex(name)
        largest = max(map(abs, entries.values()), default=0) or 1
        for (row, column), c in entries.items():
            value = round(c.real / largest * _GRID), round(c.imag / largest * _GRID)
            if not any(value):
                continue
            ends = [owner, self._monomial(column)]
            if row is not None:
                ends.append(self._once("row", self._monomial(row)))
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
        entry = self._vertex(("entry", size), *ends)
        if odd and signed:
            for flips in product((0, 1), repeat=len(odd)):
                if sum(flips) % 2 == (size != value):
                    points = (2 * letter + flip for letter, flip in zip(odd, flips, strict=True))
                    self._vertex("signs", entry, *points)

    def _monomial(self, monomial: Monomial) -> int:
        return self._once("monomial", *map(self._word, monomial))

    def _word(self, word: Word) -> int:
        if len(word) == 1:
            return self._once("letter", 2 * word[0], 2 * word[0] + 1)
        start = self._once(("start", len(word)), self._word(word[:-1]))
        return self._once(("word", len(word)), start, self._once("end", self._word(word[-1:])))

    def _once(self, colour: Hashable, *neighbours: int) -> int:
        if (colour, neighbours) not in self._shared:
            self._shared[colour, neighbours] = self._vertex(colour, *neighbours)
        return self._shared[colour, neighbours]

    def _vertex(self, colour: Hashable, *neighbours: int) -> int:
        vertex = len(self.colours)
        _require_room(vertex)
        self.colours.append(self._palette.setdefault(colour, len(self._palette)))
        self.edges += [(vertex, neighbour) for neighbour in neighbours]
        return vertex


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
