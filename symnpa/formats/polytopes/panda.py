"""PANDA's files, with rows "c1 … cn c0" for c·p + c0 ≤ 0, or rows in named variables.

PANDA prints the names in each row, but never their list.
"""

import re
from dataclasses import replace
from functools import partial

from symnpa.bell.inequality import Inequality
from symnpa.errors import InputError
from symnpa.formats.arrays.coefficients import is_one
from symnpa.formats.bell_file import read_expression
from symnpa.formats.cells import read_number
from symnpa.formats.entry import Entry
from symnpa.formats.options import Options
from symnpa.formats.ordering import ordering
from symnpa.formats.polytopes.rows import (
    COMPARISON,
    NAME,
    Lines,
    find,
    named_row,
    numeric_row,
    row_entries,
    row_terms,
    section,
    with_coordinates,
    without_comments,
)
from symnpa.formats.tables.headers import parties_named

_ROWS = r"(?:reduced )?inequalities ?:?"
_NAMES = r"(?:names|index|indices) ?:?"
_OTHERS = rf"{_NAMES}|dim ?= ?\d+|(?:reduced )?(?:equations|maps|vertices|rays) ?:?"
_HEADING = rf"[A-Za-z /]+:|end|{_ROWS}|{_OTHERS}"
_PROGRESS = re.compile(r"(?:Done p|P)rocessing(?: #\d.*)?|PANDA -- .*")
_PRINTED = re.compile(rf"-?\d*{NAME}(?: [-+]\d*{NAME})* <= -?\d+")
_FACTOR = re.compile(r"([A-Ha-h])_?(\d{1,9})[*_.]?")
_ADVICE = "put the section 'Names:' of PANDA's input at the top of this file"


def panda_entries(lines: Lines, options: Options) -> list[Entry] | None:
    """The inequalities, or None if the file is not PANDA's."""
    if find(lines, _ROWS) is None:
        return None
    has_remarks = any(line[0] in "#%" for _, line in lines)
    lines = [line for line in without_comments(lines) if not _PROGRESS.fullmatch(line[1])]
    rows = section(lines, _ROWS, _HEADING)
    is_plain = find(lines, r"reduced inequalities ?:?|inequalities ?:") is not None
    is_plain = is_plain or find(lines, _OTHERS) is not None
    if not is_plain and (has_remarks or not _are_no_table(rows, options)):
        return None
    if not rows:
        return []
    if 2 * sum(bool(COMPARISON.search(row)) for _, row in rows) >= len(rows):
        return _named(lines, rows, options)
    width = _width(rows)
    options = replace(with_coordinates(options, "PANDA", width - 1), direction="maximize")
    return row_entries(rows, partial(_row, width=width, options=options))


