"""CGLMP and I3322 in Collins-Gisin projectors, for the peers; nothing here uses symnpa.

A letter (party, setting, outcome) is a projector, and the last outcome of a setting has none.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import product

Letter = tuple[int, int, int]
Word = tuple[Letter, ...]


@dataclass(frozen=True)
class Inequality:
    """A polynomial to maximise, for two parties with the same settings and outcomes."""

    settings: int
    outcomes: int
    terms: dict[Word, float]

    def letters(self, party: int) -> list[Letter]:
        """The party's projectors, setting by setting."""
        return list(product([party], range(self.settings), range(self.outcomes - 1)))

    def sequence(self, level: str) -> list[Word]:
        """The reduced words of level `1+AB` or `N`, the identity first."""
        length = 1 if level == "1+AB" else int(level)
        words = [a + b for a, b in product(self._words(0, length), self._words(1, length))]
        return sorted((word for word in words if level == "1+AB" or len(word) <= length), key=len)

    def _words(self, party: int, length: int) -> list[Word]:
        if length == 0:
            return [()]
        return [()] + [
            (letter, *word)
            for letter, word in product(self.letters(party), self._words(party, length - 1))
            if not word or word[0][1] != letter[1]
        ]


def cglmp(d: int) -> Inequality:
    """The CGLMP inequality with d outcomes; its local bound is 2."""

    def projector(party: int, setting: int, outcome: int) -> dict[Word, int]:
        if outcome < d - 1:
            return {((party, setting, outcome),): 1}
        return {(): 1} | {((party, setting, other),): -1 for other in range(d - 1)}

    terms: dict[Word, float] = defaultdict(float)
    for a, b in product(range(d), repeat=2):
        differences = {(0, 0): a - b, (1, 0): b - a - 1, (1, 1): a - b, (0, 1): b - a}
        for (x, y), k in differences.items():
            for (u, s), (v, t) in product(projector(0, x, a).items(), projector(1, y, b).items()):
                terms[u + v] += s * t * (1 - 2 * (k % d) / (d - 1))
    return Inequality(2, d, dict(terms))


def i3322() -> Inequality:
    """The I3322 inequality; its local bound is 0."""
    terms: dict[Word, float] = {((0, 0, 0),): -1, ((1, 0, 0),): -2, ((1, 1, 0),): -1}
    for x, row in enumerate([[1, 1, 1], [1, 1, -1], [1, -1]]):
        terms |= {((0, x, 0), (1, y, 0)): c for y, c in enumerate(row)}
    return Inequality(3, 2, terms)


def named(name: str) -> Inequality:
    """The inequality `i3322` or `cglmp:D`."""
    return i3322() if name == "i3322" else cglmp(int(name.removeprefix("cglmp:")))
