"""The status of an exact program, from one search for witnesses or from several."""

import math
from dataclasses import replace
from fractions import Fraction

from flint import arb

from symnpa.sdp.precision.faces import ExactFace, exact_face
from symnpa.sdp.precision.program import ExactProgram
from symnpa.sdp.precision.search import SOLVER, Search, equality_multipliers
from symnpa.sdp.solution import LongSquares, Solution, Status

_FAR = 4
"""Moments that are to pass the ceiling get this many times the bits of the assumed range."""


def solve_exactly(
    program: ExactProgram, digits: int | None, most_rounds: float = math.inf
) -> tuple[Solution, dict[int, float]]:
    """The solution with its long squares but without an `optimum`, and y if there is one."""
    face = exact_face(program, is_thorough=not program.norms)
    solution, moments = _solved(program, face, digits, most_rounds)
    if not (solution.caveats and program.norms):
        return solution, moments
    # The moments are only nearly feasible. Exact evidence may show that this is not near enough.
    smaller = exact_face(program, is_thorough=True)
    if len(smaller.solved) > len(face.solved):
        other, y = _solved(program, smaller, digits, most_rounds)
        if other.status == Status.INFEASIBLE:
            return replace(other, long=None), y
        if other.long and solution.long:
            is_off = other.long.value < solution.long.value - solution.long.accuracy
            return (replace(other, caveats=solution.caveats), y) if is_off else (solution, moments)
    return solution, moments


def _solved(
    program: ExactProgram, face: ExactFace, digits: int | None, most_rounds: float
) -> tuple[Solution, dict[int, float]]:
    if face.is_contradictory:
        multipliers = equality_multipliers(face, len(program.equalities), {0: arb(1)})
        long = LongSquares(Fraction(-1), Fraction(0), [{} for _ in program.blocks], multipliers, 64)
        reason = "the equalities cannot all hold"
        return Solution(Status.INFEASIBLE, "none", reason=reason, long=long), {}
    search = Search(program, _without_free_gain(face), digits)
    solution = search.run(most_rounds) or _past_the_ceiling(search, most_rounds)
    if face.has_free_gain and solution.status == Status.OPTIMAL:
        reason = "the moments are feasible, and the objective grows along a direction that is free"
        solution = Solution(Status.UNBOUNDED, SOLVER, reason=reason, caveats=solution.caveats)
    if solution.caveats and not program.norms:
        solution = _confirmed(solution, search, most_rounds)
    return solution, search.moments


def _without_free_gain(face: ExactFace) -> ExactFace:
    """If the objective is free to grow, it only remains to find feasible moments."""
    return replace(face, objective={}) if face.has_free_gain else face


def _past_the_ceiling(search: Search, most_rounds: float) -> Solution:
    """The objective has run off, but not through feasible moments. So ask for those alone."""
    program, face = search.program, search.face
    aimless = replace(face, objective={})
    solution = Search(program, aimless, None).run(most_rounds)
    assert solution  # An objective of zero passes no ceiling.
    if solution.status != Status.OPTIMAL:
        return solution
    beyond = {(0, 0): {**face.objective, 0: face.objective.get(0, 0) - search.ceiling}}
    far = Search(program, replace(aimless, blocks=[*face.blocks, beyond]), None)
    if (solution := far.run(most_rounds)) and solution.status == Status.OPTIMAL:
        return replace(search.unbounded(), caveats=solution.caveats)
    reason = "the objective grows without end, but only at moments that miss the constraints"
    return Solution(Status.FAILED, SOLVER, reason=reason)


def _confirmed(solution: Solution, first: Search, most_rounds: float) -> Solution:
    """Nearly feasible moments count only if they stay finite as they come nearer.

    With ⟨x²⟩ ≤ δ and ⟨y²⟩ = 1/δ, ⟨x y⟩ can be 1 for every δ > 0, but not for δ = 0. So the program
    is solved again with a cap on all moments, and with a miss that is small beside that.
    """
    program, bits = first.program, _FAR * max(first.bits)
    face = exact_face(program, is_thorough=True, cap=2**bits)
    search = Search(program, _without_free_gain(face), first.digits, cap_bits=bits)
    capped = search.run(most_rounds)
    if capped and capped.status == Status.INFEASIBLE:
        return replace(capped, long=None)
    if solution.long and capped and capped.long:
        long = solution.long
        gap = max(long.accuracy, long.value - capped.long.value + capped.long.accuracy)
        status = solution.status if first.is_close(long.value, gap) else Status.INACCURATE
        return replace(solution, status=status, long=replace(long, accuracy=gap))
    is_reached = Status.OPTIMAL if face.has_free_gain else Status.UNBOUNDED
    if solution.status == Status.UNBOUNDED and capped and capped.status == is_reached:
        return solution
    if solution.status == Status.UNBOUNDED and capped and capped.long:
        reason = "no squares bound the objective, and yet no feasible moments make it large"
    else:
        reason = "no moments were found that meet the constraints and stay finite"
    return Solution(Status.FAILED, SOLVER, reason=reason)
