"""Tables of numbers: one inequality as a matrix, or one a row, with any title and labels."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

from symnpa.bell.inequality import Inequality
from symnpa.errors import InputError
from symnpa.formats.cells import is_numeric, read_number
from symnpa.formats.coefficients import completed, from_coefficients, is_one, misfit, shape_text
from symnpa.formats.entry import Entry, located
from symnpa.formats.grid import Row
from symnpa.formats.headers import from_terms, parties_named, terms_in_prose
from symnpa.formats.options import KEYS, Options
from symnpa.formats.pasted import plain_symbols

_REMARK = re.compile(rf'[#%\s"]*({"|".join(KEYS)})\s*:[\s,;"]*(.*)', re.IGNORECASE)
_LABEL = re.compile(r"|#|id|index|name|label|no\.?|nr\.?|inequality", re.IGNORECASE)
_BOUND = re.compile(r"(?:(?:local|classical)[ _]?)?bound|local|classical|rhs", re.IGNORECASE)
_DIRECTIONS = {"<=": "maximize", ">=": "minimize"}


@dataclass(frozen=True)
class _Line:
    """A row of coefficients, apart from what else it says."""

    number: int
    cells: tuple[str, ...]
    label: str = ""
    bound: str | None = None
    direction: str | None = None

    def stated(self, options: Options) -> Options:
        bound = options.bound if self.bound is None else read_number(self.bound)
        return replace(options, bound=bound, direction=self.direction or options.direction)


def remarks(rows: list[Row]) -> dict[str, str]:
    """Lines such as "# scenario: [2 2] [2 2]"."""
    matches = (_REMARK.match(row.text) for row in rows)
    return {match[1].lower(): match[2].rstrip(' \t,;"') for match in matches if match}


def table_entries(rows: list[Row], options: Options) -> list[Entry]:
    """The inequalities of a table that has a row of data."""
    stated = remarks(rows)
    options = options.described(stated)
    rows = [row for row in rows if not _REMARK.match(row.text)]
    data = [k for k, row in enumerate(rows) if row.is_data]
    if not data:
        raise InputError("the table holds no numbers")
    above, body = rows[: data[0]], [r for r in rows[data[0] : data[-1] + 1] if not r.is_comment]
    header, lines = _columns(above, body)
    width = Counter(len(line.cells) for line in lines).most_common(1)[0][0]
    shape = (len(lines), width)
    found = f"{shape_text(shape)} numbers"
    name = stated.get("name", "")
    terms = header if parties_named(header) else terms_in_prose(above, width)
    if options.layout is None and len(terms) == width:
        labels = [line.label for line in lines]
        across, down = parties_named(terms), parties_named(labels)
        if len(across) == len(down) == 1 and across != down:
            options.require(found, "direction")
            return [Entry(partial(_labelled_matrix, lines, terms, options), name)]
        if {"A", "B"} <= across:
            lines[0].stated(options).require(found, "direction")
            return [_entry(partial(_labelled_row, line, terms, options), line) for line in lines]
    first = replace(lines[0], bound=lines[0].bound and "0").stated(options)
    first = completed(first, shape, found)
    options = replace(first, bound=options.bound, direction=options.direction or first.direction)
    if is_one((width,), first):
        entries = [_entry(partial(_row, line, width, options), line) for line in lines]
        return [replace(entries[0], name=name)] if name and len(lines) == 1 else entries
    for line in lines:
        with located(f"line {line.number}"):
            _require_width(line, width)
    if not is_one(shape, first) or lines[0].bound is not None:
        raise misfit(shape, first)
    return [Entry(partial(_matrix, lines, options), name)]


def _entry(build: partial[Inequality], line: _Line) -> Entry:
    return Entry(build, line.label, f"line {line.number}")


def _columns(above: list[Row], body: list[Row]) -> tuple[tuple[str, ...], list[_Line]]:
    """The header of the coefficients' columns, if there is one, and the lines below it."""
    if _is_data_frame(body):
        above, body = [body[0]], body[1:]
    width = max(len(row.cells) for row in body)
    used = [k for k in range(width) if any(any(row.cells[k : k + 1]) for row in body)]
    header: list[str] = []
    if above and used[-1] < len(above[-1].cells) and not any(above[-1].cells[used[-1] + 1 :]):
        header = [above[-1].cells[k].lstrip("#% ") for k in used]
    table = [[row.cells[k] for k in used if k < len(row.cells)] for row in body]
    words = sum(any(cell and not is_numeric(cell) for cell in cells[:1]) for cells in table)
    numbered = header and _LABEL.fullmatch(header[0]) and any(header)
    label = 0 if 2 * words > len(table) or numbered or _has_labels(table, header) else None
    bound = next((k for k, title in enumerate(header) if _BOUND.fullmatch(title)), None)
    lines = []
    for row, cells in zip(body, table, strict=True):
        line = _Line(row.number, (), cells[0] if label == 0 and cells else "")
        if len(cells) > 2 and (direction := _DIRECTIONS.get(plain_symbols(cells[-2]))):
            line, cells = replace(line, bound=cells[-1], direction=direction), cells[:-2]
        elif bound is not None and bound < len(cells):
            line = replace(line, bound=cells[bound] or None)
        kept = (cell for k, cell in enumerate(cells) if k not in (label, bound))
        lines.append(replace(line, cells=tuple(kept)))
    titles = [title for k, title in enumerate(header) if k not in (label, bound)]
    return tuple(titles[: max(len(line.cells) for line in lines)]), lines


def _has_labels(table: list[list[str]], header: list[str]) -> bool:
    """Whether the first column is 1 and operators, as beside a labelled matrix."""
    return bool(header and parties_named([cells[0] for cells in table if cells]))


def _is_data_frame(body: list[Row]) -> bool:
    """Whether rows and columns are numbered from 0 around an empty corner, as pandas does."""
    across, down = body[0].cells, [row.cells[0] for row in body]
    return len(body) > 1 and all(
        list(cells) == ["", *map(str, range(len(cells) - 1))] for cells in (across, down)
    )


def _require_width(line: _Line, width: int) -> None:
    if len(line.cells) != width:
        raise InputError(f"this row has {len(line.cells)} cells, and most rows have {width}")


def _numbers(lines: list[_Line], blank_corner: bool) -> list[list]:
    """The numbers of a matrix. Papers leave the constant's corner empty when it is zero."""
    numbers = []
    for line in lines:
        corner = blank_corner and line is lines[0] and not line.cells[0]
        with located(f"line {line.number}"):
            _require_width(line, len(lines[-1].cells))
            numbers.append([*map(read_number, ("0",) * corner + line.cells[corner:])])
    return numbers


def _matrix(lines: list[_Line], options: Options) -> Inequality:
    return from_coefficients(_numbers(lines, options.layout in ("fc", "cg")), options)


def _row(line: _Line, width: int, options: Options) -> Inequality:
    _require_width(line, width)
    return from_coefficients([*map(read_number, line.cells)], line.stated(options))


def _labelled_matrix(lines: list[_Line], terms: tuple[str, ...], options: Options) -> Inequality:
    products = [(line.label, term) for line in lines for term in terms]
    numbers = [number for row in _numbers(lines, blank_corner=True) for number in row]
    return from_terms(numbers, products, options)


def _labelled_row(line: _Line, terms: tuple[str, ...], options: Options) -> Inequality:
    _require_width(line, len(terms))
    numbers = [*map(read_number, line.cells)]
    return from_terms(numbers, [(term,) for term in terms], line.stated(options))
