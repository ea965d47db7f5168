"""The linear system of each CVXOPT step, solved with the blocks' sparsity.

CVXOPT lets its caller supply this routine. Its built-in ones treat the data as dense, which takes
nearly all of its time here: a variable touches only a few entries of each block.
"""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.numbers.sparse import Sparse
from symnpa.progress import detail
from symnpa.sdp.solvers.cone import Cones

_CACHED_ENTRIES = 500_000
_REFINEMENTS = 8
_SOLVED = 1e-9
_BROKEN = 1e-6
# A step's right-hand side grows as the gap closes. Past this size, rounding in the step costs more
# feasibility than the step gains.
_LARGEST_SIDE = 1e10


class _Rows:
    """For a few variables, the nonzero rows of the upper triangle of their matrices in a block."""

    def __init__(self, columns: Sparse, size: int) -> None:
        entries = columns.tocoo()
        i, j = np.divmod(entries.row, size)
        values = entries.data * (1 + np.sign(j - i))
        i, j, variables, values = (a[values != 0] for a in (i, j, entries.col, values))
        used = np.zeros((columns.shape[1], size), dtype=bool)
        used[variables, i] = True
        depth = max(2, used.sum(axis=1).max())
        self.rows = np.argsort(~used, axis=1, kind="stable")[:, :depth]
        places = variables * depth + (np.cumsum(used, axis=1) - 1)[variables, i]
        self.values = sp.csr_array((values, (places, j)), shape=(self.rows.size, size))

    def sandwiches(self, v: np.ndarray) -> np.ndarray:
        """For each variable, the entries of a matrix whose symmetric part is V A V."""
        right = (self.values @ v).reshape(*self.rows.shape, -1)
        return (v[self.rows].transpose(0, 2, 1) @ right).reshape(len(right), -1)


class _Layout:
    """A program's variables as one sparse matrix A from y to the stacked entries of all blocks."""

    def __init__(self, cones: Cones) -> None:
        self.scalars = sp.csc_array(cones.scalars[:, 1:])
        self.matrix = sp.vstack([cones.scalars, *cones.matrices], format="csr")[:, 1:]
        self.transposed = sp.csr_array(self.matrix.T)
        entries, count = self.matrix.shape
        ends = np.cumsum([self.scalars.shape[0], *(m * m for m in cones.sizes)]).tolist()
        self.places = list(map(slice, ends, ends[1:]))
        self.mirror = np.arange(entries)
        for place, size in zip(self.places, cones.sizes, strict=True):
            self.mirror[place] = self.mirror[place].reshape(size, size).T.flatten()
        self.stored = np.minimum(self.mirror, np.arange(entries))  # CVXOPT keeps one triangle
        width = max(32, _CACHED_ENTRIES // entries)
        self.chunks = [slice(k, min(k + width, count)) for k in range(0, count, width)]
        blocks = [sp.csc_array(block[:, 1:]) for block in cones.matrices]
        self.rows = [
            [_Rows(block[:, chunk], m) for block, m in zip(blocks, cones.sizes, strict=True)]
            for chunk in self.chunks
        ]

    def normal_matrix(self, weights: np.ndarray, forms: list[np.ndarray]) -> np.ndarray:
        """The lower triangle of H_kl = Σ tr(A_k V A_l V), a few columns at a time."""
        entries, count = self.matrix.shape
        normal = np.zeros((count, count))
        for chunk, rows in zip(self.chunks, self.rows, strict=True):
            images = np.empty((entries, chunk.stop - chunk.start))
            if len(weights):
                images[: len(weights)] = self.scalars[:, chunk].toarray() * weights[:, None] ** 2
            for place, block, form in zip(self.places, rows, forms, strict=True):
                images[place] = block.sandwiches(form).T
            normal[chunk.start :, chunk] = self.transposed[chunk.start :] @ images
        return normal


class _Step:
    """The system of one step. In CVXOPT's terms, G = −A, and W is the step's scaling."""

    def __init__(self, layout: _Layout, scaling: dict[str, Any]) -> None:
        self.layout = layout
        self.weights = np.array(scaling["di"]).ravel()
        self.roots = [np.array(root) for root in scaling["rti"]]
        forms = [root @ root.T for root in self.roots]
        self.factor = _cholesky(layout.normal_matrix(self.weights, forms))
        self.is_first = True

    def __call__(self, x: Any, _: Any, z: Any) -> None:
        """Overwrite the right-hand sides with the solution; conjugate gradients refine it."""
        layout, x, z = self.layout, np.asarray(x)[:, 0], np.asarray(z)[:, 0]
        z[:] = -self._scaled(z[layout.stored])
        target, x[:] = x.copy(), 0
        residual, direction, previous = self._residual(target, z), np.zeros_like(x), np.inf
        self._stop_past(_LARGEST_SIDE, residual)
        for refinement in range(_REFINEMENTS):
            step = scipy.linalg.cho_solve(self.factor, residual, check_finite=False)
            size = step @ residual
            if not size > 0:
                break
            direction = step + size / previous * direction
            image = self._scaled(layout.matrix @ direction)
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
        image = self._congruence(z, [root.T for root in self.roots])
        return (image + image[self.layout.mirror]) / 2

    def _residual(self, target: np.ndarray, z: np.ndarray) -> np.ndarray:
        return target + self.layout.transposed @ self._congruence(z, self.roots)

    def _congruence(self, z: np.ndarray, factors: list[np.ndarray]) -> np.ndarray:
        parts = [z[: len(self.weights)] * self.weights]
        for place, factor in zip(self.layout.places, factors, strict=True):
            parts.append((factor @ z[place].reshape(factor.shape) @ factor.T).ravel())
        return np.concatenate(parts)


def sparse_kkt(
    cones: Cones, on_step: Callable[[], None] = lambda: None
) -> Callable[[dict[str, Any]], _Step]:
    """CVXOPT's `kktsolver` for a program whose objective has size one."""
    layout, steps = _Layout(cones), itertools.count()

    def kkt(scaling: dict[str, Any]) -> _Step:
        on_step()
        detail(f"step {next(steps)}")
        return _Step(layout, scaling)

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
    for shift in (0, 1e-15, 1e-14, 1e-13, 1e-12, 1e-10, 1e-8):
        np.fill_diagonal(matrix, diagonal * (1 + shift))
        try:
            return tiled_cholesky(matrix).T, False
        except np.linalg.LinAlgError:
            continue
    raise ArithmeticError("the normal equations are singular")
