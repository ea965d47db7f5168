"""Jobs that misbehave, for worker processes to import."""

import os
import signal


def report():
    print("a solver's unfinished line", end="", flush=True)
    yield {"status": "optimal", "pid": os.getpid(), "threads": os.environ["OPENBLAS_NUM_THREADS"]}


def hang():
    yield {"pid": os.getpid()}
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    while True:
        signal.pause()


def crash():
    yield {"level": "2"}
    os.kill(os.getpid(), signal.SIGKILL)
