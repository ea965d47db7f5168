"""A certificate's JSON object as text, with a line for each polynomial, row or number."""

import json
from typing import Any

_WIDTH = 100


def file_text(document: dict[str, Any]) -> str:
    return _laid_out(document, "\n") + "\n"


def _laid_out(value: Any, newline: str) -> str:
    line, inner = json.dumps(value), newline + " "
    if len(line) <= _WIDTH or _is_flat(value):
        return line
    if isinstance(value, dict):
        items = (f"{json.dumps(key)}: {_laid_out(own, inner)}" for key, own in value.items())
        return "{" + inner + f",{inner}".join(items) + newline + "}"
    return "[" + inner + f",{inner}".join(_laid_out(own, inner) for own in value) + newline + "]"


def _is_flat(value: Any) -> bool:
    """Whether it is a plain value, a number of the field, or a list that ends in a plain value."""
    if isinstance(value, list | tuple):
        return not isinstance(value[-1], list | tuple | dict)
    return not isinstance(value, dict) or "powers" in value
