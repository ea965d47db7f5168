"""One line on a terminal's standard error that shows the current stage of long work."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from symnpa.progress import Listener

_QUIET_SECONDS = 0.7
_TICK_SECONDS = 0.2


@contextmanager
def status_line() -> Iterator[Listener | None]:
    """A listener for `symnpa.progress`, or None if standard error is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    start, current, done = perf_counter(), [""], threading.Event()

    def draw(text: str) -> None:
        columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        print(f"\r\033[K{text[: columns - 1]}", end="", file=sys.stderr, flush=True)

    def keep_drawing() -> None:
        pause = _QUIET_SECONDS
        while not done.wait(pause):
            pause = _TICK_SECONDS
            if current[0]:
                draw(f"{perf_counter() - start:5.0f} s  {current[0]}")

    thread = threading.Thread(target=keep_drawing, daemon=True)
    thread.start()
    try:
        yield lambda text: current.__setitem__(0, text)
    finally:
        done.set()
        thread.join()
        draw("")
