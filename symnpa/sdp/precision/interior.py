"""A primal-dual interior-point method that works in floats and at any higher precision.

Solvers stop near 1e-8. A proof needs the sum-of-squares side feasible to rounding, and the ranks
of a degenerate optimum show only far beyond double precision.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from symnpa.numbers import dense

_MOST_STEPS = 25
"""The method gives up after this many steps without a tenfold gain."""


@dataclass(frozen=True, eq=False)
class DenseSdp:
    """Maximise objective · y with y[0] = 1 and each Z = Σ_k y[variables[k]] · tensor[k] ⪰ 0."""

    objective: np.ndarray
    variables: list[np.ndarray]
    tensors: list[np.ndarray]

    def matrices(self, y: np.ndarray) -> list[np.ndarray]:
        return [
            dense.product(y[None, v], t.reshape(len(t), -1)).reshape(t.shape[1:])
            for v, t in zip(self.variables, self.tensors, strict=True)
        ]

    def residual(self, duals: list[np.ndarray]) -> np.ndarray:
        """objective + Σ tr(X Z), as a linear form. It is (bound, 0, 0, …) if X is feasible."""
        total = self.objective.copy()
        for v, t, x in zip(self.variables, self.tensors, duals, strict=True):
            total[v] += dense.product(t.reshape(len(t), -1), x.reshape(-1, 1))[:, 0]
        return total


@dataclass(frozen=True, eq=False)
class Point:
    """Moments y with their matrices Z, and the sum-of-squares side X."""

    y: np.ndarray
    z: list[np.ndarray]
    x: list[np.ndarray]

    @classmethod
    def start(cls, program: DenseSdp, size: float = 10.0) -> "Point":
        units = [size * np.eye(t.shape[1]) for t in program.tensors]
        return cls(np.eye(1, len(program.objective))[0], units, units)

    def lengthened(self) -> "Point":
        z, x = ([dense.lengthened(m) for m in side] for side in (self.z, self.x))
        return Point(dense.lengthened(self.y), z, x)

    @property
    def gap(self) -> Any:
        return sum((x * z).sum() for x, z in zip(self.x, self.z, strict=True))


def error(program: DenseSdp, point: Point) -> Any:
    """The duality gap plus both sides' residuals."""
    misses = (abs(z - f).sum() for z, f in zip(point.z, program.matrices(point.y), strict=True))
    return abs(point.gap) + abs(program.residual(point.x)[1:]).sum() + sum(misses)


def central_path(program: DenseSdp, point: Point) -> Iterator[tuple[Point, Any]]:
    """Ever better points with their errors, until rounding or infeasibility ends the progress."""
    record, idle = error(program, point), 0
    while idle < _MOST_STEPS:
        try:
            with np.errstate(all="raise", under="ignore"):
                point = _step(program, point)
                size = error(program, point)
        except (np.linalg.LinAlgError, ZeroDivisionError, FloatingPointError):
            return
        if not size < 1e6 * record:
            return
        record, idle = (size, 0) if 10 * size < record else (record, idle + 1)
        yield point, size


def best_point(program: DenseSdp, point: Point, target: float) -> tuple[Point, float]:
    """In floats: the first point whose error is below `target`, or else the best one."""
    best, idle = (point, error(program, point)), 0
    for found in central_path(program, point):
        best, idle = (found, 0) if found[1] < best[1] else (best, idle + 1)
        if best[1] < target or (idle > 2 and best[1] < 1e-6):
            break
    return best


def _step(program: DenseSdp, point: Point) -> Point:
    """Mehrotra's predictor and corrector along the HKM direction."""
    product, count = dense.product, len(point.y)
    roots = [dense.cholesky(x) for x in point.x]
    x_scales = [dense.inverse(root) for root in roots]
    z_scales = [dense.inverse(dense.cholesky(z)) for z in point.z]
    inverses = [product(scale.T, scale) for scale in z_scales]
    misses = [f - z for f, z in zip(program.matrices(point.y), point.z, strict=True)]
    schur = np.zeros((count, count), dtype=point.y.dtype)
    for v, t, root, scale in zip(program.variables, program.tensors, roots, z_scales, strict=True):
        m = len(root)
        turned = product(t.reshape(-1, m), root).reshape(t.shape).transpose(0, 2, 1)
        rows = product(turned.reshape(-1, m), scale.T).reshape(len(t), -1)
        schur[np.ix_(v, v) if len(v) < count else ...] += product(rows, rows.T)
    solve = dense.solver(schur[1:, 1:]) if count > 1 else lambda b: b

    def direction(targets: list[np.ndarray]) -> tuple[Point, float, float]:
        dy, dz = 0 * point.y, misses
        # The second pass corrects for rounding in the first.
        for remaining in reversed(range(2 if dense.is_long(dy) else 4)):
            sides = zip(inverses, targets, dz, point.x, strict=True)
            x = [product(w, t - product(d, old)) for w, t, d, old in sides]
            if remaining:
                dy[1:] += solve(program.residual(x)[1:, None])[:, 0]
                dz = [miss + f for miss, f in zip(misses, program.matrices(dy), strict=True)]
        dx = [(new + new.T) / 2 - old for new, old in zip(x, point.x, strict=True)]
        return Point(dy, dz, dx), _reach(z_scales, dz), _reach(x_scales, dx)

    guess, z_reach, x_reach = direction([0 * x for x in point.x])
    gain = float(_moved(point, guess, min(1, z_reach), min(1, x_reach)).gap / point.gap)
    level = point.gap * min(1, max(gain**2, 0.02)) / sum(map(len, roots))
    pairs = zip(guess.z, guess.x, strict=True)
    move, z_reach, x_reach = direction([np.eye(len(z)) * level - product(z, x) for z, x in pairs])
    share = 0.8 + 0.18 * min(1, z_reach, x_reach)
    return _moved(point, move, min(1, share * z_reach), min(1, share * x_reach))


def _reach(scales: list[np.ndarray], moves: list[np.ndarray]) -> float:
    """The longest step that keeps all matrices positive."""
    scaled = (dense.product(dense.product(s, d), s.T) for s, d in zip(scales, moves, strict=True))
    return float(-1 / min(-1e-3, *(np.linalg.eigvalsh(m.astype(float))[0] for m in scaled)))


def _moved(point: Point, move: Point, z_step: float, x_step: float) -> Point:
    def along(start: np.ndarray, change: np.ndarray, step: float) -> np.ndarray:
        total = start + change * step
        return dense.middles(total) if dense.is_long(total) else total

    return Point(
        along(point.y, move.y, z_step),
        [along(z, d, z_step) for z, d in zip(point.z, move.z, strict=True)],
        [along(x, d, x_step) for x, d in zip(point.x, move.x, strict=True)],
    )
