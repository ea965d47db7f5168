"""Bell inequalities as problems."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from symnpa.algebra import Constraint, Polynomial, Problem
from symnpa.bell import notation
from symnpa.bell.behaviour import behaviour_constraints
from symnpa.bell.pasted import plain_expression
from symnpa.bell.scenario import Scenario, scenario_of
from symnpa.bell.written import Written, fitting_text, from_syntax
from symnpa.errors import InputError
from symnpa.numbers.algebraic import Number, is_real
from symnpa.numbers.parsing import exact


@dataclass(frozen=True)
class Inequality(Problem):
    """A `Problem` whose operators are the projectors of a Bell scenario.

    It takes the `objective`, `minimize`, `constraints`, `positives`, `symmetries`, `name`,
    `ambient`, `continuous` and `ground_state_of` of any problem. Its objective and constraints are
    shown in the notation that they were given or published in.

    Attributes:
        claimed_bound: The local bound that the source states, in the direction of the problem.
        scenario_inferred: Whether the scenario is just the smallest that holds the expression.
    """

    claimed_bound: Number | None = None
    scenario_inferred: bool = False
    _written: tuple[Written, ...] = field(default=(), repr=False, compare=False, kw_only=True)
    """How its polynomials were given, the objective first. `parse_inequality`, `subject_to`,
    `arrays.table_inequality` and the catalogue record it, and `dataclasses.replace` keeps it. A
    record is found by its polynomial, so one that no longer applies is not used."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.claimed_bound is not None:
            object.__setattr__(self, "claimed_bound", exact(self.claimed_bound))
            if not is_real(exact(self.claimed_bound)):
                raise InputError(f"a bound must be real, not {self.claimed_bound}")
        _ = self.scenario

    @cached_property
    def scenario(self) -> Scenario:
        """The parties, with their settings and outcomes."""
        scenario = scenario_of(self.algebra)
        if scenario is None:
            raise InputError("a Bell inequality is built from the operators of a Scenario")
        return scenario

    def text(self, polynomial: Polynomial) -> str:
        written = self._records.get(polynomial)
        if written and polynomial.degree and not written.formula:
            return written.text(self.scenario, as_operator=True)
        layout = self._written[0].layout if self._written else None
        return fitting_text(polynomial, self.scenario, layout)

    @cached_property
    def _records(self) -> dict[Polynomial, Written]:
        return {written.polynomial: written for written in reversed(self._written)}

    def _given_text(self, polynomial: Polynomial) -> str:
        """Like `text`, but with the <…> and P(a b|x y) that were given, which are no operators."""
        written = self._records.get(polynomial)
        return written.text(self.scenario) if written else self.text(polynomial)

    def __str__(self) -> str:
        bound = f" {'>=' if self.minimize else '<='} {self.claimed_bound}"
        return self._given_text(self.objective) + ("" if self.claimed_bound is None else bound)

    def __repr__(self) -> str:
        written = self._records.get(self.objective)
        return f"<Inequality in {self.scenario}: {(written and written.formula) or self}>"

    def subject_to(self, *constraints: str | Constraint) -> Self:
        problem, records = super().subject_to(*constraints), []
        for given in constraints:
            if isinstance(given, str):
                statement = notation.read(plain_expression(given))
                left, right = notation.sides(statement, self.scenario)
                assert right is not None and statement.right is not None
                if right.degree:
                    records.append(from_syntax(left - right, statement.left, statement.right))
                else:
                    records += [
                        from_syntax(left, statement.left),
                        from_syntax(right, statement.right),
                    ]
        return replace(problem, _written=(*self._written, *records)) if records else problem

    def with_positive(self, *operators: str | Polynomial) -> Self:
        problem = super().with_positive(*operators)
        pairs = zip(operators, problem.positives[len(self.positives) :], strict=True)
        records = (
            from_syntax(positive, notation.read(plain_expression(given)).left)
            for given, positive in pairs
            if isinstance(given, str)
        )
        return replace(problem, _written=(*self._written, *records))

    def _aimed(self, objective: Polynomial, minimize: bool) -> Self:
        return replace(super()._aimed(objective, minimize), claimed_bound=None)

    def minimized(self) -> Self:
        return self if self.minimize else replace(self, minimize=True, claimed_bound=None)

    def with_behaviour(self, behaviour: Any) -> Self:
        """The problem in which P(a b…|x y…) equals `behaviour[a, b, …, x, y, …]` throughout.

        Entries may be floats: they must then be normalised and no-signalling to within 1e-9.
        """
        return self.subject_to(*behaviour_constraints(self.scenario, behaviour))

    def _sides(self, text: str) -> tuple[Polynomial, str | None, Polynomial | None]:
        statement = notation.read(plain_expression(text))
        left, right = notation.sides(statement, self.scenario)
        return left, statement.comparison, right


def parse_inequality(
    text: str, scenario: Scenario | str | None = None, constraints: Sequence[str] = ()
) -> Inequality:
    """An expression, perhaps with a claimed bound, and constraints on expectation values."""
    statement = notation.read(text)
    inferred = scenario is None
    if scenario is None:
        scenario = notation.smallest_scenario([statement, *map(notation.read, constraints)])
    left, right = notation.sides(statement, Scenario(scenario))
    if statement.comparison == "=":
        raise InputError("an inequality ends in <= or >=; give an equality with --subject-to")
    minimize = statement.comparison == ">="
    written = from_syntax(left, statement.left)
    if right is not None and statement.right is not None and right.degree:
        if left.degree:
            left, right = left - right, right.coerce(0)
            written = from_syntax(left, statement.left, statement.right)
        else:
            left, right, minimize = right, left, not minimize
            written = from_syntax(left, statement.right)
    bound = None if right is None else right.constant
    inequality = Inequality(
        left, minimize, claimed_bound=bound, scenario_inferred=inferred, _written=(written,)
    )
    return inequality.subject_to(*constraints) if constraints else inequality


def lifted(inequality: Inequality, scenario: Scenario | None) -> Inequality:
    """The same inequality with more parties or settings; new outcomes count as the last one."""
    own = inequality.scenario
    if scenario is None or scenario == own:
        return inequality
    if not set(own.leaves) <= set(scenario.leaves):
        raise InputError(f"--scenario {scenario} does not hold this inequality's scenario, {own}")
    images = [scenario.projector(party, a, x) for party, x, a in own.letters]
    objective, records = inequality.objective.substitute(images), inequality._written
    if written := inequality._records.get(inequality.objective):
        # Its terms mean the same as before, unless they name a last outcome that has been split.
        same_parties = scenario.parties == own.parties
        statement = notation.read(written.text(own, as_operator=not same_parties))
        with suppress(InputError):
            if notation.sides(statement, scenario)[0] == objective:
                records = (from_syntax(objective, statement.left),)
    return replace(inequality, objective=objective, _written=records)
