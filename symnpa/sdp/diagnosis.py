"""Why a presolved program has no optimum. A solver's own word for it is not trusted."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from symnpa.sdp.attempts import Attempts
from symnpa.sdp.check import Checked
from symnpa.sdp.presolve import presolve
from symnpa.sdp.program import BlockProgram


def _solved(program: BlockProgram, solver: str | None) -> Checked | None:
    attempts = Attempts(program, solver)
    attempts.try_all(enough=1e-6)
    return attempts.best


def is_infeasible(program: BlockProgram, solver: str | None) -> bool:
    """Whether the largest t ≤ 1 with Z(y) ⪰ t for some y is negative."""
    width = len(program.objective)
    blocks = [
        sp.hstack([block, -sp.eye_array(size).reshape((-1, 1))], format="csr")
        for block, size in zip(program.blocks, program.sizes, strict=True)
    ]
    cap = sp.csr_array(([1.0, -1.0], ([0, 0], [0, width])))
    relaxed = presolve(BlockProgram(np.eye(1, width + 1, width)[0], (*blocks, cap))).program
    best = _solved(relaxed, solver)
    if best is None:
        return False
    # X rules out only the y that its residual cannot reach; that must go far beyond the data.
    size = max(1, abs(best.y).max(), *(abs(block[:, [0]]).max() for block in relaxed.blocks))
    return best.value < -max(best.accuracy, 1e-9, 100 * size * best.residual)


def is_unbounded(program: BlockProgram, solver: str | None) -> bool:
    """Whether the optimum keeps growing, no slower, as a cap on the trace of Z grows.

    A ray of solutions need not exist: the largest ⟨X⟩ of a free operator grows as a square root.
    """
    trace = program.traces([np.eye(size) for size in program.sizes])
    values: list[float] = []
    for cap in 10.0 ** np.arange(1, 9) * sum(program.sizes):
        row = sp.csr_array(np.eye(1, len(trace)) - trace / cap)
        best = _solved(replace(program, blocks=(*program.blocks, row)), solver)
        if best is not None and best.accuracy <= 1e-3 * max(1, abs(best.value)):
            if values and best.value - values[-1] <= 2 * best.accuracy + 1e-6 * abs(best.value):
                return False
            values.append(best.value)
    gains = np.diff(values)
    return len(gains) >= 2 and gains[-1] >= gains[-2]
