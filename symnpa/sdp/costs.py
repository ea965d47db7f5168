"""What each method costs, from the shape of a program alone.

Work is counted in operations of a dense matrix product. Slower kinds of arithmetic are weighted by
how many of those fit into the same time. No clock is read, so every choice repeats.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from symnpa.limits import allowed_bytes, allowed_operations, require_memory, require_work
from symnpa.sdp.program import BlockProgram

INTERIOR_STEPS = 20
"""How many steps an interior-point method takes. The limit on work is for one of them."""
SPARSE_OPERATION = 30
"""The weight of one multiplication and addition in a product with a sparse matrix."""
_FEWEST_SCS_STEPS = 4000
_NONZEROS_PER_ENTRY = 14


class Cost(NamedTuple):
    memory: float
    work: float
    """Of one interior-point step, or of that share of a whole solve."""

    @property
    def load(self) -> float:
        """The larger of its shares of the two limits."""
        return max(self.memory / allowed_bytes(), self.work / allowed_operations())

    def require(self, variables: int, sizes: Sequence[int], advice: str, who: str = "") -> None:
        what = f"solving for {variables:,} variables in blocks of size up to {max(sizes)}{who}"
        require_memory(self.memory, what, advice)
        require_work(self.work, what, advice)


def interior_cost(variables: float, sizes: Sequence[float]) -> Cost:
    """A step forms a Schur complement, and factors it."""
    work = variables**3 / 3 + sum(min(4 * variables * m**3, 10 * m**4) for m in sizes)
    return Cost(24 * variables**2 + 600 * sum(m * m for m in sizes), work)


def least_cost(variables: float, sizes: Sequence[float]) -> Cost:
    """That of the method that is further within the limits, if SCS converges at a fair pace."""
    entries = sum(m * m for m in sizes)
    step = _scs_step(sizes, _NONZEROS_PER_ENTRY * entries + variables)
    first_order = Cost(3000 * entries + 1000 * variables, step * _FEWEST_SCS_STEPS / INTERIOR_STEPS)
    return min(interior_cost(variables, sizes), first_order, key=lambda cost: cost.load)


def scs_steps_within_limit(program: BlockProgram) -> int:
    """How many steps of SCS take as long as the longest solve that is allowed."""
    return int(INTERIOR_STEPS * allowed_operations() / _scs_step_on(program))


def scs_steps_in_place_of_cvxopt(program: BlockProgram) -> int:
    """How many steps of SCS take as long as CVXOPT's solve; none if it needs a dense factor too."""
    if 2 * _factor_entries(program) >= program.variables**2:
        return 0
    step = program.variables**3 / 3 + sparse_normal_work(program)
    return int(INTERIOR_STEPS * step / _scs_step_on(program))


def sparse_normal_work(program: BlockProgram) -> float:
    """Of forming CVXOPT's normal matrix from the blocks' nonzeros."""
    nonzeros, entries = (sum(b.nnz for b in program.blocks), sum(m * m for m in program.sizes))
    return SPARSE_OPERATION * program.variables * (nonzeros / 2 + 6 * entries)


def _scs_step(sizes: Sequence[float], nonzeros: float) -> float:
    """A step diagonalises each block, and solves with a sparse factor."""
    return sum(2500 * m**2 + 20 * m**3 for m in sizes) + 5 * SPARSE_OPERATION * nonzeros


def _scs_step_on(program: BlockProgram) -> float:
    nonzeros = sum(block.nnz for block in program.blocks) + _factor_entries(program)
    return max(_scs_step(program.sizes, nonzeros), 1)


def _factor_entries(program: BlockProgram) -> float:
    """A guess at the size of SCS's factor, which joins the variables that share an entry."""
    pairs = sum(np.square(np.diff(block.indptr), dtype=float).sum() for block in program.blocks)
    return min(pairs / 64, program.variables**2 / 2)
