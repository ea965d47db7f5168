"""Telling a table's coefficients from its names, bounds and notes."""

import re
from dataclasses import dataclass, replace

from symnpa.bell.pasted import plain_symbols
from symnpa.errors import InputError
from symnpa.formats.cells import is_numeric, read_number, spoilage
from symnpa.formats.entry import notice
from symnpa.formats.options import Options
from symnpa.formats.tables.grid import SHEET, Row
from symnpa.formats.tables.headers import is_term, parties_named
from symnpa.numbers.algebraic import Number

_NAME = re.compile(r"name|label|inequality", re.IGNORECASE)
SERIAL = re.compile(r"|id|index|no\.?|nr\.?", re.IGNORECASE)
BOUND = re.compile(r"(?:(?:local|classical)[ _]?)?bound|local|classical|rhs", re.IGNORECASE)
_NOT_A_NAME = re.compile(r"[-+]?(?:nan|inf)|n/a", re.IGNORECASE)
_DIRECTIONS = {"<=": "maximize", ">=": "minimize"}


@dataclass(frozen=True)
class Line:
    """A row of coefficients, apart from what else it says."""

    number: int
    cells: tuple[str, ...]
    columns: tuple[int, ...]
    """Where the cells stand in the file, and after them the bound."""
    in_sheet: bool
    label: str = ""
    bound: str | None = None
    direction: str | None = None

    def stated(self, options: Options) -> Options:
        bound = options.bound if self.bound is None else self._read(self.bound, self.columns[-1])
        return replace(options, bound=bound, direction=self.direction or options.direction)

    def numbers(self, width: int) -> list[Number]:
        """The numbers of a row that should have this many."""
        if len(self.cells) != width:
            odd = [
                f"; '{cell[:40]}' is not a number ({cell_name(column, self.number, self.in_sheet)})"
                for cell, column in zip(self.cells, self.columns, strict=False)
                if cell and not is_numeric(cell)
            ]
            raise InputError(
                f"this row has {len(self.cells)} cells, and most rows have {width}"
                + "".join(odd[:1])
            )
        return [*map(self._read, self.cells, self.columns)]

    def _read(self, cell: str, column: int) -> Number:
        try:
            return read_number(cell)
        except InputError as error:
            name = cell_name(column, self.number, self.in_sheet)
            raise type(error)(f"{error} ({name})") from None


def cell_name(column: int, row: int, in_sheet: bool) -> str:
    """A cell as its file's editor calls it; in a text, the message already names the line."""
    if not in_sheet:
        return f"column {column + 1}"
    from openpyxl.utils import get_column_letter

    return f"cell {get_column_letter(column + 1)}{row}"


def split_columns(above: list[Row], body: list[Row]) -> tuple[tuple[str, ...], list[Line]]:
    """The header of the coefficients' columns, if there is one, and the lines below it."""
    if _is_data_frame(body):
        above, body = [body[0]], body[1:]
    in_sheet = body[0].delimiter == SHEET
    titles = list(above[-1].cells) if above else []
    if titles:  # A header may be written as a comment.
        first = titles.index(above[-1].filled[0])
        titles[first] = titles[first].lstrip("#% ")
    if in_sheet:  # It does not store the empty cells that end a row.
        ends = sorted(max(k for k, cell in enumerate(row.cells) if cell) for row in body)
        width = max(ends[len(ends) // 2] + 1, len(titles) * any(map(is_term, titles)))
        body = [replace(row, cells=row.cells + ("",) * (width - len(row.cells))) for row in body]
    width = max(len(row.cells) for row in body)
    used = [k for k in range(width) if any(any(row.cells[k : k + 1]) for row in body)]
    if not used[-1] < len(titles) <= width or 2 * sum(not titles[k] for k in used) > len(used):
        titles = []  # a title, which a spreadsheet may have padded with empty cells
    used = _with_gaps(used, titles, body)
    header = [titles[k] for k in used] if titles else []
    table = [[row.cells[k] for k in used if k < len(row.cells)] for row in body]
    labels = _label_columns(table, header)
    bound = next((k for k, title in enumerate(header) if BOUND.fullmatch(title)), None)
    lines = []
    for row, cells in zip(body, table, strict=True):
        label = next((cells[k] for k in labels if k < len(cells)), "")
        direction = _DIRECTIONS.get(plain_symbols(cells[-2])) if len(cells) > 2 else None
        end, last = (len(cells) - 2, len(cells) - 1) if direction else (len(cells), bound)
        kept = [k for k in range(end) if k not in labels and k != bound]
        line = Line(row.number, (*(cells[k] for k in kept),), (), in_sheet, label, None, direction)
        if last is not None and last < len(cells) and (cells[last] or direction):
            line, kept = replace(line, bound=cells[last]), [*kept, last]
        lines.append(replace(line, columns=tuple(used[k] for k in kept)))
    titles = [title for k, title in enumerate(header) if k not in labels and k != bound]
    return tuple(titles[: max(len(line.cells) for line in lines)]), lines


def _with_gaps(used: list[int], titles: list[str], body: list[Row]) -> list[int]:
    """The columns in use, and the empty ones that lack a number. Others only keep columns apart."""
    gaps = [k for k, title in enumerate(titles) if k not in used and is_term(title)]
    if len(body) > 1:
        for k in gaps:
            notice(f"the column '{titles[k]}' is empty, and is skipped")
        return used
    if not titles:
        row = body[0]
        for k in sorted(set(range(used[0], used[-1])) - set(used))[:1]:
            name = cell_name(k, row.number, row.delimiter == SHEET)
            notice(f"line {row.number}: an empty cell is skipped ({name})")
    return sorted([*used, *gaps])


def _label_columns(table: list[list[str]], header: list[str]) -> list[int]:
    """The columns that hold no coefficients; the one that names the rows comes first."""

    def column(k: int) -> list[str]:
        return [cells[k] for cells in table if k < len(cells) and cells[k]]

    def is_word(cell: str) -> bool:
        return not (is_numeric(cell) or spoilage(cell) or _NOT_A_NAME.fullmatch(cell))

    labels = [k for k, title in enumerate(header) if _NAME.fullmatch(title)]
    first, numbered = column(0), bool(header and SERIAL.fullmatch(header[0]))
    has_names = 2 * sum(map(is_word, first)) > len(table)
    if header and is_term(header[0]) and not numbered:  # or the corner of a labelled matrix
        has_names = len(table) > 1 and 2 * sum(map(is_term, filter(is_word, first))) >= len(table)
    if has_names or (
        header and parties_named(first) and (len(table) > 1 or not is_term(header[0]))
    ):
        labels.append(0)
    elif numbered:
        labels.append(0)
        counts = [[*map(str, range(k, k + len(table)))] for k in range(1 + (len(table) > 1))]
        if not header[0] and first not in counts:
            notice(
                "the first column has no title, and is taken for the rows' names: call it 'name'"
            )
    has_terms = any(parties_named([title]) for title in header)
    notes = (k for k, title in enumerate(header) if title and not is_term(title))
    return labels + [
        k for k in notes if all(is_word(c) or (has_terms and spoilage(c)) for c in column(k))
    ]


def _is_data_frame(body: list[Row]) -> bool:
    """Whether rows and columns are numbered from 0 around an empty corner, as pandas does."""
    across, down = body[0].cells, [row.cells[0] for row in body]
    return len(body) > 1 and all(
        list(cells) == ["", *map(str, range(len(cells) - 1))] for cells in (across, down)
    )
