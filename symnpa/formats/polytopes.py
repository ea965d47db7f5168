"""The output of polytope programs: PORTA, cdd, lrs and PANDA. Equations are skipped."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from symnpa.bell.inequality import Inequality
from symnpa.bell.pasted import plain_symbols
from symnpa.errors import InputError
from symnpa.formats.arrays.coefficients import from_coefficients, is_one, misfit
from symnpa.formats.cells import read_number
from symnpa.formats.entry import Entry
from symnpa.formats.options import Options
from symnpa.limits import require_terms

Lines = list[tuple[int, str]]

_COMPARISON = re.compile(r"<=|=<|>=|=>|==|=")
_TERM = re.compile(r"\s*([-+]?)\s*([0-9][0-9./]*)?\s*\*?\s*([A-Za-z_]\w*)\s*")
_PANDA_ROWS = r"(?:reduced )?inequalities *:"


def polytope_entries(text: str, options: Options) -> list[Entry] | None:
    """The inequalities, or None if the text is from none of these programs."""
    lines = [
        (k, " ".join(line.split())) for k, line in enumerate(plain_symbols(text).split("\n"), 1)
    ]
    lines = [(k, line) for k, line in lines if line]
    if _find(lines, "inequalities_section") is not None:
        return _porta(lines, options)
    if _find(lines, "begin") is not None:
        return _cdd(lines, options)
    if _find(lines, _PANDA_ROWS) is not None:
        return _panda(lines, options)
    if _find(lines, "conv_section|(?:reduced )?vertices(?: / rays)? *:") is not None:
        raise InputError("the file lists vertices, not inequalities")
    return None


def _find(lines: Lines, pattern: str) -> int | None:
    heading = re.compile(pattern, re.IGNORECASE)
    return next((k for k, (_, line) in enumerate(lines) if heading.fullmatch(line)), None)


def _section(lines: Lines, start: str, end: str) -> Lines:
    """The lines between two headings, without comments."""
    lines = lines[(_find(lines, start) or 0) + 1 :]
    return [(k, line) for k, line in lines[: _find(lines, end)] if line[0] not in "#%"]


def _require_coordinates(options: Options, program: str, width: int) -> Options:
    found = f"{program} inequalities in {width} coordinates"
    options.require(found, "scenario", "layout", "order")
    options = replace(options, bound=0)  # each row has its own
    if not is_one((width,), options):
        raise misfit((width,), options)
    return options


def _porta(lines: Lines, options: Options) -> list[Entry]:
    """Rows such as "( 13) -x1 -x3 +x5 <= 0"."""
    found = _find(lines, r"dim\s*=\s*[0-9]{1,9}")
    if found is None:
        raise InputError("a PORTA file needs a line DIM = n")
    width = int(lines[found][1].partition("=")[2])
    require_terms(width, "this dimension")
    options = _require_coordinates(options, "PORTA", width)
    names = {f"x{k + 1}": k for k in range(width)}
    return [
        Entry(
            partial(_named_row, re.sub(r"^\(\s*\d+\s*\)", "", row), names, options), "", f"line {k}"
        )
        for k, row in _section(lines, "inequalities_section", "end")
        if _COMPARISON.findall(row) not in (["="], ["=="])
    ]


def _cdd(lines: Lines, options: Options) -> list[Entry]:
    """Rows "b c1 … cn" for b + c·p ≥ 0. A row may run over several lines."""
    if _find(lines, "v-representation") is not None:
        raise InputError("the file lists vertices (V-representation), not inequalities")
    body = _section(lines, "begin", "end")
    size = re.fullmatch(r"(\d{1,9}|\*+)\s+(\d{1,9})\s+[A-Za-z]+", body[0][1]) if body else None
    if not size or int(size[2]) < 2:
        raise InputError("in a cdd file, 'begin' is followed by 'rows columns numbertype'")
    width = int(size[2])
    cells = [(k, cell) for k, line in body[1:] if line[0] != "*" for cell in line.split()]
    count = int(size[1]) if size[1].isdigit() else len(cells) // width
    if len(cells) != count * width:
        raise InputError(
            f"expected {count} rows of {width} numbers, and found {len(cells)} numbers"
        )
    options = replace(_require_coordinates(options, "cdd", width - 1), direction="minimize")
    found = _find(lines, r"(?:linearity|equality|partial_enum)(?:\s+\d{1,9})+")
    equations = set() if found is None else {int(k) - 1 for k in lines[found][1].split()[2:]}
    rows = (cells[k * width : (k + 1) * width] for k in range(count) if k not in equations)
    return [
        Entry(partial(_row, [cell for _, cell in row], 0, options), "", f"line {row[0][0]}")
        for row in rows
    ]


def _panda(lines: Lines, options: Options) -> list[Entry]:
    """Rows "c1 … cn c0" for c·p + c0 ≤ 0, or rows in the variables under "Names:"."""
    heading = r"[A-Za-z /]+:|end"
    rows = _section(lines, _PANDA_ROWS, heading)
    if not rows:
        return []
    if _find(lines, "names *:") is not None and _COMPARISON.search(rows[0][1]):
        words = " ".join(line for _, line in _section(lines, "names *:", heading)).split()
        names = {word: k for k, word in enumerate(words)}
        options = _require_coordinates(options, "PANDA", len(names))
        return [Entry(partial(_named_row, row, names, options), "", f"line {k}") for k, row in rows]
    widths = sorted(len(row.split()) for _, row in rows)
    width = widths[len(widths) // 2]
    options = replace(_require_coordinates(options, "PANDA", width - 1), direction="maximize")
    return [Entry(partial(_panda_row, row, width, options), "", f"line {k}") for k, row in rows]


def _panda_row(row: str, width: int, options: Options) -> Inequality:
    if len(cells := row.split()) != width:
        raise InputError(f"this row has {len(cells)} numbers, and the others have {width}")
    return _row(cells, -1, options)


def _row(cells: list[str], constant: int, options: Options) -> Inequality:
    """A row that is compared with zero, with its constant in the given column."""
    numbers = [*map(read_number, cells)]
    bound = -numbers.pop(constant)
    return from_coefficients(numbers, replace(options, bound=bound))


def _named_row(row: str, names: Mapping[str, int], options: Options) -> Inequality:
    comparisons = _COMPARISON.findall(row)
    if len(comparisons) != 1 or comparisons[0] in ("=", "=="):
        raise InputError("a row needs one <= or >=")
    left, right = (side.strip() for side in _COMPARISON.split(row))
    values, place = np.zeros(len(names), dtype=object), 0
    while place < len(left):
        term = _TERM.match(left, place)
        if not term or (place and not term[1]):
            raise InputError(f"cannot read '{left[place:][:20]}' as a term such as -2x1")
        if term[3] not in names:
            raise InputError(f"'{term[3]}' is not one of the {len(names)} variables")
        values[names[term[3]]] += read_number(term[1] + (term[2] or "1"))
        place = term.end()
    direction = "maximize" if "<" in comparisons[0] else "minimize"
    return from_coefficients(
        values, replace(options, direction=direction, bound=read_number(right))
    )