def _width(rows: Lines) -> int:
    return sorted(len(row.split()) for _, row in rows)[len(rows) // 2]


def _are_no_table(rows: Lines, options: Options) -> bool:
    """Whether the rows under a bare "Inequalities", which may be any list's title, are PANDA's."""
    if not rows:
        return False
    if all(_PRINTED.fullmatch(row) for _, row in rows):
        return options.layout is not None or not any(re.search(r"[A-Z(]", row) for _, row in rows)
    if not (options.scenario and options.layout and options.order) or options.bound is not None:
        return False
    width = _width(rows)
    are_whole = all(re.fullmatch(r"[-\d ]+", row) for _, row in rows)
    return are_whole and is_one((width - 1,), options) and not is_one((width,), options)


def _row(row: str, width: int, options: Options) -> Inequality:
    if len(cells := row.split()) != width:
        raise InputError(f"this row has {len(cells)} numbers, and the others have {width}")
    return numeric_row([*map(read_number, cells)], -1, options)


def _named(lines: Lines, rows: Lines, options: Options) -> list[Entry]:
    """By the list of names if there is one, and else by what the names themselves say."""
    equations = section(lines, "equations ?:?", _HEADING)
    used = list(dict.fromkeys(n for _, row in rows + equations for n in re.findall(NAME, row)))
    listed = [name for _, line in section(lines, _NAMES, _HEADING) for name in line.split()]
    terms = [name for name in listed or used if _is_term(name)]
    are_terms = 2 * len(terms) > len(listed or used) and len({n[0].upper() for n in terms}) > 1
    are_terms = are_terms or any("|" in name or len(_FACTOR.findall(name)) > 1 for name in terms)
    if are_terms and not (listed and options.order):
        return _by_terms(rows, terms, options)
    listed = listed or _numbered(used, options)
    if len(set(listed)) < len(listed):
        raise InputError("a name is listed twice")
    names = {name: k for k, name in enumerate(listed)}
    options = with_coordinates(options, "PANDA", len(names))
    return row_entries(rows, partial(named_row, names=names, options=options))


def _numbered(used: list[str], options: Options) -> list[str]:
    """All of x1 … xn, or of x0 … xn−1, if the names in use leave no doubt which."""
    matches = [match for name in used if (match := re.fullmatch(r"(\D+)(0|[1-9]\d{0,8})", name))]
    if len(matches) < len(used) or len({match[1] for match in matches}) != 1:
        raise InputError(
            f"the names {', '.join(used[:4])}, … do not say which coordinates they are: {_ADVICE}"
        )
    options.require("PANDA inequalities", "scenario", "layout", "order")
    assert options.scenario and options.layout and options.order
    width = len(ordering(options.scenario, options.layout, options.order).places)
    stem, numbers = matches[0][1], {int(match[2]) for match in matches}
    firsts = [
        k
        for k in (0, 1)[bool(options.one_based) :]
        if k <= min(numbers) <= max(numbers) < width + k
    ]
    if len(firsts) != 1:
        raise InputError(
            f"the names {stem}{min(numbers)} to {stem}{max(numbers)} do not "
            f"{'say where they start among' if firsts else 'fit'} the {width} coordinates of "
            f"--scenario, --layout and --order: {_ADVICE}"
        )
    return [f"{stem}{k + firsts[0]}" for k in range(width)]


def _is_term(name: str) -> bool:
    if "|" in name:
        return bool(parties_named([name]))
    parties = [party.upper() for party, _ in _FACTOR.findall(name)]
    is_padded = re.search(r"(?<!\d)0\d", name)
    return not _FACTOR.sub("", name) and len(set(parties)) == len(parties) and not is_padded


def _by_terms(rows: Lines, names: list[str], options: Options) -> list[Entry]:
    """Names such as a0b1, in which the layout says whether a0 is A(0|0) or the observable A0."""
    factors = [f for name in names if "|" not in name for f in _FACTOR.findall(name)]
    if factors:
        options.require(f"PANDA inequalities in {', '.join(names[:3])}, …", "scenario", "layout")
        assert options.scenario
        outcomes = options.scenario.outcomes
        if options.layout == "fp" or max(map(max, outcomes)) > 2:
            raise InputError(
                f"a name such as {names[0]} says its term only with two outcomes a setting, "
                f"and in the layout cg, fc or xor: give --order, and {_ADVICE}"
            )
        # Settings from 1 up to their number cannot be counted from 0.
        last = {(letter, str(len(own))) for letter, own in zip("ABCDEFGH", outcomes, strict=False)}
        pairs = {(party.upper(), x) for party, x in factors}
        if options.one_based or (pairs & last and all(x != "0" for _, x in pairs)):
            options = replace(options, one_based="settings")
    return row_entries(rows, partial(_term_row, options=options))


def _term_row(row: str, options: Options) -> Inequality:
    terms, direction, bound = row_terms(row)
    factor = " {0}(0|{1})" if options.layout == "cg" else " {0}{1}"
    parts = []
    for coefficient, name in terms:
        if not _is_term(name):
            raise InputError(f"'{name}' is no term such as a0b1: {_ADVICE}")
        if "|" not in name:
            name = "".join(factor.format(party.upper(), x) for party, x in _FACTOR.findall(name))
        parts.append(f"({coefficient}) {name}")
    inequality = read_expression(" + ".join(parts) or "0", options)
    return replace(inequality, minimize=direction == "minimize", claimed_bound=bound)
