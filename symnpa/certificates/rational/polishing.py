"""A sum-of-squares solution that is feasible to rounding, and as near the optimum as floats get."""

import numpy as np

from symnpa.limits import allowed_bytes
from symnpa.relaxation.multipliers import multipliers
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.polishing import polished
from symnpa.sdp.precision.interior import DenseSdp, Point, best_point, error
from symnpa.sdp.presolve import presolve
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solution import Optimum
from symnpa.sdp.witness import positive_factors

_GOOD_ENOUGH = 4e-9
_MOST_OPERATIONS = 3e10
"""The cost of one step above which the solver's own answer is kept."""


def polished_factors(program: MomentProgram, optimum: Optimum) -> list[np.ndarray]:
    """For each block of the relaxation's program, an R such that X = R R†."""
    inequalities = zip(
        program.problem.constraints, multipliers(program, optimum.duals), strict=True
    )
    scalars = [np.array([[x]]) for c, x in inequalities if c.comparison != "="]
    blocks = optimum.duals[: len(program.reduction.blocks)]
    duals = _solved_again(program.sdp, optimum.accuracy) or [*blocks, *scalars]
    return polished(program.sdp, positive_factors(duals))


def _solved_again(program: BlockProgram, accuracy: float) -> list[np.ndarray] | None:
    """X by our own method, if that is affordable and ends more accurate than the solver did."""
    presolved = presolve(program)
    reduced = presolved.program
    scale = abs(reduced.objective[1:]).max(initial=0)
    used = [np.unique(block.indices) for block in reduced.blocks]
    shapes = [(len(v), m, m) for v, m in zip(used, reduced.sizes, strict=True)]
    operations = sum(k * m * m * (k + 4 * m) for k, m, _ in shapes) + reduced.variables**3
    memory = 32 * sum(k * m * m for k, m, _ in shapes)
    if (
        accuracy <= min(_GOOD_ENOUGH * scale, 1e-7)
        or operations > _MOST_OPERATIONS
        or memory > allowed_bytes()
    ):
        return None
    if not (scale and used):
        return None
    blocks = zip(reduced.blocks, used, shapes, strict=True)
    tensors = [block[:, v].T.toarray().reshape(shape) for block, v, shape in blocks]
    dense = DenseSdp(reduced.objective / scale, used, tensors)
    point, _ = best_point(dense, Point.start(dense), min(_GOOD_ENOUGH, 1e-7 / scale) / 10)
    if error(dense, point) * scale > accuracy:
        return None
    return presolved.duals([x * scale for x in point.x])
