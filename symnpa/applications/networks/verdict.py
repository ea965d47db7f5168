"""The verdict on a behaviour in a network, and its critical visibility.

No threshold decides. A behaviour is outside if it passes the proved bound of a polynomial
inequality, in exact arithmetic, by more than the rounding of its entries can explain.

A network's behaviours are not convex, so the visibilities that it admits need not be an interval,
and bisection would prove nothing. We descend from 1 instead. Each inequality excludes the
visibilities down to a root of its own, and the next is sought just below that root. This is
Newton's method. It ends at a visibility with feasible moments, just under all the excluded ones.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from flint import fmpq_poly

from symnpa.api.relaxations import Relaxation
from symnpa.applications.networks.cuts import Curve, Cut, at, highest_allowed
from symnpa.applications.separation import fixed_table, whole_multiple
from symnpa.bell.discovery import bell_symmetries
from symnpa.bell.inequality import Inequality
from symnpa.bell.networks.known import independences, known_invariants
from symnpa.bell.networks.polynomials import Factor, PolynomialExpression, noisy_expectations
from symnpa.bell.networks.problem import NetworkProblem, require_words_fit
from symnpa.bell.networks.symmetries import Relabellings
from symnpa.bell.relabelling import RelabellingGroup
from symnpa.certificates.certificate import Certificate
from symnpa.certificates.certify import certify
from symnpa.certificates.claim import claim_of
from symnpa.errors import NoResultError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.numbers.flint_values import as_fmpq
from symnpa.progress import stage
from symnpa.relaxation.action import subgroup_keeping
from symnpa.relaxation.levels import Level
from symnpa.relaxation.program import MomentProgram
from symnpa.relaxation.solving import is_affordable, solve
from symnpa.sdp.solution import Solution
from symnpa.symmetry.group import SymmetryGroup
from symnpa.verifier.bound import Bound
from symnpa.verifier.proof import check

_DIGITS = 30
_STEP = Fraction(1, 10**7)
_MOST_STEPS = 40
# The visibility that may be given away for shorter coefficients.
_LOSS = Fraction(1, 10**6)
# With more variables than this, shorter coefficients are not worth another solve.
_SLOW = 500
_OFF_THE_RAY = (
    "mixing it with white noise correlates parties that share no source, so the network admits "
    "at most one visibility besides 0"
)


@dataclass(frozen=True)
class Separation:
    expression: PolynomialExpression
    value: Fraction
    certificate: Certificate


@dataclass(frozen=True)
class Verdict:
    """The critical visibility lies between `low`, which is admitted, and `high`."""

    low: Fraction
    high: Fraction
    separation: Separation | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class NetworkQuestion:
    fixed: Inequality
    """Its constraints give the behaviour."""
    rounding: Fraction
    problem: NetworkProblem
    """The inflation, with no objective."""
    level: str
    solver: str | None
    symmetry: bool

    def verdict(self) -> Verdict:
        one, ray = Fraction(1), self._ray
        if all(p(1) == math.prod(ray[k,](1) for k in factor) for factor, p in ray.items()):
            return Verdict(one, one)  # Independent parties need no source.
        covariances = independences(self.problem.inflation, ray)
        defects = [(own._along(ray), own._slope * self.rounding) for own in covariances]
        if any(abs(at(p, 1)) > margin for p, margin in defects):
            worst = max(covariances, key=lambda own: abs(own._along(ray)(1)))
            return self._dependent(worst, defects)
        low, high, cut = self._curve.probe(one)
        if low < 1 and self._room(cut) <= _LOSS * abs(cut.bound if cut else 0):
            low, high, cut = self._again() or (low, high, cut)
        if cut is None or self._room(cut) <= 0:
            blur = self._margin(cut.weights) / (at(cut.excess, 1) - at(cut.excess, 0)) if cut else 0
            note = f"it lies on the boundary, to within {float(max(high, 1) - low + blur):.0e}"
            return Verdict(one, one, notes=(note,) * (low < 1))
        if any(abs(p[2]) > 2 * as_fmpq(margin) for p, margin in defects):
            return Verdict(Fraction(0), Fraction(0), self._separation([cut]), (_OFF_THE_RAY,))
        return self._descent(cut)

    @cached_property
    def _ray(self) -> dict[Factor, fmpq_poly]:
        return noisy_expectations(fixed_table(self.fixed), self.fixed.scenario)

    @cached_property
    def _curve(self) -> Curve:
        scenario = self.fixed.scenario
        level = Level.read(self.level, scenario.algebra)
        require_words_fit(Level.read(self.level, self.problem.algebra))
        with stage("symmetry group"):
            own = RelabellingGroup.of(scenario, PermutationGroup(len(scenario.leaves)))
            if self.symmetry:
                own = subgroup_keeping(bell_symmetries(self.fixed), level, frozenset())
            relabellings = Relabellings.within(own, self.problem.inflation)
            trivial = SymmetryGroup.trivial(self.problem.algebra)
            group = relabellings.inflated() if self.symmetry else trivial
        reduction = Relaxation(self.problem, self.level, group)._reduction
        with stage("known moments"):
            invariants = known_invariants(relabellings, level)
        return Curve(self.problem, reduction, invariants, self._ray, self.solver)

    def _again(self) -> tuple[Fraction, Fraction, Cut | None] | None:
        """Near the boundary: in long arithmetic, if the program is small enough for that."""
        found = self._curve.program(Fraction(1))
        return (
            self._curve.probe(Fraction(1), _DIGITS) if found and is_affordable(found[0]) else None
        )

    def _descent(self, first: Cut) -> Verdict:
        cuts, step, admitted = [first], _STEP, Fraction(0)
        for _ in range(_MOST_STEPS):
            top = highest_allowed([cut.excess for cut in cuts])
            if top <= max(step, admitted + 2 * step):
                break
            low, high, cut = self._curve.probe(v := round((top - step) * 10**12) / Fraction(10**12))
            cuts += [cut] if cut else []
            if low >= 1:
                admitted = v
                break
            if highest_allowed([cut.excess for cut in cuts]) > v:
                step *= 4
        top = highest_allowed([cut.excess for cut in cuts])
        return Verdict(admitted, top, self._separation(cuts))

    def _dependent(
        self, covariance: PolynomialExpression, defects: list[tuple[fmpq_poly, Fraction]]
    ) -> Verdict:
        """The inflation makes a covariance vanish by itself, so the proof needs no squares."""
        value = at(defect := covariance._along(self._ray), 1)
        sign = 1 if value > 0 else -1
        terms = {monomial: sign * c for monomial, c in covariance._terms.items()}
        expression = replace(covariance, _terms=terms)
        problem = self._stating(expression)
        reduction = Relaxation(problem, 0, SymmetryGroup.trivial(problem.algebra))._reduction
        document = claim_of(MomentProgram(problem, reduction)).document("0", None, [], [], {}, [])
        proof = check(document)
        certificate = Certificate(document, Bound.of(proof.field, proof.bound), self.level)
        v, curvature = Fraction(0), at(defect.derivative().derivative(), 0) / 2
        if curvature and 0 < (root := 1 - value / curvature) < 1:
            agree = all(abs(at(p, root) * curvature) <= 4 * margin for p, margin in defects)
            v = root if agree and self._curve.probe(root)[1] >= 1 else v
        note = "parties that share no source are correlated, which no network of this shape allows"
        return Verdict(v, v, Separation(expression, abs(value), certificate), (note,))

    def _separation(self, cuts: Sequence[Cut]) -> Separation:
        """By the cut that reaches lowest; with short coefficients, if those cost next to nothing."""
        violated = [cut for cut in cuts if self._room(cut) > 0]
        for cut in sorted(violated, key=lambda cut: highest_allowed([cut.excess])):
            for weights, program, solution, digits in self._roundings(cut):
                with suppress(NoResultError):
                    certificate = certify(program, solution, False, None, digits)
                    value = at(self._curve.along(weights), 1)
                    if value - self._margin(weights) > certificate._number.high:
                        return Separation(self._curve.expression(weights), value, certificate)
        raise NoResultError(
            f"the behaviour is outside level {self.level} of this inflation, but no separating "
            "inequality was proved"
        )

    def _roundings(
        self, cut: Cut
    ) -> Iterator[tuple[list[Fraction], MomentProgram, Solution, int | None]]:
        curve, reach = self._curve, highest_allowed([cut.excess])
        scale = max(map(abs, cut.weights))
        weights = [w / scale for w in cut.weights]

        def rounded(digits: int) -> list[Fraction]:
            return [Fraction(round(w * 10**digits), 10**digits) for w in weights]

        def program(weights: list[Fraction]) -> MomentProgram:
            return MomentProgram(self._stating(curve.expression(weights)), curve.reduction)

        short = [rounded(2), rounded(4)] if curve.reduction.moments.variables <= _SLOW else []
        if multiple := whole_multiple(weights):
            short.insert(0, [Fraction(round(w * multiple)) for w in weights])
        for own in short:
            solution = solve(stated := program(own), self.solver, None)
            if solution.optimum:
                excess = curve.along(own) - as_fmpq(Fraction(solution.optimum.value))
                if highest_allowed([excess]) - reach <= min(_LOSS, (1 - reach) / 10):
                    yield own, stated, solution, None
        # Coefficients of this many digits cannot move either side by a hundredth of the excess.
        total = curve.expression([Fraction(1)] * len(weights))._slope
        digits = max(9, math.ceil(math.log10(100 * (1 + total) * scale / self._room(cut))))
        stated, optimum = program(rounded(digits)), cut.solution.optimum
        assert optimum
        if cut.solution.long:
            yield rounded(digits), stated, solve(stated, None, digits), digits
        else:  # The same squares serve.
            duals, value = [x / float(scale) for x in optimum.duals], float(cut.bound / scale)
            optimum = replace(optimum, value=value, accuracy=optimum.accuracy / scale, duals=duals)
            yield rounded(digits), stated, replace(cut.solution, optimum=optimum), None

    def _stating(self, expression: PolynomialExpression) -> NetworkProblem:
        objective = expression._lifted(self.problem.inflation)
        return replace(self.problem, objective=objective, _products=str(expression))

    def _margin(self, weights: Sequence[Fraction]) -> Fraction:
        """The most that the entries' rounding can add to the expression with these weights."""
        return self._curve.expression(weights)._slope * self.rounding

    def _room(self, cut: Cut | None) -> Fraction:
        """By how much every behaviour that the entries may stand for passes the cut's bound."""
        return at(cut.excess, 1) - self._margin(cut.weights) if cut else Fraction(0)
