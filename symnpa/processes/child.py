"""A child process that answers one line with one line, and never outlives its parent."""

import os
import select
import shutil
import signal
import subprocess
import tempfile
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress

from symnpa.errors import GapError

ANSWER_MARK = b"@"
# Waits for the end of its input, which comes when Python ends in any way at all, and then removes
# GAP's temporary folder and kills its own process group: itself, GAP, and whatever GAP has started.
WATCHDOG = ("/bin/sh", "-c", 'read line; [ -z "$1" ] || rm -rf -- "$1"; kill -s KILL 0', "watchdog")


class GapTimeoutError(GapError):
    """GAP was stopped, because it did not answer within the time allowed."""


class Process:
    """GAP in a process group of its own, so that signals for Python do not reach it."""

    def __init__(self, command: Sequence[str], needs_folder: bool) -> None:
        self._children: list[subprocess.Popen[bytes]] = []
        self._unread = bytearray()
        self._folder = ""
        try:
            if needs_folder:
                self._folder = tempfile.mkdtemp(prefix="symnpa-")
            watchdog = self._spawn((*WATCHDOG, self._folder), 0)
            self._gap = self._spawn(command, watchdog.pid)
        except OSError as error:
            self.close()
            raise GapError(f"GAP could not be started: {error}") from error

    def _spawn(self, command: Sequence[str], group: int) -> subprocess.Popen[bytes]:
        child = subprocess.Popen(
            command,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            process_group=group,
            env={**os.environ, "TMPDIR": self._folder} if self._folder else None,
        )
        self._children.append(child)
        return child

    @property
    def is_alive(self) -> bool:
        """Whether GAP and its watchdog are both running."""
        return all(child.poll() is None for child in self._children)

    def send(self, line: bytes) -> None:
        """Write a request. If GAP has died, `receive` says how."""
        assert self._gap.stdin is not None
        rest = memoryview(line + b"\n")
        with suppress(BrokenPipeError):
            while rest:
                rest = rest[self._gap.stdin.write(rest) :]

    def receive(self, seconds: float | None = None) -> bytes:
        """Wait for the next answer. Other output is kept only to explain a failure."""
        messages: deque[bytes] = deque(maxlen=40)
        deadline = None if seconds is None else time.monotonic() + seconds
        while line := self._line(deadline):
            if line.startswith(ANSWER_MARK):
                return line[len(ANSWER_MARK) :]
            messages.append(line)
        output = b"".join([*messages, self._unread]).decode(errors="replace")
        raise GapError(_explanation(self._gap.wait(), output))

    def _line(self, deadline: float | None) -> bytes:
        # No buffered reader: its lock would stay taken in a process forked during a read.
        assert self._gap.stdout is not None
        searched = 0
        while (end := self._unread.find(b"\n", searched)) < 0:
            searched = len(self._unread)
            if deadline is not None:
                poll = select.poll()
                poll.register(self._gap.stdout, select.POLLIN)
                if not poll.poll(max(0.0, deadline - time.monotonic()) * 1000):
                    raise GapTimeoutError("GAP did not answer in time, and was stopped")
            if not (chunk := self._gap.stdout.read(1 << 16)):
                return b""
            self._unread += chunk
        line = bytes(self._unread[: end + 1])
        del self._unread[: end + 1]
        return line

    def close(self) -> None:
        """End the processes and wait for them."""
        if any(child.returncode is None for child in self._children):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._children[0].pid, signal.SIGKILL)
        for child in self._children:
            child.wait()
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
        self.disown()

    def disown(self) -> None:
        """Let go of the pipes; after a fork, this leaves the processes to the parent."""
        for child in self._children:
            for pipe in (child.stdin, child.stdout):
                assert pipe is not None
                pipe.close()
            child.returncode = child.returncode or 0


def _explanation(status: int, output: str) -> str:
    lines = [line.strip() for line in output.splitlines() if line.strip()]
    if status == -signal.SIGINT or "user interrupt" in output or "KeyboardInterrupt" in output:
        return "GAP was interrupted"
    if status < 0:
        return f"GAP died: {signal.strsignal(-status)} (signal {-status})"
    if "memory limit" in output or "workspace any more" in output:
        return "GAP ran out of memory. Raise the limit with --max-memory GB"
    errors = [line for line in lines if line.startswith("Error")] or lines[-1:]
    if errors:
        return "GAP failed: " + errors[0].removeprefix("Error, ")
    return f"GAP died with exit status {status}"
