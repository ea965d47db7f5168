"""Long lists of words as integer arrays, and linear maps on them.

A word is one local word from each commuting factor. Rewriting happens once for each distinct local
word, in Python; the combinations are formed by numpy. A word's code is the sum of random 64-bit
codes of its local words, so codes add up in whatever order the factors come.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from symnpa.algebra import Algebra, Word
from symnpa.errors import NoResultError
from symnpa.limits import require_memory
from symnpa.numbers.sparse import Sparse, tidy
from symnpa.symmetry.letters import Floats

# For each source row, which of the listed polynomials it takes as a factor.
Column = tuple[np.ndarray, Sequence[Floats]]


class OutsideList(Exception):
    """A word is missing from the list in which it was looked up."""


class Lexicon:
    """Numbers and codes for the local words met so far."""

    def __init__(self, ring: Algebra) -> None:
        self.ring = ring
        self.words: list[Word] = [()]
        self.codes = [0]
        self._numbers: dict[Word, int] = {(): 0}
        self._random = random.Random(0)

    def number(self, local: Word) -> int:
        if local not in self._numbers:
            self._numbers[local] = len(self.words)
            self.words.append(local)
            self.codes.append(self._random.getrandbits(64))
        return self._numbers[local]

    def row(self, word: Word) -> list[int]:
        """The number of the word's part in each factor."""
        row = [0] * len(self.ring.factor_letters)
        for factor, letters in itertools.groupby(word, self.ring.factors.__getitem__):
            row[factor] = self.number(tuple(letters))
        return row

    def code(self, word: Word) -> int:
        if word in self._numbers:
            return self.codes[self._numbers[word]]
        return sum(self.codes[number] for number in self.row(word)) % 2**64


class WordList:
    """Distinct normal words, shortest first."""

    def __init__(self, lexicon: Lexicon, rows: np.ndarray) -> None:
        self.lexicon = lexicon
        code_of = np.array(lexicon.codes, dtype=np.uint64)
        length_of = np.array(list(map(len, lexicon.words)), dtype=np.int16)
        codes, first, same = np.unique(
            sum(code_of[column] for column in rows.T), return_index=True, return_inverse=True
        )
        if len(codes) < len(rows) and (rows != rows[first[same]]).any():
            raise NoResultError("two words have the same 64-bit code; reorder the operators")
        lengths = length_of[rows[first]].sum(axis=1, dtype=int)
        order = np.lexsort((first, lengths))
        self.rows, self.lengths = rows[first[order]], lengths[order]
        self._sorted_codes, self._places = codes, np.argsort(order)

    @classmethod
    def of(cls, lexicon: Lexicon, words: Iterable[Word]) -> WordList:
        return cls(lexicon, np.array([lexicon.row(word) for word in words], dtype=np.int32))

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def words(self) -> list[Word]:
        return self._spell(self.rows)

    def vectors(self, polynomials: Sequence[Floats]) -> Sparse:
        """One row of coefficients for each polynomial."""
        return self._expand([(np.arange(len(polynomials)), polynomials)], noise=0)

    def mapped(
        self, image: Callable[[Word], Floats], by_factor: bool, which: np.ndarray | None = None
    ) -> Sparse:
        """The image of each word, or of those in `which`, as a row of coefficients.

        `by_factor` says that the map sends different factors to different factors.
        """
        rows = self.rows if which is None else self.rows[which]
        if not by_factor:
            return tidy(self.vectors(list(map(image, self._spell(rows)))))
        local = self.lexicon.words
        return self._expand([_column(keys, lambda k: image(local[k])) for keys in rows.T])

    def products(self, left: np.ndarray, right: np.ndarray, middle: Word = ()) -> Sparse:
        """The coefficients of u* · middle · v, for each row u of `left` and then v of `right`."""
        ring, local = self.lexicon.ring, self.lexicon.words
        columns = []
        for factor, inner in enumerate(self.lexicon.row(middle)):
            us, u_keys = np.unique(left[:, factor], return_inverse=True)
            vs, v_keys = np.unique(right[:, factor], return_inverse=True)
            starts = [ring.adjoint_word(local[u]) + local[inner] for u in us]
            table = [ring.normal_form(start + local[v]) for start in starts for v in vs]
            columns.append(((u_keys[:, None] * len(vs) + v_keys).ravel(), table))
        return self._expand(columns)

    def _spell(self, rows: np.ndarray) -> list[Word]:
        local = self.lexicon.words
        return [sum((local[number] for number in row), ()) for row in rows.tolist()]

    def _expand(self, columns: Sequence[Column], noise: float = 1e-12) -> Sparse:
        """Multiply out, for each source row, its polynomial from every column."""
        count = len(columns[0][0])
        sources, codes, values = np.arange(count), np.zeros(count, np.uint64), np.ones(count)
        for keys, table in columns:
            sizes = np.array([len(terms) for terms in table], dtype=int)
            local_codes = np.array([self.lexicon.code(w) for t in table for w in t], np.uint64)
            local_values = np.array([c for terms in table for c in terms.values()])
            picks = keys[sources]
            if (sizes != 1).any():
                counts, ends = sizes[picks], np.cumsum(sizes)[picks]
                require_memory(80 * counts.sum(), "expanding the moments")
                copies = np.repeat(np.arange(len(sources)), counts)
                sources, codes, values = sources[copies], codes[copies], values[copies]
                picks = np.arange(len(sources)) + np.repeat(ends - np.cumsum(counts), counts)
            codes, values = codes + local_codes[picks], values * local_values[picks]
        found = np.searchsorted(self._sorted_codes, codes).clip(max=len(self) - 1)
        if (self._sorted_codes[found] != codes).any():
            raise OutsideList
        return tidy(
            sp.coo_array((values, (sources, self._places[found])), (count, len(self))), noise
        )


def _column(keys: np.ndarray, polynomial: Callable[[int], Floats]) -> Column:
    present = np.bincount(keys) > 0
    return (np.cumsum(present) - 1)[keys], [polynomial(k) for k in np.flatnonzero(present).tolist()]
