"""The best strategy in floats: a local one, one from see-saw, or one read from the moments.

The search ends when the relaxation's value is met. A quick round comes first, whose effort is
counted in products, so that it always finds the same. A thorough one follows while time remains.
"""

import math
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, takewhile
from typing import TypeGuard

import numpy as np

from symnpa.bell.coordinates import NotApplicableError, maximand
from symnpa.bell.inequality import Inequality
from symnpa.bell.polytopes.elimination import elimination_plan
from symnpa.bell.polytopes.enumeration import search_cost, strategy_count
from symnpa.bell.polytopes.local import LocalBound, local_bound
from symnpa.bell.scenario import Scenario
from symnpa.bell.strategies.attainment.shapes import projective, shared_randomness, smallest
from symnpa.bell.strategies.extraction.goal import Goal
from symnpa.bell.strategies.extraction.points import Point
from symnpa.bell.strategies.extraction.polishing import Landscape
from symnpa.bell.strategies.extraction.strategies import Extraction
from symnpa.bell.strategies.extraction.tables import Tables
from symnpa.bell.strategies.seesaw import Search, require_applicable
from symnpa.bell.strategies.seesaw_runs import sweep_cost
from symnpa.bell.strategies.strategy import Strategy
from symnpa.errors import SymnpaError
from symnpa.progress import stage
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.solution import Solution
from symnpa.verifier.reading import Refusal

FAILURES = SymnpaError, Refusal, ArithmeticError, ValueError, MemoryError
"""What may end an attempt at a strategy. None of them may cost the proved bound."""
THOROUGH_SECONDS = 20
_QUICK_ENUMERATION = 10**8
_QUICK_ELIMINATION = 10**5
_QUICK_MIXTURE = 5000
_LARGEST_TABLE = 2 * 10**6
# Of each pair, the first is for a quick search and the second for a thorough one.
_SEESAW_WORK = 3 * 10**6, 3 * 10**7
_SEESAW_STARTS = 24, 64
_POLISHED_STARTS = 2, 6
_DIMENSIONS = 2, 4, 16, 3, 24, 8, 6, 12, 5, 20
"""Those of a thorough search. A large space holds small strategies too, so some come early."""
_SQUARED_DIMENSION_PER_WORD = 3
_LARGEST_MATRIX = 1200
# In units of a polynomial's scale.
_BETTER = 1e-13
_VISIBLE = 1e-11
_FEASIBLE = 1e-7


@dataclass(frozen=True, eq=False)
class Candidate:
    """A strategy in floats, which proves nothing yet."""

    scenario: Scenario
    point: Point
    value: float
    meets: bool
    """Whether that is the value of the relaxation for which it was last sought."""
    _tried: frozenset[Hashable] = frozenset()
    """The moment matrices that were read; and the dimensions searched, and whether thoroughly."""


Earlier = Sequence[Candidate | Strategy | None]


def has_strategies(problem: object) -> TypeGuard[Inequality]:
    """Whether a certificate of this problem can hold a strategy."""
    if not isinstance(problem, Inequality):
        return False
    return not problem.positives and problem.ground_state_of is None


def quick_local_bound(problem: Inequality) -> LocalBound | None:
    """None if the problem has none, or none within easy reach."""
    is_quick = search_cost(problem.scenario.outcomes) <= _QUICK_ENUMERATION
    with suppress(*FAILURES):
        if is_quick or elimination_plan(maximand(problem), problem.scenario, _QUICK_ELIMINATION):
            return local_bound(problem)
    return None


@stage("strategy")
def best_candidate(
    program: MomentProgram,
    solution: Solution,
    earlier: Earlier = (),
    seconds: float = THOROUGH_SECONDS,
    optimum: float | None = None,
) -> Candidate | None:
    """The best strategy that is found for a solved relaxation, if any is.

    What is `earlier` is the user's, or an answer for another level. That search is not repeated.
    After these `seconds` no thorough search is begun.
    If the `optimum` is known to all digits of a float, the search goes on until it has them.
    """
    problem = program.problem
    if solution.optimum is None or not has_strategies(problem):
        return None
    goal, scenario = Goal(program, solution.optimum), problem.scenario
    with suppress(*FAILURES):
        if math.prod(Tables(problem.polynomials, scenario.parties).shape) <= _LARGEST_TABLE:
            return _Search(goal, problem, time.monotonic() + seconds).best(earlier, optimum)
        if local := quick_local_bound(problem):
            value = complex(local.value).real
            meets = bool(abs(value - goal.bound) <= goal.room)
            return Candidate(scenario, shared_randomness(local), value, meets)
    return None


