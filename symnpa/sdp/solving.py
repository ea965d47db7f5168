"""Solving a block SDP in floats. Presolve and the solvers only search; `witness` decides."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.progress import stage
from symnpa.sdp import solvers
from symnpa.sdp.dual_face import DualFace, dual_face
from symnpa.sdp.polishing import corrected, polished
from symnpa.sdp.presolve import presolve
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solution import Optimum, Solution, Status, allowed_error
from symnpa.sdp.solvers.cone import Answer, Attempt, SolverFailure, SolverUnavailable, TooSlow
from symnpa.sdp.witness import ASSUMED_SIZE, Judge, Margins, positive_factors, squared

# A pair of solutions further apart than this, relatively, is no use.
_USABLE = 1e-2
_LARGE = 1000
# How far inside the blocks a solver aims beyond the room for rounding, and at the most.
_INSIDE, _DEEPEST = 1e-10, 3e-8
_DEPENDENT_ROWS = "some rows of the blocks depend on the others, which was checked in floats only"
_NO_ANSWER = "no answer passed the check"
_SCS_IS_SLOW = "SCS was tried, and converges too slowly; --solver scs would give a rougher bound"
_ASSUMED = (
    f"no moment is over {ASSUMED_SIZE} times as large as those found, or as 1 in the scaled "
    "operators; --digits tests that"
)


def solve_program(
    program: BlockProgram,
    margins: Margins,
    solver: str | None,
    may_retry: Callable[[], bool] = lambda: True,
    first: Sequence[Attempt] = (),
) -> Solution:
    """Raises SolverUnavailable if the user's solver cannot be run at all.

    The ways in `first` go before the usual ones, if those would start with CVXOPT by default.
    """
    face = None if margins.is_normed else dual_face(program)
    search = _Search(face.program if face else program, _on_face(margins, face), solver)
    solution = search.solution(may_retry, first)
    if face and solution.optimum:
        y, duals = face.moments(solution.optimum.y), face.duals(solution.optimum.duals)
        optimum = attained(replace(solution.optimum, y=y, duals=duals), program, margins, solver)
        return replace(solution, optimum=optimum)
    return replace(solution, ray=face.duals(solution.ray)) if face and solution.ray else solution


def attained(
    optimum: Optimum, program: BlockProgram, margins: Margins, solver: str | None
) -> Optimum:
    """With the top moments, which are NaN on a dual face, if the whole program attains it."""
    if not np.isnan(optimum.y).any():
        return optimum
    whole = _Search(program, margins, solver)
    whole.attempt(next(way for way in solvers.attempts(whole.reduced, solver) if not way.is_probe))
    agrees = abs(optimum.value - whole.lower) <= whole.allowed < np.inf
    return replace(optimum, y=whole.y) if agrees else optimum


def _on_face(margins: Margins, face: DualFace | None) -> Margins:
    if face is None:
        return margins
    kept = [rows.any() for rows in face.rows]
    return replace(
        margins, blocks=margins.blocks[kept], block_tolerances=margins.block_tolerances[kept]
    )


class _Search:
    """The best witnesses so far, for both ends of an interval that holds the optimum."""

    def __init__(self, program: BlockProgram, margins: Margins, solver: str | None) -> None:
        self.program, self.margins, self.choice = program, margins, solver
        self.judge, self.presolved = Judge(program, margins), presolve(program)
        self.reduced = self.presolved.program
        self.scale = float(abs(program.objective[1:]).max(initial=0))
        self.upper, self.lower, self.gap = np.inf, -np.inf, np.inf
        """`gap` is the solver's own estimate, from moments that may be slightly infeasible."""
        self.y, self.duals = np.eye(1, len(program.objective))[0], list[np.ndarray]()
        self.solver = self._author = "none"
        self.failure = _NO_ANSWER
        self._is_untried, self._is_too_slow = True, False
        self._missing: set[str] = set()
        self._centre: np.ndarray | None = None
        self._last = np.eye(1, len(self.reduced.objective))[0]
        if len(self._last) == len(margins.centre):
            self._last = margins.centre

    @property
    def allowed(self) -> float:
        return allowed_error(self.upper, self.scale)

    @property
    def is_closed(self) -> bool:
        return self.upper - self.lower <= self.allowed < np.inf

    @property
    def _is_at_its_floor(self) -> bool:
        """Whether the errors in a large program's own data keep any solver from closing the gap."""
        if self.reduced.variables < _LARGE or self.lower == -np.inf or not self.duals:
            return False
        traces = np.array([np.trace(x).real for x in self.duals])
        return bool(traces @ self.judge.rooms(self.y) > self.allowed)

    @property
    def _shortfall(self) -> float:
        return self.upper - self.lower if self.lower > -np.inf else 1e3 * self.gap

    def solution(self, may_retry: Callable[[], bool], first: Sequence[Attempt]) -> Solution:
        if self.margins.is_normed and self.judge.equalities_clash():
            return Solution(Status.INFEASIBLE, self.solver, reason="the equalities cannot all hold")
        ways = solvers.attempts(self.reduced, self.choice)
        if ways[0].is_probe and (solution := self._probed(ways.pop(0))):
            return solution
        if not self.choice and ways[0].solver == "cvxopt":
            ways = list(dict.fromkeys([*first, *ways]))
        usable = (way for way in ways if way.solver not in self._missing)
        for number, way in enumerate(usable if self.reduced.variables else ways[:1]):
            before = self._shortfall
            self.attempt(way)
            if self.is_closed or self._is_at_its_floor or not may_retry():
                break
            if way.solver in self._missing:
                continue
            if not number and self.lower == -np.inf and (ray := self._deepest(way)):
                return self._infeasible(ray)
            # Another way rarely mends what the last one has not even halved.
            if self.is_closed or self._shortfall > before / 2 or (number > 1 and before == np.inf):
                break
        return self._verdict()

    def _probed(self, way: Attempt) -> Solution | None:
        """SCS's solution, if it is quick to give a witness. Otherwise the search starts anew."""
        start = self._last
        self.attempt(way)
        if self._is_too_slow:
            solvers.require_interior_fits(self.reduced, None, _SCS_IS_SLOW)
            self.failure = _NO_ANSWER
        elif self.lower == -np.inf and (ray := self._deepest(way)):
            return self._infeasible(ray)
        if self.is_closed:
            return self._verdict()
        if self.lower == -np.inf:
            self._last, self._is_untried = start, True
        return None

    def _infeasible(self, ray: list[np.ndarray]) -> Solution:
        reason = "squares and constraints add up to −1"
        return Solution(Status.INFEASIBLE, self.solver, reason=reason, ray=ray)

    def attempt(self, way: Attempt) -> None:
        """Run a solver, and keep whichever of its two sides is the best so far."""
        reduced = self.reduced
        answer: Answer | None = self._last, [np.zeros((m, m)) for m in reduced.sizes]
        if reduced.variables:
            is_first, self._is_untried = self._is_untried, False
            if is_first:
                self._centre = self._last if self._depth(self._last) > 1e-6 else None
            # A solver's moments lie just outside. With no centre to draw them to, it aims inside.
            is_tightened = is_first and self._centre is None
            answer = self._run(self._tightened() if is_tightened else reduced, way)
        if answer is None:
            return
        self._last, y = answer[0], self.presolved.moments(answer[0])
        self._offer_moments()
        factors = positive_factors(self.presolved.duals(answer[1]))
        self._offer_squares(squared(factors) if self.scale else [0 * r for r in factors], y)
        is_narrow = self.upper - self.lower <= self.allowed / 10
        if self.margins.weights is not None and self.scale and reduced.variables and not is_narrow:
            nearest = corrected(self.program, squared(factors), self.margins.weights)
            self._offer_squares(squared(positive_factors(nearest)), y)
        is_done = self.margins.is_normed and (self.is_closed or self._is_at_its_floor)
        if self.scale and reduced.variables and not is_done:
            self._offer_squares(squared(polished(self.program, factors)), y)

    def _tightened(self) -> BlockProgram:
        """Less, in each block, the room that the judge asks for. The squares stay valid."""
        program, first = self.reduced, sp.eye_array(1, len(self._last))
        rooms = self.presolved.scaled(self.judge.rooms(self.presolved.moments(self._last)))
        depths = np.fmin(1.1 * rooms + _INSIDE, _DEEPEST)
        triples = zip(program.blocks, program.sizes, depths, strict=True)
        blocks = (b - sp.eye_array(m).reshape((-1, 1)) @ first * depth for b, m, depth in triples)
        return replace(program, blocks=tuple(map(sp.csr_array, blocks)))

    def _run(self, program: BlockProgram, way: Attempt) -> Answer | None:
        scale = abs(program.objective[1:]).max(initial=0)
        objective = np.append(0, program.objective[1:] / (scale or 1))
        self._author, self.solver = way.solver, self.solver if self.duals else way.solver
        try:
            with stage(way.solver):
                y, duals = solvers.run(replace(program, objective=objective), way)
        except SolverFailure as failure:
            if isinstance(failure, SolverUnavailable):
                if self.choice:
                    raise
                self._missing.add(way.solver)
            self.failure, self._is_too_slow = str(failure), isinstance(failure, TooSlow)
            return None
        return y, [x * scale for x in duals]

    def _offer_squares(self, duals: list[np.ndarray], y: np.ndarray) -> None:
        upper = self.judge.upper_bound(duals, y)
        gap = abs(upper - self.program.objective @ y)
        if self.lower == -np.inf:
            pairs = zip(self.program.matrices(y), duals, strict=True)
            gap += sum(max(0, -np.linalg.eigvalsh(z)[0]) * np.trace(x).real for z, x in pairs)
        # Without norms a lower price need not be a better one, but it is with a smaller gap.
        if upper <= self.upper if self.margins.is_normed else gap <= self.gap:
            self.upper, self.duals, self.solver = upper, duals, self._author
        self.gap = min(self.gap, gap)
        self.y = y if self.lower == -np.inf else self.y

    def _offer_moments(self) -> None:
        """The solver's last moments, or else those moved towards a point well inside."""
        for candidate in self._mixtures():
            y = self.presolved.moments(candidate)
            if (lower := self.judge.lower_bound(y, self.presolved.rows)) > -np.inf:
                self._centre = candidate if self._centre is None else self._centre
                self.lower, self.y = max(lower, self.lower), y if lower > self.lower else self.y
                return

    def _mixtures(self) -> Iterator[np.ndarray]:
        yield self._last
        if (centre := self._centre) is None:
            return
        pairs = zip(*map(self.reduced.matrices, (self._last, centre)), strict=True)
        try:
            miss = -min(scipy.linalg.eigh(z, c, eigvals_only=True)[0] for z, c in pairs)
        except np.linalg.LinAlgError:
            return
        steps = 0.1 if self.reduced.variables >= _LARGE else 1
        for room in 10.0 ** np.arange(-12, 0.05, steps):
            yield self._last + min(1, max(0, miss) + room) * (centre - self._last)

    def _depth(self, y: np.ndarray) -> float:
        return min(np.linalg.eigvalsh(z)[0] for z in self.reduced.matrices(y))

    def _deepest(self, way: Attempt) -> list[np.ndarray] | None:
        """Find the largest t ≤ 1 with Z(y) ⪰ t. That gives a point well inside, or else a ray."""
        width = len(self._last)
        blocks = [
            sp.hstack([block, -sp.eye_array(size).reshape((-1, 1))], format="csr")
            for block, size in zip(self.reduced.blocks, self.reduced.sizes, strict=True)
        ]
        cap = sp.csr_array(([1.0, -1.0], ([0, 0], [0, width])))
        answer = self._run(BlockProgram(np.eye(1, width + 1, width)[0], (*blocks, cap)), way)
        if answer is None:
            return None
        self._centre = answer[0][:-1]
        self._offer_moments()
        if self.lower > -np.inf:
            return None
        aimless = replace(self.program, objective=0 * self.program.objective)
        duals = squared(polished(aimless, positive_factors(self.presolved.duals(answer[1][:-1]))))
        bound = self.judge.ray_bound(duals, self.presolved.moments(self._centre))
        if not (bound < 0 and self.judge.is_outright(aimless.objective, duals, -bound)):
            return None
        return [x / -bound for x in duals]

    def _verdict(self) -> Solution:
        program, is_feasible = self.program, self.lower > -np.inf
        caveats = [_DEPENDENT_ROWS] * (
            is_feasible and list(map(len, self.presolved.rows)) != program.sizes
        )
        if is_feasible and _has_free_variable(program):
            reason = "the moments are feasible, and the objective holds one that nothing constrains"
            return Solution(Status.UNBOUNDED, self.solver, reason=reason, caveats=tuple(caveats))
        accuracy = self.upper - self.lower
        if not min(accuracy, self.gap) <= _USABLE * max(self.scale, abs(self.upper)) < np.inf:
            return Solution(Status.FAILED, self.solver, reason=self.failure)
        if not is_feasible:
            caveats.append(
                "no strictly feasible moments were found, so nothing shows that the bound is "
                f"tight, or the constraints feasible; the solver's own gap is {self.gap:.0e}"
            )
            least = program.objective[0] - abs(program.objective[1:]) @ self.margins.sizes[1:]
            accuracy = (
                self.upper - least + self.margins.objective if self.margins.is_normed else self.gap
            )
        premise = "" if self.judge.is_outright(program.objective, self.duals) else _ASSUMED
        status = Status.OPTIMAL if self.is_closed else Status.INACCURATE
        optimum = Optimum(float(self.upper), max(float(accuracy), 0), self.y, self.duals)
        return Solution(
            status,
            self.solver,
            optimum,
            caveats=tuple(caveats),
            premise=premise,
            is_feasible=is_feasible,
        )


def _has_free_variable(program: BlockProgram) -> bool:
    """Whether the objective holds a variable that no block and no equality does."""
    is_free = program.objective != 0
    for block in program.blocks:
        is_free[block.indices] = False
    if program.equalities is not None:
        is_free &= ~program.equalities.any(axis=0)
    return bool(is_free[1:].any())
