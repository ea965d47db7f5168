"""Solving a moment program: in floats where they give a witness, and else in long arithmetic."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING

from symnpa.algebra.equalities import contradiction
from symnpa.errors import InputError
from symnpa.limits import require_memory
from symnpa.progress import stage
from symnpa.relaxation.estimate import require_solve_fits
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.solution import Optimum, Solution, Status
from symnpa.sdp.solvers import solver_name
from symnpa.sdp.solvers.cone import SolverUnavailable
from symnpa.sdp.solving import attained, solve_program

if TYPE_CHECKING:
    from symnpa.relaxation.precise.program import PreciseProgram

MOST_DIGITS = 5000
# Long arithmetic is used at the least doubt if it is quick, and for want of a witness if it is
# affordable. Each is a number of words in Q and in M, and of multiplications for ten digits.
_QUICK = 150, 5_000, 1e7
_AFFORDABLE = 500, 30_000, 3e8
_MOST_WORK = 4e9
_BYTES_PER_ENTRY = 250


def solve(program: MomentProgram, solver: str | None, digits: int | None) -> Solution:
    if digits is not None:
        require_digits(digits)
    solver, reduction = solver and solver_name(solver), program.reduction
    if solver and digits is not None:
        raise InputError(f"{solver} works in floats: give either a solver or a number of digits")
    sizes = [block.size for block in reduction.blocks]
    require_solve_fits(reduction.level, reduction.moments.variables, sizes)
    margins = program.margins
    with stage("solver"):
        if clash := contradiction(program.problem):
            return Solution(Status.INFEASIBLE, "none", reason=_clash_text(sorted(clash)))
        choice = _Choice(program, solver)
        solution = choice.best() if digits is None else choice.precisely(int(digits))
    if margins.is_normed or solution.status not in (
        Status.OPTIMAL,
        Status.INACCURATE,
        Status.INFEASIBLE,
    ):
        return solution
    names = ", ".join(name for name in reduction.letters.unbounded[:6] if name[-1] != "'")
    rest = [c for c in solution.caveats if c.startswith("the status holds")]
    others = [c for c in solution.caveats if c not in rest]
    basis = rest[0] if rest else "the bound rests on squares that leave no remainder"
    return replace(solution, caveats=(f"no norm is proved for {names}, so {basis}", *others))


def require_digits(digits: int) -> None:
    if not (isinstance(digits, Integral) and 1 <= digits <= MOST_DIGITS):
        raise InputError(f"digits must be a whole number from 1 to {MOST_DIGITS}, not {digits!r}")


def _clash_text(numbers: list[int]) -> str:
    *first, last = map(str, numbers)
    if not first:
        return f"constraint {last}, counted from 0, holds for no state at all"
    return f"the equalities {', '.join(first)} and {last}, counted from 0, contradict each other"


class _Choice:
    """Which arithmetic to use."""

    def __init__(self, program: MomentProgram, solver: str | None) -> None:
        self.program, self.solver = program, solver

    def best(self) -> Solution:
        """A solver that the user names is overruled only if it has no bound, or a wrong one."""
        program, is_normed = self.program, self.program.margins.is_normed
        if not (self.solver or is_normed) and self._is_within(_QUICK):
            rough = None
        else:
            try:
                rough = solve_program(
                    program.sdp, program.margins, self.solver, self._is_last_resort
                )
            except SolverUnavailable as error:
                return Solution(Status.FAILED, self.solver or "none", reason=str(error))
            is_decided = rough.status not in (Status.INACCURATE, Status.FAILED)
            if is_normed and (
                (is_decided and not rough.caveats) or (self.solver and rough.optimum)
            ):
                return rough
            is_sure = is_decided and (is_normed or not rough.caveats)
            if not self._is_within(_QUICK if is_sure else _AFFORDABLE):
                return rough
        fine = self.precisely(None)
        if rough is None and fine.status == Status.FAILED:
            return solve_program(program.sdp, program.margins, None)
        if rough is None or not _is_enough(rough, fine, bool(self.solver)):
            note = [f"{self.solver} gave no witness, so long arithmetic was used"] * bool(
                self.solver
            )
            return replace(fine, caveats=(*fine.caveats, *note))
        return rough

    def precisely(self, digits: int | None) -> Solution:
        from symnpa.relaxation.precise.projection import projected_moments, projected_squares
        from symnpa.sdp.precision.solving import solve_exactly

        program, precise = self.program, self._precise
        entries = precise.blocks.variables * sum(block.size**2 for block in precise.blocks.blocks)
        require_memory(_BYTES_PER_ENTRY * entries / 4, "long arithmetic on this program")
        with stage("long arithmetic"):
            rounds = math.inf if digits else _MOST_WORK / precise.work
            solution, y = solve_exactly(precise.sdp, digits, rounds)
        if widest := max((c.tolerance for c in program.problem.constraints), default=0):
            note = f"values given as floats were taken to hold to within {float(widest):.0e}"
            solution = replace(solution, caveats=(*solution.caveats, note))
        if solution.long is None or solution.status == Status.INFEASIBLE:
            return solution
        long, value = solution.long, _rounded_up(solution.long.value)
        accuracy = _rounded_up(Fraction(value) - long.value + long.accuracy)
        duals = projected_squares(precise, program, long.grams)
        optimum = Optimum(value, accuracy, projected_moments(precise, y), duals)
        return replace(solution, optimum=attained(optimum, program.sdp, program.margins, None))

    def _is_last_resort(self) -> bool:
        return bool(self.solver) or not self._is_within(_QUICK)

    def _is_within(self, limits: tuple[int, int, float]) -> bool:
        reduction, (words, moments, work) = self.program.reduction, limits
        is_short = (
            len(reduction.sequence.words) <= words and len(reduction.moments.words) <= moments
        )
        return is_short and self._precise.work <= work

    @cached_property
    def _precise(self) -> PreciseProgram:
        from symnpa.relaxation.precise.program import precise_program

        with stage("exact program"):
            return precise_program(self.program)


def _is_enough(rough: Solution, fine: Solution, is_preferred: bool) -> bool:
    """Whether the answer in floats should stand, given the one in long arithmetic."""
    if fine.status == Status.FAILED:
        return True
    if not (rough.optimum and fine.optimum):
        return is_preferred and rough.status == fine.status
    if is_preferred:
        excess = rough.optimum.value - fine.optimum.value
        return -fine.optimum.accuracy <= excess <= rough.optimum.accuracy - fine.optimum.accuracy
    return fine.status != Status.OPTIMAL and rough.optimum.accuracy < fine.optimum.accuracy


def _rounded_up(x: Fraction) -> float:
    return near if (near := float(x)) >= x else math.nextafter(near, math.inf)
