"""Levels of the hierarchy: which words are in a generating sequence, and how many."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache

import numpy as np

from symnpa.algebra import Algebra, Word
from symnpa.algebra.polynomial import LARGEST_DEGREE
from symnpa.algebra.trusted.joining import untrusted_part
from symnpa.errors import InputError, TooLargeError
from symnpa.relaxation.words import Lexicon, WordList, packed, stacked

Patterns = frozenset[frozenset[tuple[frozenset[int], int]]]
"""Each lists parties by their factors, with the most letters that a word may take from each."""


@dataclass(frozen=True, order=True)
class Shape:
    """The words with up to `pattern[f]` letters of each factor f, and `spare` more in all."""

    pattern: tuple[int, ...]
    spare: int

    def __add__(self, other: Shape) -> Shape:
        pattern = tuple(a + b for a, b in zip(self.pattern, other.pattern, strict=True))
        return Shape(pattern, self.spare + other.spare)

    def holds(self, lengths: Sequence[int], spare: int = 0) -> bool:
        """Whether it has all words of these lengths by factor, with `spare` more letters."""
        excess = sum(max(0, n - allowed) for n, allowed in zip(lengths, self.pattern, strict=True))
        return excess + spare <= self.spare


@dataclass(frozen=True)
class Level:
    """A union of shapes.

    A pattern such as AAB includes its parts AA, AB, A and B: with the last outcomes' projectors
    written out, its words span those anyway. The letters of trusted systems are not counted: every
    shape has one of each, which is as many as a normal word can hold.
    """

    text: str
    shapes: frozenset[Shape]
    algebra: Algebra = field(compare=False)

    @classmethod
    def read(cls, level: str | int, algebra: Algebra) -> Level:
        parts = level_parts(level, algebra)
        shapes = (_with_trusted(_shape(part, algebra, level), algebra) for part in parts)
        return cls("+".join(parts), _maximal(shapes), algebra)

    @property
    def degree(self) -> int:
        return max(sum(shape.pattern) + shape.spare for shape in self.shapes)

    @cached_property
    def doubled(self) -> Level:
        """The level of the products u* v: the moments."""
        pairs = itertools.combinations_with_replacement(self.shapes, 2)
        return replace(self, shapes=_maximal(a + b for a, b in pairs))

    def around(self, words: Iterable[Word]) -> frozenset[Shape]:
        """The largest shapes of u and v such that the moments hold u* w v for all these words."""
        most = np.max([_lengths(word, self.algebra) for word in words], axis=0)
        shapes = []
        for shape in self.shapes:
            left = np.array(shape.pattern) - (most + 1) // 2
            left[self.algebra.trusted_factors] = 1
            shapes.append(
                Shape(tuple(left.clip(0).tolist()), shape.spare + int(left.clip(max=0).sum()))
            )
        return frozenset(shape for shape in shapes if shape.spare >= 0)

    def holds(self, word: Word) -> bool:
        lengths = _lengths(word, self.algebra)
        return any(shape.holds(lengths) for shape in self.shapes)

    def permuted(self, factors: Sequence[int]) -> Level:
        """The level after each factor f has moved to factors[f]."""
        sources = np.argsort(factors)
        shapes = (Shape(tuple(s.pattern[f] for f in sources), s.spare) for s in self.shapes)
        return replace(self, shapes=frozenset(shapes))

    @cached_property
    def size(self) -> int:
        """The number of words, without listing them."""
        return self.sizes.total()

    @cached_property
    def sizes(self) -> Counter[int]:
        """The number of words of each length."""
        algebra, shapes = self.algebra, sorted(self.shapes)
        # The words so far, by their length and the spare letters that they leave to each shape.
        states = Counter({(0, tuple(shape.spare for shape in shapes)): 1})
        for factor, letters in enumerate(algebra.factor_letters):
            grown: Counter[tuple[int, tuple[int, ...]]] = Counter()
            longest = max(shape.pattern[factor] + shape.spare for shape in shapes)
            for length, count in enumerate(_counts(algebra, letters, longest)):
                costs = [max(0, length - shape.pattern[factor]) for shape in shapes]
                for (total, spares), before in states.items() if count else ():
                    left = tuple(max(-1, a - b) for a, b in zip(spares, costs, strict=True))
                    if max(left) >= 0:
                        grown[total + length, left] += before * count
            states = grown
        sizes: Counter[int] = Counter()
        for (total, _), count in states.items():
            sizes[total] += count
        return sizes

    def words(self, lexicon: Lexicon) -> WordList:
        shapes = sorted(self.shapes)
        return WordList(lexicon, stacked([_rows(shape, lexicon) for shape in shapes]))


def smallest_level(algebra: Algebra, words: Iterable[Word], is_local: bool) -> Level:
    """The first level whose moments hold these words; with `is_local`, one that includes local."""
    longest = {tuple(sorted(algebra.factors[k] for k in word)): word for word in words}.values()
    for degree in itertools.count(1):
        text = str(degree)
        if is_local and algebra.systems and degree < algebra.trusted_factors.start:
            text = "local" if degree == 1 else f"{degree}+local"
        elif is_local and degree < len(algebra.parties):
            text = "local" if degree == 1 else f"{degree}+{''.join(algebra.parties)}"
        level = Level.read(text, algebra)
        if all(level.doubled.holds(word) for word in longest):
            break
    return level


def _with_trusted(shape: Shape, algebra: Algebra) -> Shape:
    untrusted = shape.pattern[: algebra.trusted_factors.start]
    return Shape(untrusted + (1,) * len(algebra.systems), shape.spare)


def _lengths(word: Word, algebra: Algebra) -> list[int]:
    counts = Counter(algebra.factors[letter] for letter in word)
    return [counts[factor] for factor in range(len(algebra.factor_letters))]


def level_parts(level: str | int, algebra: Algebra) -> list[str]:
    """The terms of a sum such as 2+AB, in their usual spelling."""
    names = parties(algebra)

    def spelled(part: str) -> str:
        if re.fullmatch("local|near:.*", part.lower()):
            return part.lower()
        return "".join(a if a in names or a.swapcase() not in names else a.swapcase() for a in part)

    return list(map(spelled, re.sub(r"\s", "", str(level)).split("+")))


@lru_cache(maxsize=16)
def parties(algebra: Algebra) -> dict[str, list[int]]:
    """The factors of each party. Unless they are named, a party is all operators with one initial,
    provided that those commute with all others.
    """
    if algebra.parties:
        return {name: [factor] for factor, name in enumerate(algebra.parties)}
    untrusted = algebra.factor_letters[: algebra.trusted_factors.start]
    initials = [{algebra.names[k][0] for k in letters} for letters in untrusted]
    mixed = {name for own in initials if len(own) > 1 for name in own}
    names = dict.fromkeys(name for own in initials for name in own - mixed)
    return {name: [f for f, own in enumerate(initials) if name in own] for name in names}


def _shape(part: str, algebra: Algebra, level: str | int) -> Shape:
    factors, names = len(algebra.factor_letters), parties(algebra)
    if part == "local":
        return Shape((1,) * factors, 0)
    if re.fullmatch("[0-9]+", part):
        if len(part) > 9 or 2 * int(part) > LARGEST_DEGREE:
            raise TooLargeError(f"the highest level is {LARGEST_DEGREE // 2}")
        return Shape((0,) * factors, int(part))
    if part and all(len(names.get(name, ())) == 1 for name in part):
        counts = Counter(names[name][0] for name in part)
        return Shape(tuple(counts[factor] for factor in range(factors)), 0)
    choices = "1, 2, ..., local" + ", near:K" * (not algebra.parties)
    if names:
        example = "".join(names)[:2]
        choices += f", or a sum like 1+{example} in the parties {' '.join(names)}"
    initials = {name[0].upper() for name in algebra.names} - set(map(str.upper, names))
    if algebra.systems:
        choices += ". A level counts only the untrusted operators"
    elif stray := sorted(initials & set(part.upper())) * part.isalpha():
        choices += f". {stray[0]} is no party: its operators do not commute with all the others"
    raise InputError(f"cannot read the level '{level}': write {choices}")


def _maximal(shapes: Iterable[Shape]) -> frozenset[Shape]:
    kept: list[Shape] = []
    for shape in sorted(
        set(shapes), key=lambda s: (sum(s.pattern) + s.spare, s.spare), reverse=True
    ):
        if not any(other.holds(shape.pattern, shape.spare) for other in kept):
            kept.append(shape)
    return frozenset(kept)


@lru_cache(maxsize=64)
def _automaton(algebra: Algebra, letters: tuple[int, ...]) -> Callable[[Word], list[Word]]:
    """From the end of a normal word, the ends of its extensions; an end is a start of some rule."""
    starts = {left[:k] for left in algebra.rules for k in range(len(left))} | {()}

    def end_of(word: Word) -> Word:
        return word if word in starts else end_of(word[1:])

    return cache(lambda end: list(map(end_of, algebra.extensions([end], letters))))


def _counts(algebra: Algebra, letters: tuple[int, ...], longest: int) -> list[int]:
    """The number of normal words of each length."""
    if hasattr(algebra, "word_counts"):  # Its rules alone do not tell the normal words.
        return algebra.word_counts(letters, longest)
    following = _automaton(algebra, letters)
    ends: Counter[Word] = Counter({(): 1})
    counts = [1]
    for _ in range(longest):
        grown: Counter[Word] = Counter()
        for end, count in ends.items():
            for longer in following(end):
                grown[longer] += count
        ends = grown
        counts.append(ends.total())
    return counts


def _rows(shape: Shape, lexicon: Lexicon) -> np.ndarray:
    ring = lexicon.ring
    rows, spent = np.zeros((1, 0), dtype=np.int32), np.zeros(1, dtype=int)
    for letters, allowed in zip(ring.factor_letters, shape.pattern, strict=True):
        local: list[Word] = [()]
        grown_rows, grown_spent = [], []
        for length in range(allowed + shape.spare + 1):
            local = list(ring.extensions(local, letters)) if length else local
            numbers = np.array([lexicon.number(word) for word in local], dtype=np.int32)
            cost = spent + max(0, length - allowed)
            fits = cost <= shape.spare
            before = np.repeat(rows[fits], len(numbers), axis=0)
            grown_rows.append(np.column_stack([before, np.tile(numbers, fits.sum())]))
            grown_spent.append(np.repeat(cost[fits], len(numbers)))
        rows, spent = np.concatenate(grown_rows), np.concatenate(grown_spent)
    return packed(rows[np.lexsort((*rows.T[::-1], *(rows.T[::-1] == 0)))])


def localising_level(
    level: Level, degree: int, sizes: Counter[int], words: Collection[Word]
) -> Level:
    """The words u and v such that the moments hold u* w v for all these words.

    The sequence holds `level` and has this `degree`, and `sizes` counts its moments by length.
    """
    algebra, untrusted = level.algebra, untrusted_part(level.algebra)
    k, longest = 0, max(sum(a < len(untrusted.names) for a in word) for word in words)
    for system in algebra.systems:  # The moments hold each of their words with every trusted one.
        sizes, degree = sizes.copy(), degree - 1
        for n in range(max(sizes)):
            sizes[n + 1] -= len(system.basis) * sizes[n]
    while (length := 2 * (k + 1) + longest) <= 2 * degree:
        if Level.read(length, untrusted).size > sum(sizes[n] for n in range(length + 1)):
            break
        k += 1
    whole = Level.read(k, algebra)
    return replace(whole, shapes=whole.shapes | {s for s in level.around(words) if any(s.pattern)})
