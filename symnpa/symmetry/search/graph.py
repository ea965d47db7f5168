"""A coloured graph whose automorphisms permute letters, with phases, and keep some tables."""

import cmath
import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import product

from symnpa.errors import TooLargeError
from symnpa.groups.graph import ColouredGraph
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.symmetry.centring import CentredLetters
from symnpa.symmetry.representatives import Monomial
from symnpa.symmetry.search.tables import MOST_ENTRIES, Place, Table, exponents, require_room

_FEW_CHOICES = 8
_LURES = 10
# Coefficients are compared after rounding. An irrational grid keeps simple ones off its edges.
_GRID = math.e * 1e8


class LetterGraph(ColouredGraph):
    """Its points are the letters with their phases, and its monomials are made of bare letters.

    It may leave out detail, so its automorphisms must be checked. If it would be huge,
    TooLargeError is raised.
    """

    def __init__(self, letters: CentredLetters, tables: Sequence[Table]) -> None:
        spans = letters.spans
        adjoints = [
            spans[j][(turn - k) % len(own)]
            for own, (j, turn) in zip(spans, letters.adjoints, strict=True)
            for k in range(len(own))
        ]
        super().__init__([point == adjoint for point, adjoint in enumerate(adjoints)])
        self._letters = letters
        self.bare = [self.vertex("letter", own) for own in spans]
        self._ends = list(range(self.degree))
        for letter, own in enumerate(spans):
            for k, point in enumerate(own):
                if point < adjoints[point]:
                    pair = self.vertex("adjoints", (point, adjoints[point]))
                    if letters.adjoints[letter][0] != letter:
                        self._ends[point] = pair
                if len(own) > 2:
                    self.vertex("turn", (point, self.vertex("from", (own[k - 1],))))
        # bliss branches on the vertices that touch the most kinds of others. Placing a bare letter
        # says nothing about phases, and would make it try all permutations: so draw it to points.
        for kind, point in product(range(_LURES), range(self.degree)):
            self.vertex(("lure", kind), (point,))
        for factor in letters.algebra.factor_letters:
            self.vertex("factor", (self.bare[letter] for letter in factor))
        sizes: Counter[str] = Counter()
        for name, entries in tables:
            sizes[name] += len(entries)
        for name, entries in tables:
            owner = self.vertex(name)
            most_choices = max(_FEW_CHOICES, MOST_ENTRIES // 8 // (sizes[name] or 1))
            for place, c in entries.items():
                self._add_entry(owner, place, c, most_choices)
                require_room(len(self.colours))

    def _add_entry(self, owner: int, place: Place, c: complex, most_choices: int) -> None:
        """A vertex for the value up to phases, and one for each choice that makes it the largest.

        A letter and its adjoint share one choice.
        """
        spans, powers = self._letters.spans, dict[int, int]()
        for letter, n in exponents(place).items():
            adjoint, turn = self._letters.adjoints[letter]
            if adjoint < letter:
                letter, n, c = adjoint, -n, -c if turn and n % 2 else c
            powers[letter] = powers.get(letter, 0) + n
        moved = [k for k, n in powers.items() if n % len(spans[k])]
        shape = tuple((powers[k], len(spans[k])) for k in moved)
        order = math.lcm(*(m // math.gcd(n, m) for n, m in shape))
        value, step = _largest_turned(c, order)
        row, column = place
        ends = [owner, self._monomial(column)]
        if row is not None:
            ends.append(self._once("row", (self._monomial(row),)))
        entry = self.vertex(("entry", value), ends)
        if moved and math.prod(m for _, m in shape) <= most_choices * order:
            for choice in _choices(shape, step, order):
                points = (self._ends[spans[k][j]] for k, j in zip(moved, choice, strict=True))
                self.vertex("phases", (entry, *points))

    def _monomial(self, monomial: Monomial) -> int:
        return self.monomial([self.bare[letter] for letter in word] for word in monomial)


def all_candidates(letters: CentredLetters, tables: Sequence[Table]) -> PermutationGroup | None:
    """The automorphisms of the tables' graph, or None if it is too large or too slow."""
    try:
        return LetterGraph(letters, tables).automorphisms_in_time()
    except TooLargeError:
        return None


@lru_cache(maxsize=1000)
def _largest_turned(c: complex, order: int) -> tuple[tuple[int, int], int]:
    """The largest of the rounded c / ζᵏ, for a root of unity ζ of this order, and its k."""
    turned = (c * _GRID * cmath.rect(1, -math.tau * k / order) for k in range(order))
    return max(((round(z.real), round(z.imag)), k) for k, z in enumerate(turned))


@lru_cache(maxsize=1000)
def _choices(shape: tuple[tuple[int, int], ...], step: int, order: int) -> list[tuple[int, ...]]:
    """The j with Σ n j / m = step / order modulo 1, where each j is below the m of its (n, m)."""
    weights = [n * order // m for n, m in shape]
    return [
        choice
        for choice in product(*(range(m) for _, m in shape))
        if sum(w * j for w, j in zip(weights, choice, strict=True)) % order == step
    ]
