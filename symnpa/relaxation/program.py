"""A problem's objective and constraints on a reduction: the SDP that goes to the solver."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from symnpa.algebra import Polynomial, Problem
from symnpa.progress import stage
from symnpa.relaxation.estimate import require_solve_fits
from symnpa.relaxation.faces import face_equalities, null_operators
from symnpa.relaxation.reduction import Reduction
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solving import Solution, solve_program


@dataclass(frozen=True, eq=False)
class MomentProgram:
    """Problems that differ only in objective or in constraints' values share one reduction."""

    problem: Problem
    reduction: Reduction

    @cached_property
    def null_operators(self) -> tuple[Polynomial, ...]:
        """Projectors T for which the constraints force T|ψ⟩ = 0."""
        return null_operators(self.problem)

    @cached_property
    def sdp(self) -> BlockProgram:
        """It maximises. After the reduction's blocks comes one of size 1 for each inequality."""
        reduction, problem = self.reduction, self.problem
        blocks = reduction.coefficients
        with stage("blocks"):
            rows = reduction.rows([problem.objective, *(c.slack for c in problem.constraints)])
            is_equality = np.array([c.comparison == "=" for c in problem.constraints], dtype=bool)
            words, moments = reduction.sequence.words, reduction.moments
            face = face_equalities(self.null_operators, reduction.letters, words, moments)
        return BlockProgram(
            objective=-rows[0] if problem.minimize else rows[0],
            blocks=(*blocks, *(sp.csr_array(row[None]) for row in rows[1:][~is_equality])),
            equalities=np.vstack([rows[1:][is_equality], face]),
            is_independent=reduction.level is not None,
        )

    def solve(self, solver: str | None) -> Solution:
        reduction = self.reduction
        sizes = [block.size for block in reduction.blocks]
        require_solve_fits(reduction.level, reduction.moments.variables, sizes)
        sdp = self.sdp
        with stage("solver"):
            return solve_program(sdp, solver)
