"""The errors that symnpa raises."""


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
