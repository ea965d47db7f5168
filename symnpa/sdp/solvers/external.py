"""Running a solver as a child process, so that Ctrl-C stops it and its crashes are not ours."""

import re
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

from symnpa.processes.child import Child
from symnpa.progress import detail
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.sdpa_format import sdpa_lines


def run_on_file(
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
