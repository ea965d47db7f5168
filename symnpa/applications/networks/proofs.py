"""A polynomial inequality that a behaviour violates, with the certificate of its bound."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from symnpa.api.relaxations import Relaxation
from symnpa.applications.networks.cuts import Curve, Cut, at, highest_allowed
from symnpa.applications.separation import whole_multiple
from symnpa.bell.networks.polynomials import PolynomialExpression
from symnpa.bell.networks.problem import NetworkProblem
from symnpa.certificates.certificate import Certificate
from symnpa.certificates.certify import certify
from symnpa.certificates.claim import claim_of
from symnpa.errors import NoResultError
from symnpa.numbers.flint_values import as_fmpq
from symnpa.relaxation.program import MomentProgram
from symnpa.relaxation.solving import solve
from symnpa.sdp.polishing import polished
from symnpa.sdp.solution import Solution
from symnpa.sdp.witness import Judge, positive_factors, squared
from symnpa.symmetry.group import SymmetryGroup
from symnpa.verifier.bound import Bound
from symnpa.verifier.proof import check

# The visibility that may be given away for shorter coefficients.
_LOSS = Fraction(1, 10**6)
# With more variables than this, shorter coefficients are not worth another solve.
_SLOW = 500


@dataclass(frozen=True)
class Separation:
    expression: PolynomialExpression
    value: Fraction
    certificate: Certificate


def by_independence(
    problem: NetworkProblem, covariance: PolynomialExpression, value: Fraction, level: str
) -> Separation:
    """The inflation makes a covariance vanish by itself, so the proof needs no squares."""
    terms = {monomial: c if value > 0 else -c for monomial, c in covariance._terms.items()}
    expression = replace(covariance, _terms=terms)
    relaxation = Relaxation(
        _stating(problem, expression), 0, SymmetryGroup.trivial(problem.algebra)
    )
    document = claim_of(relaxation._program).document("0", None, [], [], {}, [])
    proof = check(document)
    certificate = Certificate(document, Bound.of(proof.field, proof.bound), level)
    return Separation(expression, abs(value), certificate)


def separation(curve: Curve, cuts: Sequence[Cut]) -> Separation:
    """By the cut that reaches lowest; with short coefficients, if those cost next to nothing."""
    violated = [cut for cut in cuts if curve.room(cut) > 0]
    for cut in sorted(violated, key=lambda cut: highest_allowed([cut.excess])):
        for weights, program, solution, digits in _roundings(curve, cut):
            with suppress(NoResultError):
                certificate = certify(program, solution, False, None, digits)
                value = at(curve.along(weights), 1)
                if value - curve.margin(weights) > certificate._number.high:
                    return Separation(curve.expression(weights), value, certificate)
    raise NoResultError(
        f"the behaviour is outside level {curve.reduction.level_text} of this inflation, but no "
        "separating inequality was proved"
    )


def _roundings(
    curve: Curve, cut: Cut
) -> Iterator[tuple[list[Fraction], MomentProgram, Solution, int | None]]:
    """Weights, the program and the solution of their inequality, and the digits to prove."""
    reach, scale = highest_allowed([cut.excess]), max(map(abs, cut.weights))
    is_slow = curve.reduction.moments.variables > _SLOW

    def rounded(factor: int, unit: int) -> tuple[list[Fraction], MomentProgram]:
        weights = [Fraction(round(w * factor / scale), unit) for w in cut.weights]
        problem = _stating(curve.problem, curve.expression(weights))
        return weights, MomentProgram(problem, curve.reduction)

    multiple = whole_multiple([w / scale for w in cut.weights])
    short = [(multiple, 1)] if multiple else []
    for factor, unit in [*short, *((10**k, 10**k) for k in ((7,) if is_slow else (2, 4, 7)))]:
        weights, program = rounded(factor, unit)
        if is_slow:
            solution = _reused(program, cut.solution, float(factor / (unit * scale)))
        else:
            solution = solve(program, curve.solver, None)
        if solution.optimum:
            excess = curve.along(weights) - as_fmpq(Fraction(solution.optimum.value))
            if highest_allowed([excess]) - reach <= min(_LOSS, (1 - reach) / 10):
                yield weights, program, solution, None
    # Coefficients of this many digits cannot move either side by a hundredth of the excess.
    total = sum(own._slope for own in curve.invariants)
    digits = max(10, math.ceil(math.log10(100 * total * scale / curve.room(cut))))
    weights, program = rounded(10**digits, 10**digits)
    if cut.solution.long:
        yield weights, program, solve(program, None, digits), digits
    else:
        yield weights, program, _reused(program, cut.solution, float(1 / scale)), None


def _reused(program: MomentProgram, solution: Solution, factor: float) -> Solution:
    """The squares of a cut, times a factor, for an inequality that is nearly the same."""
    optimum = solution.optimum
    assert optimum is not None
    factors = positive_factors([x * factor for x in optimum.duals])
    duals = squared(polished(program.sdp, factors))
    value = Judge(program.sdp, program.margins).upper_bound(duals, optimum.y)
    accuracy = abs(value - program.sdp.objective @ optimum.y)
    return replace(solution, optimum=replace(optimum, value=value, accuracy=accuracy, duals=duals))


def _stating(problem: NetworkProblem, expression: PolynomialExpression) -> NetworkProblem:
    objective = expression._lifted(problem.inflation)
    return replace(problem, objective=objective, _products=str(expression))
