"""Behaviours and counts whose labels say what each number is the value of."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from symnpa.bell import notation
from symnpa.bell.arrays import require_layout, table_shape
from symnpa.bell.layouts import IDENTITY, party_list
from symnpa.bell.observed import Observed, term_text
from symnpa.bell.pasted import plain_expression
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError, SymnpaWarning
from symnpa.formats.cells import read_number, read_observations
from symnpa.formats.entry import located
from symnpa.formats.options import Options
from symnpa.formats.tables.columns import Line
from symnpa.formats.tables.headers import CONSTANT
from symnpa.limits import require_memory
from symnpa.numbers.arrays import BYTES_PER_ENTRY

_OUTCOMES, _SETTINGS = "abcd", "xyzw"

Term = dict[int, tuple[int, int | None]]
"""For each party in a product, its setting and its outcome, or None for the ±1 observable."""


def observed_terms(
    values: Sequence[Any], labels: Sequence[Sequence[str]], options: Options
) -> Observed:
    """Each value belongs to a product of labels: all of one layout, and with none left out."""
    terms = [_term(factors, options) for factors in labels]
    parties = 1 + max(party for term in terms for party in term)
    is_joint = all(len(term) == parties for term in terms)
    kinds = {a is None for term in terms for _, a in term.values()}
    if len(kinds) > 1:
        raise InputError("the labels mix probabilities and ±1 observables: use one kind")
    layout = ("xor" if is_joint else "fc") if True in kinds else "fp" if is_joint else "cg"
    scenario, places = _places(terms, layout, options.scenario)
    table = np.full(table_shape(scenario, layout), None)
    for place, value in zip(places, values, strict=True):
        if table[place] is not None:
            raise InputError(f"{term_text(scenario, layout, place)} is given twice")
        table[place] = value
    if not is_joint and table.flat[0] is None:
        table.flat[0] = 1
    for place in np.ndindex(table.shape):
        if table[place] is None:
            term = term_text(scenario, layout, place)
            raise InputError(f"{term} is missing, or its cell holds no number")
    return Observed.of(table, scenario, layout)


def event_columns(header: Sequence[str]) -> list[int | None] | None:
    """The columns a, b, …, x, y, … and that of the values, if the header has just those.

    If it has no settings, each party has a single one, whose column is None.
    """
    titles, parties = [title.lower() for title in header], len(header) // 2
    outcomes = [*_OUTCOMES[: len(titles) - 1]]
    rest = [k for k, title in enumerate(titles) if title not in [*_OUTCOMES, *_SETTINGS]]
    if len(rest) == 1 and len(outcomes) == len(titles) - 1 > 1 and set(outcomes) <= set(titles):
        return [*map(titles.index, outcomes), *[None] * len(outcomes), *rest]
    names = [*_OUTCOMES[:parties], *_SETTINGS[:parties]]
    others = [k for k, title in enumerate(titles) if title not in names]
    if not parties or len(others) != 1 or not set(names) <= set(titles):
        return None
    return [*map(titles.index, names), *others] if len(names) + 1 == len(titles) else None


def observed_events(lines: list[Line], columns: list[int | None], options: Options) -> Observed:
    """A row for each joint outcome. One that is left out never occurred."""
    parties, terms = len(columns) // 2, []
    firsts = [int(options.one_based is True)] * parties + [int(bool(options.one_based))] * parties
    for line in lines:
        with located(f"line {line.number}"):
            indices = [
                0 if k is None else _index(line.cells[k], first)
                for k, first in zip(columns, firsts, strict=False)
            ]
        term: Term = dict(enumerate(zip(indices[parties:], indices[:parties], strict=True)))
        terms.append(term)
    values = read_observations([(line.number, line.cells[columns[-1] or 0]) for line in lines])
    scenario, places = _places(terms, "fp", options.scenario)
    table, seen = np.zeros(table_shape(scenario, "fp"), dtype=object), set()
    for line, place, value in zip(lines, places, values, strict=True):
        if place in seen:
            event = term_text(scenario, "fp", place)
            raise InputError(f"line {line.number}: {event} is given twice; add its counts up")
        seen.add(place)
        table[place] = value
    observed = Observed.of(table, scenario)
    observed.trials()  # A choice of settings that has no row at all is an error.
    if absent := [place for place in np.ndindex(table.shape) if place not in seen]:
        others = f" or {len(absent) - 1:,} more" * (len(absent) > 1)
        message = f"there is no row for {term_text(scenario, 'fp', absent[0])}{others}"
        warnings.warn(f"{message}: such counts are taken to be 0", SymnpaWarning, stacklevel=2)
    return observed


def _index(cell: str, first: int) -> int:
    number = read_number(cell)
    if not isinstance(number, int) or not first <= number < 10**6:
        raise InputError(f"settings and outcomes are counted {first}, {first + 1}, …, not '{cell}'")
    return number - first


def _term(labels: Sequence[str], options: Options) -> Term:
    mentions = []
    for label in (label for label in labels if not CONSTANT.fullmatch(label)):
        statement = notation.read(plain_expression(label, options.one_based))
        rest = statement.text
        for node in statement.operators:
            mentions += notation.mentions(node.text, has_party_p=False)
            rest = rest.replace(node.text, "", 1)
        if re.search(r"[^\s*()<>]", rest) or len({m[0] for m in mentions}) < len(mentions):
            raise InputError(f"the label '{label}' is not one probability or one correlator")
    return {party: (x, a) for party, x, a in mentions}


def _places(
    terms: list[Term], layout: str, scenario: Scenario | None
) -> tuple[Scenario, list[tuple[int, ...]]]:
    """The scenario, by default the smallest, and each term's place in the layout's table."""
    if scenario is None:
        sizes: list[dict[int, int]] = [{} for _ in range(1 + max(p for t in terms for p in t))]
        for party, (x, a) in (item for term in terms for item in term.items()):
            sizes[party][x] = max(sizes[party].get(x, 2), (a or 0) + 1 + (layout == "cg"))
        scenario = Scenario(
            [[own.get(x, 2) for x in range(1 + max(own, default=0))] for own in sizes]
        )
    require_layout(scenario, layout)
    require_memory(
        float(np.prod(table_shape(scenario, "fp"), dtype=float)) * BYTES_PER_ENTRY, "this table"
    )
    lists = [party_list(outcomes, layout) for outcomes in scenario.outcomes]
    places = []
    for term in terms:
        named = (term.get(party, IDENTITY) for party in range(scenario.parties))
        pairs = [(x, a or 0) for x, a in named]
        if max(term, default=0) >= scenario.parties or not all(
            map(list.__contains__, lists, pairs)
        ):
            raise InputError(
                f"the labels are not those of the layout {layout} in the scenario {scenario}: "
                "check --scenario, and give --one-based if they count from 1"
            )
        places.append(tuple(own.index(pair) for own, pair in zip(lists, pairs, strict=True)))
    return scenario, places
