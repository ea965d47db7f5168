"""The algebra of an inflation, in which only some copies of a party commute.

From three copies on, no finite list of rules says that. But it is a graph product, whose normal
words are known: nothing cancels, and the letters are in the least order that commuting them can
reach (Anisimov and Knuth, 1979). A word stays so if each new letter is put in the right place.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from flint import fmpq_poly

from symnpa.algebra import Algebra, Terms, Word
from symnpa.numbers.flint_values import as_fmpq


@dataclass(frozen=True, eq=False, repr=False)
class InflatedAlgebra(Algebra):
    """Each factor is a party. Every rule shortens two letters of one measurement."""

    copies: tuple[tuple[int, ...], ...] = field(default=(), kw_only=True)
    """For each letter, which copy it takes of each source that reaches its party."""

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other) and getattr(other, "copies", None) == self.copies

    def __hash__(self) -> int:
        return hash(self.names)

    @cached_property
    def commuting(self) -> list[frozenset[int]]:
        """For each letter, those of its party that share no copy of a source with it."""
        found: dict[tuple[int, tuple[int, ...]], frozenset[int]] = {}
        for factor, own in set(zip(self.factors, self.copies, strict=True)):
            letters = self.factor_letters[factor]
            apart = (k for k in letters if all(map(int.__ne__, own, self.copies[k])))
            found[factor, own] = frozenset(apart)
        return [found[key] for key in zip(self.factors, self.copies, strict=True)]

    def extensions(self, words: Iterable[Word], letters: Sequence[int]) -> Iterable[Word]:
        longer = ((*word, letter) for word in words for letter in letters)
        return (word for word in longer if word in self._times(word[:-1], word[-1]))

    def word_counts(self, letters: Sequence[int], longest: int) -> list[int]:
        """The number of a party's normal words of each length.

        Let g count the words of one copy. The party's series is 1 / Σ c_k (1/g − 1)^k, where c_k
        is the number of sets of k copies that commute (Chiswell, 1994).
        """
        own = [k for k in letters if self.copies[k] == self.copies[letters[0]]]
        sizes = [1 + last for last in self.copies[letters[-1]]]
        ends, counts = dict.fromkeys(own, 1), [1]
        for _ in range(longest):
            counts.append(sum(ends.values()))
            ends = {b: sum(n for a, n in ends.items() if (a, b) not in self.rules) for b in own}
        step, total = _reciprocal(fmpq_poly(counts), longest) - 1, fmpq_poly()
        for k in range(min(*sizes, longest), -1, -1):
            sets = Fraction(math.prod(math.perm(n, k) for n in sizes), math.factorial(k))
            total = total * step + as_fmpq(sets)
        series = _reciprocal(total, longest)
        return [int(series[length]) for length in range(longest + 1)]

    def _rewrite(self, word: Word) -> Terms:
        if len(word) < 2:
            return {word: 1}
        factors = self.factors
        if factors[word[0]] != factors[word[-1]]:
            cut = next(k for k, a in enumerate(word) if factors[a] == factors[word[-1]])
            heads, tails = self.normal_form(word[:cut]), self.normal_form(word[cut:])
            return {u + v: a * b for u, a in heads.items() for v, b in tails.items()}
        total: Terms = {}
        for u, a in self.normal_form(word[:-1]).items():
            for v, b in self._times(u, word[-1]).items():
                total[v] = total.get(v, 0) + a * b
        return {v: c for v, c in total.items() if c}

    def _times(self, word: Word, letter: int) -> Terms:
        """A normal word of one party, times a letter of it."""
        apart, place, k = self.commuting[letter], len(word), len(word)
        while k and word[k - 1] in apart:
            k -= 1
            if word[k] > letter:
                place = k
        if k and (right := self.rules.get((word[k - 1], letter))) is not None:
            return self.reduce(
                (word[: k - 1] + middle + word[k:], c) for middle, c in right.items()
            )
        return {(*word[:place], letter, *word[place:]): 1}


def _reciprocal(series: fmpq_poly, degree: int) -> fmpq_poly:
    return series.xgcd(fmpq_poly([1]).left_shift(degree + 1))[1]
