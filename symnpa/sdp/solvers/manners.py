"""Manners for SCS, which prints warnings whatever it is told, and takes Ctrl-C for itself."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

_LOCK = threading.Lock()
_silent: set[int] = set()


class _Filter:
    """Stands in for a stream, and passes on what the other threads write."""

    def __init__(self, stream: Any) -> None:
        self.unfiltered = stream

    def write(self, text: str) -> int:
        is_dropped = threading.get_ident() in _silent or self.unfiltered is None
        return len(text) if is_dropped else self.unfiltered.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unfiltered, name)


@contextmanager
def silence() -> Iterator[None]:
    """Drop what this thread writes to sys.stdout. The last thread to leave puts the stream back."""
    try:
        with _LOCK:
            _silent.add(threading.get_ident())
            if not isinstance(sys.stdout, _Filter):
                sys.stdout = _Filter(sys.stdout)
        yield
    finally:
        with _LOCK:
            _silent.discard(threading.get_ident())
            if not _silent and isinstance(sys.stdout, _Filter):
                sys.stdout = sys.stdout.unfiltered


def keeping_ctrl_c(work: Callable[[], Any]) -> Any:
    """Call what installs a handler of Ctrl-C and never looks at it. Ours is put back meanwhile."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        return work()
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(work)
        while wait([job], timeout=0.01).not_done:
            signal.signal(signal.SIGINT, handler)
    return job.result()
