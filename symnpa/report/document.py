"""What a report is made of, before it is given a style."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass

SHOW_ALL = ContextVar("SHOW_ALL", default=False)
"""Whether views leave out nothing, however long it is."""


@dataclass(frozen=True)
class Math:
    """A formula of ours, as text and as LaTeX. A plain string is always escaped."""

    text: str
    latex: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Expression:
    """Text in our notation, perhaps with words in lower case. It is typeset where it can be."""

    text: str
    names: Sequence[str] = ()
    """Its operators, unless they are those of a Bell scenario."""
    is_list: bool = False
    """Whether spaces part separate items, rather than factors."""
    is_answer: bool = False
    """Whether readers will want to copy it: its text then stays, as a comment or a tooltip."""

    def __str__(self) -> str:
        return self.text


Cell = str | int | Math | Expression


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


def panels(table: Table, widths: Sequence[float], gap: float, room: float) -> list[list[int]]:
    """The columns of each panel of a table that is folded to fit `room`."""
    labels = list(range(min(table.labels, len(widths) - 1)))
    found = [[*labels, len(labels)]]
    for column in range(len(labels) + 1, len(widths)):
        if sum(widths[k] + gap for k in found[-1]) + widths[column] > room:
            found.append(list(labels))
        found[-1].append(column)
    return found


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


def notes_view(notes: Iterable[str]) -> Document:
    return Document([Paragraph(f"Note: {note}.") for note in notes])
