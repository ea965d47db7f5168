"""A block SDP brought to the form that solvers like: real, without equalities, well scaled."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.limits import require_memory
from symnpa.relaxation.program import BlockProgram
from symnpa.symmetry.sparse import Sparse, largest, tidy

_RANK = 1e-11
_CONSISTENT = 1e-9


class Infeasible(Exception):
    """No y meets the equalities and the constant blocks."""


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

    def moments(self, y: np.ndarray) -> np.ndarray:
        """The original program's y."""
        return self._substitution @ y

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
    substitution = sp.eye_array(len(program.objective), format="csr")
    has_equalities = program.equalities is not None and len(program.equalities) > 0
    if program.equalities is not None and has_equalities:
        substitution = _solutions(program.equalities)
    blocks, placements = [], []
    for number, (block, size) in enumerate(zip(program.blocks, program.sizes, strict=True)):
        scale, rows = largest(block) or 1.0, np.arange(size)
        block = tidy(block @ substitution / scale)
        if not block.indices.any():
            if np.linalg.eigvalsh(block[:, [0]].toarray().reshape(size, size))[0] < -_CONSISTENT:
                raise Infeasible
            continue
        if has_equalities or not program.is_independent:
            rows = _independent(block.reshape((size, -1)).T)[0]
            block = block[(rows[:, None] * size + rows).ravel()]
        blocks.append(_realified(tidy(block), len(rows)))
        placements.append(_Placement(number, rows, scale))
    objective, has_free_gain = program.objective @ substitution, False
    if not (program.is_independent and blocks) and len(objective) > 1:
        stacked = sp.vstack([sp.csr_array((1, len(objective))), *blocks], format="csc")
        kept, null = _independent(stacked[:, 1:])
        has_free_gain = abs(objective[1:] @ null).max(initial=0) > 1e-9 * abs(objective).max()
        kept = np.append(0, kept + 1)
        blocks = [block[:, kept] for block in blocks]
        objective, substitution = objective[kept], substitution[:, kept]
    reduced = BlockProgram(objective, tuple(blocks), is_independent=True)
    return Presolved(program, reduced, has_free_gain, substitution, tuple(placements))


def _solutions(equalities: np.ndarray) -> Sparse:
    """The matrix N such that the solutions are y = N · (1, free variables)."""
    variables = equalities.shape[1] - 1
    used = 1 + np.flatnonzero(equalities[:, 1:].any(axis=0))
    sizes = abs(equalities).max(axis=1, keepdims=True)
    rows = equalities / np.where(sizes > 0, sizes, 1)
    rank, solved, pivots = 0, np.zeros((0, variables + 1)), used
    if len(used):
        q, r, order = scipy.linalg.qr(rows[:, used], mode="economic", pivoting=True)
        rank = int((abs(np.diag(r)) > _RANK).sum())
        pivots = used[order[:rank]]
        solved = -scipy.linalg.solve_triangular(r[:rank, :rank], q[:, :rank].T @ rows)
    if abs(rows[:, 0] + rows[:, pivots] @ solved[:, 0]).max() > _CONSISTENT:
        raise Infeasible
    free = np.setdiff1d(np.arange(variables + 1), pivots)
    unit = sp.eye_array(variables + 1, format="csc")
    return tidy(unit[:, free] + unit[:, pivots] @ tidy(solved[:, free], 1e-14), 0)


def _independent(matrix: Sparse) -> tuple[np.ndarray, np.ndarray]:
    """A largest independent set of columns, and a basis of the null space."""
    count = matrix.shape[1]
    require_memory(24 * count**2, "looking for dependent moments")
    matrix = sp.csc_array(matrix)
    gram = (matrix.conj().T @ matrix).toarray()
    cholesky = scipy.linalg.get_lapack_funcs("pstrf", (gram,))
    factor, order, rank, _ = cholesky(gram, tol=1e-13 * max(1, abs(gram).max()))
    order = order - 1
    null = np.zeros((count, count - rank), dtype=gram.dtype)
    null[order[rank:]] = np.eye(count - rank)
    if 0 < rank < count:
        null[order[:rank]] = -scipy.linalg.solve_triangular(
            factor[:rank, :rank], factor[:rank, rank:]
        )
    return np.sort(order[:rank]), null


def _realified(block: Sparse, size: int) -> Sparse:
    """A Hermitian block A + iB as the real block [[A, −B], [B, A]]."""
    if np.isrealobj(block.data):
        return block
    real, imaginary = block.real, block.imag
    stacked = sp.vstack([real, -imaginary, imaginary, real], format="csr")
    order = np.arange(4 * size * size).reshape(2, 2, size, size).transpose(0, 2, 1, 3)
    return tidy(stacked[order.ravel()])
