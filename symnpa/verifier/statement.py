"""What a certificate claims. Its algebra is built here, from a scenario or from relations."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from string import ascii_uppercase
from typing import Any

from symnpa.algebra import Algebra, Constraint, Polynomial, Problem, Terms, Word
from symnpa.algebra.completion import algebra_from_relations
from symnpa.algebra.expectations import as_operator
from symnpa.algebra.measurements import projector_rules, projectors
from symnpa.algebra.parser import Value, evaluate, parse_operator, parse_sides
from symnpa.limits import require_terms
from symnpa.syntax import Node, read_statement
from symnpa.verifier.bound import Bound
from symnpa.verifier.inflation import Inflated
from symnpa.verifier.maps import free_letters
from symnpa.verifier.reading import Refusal, listed, parts, require
from symnpa.verifier.trusted import Systems, read_systems, with_systems

_BELL_OPERATOR = r"[A-Z]\([0-9]{1,9}\|[0-9]{1,9}\)|[A-Z][0-9]{1,9}"
Sides = tuple[Polynomial, str | None, Polynomial | None]


@dataclass(frozen=True)
class Statement:
    """The texts of a problem: just those that `Operators` and `problem_of` read."""

    scenario: tuple[tuple[int, ...], ...] | None
    operators: tuple[str, ...]
    relations: tuple[str, ...]
    direction: str
    expression: str
    constraints: tuple[str, ...]
    positive: tuple[str, ...]
    ground_state_of: str | None = None
    trusted: Systems = ()
    network: tuple[str, ...] = ()
    copies: tuple[int, ...] = ()

    @classmethod
    def read(cls, value: Any) -> "Statement":
        if isinstance(value, dict) and "network" in value:
            return cls._in_network(dict(value))
        keys = "direction expression constraints positive"
        scenario, operators, relations, hamiltonian = None, [], [], None
        if isinstance(value, dict) and "ground_state_of" in value:
            value = dict(value)
            hamiltonian = _lines([value.pop("ground_state_of")], "the Hamiltonian")[0]
        trusted: Systems = ()
        if isinstance(value, dict) and "trusted" in value and "operators" in value:
            value = dict(value)
            trusted = read_systems(value.pop("trusted"))
        if isinstance(value, dict) and "scenario" in value:
            parties, *rest = parts(value, "the statement", f"scenario {keys}")
            scenario = tuple(
                tuple(listed(p, "a party", int)) for p in listed(parties, "a scenario")
            )
        else:
            operators, relations, *rest = parts(
                value, "the statement", f"operators relations {keys}"
            )
        direction, expression, constraints, positive = rest
        require(direction in ("maximize", "minimize"), "the direction is maximize or minimize")
        return cls(
            scenario,
            _lines(operators, "the operators"),
            _lines(relations, "the relations"),
            direction,
            _lines([expression], "the expression")[0],
            _lines(constraints, "the constraints"),
            _lines(positive, "the positive operators"),
            hamiltonian,
            trusted=trusted,
        )

    @classmethod
    def _in_network(cls, value: dict[str, Any]) -> "Statement":
        network = _lines(value.pop("network"), "the network")
        copies = listed(value.pop("copies", None), "the copies", int, len(network))
        plain = cls.read(value)
        require(network and plain.scenario, "a network needs sources and a scenario")
        is_plain = not plain.positive and plain.ground_state_of is None
        require(is_plain, "a network takes no positive operators and no ground state")
        return replace(plain, network=network, copies=tuple(copies))

    def is_absurd(self, bound: Bound) -> bool:
        """Whether this bound says that 0 is negative, so that nothing can meet the premises."""
        return (self.expression, self.direction) == ("0", "maximize") and bound.high < 0


def _lines(value: Any, what: str) -> tuple[str, ...]:
    """Texts that show as they are read: on one line, and without control characters."""
    texts = tuple(listed(value, what, str))
    require(all(text.isprintable() for text in texts), f"{what} must be printable text")
    return texts


class Operators:
    """The algebra of a statement, completed up to `degree`, and the notation for it."""

    def __init__(self, statement: Statement, degree: int = 0) -> None:
        self._scenario, self._inflated = statement.scenario, None
        if self._scenario is None:
            free = free_letters(list(statement.operators))
            self.algebra = algebra_from_relations(
                free.names, free.adjoints, statement.relations, degree
            )
            self.algebra = with_systems(self.algebra, statement.trusted)
        else:
            self._bell, settings = _bell_algebra(self._scenario)
            self._operator = cache(partial(_bell_operator, self._bell, settings))
            if statement.network:
                self._inflated = Inflated(self._bell, statement.network, statement.copies)
            self.algebra = self._inflated.algebra if self._inflated else self._bell

    def sides(self, text: str) -> Sides:
        if self._scenario is None:
            return parse_sides(text, self.algebra)
        syntax = read_statement(text, _BELL_OPERATOR)

        def value(node: Node) -> Polynomial:
            return evaluate(replace(syntax, left=node, right=None), self._bell, self._operator)[0]

        side = partial(self._inflated.expectation, value=value) if self._inflated else value
        return side(syntax.left), syntax.comparison, side(syntax.right) if syntax.right else None

    def polynomial(self, text: str) -> Polynomial:
        polynomial, comparison, _ = self.sides(text)
        require(not comparison, f"an expression cannot hold {comparison}")
        return polynomial

    def operator(self, text: str, role: str = "an operator of the proof") -> Polynomial:
        if self._inflated:
            return parse_operator(text, self.algebra, role)
        return as_operator(self.polynomial(text), role)


def problem_of(statement: Statement, operators: Operators) -> Problem:
    """The statement's polynomials, each of which must be self-adjoint."""
    constraints = []
    for text in statement.constraints:
        left, comparison, right = operators.sides(text)
        constraints.append(Constraint(left - (right or 0), comparison or "nothing"))
    hamiltonian = statement.ground_state_of
    return Problem(
        operators.polynomial(statement.expression),
        statement.direction == "minimize",
        tuple(constraints),
        tuple(operators.operator(text, "a positive operator") for text in statement.positive),
        ground_state_of=None
        if hamiltonian is None
        else operators.operator(hamiltonian, "a Hamiltonian"),
    )


