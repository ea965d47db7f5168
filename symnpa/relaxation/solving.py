"""Solving a block SDP: presolve, try solvers until our own check passes, and name the outcome."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
import scipy.sparse as sp

from symnpa.progress import stage
from symnpa.relaxation import solvers
from symnpa.relaxation.check import Checked, check
from symnpa.relaxation.presolve import Infeasible, presolve
from symnpa.relaxation.program import BlockProgram
from symnpa.relaxation.solvers.cone import SolverFailure

# A pair of solutions further apart than this, relatively, is no bound at all.
_USABLE = 1e-2


class Status(StrEnum):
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
    solver = solver and solvers.solver_name(solver)
    try:
        presolved = presolve(program)
    except Infeasible:
        return Solution(Status.INFEASIBLE, "none")
    reduced = presolved.program
    if presolved.has_free_gain:
        return Solution(
            Status.INFEASIBLE if _is_infeasible(reduced, solver) else Status.UNBOUNDED, "none"
        )
    name, best = _best_attempt(reduced, solver, patient=False)
    if best is None or not best.is_optimal:
        if (best is None or best.violation > 0) and _is_infeasible(reduced, solver):
            return Solution(Status.INFEASIBLE, name)
        name, best = _best_attempt(reduced, solver, patient=True, best=(name, best))
    if best is None or not best.is_optimal:
        if not _is_usable(best, reduced, 1e-5) and _is_unbounded(reduced, solver):
            return Solution(Status.UNBOUNDED, name)
        if best is None or not _is_usable(best, reduced, _USABLE):
            return Solution(Status.FAILED, name)
    optimum = Optimum(
        best.value, best.accuracy, presolved.moments(best.y), presolved.duals(best.duals)
    )
    return Solution(Status.OPTIMAL if best.is_optimal else Status.INACCURATE, name, optimum)


def _is_usable(checked: Checked | None, program: BlockProgram, tolerance: float) -> bool:
    size = abs(program.objective[1:]).max(initial=0)
    return (
        checked is not None and max(checked.accuracy / (size or 1), checked.violation) <= tolerance
    )


def _best_attempt(
    program: BlockProgram,
    solver: str | None,
    patient: bool,
    best: tuple[str, Checked | None] = ("none", None),
) -> tuple[str, Checked | None]:
    """The first attempt; or, if `patient`, the others until one passes."""
    if not program.variables:
        return "none", check(program, np.ones(1), [])
    scale = abs(program.objective[1:]).max() or 1.0
    scaled = replace(program, objective=np.append(0, program.objective[1:] / scale))
    attempts = list(solvers.attempts(program, solver))
    for name, tolerance in attempts[1:] if patient else attempts[:1]:
        try:
            with stage(name):
                y, duals = solvers.run(scaled, name, tolerance)
        except SolverFailure:
            best = best if best[1] else (name, None)
            continue
        checked = check(program, y, [x * scale * program.objective[1:].any() for x in duals])
        if best[1] is None or _shortfall(checked) < _shortfall(best[1]):
            best = name, checked
        if checked.is_optimal:
            return name, checked
    return best


def _shortfall(checked: Checked) -> float:
    return checked.accuracy + checked.violation


def _auxiliary(program: BlockProgram, solver: str | None) -> Checked | None:
    name, best = _best_attempt(program, solver, patient=False)
    if _is_usable(best, program, 1e-6):
        return best
    return _best_attempt(program, solver, patient=True, best=(name, best))[1]


def _is_infeasible(program: BlockProgram, solver: str | None) -> bool:
    """Whether the largest t ≤ 1 with Z(y) ⪰ t for some y is negative."""
    width = len(program.objective)
    blocks = [
        sp.hstack([block, -sp.eye_array(size).reshape((-1, 1))], format="csr")
        for block, size in zip(program.blocks, program.sizes, strict=True)
    ]
    cap = sp.csr_array(([1.0, -1.0], ([0, 0], [0, width])))
    relaxed = presolve(BlockProgram(np.eye(1, width + 1, width)[0], (*blocks, cap))).program
    best = _auxiliary(relaxed, solver)
    return best is not None and best.value < -max(best.accuracy, 1e-9)


def _is_unbounded(program: BlockProgram, solver: str | None) -> bool:
    """Whether the optimum keeps growing, no slower, as a cap on the trace of Z grows.

    A ray of solutions need not exist: the largest ⟨X⟩ of a free operator grows as a square root.
    """
    trace = program.traces([np.eye(size) for size in program.sizes])
    values = []
    for cap in 10.0 ** np.arange(1, 9) * sum(program.sizes):
        row = np.eye(1, len(trace))[0] - trace / cap
        best = _auxiliary(
            replace(program, blocks=(*program.blocks, sp.csr_array(row[None]))), solver
        )
        if best is not None and best.accuracy <= 1e-3 * max(1, abs(best.value)):
            values.append(best.value)
            gains = np.diff(values)
            if len(gains) and gains[-1] <= 2 * best.accuracy + 1e-6 * abs(best.value):
                return False
    gains = np.diff(values)
    return len(gains) >= 2 and gains[-1] >= gains[-2]
