"""Operators from a flat moment matrix (Navascués, Pironio and Acín, arXiv:0803.4290).

The moment matrix is the Gram matrix of the vectors w|ψ⟩, for the words w of the level. A letter a
sends w|ψ⟩ to a w|ψ⟩, which is known if a w is in the level too. The matrix is flat if, for each
letter, the vectors on which it is known span all the others. That asks less than a rank loop does,
and often holds at level 1+AB. Ranks are guessed from gaps, so what comes out is only a candidate.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from symnpa.algebra import Algebra, Polynomial, Word
from symnpa.numbers.algebraic import to_float
from symnpa.relaxation.reduction import Reduction

_GAP = 30
_MOST_RANKS = 3
_ROUNDING = 1e-15


@dataclass(frozen=True, eq=False)
class Model:
    """A vector, and a matrix for each letter, on one space. They obey the relations roughly."""

    state: np.ndarray
    letters: dict[int, np.ndarray]


@dataclass(frozen=True, eq=False)
class MomentMatrix:
    """⟨u† v⟩ for some words, the shortest first, in letters that are divided by their `sizes`."""

    algebra: Algebra
    sizes: dict[int, float]
    words: list[Word]
    entries: np.ndarray

    @classmethod
    def of(cls, reduction: Reduction, y: np.ndarray, letters: Sequence[int]) -> "MomentMatrix":
        """On the words in these letters that the generating sequence spans."""
        sequence, entries = reduction.stated.polynomials, reduction.moment_matrix(y)
        words, algebra = [word for p in sequence for word in p.terms], reduction.group.algebra
        if any(list(p.terms.values()) != [1] for p in sequence):
            words = list(dict.fromkeys(words))
            rows = np.array([[to_float(p.terms.get(w, 0)) for w in words] for p in sequence])
            inverse = np.linalg.pinv(rows)
            is_spanned = abs(np.diag(inverse @ rows) - 1) < 1e-9
            words, inverse = [words[k] for k in np.flatnonzero(is_spanned)], inverse[is_spanned]
            entries = inverse.conj() @ entries @ inverse.T
        converted = {k: reduction.convert(Polynomial.word(algebra, k)) for k in letters}
        sizes = {k: reduction.letters.size(terms) or 1.0 for k, terms in converted.items()}
        units = np.array([math.prod(sizes.get(k, 1) for k in word) for word in words])
        places = [k for k, word in enumerate(words) if sizes.keys() >= set(word)]
        whole = cls(algebra, sizes, words, entries / np.outer(units, units))
        return whole._corner(sorted(places, key=lambda k: len(words[k])))

    def up_to(self, degree: int) -> "MomentMatrix":
        return self._corner([k for k, word in enumerate(self.words) if len(word) <= degree])

    def _corner(self, places: list[int]) -> "MomentMatrix":
        words, entries = [self.words[k] for k in places], self.entries[np.ix_(places, places)]
        return replace(self, words=words, entries=entries)

    def models(self) -> Iterator[Model]:
        """One for each likely rank at which the matrix is flat, the likeliest first."""
        if () not in self.words or not np.isfinite(self.entries).all():
            return
        values, vectors = np.linalg.eigh(self.entries)
        values = np.append(values[::-1], 0).clip(max(_ROUNDING * values[-1], -values[0]))
        gaps = values[:-1] / values[1:]
        for rank in 1 + np.argsort(-gaps)[: min(_MOST_RANKS, (gaps > _GAP).sum())]:
            columns = (vectors[:, ::-1][:, :rank] * np.sqrt(values[:rank])).conj().T
            letters = {}
            for letter in self.sizes:
                sources, images = self._known(letter, columns)
                solution, _, _, lengths = np.linalg.lstsq(sources, images, rcond=None)
                if len(lengths) < rank or lengths[-1] ** 2 < 3 * values[rank]:
                    break
                letters[letter] = solution.T
            else:
                yield Model(columns[:, 0], letters)

    def _known(self, letter: int, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As rows: the vectors on which a letter is known, and their images."""
        vectors = {w: v * self._unit(w) for w, v in zip(self.words, columns.T, strict=True)}
        places, images = [], np.zeros_like(columns.T, dtype=complex)
        for k, word in enumerate(self.words):
            terms = self.algebra.normal_form((letter, *word))
            if terms.keys() <= vectors.keys():
                places.append(k)
                image = sum(to_float(c) * vectors[w] for w, c in terms.items())
                images[k] = image / self._unit((letter, *word))
        return columns.T[places], images[places]

    def _unit(self, word: Word) -> float:
        return math.prod(self.sizes[k] for k in word)
