"""How a group, the adjoint and complex conjugation act on lists of words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from symnpa.algebra.ring import Word
from symnpa.groups.permutations import Permutation
from symnpa.numbers.sparse import Sparse
from symnpa.relaxation.words import WordList
from symnpa.symmetry.group import SymmetryGroup
from symnpa.symmetry.letters import Floats, Frame


@dataclass(frozen=True, eq=False)
class Action:
    """Each matrix here has a row for each word, which holds the coefficients of its image."""

    group: SymmetryGroup
    frame: Frame

    def element(self, g: Permutation, words: WordList) -> Sparse:
        return self._substitution(self.frame.action(self.group, g), words)

    def conjugation(self, words: WordList, which: np.ndarray | None = None) -> Sparse:
        return self._substitution(self.frame.conjugation, words, which)

    def adjoint(self, words: WordList, which: np.ndarray | None = None) -> Sparse:
        ring = self.frame.ring
        return words.mapped(lambda word: ring.normal_form(ring.adjoint_word(word)), True, which)

    def _substitution(
        self, images: Sequence[Floats], words: WordList, which: np.ndarray | None = None
    ) -> Sparse:
        ring = self.frame.ring
        known: dict[Word, Floats] = {(): {(): 1.0}}

        def image(word: Word) -> Floats:
            if word not in known:
                start, last = image(word[:-1]).items(), images[word[-1]].items()
                known[word] = ring.reduce((u + v, a * b) for u, a in start for v, b in last)
            return known[word]

        return words.mapped(image, factor_permutation(ring.factors, images) is not None, which)


def factor_permutation(factors: Sequence[int], images: Sequence[Floats]) -> list[int] | None:
    """The factor to which a map on letters sends each factor; None if it mixes them."""
    moves = {(factors[k], factors[w[0]]) for k, terms in enumerate(images) for w in terms if w}
    if not len(moves) == len(dict(moves)) == len({target for _, target in moves}):
        return None
    return [dict(moves).get(factor, factor) for factor in range(max(factors, default=0) + 1)]
