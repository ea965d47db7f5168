"""What a certificate claims. Its algebra is built here, from a scenario or from relations.

The texts that a reader is shown and the problem that is checked are made from the same terms.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from string import ascii_uppercase
from typing import Any

from symnpa.algebra import Algebra, Constraint, Polynomial, Problem, Terms, Word
from symnpa.algebra.completion import algebra_from_relations
from symnpa.algebra.measurements import projector_rules, projectors
from symnpa.algebra.polynomial import sum_text
from symnpa.algebra.ring import Relation
from symnpa.limits import require_terms
from symnpa.numbers.algebraic import is_real, short_text, to_text
from symnpa.verifier.bound import Bound
from symnpa.verifier.inflation import Inflated
from symnpa.verifier.maps import free_letters
from symnpa.verifier.reading import listed, parts, require
from symnpa.verifier.terms import Notation, terms
from symnpa.verifier.trusted import read_systems, with_systems

_CONSTRAINT = "left comparison right"


@dataclass(frozen=True)
class Statement:
    """A problem as texts, to be shown. No check reads them."""

    scenario: tuple[tuple[int, ...], ...] | None
    operators: tuple[str, ...]
    relations: tuple[str, ...]
    direction: str
    expression: str
    constraints: tuple[str, ...]
    positive: tuple[str, ...]
    ground_state_of: str | None = None
    trusted: tuple[dict[str, str], ...] = ()
    network: tuple[str, ...] = ()
    copies: tuple[int, ...] = ()
    _is_behavioural: bool = False
    """Whether it speaks of a scenario's probabilities alone."""

    @classmethod
    def read(cls, value: Any) -> "Statement":
        """From a file's "statement", whose shape is checked here."""
        parts(value, "the statement", _keys(value))
        require(
            value["direction"] in ("maximize", "minimize"), "the direction is maximize or minimize"
        )
        scenario, network = None, listed(value.get("network", []), "the network", str)
        if "scenario" in value:
            parties = listed(value["scenario"], "a scenario")
            scenario = tuple(tuple(listed(party, "a party", int)) for party in parties)
        if "network" in value:
            require(network, "a network needs sources")
            require(value["positive"] == [], "a network takes no positive operators")
        operators = listed(value.get("operators", []), "the operators", str)
        systems = read_systems(value.get("trusted", []))
        has_i = any("i" in names for names in (operators, *systems))
        text = partial(polynomial_in_words, in_network=bool(network), has_i=has_i)
        relations = (parts(r, "a relation", "left right") for r in _all(value, "relations"))
        constraints = (parts(c, "a constraint", _CONSTRAINT) for c in _all(value, "constraints"))
        stated = cls(
            scenario,
            tuple(operators),
            tuple(f"{text(left)} = {text(right)}" for left, right in relations),
            value["direction"],
            text(value["expression"]),
            tuple(f"{text(left)} {sign} {text(right)}" for left, sign, right in constraints),
            tuple(map(text, _all(value, "positive"))),
            text(value["ground_state_of"]) if "ground_state_of" in value else None,
            tuple({name: str(matrix) for name, matrix in own.items()} for own in systems),
            tuple(network),
            tuple(listed(value.get("copies", []), "the copies", int, len(network))),
        )
        return replace(stated, _is_behavioural=scenario is not None and _is_behavioural(value))

    @property
    def takes_strategy(self) -> bool:
        """Whether any state and measurements that meet the constraints are admitted."""
        is_restricted = self.network or self.positive or self.ground_state_of is not None
        return self.scenario is not None and not is_restricted

    def is_absurd(self, bound: Bound) -> bool:
        """Whether this bound says that 0 is negative, so that nothing can meet the premises."""
        return (self.expression, self.direction) == ("0", "maximize") and bound.high < 0


def _keys(value: Any) -> str:
    """Those that this kind of statement must have, with the optional ones that it has."""
    require(isinstance(value, dict), "the statement must be an object")
    if "network" in value:
        own = ["scenario", "network", "copies"]
    elif "scenario" in value:
        own = ["scenario", *value.keys() & {"ground_state_of"}]
    else:
        own = ["operators", "relations", *value.keys() & {"ground_state_of", "trusted"}]
    return " ".join([*own, "direction expression constraints positive"])


def _is_behavioural(value: dict[str, Any]) -> bool:
    """Whether there are only expectation values, of words with at most one letter of a party."""
    sides = (c[side] for c in value["constraints"] for side in ("left", "right"))
    words = [term[1:] for polynomial in (value["expression"], *sides) for term in polynomial]
    words = [word for factors in words for word in factors] if "network" in value else words
    is_local = all(len({name[:1] for name in word}) == len(word) for word in words)
    return is_local and not value["positive"] and "ground_state_of" not in value


