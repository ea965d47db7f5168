"""Lists of expressions: one a line, a column of a table, and two published notations."""

import difflib
import re
from dataclasses import replace
from functools import partial

from symnpa.algebra import Problem
from symnpa.bell.catalogue import entries as catalogue
from symnpa.bell.inequality import Inequality, lifted
from symnpa.bell.pasted import plain_symbols
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.formats.bell_file import flagged, read_expression
from symnpa.formats.cells import is_number, require_unspoiled, spoilage
from symnpa.formats.entry import Entry, notice
from symnpa.formats.options import Options
from symnpa.formats.tables.columns import SERIAL, cell_name
from symnpa.formats.tables.grid import SHEET, Row, split_line
from symnpa.limits import require_terms

_ALIKE = 0.75
_OPERATOR = (
    r"(?:(?:[A-Z]|(?<![A-Za-z])(?<![0-9.](?=e))[a-h])_?\{?[0-9]+\}?|\|[0-9, ]+\)"
    r"|(?<![A-Za-z])(?:[A-D]{1,4}|[a-d]{1,4})['′’]+[A-Da-d]{0,3}(?![A-Za-z]))"
)
_COLUMNS = ("name", "expression", "scenario", "direction", "bound")
_SUM = re.compile(rf"{_OPERATOR}(?:\s*(?:\\rangle|[>)]))*\s*(?:[-+]|[<>]=|\\[lg]e)")
_PROSE = re.compile(
    r"(?<![\\A-Za-z])(?!(?:sqrt|cos|sin|tan|exp|[A-D]+|ab[cd]|[ab]cd|abcd)\b)[A-Za-z]{3}"
)
_STATED = re.compile(r"m(?:ax|in)(?:imi[sz]e)?|\[[\[\]\d ,]+", re.IGNORECASE)
_NUMBERED = re.compile(r"(#\s*\d+)\s*:([^?<>]+)(\?|>=|<=)(.*[a-z][0-9].*)")
_SETTINGS = re.compile(r"([mn])\s*=\s*([0-9]{1,9})")


def read_named(text: str, options: Options) -> Problem:
    """A catalogue entry or an expression."""
    if not catalogue.looks_like_name(text):
        return read_expression(text, options)
    problem = catalogue.named_problem(text)
    if isinstance(problem, Inequality):
        return lifted(problem, options.scenario)
    if options.scenario is not None or options.bound is not None:
        raise InputError(
            f"{problem.name} is a spin model, and only a Bell inequality has a scenario or a bound"
        )
    return problem


def is_sum(row: Row) -> bool:
    """Whether a line plainly holds an expression."""
    parts = row.cells if row.delimiter in ("\t", SHEET) else [row.text]
    return not row.is_comment and any(_SUM.search(plain_symbols(part)) for part in parts)


def holds_expressions(rows: list[Row]) -> bool:
    """Whether a sheet lists expressions, as opposed to notes."""
    return any(is_sum(row) or "expression" in map(str.lower, row.cells) for row in rows)


def line_entries(rows: list[Row], options: Options) -> list[Entry]:
    """One expression or catalogue name a line, perhaps after "name:". A title is skipped."""
    listed: list[tuple[int, str, str]] = []
    constraints: list[str] = []
    stated: dict[str, str] = {}
    for row in rows:
        text = (
            row.text.strip() if spoilage(row.text.strip()) else row.text.partition("#")[0].strip()
        )
        key, _, rest = (part.strip() for part in text.partition(":"))
        if row.is_comment or text.upper() == "END":
            continue
        if rest and key.lower() == "constraint":
            constraints.append(rest)
        elif rest and key.lower() in ("scenario", "version", "direction"):
            if stated.get(key.lower(), rest) != rest:
                notice(f"{row.quoted} replaces the earlier {key.lower()}, for every line")
            stated[key.lower()] = rest
        else:
            labelled = rest and (re.search(_OPERATOR, rest) or not _is_family(key))
            name, text = (key, rest) if labelled else ("", text)
            if (
                listed
                or is_sum(row)
                or _is_family(text)
                or spoilage(text)
                or not _PROSE.search(text)
            ):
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
                for above in filter(is_sum, rows[:start]):
                    notice(f"{above.quoted} is skipped: it stands above the header")
                return _records(header, rows[start + 1 :], delimiter, options)
    return None


def _records(header: list[str], rows: list[Row], delimiter: str, options: Options) -> list[Entry]:
    table = [(row, split_line(row.text, delimiter)) for row in rows]
    for row, cells in table:
        if row.is_comment and len(cells) == len(header) > 1:
            notice(f"{row.quoted} is skipped as a comment")
    table = [(row, cells) for row, cells in table if not row.is_comment]
    for k, title in enumerate(header):
        column = [cells[k] for _, cells in table if k < len(cells) and cells[k]]
        if title not in _COLUMNS and column and _may_matter(title, column, k):
            notice(f"the column '{title}' is skipped: those that count are {', '.join(_COLUMNS)}")
        elif title in _COLUMNS and title in header[k + 1 :] and column:
            notice(f"column {k + 1} is skipped: a later one is also called '{title}'")
    return [
        Entry(
            partial(_from_record, header, row, cells, options),
            dict(zip(header, cells, strict=False)).get("name", ""),
            f"line {row.number}",
        )
        for row, cells in table
    ]


