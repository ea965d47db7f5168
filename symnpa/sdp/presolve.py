"""A block SDP brought to the form that solvers like: real, without equalities, well scaled."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.limits import require_memory
from symnpa.numbers.sparse import Sparse, largest, tidy
from symnpa.sdp.equalities import CONSISTENT, Infeasible, solve_equalities
from symnpa.sdp.program import BlockProgram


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
    rounding: float
    """What forming and presolving the program in floats may have moved its optimum by."""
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
    substitution, condition = solve_equalities(program)
    has_equalities = substitution.shape[0] > substitution.shape[1]
    blocks, placements = [], []
    for number, (block, size) in enumerate(zip(program.blocks, program.sizes, strict=True)):
        scale, rows = largest(block) or 1.0, np.arange(size)
        block = tidy(block @ substitution / scale)
        if not block.indices.any():
            if np.linalg.eigvalsh(block[:, [0]].toarray().reshape(size, size))[0] < -CONSISTENT:
                raise Infeasible
            continue
        if has_equalities or not program.is_independent:
            rows = _independent(block.reshape((size, -1)).T)[0]
            block = block[(rows[:, None] * size + rows).ravel()]
        blocks.append(_realified(tidy(block), len(rows)))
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
    rounding = (1e-12 + 1e-15 * condition) * size_of_objective + 2e-16 * abs(objective[0])
    return Presolved(
        program, reduced, has_free_gain, float(rounding), substitution, tuple(placements)
    )


def _independent(matrix: Sparse) -> tuple[np.ndarray, np.ndarray]:
    """A largest independent set of columns, however small, and a basis of the null space."""
    count = matrix.shape[1]
    require_memory(24 * count**2, "looking for dependent moments")
    matrix = sp.csc_array(matrix)
    gram = (matrix.conj().T @ matrix).toarray()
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


def _realified(block: Sparse, size: int) -> Sparse:
    """A Hermitian block A + iB as the real block [[A, −B], [B, A]]."""
    if np.isrealobj(block.data):
        return block
    real, imaginary = block.real, block.imag
    stacked = sp.vstack([real, -imaginary, imaginary, real], format="csr")
    order = np.arange(4 * size * size).reshape(2, 2, size, size).transpose(0, 2, 1, 3)
    return tidy(stacked[order.ravel()])
