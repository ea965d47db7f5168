"""Rows that no sum of squares can use.

The top moment of an unbounded operator, such as ⟨X⁴⟩, may stand only on the diagonal and not in
the objective. Then those rows of X̃ must vanish, the dual has no interior, and a solver can stop
at a wrong value. Dropping the rows changes nothing else.
"""

from dataclasses import dataclass

import numpy as np

from symnpa.sdp.program import BlockProgram


@dataclass(frozen=True, eq=False)
class DualFace:
    program: BlockProgram
    rows: list[np.ndarray]
    """For each original block, which rows are kept."""

    def duals(self, solved: list[np.ndarray]) -> list[np.ndarray]:
        """The original program's X."""
        kind, inner = np.result_type(float, *solved), iter(solved)
        duals = [np.zeros((len(kept), len(kept)), kind) for kept in self.rows]
        for dual, kept in zip(duals, self.rows, strict=True):
            if kept.any():
                dual[np.ix_(kept, kept)] = next(inner)
        return duals

    def moments(self, y: np.ndarray) -> np.ndarray:
        """y, with NaN for the variables that only the dropped rows held."""
        is_used = np.arange(len(y)) == 0
        for block in self.program.blocks:
            is_used[block.indices] = True
        if self.program.equalities is not None:
            is_used |= self.program.equalities.any(axis=0)
        return np.where(is_used, y, np.nan)


def dual_face(program: BlockProgram) -> DualFace | None:
    """The smaller form of a program, if its pattern of signs allows one."""
    width = len(program.objective)
    rows = [np.ones(size, dtype=bool) for size in program.sizes]
    entries = [block.tocoo() for block in program.blocks]
    places = [np.divmod(block.row, m) for block, m in zip(entries, program.sizes, strict=True)]
    is_idle = program.objective == 0
    if program.equalities is not None:
        is_idle &= ~program.equalities.any(axis=0)
    while True:
        can_rise, can_fall = np.ones((2, width), dtype=bool) & is_idle
        for block, (i, j), kept in zip(entries, places, rows, strict=True):
            live = kept[i] & kept[j]
            can_rise[block.col[live & ((i != j) | (block.data.real < 0))]] = False
            can_fall[block.col[live & ((i != j) | (block.data.real > 0))]] = False
        is_free = (can_rise | can_fall) & (np.arange(width) > 0)
        before = sum(kept.sum() for kept in rows)
        for block, (i, j), kept in zip(entries, places, rows, strict=True):
            kept[i[is_free[block.col] & (i == j)]] = False
        if sum(kept.sum() for kept in rows) == before:
            break
    if all(kept.all() for kept in rows):
        return None
    pairs = zip(program.blocks, rows, strict=True)
    blocks = tuple(block[np.outer(kept, kept).ravel()] for block, kept in pairs if kept.any())
    return DualFace(BlockProgram(program.objective, blocks, program.equalities), rows)
