"""Polynomial inequalities that cut off a behaviour at some visibility.

The moments k(v) that the behaviour determines at the visibility v trace a curve, which starts well
inside the inflation, at white noise. We maximise t such that k(0) + t (k(v) − k(0)) is feasible.
Moments with t ≥ 1 show that v is inside. The squares give an inequality that is linear in k, and so
a polynomial in v; if t < 1, it excludes all the visibilities around v at which it is violated.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import fmpq_poly

from symnpa.algebra import Constraint, Polynomial
from symnpa.bell.networks.polynomials import Factor, PolynomialExpression
from symnpa.bell.networks.problem import NetworkProblem
from symnpa.errors import NoResultError
from symnpa.numbers.flint_values import as_fmpq, as_fraction, ends, working_precision
from symnpa.relaxation.program import InteriorProgram, MomentProgram
from symnpa.relaxation.reduction import Reduction
from symnpa.relaxation.solving import solve
from symnpa.sdp.solution import Solution

_ROOT_BITS = 200


@dataclass(frozen=True, eq=False)
class Cut:
    """Σ weight · invariant ≤ bound, throughout the inflation."""

    weights: Sequence[Fraction]
    bound: Fraction
    excess: fmpq_poly
    """The left side less the right, as a polynomial in the visibility."""
    solution: Solution


@dataclass(frozen=True, eq=False)
class Curve:
    """The known invariants of a behaviour under white noise, and the relaxation that holds them."""

    problem: NetworkProblem
    reduction: Reduction
    invariants: Sequence[PolynomialExpression]
    ray: dict[Factor, fmpq_poly]
    rounding: Fraction
    """Of the behaviour's entries."""
    solver: str | None

    @cached_property
    def operators(self) -> list[Polynomial]:
        return [own._lifted(self.problem.inflation) for own in self.invariants]

    @cached_property
    def values(self) -> list[fmpq_poly]:
        return [own._along(self.ray) for own in self.invariants]

    def moves(self, v: Fraction) -> list[Fraction]:
        return [at(p, v) - at(p, 0) for p in self.values]

    def program(self, v: Fraction) -> tuple[MomentProgram, list[dict[int, Fraction]]]:
        """With its objective and its slacks, in terms of the invariants."""
        moves = self.moves(v)
        sizes = [sum(map(abs, own._terms.values())) for own in self.invariants]
        # Each invariant moves in step with the one that moves most, which keeps the rows short.
        lead = max(range(len(moves)), key=lambda j: abs(moves[j]) / sizes[j])
        forms = [{lead: Fraction(1 if moves[lead] > 0 else -1, sizes[lead])}]
        forms += [
            {j: Fraction(1), lead: -x / moves[lead]} for j, x in enumerate(moves) if j != lead
        ]
        objective, *slacks = (
            Polynomial.sum(
                self.problem.algebra,
                ((self.operators[j] - at(self.values[j], 0)) * c for j, c in form.items() if c),
            )
            for form in forms
        )
        constraints = tuple(Constraint(p.constant - p, "=", p.constant) for p in slacks)
        problem = replace(self.problem, objective=objective, constraints=constraints)
        return InteriorProgram(problem, self.reduction), forms

    def probe(
        self, v: Fraction, digits: int | None = None
    ) -> tuple[Fraction, Fraction, Cut | None]:
        """Bounds on the largest t at this visibility, and the inequality that gives the upper."""
        if not any(moves := self.moves(v)):
            return Fraction(1), Fraction(1), None
        program, forms = self.program(v)
        solution = solve(program, None if digits else self.solver, digits)
        if (optimum := solution.optimum) is None:
            raise NoResultError(f"the solver ended as {solution.status}: try another --solver")
        if solution.long:
            multipliers = solution.long.multipliers
        else:  # Those with which the squares were judged.
            sdp = program.sdp
            span = sdp.span.of_rank(program.margins.rank)
            floats = span.cancelling(sdp.objective + sdp.traces(optimum.duals)) / span.units
            multipliers = list(map(Fraction, floats))
        weights = [Fraction(0)] * len(self.values)
        for form, multiplier in zip(forms, [Fraction(1), *multipliers], strict=True):
            for j, c in form.items():
                weights[j] += multiplier * c
        best = solution.long or optimum
        value, accuracy = Fraction(best.value), Fraction(best.accuracy)
        left = self.along(weights)
        bound, ((lead, c),) = value + at(left, 0), forms[0].items()
        reach = c * moves[lead]
        cut = Cut(weights, bound, left - as_fmpq(bound), solution)
        return (value - accuracy) / reach, value / reach, cut

    def along(self, weights: Sequence[Fraction]) -> fmpq_poly:
        terms = (p * as_fmpq(w) for p, w in zip(self.values, weights, strict=True))
        return sum(terms, fmpq_poly())

    def expression(self, weights: Sequence[Fraction]) -> PolynomialExpression:
        pairs = zip(self.invariants, weights, strict=True)
        terms = ((m, w * c) for own, w in pairs for m, c in own._terms.items())
        return PolynomialExpression._of(self.problem.scenario, terms)

    def margin(self, weights: Sequence[Fraction]) -> Fraction:
        """The most that the entries' rounding can add to the expression with these weights."""
        return self.expression(weights)._slope * self.rounding

    def room(self, cut: Cut) -> Fraction:
        """By how much every behaviour that the entries may stand for passes the cut's bound."""
        return at(cut.excess, 1) - self.margin(cut.weights)


def at(polynomial: fmpq_poly, v: Fraction | int) -> Fraction:
    return as_fraction(polynomial(as_fmpq(v)))


def highest_allowed(excesses: Sequence[fmpq_poly]) -> Fraction:
    """A visibility above which, up to 1, one of these polynomials is always positive."""
    with working_precision(_ROOT_BITS):
        found: list[Any] = [pair for p in excesses for pair in p.complex_roots()]
        roots = sorted((ends(z.real)[1] for z, _ in found if z.imag.is_zero()), reverse=True)
    top = Fraction(1)
    for root in [*(x for x in roots if 0 < x < 1), Fraction(0)]:
        # No sign changes in between. Two roots may be the same, or nearly so.
        if not any(at(p, (top + root) / 2) > 0 for p in excesses):
            break
        top = root
    return top
