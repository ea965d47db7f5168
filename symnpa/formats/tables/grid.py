"""Text and spreadsheets as rows of cells."""

import csv
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

from symnpa.errors import InputError
from symnpa.formats.cells import ERROR_VALUE, is_number, is_numeric, spoilage
from symnpa.formats.entry import notice
from symnpa.formats.tables.workbook import sheet_cells
from symnpa.processes.worker import call

# On a tie the first wins; a space stands for any run of blanks and table rules.
_DELIMITERS = (";", "\t", ",", " ")
SHEET = ""
"""The delimiter of a row that comes from a workbook."""
_SAMPLED_LINES = 200
_COMMENT = re.compile(rf'[ \t"]*+(?!{ERROR_VALUE})(?:#|%|//)')
_RULE = re.compile(r'[\s\-=+|:_,;"`]*|sep=.|\s*\\[a-z]+(?:\{[^{}]*\})*\s*')
# What stands in for a missing entry, or for each cell of a row, is too short to be a rule.
_MISSING = re.compile(r'[\s,;"]*+(?:--|[-+=:_`](?:[ "]*+[,;\t][\s,;"]*+[-+=:_`])*+)[\s,;"]*+')
_DASHES = re.compile(r"[\s|]*+-(?:[\s|]++-)*+[\s|]*+")
_QUOTED = re.compile(r'(?<![^\n,;\t])"[^"\n]*\n[^"]{0,5000}(?<![\n,;\t])"(?=[\n,;\t]|\Z).*')
_PROJECTOR = re.compile(r"[A-Z] ?\(\d+ ?\| ?\d+\)")
_THOUSANDS = re.compile(r"\D?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Row:
    """A line of a table that is not blank."""

    number: int
    cells: tuple[str, ...]
    text: str
    delimiter: str

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def quoted(self) -> str:
        """The row as a message names it."""
        text = " ".join(self.text.split())
        return f"line {self.number} ('{text[:40]}{'…' * (len(text) > 40)}')"

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(self.text))

    @property
    def has_event(self) -> bool:
        """Whether it holds a term such as P(0,0|0,1), whose indices are no cells."""
        return bool(re.search(r"[A-Za-z}] ?\([^()]*\|", self.text))

    @cached_property
    def is_data(self) -> bool:
        """Whether most cells are numbers, as opposed to a title, a header or an expression."""
        filled = self.filled
        if self.is_comment or (len(filled) == 1 and spoilage(filled[0])):
            return False
        if self.has_event:
            # A row of a matrix may be labelled by a projector.
            is_labelled = len(filled) > 2 and _PROJECTOR.fullmatch(filled[0])
            return bool(is_labelled) and "|" not in "".join(filled[1:])
        return 2 * sum(map(is_numeric, filled)) > len(filled)


def text_rows(text: str) -> list[Row]:
    """The rows of a text, split at the delimiter that makes the most cells numbers."""
    numbered = enumerate(_QUOTED.sub(_on_one_line, text).split("\n"), 1)
    lines = [(k, line) for k, line in numbered if not _is_rule(line) or _DASHES.fullmatch(line)]
    sample = [line for _, line in lines[:: 1 + len(lines) // _SAMPLED_LINES]]
    delimiter = max(_DELIMITERS, key=lambda delimiter: _score(sample, delimiter))
    rows = [Row(number, split_line(line, delimiter), line, delimiter) for number, line in lines]
    return _with_decimal_points(_without_rules(rows), delimiter)


def _is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line)) and not _MISSING.fullmatch(line)


def _without_rules(rows: list[Row]) -> list[Row]:
    """A line "- - -" is a rule, but with a dash for each cell it may also be a row of data."""
    widths = {len(row.filled) for row in rows[:: 1 + len(rows) // _SAMPLED_LINES] if row.is_data}
    kept: list[Row] = []
    for row in rows:
        if not _is_rule(row.text):
            kept += [row] * any(row.cells)
        elif row.text.count("-") in widths and ("|" not in row.text or (kept and kept[-1].is_data)):
            notice(f"{row.quoted} is skipped as a rule")
    return kept


def sheet_rows(data: bytes, only: str | None) -> dict[str, list[Row]]:
    """The rows of each visible sheet of an Excel workbook, or of the one that is named."""
    sheets, hidden = call(sheet_cells, data, only)
    for title in hidden:
        notice(f"the hidden sheet {title} is skipped: --variable reads it")
    return {
        title: _with_decimal_points(
            [Row(k, (*cells,), "\t".join(cells), SHEET) for k, cells in rows.items() if any(cells)],
            SHEET,
        )
        for title, rows in sheets.items()
    }


def split_line(line: str, delimiter: str) -> tuple[str, ...]:
    """The cells of one line."""
    if delimiter != " ":
        cells = line.split(delimiter)
        if line.count('"') % 2 == 0 or line.count(delimiter) == 0:  # or it would swallow cells
            with suppress(csv.Error):
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        bare = (cell.strip("[] ") for cell in cells)  # as in a printed list of lists
        return tuple(b if is_number(b) else c.strip() for b, c in zip(bare, cells, strict=True))
    line = re.sub(rf"(?<=\S)\s+(?!{ERROR_VALUE})#.*|\\\\.*|;\s*$", "", line)
    cells = re.sub(r"[|&\[\]$]", " ", line).split()
    words = [*takewhile(lambda cell: not is_numeric(cell) and not spoilage(cell), cells)]
    if 1 < len(words) < len(cells) - 1 and not re.search("[<>]", line):
        cells[: len(words)] = [" ".join(words)]  # a name of several words
    blank_corner = line.lstrip().startswith(("|", "&"))
    return ("",) * blank_corner + tuple(cells)


def _on_one_line(match: re.Match[str]) -> str:
    """A row whose quoted cell has line breaks, with blank lines after it to keep the count."""
    return match[0].replace("\n", " ") + "\n" * match[0].count("\n")


def _score(lines: Iterable[str], delimiter: str) -> tuple[int, int]:
    """The numbers in rows of data, less their other cells; then the numbers anywhere."""
    score = numbers = 0
    for line in lines:
        row = Row(0, split_line(line, delimiter), line, delimiter)
        count = sum(map(is_number, row.cells))
        numbers += count * (delimiter != " ")
        if row.is_data:
            score += 2 * count - len("\0".join(row.cells).strip("\0").split("\0"))
    return score, numbers


def _with_decimal_points(rows: list[Row], delimiter: str) -> list[Row]:
    """The rows with decimal commas made points, unless a comma may separate thousands."""
    numbers = [(row, c) for row in rows if row.is_data for c in row.cells if is_number(c)]
    commas = [(row, cell) for row, cell in numbers if "," in cell]
    if not commas:
        return rows
    row, cell = commas[0]
    if point := next((cell for _, cell in numbers if "." in cell), None):
        raise InputError(f"line {row.number}: '{cell}' has a comma and '{point}' a point: use one")
    if delimiter != ";" and all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise InputError(
            f"line {row.number}: '{cell}' may be {cell.replace(',', '.')} or "
            f"{cell.replace(',', '')}: write it with a point, or with no separator"
        )
    return [
        replace(row, cells=tuple(c.replace(",", ".") if is_number(c) else c for c in row.cells))
        for row in rows
    ]
