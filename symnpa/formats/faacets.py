"""The YAML files of faacets, in all three dialects. We write the last one, BellExpression."""

import math
import re
from functools import partial
from typing import Any

import numpy as np

from symnpa.bell import arrays
from symnpa.bell.inequality import Inequality, lifted
from symnpa.bell.pasted import plain_symbols
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.formats.cells import read_number
from symnpa.formats.entry import Entry
from symnpa.formats.options import Options
from symnpa.numbers.algebraic import Algebraic, Number, reciprocal

_LAYOUTS = {
    "signaling probabilities": "fp",
    "non-signaling probabilities": "fp",
    "non-signaling collins-gisin": "cg",
    "non-signaling correlators": "fc",
}
_REPRESENTATIONS = {
    "fp": "Signaling Probabilities",
    "cg": "Non-signaling Collins-Gisin",
    "fc": "Non-signaling Correlators",
}


def faacets_entries(text: str, options: Options) -> list[Entry]:
    """One entry for each YAML document."""
    import yaml

    try:
        # This loader builds nothing but strings, lists and dicts, so that 0.1 stays exact.
        documents = [d for d in yaml.load_all(text, yaml.BaseLoader) if d]
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {' '.join(str(error).split())}") from None
    except RecursionError:
        raise InputError("the YAML is nested too deeply") from None
    return [
        Entry(partial(_inequality, document, options), _text(document, "shortName"))
        for document in documents
    ]


def write_faacets(inequality: Inequality) -> str:
    """The text of a faacets file, in the notation that the inequality was given in."""
    import yaml

    layout, table = _given_table(inequality)
    values, bound = table.ravel(order="F"), inequality.claimed_bound
    if any(isinstance(c, Algebraic) for c in (*values, bound)):
        raise InputError("faacets holds rational numbers only: write a .bell or a .csv file")
    denominator = math.lcm(*(c.denominator for c in values))
    numerator = [int(c * denominator) for c in values]
    fraction = {"numerator": numerator, "denominator": denominator}
    parties = str(inequality.scenario).replace("[", "(").replace("]", ")")
    document = {
        "type": "BellExpression",
        "scenario": f"[{parties}]",
        "representation": _REPRESENTATIONS[layout],
        "coefficients": numerator if denominator == 1 else fraction,
        "lower" if inequality.minimize else "upper": {
            "bounds": {} if bound is None else {"local": str(bound)}
        },
        **({"shortName": inequality.name} if inequality.name else {}),
    }
    return yaml.safe_dump(document, sort_keys=False, default_flow_style=None, allow_unicode=True)


def _given_table(inequality: Inequality) -> tuple[str, np.ndarray]:
    """Probabilities only if they were given as a table, since many tables mean the same."""
    table = arrays.to_table(inequality, "cg")
    written = inequality._records.get(inequality.objective)
    if written and written.layout == "fp" and isinstance(written.source, np.ndarray):
        return "fp", written.source
    is_binary = max(map(max, inequality.scenario.outcomes)) <= 2
    if written and written.layout in ("fc", "xor") and is_binary:
        return "fc", arrays.to_table(inequality, "fc")
    return "cg", table


def _value(node: Any, *keys: str) -> Any:
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
    return node


def _text(node: Any, *keys: str) -> str:
    value = _value(node, *keys)
    return value.strip() if isinstance(value, str) else ""


def _inequality(document: Any, options: Options) -> Inequality:
    body = _value(document, "bra") or document
    for key in ("scenario", "representation"):
        if not _text(body, key):
            raise InputError(f"not a faacets inequality: it has no '{key}'")
    scenario, representation = Scenario(_text(body, "scenario")), _text(body, "representation")
    layout = _LAYOUTS.get(" ".join(representation.lower().replace("lling", "ling").split()))
    if layout is None:
        known = ", ".join(name.title() for name in _LAYOUTS)
        raise InputError(f"unknown representation '{representation}': we read {known}")
    values, shape = (
        _coefficients(_value(body, "coefficients")),
        arrays.table_shape(scenario, layout),
    )
    if len(values) != math.prod(shape):
        raise InputError(
            f"there are {len(values)} coefficients, but {representation} has "
            f"{math.prod(shape)} in the scenario {scenario}"
        )
    bounds = _bounds(document)
    if not bounds:
        options.require("an expression with no bound", "direction")
    direction = options.direction if options.direction in bounds or not bounds else min(bounds)
    assert direction
    table = np.array(values, dtype=object).reshape(shape, order="F")
    inequality = arrays.table_inequality(
        table,
        scenario,
        layout,
        minimize=direction == "minimize",
        claimed_bound=bounds.get(direction),
    )
    return lifted(inequality, options.scenario)


def _coefficients(node: Any) -> list[Number]:
    cells, denominator = node, read_number(_text(node, "denominator") or "1")
    if isinstance(node, dict):
        cells = node.get("numerator")
    if not isinstance(cells, list) or not all(isinstance(cell, str) for cell in cells):
        raise InputError("'coefficients' must be a list of numbers, or a numerator and denominator")
    if not denominator:
        raise InputError("the denominator is zero")
    return [read_number(cell) * reciprocal(denominator) for cell in cells]


def _bounds(document: Any) -> dict[str, Number | None]:
    """The local bound, if it is a number, in each direction that the file speaks of."""
    texts = {
        direction: _text(document, side, "bounds", "local")
        for side, direction in (("upper", "maximize"), ("lower", "minimize"))
        if _value(document, side) is not None
    }
    comparison = plain_symbols(_text(document, "bounds", "local"))
    for pattern, direction in (
        (r"x\s*<=([^<>]+)|([^<>]+)>=\s*x", "maximize"),
        (r"x\s*>=([^<>]+)|([^<>]+)<=\s*x", "minimize"),
    ):
        if match := re.search(pattern, comparison[:1000]):
            texts[direction] = match[1] or match[2]
    return {direction: _number_or_none(text.strip()) for direction, text in texts.items()}


def _number_or_none(text: str) -> Number | None:
    try:
        return read_number(text)
    except InputError:
        return None
