"""The polynomials T whose squares make up an optimal certificate.

An optimal X is Nᵀ S N, where the rows of N span its range. In echelon form N is algebraic.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from flint import ctx

from symnpa.numbers import dense
from symnpa.sdp.precision.newton import LongOptimum

_PIVOT_SIZES = (1e-3, 1e-6, 0)


@dataclass(frozen=True, eq=False)
class Face:
    """For each block, the echelon form's pivots, the rows kept, and a positive definite S."""

    pivots: list[list[int]]
    kept: list[list[int]]
    grams: list[np.ndarray]

    def rows(self, optimum: LongOptimum) -> list[np.ndarray]:
        """N, to the precision of the optimum."""
        with ctx.workprec(optimum.bits + 64):
            blocks = zip(optimum.factors, self.pivots, self.kept, strict=True)
            return [_echelon(r, pivots)[kept] if kept else r.T[:0] for r, pivots, kept in blocks]


def _echelon(factor: np.ndarray, pivots: list[int]) -> np.ndarray:
    return dense.solver(factor[pivots].T)(factor.T)


def whole_face(optimum: LongOptimum) -> Face:
    """Each T has one late member of the basis, with coefficient 1, and otherwise early ones."""
    factors = [r.astype(float) for r in optimum.factors]
    pivots = [_late_pivots(np.linalg.qr(r)[0]) for r in factors]
    grams = [r[rows] @ r[rows].T for r, rows in zip(factors, pivots, strict=True)]
    return Face(pivots, [list(range(len(rows))) for rows in pivots], grams)


def _late_pivots(span: np.ndarray) -> list[int]:
    pivots: list[int] = []
    for size in _PIVOT_SIZES:
        for k in reversed(range(len(span))):
            if len(pivots) < span.shape[1] and (norm := np.linalg.norm(span[k])) > size:
                pivots.append(k)
                span = span - np.outer(span @ span[k], span[k]) / norm**2
    return sorted(pivots)
