"""Long lists of words as integer arrays, and linear maps on them.

A word is a set of local words, at most one from each commuting factor. It is held as a row of their
numbers, padded with zeros, so a word on a few sites of a long chain is short. Rewriting happens
once for each distinct local word, in Python; numpy forms the combinations. A word's code is the sum
of random 64-bit codes of its local words, so it does not depend on their order in the row.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from symnpa.algebra import Algebra, Word
from symnpa.errors import NoResultError
from symnpa.limits import require_memory
from symnpa.numbers.sparse import Sparse, tidy
from symnpa.symmetry.letters import Floats

# For each source row, which of the listed polynomials of one factor it takes.
Column = tuple[np.ndarray, Sequence[Floats]]

_FEW_FACTORS = 4


class OutsideList(Exception):
    """A word is missing from the list in which it was looked up."""


class Lexicon:
    """Numbers and codes for the local words met so far."""

    def __init__(self, ring: Algebra) -> None:
        self.ring = ring
        self.words: list[Word] = [()]
        self._numbers: dict[Word, int] = {(): 0}
        self._random = random.Random(0)
        self._facts = np.array([[0], [0], [-1]], dtype=np.int64)

    def number(self, local: Word) -> int:
        if local not in self._numbers:
            self._numbers[local] = len(self.words)
            self.words.append(local)
        return self._numbers[local]

    def rows(self, words: Iterable[Word]) -> np.ndarray:
        factor = self.ring.factors.__getitem__
        parts = [[self.number(tuple(a)) for _, a in itertools.groupby(w, factor)] for w in words]
        width = max([1, *map(len, parts)])
        padded = [row + [0] * (width - len(row)) for row in parts]
        return np.array(padded, dtype=np.int32).reshape(-1, width)

    def spell(self, rows: np.ndarray) -> list[Word]:
        ordered = np.take_along_axis(rows, self.factors(rows).argsort(axis=1), axis=1)
        return [sum((self.words[number] for number in row), ()) for row in ordered.tolist()]

    def codes(self, rows: np.ndarray) -> np.ndarray:
        codes = self._known()[0].view(np.uint64)
        return sum((codes[column] for column in rows.T), np.zeros(len(rows), np.uint64))

    def lengths(self, rows: np.ndarray) -> np.ndarray:
        return self._known()[1][rows].sum(axis=1)

    def factors(self, rows: np.ndarray) -> np.ndarray:
        """That of each local word, and −1 for the padding."""
        return self._known()[2].astype(np.int32)[rows]

    def distinct(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The distinct codes in order, a first row with each, and the place of each row's code."""
        codes, first, same = np.unique(self.codes(rows), return_index=True, return_inverse=True)
        if len(codes) < len(rows):
            # A second checksum, on the numbers themselves, tells words apart that share a code.
            check = sum((column.astype(np.int64) ** 2 + 3 * column for column in rows.T), 0 * same)
            if (check != check[first[same]]).any():
                raise NoResultError("two words have the same 64-bit code; reorder the operators")
        return codes, first, same

    def sums(self, polynomials: Sequence[Floats]) -> WordSums:
        sources = np.repeat(np.arange(len(polynomials)), list(map(len, polynomials)))
        rows = self.rows(word for terms in polynomials for word in terms)
        values = np.array([c for terms in polynomials for c in terms.values()]) * 1.0
        return WordSums(len(polynomials), sources, rows, values)

    def mapped(
        self, rows: np.ndarray, image: Callable[[Word], Floats], by_factor: bool
    ) -> WordSums:
        """The image of each word. `by_factor` says that different factors go to different ones."""
        if not by_factor:
            return self.sums(list(map(image, self.spell(rows))))
        return self._expanded([self._column(keys, image) for keys in rows.T])

    def derived(
        self, rows: np.ndarray, image: Callable[[Word], Floats], by_factor: bool
    ) -> WordSums:
        """The same for a derivation. `by_factor` says that it keeps each factor."""
        if not by_factor:
            return self.mapped(rows, image, False)
        parts = []
        for place, keys in enumerate(rows.T):
            changed = self._expanded([self._column(keys, image)])
            whole = rows[changed.sources]
            whole[:, place] = changed.rows[:, 0]
            parts.append(replace(changed, rows=whole))
        return WordSums.total(parts)

    def products(self, left: np.ndarray, right: np.ndarray) -> WordSums:
        """u* v, for each word u of `left` and the word v in the same row of `right`."""
        ring, local, own, other = self.ring, self.words, self.factors(left), self.factors(right)
        lone, columns = right.copy(), []
        for us, factor in zip(left.T, own.T, strict=True):
            meets = other == factor[:, None]
            lone[meets] = 0
            size = len(local)
            pairs, keys = np.unique(
                us.astype(np.int64) * size + (right * meets).sum(axis=1), return_inverse=True
            )
            words = (ring.adjoint_word(local[k // size]) + local[k % size] for k in pairs.tolist())
            columns.append((keys, list(map(ring.normal_form, words))))
        found = self._expanded(columns)
        return replace(found, rows=packed(np.hstack([found.rows, lone[found.sources]])))

    def _column(self, keys: np.ndarray, image: Callable[[Word], Floats]) -> Column:
        present = np.bincount(keys, minlength=1) > 0
        images = [image(self.words[k]) for k in np.flatnonzero(present).tolist()]
        return (np.cumsum(present) - 1)[keys], images

    def _expanded(self, columns: Sequence[Column]) -> WordSums:
        """Multiply out, for each source row, its polynomial from every column."""
        count = len(columns[0][0])
        sources, parts, values = np.arange(count), list[np.ndarray](), np.ones(count)
        for keys, table in columns:
            sizes = np.array([len(terms) for terms in table], dtype=int)
            numbers = np.array([self.number(w) for terms in table for w in terms], np.int32)
            local_values = np.array([c for terms in table for c in terms.values()])
            picks = keys[sources]
            if (sizes != 1).any():
                counts, ends = sizes[picks], np.cumsum(sizes)[picks]
                require_memory(80 * counts.sum(), "expanding the moments")
                copies = np.repeat(np.arange(len(sources)), counts)
                sources, values = sources[copies], values[copies]
                parts = [part[copies] for part in parts]
                picks = np.arange(len(sources)) + np.repeat(ends - np.cumsum(counts), counts)
            parts.append(numbers[picks])
            values = values * local_values[picks]
        return WordSums(count, sources, np.column_stack(parts), values)

    def _known(self) -> np.ndarray:
        """The code, length and factor of each local word."""
        if new := self.words[self._facts.shape[1] :]:
            draw, factors = self._random.getrandbits, self.ring.factors
            facts = [(draw(64) - 2**63, len(word), factors[word[0]]) for word in new]
            self._facts = np.ascontiguousarray(np.hstack([self._facts, np.array(facts).T]))
        return self._facts


@dataclass(frozen=True, eq=False)
class WordSums:
    """`count` polynomials. Term k is values[k] times the word rows[k], and is in sources[k]."""

    count: int
    sources: np.ndarray
    rows: np.ndarray
    values: np.ndarray

    @classmethod
    def total(cls, parts: Sequence[WordSums]) -> WordSums:
        """The sums of the polynomials that have the same number."""
        return cls(
            parts[0].count,
            np.concatenate([part.sources for part in parts]),
            stacked([part.rows for part in parts]),
            np.concatenate([part.values for part in parts]),
        )

    def times(self, factor: complex) -> WordSums:
        return replace(self, values=self.values * factor)

    def then(self, images: WordSums) -> WordSums:
        """With the word of each term replaced by the polynomial of that number."""
        terms = images.sources
        return WordSums(
            self.count, self.sources[terms], images.rows, self.values[terms] * images.values
        )


class WordList:
    """Distinct normal words, shortest first."""

    def __init__(self, lexicon: Lexicon, rows: np.ndarray) -> None:
        self.lexicon = lexicon
        codes, first, _ = lexicon.distinct(rows)
        lengths = lexicon.lengths(rows[first])
        order = np.lexsort((first, lengths))
        self.rows, self.lengths = rows[first[order]], lengths[order]
        if rows.shape[1] > _FEW_FACTORS:
            self.rows = packed(self.rows)
        self._sorted_codes, self._places = codes, np.argsort(order)

    @classmethod
    def of(cls, lexicon: Lexicon, words: Iterable[Word]) -> WordList:
        return cls(lexicon, lexicon.rows(words))

    @classmethod
    def with_identity(cls, lexicon: Lexicon, *parts: np.ndarray) -> WordList:
        """The identity and the words in these rows, of which there may be none."""
        return cls(lexicon, stacked([lexicon.rows([()]), *parts]))

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def words(self) -> list[Word]:
        return self.lexicon.spell(self.rows)

    def places(self, rows: np.ndarray) -> np.ndarray:
        """The place of each word in the list, or −1."""
        codes = self.lexicon.codes(rows)
        found = np.searchsorted(self._sorted_codes, codes).clip(max=len(self) - 1)
        return np.where(self._sorted_codes[found] == codes, self._places[found], -1)

    def extended(self, rows: np.ndarray) -> WordList:
        return WordList(self.lexicon, stacked([self.rows, rows]))

    def matrix(self, sums: WordSums, noise: float = 1e-12) -> Sparse:
        """One row of coefficients for each polynomial."""
        places = self.places(sums.rows)
        if (places < 0).any():
            raise OutsideList
        shape = sums.count, len(self)
        return tidy(sp.coo_array((sums.values, (sums.sources, places)), shape), noise)

    def vectors(self, polynomials: Sequence[Floats]) -> Sparse:
        return self.matrix(self.lexicon.sums(polynomials), 0)


def packed(rows: np.ndarray) -> np.ndarray:
    """The same words with as little padding as can be."""
    rows = np.sort(rows, axis=1)
    return np.ascontiguousarray(rows[:, -max(1, rows.any(axis=0).sum()) :])


def stacked(parts: Sequence[np.ndarray]) -> np.ndarray:
    """Rows of any widths as one array."""
    whole = np.zeros((sum(map(len, parts)), max(part.shape[1] for part in parts)), np.int32)
    for end, part in zip(itertools.accumulate(map(len, parts)), parts, strict=True):
        whole[end - len(part) : end, : part.shape[1]] = part
    return whole


def all_pairs(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row of `left` beside each row of `right`."""
    return np.repeat(left, len(right), axis=0), np.tile(right, (len(left), 1))


WordMap = Callable[[np.ndarray], WordSums]


def closure(words: WordList, maps: Sequence[WordMap]) -> tuple[WordList, list[Sparse]]:
    """The least list that holds these words and that the maps keep, and their matrices on it."""
    rounds, new = [], words.rows
    while len(new):
        images = [f(new) for f in maps]
        rounds.append((new, images))
        missing = [sums.rows[words.places(sums.rows) < 0] for sums in images]
        longer = words.extended(stacked([new[:0], *missing]))
        new, words = longer.rows[words.places(longer.rows) < 0], longer
    order = np.argsort(np.concatenate([words.places(rows) for rows, _ in rounds]))
    parts = zip(*(images for _, images in rounds), strict=True)
    return words, [sp.vstack(list(map(words.matrix, own)), format="csr")[order] for own in parts]
