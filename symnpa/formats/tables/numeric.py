"""Tables of numbers: one inequality as a matrix, or one a row, with any title and labels."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from symnpa.bell.inequality import Inequality
from symnpa.bell.observed import Observed
from symnpa.errors import InputError
from symnpa.formats.arrays.coefficients import (
    completed,
    from_coefficients,
    is_one,
    misfit,
    observed_array,
    shape_text,
)
from symnpa.formats.cells import read_number, read_observations
from symnpa.formats.entry import Entry, located
from symnpa.formats.options import KEYS, Options
from symnpa.formats.tables.columns import Line, split_columns
from symnpa.formats.tables.events import event_columns, observed_events, observed_terms
from symnpa.formats.tables.grid import Row
from symnpa.formats.tables.headers import (
    CONSTANT,
    from_terms,
    is_term,
    parties_named,
    terms_in_prose,
)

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
    if options.is_behaviour and (columns := event_columns(header)):
        return [Entry(_no_inequality, name, observed=partial(_events, lines, columns, options))]
    terms = header if parties_named(header) else terms_in_prose(above, width)
    if options.layout is None and len(terms) == width:
        labels = [line.label for line in lines]
        across, down = parties_named(terms), parties_named(labels)
        if len(across) == len(down) == 1 and across != down:
            options.require(found, "direction")
            products = [(label, term) for label in labels for term in terms]
            build = partial(_labelled_matrix, lines, products, options)
            return [
                Entry(build, name, observed=partial(_observed, lines, width, options, products))
            ]
        if {"A", "B"} <= across:
            lines[0].stated(options).require(found, "direction")
            return [
                _entry(partial(_labelled_row, line, terms, options), line, width, options, terms)
                for line in lines
            ]
    odd = [title for title in header if not is_term(title)]
    if odd and 2 * len(odd) < len(header):
        found += f" (the header would name the terms, but for '{odd[0]}')"
    first = replace(lines[0], bound=lines[0].bound and "0").stated(options)
    first = completed(first, shape, found)
    options = replace(first, bound=options.bound, direction=options.direction or first.direction)
    if is_one((width,), first):
        entries = [
            _entry(partial(_row, line, width, options), line, width, options) for line in lines
        ]
        return [replace(entries[0], name=name)] if name and len(lines) == 1 else entries
    _require_widths(lines, width)
    if not is_one(shape, first) or lines[0].bound is not None:
        raise misfit(shape, first)
    observed = partial(_observed, lines, width, options)
    return [Entry(partial(_matrix, lines, options), name, observed=observed)]


def _entry(
    build: Callable[[], Inequality],
    line: Line,
    width: int,
    options: Options,
    terms: tuple[str, ...] = (),
) -> Entry:
    observed = partial(_observed, [line], width, options, [(term,) for term in terms])
    return Entry(build, line.label, f"line {line.number}", observed=observed)


def _observed(
    lines: list[Line], width: int, options: Options, labels: Sequence[tuple[str, ...]] = ()
) -> Observed:
    """Lines of probabilities or counts. The corner that stands for ⟨1⟩ may be empty."""
    _require_widths(lines, width)
    cells = [(line.number, cell) for line in lines for cell in line.cells]
    is_constant = (
        all(map(CONSTANT.fullmatch, labels[0])) if labels else options.layout in ("fc", "cg")
    )
    if is_constant and len(lines) > 1 and not cells[0][1]:
        cells[0] = cells[0][0], "1"
    values = read_observations(cells)
    if labels:
        return observed_terms(values, labels, options)
    return observed_array(np.array(values, dtype=object).reshape(-1, width), options)


def _events(lines: list[Line], columns: list[int], options: Options) -> Observed:
    _require_widths(lines, len(columns))
    return observed_events(lines, columns, options)


def _no_inequality() -> Inequality:
    raise InputError("the table lists counts, not coefficients")


def _require_widths(lines: list[Line], width: int) -> None:
    for line in lines:
        with located(f"line {line.number}"):
            _require_width(line, width)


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


def _labelled_matrix(
    lines: list[Line], products: Sequence[tuple[str, ...]], options: Options
) -> Inequality:
    numbers = [number for row in _numbers(lines, blank_corner=True) for number in row]
    return from_terms(numbers, products, options)


def _labelled_row(line: Line, terms: tuple[str, ...], options: Options) -> Inequality:
    _require_width(line, len(terms))
    numbers = [*map(read_number, line.cells)]
    return from_terms(numbers, [(term,) for term in terms], line.stated(options))
