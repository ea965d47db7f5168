"""Squares that meet their equations to rounding."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr

from symnpa.sdp.program import BlockProgram
from symnpa.sdp.witness import squared

_ROUNDS, _ITERATIONS = 4, 300


def polished(program: BlockProgram, factors: list[np.ndarray]) -> list[np.ndarray]:
    """Gauss-Newton steps on the factors, which cannot leave the positive cone."""
    span = program.span
    free = span.right[span.values > 1e-11 * span.values.max(initial=0)].T

    def projected(form: np.ndarray) -> np.ndarray:
        return form - free @ (free.T @ form)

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
