"""The certificate file, and the shapes that its parts must have."""

import json
import re
from pathlib import Path
from typing import Any

from flint import fmpq, fmpz

from symnpa.errors import InputError, TooLargeError

FORMAT, VERSION = "symnpa-certificate", 2
LARGEST_FILE = 256 * 10**6
_RATIONAL = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")


class Refusal(Exception):
    """The certificate does not prove its statement; the message says why."""


def require(condition: Any, reason: str) -> None:
    if not condition:
        raise Refusal(reason)


def read_bytes(path: str | Path) -> bytes:
    """The content of a file that is not too large to be a certificate."""
    try:
        with open(path, "rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(content) > LARGEST_FILE:
        raise TooLargeError(
            f"{path} is too large: a certificate has at most {LARGEST_FILE:,} bytes"
        )
    return content


def read_document(content: bytes, name: str) -> dict[str, Any]:
    """The JSON object of a certificate in a known version."""
    try:
        document = json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = (
            "is truncated or damaged" if content.lstrip()[:1] == b"{" else "is not a certificate"
        )
        raise InputError(f"{name} {cause}: its JSON breaks off at line {error.lineno}") from None
    except InputError as error:
        raise InputError(f"{name} is not a certificate: {error}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} is not a certificate: it is not plain JSON text") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'{name} is not a certificate: its "format" is not "{FORMAT}"')
    if type(document.get("version")) is not int or not 1 <= document["version"] <= VERSION:
        raise InputError(f"{name} is not in version 1 to {VERSION} of the format, which we read")
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise InputError("one of its objects repeats a key")
    return dict(pairs)


def parts(value: Any, what: str, keys: str) -> list[Any]:
    """The values of an object that has just these keys, in their order."""
    names = keys.split()
    require(
        isinstance(value, dict) and value.keys() == set(names),
        f"{what} must have just the keys {', '.join(names)}",
    )
    return [value[name] for name in names]


def listed(value: Any, what: str, kind: type = object, length: int | None = None) -> list[Any]:
    """A list of values of one kind."""
    fits = isinstance(value, list) and all(kind is object or type(entry) is kind for entry in value)
    require(fits, f"{what} must be a list" + f" of {kind.__name__} values" * (kind is not object))
    require(length in (None, len(value)), f"{what} must have {length} entries, not {len(value)}")
    return list(value)


def rational(value: Any) -> fmpq:
    """A number written as "p" or "p/q"."""
    match = _RATIONAL.fullmatch(value) if isinstance(value, str) else None
    if not match:
        raise Refusal(f'{ascii(value)[:40]} is not a rational number such as "-3/4"')
    return fmpq(fmpz(match[1]), fmpz(match[2] or 1))
