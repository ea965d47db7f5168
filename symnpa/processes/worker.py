"""Work in a child process, so that limits on time and memory hold even inside FLINT."""

import os
import pickle
import resource
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO, TypeVar, cast

from symnpa import limits, progress

Answer = TypeVar("Answer")

_LONGEST_ALARM = 10**8
_INTERPRETER_BYTES = 2 * 10**9


class Stopped(Exception):
    """The child passed a limit; the message says which."""


def within(seconds: float, function: Callable[..., Answer], *arguments: Any) -> Answer:
    """function(*arguments), whose errors and progress are passed on, if it ends in time."""
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    environment = {**os.environ, **threads, "PYTHONPATH": os.pathsep.join(sys.path)}
    pipe, quiet = subprocess.PIPE, subprocess.DEVNULL
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=quiet, env=environment) as child:
        try:
            with cast(BinaryIO, child.stdin) as requests:
                pickle.dump((seconds, limits.allowed_bytes()), requests)
                pickle.dump((function, arguments), requests)
            while (message := pickle.load(cast(BinaryIO, child.stdout)))[0] == "progress":
                progress.detail(message[1])
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            if child.wait() == -signal.SIGALRM:
                raise Stopped(f"the time limit of {seconds:.3g} s was reached") from None
            message = ("error", MemoryError())
        finally:
            child.kill()
    if message[0] == "answer":
        return cast(Answer, message[1])
    if isinstance(message[1], MemoryError):
        raise Stopped("the process ran out of memory, or was killed")
    raise message[1]


def serve() -> None:
    """The child's side. The alarm ends it wherever it is."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(kind: str, value: Any) -> None:
        answers.write(pickle.dumps((kind, value)))
        answers.flush()

    seconds, memory = pickle.load(sys.stdin.buffer)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, min(max(seconds, 1e-3), _LONGEST_ALARM))
    with suppress(ValueError, OSError, OverflowError):
        resource.setrlimit(resource.RLIMIT_AS, (memory + _INTERPRETER_BYTES,) * 2)
    try:
        function, arguments = pickle.load(sys.stdin.buffer)
        listening = progress.listening(lambda text: send("progress", text))
        with listening, limits.memory_limit(memory / 1e9):
            answer = function(*arguments)
        send("answer", answer)
    except Exception as error:
        send("error", error)
