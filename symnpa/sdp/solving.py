"""Solving a block SDP: presolve, try solvers until our own check passes, and name the outcome."""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from symnpa.sdp.attempts import Attempts
from symnpa.sdp.check import allowed_error
from symnpa.sdp.diagnosis import is_infeasible, is_unbounded
from symnpa.sdp.dual_face import DualFace, dual_face
from symnpa.sdp.equalities import Infeasible
from symnpa.sdp.presolve import presolve
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers import solver_name

# A pair of solutions further apart than this, relatively, is no bound at all.
_USABLE = 1e-2


class Status(StrEnum):
    """How a solve ended. Only `optimal` and `inaccurate` come with a value. It equals its text."""

    OPTIMAL = "optimal"
    INACCURATE = "inaccurate"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FAILED = "failed"


@dataclass(frozen=True, eq=False)
class Optimum:
    value: float
    accuracy: float
    y: np.ndarray
    duals: list[np.ndarray]


@dataclass(frozen=True, eq=False)
class Solution:
    status: Status
    solver: str
    optimum: Optimum | None = None
    """Present if the status is optimal or inaccurate."""


def solve_program(program: BlockProgram, solver: str | None = None) -> Solution:
    solver = solver and solver_name(solver)
    try:
        presolved = presolve(program)
    except Infeasible:
        return Solution(Status.INFEASIBLE, "none")
    reduced = presolved.program
    if presolved.has_free_gain:
        status = Status.INFEASIBLE if is_infeasible(reduced, solver) else Status.UNBOUNDED
        return Solution(status, "none")
    attempts, face = Attempts(reduced, solver), dual_face(reduced)
    solution = _solve_on(face, attempts, solver) if face else _solve(attempts, solver)
    if (found := solution.optimum) is None:
        return solution
    lifted = replace(found, y=presolved.moments(found.y), duals=presolved.duals(found.duals))
    lifted = replace(lifted, accuracy=found.accuracy + presolved.rounding)
    is_sharp = lifted.accuracy <= allowed_error(program, lifted.value)
    return Solution(solution.status if is_sharp else Status.INACCURATE, solution.solver, lifted)


def _solve(attempts: Attempts, solver: str | None) -> Solution:
    attempts.try_next()
    looks_feasible = attempts.best is not None and attempts.best.violation == 0
    if not (attempts.is_optimal or looks_feasible) and is_infeasible(attempts.program, solver):
        return Solution(Status.INFEASIBLE, attempts.solver)
    attempts.try_all()
    best = attempts.best
    if not attempts.is_optimal:
        if not attempts.is_within(1e-5) and is_unbounded(attempts.program, solver):
            return Solution(Status.UNBOUNDED, attempts.solver)
        best = best if attempts.is_within(_USABLE) else None
    if best is None:
        return Solution(Status.FAILED, attempts.solver)
    optimum = Optimum(best.value, best.accuracy, best.y, best.duals)
    return Solution(
        Status.OPTIMAL if best.is_optimal else Status.INACCURATE, attempts.solver, optimum
    )


def _solve_on(face: DualFace, whole: Attempts, solver: str | None) -> Solution:
    """The bound comes from the face; the moments from the whole program, if it attains that."""
    solution = solve_program(face.program, solver)
    if (found := solution.optimum) is None:
        return solution
    whole.try_next()
    y = face.moments(found.y)
    if whole.best is not None and whole.is_optimal:
        agrees = abs(whole.best.value - found.value) <= 2 * (whole.best.accuracy + found.accuracy)
        y = whole.best.y if agrees else y
    return replace(solution, optimum=replace(found, y=y, duals=face.duals(found.duals)))


def block_ranks(program: BlockProgram, optimum: Optimum) -> list[tuple[int, int]]:
    """The ranks of Z and X in each block.

    Near the optimum their eigenvalues pair up with tiny products, and a direction counts for the
    side on which it is clearly the larger.
    """
    scale = abs(program.objective[1:]).max(initial=0) or 1.0
    noise = max(optimum.accuracy / scale, 1e-12) ** 0.5
    ranks = []
    for z, x in zip(program.matrices(optimum.y), optimum.duals, strict=True):
        known = ~np.isnan(np.tril(z)).any(axis=1)
        z, x = z[known][:, known], x[known][:, known]
        of_z, of_x = np.linalg.eigvalsh(z), np.linalg.eigvalsh(x / scale)[::-1]
        pairs = ((of_z, of_x), (of_x, of_z))
        rank_z, rank_x = (int(((a > 30 * b) & (a > noise / 10)).sum()) for a, b in pairs)
        ranks.append((rank_z, rank_x))
    return ranks
