"""The one GAP process that a Python process shares among its threads."""

import atexit
import json
import os
import re
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from symnpa.engine import workspace
from symnpa.engine.transports import launches
from symnpa.errors import GapError, GapTimeoutError, SymnpaError
from symnpa.limits import allowed_bytes
from symnpa.processes.child import Died, Stopped, TimedOut

LEAST_MEMORY = 2 * 10**9


class _Session:
    """GAP from its launch, which returns at once, to its end."""

    def __init__(self, memory: int) -> None:
        self.memory = memory
        self.is_ready = False
        self._launches = launches(memory)
        self.launch = next(self._launches)
        self.process = self.launch.start()

    def wait_until_ready(self) -> None:
        """Wait for GAP's greeting, and start it another way if none comes."""
        while not self.is_ready:
            try:
                self._greet()
            except (Stopped, GapError):
                self.close()
                if self.launch.restores:
                    workspace.discard(self.launch.restores)
                if (launch := next(self._launches, None)) is None:
                    raise
                self.launch = launch
                self.process = launch.start()

    def _greet(self) -> None:
        if self.launch.restores and not workspace.is_intact(self.launch.restores):
            raise GapError("GAP's saved workspace is damaged")
        self.process.receive()
        if self.launch.saves:
            workspace.publish(self.launch.saves, self.launch.key)
        self.is_ready = True

    def close(self) -> None:
        """End GAP, and remove a workspace that it had not finished saving."""
        self.process.close()
        if self.launch.saves:
            workspace.discard(self.launch.saves)


_lock = threading.RLock()
_session: _Session | None = None


def _launched() -> _Session:
    global _session
    memory = max(allowed_bytes(), LEAST_MEMORY)
    if _session and (_session.memory < memory or not _session.process.is_alive):
        _close()
    _session = _session or _Session(memory)
    return _session


@contextmanager
def _ready() -> Iterator[_Session]:
    """Sole use of a running GAP. Any exception ends it, since it may be in mid-computation."""
    with _lock:
        try:
            session = _launched()
            session.wait_until_ready()
            yield session
        except BaseException as error:
            _close()
            if isinstance(error, Stopped):
                raise _explained(error) from None
            raise


def _explained(stop: Stopped) -> GapError:
    if isinstance(stop, Died):
        output = " ".join(stop.output)
        if stop.status == -signal.SIGINT or re.search("user interrupt|KeyboardInterrupt", output):
            return GapError("GAP was interrupted")
        if stop.status >= 0 and re.search("memory limit|workspace any more", output):
            return GapError("GAP ran out of memory. Raise the limit with --max-memory GB")
    return (GapTimeoutError if isinstance(stop, TimedOut) else GapError)(f"GAP {stop}")


def call(function: str, argument: Any = None, seconds: float | None = None) -> Any:
    """The result of `Symnpa.Exported.<function>` on a JSON value without floats.

    Raises GapTimeoutError if GAP works for more than `seconds`.
    """
    request = json.dumps([function, argument], separators=(",", ":"))
    if "\\" in request:
        raise ValueError("strings for GAP must be printable ASCII without quotes or backslashes")
    with _ready() as session:
        session.process.send(request.encode())
        return json.loads(session.process.receive(seconds))


def transport() -> str:
    """Which GAP answers calls: "embedded" or "gappy"."""
    with _ready() as session:
        return session.launch.transport


def warm_up() -> None:
    """Start GAP without waiting for it. If that fails, the first call says why."""
    if _lock.acquire(blocking=False):
        try:
            with suppress(SymnpaError):
                _launched()
        finally:
            _lock.release()


def shut_down() -> None:
    """End GAP and free its memory. The next call starts it again."""
    with _lock:
        _close()


def _close() -> None:
    global _session
    session, _session = _session, None
    if session:
        session.close()


def _forget_after_fork() -> None:
    global _lock, _session
    _lock, _session = threading.RLock(), None


atexit.register(_close)
os.register_at_fork(after_in_child=_forget_after_fork)
