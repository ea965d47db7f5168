"""Our own format, .bell: an expression, with its scenario and constraints."""

import re
from collections.abc import Sequence

from symnpa.bell.inequality import Inequality, parse_inequality
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError

VERSION = 1


def read_bell(
    text: str, scenario: Scenario | str | None = None, constraints: Sequence[str] = ()
) -> Inequality:
    """The inequality of a .bell file. Each part keeps its line and column, for error messages."""
    expression, stated = [], []
    for number, line in enumerate(text.split("\n")):
        line = line.partition("#")[0]
        key = re.match(r"\s*(\w+)\s*:", line)
        expression.append("" if key else line)
        if not key:
            continue
        name, value = key[1].lower(), line[key.end() :]
        if name == "constraint":
            stated.append("\n" * number + " " * key.end() + value)
        elif name == "scenario":
            scenario = scenario or value.strip()
        elif name != "version":
            raise InputError(f"line {number + 1}: unknown key '{key[1]}'")
        elif value.strip() != str(VERSION):
            raise InputError(f"version {value.strip()} of the format needs a newer symnpa")
    return parse_inequality("\n".join(expression), scenario, [*stated, *constraints])
