"""A child process that never outlives its parent: GAP, a solver, or another Python.

The child shares a process group with a watchdog, so that Ctrl-C reaches only the parent, and one
signal ends the child with all that it has started. The watchdog waits for the end of a pipe, which
comes when the parent ends in any way at all. It then removes the folder and kills the group.
"""

import math
import os
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import WeakSet

from symnpa.errors import NoResultError

ANSWER_MARK = b"@"
_WATCHDOG = (
    "/bin/sh",
    "-c",
    'read line; [ -z "$1" ] || rm -rf -- "$1"; kill -s KILL 0',
    "watchdog",
)
_LONGEST_POLL = 3600


class Stopped(NoResultError):
    """A child gave no answer. The message says why, and reads on from the child's name."""


class TimedOut(Stopped):
    """A child did not answer within the time allowed."""


class Died(Stopped):
    """A child ended by itself, with this status and these last lines of output."""

    def __init__(self, status: int, output: Sequence[str] = ()) -> None:
        super().__init__(status, output)
        self.status, self.output = status, output

    def __str__(self) -> str:
        if self.status < 0:
            return f"died: {signal.strsignal(-self.status)} (signal {-self.status})"
        if errors := [line for line in self.output if line.startswith("Error")] or self.output[-1:]:
            return "failed: " + errors[0].removeprefix("Error, ")
        return f"died with exit status {self.status}"


class Child:
    """A running command. Its standard output and error come back as one stream of lines.

    With `files`, even none, it gets a temporary `folder` that holds them. That is its TMPDIR, and
    its working directory if there are any.
    """

    def __init__(
        self,
        command: Sequence[str],
        *,
        files: Mapping[str, str] | None = None,
        directory: Path | None = None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self._processes: list[subprocess.Popen[bytes]] = []
        self._unread = bytearray()
        self.folder = ""
        _children.add(self)
        try:
            variables = {**os.environ, **(environment or {})}
            if files is not None:
                self.folder = variables["TMPDIR"] = tempfile.mkdtemp(prefix="symnpa-")
            watchdog = self._spawn((*_WATCHDOG, self.folder), process_group=0)
            for name, text in (files or {}).items():
                Path(self.folder, name).write_text(text)
            cwd = self.folder if files else directory
            self._main = self._spawn(command, process_group=watchdog.pid, env=variables, cwd=cwd)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise Stopped(f"could not be started: {error}") from error
            raise

    def _spawn(self, command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
        options.update(stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self._processes.append(subprocess.Popen(command, bufsize=0, **options))
        return self._processes[-1]

    @property
    def is_alive(self) -> bool:
        """Whether the child and its watchdog are both running."""
        return all(process.poll() is None for process in self._processes)

    def send(self, line: bytes) -> None:
        """Write a line. If the child has died, `receive` says how."""
        assert self._main.stdin is not None
        rest = memoryview(line + b"\n")
        with suppress(BrokenPipeError):
            while rest:
                rest = rest[self._main.stdin.write(rest) :]

    def receive(self, seconds: float | None = None) -> bytes:
        """The next line that starts with the mark. Others are kept only to explain a death."""
        others: deque[bytes] = deque(maxlen=40)
        for line in self.lines(seconds):
            if line.startswith(ANSWER_MARK) and line.endswith(b"\n"):
                return line[len(ANSWER_MARK) :]
            others.append(line)
        output = (line.decode(errors="replace").strip()[:500] for line in others)
        raise Died(self.wait(), list(filter(None, output)))

    def lines(self, seconds: float | None = None) -> Iterator[bytes]:
        """The lines of output, until the child ends or the time is up."""
        # No buffered reader: its lock would stay taken in a process forked during a read.
        assert self._main.stdout is not None
        deadline, searched = time.monotonic() + (math.inf if seconds is None else seconds), 0
        poll = select.poll()
        poll.register(self._main.stdout, select.POLLIN)
        while True:
            if end := self._unread.find(b"\n", searched) + 1:
                line, searched = bytes(self._unread[:end]), 0
                del self._unread[:end]
                yield line
            elif (left := deadline - time.monotonic()) <= 0:
                raise TimedOut("did not answer in time, and was stopped")
            elif poll.poll(1000 * min(left, _LONGEST_POLL)):
                if not (chunk := self._main.stdout.read(1 << 16)):
                    break
                searched = len(self._unread)
                self._unread += chunk
        yield bytes(self._unread)

    def wait(self) -> int:
        """The exit status, once there is one."""
        return self._main.wait()

    def close(self) -> None:
        """End the child with all that it has started, and remove its folder."""
        if any(process.returncode is None for process in self._processes):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._processes[0].pid, signal.SIGKILL)
        for process in self._processes:
            process.wait()
        if self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)
        self._disown()

    def _disown(self) -> None:
        """Let go of the pipes and the folder; after a fork, this leaves them to the parent."""
        self.folder = ""
        for process in self._processes:
            for pipe in (process.stdin, process.stdout):
                assert pipe is not None
                pipe.close()
            process.returncode = process.returncode or 0


def import_path() -> list[str]:
    """The folders that Python imports from, and ours, which a change of directory may have lost."""
    folders = [entry for entry in sys.path if isinstance(entry, str)]
    return list(dict.fromkeys([*folders, str(Path(__file__).parents[2])]))


def python_command(module: str) -> list[str]:
    """The command that calls a module's `serve()` in another Python with our import path."""
    program = f"import sys; sys.path[:] = sys.argv[1:]; from {module} import serve; serve()"
    return [sys.executable, "-P", "-c", program, *import_path()]


def _disown_all() -> None:
    for child in list(_children):
        child._disown()


_children: WeakSet[Child] = WeakSet()
os.register_at_fork(after_in_child=_disown_all)
