"""The program of a worker process: it runs jobs, one at a time, and reports as each goes."""

import base64
import json
import pickle
import select
import sys
from collections.abc import Callable, Iterator
from typing import Any

from symnpa.batch.rows import warm_up
from symnpa.processes.child import ANSWER_MARK

Job = Callable[[], Iterator[dict[str, Any]]]
"""Yields the parts of a row as they become known."""

# On a cluster, nobody may be left to stop a worker when its batch is killed.
IDLE_SECONDS = 60


def request(job: Job) -> bytes:
    """A job as the one line that the worker reads from its parent."""
    return base64.b64encode(pickle.dumps(job))


def _answer(message: Any) -> None:
    # A solver may have left a line unfinished.
    sys.stdout.buffer.write(b"\n" + ANSWER_MARK + json.dumps(message).encode() + b"\n")
    sys.stdout.buffer.flush()


def serve() -> None:
    """Answer each request with "started", the parts of the row, and "done"."""
    warm_up()
    while select.select([sys.stdin], [], [], IDLE_SECONDS)[0]:
        if not (line := sys.stdin.buffer.readline()):
            return
        _answer("started")
        for part in pickle.loads(base64.b64decode(line))():
            _answer(part)
        _answer("done")
