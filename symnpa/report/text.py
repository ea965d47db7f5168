"""Documents for a terminal of 80 columns."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence

from symnpa.report.document import Document, Fields, Part, Table

WIDTH = 80
_GAP = "  "
_GLUE = "\0"


def to_text(document: Document) -> str:
    return "\n\n".join(filter(None, map(_part, document.parts)))


def _part(part: Part) -> str:
    if isinstance(part, Table):
        return _table(part)
    if isinstance(part, Fields):
        width = max((len(name) for name, _ in part.rows), default=0)
        return "\n".join(folded(str(cell), name.ljust(width) + _GAP) for name, cell in part.rows)
    return folded(str(part.content))


def folded(text: str, start: str = "") -> str:
    """Fold between the terms of a sum or the items of a list where possible, else at any space."""
    room = WIDTH - len(start)
    lines = []
    for line in "".join(c if c.isprintable() or c == "\n" else " " for c in text).split("\n"):
        pieces = re.split(r"(?<=[,:;]) | (?=[-+=] )", line)
        glued = " ".join(p.replace(" ", _GLUE) if len(p) <= room // 3 else p for p in pieces)
        lines += textwrap.wrap(glued, room, break_on_hyphens=False) or [""]
    return (start + ("\n" + " " * len(start)).join(lines)).replace(_GLUE, " ").rstrip()


def _width(text: str) -> int:
    return sum(not unicodedata.combining(character) for character in text)


def _table(table: Table) -> str:
    """Columns that do not fit go into further panels, each with the rows' labels."""
    rows = [[str(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    labels = list(range(min(table.labels, len(widths) - 1)))
    panels = [[*labels, len(labels)]]
    for column in range(len(labels) + 1, len(widths)):
        if sum(widths[k] + len(_GAP) for k in panels[-1]) + widths[column] > WIDTH:
            panels.append(list(labels))
        panels[-1].append(column)
    shown = "\n\n".join(_panel(rows, columns, widths, table.left) for columns in panels)
    return f"{folded(table.title)}\n{shown}" if table.title else shown


def _panel(
    rows: list[list[str]], columns: list[int], widths: list[int], left: Sequence[int]
) -> str:
    def line(row: list[str]) -> str:
        pads = {k: " " * (widths[k] - _width(row[k])) for k in columns}
        *start, last = (row[k] + pads[k] if k in left else pads[k] + row[k] for k in columns)
        whole = _GAP.join([*start, last]).rstrip()
        if _width(whole) <= WIDTH or _width(_GAP.join(start)) > WIDTH // 2:
            return whole
        return folded(last.strip(), _GAP.join([*start, ""]))

    rule = "─" * min(WIDTH, sum(widths[k] + len(_GAP) for k in columns) - len(_GAP))
    return "\n".join([line(rows[0]), rule, *map(line, rows[1:])])
