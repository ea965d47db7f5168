"""The memory limit against which work is estimated before it starts."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from symnpa.errors import InputError, TooLargeError

DEFAULT_GIGABYTES = 8.0
# An exact term is held several times over, and becomes a vertex of a graph in GAP.
BYTES_PER_TERM = 20_000

_gigabytes: ContextVar[float | None] = ContextVar("gigabytes", default=None)


def _positive(value: str | float) -> float:
    try:
        number = float(value)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise InputError(f"the memory limit must be a positive number of gigabytes, not {value!r}")
    return number


def allowed_bytes() -> int:
    """The limit in force: from `memory_limit`, else SYMNPA_MAX_MEMORY, else the default."""
    gigabytes = _gigabytes.get() or os.environ.get("SYMNPA_MAX_MEMORY") or DEFAULT_GIGABYTES
    return int(_positive(gigabytes) * 1e9)


@contextmanager
def memory_limit(gigabytes: float) -> Iterator[None]:
    """Within this block, refuse only work estimated to need more than `gigabytes`."""
    token = _gigabytes.set(_positive(gigabytes))
    try:
        yield
    finally:
        _gigabytes.reset(token)


def require_memory(needed: float, what: str, advice: str = "") -> None:
    """Refuse `what` if it needs more bytes than the limit; `advice` says what would fit."""
    allowed = allowed_bytes()
    if needed > allowed:
        size = f"about {needed / 1e9:.3g} GB" if needed < 1e15 else "over a million GB"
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
