"""An optimal strategy of a Bell problem: read from flat moments, or else found by a search.

A matrix is not flat if the level is too low to hold the strategy's whole space, or if the optimal
strategies are too many, as when they form a continuous family. The bound may be attained all the
same, so small dimensions are then searched. Every candidate is polished, and evaluated on the
problem as stated. Only that evaluation decides.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from symnpa.algebra import Problem
from symnpa.bell.coordinates import NotApplicableError
from symnpa.bell.games.merged import merged_answers
from symnpa.bell.inequality import Inequality
from symnpa.bell.polytopes.enumeration import search_cost
from symnpa.bell.polytopes.local import local_bound
from symnpa.bell.strategies.extraction.flatness import MomentMatrix
from symnpa.bell.strategies.extraction.goal import Goal
from symnpa.bell.strategies.extraction.points import Point
from symnpa.bell.strategies.extraction.polishing import Landscape
from symnpa.bell.strategies.extraction.realisation import Realisation, optimal_realisation
from symnpa.bell.strategies.extraction.splitting import Part, mixture, splittings
from symnpa.bell.strategies.seesaw import Search, embedded, require_applicable
from symnpa.bell.strategies.seesaw_runs import sweep_cost
from symnpa.bell.strategies.strategy import Strategy
from symnpa.errors import InputError, NoResultError
from symnpa.progress import stage
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.solution import Optimum

_MOST_PARTS_TRIED = 4
_QUICK_ENUMERATION = 10**8
_LARGEST_SWEEP = 3 * 10**6
_LEAST_LAST_DIMENSION = 4
_SEESAW_WORK = 2 * _LARGEST_SWEEP
_MOST_SEESAW_STARTS = 64
_POLISHED_STARTS = 12


@stage("strategy")
def attaining(program: MomentProgram, optimum: Optimum) -> Strategy | Realisation:
    if type(program.problem) is Problem:
        return optimal_realisation(Goal(program, optimum))
    extraction = Extraction(Goal(program, optimum))
    if not (strategy := extraction.from_moments() or extraction.from_search()):
        raise extraction.failure()
    answers = merged_answers(program.problem)
    return strategy._with_measurements(answers.spread) if answers else strategy


class Extraction:
    """The two ways to a strategy. It remembers how near they came."""

    def __init__(self, goal: Goal) -> None:
        if not isinstance(problem := goal.program.problem, Inequality):
            raise InputError(
                "a strategy is extracted only for a Bell inequality, or for a plain problem in "
                "operators; not for a network or a trusted system"
            )
        self._goal, self._problem, self._scenario = goal, problem, problem.scenario
        # Letters that the problem never mentions are left free by the moments, and are set to zero.
        self._used = sorted({k for p in problem.polynomials for word in p.terms for k in word})
        used = set(self._used)
        self._parties = [[k for k in own if k in used] for own in problem.algebra.factor_letters]
        self._looks_flat, self._searched = False, 0
        self._values: list[float] = []

    def from_moments(self) -> Strategy | None:
        """The smallest part of the mixture that will do."""
        matrix = MomentMatrix.of(self._goal.program.reduction, self._goal.optimum.y, self._used)
        for parts in splittings(matrix, self._parties):
            self._looks_flat = True
            if found := self._first(self._candidates(parts)):
                return found
        return None

    def from_search(self) -> Strategy | None:
        """In rising dimensions, the same for all parties that the problem mentions."""
        outcomes = self._scenario.outcomes
        for d in range(1, max(_LEAST_LAST_DIMENSION, *map(max, outcomes)) + 1):
            dimensions = [d if own else 1 for own in self._parties]
            if sweep_cost(outcomes, dimensions) > _LARGEST_SWEEP:
                break
            self._searched = d
            if found := self._in(dimensions):
                return self._lowered(found)
        return None

    def failure(self) -> NoResultError:
        search = advice = ""
        if self._searched:
            search = (
                f", and a search in dimensions up to {self._searched} found no strategy that "
                f"attains the bound {self._goal.bound:.9g}"
            )
        if self._values:
            best = (min if self._problem.minimize else max)(self._values)
            search += f"; the best has the value {best:.9g}"
            advice = ", which may tighten the bound, or `bounds` in a higher dimension"
        return self._goal.failure(self._looks_flat, search, advice)

    @cached_property
    def _landscape(self) -> Landscape:
        return Landscape(self._problem, self._goal)

    def _candidates(self, parts: list[Part]) -> Iterator[Point]:
        """Single parts; and, as constraints may hold only on average, a mixture of few of them."""
        points = [Point.nearest(self._scenario, part.state, part.letters) for part in parts]
        yield from points[:_MOST_PARTS_TRIED]
        if self._problem.constraints and len(parts) > 1:
            from scipy.optimize import nnls

            values = np.array([[1, *self._landscape.values(point)[1:]] for point in points])
            weights = nnls(values.T, np.array([part.weight for part in parts]) @ values)[0]
            whole = mixture([parts[k] for k in np.flatnonzero(weights)], weights[weights > 0])
            yield Point.nearest(self._scenario, whole.state, whole.letters)

    def _first(self, starts: Iterable[Point]) -> Strategy | None:
        """A start is tried as it stands too, since polishing knows only expectation values."""
        for start in starts:
            for point in (self._landscape.polished(start), start):
                if self._attains(strategy := point.strategy(self._scenario)):
                    return strategy
        return None

    def _attains(self, strategy: Strategy) -> bool:
        return self._goal.is_met(strategy.state, lambda p, v: strategy._operator_on(v, [p])(p))

    def _lowered(self, found: Strategy) -> Strategy:
        """Each party's dimension in turn, for as long as the search succeeds."""
        for p in range(self._scenario.parties):
            while min(lower := [d - (q == p) for q, d in enumerate(found.dimensions)]):
                if max(lower) < self._searched or not (smaller := self._in(lower)):
                    break
                found = smaller
        return found

    def _in(self, dimensions: list[int]) -> Strategy | None:
        """By see-saw where that applies, and else by polishing random points."""
        scenario, generator = self._scenario, np.random.default_rng(0)
        try:
            require_applicable(self._problem)
        except NotApplicableError:
            starts = (
                Point.random(scenario, dimensions, generator) for _ in range(_POLISHED_STARTS)
            )
            return self._first(starts)
        found = self._seesaw(dimensions)
        self._values.append(found.value(self._problem))
        if found._effects.povm_parties:
            return found if self._attains(found) else None
        letters = found._effects.letters_for([self._problem.objective])
        used = {k: letters[k][1] for k in self._used}
        return self._first([Point.nearest(scenario, found.state.reshape(dimensions), used)])

    def _seesaw(self, dimensions: list[int]) -> Strategy:
        is_local = math.prod(dimensions) == 1
        if is_local and search_cost(self._scenario.outcomes) <= _QUICK_ENUMERATION:
            with suppress(InputError):
                return embedded(local_bound(self._problem).mixture[0][1])
        starts = _SEESAW_WORK // sweep_cost(self._scenario.outcomes, dimensions)
        return (
            Search(dimensions, min(starts, _MOST_SEESAW_STARTS), 0)
            .run(self._problem, None, [])
            .strategy
        )
