"""A block SDP brought to the form that solvers like: real, without equalities, well scaled.

Its thresholds only guide the search: what comes back is judged on the original program.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.limits import require_memory
from symnpa.numbers.sparse import Sparse, largest, tidy
from symnpa.sdp.costs import SPARSE_OPERATION
from symnpa.sdp.program import BlockProgram

# Below this many operations, a sparse product is quick however full its factors are.
_SMALL = 10**6
_SLICE = 10**7


@dataclass(frozen=True, eq=False)
class _Placement:
    """Which rows of an original block a presolved block keeps, and the factor taken out."""

    block: int
    rows: np.ndarray
    scale: float


@dataclass(frozen=True, eq=False)
class Presolved:
    original: BlockProgram
    program: BlockProgram
    has_free_gain: bool
    """Whether the objective changes along a direction that no block sees."""
    _substitution: Sparse
    _placements: tuple[_Placement, ...]

    @cached_property
    def rows(self) -> list[np.ndarray]:
        """For each original block, the rows that are kept, and that seem to span the others."""
        kept = {place.block: place.rows for place in self._placements}
        return [kept.get(k, np.zeros(0, int)) for k in range(len(self.original.blocks))]

    def moments(self, y: np.ndarray) -> np.ndarray:
        """The original program's y."""
        return self._substitution @ y

    def scaled(self, depths: np.ndarray) -> np.ndarray:
        """An eigenvalue for each original block, as that of the presolved one."""
        return np.array([depths[place.block] / place.scale for place in self._placements])

    def duals(self, solved: list[np.ndarray]) -> list[np.ndarray]:
        """The original program's X."""
        original = self.original
        duals = [
            np.zeros((m, m), b.dtype) for m, b in zip(original.sizes, original.blocks, strict=True)
        ]
        for place, x in zip(self._placements, solved, strict=True):
            m = len(place.rows)
            if len(x) > m:
                x = x[:m, :m] + x[m:, m:] + 1j * (x[m:, :m] - x[:m, m:])
            duals[place.block][np.ix_(place.rows, place.rows)] = x / place.scale
        return duals


def presolve(program: BlockProgram) -> Presolved:
    """Solve the equalities, and drop the rows, blocks and variables that then say nothing."""
    width = len(program.objective)
    substitution = _solutions(
        np.zeros((0, width)) if program.equalities is None else program.equalities
    )
    has_equalities = substitution.shape[0] > substitution.shape[1]
    is_full = SPARSE_OPERATION * substitution.nnz > max(np.prod(substitution.shape), _SMALL)
    factor = substitution.toarray() if is_full and has_equalities else substitution
    blocks, placements = [], []
    for number, (block, size) in enumerate(zip(program.blocks, program.sizes, strict=True)):
        scale, rows = largest(block) or 1.0, np.arange(size)
        block = tidy((_product(block, factor) if has_equalities else block) / scale, 1e-14)
        if not block.nnz:
            continue
        if has_equalities or not program.is_independent:
            rows = _independent(block.reshape((size, -1)).T)[0]
            block = block[(rows[:, None] * size + rows).ravel()]
        blocks.append(_realified(tidy(block, 1e-14), len(rows)))
        placements.append(_Placement(number, rows, scale))
    size_of_objective = abs(program.objective[1:]).sum()
    objective, has_free_gain = program.objective @ substitution, False
    if not (program.is_independent and blocks) and len(objective) > 1:
        stacked = sp.vstack([sp.csr_array((1, len(objective))), *blocks], format="csc")
        kept, null = _independent(stacked[:, 1:])
        noise = 1e-9 * abs(objective[1:]) @ abs(null) + 1e-14 * size_of_objective
        has_free_gain = bool((abs(objective[1:] @ null) > noise).any())
        kept = np.append(0, kept + 1)
        blocks = [block[:, kept] for block in blocks]
        objective, substitution = objective[kept], substitution[:, kept]
    reduced = BlockProgram(objective, tuple(blocks), is_independent=True)
    return Presolved(program, reduced, has_free_gain, substitution, tuple(placements))


def _independent(matrix: Sparse) -> tuple[np.ndarray, np.ndarray]:
    """A largest independent set of columns, however small, and a basis of the null space."""
    count = matrix.shape[1]
    require_memory(24 * count**2, "looking for dependent moments")
    gram = _gram(matrix)
    norms = np.sqrt(gram.diagonal().real)
    norms[norms == 0] = 1
    gram /= np.outer(norms, norms)
    cholesky = scipy.linalg.get_lapack_funcs("pstrf", (gram,))
    factor, order, rank, _ = cholesky(gram, tol=1e-13)
    order = order - 1
    null = np.zeros((count, count - rank), dtype=gram.dtype)
    null[order[rank:]] = np.eye(count - rank)
    if 0 < rank < count:
        null[order[:rank]] = -scipy.linalg.solve_triangular(
            factor[:rank, :rank], factor[:rank, rank:]
        )
    return np.sort(order[:rank]), null * norms[order[rank:]] / norms[:, None]


def _product(block: Sparse, factor: Sparse | np.ndarray) -> Sparse | np.ndarray:
    is_full = SPARSE_OPERATION * block.nnz > np.prod(block.shape)
    return (block.toarray() if is_full and isinstance(factor, np.ndarray) else block) @ factor


def _gram(matrix: Sparse) -> np.ndarray:
    """M† M, from dense slices of M if its rows are long."""
    matrix, count = sp.csr_array(matrix), matrix.shape[1]
    lengths = np.diff(matrix.indptr).astype(float)
    used = np.flatnonzero(lengths)
    if 4 * SPARSE_OPERATION * (lengths @ lengths) < max(len(used) * count**2, _SMALL):
        return (matrix.conj().T @ matrix).toarray()
    gram = np.zeros((count, count), np.result_type(float, matrix.dtype))
    for rows in np.array_split(used, -(-len(used) * count // _SLICE)):
        part = matrix[rows].toarray()
        gram += part.conj().T @ part
    return gram


def _realified(block: Sparse, size: int) -> Sparse:
    """A Hermitian block A + iB as the real block [[A, −B], [B, A]]."""
    if np.isrealobj(block.data):
        return block
    real, imaginary = block.real, block.imag
    stacked = sp.vstack([real, -imaginary, imaginary, real], format="csr")
    order = np.arange(4 * size * size).reshape(2, 2, size, size).transpose(0, 2, 1, 3)
    return tidy(stacked[order.ravel()], 0)


def _solutions(equalities: np.ndarray) -> Sparse:
    """N such that the solutions are y = N · (1, free variables), if there are any."""
    used = 1 + np.flatnonzero(equalities[:, 1:].any(axis=0))
    unit = sp.eye_array(equalities.shape[1], format="csc")
    if not len(used):
        return sp.csr_array(unit)
    rows = equalities[equalities[:, 1:].any(axis=1)]
    rows = rows / abs(rows[:, 1:]).max(axis=1, keepdims=True)
    q, r, order = scipy.linalg.qr(rows[:, used], mode="economic", pivoting=True)
    rank = int((abs(np.diag(r)) > 1e-11).sum())
    pivots = used[order[:rank]]
    free = np.setdiff1d(np.arange(unit.shape[0]), pivots)
    solved = -scipy.linalg.solve_triangular(r[:rank, :rank], q[:, :rank].T @ rows[:, free])
    return tidy(unit[:, free] + unit[:, pivots] @ tidy(solved, 1e-15), 0)
