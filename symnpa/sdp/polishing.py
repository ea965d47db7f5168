"""Squares that meet their equations to rounding."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse.linalg import LinearOperator, cg, lsqr

from symnpa.sdp.program import BlockProgram
from symnpa.sdp.witness import squared

_ROUNDS, _ITERATIONS = 4, 300
# Multiplications for one step by dense algebra, and entries of its matrix.
_DENSE_WORK, _DENSE_ENTRIES = 3e10, 2e7

_Step = Callable[[BlockProgram, list[np.ndarray], np.ndarray], list[np.ndarray]]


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
    """Gauss-Newton steps on the factors, which cannot leave the positive cone.

    Exact steps converge at once if some solution is positive definite. Otherwise they may
    overshoot, and iterative ones, which stop early, do better.
    """
    entries = program.variables * sum(r.size for r in factors)
    if entries <= _DENSE_ENTRIES and entries * program.variables <= _DENSE_WORK:
        moved, is_met = _improved(program, factors, _exact_step)
        if is_met:
            return moved
    return _improved(program, factors, _iterative_step)[0]


def _improved(
    program: BlockProgram, factors: list[np.ndarray], step: _Step
) -> tuple[list[np.ndarray], bool]:
    """The factors after the steps that help, and whether they then meet their equations."""
    projected = _projection(program)

    def residual(factors: list[np.ndarray]) -> np.ndarray:
        return projected((program.objective + program.traces(squared(factors)))[1:])

    missing = residual(factors)
    for _ in range(_ROUNDS):
        if abs(missing).sum() <= 1e-14 * abs(program.objective).max():
            break
        with np.errstate(all="ignore"):  # A step that overflows is no better, and is dropped.
            moved = list(map(np.add, factors, step(program, factors, missing)))
            if not abs(left := residual(moved)).sum() < abs(missing).sum():
                break
        factors, missing = moved, left
    terms = (
        abs(b).T @ (abs(r) @ abs(r).T).ravel() for b, r in zip(program.blocks, factors, strict=True)
    )
    return factors, abs(missing).sum() <= 1e-14 * sum(terms, abs(program.objective)).sum()


def _exact_step(
    program: BlockProgram, factors: list[np.ndarray], missing: np.ndarray
) -> list[np.ndarray]:
    projected, gram = _projection(program), np.zeros((program.variables,) * 2)
    for block, r in zip(program.blocks, factors, strict=True):
        used = np.unique(block.indices[block.indices > 0])
        slopes = block[:, used].T.toarray().reshape(-1, len(r)) @ r
        slopes = slopes.reshape(len(used), r.size)
        gram[np.ix_(used - 1, used - 1)] += 4 * (slopes.conj() @ slopes.T).real
    gram = projected(projected(gram).T)
    sizes = np.sqrt(gram.diagonal().clip(1e-16 * gram.max(initial=0)) + 1e-300)
    try:
        factor = cho_factor(gram / np.outer(sizes, sizes) + 1e-13 * np.eye(len(gram)))
    except (np.linalg.LinAlgError, ValueError):
        return [0 * r for r in factors]
    form = projected(cho_solve(factor, -missing / sizes, check_finite=False) / sizes)
    return [2 * z @ r for z, r in zip(program.matrices(np.append(0, form)), factors, strict=True)]


def _iterative_step(
    program: BlockProgram, factors: list[np.ndarray], missing: np.ndarray
) -> list[np.ndarray]:
    projected, ends = _projection(program), np.cumsum([r.size for r in factors])[:-1]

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
    operator = LinearOperator(shape, change, gradient, dtype=float)
    return split(lsqr(operator, -missing, atol=1e-8, btol=1e-4, iter_lim=_ITERATIONS)[0])
