"""The form of the exact identity that is sought, as plain data for the process that seeks it."""

from dataclasses import dataclass

from symnpa.algebra import Polynomial
from symnpa.certificates.claim import Claim, Stages, averaging_stages
from symnpa.relaxation.precise.blocks import Symmetries, WorkingProblem
from symnpa.relaxation.precise.program import monomial_symmetries, working_problem
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.solution import Optimum


@dataclass(frozen=True)
class Ansatz:
    """The inequalities and vanishing polynomials start with the statement's constraints."""

    claim: Claim
    working: WorkingProblem
    symmetries: Symmetries
    averages: Stages
    is_equality: list[bool]
    cofactors: list[tuple[int, Polynomial]]
    estimate: float
    """The optimum of the working problem, by the solver."""
    tolerance: float


def ansatz_of(program: MomentProgram, optimum: Optimum, claim: Claim) -> Ansatz:
    problem, reduction = program.problem, program.reduction
    working, cofactors = working_problem(program, claim.algebra)
    symmetries, group, abelian = monomial_symmetries(
        reduction, claim.algebra, reduction.group.permutations
    )
    averages = averaging_stages(
        reduction,
        claim,
        group,
        abelian if len(problem.polynomials) == 1 and not working.basis else [],
    )
    is_equality = [c.comparison == "=" for c in problem.constraints]
    tolerance = 100 * optimum.accuracy + 1e-7 * max(1, abs(optimum.value))
    return Ansatz(
        claim, working, symmetries, averages, is_equality, cofactors, optimum.value, tolerance
    )
