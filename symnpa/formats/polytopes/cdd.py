"""The files of cdd and lrs, with rows "b c1 … cn" for b + c·p ≥ 0."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import partial

from symnpa.bell.inequality import Inequality
from symnpa.errors import InputError
from symnpa.formats.cells import read_number
from symnpa.formats.entry import Entry, notice
from symnpa.formats.options import Options
from symnpa.formats.polytopes.rows import Lines, find, numeric_row, row_entries, with_coordinates
from symnpa.numbers.algebraic import Number, simplest

# Comments, and what lrs prints for incidence, printcobasis, triangulation and printslack.
_REMARK = re.compile(r"\*|[FV]#\d|slack ineq")
_SIZE = re.compile(r"(\d{1,9}|\*+) (\d{1,9}) [A-Za-z]+")
_EQUATIONS = r"(?:linearity|equality|partial_enum)(?: \d{1,9})+"
_FLOAT = re.compile(r"-?\d\.\d{9}E[-+]\d\d")


def cdd_entries(lines: Lines, options: Options) -> list[Entry] | None:
    """The inequalities, or None if the file is not from cdd or lrs."""
    if find(lines, "begin") is None:
        return None
    before, body, after = _block(lines)
    size = _SIZE.fullmatch(body[0][1]) if body else None
    if not size or int(size[2]) < 2:
        raise InputError("in a cdd file, 'begin' is followed by 'rows columns numbertype'")
    width = int(size[2])
    rows = _rows(_last_run(body[1:], before, width), width, size[1])
    options = replace(with_coordinates(options, "cdd", width - 1), direction="minimize")
    around = before + after
    found = find(around, _EQUATIONS)
    equations = set() if found is None else {int(k) - 1 for k in around[found][1].split()[2:]}
    rows = [row for k, row in enumerate(rows) if k not in equations]
    return row_entries(rows, partial(_row, options=options))


def _block(lines: Lines) -> tuple[Lines, Lines, Lines]:
    """The lines before, within and after the matrix of inequalities; cdd may print others too."""
    start = find(lines, "h-representation") or 0
    if find(lines, "v-representation") is not None and find(lines, "h-representation") is None:
        raise InputError("the file lists vertices (V-representation), not inequalities")
    begin = start + (find(lines[start:], "begin") or 0)
    previous = find(lines[:begin][::-1], "end")
    before = lines[0 if previous is None else begin - previous : begin]
    rest = [line for line in lines[begin + 1 :] if not re.match(r"%|#(?![A-Z])", line[1])]
    end = find(rest, "end")
    if end is None:
        notice("the file has no 'end', so the list may be incomplete")
        return before, rest, []
    after = rest[end + 1 :]
    if find(after, "h-representation") is not None:
        notice("only the first H-representation is read")
    return before, rest[:end], after[: find(after, "begin|[hv]-representation")]


def _last_run(body: Lines, before: Lines, width: int) -> Lines:
    """The rows. When its integers overflow, lrs prints its heading and may start its list again."""
    heading = {line for _, line in before if not re.fullmatch(r"[-\d /]+", line)}
    runs: list[Lines] = [[]]
    for number, line in body:
        if line == "begin":
            runs.append([])
        elif line not in heading and not _REMARK.match(line):
            runs[-1].append((number, line))
    rows = runs.pop()
    for run in reversed(runs):
        again = {line for _, line in rows}
        rows = [row for row in run if row[1] not in again and row[1].count(" ") == width - 1] + rows
    return rows


def _rows(body: Lines, width: int, stated: str) -> Lines:
    """A row may run over several lines. lrs states no count, and prints one row a line."""
    cells = [(k, cell) for k, line in body for cell in line.split()]
    count = int(stated) if stated.isdigit() else len(cells) // width
    odd = [k for k, line in body if line.count(" ") != width - 1]
    where = f": see line {odd[0]}" if odd and 2 * len(odd) <= len(body) else ""
    if len(cells) != count * width or (where and not stated.isdigit()):
        raise InputError(
            f"expected {count} rows of {width} numbers, and found {len(cells)} numbers{where}"
        )
    rows = (cells[k * width : (k + 1) * width] for k in range(count))
    return [(row[0][0], " ".join(cell for _, cell in row)) for row in rows]


def _row(row: str, options: Options) -> Inequality:
    return numeric_row([*map(_number, row.split())], 0, options)


def _number(cell: str) -> Number:
    """In floats, cdd prints 4/3 as 1.333333333E+00."""
    number = read_number(cell)
    if isinstance(number, Fraction) and _FLOAT.fullmatch(cell):
        simple = number.limit_denominator(1000)
        if f"{float(simple):.9E}" == cell:
            return simplest(simple)
    return number
