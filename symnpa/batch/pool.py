"""Long-lived worker processes. Work that passes its time is ended by killing its process."""

import json
import os
import sys
import threading
import time
from contextlib import suppress

from symnpa.batch.results import Record
from symnpa.errors import GapError, NoResultError
from symnpa.processes.child import GapTimeoutError, Process

_ONE_THREAD = [
    f"{library}_THREADS=1"
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "NUMBA_NUM", "VECLIB_MAXIMUM")
]
_PROGRAM = "from symnpa.batch.worker import serve; serve()"
_START_SECONDS = 600
_STARTS = 3
_LONGEST_WAIT = 2e6


class Pool:
    """As many processes as there are threads inside `run` at one time."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Process] = []
        self._busy: set[Process] = set()
        self._closed = False

    def run(self, request: bytes, timeout: float | None) -> Record:
        """The row of a job. After a crash it is tried again: the cause may lie outside."""
        record = self._attempt(request, timeout)
        return self._attempt(request, timeout) if record["status"] == "crashed" else record

    def stop_idle(self) -> None:
        """End the processes that have no job."""
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def close(self) -> None:
        """End all processes, and start no more."""
        with self._lock:
            self._closed = True
            while self._busy:
                self._busy.pop().close()
        self.stop_idle()

    def _attempt(self, request: bytes, timeout: float | None) -> Record:
        """The parts that the worker reports. Those that come before a failure are kept."""
        process = self._started(request)
        record: Record = {}
        start = time.monotonic()
        try:
            while (part := _receive(process, start, timeout)) != "done":
                record.update(part)
        except GapTimeoutError:
            self._release(process, keep=False)
            _add_failure(record, "timeout", f"stopped after {timeout:g} s")
        except GapError as error:
            self._release(process, keep=False)
            _add_failure(record, "crashed", _cause(error))
        else:
            self._release(process, keep=True)
        return {**record, "seconds": round(time.monotonic() - start, 3)}

    def _started(self, request: bytes) -> Process:
        """A process that has taken the job. Its start-up does not count against the time-out."""
        starts = 0
        while True:
            with self._lock:
                if self._closed:
                    raise NoResultError("the batch was stopped")
                starts += not self._idle
                process = self._idle.pop() if self._idle else _spawn()
                self._busy.add(process)
            try:
                process.send(request)
                while _receive(process, time.monotonic(), _START_SECONDS) != "started":
                    pass
                return process
            except GapError as error:
                self._release(process, keep=False)
                if starts == _STARTS:
                    raise NoResultError(f"no worker could be started: {_cause(error)}") from None

    def _release(self, process: Process, keep: bool) -> None:
        with self._lock, suppress(KeyError):  # `close` may have come first
            self._busy.remove(process)
            if keep:
                self._idle.append(process)
            else:
                process.close()


def _spawn() -> Process:
    path = "PYTHONPATH=" + os.pathsep.join(map(os.path.abspath, sys.path))
    command = ["env", *_ONE_THREAD, path, sys.executable, "-P", "-c", _PROGRAM]
    return Process(command, needs_folder=True)


def _receive(process: Process, start: float, timeout: float | None) -> Record:
    left = None if timeout is None else min(start + timeout - time.monotonic(), _LONGEST_WAIT)
    return json.loads(process.receive(left))


def _cause(error: GapError) -> str:
    """`Process` explains a death as GAP's, which is what it usually runs."""
    return str(error).replace("GAP", "the worker", 1)


def _add_failure(record: Record, status: str, cause: str) -> None:
    """A row that already has its bound keeps its status."""
    record.setdefault("status", status)
    record["message"] = "; ".join(filter(None, (record.get("message"), cause)))
