"""The polynomials T whose squares make up an optimal certificate.

An optimal X is Nᵀ S N, where the rows of N span its range. In echelon form N is algebraic. To keep
the certificate short, blocks and then single rows are dropped while the optimum holds.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from symnpa.numbers import dense
from symnpa.numbers.flint_values import working_precision
from symnpa.progress import detail
from symnpa.sdp.precision.interior import DenseSdp, Point, best_point, central_path
from symnpa.sdp.precision.newton import LongOptimum

_PIVOT_SIZES = (1e-3, 1e-6, 0)
_SMALLEST_EIGENVALUE = 1e-5
_CONSISTENT = 1e-10
_STARTS, _REWEIGHTINGS = 8, 4
_NEGLIGIBLE = 1e-5
_MOST_SETS = 100


@dataclass(frozen=True, eq=False)
class Face:
    """For each block, the echelon form's pivots, the rows kept, and a positive definite S."""

    pivots: list[list[int]]
    kept: list[list[int]]
    grams: list[np.ndarray]

    def rows(self, optimum: LongOptimum) -> list[np.ndarray]:
        """N, to the precision of the optimum."""
        with working_precision(optimum.bits + 64):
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


class Shortener:
    """`degrees` has the degree of each member of each basis: short squares are preferred."""

    def __init__(self, optimum: LongOptimum, program: DenseSdp, degrees: list[list[int]]) -> None:
        self._face, self._program = whole_face(optimum), program
        self._rows = [n.astype(float) for n in self._face.rows(optimum)]
        self._target = -program.objective
        self._target[0] += float(optimum.value)
        self._costs = {
            (b, k): (degrees[b][pivot], int((abs(self._rows[b][k]) > 1e-12).sum()), b, k)
            for b, pivots in enumerate(self._face.pivots)
            for k, pivot in enumerate(pivots)
        }

    def few_blocks(self) -> set[int] | None:
        """Blocks that suffice, if some can go. Their S may be singular, so they need a new face."""
        degrees = {b: cost[0] for (b, _), cost in sorted(self._costs.items(), key=lambda x: x[1])}
        if len(degrees) < 3:
            return None
        equations, random = self._equations(self._face.kept), np.random.default_rng(0)
        starts = [{b: 0.1**degree for b, degree in degrees.items()}]
        starts += [{b: random.uniform(0.3, 1) for b in degrees} for _ in range(_STARTS)]
        candidates = []
        for number, start in enumerate(starts, 1):
            detail(f"start {number} of {len(starts)}")
            traces = equations.sparse_traces(start)
            candidates.append({b for b, trace in traces.items() if trace > _NEGLIGIBLE})

        def length(blocks: set[int]) -> tuple[int, int, int]:
            terms = sum(cost[1] for (b, _), cost in self._costs.items() if b in blocks)
            return max(map(degrees.__getitem__, blocks)), len(blocks), terms

        best = min(candidates, key=length)
        # Reweighting can miss a smaller set. Where there are few of those, each is tried.
        if len(best) > 1 and math.comb(len(degrees), len(best) - 1) <= _MOST_SETS:
            fewer = sorted(map(set, itertools.combinations(degrees, len(best) - 1)), key=length)
            best = next((s for s in fewer if length(s) < length(best) and self._suffice(s)), best)
        return best if len(best) < len(degrees) else None

    def _suffice(self, blocks: set[int]) -> bool:
        """Whether these blocks have a positive definite S."""
        kept = [own if b in blocks else [] for b, own in enumerate(self._face.kept)]
        return self._equations(kept).centre() is not None

    def face(self) -> Face:
        """The face without the blocks, and then the rows, that a positive definite S can spare."""
        face, longest = self._face, sorted(self._costs, key=self._costs.__getitem__, reverse=True)
        for block in dict.fromkeys(b for b, _ in longest):
            face = self._without(face, {key for key in longest if key[0] == block})
        for key in longest:
            face = self._without(face, {key})
        return face

    def _without(self, face: Face, dropped: set[tuple[int, int]]) -> Face:
        trial = [[k for k in kept if (b, k) not in dropped] for b, kept in enumerate(face.kept)]
        detail(f"{sum(map(len, face.kept))} squares")
        grams = None if trial == face.kept or not any(trial) else self._equations(trial).centre()
        return face if grams is None else Face(face.pivots, trial, grams)

    def _equations(self, kept: list[list[int]]) -> _Equations:
        rows = [n[k] for n, k in zip(self._rows, kept, strict=True)]
        return _Equations(rows, self._program, self._target)


class _Equations:
    """The linear conditions on S for some rows, as a program in an orthonormal basis."""

    def __init__(self, rows: list[np.ndarray], program: DenseSdp, target: np.ndarray) -> None:
        self._count = len(rows)
        self._bases = {b: np.linalg.qr(n.T) for b, n in enumerate(rows) if len(n)}
        tensors = []
        for b, (q, _) in self._bases.items():
            tensors.append(np.zeros((len(target), q.shape[1], q.shape[1])))
            tensors[-1][program.variables[b]] = q.T @ program.tensors[b] @ q
        matrix = np.hstack([t.reshape(len(t), -1) for t in tensors])
        left, sizes, _ = np.linalg.svd(matrix, full_matrices=False)
        left = left[:, : (sizes > 1e-10 * sizes[0]).sum()]
        self._consistent = abs(target - left @ (left.T @ target)).max() <= _CONSISTENT
        combinations = np.vstack([0 * target, (left / sizes[: left.shape[1]]).T])
        values = combinations @ target
        self._scale = np.linalg.norm(values) or 1.0
        self._program = DenseSdp(
            -values / self._scale,
            [np.arange(len(values))] * len(tensors),
            [np.tensordot(combinations, t, 1) for t in tensors],
        )

    def centre(self) -> list[np.ndarray] | None:
        """A well-centred S, if there is a positive definite one."""
        if not self._consistent:
            return None
        for point, _ in central_path(self._program, Point.start(self._program, 1.0)):
            if min(np.linalg.eigvalsh(x)[0] for x in point.x) < _SMALLEST_EIGENVALUE:
                break
            if abs(self._program.residual(point.x)).max() < 1e-12:
                grams = [np.zeros((0, 0))] * self._count
                for (b, (_, triangle)), x in zip(self._bases.items(), point.x, strict=True):
                    back = np.linalg.inv(triangle)
                    grams[b] = back @ x @ back.T * self._scale
                return grams
        return None

    def sparse_traces(self, start: dict[int, float]) -> dict[int, float]:
        """The traces of a solution with few blocks, by reweighting from a first guess."""
        traces = np.array([start[b] for b in self._bases])
        for _ in range(_REWEIGHTINGS):
            weights = 1 / (traces + 0.02 * traces.max())
            tensors = [t.copy() for t in self._program.tensors]
            for tensor, weight in zip(tensors, weights / weights.min(), strict=True):
                tensor[0] = weight * np.eye(tensor.shape[1])
            program = replace(self._program, tensors=tensors)
            point, _ = best_point(program, Point.start(program), 1e-5)
            traces = np.array([np.trace(x) for x in point.x])
        return dict(zip(self._bases, traces / traces.max(), strict=True))
