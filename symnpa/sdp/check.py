"""Our own check of a solver's answer."""

from dataclasses import dataclass

import numpy as np

from symnpa.sdp.program import BlockProgram

TOLERANCE = 2e-7


@dataclass(frozen=True, eq=False)
class Checked:
    """A pair of solutions, and how far their value can be from the optimum."""

    y: np.ndarray
    duals: list[np.ndarray]
    value: float
    """The sum-of-squares side, moved outwards by what its residual may cost."""
    accuracy: float
    is_optimal: bool
    violation: float
    """How far Z is from positive, relative to its constant part."""
    residual: float
    """How far X is from meeting its equations, summed over them."""


def allowed_error(program: BlockProgram, value: float) -> float:
    """The tolerance: relative above 1, and finer for an objective with small coefficients."""
    return TOLERANCE * max(abs(value), min(1, abs(program.objective[1:]).max(initial=0)))


def check(program: BlockProgram, y: np.ndarray, duals: list[np.ndarray]) -> Checked:
    """Bracket the optimum of a program without equalities, to first order in the residuals.

    For X ⪰ 0 with residual r, the optimum is at most the dual value plus r·y. A moment matrix with
    a negative part N can overshoot it by about tr(X N).
    """
    duals = [_positive_part((x + x.T) / 2) for x in duals]
    residual = program.objective + program.traces(duals)
    upper = residual[0] + abs(residual[1:]) @ abs(y[1:]) + abs(residual[1:]).max(initial=0)
    deficits = [max(0, -np.linalg.eigvalsh(z)[0]) for z in program.matrices(y)]
    overshoot = sum(deficit * np.trace(x) for deficit, x in zip(deficits, duals, strict=True))
    accuracy = abs(upper - program.objective @ y) + overshoot
    data = [abs(block.data[block.indices == 0]).max(initial=1) for block in program.blocks]
    violation = np.divide(deficits, data).max(initial=0)
    # A tenth of the tolerance is left for the rounding in presolve.
    is_optimal = accuracy <= 0.9 * allowed_error(program, upper) and violation <= TOLERANCE
    return Checked(
        y,
        duals,
        float(upper),
        float(accuracy),
        bool(is_optimal),
        float(violation),
        float(abs(residual[1:]).sum()),
    )


def _positive_part(matrix: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    negative = vectors[:, values < 0]
    return matrix - (negative * values[values < 0]) @ negative.T
