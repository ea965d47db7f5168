"""Relaxations and results, with all that can be done with them."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np

from symnpa.api.groups import Source, as_problem, symmetry_group
from symnpa.bell.behaviour import behaviour_from_moments
from symnpa.bell.scenario import scenario_of
from symnpa.errors import InputError
from symnpa.relaxation import relaxation, result
from symnpa.relaxation.setting import LevelSource, read_level
from symnpa.symmetry.automorphisms import require_invariant
from symnpa.symmetry.group import SymmetryGroup

if TYPE_CHECKING:
    from symnpa.bell.strategies.strategy import Strategy
    from symnpa.certificates.certificate import Certificate
    from symnpa.exact.reduction import ExactReduction


class Result(result.Result):
    """A solved relaxation: its bound, its status, both solutions, and the optimal moments."""

    def behaviour(self) -> np.ndarray:
        """The optimal P[a, b, …, x, y, …]. It is averaged over the group, like every moment."""
        scenario = scenario_of(self.relaxation.problem.algebra)
        if scenario is None:
            raise InputError("only a Bell problem has a behaviour")
        return behaviour_from_moments(scenario, self.moments)

    def certify(
        self, exact: bool = False, time_limit: float | None = None, strategy: Strategy | None = None
    ) -> Certificate:
        """A proved rational bound; with `exact`, the relaxation's optimum as an algebraic number.

        If that is not found within `time_limit` seconds, the rational bound is returned, with
        `tight` false. A `strategy` implies `exact`, and is tested for attaining the bound.
        """
        from symnpa.api.proofs import certify

        return certify(self, exact, time_limit, strategy)


class Relaxation(relaxation.Relaxation):
    """The moment and sum-of-squares programs of a problem, reduced by its symmetries."""

    _result_type = Result

    def solve(self, solver: str | None = None) -> Result:
        """Solve with the named solver, or the one that suits the size, and check the answer."""
        return cast(Result, super().solve(solver))

    def exact(self) -> ExactReduction:
        """The paper's exact objects as sympy matrices: ρ, σ, projectors, I, C, M̃ and Ã."""
        from symnpa.exact.reduction import ExactReduction

        return ExactReduction(self.problem, self.group, self.sequence)


def relax(
    problem: Source,
    level: LevelSource = None,
    group: SymmetryGroup | None = None,
    *,
    symmetry: bool = True,
) -> Relaxation:
    """The relaxation at a level such as 2, "1+AB" or "local", or on a list of your own words.

    It finds the group itself, unless given one. `symmetry=False` uses none.
    """
    problem = as_problem(problem)
    read_level(problem, level)  # A level that cannot work is refused before the search for G.
    if not symmetry:
        if group is not None:
            raise InputError("give either a group or symmetry=False")
        group = SymmetryGroup.trivial(problem.algebra)
    elif group is None:
        group = symmetry_group(problem)
    elif not isinstance(group, SymmetryGroup) or group.algebra != problem.algebra:
        raise InputError("the group must be a SymmetryGroup on this problem's operators")
    else:
        require_invariant(group, problem)
    return Relaxation(problem, level, group)
