"""One node's problem: a bound that holds on all strategies, with the multipliers in its objective.

The multipliers are only a guess, so they may come from statistics with a little white noise. Those
have an interior, which the given ones lack if they lie on the boundary of the quantum set.

The remainder is priced without a norm for Z. A node's operator is never negative, and at the best
multiple of Z its value is 1 − Σ ⟨(1 − t) M_a Z_a† Z_a + t Z_a Z_a†⟩. That bounds Z_a† ψ, and the
part of Z_a ψ that M_a sees. Every moment in the blocks is a Bell word between two of those and ψ.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from symnpa.algebra import Problem
from symnpa.applications.entropy.adversary import Adversary
from symnpa.applications.entropy.quadrature import Node
from symnpa.applications.entropy.statistics import Statistics
from symnpa.certificates.claim import claim_of
from symnpa.certificates.rational.rounding import rounded_document
from symnpa.errors import NoResultError
from symnpa.numbers.algebraic import to_float
from symnpa.relaxation.multipliers import multipliers
from symnpa.relaxation.program import InteriorProgram, MomentProgram
from symnpa.relaxation.reduction import Reduction
from symnpa.sdp.costs import interior_cost
from symnpa.sdp.solution import Optimum, Status
from symnpa.sdp.solvers.cone import Attempt
from symnpa.sdp.solving import solve_program
from symnpa.sdp.witness import Judge

# The squares have an interior, so CVXOPT can go further than usual. QICS is surer at extremes.
_CVXOPT, _QICS = Attempt("cvxopt", 1e-9, largest_side=1e13), Attempt("qics", 1e-9)
# The weight of white noise, and the ways to start with. A single way gets no retry.
_TRIES: list[tuple[Fraction, list[Attempt]]] = [
    (Fraction(0), [_CVXOPT, _QICS]),
    *((Fraction(1, 10**k), [way]) for k in (9, 7) for way in (_CVXOPT, _QICS)),
    *((Fraction(1, 10**k), [_CVXOPT, _QICS]) for k in (5, 3)),
]


@dataclass(frozen=True, eq=False)
class NodeBound:
    """⟨operator⟩ ≥ floor + Σ multiplier · slack, on all strategies."""

    node: Node
    floor: float
    multipliers: tuple[Fraction, ...]
    squares: Optimum
    reached: float = math.inf
    """The relaxation's optimum, at the given statistics, is at most this."""
    estimate: float = math.inf
    """The solver's own gap, which is no witness."""

    @property
    def is_optimal(self) -> bool:
        return self.node.allows(self.reached - self.floor)


@dataclass(frozen=True, eq=False)
class Nodes:
    """What all nodes share. It is sent to the workers."""

    adversary: Adversary
    statistics: Statistics
    reduction: Reduction
    is_interior: bool
    solver: str | None

    @property
    def memory(self) -> float:
        """The bytes that one solve needs."""
        sizes = [block.size for block in self.reduction.blocks]
        return interior_cost(self.reduction.moments.variables, sizes).memory

    def solve(self, node: Node) -> NodeBound | None:
        """None if the statistics are proved to be infeasible."""
        found, reached, estimate, reason = [], self._decoupled(node), math.inf, ""
        for noise, ways in _TRIES[not self.is_interior :]:
            problem = self.adversary.problem(node.place, self.statistics.at_visibility(1 - noise))
            program, may_retry = InteriorProgram(problem, self.reduction), partial(bool, ways[1:])
            solution = solve_program(program.sdp, program.margins, self.solver, may_retry, ways)
            # Rounded statistics may lie just outside, and more noise then brings them in.
            if solution.status == Status.INFEASIBLE and noise >= 1000 * self.statistics.rounding:
                return None
            if (optimum := solution.optimum) is None:
                reason = solution.reason
                continue
            if not noise and solution.is_feasible:
                reached = min(reached, optimum.accuracy - optimum.value)
            found.append(self._priced(node, multipliers(program, optimum.duals), optimum))
            estimate = min(estimate, optimum.accuracy)
            best = max(found, key=lambda bound: bound.floor)
            if node.allows(min(estimate, reached - best.floor)):
                break
        if not found:
            raise NoResultError(f"the solver failed at the node {float(node.place):.3g}: {reason}")
        return replace(best, reached=reached, estimate=min(estimate, max(0, reached - best.floor)))

    def proof(self, bound: NodeBound) -> tuple[dict[str, Any], Fraction]:
        """A certificate for the node, and the floor that it proves."""
        problem, norm = self._unconstrained(bound.node, bound.multipliers), bound.node.norm
        if not self.adversary.is_guessing:
            positives = tuple(norm**2 - z.adjoint() * z for z in self.adversary.operators)
            problem = replace(problem, positives=positives)
        program = MomentProgram(problem, self.reduction)
        growth = 1 if self.adversary.is_guessing else float(norm) ** 2
        document, floor = rounded_document(program, bound.squares, claim_of(program), growth)
        return document, floor.low

    def _unconstrained(self, node: Node, weights: tuple[Fraction, ...]) -> Problem:
        problem = self.adversary.problem(node.place, self.statistics.problem)
        pairs = zip(problem.constraints, weights, strict=True)
        return Problem(sum((c.slack * -weight for c, weight in pairs), problem.objective), True)

    def _priced(self, node: Node, found: tuple[float, ...], optimum: Optimum) -> NodeBound:
        weights = tuple(Fraction(repr(x)) for x in found)
        program = MomentProgram(self._unconstrained(node, weights), self.reduction)
        duals = optimum.duals[: len(self.reduction.blocks)]
        margins, growth = program.margins, self._growth(node)
        margins = replace(
            margins,
            sizes=np.append(1, growth * margins.sizes[1:]),
            is_normed=True,
            objective=growth * margins.objective,
            blocks=growth * margins.blocks,
        )
        value = Judge(program.sdp, margins).upper_bound(duals, np.eye(1, len(optimum.y))[0])
        return NodeBound(node, -value, weights, Optimum(value, 0, optimum.y, duals))

    def _growth(self, node: Node) -> float:
        """A bound on the moments, in units of their working letters."""
        if self.adversary.is_guessing:
            return 1
        chances = self.adversary.outcomes.channel(self.adversary.flip)
        t, least = node.place, min(filter(None, chances.flat))
        size = min(max(1 / t, 1 / ((1 - t) * least)), node.norm**2)
        own = self.reduction.letters.meanings[self.adversary.algebra.factor_letters[-1][0]]
        return float(size) * max(1, abs(complex(*own.terms.values())) ** 2)

    def _decoupled(self, node: Node) -> float:
        """The value that an adversary has without any side information, whatever the strategy."""
        own = self.adversary
        effects = own.outcomes.effects(own.scenario, own.flip)
        # Where the chances are unknown, equal ones are the hardest for her.
        known = self.statistics.values_of(effects) or [Fraction(1, len(effects))] * len(effects)
        chances = [max(0, to_float(p).real) for p in known]
        if own.is_guessing:
            return -max(chances)
        t = float(node.place)
        return 1 - sum(p * p / (p * (1 - t) + t) for p in chances)
