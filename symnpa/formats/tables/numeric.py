"""Tables of numbers: one inequality as a matrix, or one a row, with any title and labels."""

import re
from collections import Counter
from dataclasses import replace
from functools import partial

from symnpa.bell.inequality import Inequality
from symnpa.errors import InputError
from symnpa.formats.arrays.coefficients import (
    completed,
    from_coefficients,
    is_one,
    misfit,
    shape_text,
)
from symnpa.formats.cells import read_number
from symnpa.formats.entry import Entry, located
from symnpa.formats.options import KEYS, Options
from symnpa.formats.tables.columns import Line, split_columns
from symnpa.formats.tables.grid import Row
from symnpa.formats.tables.headers import from_terms, is_term, parties_named, terms_in_prose

_REMARK = re.compile(rf'[#%\s"]*({"|".join(KEYS)})\s*:[\s,;"]*(.*)', re.IGNORECASE)


def _remarks(rows: list[Row]) -> dict[str, str]:
    """Lines such as "# scenario: [2 2] [2 2]"."""
    matches = (_REMARK.match(row.text) for row in rows)
    return {match[1].lower(): match[2].rstrip(' \t,;"') for match in matches if match}


def table_entries(rows: list[Row], options: Options) -> list[Entry]:
    """The inequalities of a table that has a row of data."""
    stated = _remarks(rows)
    options = options.described(stated)
    rows = [row for row in rows if not _REMARK.match(row.text)]
    data = [k for k, row in enumerate(rows) if row.is_data]
    if not data:
        raise InputError("the table holds no numbers")
    above, body = rows[: data[0]], [r for r in rows[data[0] : data[-1] + 1] if not r.is_comment]
    header, lines = split_columns(above, body)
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
    odd = [title for title in header if not is_term(title)]
    if odd and 2 * len(odd) < len(header):
        found += f" (the header would name the terms, but for '{odd[0]}')"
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


def _entry(build: partial[Inequality], line: Line) -> Entry:
    return Entry(build, line.label, f"line {line.number}")


def _require_width(line: Line, width: int) -> None:
    if len(line.cells) != width:
        raise InputError(f"this row has {len(line.cells)} cells, and most rows have {width}")


def _numbers(lines: list[Line], blank_corner: bool) -> list[list]:
    """The numbers of a matrix. Papers leave the constant's corner empty when it is zero."""
    numbers = []
    for line in lines:
        corner = blank_corner and line is lines[0] and not line.cells[0]
        with located(f"line {line.number}"):
            _require_width(line, len(lines[-1].cells))
            numbers.append([*map(read_number, ("0",) * corner + line.cells[corner:])])
    return numbers


def _matrix(lines: list[Line], options: Options) -> Inequality:
    return from_coefficients(_numbers(lines, options.layout in ("fc", "cg")), options)


def _row(line: Line, width: int, options: Options) -> Inequality:
    _require_width(line, width)
    return from_coefficients([*map(read_number, line.cells)], line.stated(options))


def _labelled_matrix(lines: list[Line], terms: tuple[str, ...], options: Options) -> Inequality:
    products = [(line.label, term) for line in lines for term in terms]
    numbers = [number for row in _numbers(lines, blank_corner=True) for number in row]
    return from_terms(numbers, products, options)


def _labelled_row(line: Line, terms: tuple[str, ...], options: Options) -> Inequality:
    _require_width(line, len(terms))
    numbers = [*map(read_number, line.cells)]
    return from_terms(numbers, [(term,) for term in terms], line.stated(options))
