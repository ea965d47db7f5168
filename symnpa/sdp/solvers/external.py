"""Running a solver as a child process, so that Ctrl-C stops it and its crashes are not ours."""

import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from symnpa.processes.child import WATCHDOG
from symnpa.progress import detail
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.sdpa_format import sdpa_lines


def run_on_file(
    program: BlockProgram, command: Sequence[str], files: Mapping[str, str], step_pattern: str
) -> tuple[int, str]:
    """Run `command` beside problem.dat-s and `files`; return its status and its file `solution`."""
    with tempfile.TemporaryDirectory(prefix="symnpa-") as name:
        folder = Path(name)
        for file, text in {**files, "problem.dat-s": "".join(sdpa_lines(program))}.items():
            (folder / file).write_text(text)
        status = _run(command, folder, step_pattern)
        solution = folder / "solution"
        return status, solution.read_text() if solution.exists() else ""


def _run(command: Sequence[str], folder: Path, step_pattern: str) -> int:
    """`step_pattern` finds the step count in a line of the solver's output."""
    with subprocess.Popen((*WATCHDOG, folder), stdin=subprocess.PIPE, process_group=0) as watchdog:
        child = None
        try:
            child = subprocess.Popen(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                process_group=watchdog.pid,
                errors="replace",
            )
            for line in child.stdout or ():
                if step := re.match(step_pattern, line):
                    detail(f"step {step[1]}")
            return child.wait()
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(watchdog.pid, signal.SIGKILL)
            if child:
                child.communicate()
