"""Function calls in another Python, where a limit holds even inside FLINT and a crash is not ours.

A job is a pickled function without arguments. Its value, its error and its progress come back as
pickles, one a line. Only our own worker writes those.
"""

import base64
import math
import pickle
import resource
import select
import signal
import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from symnpa import limits, progress
from symnpa.processes.child import ANSWER_MARK, Child, Died, Stopped, TimedOut, python_command

Answer = TypeVar("Answer")

# On a cluster, nobody may be left to stop a worker when its batch is killed.
_IDLE_SECONDS = 60
START_SECONDS = 600
_LONGEST_ALARM = 10**8
_INTERPRETER_BYTES = 2 * 10**9
_LIBRARIES = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "NUMBA_NUM", "VECLIB_MAXIMUM")


class Worker(Child):
    """A Python on one thread that runs jobs, one at a time."""

    def __init__(self) -> None:
        one_thread = {f"{library}_THREADS": "1" for library in _LIBRARIES}
        super().__init__(python_command(__name__), environment=one_thread)

    def start(self, job: bytes) -> None:
        """Hand over a job, and wait until the worker has taken it."""
        self.send(base64.b64encode(job))
        self.receive(START_SECONDS)

    def values(self, seconds: float | None = None) -> Iterator[Any]:
        """What the job returns or, if it is a generator, each value that it yields in time."""
        deadline = time.monotonic() + (math.inf if seconds is None else seconds)
        while True:
            kind, value = pickle.loads(base64.b64decode(self.receive(deadline - time.monotonic())))
            if kind == "done":
                return
            if kind == "error":
                raise value
            if kind == "progress":
                progress.detail(value)
            else:
                yield value


def call(function: Callable[..., Answer], *arguments: Any, seconds: float | None = None) -> Answer:
    """function(*arguments) in a worker of its own, under our limit on memory."""
    with closing(_values(partial(function, *arguments), seconds)) as values:
        return next(values)


def _values(function: Callable[[], Any], seconds: float | None) -> Generator[Any, None, None]:
    job = partial(_limited, limits.allowed_bytes(), limits.allowed_operations(), seconds, function)
    with closing(Worker()) as worker:
        worker.start(pickle.dumps(job))
        yield from worker.values(seconds)


def within(seconds: float, function: Callable[..., Answer], *arguments: Any) -> Answer:
    """`call` under a user's time limit. Raises Stopped, which names the limit that was reached."""
    with _naming_limits(seconds):
        return call(function, *arguments, seconds=seconds)


def each_within(
    seconds: float, function: Callable[..., Iterator[Answer]], *arguments: Any
) -> Iterator[Answer]:
    """`within` for a generator: the values that it yields in time."""
    with _naming_limits(seconds):
        yield from _values(partial(function, *arguments), seconds)


@contextmanager
def _naming_limits(seconds: float) -> Iterator[None]:
    try:
        yield
    except TimedOut:
        raise Stopped(f"the time limit of {seconds:.3g} s was reached") from None
    except (Died, MemoryError):
        raise Stopped("the process ran out of memory, or was killed") from None


def _limited(
    memory: int, work: float, seconds: float | None, job: Callable[[], Any]
) -> Iterator[Any]:
    if seconds is not None and seconds < _LONGEST_ALARM:
        # The parent stops us at the limit, unless it has been suspended.
        signal.alarm(math.ceil(seconds) + 2)
    with suppress(ValueError, OSError, OverflowError):
        resource.setrlimit(resource.RLIMIT_AS, (memory + _INTERPRETER_BYTES,) * 2)
    with progress.listening(partial(_send, "progress")), limits.limited(memory / 1e9, work / 1e12):
        yield from _each(job())


def _each(answer: Any) -> Iterable[Any]:
    return answer if isinstance(answer, Generator) else [answer]


def _send(kind: str, value: Any = None) -> None:
    # A solver may have left a line unfinished.
    message = base64.b64encode(pickle.dumps((kind, value)))
    sys.stdout.buffer.write(b"\n" + ANSWER_MARK + message + b"\n")
    sys.stdout.buffer.flush()


def serve() -> None:
    """The worker's side."""
    while select.select([sys.stdin], [], [], _IDLE_SECONDS)[0]:
        if not (line := sys.stdin.buffer.readline()):
            return
        _send("started")
        try:
            for value in _each(pickle.loads(base64.b64decode(line))()):
                _send("value", value)
            _send("done")
        except Exception as error:
            _send("error", error)
