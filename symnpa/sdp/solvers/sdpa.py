"""SDPA, where its command is installed."""

import re

import numpy as np

from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.cone import Answer, Attempt, Cones, SolverFailure
from symnpa.sdp.solvers.external import run_on_file

# SDPA reads its parameters by position: steps, gap, start, search region, two objective bounds,
# three step factors, feasibility, and the formats of y, Z, X and the summary.
_PARAMETERS = "100 {0} {1} 2 -1e9 1e9 0.1 0.2 0.9 {0} %+.16e NOPRINT %+.16e %+.16e"


def solve(program: BlockProgram, attempt: Attempt) -> Answer:
    cones = Cones(program)
    values = _PARAMETERS.format(attempt.tolerance, attempt.start).split()
    parameters = "".join(f"{value} is followed by a comment\n" for value in values)
    command = ["sdpa", "-ds", "problem.dat-s", "-o", "solution", "-p", "parameters"]
    _, text = run_on_file(program, command, {"parameters": parameters}, r" *(\d+) +\d\.\de")
    y, x = _numbers(text, "xVec"), _numbers(text, "yMat")
    ends = np.cumsum([0, *(m * m for m in cones.sizes)])
    if len(y) != program.variables or len(x) != ends[-1] + cones.scalars.shape[0]:
        raise SolverFailure("sdpa wrote no solution")
    *matrices, scalars = np.split(x, ends[1:])
    return cones.answer(y, scalars, matrices)


def _numbers(text: str, name: str) -> np.ndarray:
    section = re.search(rf"{name} =([-+\d.e\s{{}},]*)", text)
    return np.array(re.findall(r"[-+][\d.]+e[-+]\d+", section[1] if section else ""), dtype=float)
