"""The wall time and peak memory of a process with all its descendants, under caps."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

SAMPLING_SECONDS = 0.1
THREAD_VARIABLES = [
    f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")
]


@dataclass(frozen=True)
class Caps:
    """The time and memory past which a process is stopped."""

    seconds: float
    gigabytes: float


@dataclass(frozen=True)
class Execution:
    """A finished process; `passed` is the cap that stopped it, "time" or "memory", if one did."""

    seconds: float
    gigabytes: float
    passed: str | None
    exit_status: int
    output: str
    errors: str


def use_threads(count: int) -> None:
    """Give every later process `count` threads and, where the system can, as many cores."""
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(count)))
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:count])


class _Watcher(threading.Thread):
    """Samples the resident memory of a process tree, and stops the tree at a cap or at the end."""

    def __init__(self, pid: int, caps: Caps) -> None:
        super().__init__()
        self.root = psutil.Process(pid)
        self.caps = caps
        self.seen = {self.root}
        self.finished = threading.Event()
        self.peak = 0
        self.passed: str | None = None

    def run(self) -> None:
        start = time.perf_counter()
        while not self.passed and not self.finished.wait(SAMPLING_SECONDS):
            self.peak = max(self.peak, self._resident_bytes())
            if self.peak > self.caps.gigabytes * 1e9:
                self.passed = "memory"
            elif time.perf_counter() - start > self.caps.seconds:
                self.passed = "time"
        for process in self._living():
            with suppress(psutil.NoSuchProcess):
                process.kill()

    def _living(self) -> set[psutil.Process]:
        with suppress(psutil.NoSuchProcess):
            self.seen.update(self.root.children(recursive=True))
        self.seen = {process for process in self.seen if process.is_running()}
        return self.seen

    def _resident_bytes(self) -> int:
        total = 0
        for process in self._living():
            with suppress(psutil.NoSuchProcess):
                total += process.memory_info().rss
        return total


def execute(command: list[str], caps: Caps) -> Execution:
    """Run `command` in an empty folder, and leave neither processes nor files behind."""
    with tempfile.TemporaryDirectory() as folder:
        output, errors = Path(folder, "stdout"), Path(folder, "stderr")
        with output.open("w") as stdout, errors.open("w") as stderr:
            start = time.perf_counter()
            process = subprocess.Popen(
                command,
                cwd=folder,
                env=os.environ | {"TMPDIR": folder},
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
            )
        watcher = _Watcher(process.pid, caps)
        watcher.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
        finally:
            watcher.finished.set()
            watcher.join()
        process.returncode = os.waitstatus_to_exitcode(status)
        # The kernel knows the peak of the largest single process, even between two samples.
        largest = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Execution(
            seconds,
            max(watcher.peak, largest) / 1e9,
            watcher.passed,
            process.returncode,
            output.read_text(),
            errors.read_text(),
        )
