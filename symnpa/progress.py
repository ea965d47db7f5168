"""Stages of long work: the core announces them, and whoever listens shows or times them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import perf_counter

Listener = Callable[[str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_seconds: ContextVar[dict[str, float] | None] = ContextVar("seconds", default=None)
_stages: ContextVar[tuple[str, ...]] = ContextVar("stages", default=())


@contextmanager
def listening(listener: Listener | None) -> Iterator[dict[str, float]]:
    """Send each change of stage to `listener`; yields the seconds spent in each outer stage."""
    seconds: dict[str, float] = {}
    tokens = _listener.set(listener), _seconds.set(seconds)
    try:
        yield seconds
    finally:
        _listener.reset(tokens[0])
        _seconds.reset(tokens[1])


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Mark a block as one stage of the work."""
    outer = _stages.get()
    token = _stages.set((*outer, name))
    detail("")
    start = perf_counter()
    try:
        yield
    finally:
        _stages.reset(token)
        seconds = _seconds.get()
        if seconds is not None and not outer:
            seconds[name] = seconds.get(name, 0.0) + perf_counter() - start
        detail("")


def detail(text: str) -> None:
    """Say how far the current stage has come."""
    if listener := _listener.get():
        listener(": ".join(filter(None, (*_stages.get(), text))))
