"""Text and spreadsheets as rows of cells."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import takewhile

from symnpa.errors import InputError
from symnpa.formats.cells import is_number, is_numeric
from symnpa.formats.tables.workbook import sheet_cells
from symnpa.processes.worker import call

# On a tie the first wins; a space stands for any run of blanks and table rules.
_DELIMITERS = (";", "\t", ",", " ")
_SAMPLED_LINES = 200
_RULE = re.compile(r'[\s\-=+|:_,;"`]*|sep=.|\s*\\[a-z]+(?:\{[^{}]*\})*\s*')
_QUOTED = re.compile(r'(?<![^\n,;\t])"[^"\n]*\n[^"]{0,5000}(?<![\n,;\t])"(?=[\n,;\t]|\Z).*')
_PROJECTOR = re.compile(r"[A-Z] ?\(\d+ ?\| ?\d+\)")
_THOUSANDS = re.compile(r"\D?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Row:
    """A line of a table that is not blank."""

    number: int
    cells: tuple[str, ...]
    text: str

    @property
    def is_comment(self) -> bool:
        return self.text.lstrip(' \t"').startswith(("#", "%", "//"))

    @property
    def is_data(self) -> bool:
        """Whether most cells are numbers, as opposed to a title, a header or an expression."""
        filled = [cell for cell in self.cells if cell]
        if self.is_comment:
            return False
        if re.search(r"[A-Za-z}] ?\([^()]*\|", self.text):
            # A row of a matrix may be labelled by a projector.
            is_labelled = len(filled) > 2 and _PROJECTOR.fullmatch(filled[0])
            return bool(is_labelled) and "|" not in "".join(filled[1:])
        return 2 * sum(map(is_numeric, filled)) > len(filled)


def text_rows(text: str) -> list[Row]:
    """The rows of a text, split at the delimiter that makes the most cells numbers."""
    numbered = enumerate(_QUOTED.sub(_on_one_line, text).split("\n"), 1)
    lines = [(number, line) for number, line in numbered if not _RULE.fullmatch(line)]
    sample = [line for _, line in lines[:: 1 + len(lines) // _SAMPLED_LINES]]
    delimiter = max(_DELIMITERS, key=lambda delimiter: _score(sample, delimiter))
    rows = [Row(number, split_line(line, delimiter), line) for number, line in lines]
    return _with_decimal_points([row for row in rows if any(row.cells)], delimiter)


def sheet_rows(data: bytes, only: str | None) -> dict[str, list[Row]]:
    """The rows of each visible sheet of an Excel workbook, or of the one that is named."""
    return {
        title: _with_decimal_points([Row(k, cells, "\t".join(cells)) for k, cells in rows], "\t")
        for title, rows in call(sheet_cells, data, only).items()
    }


def split_line(line: str, delimiter: str) -> tuple[str, ...]:
    """The cells of one line."""
    if delimiter != " ":
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
        bare = (cell.strip("[] ") for cell in cells)  # as in a printed list of lists
        return tuple(b if is_number(b) else c.strip() for b, c in zip(bare, cells, strict=True))
    line = re.sub(r"(?<=\S)\s+#.*|\\\\.*|;\s*$", "", line)
    cells = re.sub(r"[|&\[\]$]", " ", line).split()
    words = [*takewhile(lambda cell: not is_numeric(cell), cells)]
    if 1 < len(words) < len(cells) - 1 and not re.search("[<>]", line):
        cells[: len(words)] = [" ".join(words)]  # a name of several words
    blank_corner = line.lstrip().startswith(("|", "&"))
    return ("",) * blank_corner + tuple(cells)


def _on_one_line(match: re.Match[str]) -> str:
    """A row whose quoted cell has line breaks, with blank lines after it to keep the count."""
    return match[0].replace("\n", " ") + "\n" * match[0].count("\n")


def _score(lines: Iterable[str], delimiter: str) -> int:
    score = 0
    for line in lines:
        row = Row(0, split_line(line, delimiter), line)
        if row.is_data:
            cells = "\0".join(row.cells).strip("\0").split("\0")
            score += 2 * sum(map(is_number, cells)) - len(cells)
    return score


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
