"""The notation of Bell expressions: A0, A(a|x) and P(a b|x y)."""

import re
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from symnpa.algebra import Algebra, Polynomial
from symnpa.algebra.parser import Value, evaluate
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.bell.spellings import ADVICE
from symnpa.errors import InputError
from symnpa.limits import require_terms
from symnpa.syntax import Statement, error_at, read_statement

_OPERATOR = r"[A-Z] ?\([0-9,\s]*\|[0-9,\s]*\)|[A-Z][0-9]+"
_JOINT = PARTY_NAMES.index("P")

# A party, a setting, and an outcome or None for the ±1 observable.
Mention = tuple[int, int, int | None]


def read(text: str) -> Statement:
    """The syntax of a Bell expression, which needs no scenario."""
    return read_statement(text, _OPERATOR, ADVICE)


def operator_names(texts: Iterable[str]) -> list[str]:
    """The different operators in these plain texts, in the order in which they first occur."""
    return list(dict.fromkeys(name for text in texts for name in re.findall(_OPERATOR, text)))


def names_party_p(names: Iterable[str]) -> bool:
    """Whether there are so many parties that P(a|x) is a projector of the party P."""
    return any(name[0] >= "O" and not name.startswith("P") for name in names)


def smallest_scenario(statements: Iterable[Statement]) -> Scenario:
    """The smallest scenario that holds these statements, with at least two outcomes a setting."""
    places = {node.text: (s.text, node.place) for s in statements for node in s.operators}
    has_party_p = names_party_p(places)
    outcomes = {(0, 0): 2}
    for text, place in places.items():
        try:
            found = mentions(text, has_party_p)
        except InputError as error:
            raise error_at(*place, str(error)) from None
        for party, x, a in found:
            outcomes[party, x] = max(outcomes.get((party, x), 2), (a or 0) + 1)
    settings = [1] * (max(party for party, _ in outcomes) + 1)
    for party, x in outcomes:
        settings[party] = max(settings[party], x + 1)
    require_terms(20 * sum(settings), f"a scenario with {max(settings):,} settings")
    return Scenario([[outcomes.get((p, x), 2) for x in range(n)] for p, n in enumerate(settings)])


def sides(statement: Statement, scenario: Scenario) -> tuple[Polynomial, Polynomial | None]:
    """The two sides of a statement, as polynomials of the scenario."""

    def operator(text: str) -> Value:
        found = mentions(text, scenario.parties > _JOINT)
        party, x, a = found[0]
        if a is None:
            return Value(scenario.observable(party, x))
        if len(found) == 1 and PARTY_NAMES[party] == text[0]:
            return Value(scenario.projector(party, a, x))
        outcomes, settings = [a or 0 for _, _, a in found], [x for _, x, _ in found]
        return Value(scenario.probability(outcomes, settings), is_expectation=True)

    return evaluate(statement, scenario.algebra, lru_cache(maxsize=None)(operator))


def mentions(text: str, has_party_p: bool) -> list[Mention]:
    """What one operator, such as A0 or P(0 1|1 1), says of each party in it."""
    if re.search("[0-9]{19}", text):
        raise InputError("this index is out of range")
    party = PARTY_NAMES.index(text[0])
    if "|" not in text:
        return [(party, int(text[1:]), None)]
    outcomes, settings = ([*map(int, re.findall("[0-9]+", side))] for side in text.split("|"))
    if re.search(r"(?<![0-9])0[0-9]", text):
        raise InputError("put a space or a comma between indices, as in P(0 1|0 1)")
    if len(outcomes) != len(settings) or not outcomes:
        raise InputError("give as many outcomes as settings, as in P(0 1|0 1)")
    if party == _JOINT and (len(outcomes) > 1 or not has_party_p):
        return list(zip(range(len(outcomes)), settings, outcomes, strict=True))
    if len(outcomes) > 1:
        raise InputError(f"a projector has one outcome and one setting, as in {text[0]}(0|1)")
    return [(party, settings[0], outcomes[0])]


@lru_cache(maxsize=16)
def correlator_letters(scenario: Scenario) -> tuple[Polynomial, ...]:
    """Each Collins-Gisin letter in the algebra whose two-outcome settings are ±1 observables."""
    names, rules = list(scenario.algebra.names), dict(scenario.algebra.rules)
    binary = set()
    for letter, (party, x, _) in enumerate(scenario.letters):
        if scenario.outcomes[party][x] == 2:
            binary.add(letter)
            names[letter], rules[letter, letter] = f"{PARTY_NAMES[party]}{x}", {(): 1}
    algebra: Algebra = replace(scenario.algebra, names=tuple(names), rules=rules)
    letters = [Polynomial.word(algebra, letter) for letter in range(len(names))]
    return tuple((p + 1) * Fraction(1, 2) if k in binary else p for k, p in enumerate(letters))


def shortest_text(polynomial: Polynomial, scenario: Scenario) -> str:
    """The polynomial in ±1 observables or in projectors, whichever takes fewer terms."""
    correlators = polynomial.substitute(correlator_letters(scenario))
    return str(min(correlators, polynomial, key=lambda p: len(p.terms)))
