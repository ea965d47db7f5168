"""How a group, the adjoint and complex conjugation act on lists of words."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from symnpa.algebra import Word
from symnpa.errors import InputError
from symnpa.groups.permutations import Permutation
from symnpa.numbers.sparse import Sparse
from symnpa.relaxation.levels import Level, Patterns
from symnpa.relaxation.words import Lexicon, WordList, WordSums
from symnpa.symmetry.group import SymmetryGroup
from symnpa.symmetry.letters import Floats, WorkingLetters


@dataclass(frozen=True, eq=False)
class Action:
    """Each matrix here has a row for each word, which holds the coefficients of its image."""

    group: SymmetryGroup
    letters: WorkingLetters
    lexicon: Lexicon
    _images: dict[Permutation, list[Floats]] = field(default_factory=dict)

    def images(self, g: Permutation) -> list[Floats]:
        """Of the working letters."""
        if g not in self._images:
            self._images[g] = self.letters.action(self.group, g)
        return self._images[g]

    def element(self, g: Permutation, words: WordList) -> Sparse:
        return words.matrix(self.substituted(self.images(g), words.rows))

    def on_coefficients(self, words: WordList, g: Permutation) -> Sparse:
        """The transpose, which multiplies a column of coefficients."""
        return self.element(g, words).T

    def conjugation(self, words: WordList) -> Sparse:
        return words.matrix(self.conjugated(words.rows))

    def conjugated(self, rows: np.ndarray) -> WordSums:
        return self.substituted(self.letters.conjugation, rows)

    def adjoints(self, rows: np.ndarray) -> WordSums:
        ring = self.letters.ring
        return self.lexicon.mapped(rows, lambda w: ring.normal_form(ring.adjoint_word(w)), True)

    def substituted(self, images: Sequence[Floats], rows: np.ndarray) -> WordSums:
        """The words with each letter replaced by its image."""
        ring = self.letters.ring
        known: dict[Word, Floats] = {(): {(): 1.0}}

        def image(word: Word) -> Floats:
            if word not in known:
                start, last = image(word[:-1]).items(), images[word[-1]].items()
                known[word] = ring.reduce((u + v, a * b) for u, a in start for v, b in last)
            return known[word]

        return self.lexicon.mapped(
            rows, image, factor_permutation(ring.factors, images) is not None
        )

    def derived(self, images: Sequence[Floats], rows: np.ndarray) -> WordSums:
        """The words under the derivation with these images of the letters, by Leibniz's rule."""
        ring = self.letters.ring

        def image(word: Word) -> Floats:
            changes = (
                (k, term) for k, letter in enumerate(word) for term in images[letter].items()
            )
            return ring.reduce((word[:k] + v + word[k + 1 :], c) for k, (v, c) in changes)

        moves = ((k, word[0]) for k, terms in enumerate(images) for word in terms if word)
        by_factor = all(ring.factors[k] == ring.factors[j] for k, j in moves)
        return self.lexicon.derived(rows, image, by_factor)


def factor_permutation(factors: Sequence[int], images: Sequence[Floats]) -> list[int] | None:
    """The factor to which a map on letters sends each factor; None if it mixes them."""
    moves = {(factors[k], factors[w[0]]) for k, terms in enumerate(images) for w in terms if w}
    if not len(moves) == len(dict(moves)) == len({target for _, target in moves}):
        return None
    return [dict(moves).get(factor, factor) for factor in range(max(factors, default=0) + 1)]


def subgroup_keeping(group: SymmetryGroup, level: Level, patterns: Patterns) -> SymmetryGroup:
    """The subgroup under which the level and the patterns are closed."""
    if not (patterns or any(any(shape.pattern) for shape in level.shapes)):
        return group

    def act(g: Permutation, point: tuple[Level, Patterns]) -> tuple[Level, Patterns]:
        factors = factor_permutation(group.algebra.factors, [p.terms for p in group.images(g)])
        if factors is None:
            raise InputError(
                "a symmetry mixes commuting operators, so it does not keep a pattern of parties: "
                "use a level 1, 2, ..."
            )
        moved = (
            frozenset((frozenset(factors[f] for f in party), most) for party, most in pattern)
            for pattern in point[1]
        )
        return point[0].permuted(factors), frozenset(moved)

    return group.stabiliser((level, patterns), act)
