"""A strategy in floats with its problem: plain data, which a child process can take."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from symnpa.algebra import Polynomial, Problem
from symnpa.bell.coordinates import maximand
from symnpa.bell.inequality import Inequality
from symnpa.bell.scenario import Scenario
from symnpa.bell.strategies.attainment.chart import Chart
from symnpa.bell.strategies.attainment.entries import Entries
from symnpa.bell.strategies.attainment.equations import Equations
from symnpa.bell.strategies.attainment.refinement import Stationary
from symnpa.bell.strategies.extraction.goal import Goal
from symnpa.bell.strategies.extraction.points import Point
from symnpa.bell.strategies.extraction.polishing import Landscape
from symnpa.certificates.tight.encoding import constants_of
from symnpa.numbers.algebraic import Number
from symnpa.verifier.bound import Bound
from symnpa.verifier.statement import Operators, problem_of
from symnpa.verifier.strategy import attained_value

_ACTIVE = 1e-6
_LEVEL = 1e-3

Attainment = tuple[Entries, Bound]
"""A strategy that the verifier has accepted, with its value."""


@dataclass(frozen=True, eq=False)
class Task:
    scenario: Scenario
    point: Point
    stated: Problem
    """As the verifier reads it from the file."""
    active: list[int]
    """The constraints that hold with equality."""
    polynomials: list[Polynomial]
    """The objective, to be maximised and without its constant; then the active slacks."""
    scales: list[float]
    nulls: list[Polynomial]
    constant: Number
    careful: bool = False

    @classmethod
    def of(cls, goal: Goal, point: Point, statement: dict[str, Any]) -> "Task":
        problem = goal.program.problem
        assert isinstance(problem, Inequality)
        objective = maximand(problem)
        slacks = Landscape(problem, goal).values(point)[1:] if problem.constraints else np.zeros(0)
        active = [int(k) for k in np.flatnonzero(slacks < _ACTIVE)]
        return cls(
            problem.scenario,
            point,
            problem_of(statement, Operators(statement)),
            active,
            [objective - objective.constant, *(problem.constraints[k].slack for k in active)],
            [goal.scales[0], *goal.scales[1:][active]],
            list(goal.program.nulls.operators),
            objective.constant,
        )

    @cached_property
    def constants(self) -> list[str]:
        return constants_of(c for p in self.stated.polynomials for c in p.terms.values())

    @cached_property
    def start(self) -> Stationary:
        shape = self.point.state.shape
        equations = Equations(self.scenario, self.polynomials, self.scales, self.nulls, shape)
        return Stationary.near(equations, Chart.at(self.point), self.careful)

    @property
    def cost(self) -> int:
        """About how many products a Jacobian takes."""
        return len(self.start.free) * self.start.equations.cost

    def on_boundary(self) -> "Task | None":
        """If a constraint asks for the extreme value of its slack, the task to find that."""
        slopes = self.start.slopes(self.start.values, self.start.chart.free)
        for k in range(1, len(slopes)):
            if np.linalg.norm(slopes[k]) < _LEVEL and not self.nulls:
                return replace(
                    self, active=[], polynomials=[self.polynomials[k]], scales=[self.scales[k]]
                )
        return None

    def accepted(self, strategy: Entries) -> Attainment:
        """Raises Refusal unless the strategy is valid and meets the constraints."""
        return strategy, attained_value(strategy, self.scenario.outcomes, self.stated)
