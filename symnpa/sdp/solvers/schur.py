"""The linear system of each CVXOPT step, solved through its normal matrix.

CVXOPT lets its caller supply this routine. Its built-in ones scale a dense copy of the data one
variable at a time, which takes nearly all of its time here.
"""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.linalg

from symnpa.progress import detail
from symnpa.sdp.solvers.normal import Layout

_REFINEMENTS = 8
_SOLVED = 1e-9
_BROKEN = 1e-6
_FEW_ROWS, _FLOOR = 500, 1e-20


class _Step:
    """The system of one step. In CVXOPT's terms, G = −A, and W is the step's scaling."""

    def __init__(self, layout: Layout, scaling: dict[str, Any], largest_side: float) -> None:
        self.layout, self.largest_side = layout, largest_side
        self.weights = np.array(scaling["di"]).ravel()
        roots = [np.array(root) for root in scaling["rti"]]
        self.roots = [np.array([roots[k] for k in members]) for members, _ in layout.alike]
        self.factor = _cholesky(layout.normal_matrix(self.weights, roots))
        self.is_first = True

    def __call__(self, x: Any, _: Any, z: Any) -> None:
        """Overwrite the right-hand sides with the solution; conjugate gradients refine it."""
        layout, x, z = self.layout, np.asarray(x)[:, 0], np.asarray(z)[:, 0]
        z[:] = -self._scaled(z[layout.stored])
        target, x[:] = x.copy(), 0
        residual, direction, previous = self._residual(target, z), np.zeros_like(x), np.inf
        self._stop_past(self.largest_side, residual)
        for refinement in range(_REFINEMENTS):
            step = scipy.linalg.cho_solve(self.factor, residual, check_finite=False)
            size = step @ residual
            if not size > 0:
                break
            direction = step + size / previous * direction
            image = self._scaled(layout.image(direction))
            length = (direction @ residual) / (image @ image) if refinement else 1.0
            x += length * direction
            z -= length * image
            residual, previous = self._residual(target, z), size if refinement else np.inf
            if abs(residual).max() < _SOLVED:
                break
        self._stop_past(_BROKEN, residual)
        self.is_first = False

    def _stop_past(self, limit: float, residual: np.ndarray) -> None:
        """An error in a step's first solve makes CVXOPT stop and return its current point."""
        if self.is_first and not abs(residual).max() < limit:
            raise ArithmeticError("the normal equations have lost their accuracy")

    def _scaled(self, z: np.ndarray) -> np.ndarray:
        """W⁻ᵀ z. It must be exactly symmetric, or the last steps magnify the difference."""
        image = self._congruence(z, [roots.swapaxes(1, 2) for roots in self.roots])
        return (image + image[self.layout.mirror]) / 2

    def _residual(self, target: np.ndarray, z: np.ndarray) -> np.ndarray:
        return target + self.layout.traces(self._congruence(z, self.roots))

    def _congruence(self, z: np.ndarray, factors: list[np.ndarray]) -> np.ndarray:
        image, count = np.empty_like(z), len(self.weights)
        image[:count] = z[:count] * self.weights
        for (_, places), factor in zip(self.layout.alike, factors, strict=True):
            image[places] = factor @ z[places] @ factor.swapaxes(1, 2)
        return image


def kkt_solver(
    layout: Layout, largest_side: float, on_step: Callable[[], None] = lambda: None
) -> Callable[[dict[str, Any]], _Step]:
    """CVXOPT's `kktsolver` for a program whose objective has size one."""
    steps = itertools.count()

    def kkt(scaling: dict[str, Any]) -> _Step:
        on_step()
        detail(f"step {next(steps)}")
        return _Step(layout, scaling, largest_side)

    return kkt


def tiled_cholesky(matrix: np.ndarray, tile: int = 4096) -> np.ndarray:
    """The lower triangle of L, from that of L Lᵀ.

    OpenBLAS's threaded factorisation crashes on about 16,000 rows, so it is given only tiles.
    """
    factor = matrix.copy()
    for start in range(0, len(factor), tile):
        own, rest = slice(start, start + tile), slice(start + tile, None)
        if start:
            factor[start:, own] -= factor[start:, :start] @ factor[own, :start].T
        upper, _ = scipy.linalg.cho_factor(factor[own, own].T, overwrite_a=True, check_finite=False)
        factor[own, own] = upper.T
        if start + tile < len(factor):
            below = factor[rest, own].T
            factor[rest, own] = scipy.linalg.solve_triangular(
                upper, below, "T", check_finite=False
            ).T
    return factor


def _cholesky(matrix: np.ndarray) -> tuple[np.ndarray, bool]:
    """Near the optimum H is singular to rounding, and its diagonal is then raised slightly."""
    diagonal = matrix.diagonal().copy()
    if len(matrix) > _FEW_ROWS:
        # Entries that are nearly zero would multiply to subnormal numbers, which are very slow.
        matrix += _FLOOR * diagonal.min()
    for shift in (0, 1e-15, 1e-14, 1e-13, 1e-12, 1e-10, 1e-8):
        np.fill_diagonal(matrix, diagonal * (1 + shift))
        try:
            return tiled_cholesky(matrix).T, False
        except np.linalg.LinAlgError:
            continue
    raise ArithmeticError("the normal equations are singular")
