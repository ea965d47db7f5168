"""A group that sends each working letter to a letter times a root of unity."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property
from typing import cast

import numpy as np

from symnpa.algebra import Algebra
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation
from symnpa.numbers.algebraic import root_of_unity, to_float
from symnpa.relaxation.action import Action, factor_permutation
from symnpa.relaxation.precise.monomial import MonomialMap, NotMonomial, as_monomial
from symnpa.relaxation.words import Lexicon

FEW_ELEMENTS = 48


@dataclass(frozen=True, eq=False)
class Monomial:
    """Letter k goes to letters[k] times exp(2πi turns[k] / period)."""

    letters: np.ndarray
    turns: np.ndarray
    period: int
    _images: dict[int, tuple[int, complex]] = field(default_factory=dict)

    def after(self, first: Monomial) -> Monomial:
        turns = (first.turns + self.turns[first.letters]) % self.period
        return Monomial(self.letters[first.letters], turns, self.period)

    def inverse(self) -> Monomial:
        back = np.argsort(self.letters)
        return Monomial(back, -self.turns[back] % self.period, self.period)

    def moved(self, lexicon: Lexicon, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The image of each word, and its phase. Raises NotMonomial if one is a sum."""
        present = [0, *(1 + np.flatnonzero(np.bincount(rows.ravel())[1:])).tolist()]
        if new := [number for number in present if number not in self._images]:
            self._learn(lexicon, new)
        numbers, phases = map(np.array, zip(*map(self._images.__getitem__, present), strict=True))
        places = np.zeros(present[-1] + 1, np.int32)
        places[present] = range(len(present))
        rows = places[rows]
        return numbers.astype(np.int32)[rows], math.prod(
            (phases[k] for k in rows.T), start=np.ones(1)
        )

    def _learn(self, lexicon: Lexicon, numbers: list[int]) -> None:
        letters, turns = self.letters.tolist(), self.turns.tolist()
        for number in numbers:
            word = lexicon.words[number]
            terms = lexicon.ring.normal_form(tuple([letters[a] for a in word]))
            if len(terms) != 1:
                raise NotMonomial
            ((image, c),) = terms.items()
            phase = _root(sum([turns[a] for a in word]) % self.period, self.period)
            self._images[number] = lexicon.number(image), cast(complex, c) * phase


@cache
def _root(turn: int, period: int) -> complex:
    return to_float(root_of_unity(Fraction(turn, period)))


@dataclass(frozen=True, eq=False)
class MonomialGroup:
    """GAP sees each element as a permutation of the group's points followed by the letters."""

    action: Action
    elements: Sequence[Permutation]
    order: int
    period: int

    @classmethod
    def of(cls, action: Action, group: PermutationGroup) -> MonomialGroup | None:
        """None unless the group acts so, and keeps the factors together."""
        ring, period = action.letters.ring, 1
        for g in group.generators:
            found = _as_monomial(action, g)
            if not found or factor_permutation(ring.factors, action.images(g)) is None:
                return None
            period = math.lcm(period, *(turn.denominator for turn in found.turns))
        return cls(action, group.generators, group.order, period)

    @cached_property
    def generators(self) -> list[Monomial]:
        found = filter(None, (_as_monomial(self.action, g) for g in self.elements))
        return [
            Monomial(
                np.array(g.letters), np.array([int(t * self.period) for t in g.turns]), self.period
            )
            for g in found
        ]

    @cached_property
    def identity(self) -> Monomial:
        letters = np.arange(len(self.action.letters.ring.names))
        return Monomial(letters, 0 * letters, self.period)

    def stabiliser(self, letters: Sequence[int]) -> MonomialGroup:
        """The subgroup that only changes the phases of these letters."""
        if all((g.letters[list(letters)] == letters).all() for g in self.generators):
            return self
        degree = len(self.elements[0])
        pairs = zip(self.elements, self.generators, strict=True)
        joint = [(*g, *(degree + m.letters).tolist()) for g, m in pairs]
        group = PermutationGroup(len(joint[0]), joint)
        found = group.ask(
            "PointwiseStabiliser", order=self.order, points=[degree + k for k in letters]
        )
        elements = [tuple(g[:degree]) for g in found["generators"]]
        return MonomialGroup(self.action, elements, found["order"], self.period)

    @cached_property
    def diagonal(self) -> MonomialGroup:
        """The normal subgroup that only changes phases."""
        return self.stabiliser(self.identity.letters.tolist())

    @cached_property
    def few_elements(self) -> list[Monomial] | None:
        """One element for each permutation of the letters, if there are few of those."""
        found, seen = [self.identity], {self.identity.letters.tobytes()}
        for known in found:
            for g in self.generators:
                if (key := g.letters[known.letters].tobytes()) not in seen:
                    seen.add(key)
                    found.append(g.after(known))
            if len(found) > FEW_ELEMENTS:
                return None
        return found

    def ways_to(self, letter: int) -> dict[int, Monomial]:
        """For each letter in the orbit of this one, an element that sends it here."""
        ways, reached = {letter: self.identity}, [letter]
        inverses = [g.inverse() for g in self.generators]
        for known in reached:
            for g, inverse in zip(self.generators, inverses, strict=True):
                if (image := int(g.letters[known])) not in ways:
                    ways[image] = ways[known].after(inverse)
                    reached.append(image)
        return ways

    def permutes_words(self) -> bool:
        """Whether the rules show that each word goes to one word, with the images of its letters.

        That holds if every rule only shortens a word or reorders it. A rule that does both, as
        for a fermion, is harmless if the group does not turn its two sides around.
        """
        ring: Algebra = self.action.letters.ring
        for left, right in ring.rules.items():
            longest = [word for word in right if len(word) == len(left) > 1]
            if len(longest) > 1 or any(sorted(word) != sorted(left) for word in longest):
                return False
            if longest and len(right) > 1:
                images = (tuple(g.letters[list(longest[0])].tolist()) for g in self.generators)
                if len(left) > 2 or any(len(ring.normal_form(word)) != 1 for word in images):
                    return False
        return ring.confluent


def _as_monomial(action: Action, g: Permutation) -> MonomialMap | None:
    """A letter that a linear relation removes is in no word, and counts as fixed."""
    ring, images = action.letters.ring, enumerate(action.images(g))
    return as_monomial(ring, [{(k,): 1} if (k,) in ring.rules else image for k, image in images])