def _may_matter(title: str, cells: list[str], place: int) -> bool:
    """Whether a column under an unknown title looks like directions, scenarios or bounds."""
    if SERIAL.fullmatch(title.strip("#")) and (title.strip("#") or not place):
        return False
    return 2 * sum(is_number(cell) or bool(_STATED.fullmatch(cell)) for cell in cells) >= len(cells)


def _from_record(header: list[str], row: Row, cells: tuple[str, ...], options: Options) -> Problem:
    if any(cells[len(header) :]):
        raise InputError("this row has more cells than the header: put the expression in quotes")
    record = dict(zip(header, cells, strict=False))
    for key in filter(record.__contains__, _COLUMNS[1:]):
        try:
            require_unspoiled(record[key])
        except InputError as error:
            name = cell_name(header.index(key), row.number, row.delimiter == SHEET)
            raise InputError(f"{error} ({name})") from None
    stated = {key: record[key] for key in _COLUMNS[2:] if record.get(key)}
    return _stated(record.get("expression", ""), (), options, stated)


def _stated(text: str, constraints: tuple[str, ...], options: Options, stated: dict) -> Problem:
    """An expression with the scenario, direction and bound that stand beside it."""
    require_unspoiled(text)
    own = Options().stating(stated)
    if own.scenario and options.scenario not in (None, own.scenario):
        notice(f"--scenario has no effect: the file states the scenario {own.scenario}")
    options = replace(options, scenario=own.scenario or options.scenario)
    if constraints and not catalogue.looks_like_name(text):
        inequality: Problem = read_expression(text, options, constraints)
    else:
        named = read_named(text, replace(options, bound=own.bound or options.bound))
        inequality = named.subject_to(*constraints)
    if not isinstance(inequality, Inequality):
        return replace(inequality, minimize=own.minimize) if own.direction else inequality
    given = inequality.claimed_bound
    if own.direction and own.minimize != inequality.minimize:
        if given is not None and not catalogue.looks_like_name(text):
            notice(f"the direction {own.direction} goes against the comparison, which is dropped")
        inequality = replace(inequality, minimize=own.minimize, claimed_bound=None)
    if own.bound in ("first", "last"):
        raise InputError(f"an expression has no {own.bound} column: its bound is a number")
    if own.bound is not None and not isinstance(own.bound, str):
        if inequality.claimed_bound not in (None, own.bound):
            notice(f"the bound {own.bound} replaces that of the expression, {given}")
        inequality = replace(inequality, claimed_bound=own.bound)
    return flagged(inequality, replace(options, bound=own.bound or options.bound), own.direction)


def pitowsky_svozil_entries(text: str, options: Options) -> list[Entry] | None:
    """Lines "#1: 2 ≥ a1 + b1 - a1b1", in which a1 is A(0|0); None if there are none.

    The published list has "?" for "≥", and repeats each label with numbers only.
    """
    lines = enumerate(plain_symbols(text).split("\n"), 1)
    matches = [(k, match) for k, line in lines if (match := _NUMBERED.fullmatch(line.strip()))]
    if not matches:
        return None
    found = {number for number, _ in matches}
    for number, line in enumerate(text.split("\n"), 1):
        if number not in found and re.match(r"\s*#\s*\d+\s*:.*[a-z][0-9]", line):
            notice(f"line {number} is skipped: it is not of the form '#1: 2 ≥ a1 + …'")
    options.require("inequalities in the probabilities a1, b1, …", "scenario")
    options = replace(options, one_based=False)
    return [
        Entry(partial(_pitowsky_svozil, match.groups(), options), match[1], f"line {number}")
        for number, match in matches
    ]


def _pitowsky_svozil(line: tuple[str, ...], options: Options) -> Inequality:
    _, bound, comparison, terms = line
    turned = ">=" if comparison == "<=" else "<="
    return flagged(
        read_expression(f"{_projectors(terms, 'abcd')} {turned} {bound}", options), options
    )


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
    return lifted(flagged(inequality, options), options.scenario)


def _projectors(text: str, letters: str) -> str:
    """The text with the k-th letter and a setting from 1 as that party's projector on outcome 0."""

    def projector(match: re.Match[str]) -> str:
        if not int(match[2]):
            raise InputError(f"in this notation settings count from 1, so there is no {match[0]}")
        return f" {'ABCD'[letters.index(match[1])]}(0|{int(match[2]) - 1})"

    return re.sub(f"([{letters}])([0-9]{{1,9}})", projector, text)
