"""Solving a moment program: in floats where they give a witness, and else in long arithmetic."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING

from symnpa.algebra import Problem
from symnpa.errors import InputError
from symnpa.limits import require_memory
from symnpa.numbers.algebraic import Algebraic
from symnpa.progress import stage
from symnpa.relaxation.estimate import require_solve_fits
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.solution import Optimum, Solution, Status, allowed_error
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
_BYTES_PER_ENTRY = 60
_NO_REMAINDER = "rests on squares that leave no remainder"


def solve(program: MomentProgram, solver: str | None, digits: int | None) -> Solution:
    if digits is not None:
        require_digits(digits)
    solver, reduction = solver and solver_name(solver), program.reduction
    if solver and digits is not None:
        raise InputError(f"{solver} works in floats: give either a solver or a number of digits")
    if digits is not None and reduction.hamiltonian is not None:
        raise InputError(
            "the conditions of a ground state are solved in floats only, not to digits"
        )
    sizes = [block.size for block in reduction.blocks]
    require_solve_fits(reduction.level, reduction.moments.variables, sizes)
    choice = _Choice(program, solver)
    with stage("solver"):
        if clash := program.clash:
            return Solution(Status.INFEASIBLE, "none", reason=_clash_text(sorted(clash)))
        solution = choice.best() if digits is None else choice.precisely(int(digits))
    if solution.status == Status.OPTIMAL and not program.problem.objective.degree:
        return _at_constant(solution, program.problem)
    if reduction.letters.unbounded and (
        solution.premise or solution.optimum or solution.status == Status.INFEASIBLE
    ):
        names = ", ".join(name for name in reduction.letters.unbounded[:6] if name[-1] != "'")
        basis = f"holds if {solution.premise}" if solution.premise else _NO_REMAINDER
        note = f"no norm is proved for {names}, so the status {basis}"
        return replace(solution, caveats=(note, *solution.caveats))
    return solution


def _at_constant(solution: Solution, problem: Problem) -> Solution:
    """A rational constant is its own bound, with no room for rounding."""
    constant = problem.objective.constant * (-1 if problem.minimize else 1)
    if isinstance(constant, Algebraic) or solution.optimum is None:
        return solution
    value = _rounded_up(Fraction(constant))
    accuracy = _rounded_up(Fraction(value) - constant)
    return replace(solution, optimum=replace(solution.optimum, value=value, accuracy=accuracy))


def is_affordable(program: MomentProgram) -> bool:
    """Whether the program is small enough to be solved in long arithmetic unasked."""
    return _Choice(program, None)._is_within(_AFFORDABLE)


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
        self.program, self.solver, self.is_normed = program, solver, program.margins.is_normed

    def best(self) -> Solution:
        """A solver that the user names is overruled only if it has no bound, or a wrong one."""
        if not (self.solver or self.is_normed) and self._is_within(_QUICK):
            fine = self.precisely(None)
            if fine.status == Status.FAILED and (rough := self._in_floats()).status != fine.status:
                return rough
            return fine
        try:
            rough = self._in_floats()
        except SolverUnavailable as error:
            return Solution(Status.FAILED, self.solver or "none", reason=str(error))
        if not self._is_worth_refining(rough):
            return rough
        fine = self.precisely(None)
        if _is_enough(rough, fine, bool(self.solver)):
            return rough
        why = rough.reason if rough.status == Status.FAILED else "its answer did not hold"
        note = f"long arithmetic was used in place of {self.solver}: {why}"
        return replace(fine, caveats=(*fine.caveats, note)) if self.solver else fine

    def _in_floats(self) -> Solution:
        program = self.program
        return solve_program(program.sdp, program.margins, self.solver, self._is_last_resort)

    def _is_worth_refining(self, rough: Solution) -> bool:
        is_decided = rough.status not in (Status.INACCURATE, Status.FAILED)
        is_doubtful = bool(rough.caveats or rough.premise)
        if self.is_normed and (
            (is_decided and not is_doubtful) or (self.solver and rough.optimum and not is_decided)
        ):
            return False
        is_sure = is_decided and (self.is_normed or not is_doubtful)
        return self._is_within(_QUICK if is_sure else _AFFORDABLE)

    def precisely(self, digits: int | None) -> Solution:
        from symnpa.relaxation.precise.projection import projected_moments, projected_squares
        from symnpa.sdp.precision.solving import solve_exactly

        program, precise = self.program, self._precise
        entries = precise.blocks.variables * sum(block.size**2 for block in precise.blocks.blocks)
        require_memory(_BYTES_PER_ENTRY * entries, "long arithmetic on this program")
        with stage("long arithmetic"):
            rounds = math.inf if digits else _MOST_WORK / precise.work
            solution, y = solve_exactly(precise.sdp, digits, rounds)
        worth = self._worth_of_rounding(solution)
        if widest := max((c.tolerance for c in program.problem.constraints), default=0):
            note = f"values given as floats were taken to hold to within {float(widest):.0e}"
            note += f", which may weaken the bound by about {worth:.0e}" * bool(worth)
            solution = replace(solution, caveats=(*solution.caveats, note))
        if solution.long is None or solution.status == Status.INFEASIBLE:
            return solution
        long, value = solution.long, _rounded_up(solution.long.value)
        accuracy = _rounded_up(Fraction(value) - long.value + long.accuracy)
        allowed = allowed_error(value, abs(program.sdp.objective[1:]).max(initial=0))
        accuracy = max(accuracy, min(accuracy + worth, 0.99 * allowed))
        duals = projected_squares(precise, program, long.grams)
        optimum = Optimum(value, accuracy, projected_moments(precise, y), duals)
        return replace(solution, optimum=attained(optimum, program.sdp, program.margins, None))

    def _worth_of_rounding(self, solution: Solution) -> float:
        """On the boundary, the last digit of a value can be worth the seventh of the bound."""
        from symnpa.relaxation.precise.projection import constraint_multipliers

        if solution.long is None or solution.status == Status.INFEASIBLE:
            return 0
        constraints = self.program.problem.constraints
        pairs = constraint_multipliers(self._precise, constraints, solution.long.grams)
        # Across the interval's width, and twice the slope's share, as for a square root.
        return float(4 * sum(c.tolerance * sum(own) for c, own in pairs))

    def _is_last_resort(self) -> bool:
        return bool(self.solver) or not self._is_within(_QUICK)

    def _is_within(self, limits: tuple[int, int, float]) -> bool:
        reduction, (words, moments, work) = self.program.reduction, limits
        is_short = len(reduction.sequence.words) <= words and reduction.products.count <= moments
        return is_short and reduction.hamiltonian is None and self._precise.work <= work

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
