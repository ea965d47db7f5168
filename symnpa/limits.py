"""The limits against which work is estimated before it starts."""

import gc
import math
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from typing import ClassVar

from symnpa.errors import InputError, TooLargeError

# An exact term is held several times over, and becomes a vertex of a graph in GAP.
BYTES_PER_TERM = 20_000


@dataclass(frozen=True)
class _Limit:
    """A positive number: from a `with` block, else the environment, else a default."""

    name: str
    default: float
    override: ContextVar[float | None]

    def checked(self, value: str | float) -> float:
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        if not 0 < number < math.inf:
            raise InputError(f"the {self.name} limit must be a positive number, not {value!r}")
        return number

    @property
    def value(self) -> float:
        stated = self.override.get() or os.environ.get(f"SYMNPA_MAX_{self.name.upper()}")
        return self.checked(stated or self.default)

    @contextmanager
    def set(self, value: float) -> Iterator[None]:
        token = self.override.set(self.checked(value))
        try:
            yield
        finally:
            self.override.reset(token)


_MEMORY = _Limit("memory", 8, ContextVar("memory", default=None))
_WORK = _Limit("work", 2, ContextVar("work", default=None))
_SEARCH = _Limit("search", 10, ContextVar("search", default=None))


def search_seconds() -> float:
    """How long the search for a small problem's symmetries may take. Zero allows no search."""
    return 0 if os.environ.get("SYMNPA_MAX_SEARCH", "").strip() == "0" else _SEARCH.value


def allowed_bytes() -> int:
    return int(_MEMORY.value * 1e9)


def allowed_operations() -> float:
    return _WORK.value * 1e12


def memory_limit(gigabytes: float) -> AbstractContextManager[None]:
    """Within this block, refuse only work estimated to need more than `gigabytes`."""
    return _MEMORY.set(gigabytes)


def work_limit(teraflops: float) -> AbstractContextManager[None]:
    """Within this block, refuse only SDPs that need more than `teraflops` a solver step."""
    return _WORK.set(teraflops)


@contextmanager
def limited(gigabytes: float | None, teraflops: float | None) -> Iterator[None]:
    """Both limits at once, where they are given."""
    memory = nullcontext() if gigabytes is None else memory_limit(gigabytes)
    with memory, nullcontext() if teraflops is None else work_limit(teraflops):
        yield


@contextmanager
def without_collection() -> Iterator[None]:
    """For work that makes millions of objects without cycles, which Python would scan in vain."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def require_work(operations: float, what: str, advice: str) -> None:
    """Refuse `what` if one step of a solver needs more floating-point operations than the limit."""
    if operations > allowed_operations():
        raise TooLargeError(
            f"{what} needs about {operations / 1e12:.2g} teraflop for each of some 20 steps, and "
            f"the limit is {_WORK.value:g}. {advice}. "
            "Raise the limit with --max-work TFLOP or symnpa.work_limit(TFLOP)."
        )


def require_memory(needed: float, what: str, advice: str = "") -> None:
    """Refuse `what` if it needs more bytes than the limit; `advice` says what would fit."""
    allowed = allowed_bytes()
    if needed > allowed:
        gigabytes = float(f"{min(needed, 1e15) / 1e9:.3g}")
        size = f"about {gigabytes:,g} GB" if gigabytes < 1e6 else "over a million GB"
        raise TooLargeError(
            f"{what} needs {size}, and the limit is {allowed / 1e9:g} GB. "
            + (f"{advice}. " if advice else "")
            + "Raise the limit with --max-memory GB or symnpa.memory_limit(GB)."
        )


def allowed_terms() -> int:
    """The most terms that a polynomial may have."""
    return allowed_bytes() // BYTES_PER_TERM


def require_terms(count: int, what: str, advice: str = "") -> None:
    """Refuse `what` if it has too many terms."""
    advice = advice or f"Up to {allowed_terms():,} terms would fit"
    require_memory(count * BYTES_PER_TERM, what, advice)


class TooMuchWork(TooLargeError):
    """An allowance is used up."""


@dataclass
class Allowance:
    """The steps that are left. They are counted, not timed, so every machine finds the same."""

    steps: float = math.inf
    complaint: ClassVar[str] = "this is too much work"

    def spend(self, steps: float) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise TooMuchWork(self.complaint)
