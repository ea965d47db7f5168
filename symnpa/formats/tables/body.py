"""Telling a table's rows of data from its titles, header, comments and notes.

A damaged row is still data: it keeps its index, and fails when it is read. A row that could be
either is skipped with a warning.
"""

import math
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest

from symnpa.errors import InputError
from symnpa.formats.cells import is_number, is_numeric, read_number, spoilage
from symnpa.formats.entry import notice
from symnpa.formats.tables.grid import Row
from symnpa.formats.tables.headers import parties_named

_TOTAL = re.compile(r"(?:grand )?(?:total|sum)s?:?", re.IGNORECASE)
_CAPTION = re.compile(r"[A-Za-z ]+:(?!\d)|(?:\w+ )?bound\b", re.IGNORECASE)


def data_places(rows: list[Row]) -> list[int]:
    """Which rows plainly are data; if none is, those that would be but for their damage."""
    return [k for k, row in enumerate(rows) if row.is_data] or [
        k
        for k, row in enumerate(rows)
        if (count := sum(map(_is_value, row.filled))) and not (row.is_comment or row.has_event)
        if (count > 1 and 2 * count > len(row.filled)) or (k and _names_terms(rows[k - 1]))
    ]


def split_rows(
    rows: list[Row], is_matrix: Callable[[list[Row]], bool]
) -> tuple[list[Row], list[Row]]:
    """The rows above the data, of which the last may be a header, and the rows of data.

    `is_matrix` tells whether some rows hold a whole inequality, so that no other belongs to it.
    """
    places = data_places(rows)
    if not places:
        raise InputError("the table holds no numbers")
    first, last = places[0], places[-1]
    shape = _Shape.of([rows[k] for k in places])
    header = next((k for k in reversed(range(first)) if shape.has_header(rows[k])), -1)
    edges = [*range(header + 1, first), *range(last + 1, len(rows))]
    inner = [k for k in range(first, last + 1) if not rows[k].is_comment]
    damaged = [k for k in edges if shape.has_damaged(rows[k])]
    is_whole = header < 0 and bool(edges) and is_matrix([rows[k] for k in inner])
    body = inner if is_whole else sorted([*inner, *damaged])
    kept = set(body)
    for k, row in enumerate(rows):
        if k in kept or k <= header or (is_whole and row.filled[0][0].isalpha()):
            continue
        if shape.resembles(row, is_among=header >= 0 or k > body[0]):
            notice(f"{row.quoted} is skipped as a {'comment' if row.is_comment else 'note'}")
    # With nothing but notes below it, the header still is one.
    above = rows[: header + 1] if header >= 0 else rows[: body[0]]
    return above, _without_totals([rows[k] for k in body])


@dataclass(frozen=True)
class _Shape:
    """What most rows of data look like."""

    width: int
    columns: tuple[int, ...]
    """Those that hold numbers."""

    @classmethod
    def of(cls, rows: list[Row]) -> "_Shape":
        rows = rows[:: 1 + len(rows) // 200]
        counts = Counter(k for row in rows for k, cell in enumerate(row.cells) if _is_value(cell))
        width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
        return cls(width, tuple(sorted(k for k in counts if 2 * counts[k] >= len(rows))))

    def _cells(self, row: Row) -> list[str]:
        """What a row has where the others have numbers."""
        return [row.cells[k] for k in self.columns if k < len(row.cells) and row.cells[k]]

    def has_header(self, row: Row) -> bool:
        cells = self._cells(row)
        terms = sum(bool(parties_named([cell])) for cell in cells)
        words, size = sum(not _is_value(cell) for cell in cells), len(self.columns)
        # A shorter line may be part of a list of terms in the text above.
        fits = len(cells) == size and (row.delimiter != " " or len(row.cells) == self.width)
        return fits and 2 * terms > size and words > 1

    def has_damaged(self, row: Row) -> bool:
        """Whether a row at the edge of the data is one of them."""
        cells = self._cells(row)
        values, size = sum(map(_is_value, cells)), len(self.columns)
        if row.is_comment or not values or (row.delimiter == " " and len(row.cells) != self.width):
            return False
        if len(cells) < size and _CAPTION.match(row.filled[0]):
            return False
        if any(map(spoilage, cells)) and 2 * values >= size and 2 * len(cells) > size:
            return True
        if values >= size - 1 and any(map(is_number, cells)):
            return True
        return row.delimiter != " " and is_number(row.filled[0]) and row.filled[0] == cells[0]

    def resembles(self, row: Row, is_among: bool) -> bool:
        """Whether a row that is skipped may have been meant as data."""
        cells = self._cells(row)
        values, size = sum(map(_is_value, cells)), len(self.columns)
        if row.is_comment:
            return len(row.cells) == self.width and values >= max(1, size - 1)
        if row.delimiter == " ":  # An empty cell, or one of two words, moves the others.
            words = row.text.split()
            least = max(size - 1, 1 if is_among or _is_value(words[0]) else 2)
            is_close = len(words) <= self.width + 2 and sum(map(_is_value, words)) >= least
            return is_close or (is_among and len(words) == self.width == 1)
        if _CAPTION.match(row.filled[0]) and len(cells) < size:
            return False
        if not is_among:
            return len(cells) == size and 2 * values >= size > 0
        return values > 0 or 2 * len(cells) > max(size, 2 * (size > 1))


def _is_value(cell: str) -> bool:
    return is_numeric(cell) or spoilage(cell) is not None


def _names_terms(row: Row) -> bool:
    terms = sum(bool(parties_named([cell])) for cell in row.filled)
    return terms > 1 and 2 * terms >= len(row.filled)


def _without_totals(body: list[Row]) -> list[Row]:
    if len(body) < 2 or not _TOTAL.fullmatch(body[-1].filled[0]):
        return body
    doubt = ": give it another name if it is data"
    for *cells, total in zip_longest(*(row.cells for row in body), fillvalue=""):
        with suppress(InputError, OverflowError):
            if is_number(total):
                numbers = [float(read_number(cell)) for cell in cells if cell]
                if not math.isclose(sum(numbers), float(read_number(total)), abs_tol=1e-6):
                    doubt = f", but holds no sums{doubt}"
                    break
    notice(f"{body[-1].quoted} is skipped as a row of totals{doubt}")
    return body[:-1]
