"""SCS, a first-order method (O'Donoghue, Chu, Parikh and Boyd, arXiv:1312.3039), called directly.

A step only diagonalises the blocks and solves with one sparse factor. On some programs, such as
CGLMP's, it gains a digit every hundred steps; on others it stalls after three. So it runs in
rounds, each from where the last ended, and stops once its pace shows that it will not arrive.
"""

import math
import signal
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee

from symnpa.limits import allowed_bytes
from symnpa.numbers.sparse import Sparse
from symnpa.progress import detail
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.cone import Answer, Attempt, Cones, SolverFailure, TooSlow, triangle
from symnpa.sdp.solvers.failures import imported
from symnpa.sdp.solvers.manners import keeping_ctrl_c, silence

# SCS adapts its scale only after 100 steps of a round. While such a round divides the error by
# `_QUICK`, the scale is better left alone, and so the rounds are short.
_ROUND, _SHORT_ROUND, _QUICK = 125, 75, 35
# It looks for Ctrl-C at the start of every so many steps, so a round ends just after one of those.
_CHECKS = 25
# The share of its steps that an attempt takes before its pace is held against it.
_PATIENCE = 1 / 20
# The witness pays for the remainders of all variables. Their sum may be this many tolerances.
_REMAINDERS = 30
# A probe that ends within this many tolerances may still give a witness.
_NEAR = 100
# Within this many, the last digits are not worth slow rounds.
_ENOUGH = 20
_BYTES_PER_FACTOR_ENTRY = 16


def solve(program: BlockProgram, attempt: Attempt) -> Answer:
    cones, best = Cones(program), None
    steps, errors = [0], [math.inf]
    for count, error, point in _rounds(cones, attempt):
        best = point if error < errors[-1] else best
        steps.append(count)
        errors.append(min(error, errors[-1]))
        detail(f"step {count}" + f", error {errors[-1]:.0e}" * (best is not None))
        is_slow = errors[-1] > errors[-2] / 3
        if errors[-1] <= attempt.tolerance * (_ENOUGH if is_slow else 1):
            break
        if not is_on_course(steps, errors, attempt):
            if best is None or (attempt.is_probe and errors[-1] > _NEAR * attempt.tolerance):
                raise TooSlow(f"converges too slowly, as {count:,} steps have shown")
            break
    assert best is not None
    ends = np.cumsum([cones.scalars.shape[0], *(m * (m + 1) // 2 for m in cones.sizes)])
    scalars, *packed = np.split(best["y"], ends[:-1])
    return cones.answer(best["x"], scalars, list(map(_unpacked, packed, cones.sizes)))


def is_on_course(steps: list[int], errors: list[float], attempt: Attempt) -> bool:
    """Whether the pace of the later half of the steps would reach the tolerance in time."""
    if steps[-1] < min(max(2 * _ROUND, _PATIENCE * attempt.steps), attempt.steps):
        return True
    middle = max(k for k, count in enumerate(steps) if count <= steps[-1] / 2)
    if steps[-1] >= attempt.steps or not errors[-1] < errors[middle]:
        return False
    pace = math.log(errors[middle] / errors[-1]) / (steps[-1] - steps[middle])
    return steps[-1] + math.log(errors[-1] / attempt.tolerance) / pace <= attempt.steps


def _rounds(cones: Cones, attempt: Attempt) -> Iterator[tuple[int, float, dict[str, Any]]]:
    """After each round: the steps so far, the error, and SCS's point."""
    scs, data = imported("scs"), _data(cones)
    cone = {"l": cones.scalars.shape[0], "s": cones.sizes}
    settings: dict[str, Any] = {"verbose": False, "eps_rel": 0.0}
    settings["linear_solver"] = "auto" if _factor_fits(data["A"]) else "cpu_indirect"
    if not attempt.is_rescaled:
        settings.update(normalize=False, scale=_scale(data))
    solver = keeping_ctrl_c(silence()(lambda: scs.SCS(data, cone, **settings)))
    steps, length, aim, start = 0, _ROUND, attempt.tolerance, dict[str, Any]()
    before = 0.0
    while True:
        with silence():
            solver.update(max_iters=length - length % _CHECKS + 1, eps_abs=aim)
            point = solver.solve(warm_start=bool(start), **start)
        info, error = point["info"], math.inf
        status = info["status_val"]
        if status == scs.SIGINT:  # SCS has caught Ctrl-C, which is for Python to handle.
            signal.raise_signal(signal.SIGINT)
            continue
        if status in (scs.INFEASIBLE, scs.UNBOUNDED):
            verdict = "infeasible" if status == scs.INFEASIBLE else "unbounded"
            raise SolverFailure(f"reports the problem as {verdict}: {info['status']}")
        steps += max(info["iter"] - info["iter"] % _CHECKS, 1)
        if status in (scs.SOLVED, scs.SOLVED_INACCURATE):
            start = {key: point[key] for key in "xys"}
            remainders = abs(data["A"].T @ point["y"] + data["c"]).sum() / _REMAINDERS
            error = max(info["res_pri"], info["res_dual"], info["gap"], remainders)
            is_quick, before = error < before / _QUICK ** (length / _ROUND), error
            length = _SHORT_ROUND if is_quick else max(_ROUND, steps // 8)
            aim /= 4 if status == scs.SOLVED else 1
        else:  # There is no point yet from which to go on, so the round is repeated at length.
            length *= 2
        yield steps, error, point


def _data(cones: Cones) -> dict[str, Any]:
    """SCS minimises c · x such that b − A x lies in the cone, with one triangle of each block."""
    pairs = zip(cones.matrices, map(triangle, cones.sizes), strict=True)
    rows = [sp.diags_array(weights) @ block[places] for block, (places, weights) in pairs]
    stacked = sp.vstack([cones.scalars, *rows], format="csc")
    constant = stacked[:, [0]].toarray().ravel()
    return {"A": -stacked[:, 1:], "b": constant, "c": -cones.program.objective[1:]}


def _unpacked(packed: np.ndarray, size: int) -> np.ndarray:
    (places, weights), matrix = triangle(size), np.zeros((size, size))
    matrix.flat[places] = matrix.T.flat[places] = packed / weights
    return matrix


def _scale(data: dict[str, Any]) -> float:
    """SCS is fastest if its scale is about |X| / |Z|. Orthogonal variables give the least X."""
    lengths = np.sqrt(data["A"].power(2).sum(axis=0)).clip(1e-12)
    squares, moments = np.linalg.norm(data["c"] / lengths), np.linalg.norm(data["b"])
    return float(np.clip(squares / moments, 1e-6, 1e3)) if squares and moments else 0.1


def _factor_fits(matrix: Sparse) -> bool:
    """Whether the factor of AᵀA is sure to fit in half the memory. It stays within an envelope."""
    count, room = matrix.shape[1], allowed_bytes() / 2 / _BYTES_PER_FACTOR_ENTRY
    if count**2 / 2 <= room:
        return True
    if np.square(np.bincount(matrix.indices), dtype=float).sum() > room:
        return False
    pattern = sp.csr_array(abs(matrix).T @ abs(matrix) + sp.eye_array(count))
    order = reverse_cuthill_mckee(pattern, symmetric_mode=True)
    first = np.minimum.reduceat(np.argsort(order)[pattern.indices], pattern.indptr[:-1])
    return bool((np.arange(count) - first[order]).sum() <= room)
