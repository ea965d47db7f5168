"""The verifier: exact and ball arithmetic, and nothing of the code that makes certificates."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from symnpa.errors import InputError, TooLargeError
from symnpa.processes.child import Stopped
from symnpa.processes.worker import within
from symnpa.progress import stage
from symnpa.rendering import Renderable
from symnpa.verifier.bound import Bound
from symnpa.verifier.kinds import check_kind
from symnpa.verifier.kinds.inner import KindStatement
from symnpa.verifier.proof import check
from symnpa.verifier.reading import Refusal, read_bytes, read_document
from symnpa.verifier.statement import Statement
from symnpa.verifier.texts import upgraded, with_own_texts

__all__ = ["Verification", "verify"]

Answer = TypeVar("Answer")

_SECONDS = 20
_SECONDS_PER_BYTE = 1e-3


@dataclass(frozen=True, repr=False)
class Verification(Renderable):
    """The outcome of `verify`, which is true if the certificate is valid.

    Attributes:
        statement: The texts of the problem that was bounded, or None.
        number: The proved bound, exactly, or None.
        reason: Why the certificate proves nothing, if so.
        finished: False if the check reached a limit, so that the file may be valid or not.
    """

    statement: Statement | KindStatement | None = None
    number: Bound | None = None
    reason: str = ""
    finished: bool = True
    _attained: Bound | None = None
    _checked: Statement | KindStatement | None = None
    """The statement as made from the terms that were checked, also in a file of version 1."""

    @property
    def valid(self) -> bool:
        """Whether the certificate proves its statement."""
        return self.statement is not None

    @property
    def infeasible(self) -> bool:
        """Whether what it proves is that nothing meets the constraints."""
        return bool(self.statement and self.number and self.statement.is_absurd(self.number))

    def __bool__(self) -> bool:
        return self.valid

    @property
    def value(self) -> float | None:
        """The proved bound, rounded to the safe side."""
        if self.statement is None or self.number is None:
            return None
        return self.number.rounded(upwards=self.statement.direction == "maximize")

    @property
    def attained(self) -> float | None:
        """The value of the file's strategy, rounded away from the bound; None without one."""
        if self.statement is None or self._attained is None:
            return None
        return self._attained.rounded(upwards=self.statement.direction != "maximize")

    @property
    def exact(self) -> bool:
        """Whether the file's strategy has exactly the bound as its value."""
        return bool(self._attained and self.number and self._attained.equals(self.number))

    def __repr__(self) -> str:
        failure = "invalid" if self.finished else "unfinished"
        return f"<Verification: {f'valid, {self.value}' if self else f'{failure}: {self.reason}'}>"


def verify(path: str | Path, time_limit: float | None = None) -> Verification:
    """Check a certificate. A file that is no certificate at all raises `InputError`.

    Args:
        path: The file, as `Certificate.save` writes it.
        time_limit: In seconds: by default 20, and one more for each kilobyte.
    """
    return verify_then(_itself, read_bytes(path), str(path), time_limit)


def _itself(verification: Verification) -> Verification:
    return verification


def verify_then(
    use: Callable[[Verification], Answer], content: bytes, name: str, time_limit: float | None
) -> Answer:
    """`use` of the outcome. The limits on time and memory cover that too."""
    if time_limit is None:
        time_limit = _SECONDS + _SECONDS_PER_BYTE * len(content)
    try:
        with stage("verifying"):
            return within(seconds(time_limit), _used, use, content, name)
    except Stopped as stop:
        return use(_unfinished(stop))


def _used(use: Callable[[Verification], Answer], content: bytes, name: str) -> Answer:
    """In the child process, whose time limit makes it safe to print numbers of any length."""
    sys.set_int_max_str_digits(0)
    return use(verify_content(content, name))


def _unfinished(cause: object) -> Verification:
    return Verification(reason=f"the check did not finish: {cause}", finished=False)


def verify_content(content: bytes, name: str) -> Verification:
    """`verify` for a file's content, without its limits on time and memory."""
    stored = read_document(content, name)
    statement: Statement | KindStatement
    try:
        document = upgraded(stored)
        if "kind" in document:
            statement = check_kind(document)
            number, attained = statement.number, None
        else:
            proof = check(document)
            statement, attained = proof.statement, proof.attained
            number = Bound.of(proof.field, proof.bound)
    except TooLargeError as limit:
        return _unfinished(str(limit).rstrip("."))
    except RecursionError:
        return _unfinished("its words are too long")
    except (Refusal, ValueError, ArithmeticError) as error:
        return Verification(reason=str(error))
    own = with_own_texts(statement, stored)
    return Verification(own, number, _attained=attained, _checked=statement)


def seconds(time_limit: float) -> float:
    """A time limit that a user gave."""
    if not (isinstance(time_limit, int | float) and time_limit > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    return float(time_limit)
