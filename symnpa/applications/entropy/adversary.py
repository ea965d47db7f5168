"""The adversary's operators beside the parties', and the one reduction that all nodes share.

For the min-entropy she measures, and Z_a is the projector on her guess a. For the von Neumann
entropy Z_a is any operator, and a node at t minimises

    1 + Σ_a ⟨M_a (Z_a + Z_a† + (1 − t) Z_a† Z_a) + t Z_a Z_a†⟩.

That is quadratic in Z, so no square can use a word with two of her operators. It holds Z_a† Z_a
only beside M_a, so no square can use w Z_a unless w = w M_a. With those words left out, the sums of
squares have an interior, and solvers reach their full accuracy.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from symnpa.algebra import Algebra, Constraint, Images, Polynomial, Problem, algebra_letters
from symnpa.algebra.measurements import projector_rules, projectors
from symnpa.algebra.spans import Span
from symnpa.applications.entropy.outcomes import Outcomes
from symnpa.bell.discovery import bell_symmetries
from symnpa.bell.inequality import Inequality
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.relaxation.estimate import require_level_fits, require_solve_fits
from symnpa.relaxation.levels import Level
from symnpa.relaxation.reduction import Reduction
from symnpa.relaxation.sequences.reading import read_level
from symnpa.relaxation.words import Lexicon
from symnpa.symmetry.automorphisms import group_from_images, require_invariant
from symnpa.symmetry.group import SymmetryGroup
from symnpa.verifier.kinds.inner import bell_operators, extended

# The words of a default level without symmetry. A program has about words²/(5 |G|) variables.
_FEW_WORDS, _MOST_WORDS = 46, 100
_MOST_LISTED = 20_000


@dataclass(frozen=True)
class Adversary:
    scenario: Scenario
    outcomes: Outcomes
    flip: Fraction
    is_guessing: bool

    @cached_property
    def algebra(self) -> Algebra:
        """In the letters that a certificate uses."""
        bell, d = bell_operators(self.scenario.outcomes).algebra, self.outcomes.size
        names = [f"Z_{a}{mark}" for a in range(d) for mark in ("", "'")]
        rules = {}
        if self.is_guessing:
            names = names[:-2:2]
            rules = projector_rules(range(len(bell.names), len(bell.names) + d - 1))
        return extended(bell, names, [self.scenario.parties] * len(names), rules)

    @cached_property
    def operators(self) -> list[Polynomial]:
        """Z_a for each joint symbol a."""
        letters = self.algebra.factor_letters[-1]
        if self.is_guessing:
            return projectors(self.algebra, letters)
        return [Polynomial.word(self.algebra, k) for k in letters[::2]]

    def lifted(self, polynomial: Polynomial) -> Polynomial:
        """A polynomial of the scenario in this algebra."""
        return polynomial.substitute(self._projectors)

    def objective(self, place: Fraction) -> Polynomial:
        """What the node at this place minimises; or minus the chance of a right guess."""
        pairs = zip(self._effects, self.operators, strict=True)
        one = Polynomial(self.algebra, {(): 1})
        if self.is_guessing:
            return sum((-m * z for m, z in pairs), one * 0)
        terms = (
            m * (z + z.adjoint() + z.adjoint() * z * (1 - place)) + z * z.adjoint() * place
            for m, z in pairs
        )
        return sum(terms, one)

    def problem(self, place: Fraction, statistics: Inequality) -> Problem:
        constraints = (
            Constraint(self.lifted(c.expression), c.comparison, c.value)
            for c in statistics.constraints
        )
        return Problem(self.objective(place), True, tuple(constraints))

    def relabellings(self, statistics: Inequality) -> SymmetryGroup:
        """Those that keep the statistics, and permute the symbols."""
        return bell_symmetries(statistics.with_positive(*self._symbols))

    def reduction(
        self, statistics: Inequality, level: Level, relabellings: SymmetryGroup
    ) -> Reduction:
        require_level_fits(level, relabellings.order)
        problem = self.problem(Fraction(1, 2), statistics)
        maps = [self._images(relabellings.images(g)) for g in relabellings.generators]
        group = group_from_images(self.algebra, maps)
        require_invariant(group, problem)
        words = read_level(problem, list(dict.fromkeys(filter(None, self._words(level)))))
        reduction = Reduction(problem, replace(words, text=level.text), group, continuous=False)
        sizes = [block.size for block in reduction.blocks]
        require_solve_fits(None, reduction.moments.variables, sizes)
        _ = reduction.coefficients  # Once, and not in each worker.
        return reduction

    def level(self, text: str | int) -> Level:
        """A level in which the adversary is the party Z."""
        names = (*PARTY_NAMES[: self.scenario.parties], "Z")
        return Level.read(text, replace(self.algebra, parties=names))

    def default_level(self, order: int) -> Level:
        """The highest of a few that is solved in seconds under a group of this order."""
        parties = PARTY_NAMES[: self.scenario.parties]
        own = [PARTY_NAMES[reading.party] for reading in self.outcomes.readings]
        pairs, full = [f"{name}Z" for name in parties], f"{parties}Z"
        ladder = [
            (["3", *[full] * (len(full) > 3)], _FEW_WORDS),
            (["2", full, *(f"{name}{name}Z" for name in sorted(own))], _FEW_WORDS),
            (["2", full], _MOST_WORDS),
            (["2", *[parties] * (len(parties) > 2)], _MOST_WORDS),
        ]
        for parts, words in ladder:
            level, most = self.level("+".join(parts)), words * math.sqrt(order + 1)
            if level.size <= min(20 * most, _MOST_LISTED) and len(Span(self._words(level))) <= most:
                return level
        return self.level("+".join(["1", parties, *pairs]))

    def level_notes(self, level: Level) -> list[str]:
        """A level without these words tends to be far from the limit of the hierarchy."""
        full = PARTY_NAMES[: self.scenario.parties] + "Z"
        if level.holds(tuple(letters[0] for letters in self.algebra.factor_letters)):
            return []
        return [f"level {level.text} lacks the words {full}, which may give a better bound"]

    @cached_property
    def _projectors(self) -> list[Polynomial]:
        letters = zip(algebra_letters(self.algebra), self.scenario.letters, strict=False)
        outcomes = self.scenario.outcomes
        return [(1 + p) / 2 if outcomes[party][x] == 2 else p for p, (party, x, _) in letters]

    @cached_property
    def _symbols(self) -> list[Polynomial]:
        return self.outcomes.projectors(self.scenario)

    @cached_property
    def _effects(self) -> list[Polynomial]:
        return list(map(self.lifted, self.outcomes.effects(self.scenario, self.flip)))

    def _images(self, relabelling: Images) -> Images:
        """The adversary's operators move with their symbols."""
        moved = zip(map(self.lifted, relabelling), self.scenario.letters, strict=True)
        images = [2 * p - 1 if self.scenario.outcomes[k][x] == 2 else p for p, (k, x, _) in moved]
        for symbol in self._symbols:
            z = self.operators[self._symbols.index(symbol.substitute(relabelling))]
            images += [z] if self.is_guessing else [z, z.adjoint()]
        return tuple(images[: len(self.algebra.names)])

    def _words(self, level: Level) -> Iterator[Polynomial]:
        """Those of the level that a square can use, and any others that the objective needs."""
        own, sharp = self.algebra.factor_letters[-1], list(map(self.lifted, self._symbols))
        words = [w for w in level.words(Lexicon(self.algebra)).words if not set(w) & set(own)]
        yield from (Polynomial.word(self.algebra, *w) for w in words)
        beside = [Polynomial.word(self.algebra, *w) for w in words if level.holds((*w, own[0]))]
        for z, chances in zip(self.operators, self.outcomes.channel(self.flip), strict=True):
            yield from (w * z.adjoint() for w in beside)
            seen = [m for m, chance in zip(sharp, chances, strict=True) if chance]
            if not self.is_guessing:
                products = (w * sum(seen) * z for w in beside)
                yield from (p for p in products if all(map(level.holds, p.terms)))
            if not (self.is_guessing and all(map(level.doubled.holds, (seen[0] * z).terms))):
                yield from (z.adjoint(), *(m * z for m in seen))
