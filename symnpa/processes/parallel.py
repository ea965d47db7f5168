"""Like jobs on all cores, where that is worth the start of other Pythons."""

import os
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any, Generic, TypeVar

from symnpa import limits, progress
from symnpa.errors import InputError
from symnpa.processes.child import Stopped
from symnpa.processes.worker import Worker

Answer = TypeVar("Answer")

_WORTH_SECONDS = 4
_TICK_SECONDS = 0.3
_BAR = 20
_function: list[Callable[[Any], Any]] = []
"""In a worker, what it applies to each item."""


def cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def mapped(
    function: Callable[[Any], Answer],
    items: Sequence[Any],
    jobs: int | None = None,
    memory: float = 1,
) -> list[Answer]:
    """The function at each item, with a progress bar, in at most `jobs` processes.

    This process starts alone. If the rest looks long, workers take over as soon as they are ready.
    There are no more than fit the limit, if each item needs `memory` bytes.
    What a worker fails to do is done here again, so an error is raised as without them.
    """
    if not (jobs is None or (isinstance(jobs, int) and jobs >= 1)):
        raise InputError(f"the number of jobs is a positive whole number, not {jobs!r}")
    work = _Work(function, items)
    with ExitStack() as stack:
        if (
            count := min(
                jobs or cores(), len(items) - 1, int(limits.allowed_bytes() / max(memory, 1))
            )
        ) > 1:
            job = pickle.dumps(partial(_adopt, function))
            threads = [threading.Thread(target=work.help, args=[job]) for _ in range(count)]
            for thread in threads:
                thread.start()
                stack.callback(thread.join)
            stack.callback(work.stop)
        return work.answers()


class _Work(Generic[Answer]):
    def __init__(self, function: Callable[[Any], Answer], items: Sequence[Any]) -> None:
        self._function, self._items, self._memory = function, items, limits.allowed_bytes()
        self._waiting = deque(range(len(items)))
        self._done: dict[int, Answer] = {}
        self._workers: list[Worker] = []
        self._ready, self._start = 0, time.monotonic()
        self._lock, self._over = threading.Condition(), threading.Event()

    def answers(self) -> list[Answer]:
        while (done := len(self._done)) < (total := len(self._items)):
            bar = f"[{'#' * (_BAR * done // total):.<{_BAR}}] {done} of {total}"
            with progress.stage(bar), self._lock:
                if self._ready or not self._waiting:
                    self._lock.wait(_TICK_SECONDS)
                    continue
                number = self._waiting.popleft()
            with progress.stage(bar):
                self._done[number] = self._function(self._items[number])
        return [self._done[k] for k in range(total)]

    def help(self, adoption: bytes) -> None:
        while not self._over.wait(_TICK_SECONDS):
            each = (time.monotonic() - self._start) / (len(self._done) + 1)
            if each * len(self._waiting) > _WORTH_SECONDS:
                break
        try:
            with self._lock:
                if self._over.is_set():
                    return
                self._workers.append(worker := Worker())
            worker.start(adoption)
            list(worker.values())
        except (Stopped, OSError, ValueError):
            return
        self._serve(worker)

    def _serve(self, worker: Worker) -> None:
        with self._lock:
            self._ready += 1
        is_sound = True
        while is_sound:
            with self._lock:
                if not self._waiting:
                    break
                number = self._waiting.popleft()
            try:
                worker.start(pickle.dumps(partial(_apply, self._memory, self._items[number])))
                (self._done[number],) = worker.values()
            except Exception:
                self._waiting.append(number)
                is_sound = False
        with self._lock:
            self._ready -= 1
            self._lock.notify()

    def stop(self) -> None:
        with self._lock:
            self._over.set()
            for worker in self._workers:
                worker.close()


def _adopt(function: Callable[[Any], Any]) -> None:
    _function[:] = [function]


def _apply(memory: int, item: Any) -> Any:
    with limits.memory_limit(memory / 1e9):
        return _function[0](item)
