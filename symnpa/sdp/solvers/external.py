"""CSDP and SDPA, as child processes: Ctrl-C stops them, and their crashes are not ours."""

import re
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from symnpa.processes.child import Child
from symnpa.progress import detail
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.cone import Answer, Attempt, Cones, SolverFailure
from symnpa.sdp.solvers.sdpa_format import sdpa_lines

# Left to itself CSDP perturbs the objective, which costs three digits on CGLMP.
_CSDP_PARAMETERS = "axtol={0}\natytol={0}\nobjtol={0}\nperturbobj=0\n"
# SDPA reads its parameters by position: steps, gap, start, search region, two objective bounds,
# three step factors, feasibility, and the formats of y, Z, X and the summary.
_SDPA_PARAMETERS = "100 {0} {1} 2 -1e9 1e9 0.1 0.2 0.9 {0} %+.16e NOPRINT %+.16e %+.16e"


def solve_with_csdp(program: BlockProgram, attempt: Attempt) -> Answer:
    cones = Cones(program)
    files = {"param.csdp": _CSDP_PARAMETERS.format(attempt.tolerance)}
    status, text = _run_on_file(
        program, ["csdp", "problem.dat-s", "solution"], files, r"Iter: *(\d+)"
    )
    if status in (1, 2) or not text:
        raise SolverFailure(f"csdp ended with status {status}")
    first, *lines = text.splitlines()
    entries = np.loadtxt(lines, ndmin=2)
    entries = entries[entries[:, 0] == 2]
    duals = [np.zeros((size, size)) for size in (*cones.sizes, cones.scalars.shape[0])]
    for number, dual in enumerate(duals, 1):
        own = entries[entries[:, 1] == number]
        i, j = own[:, 2:4].T.astype(int) - 1
        dual[i, j] = dual[j, i] = own[:, 4]
    return cones.answer(np.array(first.split(), dtype=float), np.diag(duals[-1]), duals[:-1])


def solve_with_sdpa(program: BlockProgram, attempt: Attempt) -> Answer:
    cones = Cones(program)
    values = _SDPA_PARAMETERS.format(attempt.tolerance, attempt.start).split()
    parameters = "".join(f"{value} is followed by a comment\n" for value in values)
    command = ["sdpa", "-ds", "problem.dat-s", "-o", "solution", "-p", "parameters"]
    _, text = _run_on_file(program, command, {"parameters": parameters}, r" *(\d+) +\d\.\de")
    y, x = _numbers(text, "xVec"), _numbers(text, "yMat")
    ends = np.cumsum([0, *(m * m for m in cones.sizes)])
    if len(y) != program.variables or len(x) != ends[-1] + cones.scalars.shape[0]:
        raise SolverFailure("sdpa wrote no solution")
    *matrices, scalars = np.split(x, ends[1:])
    return cones.answer(y, scalars, matrices)


def _numbers(text: str, name: str) -> np.ndarray:
    section = re.search(rf"{name} =([-+\d.e\s{{}},]*)", text)
    return np.array(re.findall(r"[-+][\d.]+e[-+]\d+", section[1] if section else ""), dtype=float)


def _run_on_file(
    program: BlockProgram, command: Sequence[str], files: Mapping[str, str], step_pattern: str
) -> tuple[int, str]:
    """Run `command` beside problem.dat-s and `files`; return its status and its file `solution`.

    `step_pattern` finds the step count in a line of the solver's output.
    """
    files = {**files, "problem.dat-s": "".join(sdpa_lines(program))}
    with closing(Child(command, files=files)) as solver:
        for line in solver.lines():
            if step := re.match(step_pattern, line.decode(errors="replace")):
                detail(f"step {step[1]}")
        status, solution = solver.wait(), Path(solver.folder, "solution")
        return status, solution.read_text() if solution.exists() else ""
