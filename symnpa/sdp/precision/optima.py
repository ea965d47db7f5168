"""The optimum and the optimal face of an SDP, to ever more digits."""

from collections.abc import Iterator

import numpy as np

from symnpa.numbers import dense
from symnpa.numbers.flint_values import log2, working_precision
from symnpa.progress import detail, stage
from symnpa.sdp.precision.interior import Point, best_point, central_path, error
from symnpa.sdp.precision.newton import LongOptimum, Refiner
from symnpa.sdp.precision.program import ExactSdp

_FIRST_BITS = 256
_MOST_BITS = 1 << 18
_GROWTH = 1.6
_FIRST_GAP_BITS = 200
_RANK_TOLERANCE = 1e-11


def newton_optima(sdp: ExactSdp) -> Iterator[LongOptimum]:
    """By Newton's method from a solution in floats, for as long as that converges."""
    floats = sdp.program(long=False)
    point, size = best_point(floats, Point.start(floats), 1e-11)
    if size < 1e-7 and (factors := _complementary_factors(point)) is not None:
        yield from _refined(sdp, point, factors)


def optima(sdp: ExactSdp) -> Iterator[LongOptimum]:
    """By Newton's method where it converges, and else by following the central path."""
    yield from newton_optima(sdp)
    floats = sdp.program(long=False)
    point = best_point(floats, Point.start(floats), 1e-4)[0].lengthened()
    gap_bits = _FIRST_GAP_BITS
    while gap_bits < _MOST_BITS:
        with stage("central path"):
            following = _followed(sdp, point, gap_bits)
        if following is None:
            return
        point, optimum = following
        if gap_bits == _FIRST_GAP_BITS:
            yield from _refined(sdp, point, [r.astype(float) for r in optimum.factors])
        yield optimum
        gap_bits *= 2


def _complementary_factors(point: Point) -> list[np.ndarray] | None:
    """R with X = R Rᵀ, if every direction clearly belongs to just one of X and Z."""
    factors = []
    for x, z in zip(point.x, point.z, strict=True):
        values, vectors = np.linalg.eigh(x)
        ratios = values / np.linalg.eigvalsh(z)[::-1].clip(1e-300)
        if ((ratios > 1e-3) & (ratios < 1e3)).any():
            return None
        factors.append(vectors[:, ratios > 1] * np.sqrt(values[ratios > 1]))
    return factors


def _refined(sdp: ExactSdp, point: Point, factors: list[np.ndarray]) -> Iterator[LongOptimum]:
    refiner, bits = Refiner(sdp, point.y.astype(float), factors), _FIRST_BITS
    while bits < _MOST_BITS:
        with stage("refining"):
            optimum = refiner.optimum(bits)
        if optimum is None:
            return
        yield optimum
        bits = int(bits * _GROWTH)


def _followed(sdp: ExactSdp, point: Point, gap_bits: int) -> tuple[Point, LongOptimum] | None:
    with working_precision(int(2.5 * gap_bits) + 64):
        program = sdp.program(long=True)
        for following, size in central_path(program, point):
            point = following
            detail(f"{-log2(size) * 3 // 10} digits")
            if -log2(size) > gap_bits:
                break
        if -log2(error(program, point)) <= gap_bits:
            return None
        factors, rests = zip(*map(_leading_factor, point.x), strict=True)
        bits = min(gap_bits // 2, *(-log2(rest) for rest in rests)) - 8
        return point, LongOptimum((program.objective @ point.y).mid(), list(factors), bits)


def _leading_factor(x: np.ndarray) -> tuple[np.ndarray, object]:
    """Cholesky's columns, as long as the pivots stay away from zero, and the next pivot."""
    columns = np.empty((len(x), 0), dtype=object)
    while True:
        k = max(range(len(x)), key=lambda j: x[j, j])
        if x[k, k] < _RANK_TOLERANCE:
            return columns, x[k, k]
        column = dense.middles(x[:, k] / x[k, k].sqrt())
        columns, x = np.column_stack([columns, column]), dense.middles(x - np.outer(column, column))
