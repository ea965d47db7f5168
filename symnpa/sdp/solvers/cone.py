"""A real program as solvers want it: scalar blocks gathered, and matrix blocks apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy.sparse as sp

from symnpa.numbers.sparse import Sparse
from symnpa.sdp.program import BlockProgram

Answer = tuple[np.ndarray, list[np.ndarray]]
"""A solver's y, with its leading 1, and its X."""

MOST_STEPS = 100


@dataclass(frozen=True)
class Attempt:
    """One way to solve."""

    solver: str
    tolerance: float
    is_dense: bool = False
    """For CVXOPT and SMCP: their own QR factorisation, slow on large problems but more stable."""
    largest_side: float = 1e10
    """For CVXOPT: a step's right-hand side grows as the gap closes. Past this size, rounding in the
    step tends to cost more feasibility than the step gains."""
    start: float = 1.0
    """For SDPA: the multiple of the identity at which it starts."""
    steps: int = 100_000
    """For SCS: the most that it may take."""
    is_probe: bool = False
    """For SCS: whether it gives way to another solver, and gives no answer, if it is slow."""
    is_rescaled: bool = False
    """For SCS: whether it scales rows and columns itself, which helps only badly scaled ones."""


class SolverFailure(Exception):
    """The solver gave no pair of solutions."""


class SolverUnavailable(SolverFailure):
    """No other attempt with this solver can help: it has no licence, or does not load or start."""


class TooSlow(SolverFailure):
    """The solver would not reach its tolerance within its steps."""


@lru_cache(64)
def triangle(size: int) -> tuple[np.ndarray, np.ndarray]:
    """The places of a block's upper triangle, and weights with which it has the block's norm."""
    i, j = np.triu_indices(size)
    return i * size + j, np.where(i == j, 1, 2**0.5)


@dataclass(frozen=True, eq=False)
class Cones:
    program: BlockProgram

    @cached_property
    def sizes(self) -> list[int]:
        """The sizes of the matrix blocks."""
        return [size for size in self.program.sizes if size > 1]

    @cached_property
    def matrices(self) -> list[Sparse]:
        return [block for block in self.program.blocks if block.shape[0] > 1]

    @cached_property
    def scalars(self) -> Sparse:
        """One row for each block of size 1."""
        rows = [block for block in self.program.blocks if block.shape[0] == 1]
        return sp.vstack([sp.csr_array((0, len(self.program.objective))), *rows], format="csr")

    def answer(self, y: np.ndarray, scalars: np.ndarray, matrices: Sequence[np.ndarray]) -> Answer:
        """The solver's output in the order of the program's blocks."""
        numbers, arrays = iter(np.ravel(scalars)), iter(matrices)
        duals = [np.reshape(next(arrays if m > 1 else numbers), (m, m)) for m in self.program.sizes]
        y = np.append(1.0, y)
        if not all(np.isfinite(array).all() for array in (y, *duals)):
            raise SolverFailure("gave an answer that is not finite")
        return y, duals
