"""Long-lived workers. Work that passes its time is ended by killing its process."""

import pickle
import threading
import time
from contextlib import suppress

from symnpa.batch.results import Record
from symnpa.batch.rows import warm_up
from symnpa.errors import NoResultError
from symnpa.processes.child import Stopped, TimedOut
from symnpa.processes.worker import START_SECONDS, Worker

_STARTS = 3


class Pool:
    """As many processes as there are threads inside `run` at one time."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._closed = False

    def run(self, job: bytes, timeout: float | None) -> Record:
        """The row of a job. After a crash it is tried again: the cause may lie outside."""
        record = self._attempt(job, timeout)
        return self._attempt(job, timeout) if record["status"] == "crashed" else record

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

    def _attempt(self, job: bytes, timeout: float | None) -> Record:
        """The parts that the job yields. Those that come before a failure are kept."""
        worker = self._started(job)
        record: Record = {}
        start, is_sound = time.monotonic(), False
        try:
            for part in worker.values(timeout):
                record.update(part)
            is_sound = True
        except TimedOut:
            _add_failure(record, "timeout", f"stopped after {timeout:g} s")
        except Exception as error:  # a death, or a job that the worker cannot even load
            cause = error if isinstance(error, Stopped) else f"failed: {error!r}"
            _add_failure(record, "crashed", f"the worker {cause}")
        self._release(worker, keep=is_sound)
        return {**record, "seconds": round(time.monotonic() - start, 3)}

    def _started(self, job: bytes) -> Worker:
        """A worker that has taken the job. Its start-up does not count against the time-out."""
        starts = 0
        while True:
            with self._lock:
                if self._closed:
                    raise NoResultError("the batch was stopped")
                starts += (is_new := not self._idle)
                worker = Worker() if is_new else self._idle.pop()
                self._busy.add(worker)
            try:
                if is_new:
                    worker.start(pickle.dumps(warm_up))
                    list(worker.values(START_SECONDS))
                worker.start(job)
                return worker
            except Stopped as stop:
                self._release(worker, keep=False)
                if starts == _STARTS:
                    raise NoResultError(f"no worker could be started: the worker {stop}") from None

    def _release(self, worker: Worker, keep: bool) -> None:
        with self._lock, suppress(KeyError):  # `close` may have come first
            self._busy.remove(worker)
            if keep:
                self._idle.append(worker)
            else:
                worker.close()


def _add_failure(record: Record, status: str, cause: str) -> None:
    """A row that already has its bound keeps its status."""
    record.setdefault("status", status)
    record["message"] = "; ".join(filter(None, (record.get("message"), cause)))
