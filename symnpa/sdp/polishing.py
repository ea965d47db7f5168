"""Squares that meet their equations to rounding."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg, lsqr

from symnpa.sdp.program import BlockProgram
from symnpa.sdp.witness import squared

_ROUNDS, _ITERATIONS = 4, 300


def corrected(
    program: BlockProgram, duals: list[np.ndarray], weights: np.ndarray
) -> list[np.ndarray]:
    """The nearest X that meets the equations, plus enough of weights · identity to be positive.

    That costs only a constant if the weighted traces of the blocks have a fixed sum, as for
    the moment matrix of unitary words. Otherwise the result may be worse.
    """
    projected = _projection(program)
    stacked = sp.vstack(program.blocks, format="csr")[:, 1:]
    adjoint = sp.csr_array(stacked.conj().T)
    shape, missing = (program.variables,) * 2, (program.objective + program.traces(duals))[1:]
    normal = LinearOperator(shape, lambda u: projected((adjoint @ (stacked @ projected(u))).real))
    sizes = abs(adjoint).power(2).sum(axis=1)
    scaling = sp.diags_array(1 / np.where(sizes > 0, sizes, 1))
    with np.errstate(all="ignore"):
        step = cg(normal, -projected(missing), rtol=1e-4, maxiter=_ITERATIONS, M=scaling)[0]
    if not np.isfinite(step).all():
        return duals
    moved = list(map(np.add, duals, program.matrices(np.append(0, projected(step)))))
    shift = max(
        0, *(-np.linalg.eigvalsh(x)[0] / w for x, w in zip(moved, weights, strict=True) if w)
    )
    return [x + shift * w * np.eye(len(x)) for x, w in zip(moved, weights, strict=True)]


def _projection(program: BlockProgram) -> Callable[[np.ndarray], np.ndarray]:
    """It removes from a form what the equalities' multipliers can cancel."""
    span = program.span
    free = span.right[span.values > 1e-11 * span.values.max(initial=0)].T
    return lambda form: form - free @ (free.T @ form)


def polished(program: BlockProgram, factors: list[np.ndarray]) -> list[np.ndarray]:
    """Gauss-Newton steps on the factors, which cannot leave the positive cone."""
    projected = _projection(program)

    def residual(factors: list[np.ndarray]) -> np.ndarray:
        return projected((program.objective + program.traces(squared(factors)))[1:])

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
        if abs(missing).sum() <= 1e-14 * abs(program.objective).max():
            break
        operator = LinearOperator(shape, change, gradient, dtype=float)
        with np.errstate(all="ignore"):  # A step that overflows is no better, and is dropped.
            step = lsqr(operator, -missing, atol=1e-8, btol=1e-4, iter_lim=_ITERATIONS)[0]
            moved = [r + d for r, d in zip(factors, split(step), strict=True)]
            if not abs(residual(moved)).sum() < abs(missing).sum():
                break
        factors = moved
    return factors
