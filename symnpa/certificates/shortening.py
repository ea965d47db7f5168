"""Short certificates: drop blocks, and then single squares, while the optimum holds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from symnpa.certificates.face import Face
from symnpa.certificates.interior import Point, Program, best_point, central_path
from symnpa.certificates.newton import Optimum
from symnpa.progress import detail

_SMALLEST_EIGENVALUE = 1e-5
_CONSISTENT = 1e-10
_REWEIGHTINGS = 4


def shortened(face: Face, optimum: Optimum, program: Program, degrees: list[list[int]]) -> Face:
    """`degrees` has the degree of each member of each basis; long squares go first."""
    rows = [n.astype(float) for n in face.rows(optimum)]
    target = -program.objective
    target[0] += float(optimum.value)

    def equations(kept: list[list[int]]) -> _Equations:
        return _Equations([n[k] for n, k in zip(rows, kept, strict=True)], program, target)

    def without(face: Face, dropped: set[tuple[int, int]]) -> Face:
        trial = [[k for k in kept if (b, k) not in dropped] for b, kept in enumerate(face.kept)]
        detail(f"{sum(map(len, face.kept))} squares")
        grams = None if trial == face.kept or not any(trial) else equations(trial).centre()
        return face if grams is None else Face(face.pivots, trial, grams)

    costs = {
        (b, k): (degrees[b][pivot], int((abs(rows[b][k]) > 1e-12).sum()), b, k)
        for b, pivots in enumerate(face.pivots)
        for k, pivot in enumerate(pivots)
    }
    longest = sorted(costs, key=costs.__getitem__, reverse=True)
    blocks = list(dict.fromkeys(b for b, _ in longest))
    if not blocks:
        return face
    whole, random = equations(face.kept), np.random.default_rng(0)
    candidates = []
    starts = 1 if len(blocks) < 3 else 10 if len(target) < 25 else 5
    for start in range(starts):
        short, order = face, blocks
        if start:
            sizes = whole.sparse_traces(random)
            order = sorted(sizes, key=sizes.__getitem__)
            short = without(face, {key for key in costs if sizes[key[0]] < 1e-4})
        for block in order:
            short = without(short, {key for key in costs if key[0] == block})
        candidates.append(short)

    def length(face: Face) -> tuple[int, int, int]:
        keys = [costs[b, k] for b, kept in enumerate(face.kept) for k in kept]
        return max(keys)[0], sum(map(bool, face.kept)), sum(key[1] for key in keys)

    face = min(candidates, key=length)
    for key in longest:
        if len(face.kept[key[0]]) > 1:
            face = without(face, {key})
    return face


class _Equations:
    """The linear conditions on S for some rows, as a program in an orthonormal basis."""

    def __init__(self, rows: list[np.ndarray], program: Program, target: np.ndarray) -> None:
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
        self._program = Program(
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

    def sparse_traces(self, random: np.random.Generator) -> dict[int, float]:
        """The traces of a solution with few blocks, by reweighting from a random start."""
        traces = random.uniform(0.3, 1, len(self._bases))
        for _ in range(_REWEIGHTINGS):
            weights = 1 / (traces + 0.02 * traces.max())
            tensors = [t.copy() for t in self._program.tensors]
            for tensor, weight in zip(tensors, weights / weights.min(), strict=True):
                tensor[0] = weight * np.eye(tensor.shape[1])
            program = replace(self._program, tensors=tensors)
            point, _ = best_point(program, Point.start(program), 1e-5)
            traces = np.array([np.trace(x) for x in point.x])
        return dict(zip(self._bases, traces / traces.max(), strict=True))
