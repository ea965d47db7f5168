"""A block SDP as plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isqrt

import numpy as np

from symnpa.numbers.sparse import Sparse
from symnpa.sdp.equalities import Equalities, decomposed


@dataclass(frozen=True, eq=False)
class BlockProgram:
    """Maximise objective · y over real y with y[0] = 1, such that every block is positive.

    A block of size m is a sparse m² × len(y) matrix: its product with y lists the entries of a
    Hermitian matrix Z, row by row. The dual looks for X ⪰ 0 and multipliers λ with
    bound − objective · y = Σ tr(X Z(y)) + λ · equalities · y for all y.
    """

    objective: np.ndarray
    blocks: tuple[Sparse, ...]
    equalities: np.ndarray | None = None
    """Rows whose product with y must vanish."""
    is_independent: bool = False
    """Whether the blocks are known to determine y."""

    @property
    def variables(self) -> int:
        return len(self.objective) - 1

    @property
    def sizes(self) -> list[int]:
        return [isqrt(block.shape[0]) for block in self.blocks]

    @cached_property
    def span(self) -> Equalities:
        """The equalities, scaled and decomposed."""
        rows = self.equalities
        return decomposed(np.zeros((0, len(self.objective))) if rows is None else rows)

    def matrices(self, y: np.ndarray) -> list[np.ndarray]:
        """Z(y), block by block."""
        return [(b @ y).reshape(m, m) for b, m in zip(self.blocks, self.sizes, strict=True)]

    def traces(self, duals: Sequence[np.ndarray]) -> np.ndarray:
        """The coefficients of y in Σ tr(X Z(y))."""
        pairs = zip(self.blocks, duals, strict=True)
        return sum(((block.T @ x.T.ravel()).real for block, x in pairs), 0 * self.objective)
