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
from symnpa.formats.cells import read_observations
from symnpa.formats.entry import Entry, ignoring, located
from symnpa.formats.options import KEYS, Options
from symnpa.formats.tables.body import split_rows
from symnpa.formats.tables.columns import Line, split_columns
from symnpa.formats.tables.events import event_columns, observed_events, observed_terms
from symnpa.formats.tables.grid import Row
from symnpa.formats.tables.headers import (
    CONSTANT,
    are_terms,
    from_terms,
    is_term,
    parties_named,
    terms_in_prose,
)
from symnpa.numbers.algebraic import Number

_REMARK = re.compile(rf'[#%\s"]*({"|".join(KEYS)})\s*:[\s,;"]*(.*)', re.IGNORECASE)


def _remarks(rows: list[Row]) -> dict[str, str]:
    """Lines such as "# scenario: [2 2] [2 2]"."""
    matches = (_REMARK.match(row.text) for row in rows)
    return {match[1].lower(): match[2].rstrip(' \t,;"') for match in matches if match}


def without_remarks(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not _REMARK.match(row.text)]


def table_entries(rows: list[Row], options: Options) -> list[Entry]:
    """The inequalities of a table that has a row of data."""
    stated = _remarks(rows)
    described = options.described(stated)
    above, body = split_rows(without_remarks(rows), partial(_is_matrix, options=described))
    header, lines = split_columns(above, body)
    entries = _entries(above, header, lines, described, stated.get("name", ""))
    has_bounds = described.bound != options.bound or all(line.bound for line in lines)
    is_overruled = isinstance(options.bound, str) and has_bounds
    return ignoring(entries, "bound") if is_overruled else entries


def _is_matrix(rows: list[Row], options: Options) -> bool:
    shape = (len(rows), max(len(row.filled) for row in rows))
    try:
        options = completed(options, shape, "")
        return is_one(shape, options) and not is_one(shape[1:], options)
    except InputError:
        return False


def _entries(
    above: list[Row], header: tuple[str, ...], lines: list[Line], options: Options, name: str
) -> list[Entry]:
    widths = Counter(len(line.cells) for line in lines)
    width = len(header) if len(header) in widths else max(widths, key=lambda w: (widths[w], w))
    shape = (len(lines), width)
    found = f"{shape_text(shape)} numbers"
    direction = options.direction or next(filter(None, (line.direction for line in lines)), None)
    if options.is_behaviour and (columns := event_columns(header)):
        entry = Entry(_no_inequality, name, observed=partial(_events, lines, columns, options))
        return ignoring([entry], "layout", "order")
    terms = header if are_terms(header) else terms_in_prose(above, width)
    if options.layout is None and len(terms) == width:
        labels = [line.label for line in lines]
        across, down = parties_named(terms), parties_named(labels)
        if len(across) == len(down) == 1 and across != down:
            options.require(found, "direction")
            products = [(label, term) for label in labels for term in terms]
            build = partial(_labelled_matrix, lines, products, options)
            observed = partial(_observed, lines, width, options, products)
            return ignoring([Entry(build, name, observed=observed)], "order")
        if {"A", "B"} <= across:
            options = replace(options, direction=direction)
            options.require(found, "direction")
            entries = [
                _entry(partial(_labelled_row, line, terms, options), line, width, options, terms)
                for line in lines
            ]
            return ignoring(entries, "order")
        odd = [line.number for line in lines if not is_term(line.label)]
        if 0 < len(odd) < len(lines):
            found += f" (the labels would name the terms, but for that of line {odd[0]})"
    titles = [title for title in header if not is_term(title)]
    if titles and 2 * len(titles) <= len(header) and are_terms([*filter(is_term, header)]):
        found += f" (the header would name the terms, but for '{titles[0]}')"
    has_bounds = any(line.bound is not None for line in lines)
    first = replace(options, direction=direction, bound=0 if has_bounds else options.bound)
    first = completed(first, shape, found)
    options = replace(first, bound=options.bound)
    if is_one((width,), first):
        entries = [
            _entry(partial(_row, line, width, options), line, width, options) for line in lines
        ]
        entries = [replace(entries[0], name=name)] if name and len(lines) == 1 else entries
        return ignoring(entries, "one_based")
    if len(widths) > 1 or not is_one(shape, first) or has_bounds:
        _numbers(lines, width, corner="0")  # A damaged cell is the likelier cause.
        named = [line for line in lines if line.label]
        taken = f" ('{named[0].label}' is taken for a row's name)" if len(named) == 1 else ""
        raise InputError(f"{misfit(shape, first)}{taken}")
    observed = partial(_observed, lines, width, options)
    return ignoring([Entry(partial(_matrix, lines, options), name, observed=observed)], "one_based")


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
    is_constant = (
        all(map(CONSTANT.fullmatch, labels[0])) if labels else options.layout in ("fc", "cg")
    )
    corner = "1" if is_constant and len(lines) > 1 else ""
    _numbers(lines, width, corner)
    values = read_observations([(line.number, c or corner) for line in lines for c in line.cells])
    if labels:
        return observed_terms(values, labels, options)
    return observed_array(np.array(values, dtype=object).reshape(-1, width), options)


def _events(lines: list[Line], columns: list[int | None], options: Options) -> Observed:
    _numbers(lines, len(columns) - columns.count(None))
    return observed_events(lines, columns, options)


def _no_inequality() -> Inequality:
    raise InputError("the table lists counts, not coefficients")


def _numbers(lines: list[Line], width: int, corner: str = "") -> list[list[Number]]:
    """The numbers of a matrix. Papers leave the constant's `corner` empty."""
    numbers = []
    for line in lines:
        is_blank = line is lines[0] and line.cells[:1] == ("",)
        filled = replace(line, cells=(corner, *line.cells[1:])) if is_blank else line
        with located(f"line {line.number}"):
            numbers.append(filled.numbers(width))
    return numbers


def _matrix(lines: list[Line], options: Options) -> Inequality:
    corner = "0" if options.layout in ("fc", "cg") else ""
    return from_coefficients(_numbers(lines, len(lines[0].cells), corner), options)


def _row(line: Line, width: int, options: Options) -> Inequality:
    return from_coefficients(line.numbers(width), line.stated(options))


def _labelled_matrix(
    lines: list[Line], products: Sequence[tuple[str, ...]], options: Options
) -> Inequality:
    corner = "0" if all(map(CONSTANT.fullmatch, products[0])) else ""
    rows = _numbers(lines, len(products) // len(lines), corner)
    return from_terms([number for row in rows for number in row], products, options)


def _labelled_row(line: Line, terms: tuple[str, ...], options: Options) -> Inequality:
    return from_terms(line.numbers(len(terms)), [(term,) for term in terms], line.stated(options))
