"""The errors that symnpa raises."""

from collections.abc import Iterator
from contextlib import contextmanager


class SymnpaError(Exception):
    """The base of every error that symnpa raises on purpose."""


class InputError(SymnpaError, ValueError):
    """The input is wrong; the message names the cause."""


class TooLargeError(InputError):
    """The work would pass a size or memory limit."""


class NoResultError(SymnpaError):
    """The input is fine, but no result was reached."""


class GapError(NoResultError):
    """GAP failed, died or was interrupted."""


class GapTimeoutError(GapError):
    """GAP was stopped, because it did not answer within the time allowed."""


class SymnpaWarning(UserWarning):
    """The work goes on, but something about the input or the output deserves a look."""


@contextmanager
def writing_to(path: object) -> Iterator[None]:
    """Report a failure to write a file as the user's to mend."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