def _bell_algebra(scenario: tuple[tuple[int, ...], ...]) -> tuple[Algebra, dict[str, range]]:
    """A ±1 observable for each setting of two outcomes; else all projectors but the last."""
    valid = 1 <= len(scenario) <= 26 and all(party and min(party) >= 2 for party in scenario)
    require(valid, "a scenario has 1 to 26 parties, whose settings have two outcomes or more")
    require_terms(sum(min(d, 10**9) ** 2 for party in scenario for d in party), "this scenario")
    names: list[str] = []
    factors: list[int] = []
    rules: dict[Word, Terms] = {}
    settings = {}
    for party, (name, outcomes) in enumerate(zip(ascii_uppercase, scenario, strict=False)):
        for x, d in enumerate(outcomes):
            letters = settings[f"{name}{x}"] = range(len(names), len(names) + d - 1)
            names += [f"{name}{x}"] if d == 2 else [f"{name}({a}|{x})" for a in range(d - 1)]
            factors += [party] * (d - 1)
            rules |= {(letters[0],) * 2: {(): 1}} if d == 2 else projector_rules(letters)
    return Algebra(tuple(names), tuple(range(len(names))), tuple(factors), rules), settings


def _bell_operator(algebra: Algebra, settings: dict[str, range], text: str) -> Value:
    """A0, or A(a|x). Outcome 0 of a ±1 observable is +1."""
    *outcome, x = map(int, re.findall("[0-9]+", text))
    letters = settings.get(f"{text[0]}{x}", range(0))
    if len(letters) == 1 and outcome in ([], [0], [1]):
        observable = Polynomial.word(algebra, letters[0])
        return Value(
            (1 + (-1) ** outcome[0] * observable) * Fraction(1, 2) if outcome else observable
        )
    if letters and outcome and outcome[0] <= len(letters):
        return Value(projectors(algebra, letters)[outcome[0]])
    raise Refusal(f"the scenario has no operator {text}")
