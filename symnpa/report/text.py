"""Documents for a terminal of 80 columns."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from symnpa.report.document import (
    Cell,
    Document,
    Expression,
    Fields,
    Math,
    Paragraph,
    Part,
    Table,
    panels,
)
from symnpa.report.formulas import pieces

WIDTH = 80
_GAP = "  "
_GLUE = "\0"
MOST_LINES = 100
_MOST_TABLE_LINES = 40
_ROWS_IN_BRIEF = 12


def to_text(document: Document) -> str:
    return "\n\n".join(filter(None, map(_part, document.parts)))


def in_brief(document: Document) -> Document:
    """The document with only the top left corner of each huge table, and a note that says so."""
    parts: list[Part] = []
    for part in document.parts:
        if not isinstance(part, Table) or _table(part).count("\n") < _MOST_TABLE_LINES:
            parts.append(part)
            continue
        is_long = len(part.rows) > _MOST_TABLE_LINES // 2
        corner = replace(part, rows=part.rows[: _ROWS_IN_BRIEF if is_long else None])
        count = len(panels(corner, _widths(corner), len(_GAP), WIDTH)[0])
        sizes = (len(corner.rows), len(part.rows), "rows")
        shares = [sizes, (count - part.labels, len(part.header) - part.labels, "columns")]
        shown = " and ".join(f"{k} of {n:,} {what}" for k, n, what in shares if k < n)
        if not shown:
            parts.append(part)
            continue
        rows = [row[:count] for row in corner.rows]
        parts.append(replace(corner, header=part.header[:count], rows=rows))
        parts.append(Paragraph(f"These are {shown}; --all prints them all."))
    return Document(parts)


def _part(part: Part) -> str:
    if isinstance(part, Table):
        return _table(part)
    if isinstance(part, Fields):
        width = max((len(name) for name, _ in part.rows), default=0)
        return "\n".join(folded(cell, name.ljust(width) + _GAP) for name, cell in part.rows)
    return folded(part.content)


def folded(cell: Cell, start: str = "") -> str:
    """Fold between the terms of a sum or the items of a list where possible, else at any space."""
    room = WIDTH - len(start)
    is_formula = isinstance(cell, Math) or (isinstance(cell, Expression) and not cell.is_list)
    lines = []
    for line in "".join(c if c.isprintable() or c == "\n" else " " for c in str(cell)).split("\n"):
        parts = pieces(line) if is_formula else re.split(r"(?<=[,:;]) | (?=[-+=] )", line)
        longest = len(line) if is_formula else room // 3
        glued = " ".join(p.replace(" ", _GLUE) if len(p) <= longest else p for p in parts)
        # A term that is wider than the page stays whole, but the digits of a bound run on.
        cut = not is_formula or line[:1] in "≤≥"
        lines += textwrap.wrap(glued, room, break_long_words=cut, break_on_hyphens=False) or [""]
    return (start + ("\n" + " " * len(start)).join(lines)).replace(_GLUE, " ").rstrip()


def _width(text: str) -> int:
    return sum(not unicodedata.combining(character) for character in text)


def _widths(table: Table) -> list[int]:
    columns = zip(table.header, *table.rows, strict=True)
    return [max(_width(str(cell)) for cell in column) for column in columns]


def _table(table: Table) -> str:
    """Columns that do not fit go into further panels, each with the rows' labels."""
    rows, widths = [table.header, *table.rows], _widths(table)
    folds = panels(table, widths, len(_GAP), WIDTH)
    shown = "\n\n".join(_panel(rows, columns, widths, table.left) for columns in folds)
    return f"{folded(table.title)}\n{shown}" if table.title else shown


def _panel(
    rows: list[Sequence[Cell]], columns: list[int], widths: list[int], left: Sequence[int]
) -> str:
    def line(cells: Sequence[Cell]) -> str:
        row = {k: str(cells[k]) for k in columns}
        pads = {k: " " * (widths[k] - _width(row[k])) for k in columns}
        *start, last = (row[k] + pads[k] if k in left else pads[k] + row[k] for k in columns)
        whole = _GAP.join([*start, last]).rstrip()
        if _width(whole) <= WIDTH or _width(_GAP.join(start)) > WIDTH // 2:
            return whole
        return folded(cells[columns[-1]], _GAP.join([*start, ""]))

    rule = "─" * min(WIDTH, sum(widths[k] + len(_GAP) for k in columns) - len(_GAP))
    return "\n".join([line(rows[0]), rule, *map(line, rows[1:])])
