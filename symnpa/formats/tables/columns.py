"""Telling a table's coefficients from its names, bounds and notes."""

import re
from dataclasses import dataclass, replace

from symnpa.bell.pasted import plain_symbols
from symnpa.formats.cells import is_numeric, read_number
from symnpa.formats.options import Options
from symnpa.formats.tables.grid import Row
from symnpa.formats.tables.headers import is_term, parties_named

_NAME = re.compile(r"name|label|inequality", re.IGNORECASE)
_SERIAL = re.compile(r"|id|index|no\.?|nr\.?", re.IGNORECASE)
_BOUND = re.compile(r"(?:(?:local|classical)[ _]?)?bound|local|classical|rhs", re.IGNORECASE)
_TOTAL = re.compile(r"(?:grand )?(?:total|sum)s?:?", re.IGNORECASE)
_NOT_A_NAME = re.compile(r"[-+]?(?:nan|inf)|n/a|#[A-Z/0]+[!?]?", re.IGNORECASE)
_DIRECTIONS = {"<=": "maximize", ">=": "minimize"}


@dataclass(frozen=True)
class Line:
    """A row of coefficients, apart from what else it says."""

    number: int
    cells: tuple[str, ...]
    label: str = ""
    bound: str | None = None
    direction: str | None = None

    def stated(self, options: Options) -> Options:
        bound = options.bound if self.bound is None else read_number(self.bound)
        return replace(options, bound=bound, direction=self.direction or options.direction)


def split_columns(above: list[Row], body: list[Row]) -> tuple[tuple[str, ...], list[Line]]:
    """The header of the coefficients' columns, if there is one, and the lines below it."""
    if _is_data_frame(body):
        above, body = [body[0]], body[1:]
    if len(body) > 1 and _TOTAL.fullmatch(next(filter(None, body[-1].cells))):
        body = body[:-1]
    width = max(len(row.cells) for row in body)
    used = [k for k in range(width) if any(any(row.cells[k : k + 1]) for row in body)]
    header: list[str] = []
    if above and used[-1] < len(above[-1].cells) <= width:
        header = [above[-1].cells[k].lstrip("#% ") for k in used]
    if 2 * header.count("") > len(header):
        header = []  # a title, which a spreadsheet has padded with empty cells
    table = [[row.cells[k] for k in used if k < len(row.cells)] for row in body]
    labels = _label_columns(table, header)
    bound = next((k for k, title in enumerate(header) if _BOUND.fullmatch(title)), None)
    lines = []
    for row, cells in zip(body, table, strict=True):
        line = Line(row.number, (), next((cells[k] for k in labels if k < len(cells)), ""))
        if len(cells) > 2 and (direction := _DIRECTIONS.get(plain_symbols(cells[-2]))):
            line, cells = replace(line, bound=cells[-1], direction=direction), cells[:-2]
        elif bound is not None and bound < len(cells):
            line = replace(line, bound=cells[bound] or None)
        kept = (cell for k, cell in enumerate(cells) if k not in labels and k != bound)
        lines.append(replace(line, cells=tuple(kept)))
    titles = [title for k, title in enumerate(header) if k not in labels and k != bound]
    return tuple(titles[: max(len(line.cells) for line in lines)]), lines


def _label_columns(table: list[list[str]], header: list[str]) -> list[int]:
    """The columns that hold no coefficients; the one that names the rows comes first."""

    def column(k: int) -> list[str]:
        return [cells[k] for cells in table if k < len(cells) and cells[k]]

    def words(k: int) -> int:
        return sum(not is_numeric(cell) and not _NOT_A_NAME.fullmatch(cell) for cell in column(k))

    labels = [k for k, title in enumerate(header) if _NAME.fullmatch(title)]
    numbered = header and _SERIAL.fullmatch(header[0])
    if 2 * words(0) > len(table) or numbered or (header and parties_named(column(0))):
        labels.append(0)
    notes = (k for k, title in enumerate(header) if title and not is_term(title))
    return labels + [k for k in notes if words(k) == len(column(k))]


def _is_data_frame(body: list[Row]) -> bool:
    """Whether rows and columns are numbered from 0 around an empty corner, as pandas does."""
    across, down = body[0].cells, [row.cells[0] for row in body]
    return len(body) > 1 and all(
        list(cells) == ["", *map(str, range(len(cells) - 1))] for cells in (across, down)
    )
