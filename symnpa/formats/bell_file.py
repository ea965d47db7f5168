"""Expressions, and our own format for them, .bell."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from symnpa.algebra.equalities import settled
from symnpa.bell import notation
from symnpa.bell.inequality import Inequality, parse_inequality
from symnpa.bell.pasted import plain_expression, without_definition
from symnpa.errors import InputError
from symnpa.formats.doubts import check_correlators, check_parties
from symnpa.formats.entry import located, notice
from symnpa.formats.options import VERSION, Options
from symnpa.formats.roundings import value_text, with_remarks

_KEYS = ("version", "name", "scenario", "direction", "constraint")
_WIDTH = 100


def read_expression(text: str, options: Options, constraints: Sequence[str] = ()) -> Inequality:
    """An expression, however pasted, and constraints of its own.

    Those in `options` are left to the caller, but they too count towards the smallest scenario.
    """
    given = [text, *constraints, *options.constraints]
    texts = _plain(given, options.one_based)
    check_correlators(_plain(given, False) if options.one_based else texts, options.scenario)
    text, own = texts[0], texts[1 : 1 + len(constraints)]
    if options.scenario is not None:
        return parse_inequality(text, options.scenario, own)
    wider = notation.smallest_scenario(map(notation.read, texts)) if options.constraints else None
    inequality = parse_inequality(text, wider, own)
    check_parties(texts)
    return replace(inequality, scenario_inferred=True) if wider else inequality


def _plain(texts: Sequence[str], one_based: bool | str) -> list[str]:
    """An expression and then its constraints, in our notation."""
    first, *rest = (plain_expression(text, one_based) for text in texts)
    return [without_definition(first), *rest]


def flagged(inequality: Inequality, options: Options, direction: str | None = None) -> Inequality:
    """An expression with the `direction` that stands beside it, and what flags add to both."""
    if inequality.claimed_bound is not None:
        if options.bound == "constant" and inequality.claimed_bound:
            notice(f"--bound constant has no effect: the bound is {inequality.claimed_bound}")
        return inequality
    direction = direction or options.direction
    minimize = direction == "minimize" if direction else inequality.minimize
    bound = 0 if options.bound == "constant" else None
    return replace(inequality, minimize=minimize, claimed_bound=bound)


def read_bell(text: str, options: Options) -> Inequality:
    """The inequality of a .bell file. Each part keeps its line, for the messages of errors."""
    lines, constraints, whole_lines = [], [], []
    stated: dict[str, str] = {}
    for number, line in enumerate(text.split("\n")):
        match = re.match(r"\s*(\w+)\s*:(?!=)", line)
        lines.append("" if match else line.partition("#")[0])
        if not match:
            continue
        key, value = match[1].lower(), line[match.end() :].partition("#")[0]
        with located(f"line {number + 1}"):
            if key not in _KEYS:
                raise InputError(f"unknown key '{match[1]}': the keys are {', '.join(_KEYS)}")
            if key == "constraint":
                constraints.append("\n" * number + " " * match.end() + value + "\n")
                whole_lines.append(line)
            elif stated.setdefault(key, value.strip()) != value.strip():
                raise InputError(f"the {key} is stated twice")
            elif key != "name":
                Options().stating({key: value})
    name, expression = stated.pop("name", ""), "\n".join(lines) + "\n"
    if not expression.strip():
        raise InputError("the file holds no expression")
    own = Options().stating(stated)
    options = replace(options, scenario=options.scenario or own.scenario)
    inequality = read_expression(expression, options, constraints)
    inequality = replace(inequality, constraints=with_remarks(inequality.constraints, whole_lines))
    is_turned = own.direction is not None and inequality.minimize != own.minimize
    if is_turned and inequality.claimed_bound is not None:
        raise InputError(f"the direction is {own.direction}, but the comparison says otherwise")
    return replace(flagged(inequality, options, own.direction), name=name)


def write_bell(inequality: Inequality) -> str:
    """The text of a .bell file."""
    lines = [f"version: {VERSION}"]
    if name := " ".join(inequality.name.replace("#", " ").split()):
        lines.append(f"name: {name}")
    lines.append(f"scenario: {inequality.scenario}")
    if inequality.minimize and inequality.claimed_bound is None:
        lines.append("direction: minimize")
    lines += [
        f"constraint: {inequality.text(c.expression)} {value_text(c)}"
        for c in settled(inequality).constraints
    ]
    # Lines break before a sign only: other spaces are hidden from textwrap.
    terms = re.sub(r" (?![-+] )", "\0", str(inequality))
    wrapped = textwrap.wrap(terms, _WIDTH, break_long_words=False, break_on_hyphens=False)
    return "\n".join([*lines, *wrapped, ""]).replace("\0", " ")
