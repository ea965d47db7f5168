"""Answers to one question that earn the same, whatever the other players are asked and answer.

Merging them changes no bound, in either direction. Sending a merged answer's projector to the sum
of its originals, and back again the first original to it and the others to 0, are *-homomorphisms
that keep the expression and the length of words. So they carry local, quantum and no-signalling
strategies, and the moments of every level, both ways.

The answers that always lose become one, which stays. Dropping it would change the minimum, and a
level such as 1, which does not know that probabilities are positive.
"""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.bell.behaviour import behaviour_shape
from symnpa.bell.scenario import Scenario

FEW_ANSWERS = 16
"""Nothing is merged unless a question has more."""


@dataclass(frozen=True)
class Answers:
    """`classes[party][question][outcome]` lists the original answers of a merged outcome."""

    classes: tuple[tuple[tuple[tuple[int, ...], ...], ...], ...]

    @classmethod
    def of(cls, payoffs: np.ndarray, asked: np.ndarray, scenario: Scenario) -> "Answers":
        """From machine numbers by (a, b, …, x, y, …), and whether each (x, y, …) is ever asked."""
        parties = []
        for party, sizes in enumerate(scenario.outcomes):
            own = np.moveaxis(payoffs, (scenario.parties + party, party), (0, 1))
            rows = (own[x, :d][..., asked.take(x, party)] for x, d in enumerate(sizes))
            parties.append(tuple(map(_equal_rows, rows)))
        return cls(tuple(parties))

    @cached_property
    def original(self) -> Scenario:
        return Scenario._of_any_size([[sum(map(len, q)) for q in party] for party in self.classes])

    @cached_property
    def merged(self) -> Scenario:
        return Scenario._of_any_size([map(len, party) for party in self.classes])

    @cached_property
    def kept(self) -> list[list[list[int]]]:
        """The original answer that stands for each merged outcome."""
        return [[[same[0] for same in question] for question in party] for party in self.classes]

    @property
    def halves(self) -> bool:
        before, after = (math.prod(map(sum, s.outcomes)) for s in (self.original, self.merged))
        return 2 * after <= before

    @cached_property
    def _outcomes(self) -> dict[tuple[int, int, int], int]:
        """The merged outcome of each original (party, question, answer)."""
        return {(p, x, b): a for p, x, a in self.merged.leaves for b in self.classes[p][x][a]}

    def shared(self, polynomial: Polynomial) -> Polynomial:
        """What a polynomial in the original answers is worth, in the merged ones.

        Before the game, one answer of each class is drawn at random to stand for it.
        """
        algebra, terms = self.merged.algebra, []
        for word, c in polynomial.terms.items():
            leaves = [self.original.letters[k] for k in word]
            merged = [(p, x, self._outcomes[p, x, b]) for p, x, b in leaves]
            if len(set(leaves)) == len(set(merged)):
                draws = math.prod(len(self.classes[p][x][a]) for p, x, a in set(merged))
                start = Polynomial(algebra, {(): c}) * Fraction(1, draws)
                factors = (self.merged.projector(p, a, x) for p, x, a in merged)
                terms.append(math.prod(factors, start=start))
        return Polynomial.sum(algebra, terms)

    def shared_behaviour(self, merged: np.ndarray) -> np.ndarray:
        """The behaviour in the original answers, with those of a class equally likely."""
        behaviour = np.zeros(behaviour_shape(self.original))
        for asked in np.ndindex(*map(len, self.classes)):
            block = merged[..., *asked]
            for p, x in enumerate(asked):
                own = [self._outcomes[p, x, b] for b in range(self.original.outcomes[p][x])]
                shares = np.moveaxis(block.take(own, p), p, -1) / np.bincount(own)[own]
                block = np.moveaxis(shares, -1, p)
            behaviour[*map(slice, block.shape), *asked] = block
        return behaviour

    def is_merged(self, party: int, question: int) -> bool:
        """Whether the game has this question, and its outcomes are no longer its answers."""
        questions = self.classes[party] if party < len(self.classes) else ()
        return question < len(questions) and max(map(len, questions[question])) > 1

    def spread(self, party: int, question: int, effects: np.ndarray) -> np.ndarray:
        """A measurement in the original answers, of which it gives only those that were kept."""
        if not self.is_merged(party, question):
            return effects
        size = self.original.outcomes[party][question]
        spread = np.zeros((size, *effects.shape[1:]), dtype=effects.dtype)
        spread[self.kept[party][question]] = effects
        return spread

    def gathered(self, party: int, question: int, effects: np.ndarray) -> np.ndarray:
        """A measurement in the merged outcomes."""
        if not self.is_merged(party, question):
            return effects
        return np.array([effects[[*same]].sum(axis=0) for same in self.classes[party][question]])


def _equal_rows(rows: np.ndarray) -> tuple[tuple[int, ...], ...]:
    return classes_of((row + 0).tobytes() for row in rows)  # The sum makes -0.0 into 0.0.


def classes_of(keys: Iterable[Hashable]) -> tuple[tuple[int, ...], ...]:
    """The places of each distinct key; but at least two sets, as a setting has two outcomes."""
    places: dict[Hashable, list[int]] = {}
    for k, key in enumerate(keys):
        places.setdefault(key, []).append(k)
    first, *others = map(tuple, places.values())
    return (first, *others) if others else (first[:1], first[1:])
