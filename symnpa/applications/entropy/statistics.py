"""What was observed: the values of Bell expressions, or a whole behaviour."""

import copy
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from symnpa.algebra import Constraint, Polynomial
from symnpa.algebra.equalities import settled
from symnpa.algebra.spans import Span
from symnpa.api.relaxations import relax
from symnpa.applications.separation import fixed_table, fixing
from symnpa.bell.coordinates import require_behavioural
from symnpa.bell.inequality import Inequality
from symnpa.bell.observed import FLOAT_ROUNDING, Observed, as_behaviour
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.numbers.algebraic import Number, to_float
from symnpa.numbers.floats import as_decimals
from symnpa.relaxation.levels import Level
from symnpa.sdp.solution import Status
from symnpa.sdp.solving import solve_program

# Statistics that are no longer quantum at this much more visibility lie on the boundary.
_NEAR = Fraction(1, 10**6)
_UNITS = 10**15
_FEW_WORDS, _MOST_WORDS = 30, 130


@dataclass(frozen=True, eq=False)
class Statistics:
    problem: Inequality
    """It has no objective. Its constraints are `settled`."""
    names: tuple[str, ...] = ()
    """Of the constraints' expressions, unless they make up a behaviour."""
    behaviour: np.ndarray | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of_behaviour(cls, observed: Observed, notes: tuple[str, ...] = ()) -> "Statistics":
        observed.require_behaviour()
        rounding = observed.rounding + observed.defect()
        problem = settled(fixing(replace(observed, rounding=rounding)))
        table = fixed_table(problem)
        if rounding:  # A coordinate is a sum of entries, each of which was rounded and moved.
            terms = math.prod(map(max, observed.scenario.outcomes))
            doubt = terms * (rounding + abs(table - observed.table).max())
            constraints = (c._within(max(c.tolerance, doubt), c.value) for c in problem.constraints)
            problem = replace(problem, constraints=tuple(constraints))
        behaviour = as_behaviour(table.astype(float), observed.scenario)
        return cls(problem, (), behaviour, notes)

    @classmethod
    def of_values(cls, inequalities: Sequence[Inequality], values: Sequence[Any]) -> "Statistics":
        """Each expression has at least its value, or at most if it is minimised.

        One without a value only brings its constraints.
        """
        scenario, named = common_scenario(inequalities), []
        for inequality, value in zip(inequalities, values, strict=True):
            if value is not None:
                own = Constraint(inequality.objective, "<=" if inequality.minimize else ">=", value)
                named.append((own, inequality.name or inequality._given_text(own.expression)))
        for inequality in inequalities:
            named += [(c, inequality._given_text(c.expression)) for c in inequality.constraints]
        constraints = tuple(_within(c, scenario) for c, _ in named)
        problem = settled(Inequality(Polynomial(scenario.algebra, {}), constraints=constraints))
        # An inequality whose value was rounded is taken at its weaker end.
        sides = {"=": 0, "<=": 1, ">=": -1}
        constraints = tuple(
            c._within(
                c.tolerance * (c.comparison == "="), c.value + sides[c.comparison] * c.tolerance
            )
            for c in problem.constraints
        )
        return cls(replace(problem, constraints=constraints), tuple(name for _, name in named))

    @property
    def scenario(self) -> Scenario:
        return self.problem.scenario

    @property
    def observed(self) -> np.ndarray:
        """The argument of a tradeoff function."""
        if self.behaviour is not None:
            return self.behaviour
        return np.array([to_float(c.value).real for c in self.problem.constraints])

    @property
    def texts(self) -> list[str]:
        """The constraints, as a certificate states them."""
        return [as_decimals(self.problem._constraint_text(c)) for c in self.problem.constraints]

    @property
    def rounding(self) -> Fraction:
        """The most by which a value may be off."""
        return max((c.tolerance for c in self.problem.constraints), default=Fraction(0))

    def in_decimals(self) -> "Statistics":
        """A behaviour's long fractions with 15 decimals, for a reader of a certificate."""
        if self.behaviour is None:
            return self
        constraints = []
        for c in self.problem.constraints:
            if isinstance(c.value, Fraction) and c.value.denominator > _UNITS:
                c = c._within(c.tolerance + Fraction(1, _UNITS), round(c.value, 15))
            constraints.append(c)
        return replace(self, problem=replace(self.problem, constraints=tuple(constraints)))

    def values_of(self, operators: Sequence[Polynomial]) -> list[Number] | None:
        """Their expectation values, if the statistics determine them all."""
        found = list(map(self._known.remainder, operators))
        return None if any(p.degree for p in found) else [p.constant for p in found]

    @cached_property
    def _known(self) -> Span:
        return Span(c.slack for c in self.problem.constraints if c.comparison == "=")

    def at_visibility(self, visibility: Fraction) -> Inequality:
        """The same expressions, with the values that a mixture with white noise has."""
        chances = [Fraction(1, self.scenario.outcomes[k][x]) for k, x, _ in self.scenario.letters]
        constraints = []
        for c in self.problem.constraints:
            terms = c.expression.terms.items()
            noise = sum(math.prod(map(chances.__getitem__, word), start=x) for word, x in terms)
            constraints.append(replace(c, value=noise + (c.value - noise) * visibility))
        return replace(self.problem, constraints=tuple(constraints))

    def is_interior(self) -> bool:
        """Whether the statistics keep clear of the boundary. Those beyond it are refused."""
        if self._status(1 + _NEAR, retries=0) == Status.OPTIMAL:
            return True
        # Floats see a miss of about 1e-8. Long arithmetic sees any, but is slow on a behaviour.
        size = Level.read(self._level, self.scenario.algebra).size
        if self.behaviour is None or size <= _FEW_WORDS:
            status = relax(self.problem, self._level).solve().status
        else:
            status = self._status(Fraction(1), retries=1)
        if status == Status.INFEASIBLE:
            raise self.impossible()
        return False

    def _status(self, visibility: Fraction, retries: int) -> Status:
        """In floats. With a tolerance, no time is spent on the faces of zero probabilities."""
        problem, counts = self.at_visibility(visibility), itertools.count()
        pairs = zip(problem.constraints, self.problem.constraints, strict=True)
        rounded = tuple(c._within(given.tolerance + FLOAT_ROUNDING, c.value) for c, given in pairs)
        program = relax(replace(problem, constraints=rounded), self._level)._program
        if program.clash:
            return Status.INFEASIBLE
        return solve_program(
            program.sdp, program.margins, None, lambda: next(counts) < retries
        ).status

    @cached_property
    def _level(self) -> str:
        """The highest at which it is quick to test them."""
        algebra = self.scenario.algebra
        local = "+" + "".join(algebra.parties)
        texts = (f"{k}{local * (k < len(algebra.parties))}" for k in (3, 2))
        return next((t for t in texts if Level.read(t, algebra).size <= _MOST_WORDS), "local")

    def impossible(self) -> InputError:
        """The error for statistics that are proved not to be quantum."""
        level = self._level
        if self.behaviour is not None:
            return InputError(
                "no quantum strategy gives this behaviour. `symnpa membership` gives its "
                "visibility, and an inequality that it violates"
            )
        for c, name in zip(self.problem.constraints, self.names, strict=True):
            for minimize in {"=": (False, True), "<=": (True,), ">=": (False,)}[c.comparison]:
                result = relax(Inequality(c.expression, minimize), level).solve()
                value, side = to_float(c.value).real, "minimum" if minimize else "maximum"
                if result.value is None or result.accuracy is None:
                    continue
                room = result.accuracy * (len(self.names) == 1)
                if (value - result.value) * (-1 if minimize else 1) > -room:
                    return InputError(
                        f"the value {value:.15g} of {name} is beyond the quantum {side}: "
                        f"level {level} bounds it by {result.decimal}. "
                        "Give a value on the boundary exactly, as in 2*sqrt(2), or round it inwards"
                    )
        return InputError("no quantum strategy gives these values")


def common_scenario(inequalities: Sequence[Inequality]) -> Scenario:
    """The smallest that has the settings of each."""
    outcomes: dict[int, dict[int, int]] = {}
    for inequality in inequalities:
        if inequality.positives or inequality.ground_state_of is not None:
            raise InputError("statistics are expectation values, and no conditions on operators")
        for party, own in enumerate(inequality.scenario.outcomes):
            for x, d in enumerate(own):
                if outcomes.setdefault(party, {}).setdefault(x, d) != d:
                    raise InputError("the inequalities differ in their outcomes: give the scenario")
    return Scenario([list(own.values()) for own in outcomes.values()])


def _within(constraint: Constraint, scenario: Scenario) -> Constraint:
    """In a scenario with more settings. It remembers how its value was rounded."""
    own = Inequality(constraint.expression)
    require_behavioural(own, "a statistic")
    images = [scenario.projector(party, a, x) for party, x, a in own.scenario.letters]
    moved = copy.copy(constraint)
    vars(moved)["expression"] = constraint.expression.substitute(images)
    return moved
