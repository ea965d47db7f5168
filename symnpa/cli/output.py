"""What a command answers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Output:
    """A command's answer. Only the form that was asked for is computed."""

    data: Callable[[], Any]
    """The value for --json."""
    report: Callable[[], Any]
    """A Document, or a value that has a view."""
    status: int = 0
