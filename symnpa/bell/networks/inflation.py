"""The operators of an inflated network, and the mean of a polynomial over the copies.

Each source is copied, and each party measures every choice of one copy of its sources. The copies
are alike, so the state does not see a permutation of them. We never impose that. An expression is
replaced by its mean over the copies, which has the same value in such a state; and then any state
can be averaged without loss. So the copies' symmetry is one of the problem like any other, and the
bound is the same under every subgroup.
"""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from symnpa.algebra import Polynomial, Terms, Word
from symnpa.algebra.measurements import projector_rules
from symnpa.algebra.parser import Value, evaluate
from symnpa.bell import notation
from symnpa.bell.networks.algebra import InflatedAlgebra
from symnpa.bell.networks.network import Network
from symnpa.bell.scenario import PARTY_NAMES, Leaf, Scenario
from symnpa.errors import InputError
from symnpa.limits import require_memory
from symnpa.syntax import read_statement

Copy = tuple[int, ...]
"""Of a party: which copy it takes of each of its sources, in the network's order."""

_OPERATOR = r"[A-Z](?:\([0-9]{1,9}\|[0-9]{1,9}\)|[0-9]{1,9})(?:_[0-9]{1,9})*"
_BYTES_PER_PAIR = 2000
_BYTES_PER_IMAGE = 5000