class _Search:
    def __init__(self, goal: Goal, problem: Inequality, deadline: float) -> None:
        self._goal, self._problem, self._scenario = goal, problem, problem.scenario
        self._landscape, self._deadline = Landscape(problem, goal), deadline
        self._words = len(goal.program.reduction.stated.polynomials)
        self._tried: set[Hashable] = set()

    def best(self, earlier: Earlier, optimum: float | None) -> Candidate | None:
        goal, best, height = self._goal, None, -math.inf
        sign, constant = -1 if self._problem.minimize else 1, self._landscape.constant
        top = goal.optimum.value if optimum is None else sign * optimum
        enough = near = (top - goal.room - constant) / goal.scales[0]
        if not self._problem.constraints:
            doubt = min(goal.room, goal.optimum.accuracy) if optimum is None else 0
            enough = (top - doubt - 4 * math.ulp(top) - constant) / goal.scales[0] - 2 * _BETTER
        if math.ulp(top) > _VISIBLE * goal.scales[0]:  # A large constant hides what is left.
            enough = math.inf
        for source in self._sources(earlier):
            with suppress(*FAILURES):
                if (point := source()) and self._height(point) > height + _BETTER:
                    best, height = point, self._height(point)
            if height >= enough:
                break
        if best is None:
            return None
        polished = partial(self._landscape.polished, patient=True)
        best = smallest(
            best, self._scenario, lambda p: self._height(p) > height - _BETTER, polished
        )
        value = sign * float(self._height(best) * goal.scales[0] + constant)
        return Candidate(self._scenario, best, value, bool(height >= near), frozenset(self._tried))

    def _height(self, point: Point) -> float:
        """The objective, to be maximised, if the constraints are met."""
        value, *slacks = self._landscape.values(point)
        pairs = zip(self._problem.constraints, slacks, strict=True)
        misses = (abs(slack) if c.comparison == "=" else -slack for c, slack in pairs)
        return float(value) if max(misses, default=0) < _FEASIBLE else -math.inf

    def _sources(self, earlier: Earlier) -> Iterator[Callable[[], Point | None]]:
        """The cheapest first."""
        for known in filter(None, earlier):
            yield partial(self._known, known)
        outcomes, is_free = self._scenario.outcomes, not self._problem.constraints
        most = max(map(max, outcomes))
        is_quick = is_free or strategy_count(outcomes) <= _QUICK_MIXTURE
        if local := quick_local_bound(self._problem) if is_quick else None:
            yield partial(shared_randomness, local)
        if most == 2 and is_free:
            yield from self._in(2)
        yield self._from_moments
        yield from chain(self._in(most), self._in(2), () if local else self._in(1))
        if self._goal.program.reduction.degree < 2 and not (most == 2 and is_free):
            return  # Level 1 is hardly ever tight, but for correlators.
        # By Jordan's lemma, two measurements of two outcomes split into qubits.
        has_qubits = is_free and most == 2 and max(map(len, outcomes)) <= 2
        # At a low level, a gap is more likely the relaxation's fault.
        largest = 2 if has_qubits else math.sqrt(_SQUARED_DIMENSION_PER_WORD * self._words)
        for d in (most, *_DIMENSIONS):
            if d <= largest and time.monotonic() < self._deadline:
                yield from takewhile(lambda _: time.monotonic() < self._deadline, self._in(d, True))

    def _known(self, known: Candidate | Strategy) -> Point | None:
        if isinstance(known, Strategy):
            return self._settled(projective(known._for(self._problem), self._scenario))
        if known.scenario != self._scenario:
            return None
        self._tried |= known._tried
        return known.point

    def _settled(self, point: Point) -> Point:
        """At the nearest optimum, unless it is there already."""
        moved = self._landscape.polished(point, patient=True)
        return moved if self._height(moved) > self._height(point) + _BETTER else point

    def _from_moments(self) -> Point | None:
        if self._words > _LARGEST_MATRIX or self._words in self._tried:
            return None
        self._tried.add(self._words)
        strategy = Extraction(self._goal).from_moments()
        return projective(strategy, self._scenario) if strategy else None

    def _in(self, d: int, thorough: bool = False) -> Iterator[Callable[[], Point | None]]:
        """By see-saw where that applies, and else by polishing random points."""
        if {(d, True), (d, thorough)} & self._tried:
            return
        self._tried.add((d, thorough))
        problem, scenario = self._problem, self._scenario
        used = {problem.algebra.factors[k] for p in problem.polynomials for w in p.terms for k in w}
        dimensions = [d if p in used else 1 for p in range(scenario.parties)]
        affordable = _SEESAW_WORK[thorough] // sweep_cost(scenario.outcomes, dimensions)
        try:
            require_applicable(problem)
        except NotApplicableError:
            generator = np.random.default_rng(0)
            for _ in range(min(affordable // 30, _POLISHED_STARTS[thorough])):
                yield partial(self._settled, Point.random(scenario, dimensions, generator))
        else:
            if starts := min(max(affordable, d <= 2), _SEESAW_STARTS[thorough]):
                run = partial(Search(dimensions, starts, 0).run, problem, self._goal.bound, [])
                yield lambda: self._settled(projective(run().strategy, scenario))
