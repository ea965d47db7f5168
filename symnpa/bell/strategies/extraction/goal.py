"""What a state and operators must reach, and the evaluation that says whether they do."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.errors import NoResultError
from symnpa.relaxation.multipliers import multipliers
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.solution import Optimum

# Each is a share of a polynomial's scale.
TOLERANCE = 1e-8
_CONSTRAINT_TOLERANCE = 1e-10
_MOST_DOUBT = 1e-6
_ROUNDING = 1e-14

_LARGEST_MULTIPLIER = 1e3

Action = Callable[[Polynomial, np.ndarray], np.ndarray]
"""A polynomial in the operators, applied to columns."""


@dataclass(frozen=True, eq=False)
class Goal:
    program: MomentProgram
    optimum: Optimum

    def scale(self, polynomial: Polynomial) -> float:
        """Its largest coefficient in the working letters, which are all of size one."""
        terms = self.program.reduction.convert(polynomial)
        return max((abs(c) for word, c in terms.items() if word), default=1.0)

    @cached_property
    def scales(self) -> np.ndarray:
        """Of the objective and of each slack."""
        problem = self.program.problem
        return np.array([*map(self.scale, problem.polynomials[: 1 + len(problem.constraints)])])

    @cached_property
    def multipliers(self) -> np.ndarray:
        """Zero for the objective, then the constraints', in those scales; unless they diverge."""
        found = np.array([0, *multipliers(self.program, self.optimum.duals)])
        found = found * self.scales / self.scales[0]
        return found if abs(found).max() < _LARGEST_MULTIPLIER else np.zeros(len(found))

    @property
    def bound(self) -> float:
        return float(-self.optimum.value if self.program.problem.minimize else self.optimum.value)

    @property
    def room(self) -> float:
        """How far a value may lie from the bound. A poor solution hardly widens it."""
        doubt = min(float(self.optimum.accuracy), _MOST_DOUBT * self._unit)
        return doubt + TOLERANCE * self._unit + _ROUNDING * (abs(self.bound) + self.scales[0])

    @property
    def _unit(self) -> float:
        """A large constant does not count, and nor do large terms that cancel."""
        return float(min(self.scales[0], max(1, abs(self.bound))))

    def is_met(self, state: np.ndarray, apply: Action) -> bool:
        """Whether a unit vector attains the bound, under all of the problem's conditions."""
        problem = self.program.problem

        def mean(polynomial: Polynomial) -> float:
            return float(np.vdot(state, apply(polynomial, state[:, None])).real)

        def least(polynomial: Polynomial) -> float:
            matrix = apply(polynomial, np.eye(len(state), dtype=complex))
            return float(np.linalg.eigvalsh(matrix)[0])

        if not abs(mean(problem.objective) - self.bound) <= self.room:
            return False
        for constraint, scale in zip(problem.constraints, self.scales[1:], strict=True):
            slack = mean(constraint.slack)
            miss = abs(slack) if constraint.comparison == "=" else -slack
            if miss > _CONSTRAINT_TOLERANCE * scale + float(constraint.tolerance):
                return False
        h = problem.ground_state_of if problem._excludes_states else None
        if h is not None and mean(h) - least(h) > TOLERANCE * self.scale(h):
            return False
        return all(least(p) >= -TOLERANCE * self.scale(p) for p in problem.positives)

    def failure(self, looks_flat: bool, search: str, advice: str) -> NoResultError:
        """Why there is nothing to return, and what to try."""
        why = "is not flat, or not accurately enough" if looks_flat else "is not flat"
        is_rough = looks_flat or float(self.optimum.accuracy) > _MOST_DOUBT * self._unit
        has_digits = is_rough and self.program.problem.ground_state_of is None
        digits = "more digits, with --digits 20 or solve(digits=20), or " * has_digits
        return NoResultError(
            f"the moment matrix of level {self.program.reduction.level_text} {why}{search}. "
            f"Try {digits}a higher level{advice}"
        )
