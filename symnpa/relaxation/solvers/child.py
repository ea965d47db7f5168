"""Running a solver as a child process, so that Ctrl-C stops it and its crashes are not ours."""

import os
import re
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from symnpa.engine.process import WATCHDOG
from symnpa.progress import detail


def run_child(command: Sequence[str], folder: Path, step_pattern: str) -> int:
    """Run `command` in `folder` and return its status; `step_pattern` finds its step count."""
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
