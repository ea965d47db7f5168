"""Newton's method on the optimal face: Z(y) R = 0, with X = R Rᵀ feasible.

If the optimum is strictly complementary, these equations define a smooth set. One pseudoinverse of
their Jacobian, in floats, then gains about ten digits a step, up to any precision.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from flint import arb, ctx

from symnpa.limits import require_memory
from symnpa.numbers import dense
from symnpa.numbers.flint_values import log2, working_precision
from symnpa.progress import detail
from symnpa.sdp.precision.interior import DenseSdp
from symnpa.sdp.precision.program import ExactSdp, long_number

_SPARE_BITS = 96
_WINDOW = 1000

Equations = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class LongOptimum:
    """The value of a moment solution, which is feasible and optimal to over 30 digits, and the
    factors R of an optimal X of largest rank, whose ranges are right to `bits`."""

    value: Any
    factors: list[np.ndarray]
    bits: int


class Refiner:
    """Holds a solution, and improves it on request."""

    def __init__(self, sdp: ExactSdp, y: np.ndarray, factors: list[np.ndarray]) -> None:
        self._sdp, self._floats = sdp, sdp.program(long=False)
        self._shapes = [r.shape for r in factors]
        unknown = np.concatenate([y, *(r.ravel() for r in factors)])
        require_memory(64 * len(unknown) ** 2, "refining this solution")
        for tolerance in (1e-6, 1e-6, 1e-7, 1e-8, 1e-8):
            self._inverse = np.linalg.pinv(self._jacobian(*self._split(unknown)), rcond=tolerance)
            y, factors = self._split(unknown)
            residual = self._floats.residual([r @ r.T for r in factors])
            misses = _stacked(residual, self._floats.matrices(y), factors)
            unknown[1:] -= self._inverse @ misses
            if abs(misses).max(initial=0) < 1e-13:
                break
        self._unknown, self._bits = dense.lengthened(unknown), 32

    def optimum(self, bits: int) -> LongOptimum | None:
        """None if the iteration stalls, or ends at moments that are not feasible."""
        with working_precision(bits + 3 * _SPARE_BITS):
            convert = cache(long_number)
            objective = np.array(list(map(convert, self._sdp.objective)))
            entries = [
                [(j, k, v, convert(c)) for (j, k), form in block.items() for v, c in form.items()]
                for block in self._sdp.entries
            ]

        def evaluated(unknown: np.ndarray) -> tuple[Any, list[np.ndarray], np.ndarray]:
            y, factors = self._split(unknown)
            residual, matrices = _evaluated(objective, entries, y, factors)
            value = (objective @ y).mid()
            return value, matrices, dense.middles(_stacked(residual, matrices, factors))

        while True:
            window = min(self._bits, _WINDOW, max(bits + 40 - self._bits, 40))
            with working_precision(min(self._bits, bits + 40) + window + _SPARE_BITS):
                value, matrices, misses = evaluated(self._unknown)
                reached = min(_accuracy(misses), ctx.prec - 16)
                if reached > bits + 32:
                    feasible = all(_is_positive(z, bits) for z in matrices)
                    return (
                        LongOptimum(value, self._split(self._unknown)[1], bits)
                        if feasible
                        else None
                    )
                if reached < self._bits - window // 2:
                    return None
                shift = arb(2) ** (reached - window)
                step = self._step(lambda x: evaluated(x)[2], misses * shift, window)
                if step is None:
                    return None
                self._unknown = dense.middles(self._unknown + step * (1 / shift))
            self._bits = reached + window - 8
            detail(f"{int(self._bits * math.log10(2))} digits")

    def _step(self, equations: Equations, misses: np.ndarray, window: int) -> np.ndarray | None:
        """Newton's step for misses of size 2^−window, to `window` bits, in short arithmetic."""
        with working_precision(2 * window + _SPARE_BITS):
            start = dense.middles(self._unknown + 0)
            offset, step, reached = misses - equations(start), 0 * start, window
            while reached < 2 * window:
                scale, before = arb(2) ** reached, reached
                change = self._inverse @ (misses * scale).astype(float)
                step[1:] = dense.middles(step[1:] - change.astype(object) * (1 / scale))
                misses = dense.middles(equations(start + step) + offset)
                reached = _accuracy(misses)
                if reached < before + 2:
                    return step if reached > 1.6 * window else None
            return step

    def _split(self, unknown: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        sizes = [len(self._floats.objective), *map(math.prod, self._shapes)]
        y, *parts = np.split(unknown.copy(), np.cumsum(sizes)[:-1])
        return y, [part.reshape(shape) for part, shape in zip(parts, self._shapes, strict=True)]

    def _jacobian(self, y: np.ndarray, factors: list[np.ndarray]) -> np.ndarray:
        program: DenseSdp = self._floats
        start = len(y)
        jacobian = np.zeros((start + sum(r.size for r in factors),) * 2)
        blocks = zip(program.variables, program.tensors, program.matrices(y), factors, strict=True)
        for variables, tensor, z, r in blocks:
            span = slice(start, start := start + r.size)
            coupling = (tensor @ r).reshape(len(tensor), r.size)
            jacobian[variables, span], jacobian[span, variables] = coupling, coupling.T
            jacobian[span, span] = np.kron(z, np.eye(r.shape[1]))
        return jacobian[1:, 1:]


def _stacked(
    residual: np.ndarray, matrices: list[np.ndarray], factors: list[np.ndarray]
) -> np.ndarray:
    """The equations, scaled so that their Jacobian is symmetric."""
    products = (dense.product(z, r).ravel() for z, r in zip(matrices, factors, strict=True))
    return np.concatenate([residual[1:] / 2, *products])


def _evaluated(
    objective: np.ndarray, entries: list[list[Any]], y: np.ndarray, factors: list[np.ndarray]
) -> tuple[np.ndarray, list[np.ndarray]]:
    """`DenseSdp.residual` and `DenseSdp.matrices`, from the nonzero entries alone."""
    residual, moments, matrices = list(objective), list(y), []
    for terms, r in zip(entries, factors, strict=True):
        x = (dense.product(r, r.T) * (2 - np.eye(len(r), dtype=int)).astype(object)).tolist()
        z = [[arb(0)] * len(r) for _ in r]
        for j, k, v, c in terms:
            residual[v] += c * x[j][k]
            z[j][k] = z[k][j] = z[j][k] + c * moments[v]
        matrices.append(np.array(z))
    return np.array(residual), matrices


def _is_positive(z: np.ndarray, bits: int) -> bool:
    try:
        dense.cholesky(z + np.eye(len(z)).astype(object) * arb(2) ** -bits)
    except np.linalg.LinAlgError:
        return False
    return True


def _accuracy(misses: np.ndarray) -> int:
    return -log2(max(map(abs, misses), default=arb(0)))
