"""The words M in the products of a generating sequence: counted, listed, or met by their orbits."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from symnpa.relaxation.action import Action
from symnpa.relaxation.estimate import require_listing_fits
from symnpa.relaxation.levels import Level
from symnpa.relaxation.moments.invariant import Moments, listed_moments, orbit_moments
from symnpa.relaxation.moments.monomials import MonomialGroup
from symnpa.relaxation.moments.orbits import Orbits
from symnpa.relaxation.precise.monomial import NotMonomial
from symnpa.relaxation.sequences.spans import GeneratingSequence
from symnpa.relaxation.words import WordList, WordSums, all_pairs, stacked
from symnpa.symmetry.letters import Floats

FEW_MOMENTS = 20_000
"""Up to this many are listed, which is quicker than to search for representatives."""
_BATCH = 1_000_000


@dataclass(frozen=True, eq=False)
class Products:
    sequence: GeneratingSequence
    level: Level | None
    """The one that the sequence is, if any."""
    action: Action

    @cached_property
    def words(self) -> WordList:
        """All of M, which only small problems and some extras need."""
        require_listing_fits(self.level, self._most)
        if self.level:
            return self.level.doubled.words(self.action.lexicon)
        words = WordList.with_identity(self.action.lexicon)
        for rows in self._batches(self.sequence.words.rows):
            words = words.extended(rows)
        return words

    @cached_property
    def count(self) -> int:
        """|M|."""
        if self.level:
            return self.level.doubled.size
        if self._orbits:
            with suppress(NotMonomial):
                return self._representatives[1]
        return len(self.words)

    def moments(
        self, needed: list[WordSums], is_real: bool, derivations: Sequence[list[Floats]]
    ) -> tuple[Moments, list[WordSums]]:
        """The invariant moments, and the sums that the blocks need in terms of their words."""
        if orbits := self._orbits:
            with suppress(NotMonomial):
                folded = list(map(orbits.folded, needed))
                rows = stacked([sums.rows for sums in folded])
                if derivations:  # The blocks do not need a word that only these make vanish.
                    every = self._representatives[0]
                    sums = WordSums(len(every), np.arange(len(every)), every, np.ones(len(every)))
                    rows = stacked([rows, orbits.folded(sums).rows])
                return orbit_moments(rows, orbits, is_real, derivations), folded
        return listed_moments(self.words, self.action, is_real, derivations), needed

    @cached_property
    def _orbits(self) -> Orbits | None:
        """Where there are many moments, Q is a list of words, and the group permutes words."""
        group, sequence = self.action.group, self.sequence
        if group.order == 1 or self._most <= FEW_MOMENTS or len(sequence) < len(sequence.words):
            return None
        monomials = MonomialGroup.of(self.action, group.permutations)
        return Orbits(monomials) if monomials and monomials.permutes_words() else None

    @cached_property
    def _representatives(self) -> tuple[np.ndarray, int]:
        """One word from each orbit of M, and |M|."""
        orbits = self._orbits
        assert orbits
        lefts, _ = orbits.representatives(self.sequence.words.rows)
        found = [orbits.representatives(rows)[0] for rows in self._batches(lefts)]
        return orbits.representatives(stacked(found))

    @property
    def _most(self) -> int:
        return self.level.doubled.size if self.level else len(self.sequence.words) ** 2

    def _batches(self, lefts: np.ndarray) -> Iterator[np.ndarray]:
        """The words of u* v, for u among these and v in Q."""
        rights = self.sequence.words.rows
        for own in np.array_split(lefts, min(len(lefts), 1 + len(lefts) * len(rights) // _BATCH)):
            yield self.action.lexicon.products(*all_pairs(own, rights)).rows
