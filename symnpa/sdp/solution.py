"""How a solve ends."""

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

import numpy as np

from symnpa.sdp.program import BlockProgram

TOLERANCE = 2e-7


class Status(StrEnum):
    """How a solve ended. Only `optimal` and `inaccurate` come with a value. It equals its text."""

    OPTIMAL = "optimal"
    INACCURATE = "inaccurate"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FAILED = "failed"


@dataclass(frozen=True, eq=False)
class Optimum:
    """An upper bound with its squares X, and moments y. The optimum is within `accuracy` below."""

    value: float
    accuracy: float
    y: np.ndarray
    duals: list[np.ndarray]


@dataclass(frozen=True, eq=False)
class LongSquares:
    """An upper bound on an exact program, with its witness in long rationals."""

    value: Fraction
    accuracy: Fraction
    grams: list[dict[tuple[int, int], Fraction]]
    """The upper triangle of X in each block, on the rows where it is positive definite."""
    multipliers: list[Fraction]
    """Of the equalities."""
    bits: int
    """How many are needed to factor X."""


@dataclass(frozen=True, eq=False)
class Solution:
    status: Status
    solver: str
    optimum: Optimum | None = None
    """Present if the status is optimal or inaccurate."""
    reason: str = ""
    """The witness of a status without an optimum, or why there is none."""
    caveats: tuple[str, ...] = ()
    """Where its moments are less than a witness."""
    premise: str = ""
    """What it assumes of the moments, if operators without a norm leave a remainder."""
    ray: list[np.ndarray] | None = None
    """If infeasible: squares that prove the bound −1 for the objective 0."""
    long: LongSquares | None = None
    """The squares of the optimum, or of that ray, if they were found in long arithmetic."""
    is_feasible: bool = True
    """False if the optimum's moments are no witness, and its accuracy is only the solver's."""


def allowed_error(value: float, largest_coefficient: float) -> float:
    """The tolerance: relative above 1, and finer for an objective with small coefficients."""
    return TOLERANCE * max(abs(value), min(1, largest_coefficient))


def block_ranks(program: BlockProgram, optimum: Optimum) -> list[tuple[int, int]]:
    """The ranks of Z and X in each block.

    Near the optimum their eigenvalues pair up with tiny products, and a direction counts for the
    side on which it is clearly the larger.
    """
    scale = abs(program.objective[1:]).max(initial=0) or 1.0
    noise = max(optimum.accuracy / scale, 1e-12) ** 0.5
    ranks = []
    for z, x in zip(program.matrices(optimum.y), optimum.duals, strict=True):
        known = ~np.isnan(np.tril(z)).any(axis=1)
        z, x = z[known][:, known], x[known][:, known]
        of_z, of_x = np.linalg.eigvalsh(z), np.linalg.eigvalsh(x / scale)[::-1]
        of_x[of_x < 1e-14 * of_x.max(initial=0)] = 0  # On the boundary, X has no limit.
        pairs = ((of_z, of_x), (of_x, of_z))
        rank_z, rank_x = (int(((a > 30 * b) & (a > noise / 10)).sum()) for a, b in pairs)
        ranks.append((rank_z, rank_x))
    return ranks
