"""CSDP and SDPA, as child processes: Ctrl-C stops them, and their crashes are not ours."""

import re
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from symnpa.processes.child import Child, Died
from symnpa.progress import detail
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.cone import Answer, Attempt, Cones, SolverFailure, SolverUnavailable
from symnpa.sdp.solvers.sdpa_format import sdpa_lines

# Left to itself CSDP perturbs the objective, which costs three digits on CGLMP.
_CSDP_PARAMETERS = "axtol={0}\natytol={0}\nobjtol={0}\nperturbobj=0\n"
# SDPA reads its parameters by position: steps, gap, start, search region, two objective bounds,
# three step factors, feasibility, and the formats of y, Z, X and the summary.
_SDPA_PARAMETERS = "100 {0} {1} 2 -1e9 1e9 0.1 0.2 0.9 {0} %+.16e NOPRINT %+.16e %+.16e"
# CSDP's primal is X.
_CSDP_VERDICTS = {1: "unbounded", 2: "infeasible"}
_SDPA_VERDICTS = {"pFEAS_dINF": "unbounded", "pINF_dFEAS": "infeasible"}
# The statuses with which a shell or the loader says that a command cannot run.
_CANNOT_RUN = (126, 127)


def solve_with_csdp(program: BlockProgram, attempt: Attempt) -> Answer:
    cones = Cones(program)
    files = {"param.csdp": _CSDP_PARAMETERS.format(attempt.tolerance)}
    status, text, output = _run_on_file(
        program, ["csdp", "problem.dat-s", "solution"], files, r"Iter: *(\d+)"
    )
    if status in _CSDP_VERDICTS and (said := [line for line in output if "infeasible" in line]):
        verdict = said[-1].removeprefix("Success: ")
        raise SolverFailure(f"reports the problem as {_CSDP_VERDICTS[status]}: {verdict}")
    if status in _CSDP_VERDICTS or not text:
        raise _no_solution(status, output)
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
    status, text, output = _run_on_file(
        program, command, {"parameters": parameters}, r" *(\d+) +\d\.\de"
    )
    if (phase := re.search(r"phase\.value *= *(\w+)", text)) and phase[1] in _SDPA_VERDICTS:
        raise SolverFailure(f"reports the problem as {_SDPA_VERDICTS[phase[1]]}: {phase[1]}")
    y, x = _numbers(text, "xVec"), _numbers(text, "yMat")
    ends = np.cumsum([0, *(m * m for m in cones.sizes)])
    if len(y) != program.variables or len(x) != ends[-1] + cones.scalars.shape[0]:
        raise _no_solution(status, output)
    *matrices, scalars = np.split(x, ends[1:])
    return cones.answer(y, scalars, matrices)


def _no_solution(status: int, output: Sequence[str]) -> SolverFailure:
    said = f": {output[-1]}" if output else ""
    if status in _CANNOT_RUN:
        return SolverUnavailable(f"could not be started{said}")
    return SolverFailure(f"wrote no solution, and ended with status {status}{said}")


def _numbers(text: str, name: str) -> np.ndarray:
    section = re.search(rf"{name} =([-+\d.e\s{{}},]*)", text)
    return np.array(re.findall(r"[-+][\d.]+e[-+]\d+", section[1] if section else ""), dtype=float)


def _run_on_file(
    program: BlockProgram, command: Sequence[str], files: Mapping[str, str], step_pattern: str
) -> tuple[int, str, list[str]]:
    """Run `command` beside problem.dat-s and `files`.

    Returns its status, its file `solution` and its last lines of output. `step_pattern` finds the
    step count in a line of that output.
    """
    files = {**files, "problem.dat-s": "".join(sdpa_lines(program))}
    output: deque[str] = deque(maxlen=40)
    with closing(Child(command, files=files)) as solver:
        for line in (raw.decode(errors="replace") for raw in solver.lines()):
            if step := re.match(step_pattern, line):
                detail(f"step {step[1]}")
            elif line.strip():
                output.append(line.strip())
        status, solution = solver.wait(), Path(solver.folder, "solution")
        if status < 0:
            raise Died(status, output)
        return status, solution.read_text() if solution.exists() else "", list(output)
