"""Multipliers of the constraints.

The reduced program sees only the average of a constraint over G, so it leaves open how equivalent
constraints share their multiplier. The share chosen here also holds without symmetry.
"""

from collections import Counter

import numpy as np
import scipy.linalg

from symnpa.numbers.sparse import Sparse, largest
from symnpa.relaxation.program import MomentProgram
from symnpa.relaxation.words import WordList


def multipliers(program: MomentProgram, duals: list[np.ndarray]) -> tuple[float, ...]:
    """One for each of the problem's constraints."""
    scalars, equalities = (
        iter(_of_inequalities(program, duals)),
        iter(_of_equalities(program, duals)),
    )
    kinds = (c.comparison for c in program.problem.constraints)
    return tuple(float(next(equalities if kind == "=" else scalars)) for kind in kinds)


def _of_inequalities(program: MomentProgram, duals: list[np.ndarray]) -> list[float]:
    """Inequalities with the same average share evenly; a repeated one counts once."""
    slacks = [c.slack for c in program.problem.constraints if c.comparison != "="]
    first = len(program.reduction.blocks)
    rows = program.sdp.blocks[first:]
    sizes = [largest(row) or 1.0 for row in rows]
    averages = list(map(_direction, rows))
    sums = program.unfolded(slacks)
    vectors = WordList.with_identity(program.reduction.action.lexicon, sums.rows).matrix(sums, 0)
    rays = [_direction(vectors[[k]]) for k in range(len(slacks))]
    totals: dict[bytes, float] = dict.fromkeys(averages, 0.0)
    for average, size, dual in zip(averages, sizes, duals[first:], strict=True):
        totals[average] += size * dual.item()
    repeats = Counter(zip(averages, rays, strict=True))
    distinct = Counter(average for average, _ in repeats)
    return [
        totals[average] / (size * distinct[average] * repeats[average, ray])
        for average, ray, size in zip(averages, rays, sizes, strict=True)
    ]


def _direction(row: Sparse) -> bytes:
    """The same for rows that differ by a positive factor."""
    row = row.sorted_indices()
    values = np.round(row.data / (largest(row) or 1), 12).astype(complex) + 0j
    return row.indices[values != 0].astype(int).tobytes() + values[values != 0].tobytes()


def _of_equalities(program: MomentProgram, duals: list[np.ndarray]) -> np.ndarray:
    """Those whose combination of the equalities is invariant, and so holds without symmetry."""
    sdp, invariant = program.sdp, program.invariant_equalities
    if not len(invariant) or sdp.equalities is None:
        return np.zeros(0)
    stated, others = np.split(sdp.equalities, [len(invariant)])
    rows = np.vstack([invariant.T @ stated, others])
    residual = sdp.objective + sdp.traces(duals)
    weights = scipy.linalg.lstsq(rows[:, 1:].T, -residual[1:], cond=1e-10)[0]
    return invariant @ weights[: invariant.shape[1]]
