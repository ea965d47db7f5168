"""The verdict on a behaviour in a network, and its critical visibility.

No threshold decides. A behaviour is outside if it passes the proved bound of a polynomial
inequality, in exact arithmetic, by more than the rounding of its entries can explain.

A network's behaviours are not convex, so the visibilities that it admits need not be an interval,
and bisection would prove nothing. We descend from 1 instead. Each inequality excludes the
visibilities down to a root of its own, and the next is sought just below that root. This is
Newton's method. It ends at a visibility with feasible moments, just under all the excluded ones.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import fmpq_poly

from symnpa.api.relaxations import Relaxation
from symnpa.applications.networks.cuts import Curve, Cut, at, highest_allowed
from symnpa.applications.networks.proofs import Separation, by_independence, separation
from symnpa.applications.separation import fixed_table
from symnpa.bell.discovery import bell_symmetries
from symnpa.bell.inequality import Inequality
from symnpa.bell.networks.known import independences, known_invariants
from symnpa.bell.networks.polynomials import Factor, PolynomialExpression, noisy_expectations
from symnpa.bell.networks.problem import NetworkProblem, require_proof_fits, require_words_fit
from symnpa.bell.networks.symmetries import Relabellings
from symnpa.bell.relabelling import RelabellingGroup
from symnpa.errors import NoResultError, TooLargeError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.numbers.flint_values import as_fmpq, as_fraction
from symnpa.progress import stage
from symnpa.relaxation.action import subgroup_keeping
from symnpa.relaxation.levels import Level
from symnpa.relaxation.solving import is_affordable
from symnpa.symmetry.group import SymmetryGroup

_DIGITS = 30
_STEP = Fraction(1, 10**7)
_MOST_STEPS = 40
# Nearer to the boundary than this, doubles would give few digits of the distance from it.
_NEAR = Fraction(1, 10**6)
_TOO_COARSE, _SLIGHT = 1e-2, 1e-2
_DEPENDENT = "parties that share no source are correlated, which this network does not allow"
_OFF_THE_RAY = (
    "mixing it with white noise correlates parties that share no source, so the network admits "
    "no visibility but 0"
)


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
        curve = self._curve
        low, high, cut = curve.probe(one)
        if low < 1 and high > 1 - _NEAR and is_affordable(curve.program(one)[0]):
            low, high, cut = curve.probe(one, _DIGITS)
        if cut is None or low >= 1:
            return Verdict(one, one)
        if curve.room(cut) <= 0:
            # A loose bound would hide a violation, and so must not pass for a verdict of inside.
            if cut.solution.status != "optimal" and high - low > _NEAR:
                raise NoResultError(
                    f"the solver ended as {cut.solution.status}, which leaves the behaviour's side "
                    f"of level {self.level} open: try another --solver"
                )
            blur = curve.margin(cut.weights) / (at(cut.excess, 1) - at(cut.excess, 0))
            if (doubt := float(max(high, one) - low + blur)) > _TOO_COARSE:
                raise NoResultError(
                    f"the entries are too coarse for a verdict: their rounding leaves {doubt:.0e} "
                    "of the visibility in doubt. Give them with more digits"
                )
            note = f"it lies on the boundary, to within {doubt:.0e}"
            return Verdict(one, one, notes=(note,))
        if any(abs(p[2]) > 2 * as_fmpq(margin) for p, margin in defects):
            return Verdict(Fraction(0), Fraction(0), separation(curve, [cut]), (_OFF_THE_RAY,))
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
                kept = subgroup_keeping(bell_symmetries(self.fixed), level, frozenset())
                own = RelabellingGroup.of(scenario, kept.permutations)
            relabellings = Relabellings.within(own, self.problem.inflation)
            trivial = SymmetryGroup.trivial(self.problem.algebra)
            group = relabellings.inflated() if self.symmetry else trivial
        program = Relaxation(self.problem, self.level, group)._program
        require_proof_fits(program)
        with stage("known moments"):
            invariants = known_invariants(relabellings, level)
        return Curve(
            self.problem, program.reduction, invariants, self._ray, self.rounding, self.solver
        )

    def _descent(self, first: Cut) -> Verdict:
        cuts, step, admitted = [first], _STEP, Fraction(0)
        for _ in range(_MOST_STEPS):
            top = highest_allowed([cut.excess for cut in cuts])
            if top <= 2 * step:
                break
            low, _, cut = self._curve.probe(v := round((top - step) * 10**12) / Fraction(10**12))
            cuts += [cut] if cut else []
            if low >= 1:
                admitted = v
                break
            if highest_allowed([cut.excess for cut in cuts]) > v:
                step *= 4
        top = highest_allowed([cut.excess for cut in cuts])
        return Verdict(admitted, top, separation(self._curve, cuts))

    def _dependent(
        self, covariance: PolynomialExpression, defects: list[tuple[fmpq_poly, Fraction]]
    ) -> Verdict:
        """The inflation makes a covariance vanish by itself, so the proof needs no squares."""
        value = at(defect := covariance._along(self._ray), 1)
        low = high = Fraction(0)
        curvature = as_fraction(defect[2])
        root = 1 - value / curvature if curvature else Fraction(0)
        if 0 < root < 1 and all(abs(at(p, root) * curvature) <= 4 * own for p, own in defects):
            high = root  # The covariances all vanish there, so the inflation has the last word.
            with suppress(NoResultError, TooLargeError):
                least, most, _ = self._curve.probe(root)
                low, high = root * (least >= 1), root * (most >= 1)
        found = by_independence(self.problem, covariance, value, self.level)
        slight = (
            f"their covariance is only {abs(float(value)):.0e}: rounding or chance may explain it"
        )
        return Verdict(low, high, found, (_DEPENDENT, *[slight] * (abs(value) < _SLIGHT)))