@dataclass(frozen=True)
class Inflation:
    scenario: Scenario
    network: Network

    def __post_init__(self) -> None:
        sizes = [math.prod(self.network.copies[s] for s in own) for own in self.sources]
        count = sum(sizes[party] for party, _, _ in self.scenario.leaves)
        require_memory(
            _BYTES_PER_PAIR * min(count, 10**9) ** 2,
            f"an inflation with so many copies, and so {min(count, 1e300):,.6g} projectors,",
            "Take fewer copies",
        )

    @cached_property
    def sources(self) -> list[list[int]]:
        """Those of each party."""
        return [self.network.reaching([party]) for party in range(self.scenario.parties)]

    @cached_property
    def leaves(self) -> dict[tuple[Leaf, Copy], int]:
        """The number of every copy of every projector."""
        return self._numbered(self.scenario.leaves)

    @cached_property
    def letters(self) -> dict[tuple[Leaf, Copy], int]:
        """The same without each setting's last outcome."""
        return self._numbered(self.scenario.letters)

    def _numbered(self, leaves: Sequence[Leaf]) -> dict[tuple[Leaf, Copy], int]:
        found = (
            (leaf, copy)
            for party, own in enumerate(self.sources)
            for copy in itertools.product(*(range(self.network.copies[s]) for s in own))
            for leaf in leaves
            if leaf[0] == party
        )
        return {key: k for k, key in enumerate(found)}

    @cached_property
    def _keys(self) -> list[tuple[Leaf, Copy]]:
        return list(self.letters)

    @cached_property
    def algebra(self) -> InflatedAlgebra:
        settings = itertools.groupby(self._keys, lambda key: (key[0][:2], key[1]))
        rules = (projector_rules([self.letters[key] for key in own]) for _, own in settings)
        return InflatedAlgebra(
            tuple(_name(f"{PARTY_NAMES[p]}({a}|{x})", copy) for (p, x, a), copy in self._keys),
            tuple(self.letters.values()),
            tuple(party for (party, _, _), _ in self._keys),
            {left: right for own in rules for left, right in own.items()},
            parties=self.scenario.algebra.parties,
            copies=tuple(copy for _, copy in self._keys),
        )

    def placed(self, polynomial: Polynomial, copies: Sequence[int] | None = None) -> Polynomial:
        """A polynomial of the scenario on one copy of each source; by default on the first."""
        own = [tuple(copies[s] if copies else 0 for s in sources) for sources in self.sources]
        leaves, terms = self.scenario.letters, polynomial.terms.items()
        pairs = (([self.letters[leaves[k], own[leaves[k][0]]] for k in w], c) for w, c in terms)
        return polynomial._like(Polynomial(self.algebra, {tuple(w): c for w, c in pairs}))

    def on_copy(self, polynomial: Polynomial, party: int, copy: Copy) -> Polynomial:
        """A polynomial of one party, on this copy of it."""
        chosen = dict(zip(self.sources[party], copy, strict=True))
        return self.placed(polynomial, [chosen.get(s, 0) for s in range(len(self.network.sources))])

    def lifted(self, polynomial: Polynomial) -> Polynomial:
        """A polynomial of the scenario, as its mean over the copies."""
        return self.mean(self.placed(polynomial))

    def original(self, polynomial: Polynomial) -> Polynomial:
        """The polynomial of the scenario that was lifted to this one."""
        numbers = {leaf: k for k, leaf in enumerate(self.scenario.letters)}
        terms = polynomial.terms.items()
        pairs = ((tuple(numbers[self._keys[k][0]] for k in word), c) for word, c in terms)
        return Polynomial.of(self.scenario.algebra, pairs)

    def mean(self, polynomial: Polynomial) -> Polynomial:
        """Over the permutations of each source's copies."""
        pairs = []
        for word, c in polynomial.terms.items():
            counts = Counter(images[0] for images in self._moved([word]))
            share = c * Fraction(1, counts.total())
            pairs += [(image, share * n) for image, n in counts.items()]
        return Polynomial.of(self.algebra, pairs)

    def images(self, polynomial: Polynomial) -> list[Polynomial]:
        """Under those permutations."""
        values = polynomial.terms.values()
        moved = (zip(own, values, strict=True) for own in self._moved(list(polynomial.terms)))
        return list(dict.fromkeys(Polynomial.of(self.algebra, pairs) for pairs in moved))

    def _moved(self, words: Sequence[Word]) -> Iterator[list[Word]]:
        """The words under each way to renumber the copies that they take."""
        taken: dict[int, dict[int, int]] = {s: {} for s in range(len(self.network.sources))}
        recipes = {}
        for k in {k for word in words for k in word}:
            leaf, copy = self._keys[k]
            pairs = zip(self.sources[leaf[0]], copy, strict=True)
            recipes[k] = leaf, [(s, taken[s].setdefault(i, len(taken[s]))) for s, i in pairs]
        sizes = list(zip(self.network.copies, map(len, taken.values()), strict=True))
        count = math.prod(itertools.starmap(math.perm, sizes))
        what = f"a mean over {count:,} choices of copies"
        require_memory(_BYTES_PER_IMAGE * count * len(words), what, "Take fewer copies")
        for new in itertools.product(*(itertools.permutations(range(n), k) for n, k in sizes)):
            images = {
                k: self.letters[leaf, tuple([new[s][j] for s, j in places])]
                for k, (leaf, places) in recipes.items()
            }
            yield [tuple([images[k] for k in word]) for word in words]

    def sides(self, text: str) -> tuple[Polynomial, str | None, Polynomial | None]:
        """Of a text in operators such as A0_0_1, which is A0 on copies 0 and 1 of A's sources."""

        def operator(name: str) -> Value:
            stem, *numbers = name.split("_")
            polynomial = notation.sides(notation.read(stem), self.scenario)[0]
            party, copy = PARTY_NAMES.index(stem[0]), tuple(map(int, numbers))
            if party >= self.scenario.parties or ((party, 0, 0), copy) not in self.letters:
                own = self.sources[party] if party < self.scenario.parties else []
                last = _name(stem, tuple(self.network.copies[s] - 1 for s in own))
                raise InputError(
                    f"{name} is no operator of this inflation: after {stem} comes a copy of each "
                    f"of its sources, counted from 0, up to {last}"
                )
            return Value(self.on_copy(polynomial, party, copy))

        syntax = read_statement(text, _OPERATOR)
        left, right = evaluate(syntax, self.algebra, operator)
        return left, syntax.comparison, right

    def text(self, polynomial: Polynomial) -> str:
        """With ±1 observables for the settings of two outcomes."""
        return str(polynomial.substitute(self._observables))

    @cached_property
    def _observables(self) -> list[Polynomial]:
        is_binary = [self.scenario.outcomes[party][x] == 2 for (party, x, _), _ in self._keys]
        pairs = zip(self.algebra.names, is_binary, strict=True)
        names = tuple(re.sub(r"\(0\|(\d+)\)", r"\1", name) if own else name for name, own in pairs)
        squares: dict[Word, Terms] = {(k, k): {(): 1} for k, own in enumerate(is_binary) if own}
        algebra = replace(self.algebra, names=names, rules={**self.algebra.rules, **squares})
        letters = (Polynomial.word(algebra, k) for k in range(len(names)))
        return [(p + 1) / 2 if own else p for p, own in zip(letters, is_binary, strict=True)]


def _name(operator: str, copy: Copy) -> str:
    return "_".join([operator, *map(str, copy)])
