"""The representative of a word's orbit, found without listing the orbit.

The search descends a tree of stabilisers, as in Linton's algorithm for the least image of a set
(ISSAC 2004). At a node H it takes the first orbit of letters under H that the word meets, and sends
each of the word's letters in it to the orbit's first letter in turn. Each image goes on under that
letter's stabiliser, and the result of least code wins. The tree is no deeper than a word is long.
All words descend together, so an image that many of them share is followed once.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from symnpa.groups.permutations import orbits
from symnpa.numbers.sparse import runs
from symnpa.relaxation.moments.monomials import Monomial, MonomialGroup
from symnpa.relaxation.words import Lexicon, WordSums

_SAME_PHASE = 1e-8
_BATCH = 1_000_000


@dataclass(frozen=True)
class _Least:
    """For each word w: y(w) = phase · y(representative), and the number of words in its orbit."""

    rows: np.ndarray
    phases: np.ndarray
    """Zero where they clash, so that every invariant y vanishes."""
    sizes: np.ndarray

    def at(self, places: np.ndarray) -> _Least:
        return _Least(self.rows[places], self.phases[places], self.sizes[places])


class Orbits:
    """The words under a group that sends each of them to a word times a phase."""

    def __init__(self, group: MonomialGroup) -> None:
        self.group, self._lexicon, self._root = group, group.action.lexicon, _Node(group)

    def folded(self, sums: WordSums) -> WordSums:
        """Sums of representatives on which every invariant functional has the same values."""
        _, first, same = self._lexicon.distinct(sums.rows)
        rows, alive = sums.rows[first], np.arange(len(first))
        for g in self.group.diagonal.generators:
            alive = alive[abs(g.moved(self._lexicon, rows[alive])[1] - 1) < _SAME_PHASE]
        phases = np.zeros(len(rows), complex)
        for start in range(0, len(alive), _BATCH):
            own = alive[start : start + _BATCH]
            least = self._root.least(rows[own])
            rows[own], phases[own] = least.rows, least.phases
        kept = np.flatnonzero(phases[same])
        values = sums.values[kept] * (phases if phases.imag.any() else phases.real)[same[kept]]
        return WordSums(sums.count, sums.sources[kept], rows[same[kept]], values)

    def representatives(self, rows: np.ndarray) -> tuple[np.ndarray, int]:
        """One word from each orbit that these meet, and the number of words in those orbits."""
        least = self._root.least(rows[self._lexicon.distinct(rows)[1]])
        least = least.at(self._lexicon.distinct(least.rows)[1])
        return least.rows, round(least.sizes.sum())


class _Node:
    """A subgroup in the tree. Phases that the diagonal subgroup makes clash are not seen here."""

    def __init__(self, group: MonomialGroup) -> None:
        self.group, self.lexicon = group, group.action.lexicon
        self._children: dict[int, tuple[_Node, dict[int, Monomial]]] = {}

    def least(self, rows: np.ndarray) -> _Least:
        if (elements := self.group.few_elements) is not None:
            return self._among(elements, rows)
        letters = _letters(self.lexicon, rows)
        firsts = self._firsts[letters]
        chosen = firsts.min(axis=1)
        found = _Least(rows.copy(), np.ones(len(rows), complex), np.ones(len(rows)))
        for first in np.unique(chosen).tolist():
            own = np.flatnonzero(chosen == first)
            if first == len(self._firsts):
                part = self._fixed(rows[own])
            else:
                part = self._through(
                    first, rows[own], np.where(firsts[own] == first, letters[own], -1)
                )
            found.rows[own], found.phases[own], found.sizes[own] = (
                part.rows,
                part.phases,
                part.sizes,
            )
        return found

    @cached_property
    def _firsts(self) -> np.ndarray:
        """The first letter in the orbit of each, or too large a number if it is fixed.

        The last entry serves the padding.
        """
        count = len(self.group.identity.letters)
        firsts = np.full(count + 1, count + 1, np.int32)
        for orbit in orbits((tuple(g.letters.tolist()) for g in self.group.generators), count):
            if len(orbit) > 1:
                firsts[list(orbit)] = orbit[0]
        return firsts

    def _fixed(self, rows: np.ndarray) -> _Least:
        """Words of whose letters the group changes only the phases."""
        phases = np.ones(len(rows))
        for g in self.group.generators:
            phases *= abs(g.moved(self.lexicon, rows)[1] - 1) < _SAME_PHASE
        return _Least(rows, phases, np.ones(len(rows)))

    def _among(self, elements: list[Monomial], rows: np.ndarray) -> _Least:
        best, phases, ties = rows.copy(), np.ones(len(rows), complex), np.ones(len(rows))
        codes = self.lexicon.codes(rows)
        for g in elements[1:]:
            images, factors = g.moved(self.lexicon, rows)
            own = self.lexicon.codes(images)
            equal, less = np.flatnonzero(own == codes), np.flatnonzero(own < codes)
            ties[equal] += 1
            phases[equal] *= abs(phases[equal] - factors[equal]) < _SAME_PHASE
            best[less], codes[less], phases[less], ties[less] = (
                images[less],
                own[less],
                factors[less],
                1,
            )
        return _Least(best, phases, len(elements) / ties)

    def _through(self, first: int, rows: np.ndarray, letters: np.ndarray) -> _Least:
        """`letters` are those of each word in the orbit of `first`, padded with −1."""
        if first not in self._children:
            self._children[first] = _Node(self.group.stabiliser([first])), self.group.ways_to(first)
        child, ways = self._children[first]
        letters = np.sort(letters, axis=1)
        words, places = np.nonzero(np.diff(letters, axis=1, prepend=-1))
        letters = letters[words, places]
        images, factors = (
            np.empty((len(words), rows.shape[1]), np.int32),
            np.empty(len(words), complex),
        )
        order, sets = runs(letters)
        for own in (order[part] for part in sets):
            images[own], factors[own] = ways[letters[own[0]]].moved(self.lexicon, rows[words[own]])
        _, distinct, same = np.unique(self.lexicon.codes(images), True, True)
        below = child.least(images[distinct])
        codes, factors = self.lexicon.codes(below.rows)[same], factors * below.phases[same]
        starts = np.flatnonzero(np.diff(words, prepend=-1))
        winners = np.flatnonzero(codes == np.minimum.reduceat(codes, starts)[words])
        best = winners[np.diff(words[winners], prepend=-1) > 0]
        clashes = abs(factors[winners] - factors[best][words[winners]]) > _SAME_PHASE
        phases, least = factors[best], below.at(same[best])
        phases[words[winners[clashes]]] = 0
        sizes = least.sizes * len(ways) / np.bincount(words[winners])
        return replace(least, phases=phases, sizes=sizes)


def _letters(lexicon: Lexicon, rows: np.ndarray) -> np.ndarray:
    """Those of each word, padded with −1."""
    present = np.bincount(rows.ravel()) > 0
    words = [lexicon.words[number] for number in np.flatnonzero(present).tolist()]
    longest = max(1, *map(len, words))
    table = np.array([word + (-1,) * (longest - len(word)) for word in words], np.int32)
    return table[(np.cumsum(present) - 1)[rows]].reshape(len(rows), -1)
