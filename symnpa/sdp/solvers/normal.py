"""The normal matrix H_kl = Σ tr(A_k V A_l V) of an interior-point step, where V = R Rᵀ.

There are two ways to form it. Where a variable touches few entries, as in Bell problems, V A V is
made from a few rows of V. Where each entry holds many variables, as after a Fourier transform over
a lattice, H is the Gram matrix of the Rᵀ A R, which is one large product of dense matrices.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.linalg.blas import dsyrk

from symnpa.limits import allowed_bytes
from symnpa.numbers.sparse import Sparse
from symnpa.sdp.costs import interior_cost, sparse_normal_work
from symnpa.sdp.solvers.cone import Cones, triangle

_CACHED_ENTRIES = 500_000
_BATCH_ROWS = 4000
_TILE = 8192


class Layout(ABC):
    """A program's variables as one matrix A from y to the stacked entries of all blocks."""

    def __init__(self, cones: Cones) -> None:
        self.scalars = sp.csc_array(cones.scalars[:, 1:])
        ends = np.cumsum([self.scalars.shape[0], *(m * m for m in cones.sizes)]).tolist()
        self.places = list(map(slice, ends, ends[1:]))
        self.mirror = np.arange(ends[-1])
        for place, size in zip(self.places, cones.sizes, strict=True):
            self.mirror[place] = self.mirror[place].reshape(size, size).T.flatten()
        self.stored = np.minimum(self.mirror, np.arange(ends[-1]))  # CVXOPT keeps one triangle
        self.alike = [
            (members, np.array(ends)[members, None, None] + np.arange(m * m).reshape(m, m))
            for m, members in _by_size(cones)
        ]
        """For each size, the numbers of its blocks and the places of their entries."""

    @abstractmethod
    def image(self, x: np.ndarray) -> np.ndarray:
        """A x."""

    @abstractmethod
    def traces(self, z: np.ndarray) -> np.ndarray:
        """Aᵀ z."""

    @abstractmethod
    def normal_matrix(self, weights: np.ndarray, roots: list[np.ndarray]) -> np.ndarray:
        """The lower triangle of H, given R for each scalar block and each matrix block."""


def layout_of(cones: Cones) -> Layout:
    """The one that needs fewer operations, as far as memory allows."""
    program = cones.program
    count = program.variables
    work = sum(_work(m, len(own), len(used), count) for m, own, used in _batches(cones))
    work += count**2 * cones.scalars.shape[0]
    memory = interior_cost(count, program.sizes).memory + 8 * max(program.sizes) ** 4
    memory += 8 * count * sum(m * (m + 1) for m in program.sizes)
    is_dense = work < sparse_normal_work(program) and memory <= allowed_bytes()
    return DenseLayout(cones) if is_dense else SparseLayout(cones)


def _by_size(cones: Cones) -> list[tuple[int, np.ndarray]]:
    return [(m, np.flatnonzero(np.equal(cones.sizes, m))) for m in sorted(set(cones.sizes))]


def _batches(cones: Cones) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Blocks of one size, with the variables that they hold: or all, if that is cheaper."""
    count = cones.program.variables
    for size, alike in _by_size(cones):
        parts = min(len(alike), -(-len(alike) * size * (size + 1) // (2 * _BATCH_ROWS)))
        for members in np.array_split(alike, parts):
            is_used = np.zeros(count + 1, dtype=bool)
            for k in members:
                is_used[cones.matrices[k].indices] = True
            used = np.flatnonzero(is_used[1:])
            some, every = (_work(size, len(members), n, count) for n in (len(used), count))
            yield size, members, used if some < every else np.arange(count)


def _work(size: int, blocks: int, used: int, variables: int) -> float:
    """Of scaling a batch, of its Gram matrix, and of adding that row by row if it is a part."""
    work = blocks * used * (size**4 + used * size * (size + 1)) / 2
    return work + (used < variables) * used * (200 * used + 1e5)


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


class SparseLayout(Layout):
    def __init__(self, cones: Cones) -> None:
        super().__init__(cones)
        self.matrix = sp.vstack([cones.scalars, *cones.matrices], format="csr")[:, 1:]
        self.transposed = sp.csr_array(self.matrix.T)
        entries, count = self.matrix.shape
        width = max(32, _CACHED_ENTRIES // entries)
        self.chunks = [slice(k, min(k + width, count)) for k in range(0, count, width)]
        blocks = [sp.csc_array(block[:, 1:]) for block in cones.matrices]
        self.rows = [
            [_Rows(block[:, chunk], m) for block, m in zip(blocks, cones.sizes, strict=True)]
            for chunk in self.chunks
        ]

    def image(self, x: np.ndarray) -> np.ndarray:
        return self.matrix @ x

    def traces(self, z: np.ndarray) -> np.ndarray:
        return self.transposed @ z

    def normal_matrix(self, weights: np.ndarray, roots: list[np.ndarray]) -> np.ndarray:
        """A few columns at a time."""
        forms = [root @ root.T for root in roots]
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


class DenseLayout(Layout):
    """It keeps one triangle of each block."""

    def __init__(self, cones: Cones) -> None:
        super().__init__(cones)
        halves = [
            block[triangle(m)[0]][:, 1:]
            for block, m in zip(cones.matrices, cones.sizes, strict=True)
        ]
        self.batches = [
            (members, used, np.array([halves[k][:, used].toarray() for k in members]))
            for _, members, used in _batches(cones)
            if len(used)
        ]
        self.matrix = sp.vstack([sp.csr_array(self.scalars), *halves], format="csr")
        if 2 * self.matrix.nnz > np.prod(self.matrix.shape):
            self.matrix = self.matrix.toarray()
        self.rows = np.unique(self.stored, return_inverse=True)[1]

    def image(self, x: np.ndarray) -> np.ndarray:
        return (self.matrix @ x)[self.rows]

    def traces(self, z: np.ndarray) -> np.ndarray:
        return self.matrix.T @ np.bincount(self.rows, z)

    def normal_matrix(self, weights: np.ndarray, roots: list[np.ndarray]) -> np.ndarray:
        count = self.matrix.shape[1]
        normal = _gram(self.scalars.toarray() * weights[:, None], np.zeros((count, count)))
        for members, used, data in self.batches:
            scaled = np.empty_like(data)
            for k, own, out in zip(members, data, scaled, strict=True):
                np.matmul(_congruence_matrix(roots[k]), own, out=out)
            scaled = scaled.reshape(-1, len(used))
            if len(used) == count:
                normal = _gram(scaled, normal)
                continue
            for k, row in enumerate(_gram(scaled, np.zeros((len(used), len(used))))):
                normal[used[k]][used[: k + 1]] += row[: k + 1]
        return normal


def _congruence_matrix(root: np.ndarray) -> np.ndarray:
    """From the triangle of A to that of Rᵀ A R, with the weights that give it the block's norm."""
    places, weights = triangle(len(root))
    i, j = np.divmod(places, len(root))
    left, right = root.T[i], root.T[j]
    pairs = left[:, i] * right[:, j] + left[:, j] * right[:, i]
    return pairs * np.outer(weights, weights**2 / 2)


def _gram(rows: np.ndarray, total: np.ndarray) -> np.ndarray:
    """The total plus rowsᵀ rows, in the lower triangle. Large ones are tiled, like the factor."""
    if not len(rows):
        return total
    if len(total) <= _TILE:
        return dsyrk(1.0, rows.T, 1.0, total.T, overwrite_c=True).T
    for start in range(0, len(total), _TILE // 8):
        own = slice(start, start + _TILE // 8)
        total[start:, own] += rows[:, start:].T @ rows[:, own]
    return total