def _all(value: dict[str, Any], key: str) -> list[Any]:
    return listed(value.get(key, []), f'the statement\'s "{key}"')


def polynomial_in_words(value: Any, in_network: bool = False, has_i: bool = False) -> str:
    """A file's polynomial in the notation of expressions. `has_i` says that i names an operator."""
    pairs = []
    for c, factors in terms(value, list if in_network else str):
        require(is_real(c) or not has_i, "beside an operator named i, coefficients must be real")
        if in_network:
            factors = [f"<{_powers(names) or 1}>" for names in factors]
        pairs.append((_powers(factors), c))
    spell = to_text if in_network else short_text
    is_number = len(pairs) == 1 and not pairs[0][0]
    return spell(pairs[0][1]) if is_number else sum_text(pairs, spell)


def _powers(names: Any) -> str:
    runs = ((name, len(list(run))) for name, run in groupby(listed(names, "a word", str)))
    return " ".join(name + f"^{count}" * (count > 1) for name, count in runs)


class Operators:
    """The algebra of a statement whose shape was checked, completed up to `degree`.

    `read` gives a polynomial of the proof, and `stated` one of the statement.
    """

    def __init__(self, statement: dict[str, Any], degree: int = 0) -> None:
        self.is_bell = "scenario" in statement and "network" not in statement
        if "scenario" in statement:
            self.read = bell_notation(statement["scenario"])
        else:
            self.read = Notation(_general_algebra(statement, degree))
        self.stated: Callable[[Any], Polynomial] = self.read
        if "network" in statement:
            inflated = Inflated(self.read.algebra, statement["network"], statement["copies"])
            self.stated = partial(inflated.expectation, read=self.read)
            self.read = Notation(inflated.algebra)
        self.algebra = self.read.algebra


def problem_of(statement: dict[str, Any], operators: Operators) -> Problem:
    """The statement's polynomials, each of which must be self-adjoint."""
    read = operators.stated
    return Problem(
        read(statement["expression"]),
        statement["direction"] == "minimize",
        tuple(
            Constraint(read(c["left"]) - read(c["right"]), c["comparison"])
            for c in statement["constraints"]
        ),
        tuple(map(read, statement["positive"])),
        ground_state_of=read(statement["ground_state_of"])
        if "ground_state_of" in statement
        else None,
    )


def _general_algebra(statement: dict[str, Any], degree: int) -> Algebra:
    read = Notation(free := free_letters(statement["operators"]))
    zeros = (read(r["left"]) - read(r["right"]) for r in statement["relations"])
    relations = [Relation(zero.terms, f"{zero} = 0") for zero in zeros]
    algebra = algebra_from_relations(free.names, free.adjoints, relations, degree)
    return with_systems(algebra, read_systems(statement.get("trusted", [])))


def bell_notation(scenario: Sequence[Sequence[int]]) -> Notation:
    """A ±1 observable for each setting of two outcomes; else all projectors but the last.

    Terms may name the other projectors too. Outcome 0 of an observable is +1.
    """
    valid = 1 <= len(scenario) <= 26 and all(party and min(party) >= 2 for party in scenario)
    require(valid, "a scenario has 1 to 26 parties, whose settings have two outcomes or more")
    require_terms(sum(min(d, 10**9) ** 2 for party in scenario for d in party), "this scenario")
    names: list[str] = []
    factors: list[int] = []
    rules: dict[Word, Terms] = {}
    settings = {}
    for party, (name, outcomes) in enumerate(zip(ascii_uppercase, scenario, strict=False)):
        for x, d in enumerate(outcomes):
            letters = settings[name, x] = range(len(names), len(names) + d - 1)
            names += [f"{name}{x}"] if d == 2 else [f"{name}({a}|{x})" for a in range(d - 1)]
            factors += [party] * (d - 1)
            rules |= {(letters[0],) * 2: {(): 1}} if d == 2 else projector_rules(letters)
    algebra = Algebra(tuple(names), tuple(range(len(names))), tuple(factors), rules)
    further: dict[str, Polynomial] = {}
    for (name, x), letters in settings.items():
        if len(letters) == 1:
            observable = Polynomial.word(algebra, letters[0])
            further |= {
                f"{name}(0|{x})": (1 + observable) / 2,
                f"{name}(1|{x})": (1 - observable) / 2,
            }
        else:
            further[f"{name}({len(letters)}|{x})"] = projectors(algebra, letters)[-1]
    return Notation(algebra, further)
