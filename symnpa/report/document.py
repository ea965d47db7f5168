"""What a report is made of, before it is given a style."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Math:
    """A formula of ours, as text and as LaTeX. A plain string is always escaped."""

    text: str
    latex: str

    def __str__(self) -> str:
        return self.text


Cell = str | int | Math


@dataclass(frozen=True)
class Fields:
    """Names with their values. An empty name continues the one above."""

    rows: Sequence[tuple[str, Cell]]


@dataclass(frozen=True)
class Table:
    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    title: str = ""
    labels: int = 1
    """How many columns name the row. They repeat when a wide table is folded."""
    left: Sequence[int] = (0,)
    """The columns of words, which are aligned to the left."""


@dataclass(frozen=True)
class Paragraph:
    """A sentence, or a displayed formula."""

    content: str | Math


Part = Fields | Table | Paragraph


@dataclass(frozen=True)
class Document:
    parts: Sequence[Part]

    def __add__(self, other: Document) -> Document:
        """Both documents; fields that meet are aligned as one list."""
        match self.parts[-1:], other.parts[:1]:
            case [Fields(first)], [Fields(second)]:
                return Document([*self.parts[:-1], Fields([*first, *second]), *other.parts[1:]])
        return Document([*self.parts, *other.parts])
