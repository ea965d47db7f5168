"""What the files of polytope programs share: sections under headings, and two kinds of row."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from symnpa.bell.inequality import Inequality
from symnpa.errors import InputError
from symnpa.formats.arrays.coefficients import from_coefficients, is_one, misfit
from symnpa.formats.cells import read_number
from symnpa.formats.entry import Entry
from symnpa.formats.options import Options
from symnpa.numbers.algebraic import Number

Lines = list[tuple[int, str]]
"""The number and the text of each line that is not blank, with single spaces."""

COMPARISON = re.compile(r"<=|=<|>=|=>|==|=")
NAME = r"[A-Za-z_](?:\([^()\s]*\)|\[[^\[\]\s]*\]|[^\s+\-<>=()\[\]])*+"
_TERM = re.compile(rf"\s*([-+]?)\s*([0-9][0-9.]*(?:/ ?[0-9]+)?)?\s*\*?\s*({NAME})\s*")


def find(lines: Lines, pattern: str) -> int | None:
    """The place of the first line that is such a heading."""
    heading = re.compile(pattern, re.IGNORECASE)
    return next((k for k, (_, line) in enumerate(lines) if heading.fullmatch(line)), None)


def section(lines: Lines, start: str, end: str) -> Lines:
    """The lines between two headings; none, if the first is missing."""
    found = find(lines, start)
    lines = [] if found is None else lines[found + 1 :]
    return lines[: find(lines, end)]


def without_comments(lines: Lines) -> Lines:
    """PORTA's -s ends each row in a comment."""
    bare = ((k, line.partition("#")[0].strip()) for k, line in lines if line[0] != "%")
    return [(k, line) for k, line in bare if line]


def with_coordinates(options: Options, program: str, width: int) -> Options:
    """The options for rows in this many coordinates, each with its own bound."""
    options.require(f"{program} inequalities in {width} coordinates", "scenario", "layout", "order")
    options = replace(options, bound=0)
    if not is_one((width,), options):
        raise misfit((width,), options)
    return options


def row_entries(rows: Lines, read: Callable[[str], Inequality]) -> list[Entry]:
    return [Entry(partial(read, row), "", f"line {number}") for number, row in rows]


def numeric_row(numbers: list[Number], constant: int, options: Options) -> Inequality:
    """A row that is compared with zero, with its constant in the given column."""
    bound = -numbers.pop(constant)
    return from_coefficients(numbers, replace(options, bound=bound))


def row_terms(row: str) -> tuple[list[tuple[Number, str]], str, Number]:
    """The coefficients and names of a row such as "-x1 +2x3 <= 0", its direction and its bound."""
    comparisons = COMPARISON.findall(row)
    if len(comparisons) != 1 or comparisons[0] in ("=", "=="):
        raise InputError("a row needs one <= or >=")
    left, right = (side.strip() for side in COMPARISON.split(row))
    terms, place = [], 0
    while place < len(left):
        term = _TERM.match(left, place)
        if not term or (place and not term[1]):
            raise InputError(f"cannot read '{left[place:][:20]}' as a term such as -2x1")
        terms.append((read_number(term[1] + (term[2] or "1")), term[3]))
        place = term.end()
    return terms, "maximize" if "<" in comparisons[0] else "minimize", read_number(right)


def named_row(row: str, names: Mapping[str, int], options: Options) -> Inequality:
    """A row in variables, each of which stands for the coordinate at its place."""
    terms, direction, bound = row_terms(row)
    values = np.zeros(len(names), dtype=object)
    for coefficient, name in terms:
        if name not in names:
            raise InputError(f"'{name}' is not one of the {len(names)} variables")
        values[names[name]] += coefficient
    return from_coefficients(values, replace(options, direction=direction, bound=bound))
