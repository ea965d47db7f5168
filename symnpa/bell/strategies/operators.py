"""Polynomials in a strategy's operators, applied to vectors: in floats, or over a number field."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from symnpa.algebra import Polynomial, Word
from symnpa.bell.scenario import PARTY_NAMES, Scenario, scenario_of
from symnpa.errors import InputError
from symnpa.numbers.algebraic import Number

_REMEMBERED_ENTRIES = 4_000_000

Letters = Sequence[tuple[int, np.ndarray]]
"""The party and the matrix of each letter."""


@dataclass(frozen=True, eq=False)
class Effects:
    """Valid measurements: `matrices[party][setting][outcome]`."""

    scenario: Scenario
    matrices: list[list[np.ndarray]]
    povm_parties: set[int]
    """The parties with a measurement that is not projective."""

    def letters_for(self, polynomials: Sequence[Polynomial]) -> Letters:
        """The letters of these polynomials, if the measurements give them a value."""
        scenario = scenario_of(polynomials[0].algebra) if polynomials else self.scenario
        if scenario is None:
            raise InputError("a strategy gives values to Bell expressions only")
        ours, theirs = self.scenario.outcomes, scenario.outcomes
        if tuple(a[: len(b)] for a, b in zip(ours, theirs, strict=False)) != theirs:
            raise InputError(f"the strategy is for the scenario {self.scenario}, not {scenario}")
        for word in (word for p in polynomials for word in polynomials[0].coerce(p).terms):
            for party in self.povm_parties:
                if sum(scenario.letters[letter][0] == party for letter in word) > 1:
                    raise InputError(
                        f"a product of two operators of {PARTY_NAMES[party]} has a value only "
                        "if that party's measurements are projective"
                    )
        return [(party, self.matrices[party][x][a]) for party, x, a in scenario.letters]


def operator_on(
    vectors: np.ndarray,
    letters: Letters,
    scalar: Callable[[Number], Any],
    reduce: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> Callable[[Polynomial], np.ndarray]:
    """The map from polynomials p in these letters to p·vectors.

    `vectors` has an axis for each party, and a last one that counts them. Words with a common start
    are applied together, and what several have in common is applied once.
    """

    @lru_cache(maxsize=1 + _REMEMBERED_ENTRIES // vectors.size)
    def image(terms: frozenset[tuple[Word, Number]]) -> np.ndarray:
        tails: dict[int, dict[Word, Number]] = {}
        total = np.zeros_like(vectors)
        for word, c in sorted(terms, key=lambda term: term[0]):
            if len(word) > 1:
                tails.setdefault(word[0], {})[word[1:]] = c
            else:
                total += (single(word[0]) if word else vectors) * scalar(c)
        for letter, tail in tails.items():
            total += applied(letter, image(frozenset(tail.items())))
        return reduce(total)

    @cache
    def single(letter: int) -> np.ndarray:
        return reduce(applied(letter, vectors))

    def applied(letter: int, tensor: np.ndarray) -> np.ndarray:
        party, matrix = letters[letter]
        return np.moveaxis(np.tensordot(matrix, tensor, (1, party)), 0, party)

    return lambda p: image(frozenset(p.terms.items())).reshape(-1, vectors.shape[-1])
