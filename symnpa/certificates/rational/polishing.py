"""A sum-of-squares solution that is feasible to rounding, and as near the optimum as floats get."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr

from symnpa.limits import allowed_bytes
from symnpa.relaxation.multipliers import multipliers
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.precision.interior import DenseSdp, Point, best_point, error
from symnpa.sdp.presolve import presolve
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solving import Optimum

_GOOD_ENOUGH = 4e-9
_MOST_OPERATIONS = 3e10
"""The cost of one step above which the solver's own answer is kept."""
_ROUNDS, _ITERATIONS = 4, 300


def polished_factors(program: MomentProgram, optimum: Optimum) -> list[np.ndarray]:
    """For each block of the relaxation's program, an R such that X = R R†."""
    inequalities = zip(
        program.problem.constraints, multipliers(program, optimum.duals), strict=True
    )
    scalars = [np.array([[x]]) for c, x in inequalities if c.comparison != "="]
    blocks = optimum.duals[: len(program.reduction.blocks)]
    duals = _solved_again(program.sdp, optimum.accuracy) or [*blocks, *scalars]
    spectra = map(np.linalg.eigh, duals)
    factors = [vectors * np.sqrt(values.clip(0)) for values, vectors in spectra]
    return _made_feasible(program.sdp, factors)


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


def _made_feasible(program: BlockProgram, factors: list[np.ndarray]) -> list[np.ndarray]:
    """Gauss-Newton steps on the factors, which cannot leave the positive cone."""
    free = np.zeros((program.variables, 0))
    if program.equalities is not None and program.equalities.size:
        free, sizes, _ = np.linalg.svd(program.equalities[:, 1:].T, full_matrices=False)
        free = free[:, sizes > 1e-11 * sizes.max(initial=0)]

    def projected(form: np.ndarray) -> np.ndarray:
        return form - free @ (free.T @ form)

    def residual(factors: list[np.ndarray]) -> np.ndarray:
        return projected(
            (program.objective + program.traces([r @ r.conj().T for r in factors]))[1:]
        )

    ends = np.cumsum([r.size for r in factors])[:-1]

    def split(vector: np.ndarray) -> list[np.ndarray]:
        parts = np.split(np.ascontiguousarray(vector).view(complex), ends)
        pairs = zip(parts, factors, strict=True)
        return [(p if np.iscomplexobj(r) else p.real).reshape(r.shape) for p, r in pairs]

    def change(vector: np.ndarray) -> np.ndarray:
        halves = [d @ r.conj().T for d, r in zip(split(vector), factors, strict=True)]
        return projected(program.traces([h + h.conj().T for h in halves])[1:])

    def gradient(form: np.ndarray) -> np.ndarray:
        matrices = program.matrices(np.append(0, projected(form)))
        moves = [(2 * z @ r).ravel() for z, r in zip(matrices, factors, strict=True)]
        return np.concatenate(moves).astype(complex).view(float)

    shape = program.variables, 2 * sum(r.size for r in factors)
    for _ in range(_ROUNDS):
        missing = residual(factors)
        if abs(missing).sum() <= 1e-12 * abs(program.objective).max():
            break
        operator = LinearOperator(shape, change, gradient, dtype=float)
        step = lsqr(operator, -missing, atol=1e-8, btol=1e-4, iter_lim=_ITERATIONS)[0]
        moved = [r + d for r, d in zip(factors, split(step), strict=True)]
        if not abs(residual(moved)).sum() < abs(missing).sum():
            break
        factors = moved
    return factors
