"""Lists of expressions: one a line, a column of a table, and two published notations."""

import difflib
import re
from dataclasses import replace
from functools import partial

from symnpa.bell.catalogue import entries as catalogue
from symnpa.bell.inequality import Inequality, lifted
from symnpa.bell.pasted import plain_symbols
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.formats.bell_file import read_expression
from symnpa.formats.entry import Entry
from symnpa.formats.options import Options
from symnpa.formats.tables.grid import Row, split_line
from symnpa.limits import require_terms

_ALIKE = 0.75
_OPERATOR = r"(?:[A-Z]_?\{?[0-9]+\}?|\|[0-9, ]+\))"
_SUM = re.compile(rf"{_OPERATOR}(?:\s*(?:\\rangle|[>)]))*\s*(?:[-+]|[<>]=|\\[lg]e)")
_PROSE = re.compile(r"(?<![\\A-Za-z])(?!(?:sqrt|cos|sin|tan|exp)\b)[A-Za-z]{3}")
_NUMBERED = re.compile(r"(#\s*\d+)\s*:([^?<>]+)(\?|>=|<=)(.*[a-z][0-9].*)")
_SETTINGS = re.compile(r"([mn])\s*=\s*([0-9]{1,9})")


def read_named(text: str, options: Options) -> Inequality:
    """A catalogue entry or an expression."""
    if catalogue.looks_like_name(text):
        return lifted(catalogue.lookup(text), options.scenario)
    return read_expression(text, options)


def is_sum(row: Row) -> bool:
    """Whether a line plainly holds an expression."""
    return not row.is_comment and bool(_SUM.search(plain_symbols(row.text)))


def line_entries(rows: list[Row], options: Options) -> list[Entry]:
    """One expression or catalogue name a line, perhaps after "name:". A title is skipped."""
    listed: list[tuple[int, str, str]] = []
    constraints, stated = [], {}
    for row in rows:
        text = row.text.partition("#")[0].strip()
        key, _, rest = (part.strip() for part in text.partition(":"))
        if row.is_comment or text.upper() == "END":
            continue
        if rest and key.lower() == "constraint":
            constraints.append(rest)
        elif rest and key.lower() in ("scenario", "version", "direction"):
            stated[key.lower()] = rest
        else:
            labelled = rest and (re.search(_OPERATOR, rest) or not _is_family(key))
            name, text = (key, rest) if labelled else ("", text)
            if listed or is_sum(row) or _is_family(text) or not _PROSE.search(text):
                listed.append((row.number, name, text))
    return [
        Entry(partial(_stated, text, tuple(constraints), options, stated), name, f"line {number}")
        for number, name, text in listed
    ]


def _is_family(text: str) -> bool:
    """Whether a text is in the catalogue, or would be but for its parameters or a slip."""
    head = re.sub(r"(?<=[a-z]{2})[-_ ]?\d+$", "", text.partition(":")[0].lower()[:100])
    families = [entry.family for entry in catalogue.entries()]
    return bool(difflib.get_close_matches(head, families, 1, _ALIKE))


def column_entries(rows: list[Row], options: Options) -> list[Entry] | None:
    """A table with a column "expression", and perhaps "name" and "scenario"; None if not one."""
    for start, row in enumerate(rows):
        for delimiter in ";\t,":
            header = [cell.lower() for cell in split_line(row.text, delimiter)]
            if "expression" in header and (len(header) > 1 or delimiter == ","):
                below = [row for row in rows[start + 1 :] if not row.is_comment]
                return [_record(header, row, delimiter, options) for row in below]
    return None


def _record(header: list[str], row: Row, delimiter: str, options: Options) -> Entry:
    cells = split_line(row.text, delimiter)
    record = dict(zip(header, cells, strict=False))
    build = partial(_from_record, record, any(cells[len(header) :]), options)
    return Entry(build, record.get("name", ""), f"line {row.number}")


def _from_record(record: dict[str, str], overflows: bool, options: Options) -> Inequality:
    if overflows:
        raise InputError("this row has more cells than the header: put the expression in quotes")
    stated = {key: record[key] for key in ("scenario", "direction", "bound") if record.get(key)}
    return _stated(record.get("expression", ""), (), replace(options, bound=None), stated)


