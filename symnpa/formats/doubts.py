"""Expressions that can be read, but likely mean something else."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from symnpa.bell import notation
from symnpa.bell.pasted import correlator_advice
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.errors import InputError
from symnpa.formats.entry import notice
from symnpa.syntax import Node

_TWO_INDICES = re.compile("[A-Z][0-9]{2,18}")


def check_correlators(texts: Sequence[str], scenario: Scenario | None) -> None:
    """Speak up if E11 + E12 may be correlators, and not the observables of a party E.

    It takes a letter that always has several digits, and never multiplies another operator.
    """
    names = notation.operator_names(texts)
    letters = {name[0] for name in names} - {n[0] for n in names if not _TWO_INDICES.fullmatch(n)}
    if letters:
        trees = [side for s in map(notation.read, texts) for side in (s.left, s.right) if side]
        letters -= {name[0] for tree in trees for name in _factors(tree)}
    for letter in sorted(letters):
        own, party = [name for name in names if name[0] == letter], PARTY_NAMES.index(letter)
        advice = correlator_advice(own[0])
        if scenario is None:
            if party > 1 and len(own) > 1 and _absent(names):
                raise InputError(f"{advice}, or give --scenario if {letter} is a party")
        elif party >= scenario.parties:
            raise InputError(f"{advice}. The scenario {scenario} has no party {letter}")
        elif max(int(name[1:]) for name in own) >= len(scenario.outcomes[party]):
            continue  # The scenario's own message names the setting.
        if len(own) > 1 or party > 1 or own[0][1] == "0":
            notice(f"{advice}. It is read as setting {int(own[0][1:])} of party {letter}")


def check_parties(texts: Sequence[str]) -> None:
    """Warn if the smallest scenario that holds these texts has parties that they never name."""
    if absent := _absent(notation.operator_names(texts)):
        listed = ", ".join(absent) if len(absent) < 6 else f"{absent[0]}, …, {absent[-1]}"
        notice(
            f"no term has the {'party' if len(absent) == 1 else 'parties'} {listed}: a letter "
            "names a party, from A on, and its index a setting. Give --scenario if this is meant"
        )


def _absent(names: Sequence[str]) -> list[str]:
    named, has_party_p = set[int](), notation.names_party_p(names)
    for name in names:
        with suppress(InputError):  # The parser reports it, with its place.
            named.update(party for party, _, _ in notation.mentions(name, has_party_p))
    return [PARTY_NAMES[party] for party in range(max(named, default=0)) if party not in named]


def _factors(node: Node) -> Iterator[str]:
    """The operators that stand in a product with another."""
    if node.kind == "*" and sum(any(_operators(child)) for child in node.children) > 1:
        yield from _operators(node)
    else:
        for child in node.children:
            yield from _factors(child)


def _operators(node: Node) -> Iterator[str]:
    if node.kind == "operator":
        yield node.text
    for child in node.children:
        yield from _operators(child)
