"""The inflation of a network (arXiv:1909.10519), built from a statement alone.

Take any strategy in the network, and copy each source. Let each party measure each choice of one
copy of its sources. Two such measurements commute if they share no copy. Expressions on different
copies are independent, and it does not matter which copies those are. So a product of expectation
values equals the mean, over all ways to give each factor copies of its own, of one expectation
value. That mean is what a proof must bound, in every state: no symmetry is assumed.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations, groupby, permutations, product
from typing import Any

from symnpa.algebra import Algebra, Polynomial, Terms, Word
from symnpa.limits import require_terms
from symnpa.numbers.algebraic import Number
from symnpa.verifier.reading import require
from symnpa.verifier.terms import Notation, terms


@dataclass(frozen=True, eq=False, repr=False)
class PartlyCommuting(Algebra):
    """An algebra in which some letters of one factor commute too. Rules of two letters are used."""

    pairs: frozenset[tuple[int, int]] = field(default=frozenset(), kw_only=True)
    """Those letters, in both orders."""

    @classmethod
    def of(cls, plain: Algebra, commute: Callable[[int, int], bool]) -> "PartlyCommuting":
        found = [p for own in plain.factor_letters for p in combinations(own, 2) if commute(*p)]
        pairs = frozenset([*found, *((b, a) for a, b in found)])
        return cls(plain.names, plain.adjoints, plain.factors, plain.rules, pairs=pairs)

    def _rewrite(self, word: Word) -> Terms:
        parts = [tuple(own) for _, own in groupby(word, self.factors.__getitem__)]
        if len(parts) > 1:
            terms: Terms = {(): 1}
            for form in map(self.normal_form, parts):
                terms = {u + v: a * b for u, a in terms.items() for v, b in form.items()}
            return terms
        for i, j in combinations(range(len(word)), 2):
            between, right = word[i + 1 : j], self.rules.get((word[i], word[j]))
            if right is not None and self._passes(word[j], between):
                start, end = word[:i], between + word[j + 1 :]
                return self.reduce((start + middle + end, c) for middle, c in right.items())
        rest, least = list(word), []
        while rest:
            _, k = min((a, k) for k, a in enumerate(rest) if self._passes(a, rest[:k]))
            least.append(rest.pop(k))
        return {tuple(least): 1}

    def _passes(self, letter: int, others: Sequence[int]) -> bool:
        return all((letter, other) in self.pairs for other in others)


class Inflated:
    """The letter A0_1_2 is A0 on the copies 1 and 2 of the sources that reach A."""

    def __init__(self, bell: Algebra, network: Sequence[str], copies: Sequence[int]) -> None:
        parties = [bell.names[letters[0]][0] for letters in bell.factor_letters]
        require(
            all(re.fullmatch("[A-Z]+", source) for source in network)
            and set("".join(network)) == set(parties),
            "the sources must reach all the scenario's parties, and no others",
        )
        require(min(copies) > 0, "each source needs a copy")
        self._copies = copies
        self._sources = [[s for s, own in enumerate(network) if n[0] in own] for n in bell.names]
        count = sum(math.prod(copies[s] for s in own) for own in self._sources)
        require_terms(min(count, 10**9) ** 2 // 50, "this inflation", "It has too many copies")
        keys = sorted(
            (bell.factors[k], copy, k)
            for k, own in enumerate(self._sources)
            for copy in product(*(range(copies[s]) for s in own))
        )
        self._numbers = numbers = {(k, copy): n for n, (_, copy, k) in enumerate(keys)}
        rules = {
            tuple(numbers[a, copy] for a in left): {
                tuple(numbers[a, copy] for a in word): c for word, c in right.items()
            }
            for left, right in bell.rules.items()
            for copy in product(*(range(copies[s]) for s in self._sources[left[0]]))
        }
        names = tuple(bell.names[k] + "".join(f"_{i}" for i in copy) for _, copy, k in keys)
        self.algebra = PartlyCommuting.of(
            Algebra(names, tuple(range(count)), tuple(party for party, _, _ in keys), rules),
            lambda a, b: all(i != j for i, j in zip(keys[a][1], keys[b][1], strict=True)),
        )

    def expectation(self, value: Any, read: Notation) -> Polynomial:
        """The operator for a sum of products of expectation values of the scenario's words."""
        pairs: list[tuple[Word, Number]] = []
        for size, factors in terms(value, list):
            polynomials = [read([["1", *names]]) for names in factors]
            require_terms(math.prod(len(p.terms) for p in polynomials), "this expression")
            for choice in product(*(p.terms.items() for p in polynomials)):
                words = list(self._placings([word for word, _ in choice]))
                share = math.prod((c for _, c in choice), start=size * Fraction(1, len(words)))
                pairs += [(word, share) for word in words]
        return Polynomial.of(self.algebra, pairs)

    def _placings(self, words: Sequence[Word]) -> Iterator[Word]:
        """The product of the words, in each way in which no two of them share a copy."""
        reached = [{s for a in word for s in self._sources[a]} for word in words]
        users = [[k for k, own in enumerate(reached) if s in own] for s in range(len(self._copies))]
        count = math.prod(map(math.perm, self._copies, map(len, users)))
        require(count, "a product of expectation values needs more copies of a source")
        require_terms(count // 10, "this expression", "It has too many copies")
        for chosen in product(*map(permutations, map(range, self._copies), map(len, users))):
            yield tuple(
                self._numbers[a, tuple(chosen[s][users[s].index(k)] for s in self._sources[a])]
                for k, word in enumerate(words)
                for a in word
            )