def _stated(text: str, constraints: tuple[str, ...], options: Options, stated: dict) -> Inequality:
    """An expression with the scenario, direction and bound that stand beside it."""
    own = Options().stating(stated)
    options = replace(options, scenario=own.scenario or options.scenario)
    if constraints and not catalogue.looks_like_name(text):
        inequality = read_expression(text, options, constraints)
    else:
        inequality = read_named(text, options).subject_to(*constraints)
    if own.direction and own.minimize != inequality.minimize:
        inequality = replace(inequality, minimize=own.minimize, claimed_bound=None)
    if own.bound is None or isinstance(own.bound, str):
        return inequality
    return replace(inequality, claimed_bound=own.bound)


def pitowsky_svozil_entries(text: str, options: Options) -> list[Entry] | None:
    """Lines "#1: 2 ≥ a1 + b1 - a1b1", in which a1 is A(0|0); None if there are none.

    The published list has "?" for "≥", and repeats each label with numbers only.
    """
    lines = enumerate(plain_symbols(text).split("\n"), 1)
    matches = [(k, match) for k, line in lines if (match := _NUMBERED.fullmatch(line.strip()))]
    if not matches:
        return None
    options.require("inequalities in the probabilities a1, b1, …", "scenario")
    options = replace(options, one_based=False)
    return [
        Entry(partial(_pitowsky_svozil, match, options), match[1], f"line {number}")
        for number, match in matches
    ]


def _pitowsky_svozil(line: re.Match[str], options: Options) -> Inequality:
    _, bound, comparison, terms = line.groups()
    turned = ">=" if comparison == "<=" else "<="
    return read_expression(f"{_projectors(terms, 'abcd')} {turned} {bound}", options)


def polynomial_entries(text: str, options: Options) -> list[Entry] | None:
    """Lines "m=4" and "n=5", a polynomial in projectors X1, Y1, …, and their rules; or None."""
    lines = [(k, line.strip()) for k, line in enumerate(plain_symbols(text).split("\n"), 1)]
    counts = {match[1]: int(match[2]) for _, line in lines if (match := _SETTINGS.fullmatch(line))}
    formulas = [(k, "".join(line.split())) for k, line in lines if re.search(r"[XY]\d", line)]
    if len(counts) < 2 or not formulas:
        return None
    objectives = [(k, line) for k, line in formulas if "=" not in line]
    rule = re.compile(r"([XY]\d+)(?:\*\1|\^2)-\1=0|(X\d+)\*(Y\d+)-\3\*\2=0")
    for number, line in formulas:
        if "=" in line and not rule.fullmatch(line):
            raise InputError(
                f"line {number}: {line} is neither a projector's rule nor a commutation: "
                "write other relations in a .ncp file"
            )
    if len(objectives) != 1:
        raise InputError(f"expected one polynomial in X1, Y1, …, and found {len(objectives)}")
    options.require("a polynomial in projectors", "direction")
    require_terms(sum(counts.values()), "this many settings")
    scenario = Scenario([[2] * counts["m"], [2] * counts["n"]])
    number, polynomial = objectives[0]
    return [Entry(partial(_polynomial, polynomial, scenario, options), "", f"line {number}")]


def _polynomial(text: str, scenario: Scenario, options: Options) -> Inequality:
    inequality = read_expression(_projectors(text, "XY"), Options(scenario))
    return lifted(replace(inequality, minimize=options.minimize), options.scenario)


def _projectors(text: str, letters: str) -> str:
    """The text with the k-th letter and a setting from 1 as that party's projector on outcome 0."""

    def projector(match: re.Match[str]) -> str:
        if not int(match[2]):
            raise InputError(f"in this notation settings count from 1, so there is no {match[0]}")
        return f" {'ABCD'[letters.index(match[1])]}(0|{int(match[2]) - 1})"

    return re.sub(f"([{letters}])([0-9]{{1,9}})", projector, text)
