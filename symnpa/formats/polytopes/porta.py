"""PORTA's .ieq files, with rows such as "( 13) -x1 -x3 +x5 <= 0"."""

import re
from functools import partial

from symnpa.errors import InputError
from symnpa.formats.entry import Entry
from symnpa.formats.options import Options
from symnpa.formats.polytopes.rows import (
    COMPARISON,
    Lines,
    find,
    named_row,
    row_entries,
    section,
    with_coordinates,
    without_comments,
)
from symnpa.limits import require_terms

_ROWS = "inequalit(?:ies|y)_section"
_END = "end|valid|(?:lower|upper)_bounds|elimination_order"


def porta_entries(lines: Lines, options: Options) -> list[Entry] | None:
    """The inequalities, or None if the file is not PORTA's."""
    lines = without_comments(lines)
    if find(lines, _ROWS) is None:
        return None
    found = find(lines, r"dim ?= ?[0-9]{1,9}")
    if found is None:
        raise InputError("a PORTA file needs a line DIM = n")
    width = int(lines[found][1].partition("=")[2])
    require_terms(width, "this dimension")
    options = with_coordinates(options, "PORTA", width)
    names = {f"x{k + 1}": k for k in range(width)}
    rows = [
        (k, re.sub(r"^\( ?\d+ ?\)", "", row))
        for k, row in section(lines, _ROWS, _END)
        if COMPARISON.findall(row) not in (["="], ["=="])
    ]
    return row_entries(rows, partial(named_row, names=names, options=options))
