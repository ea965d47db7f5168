"""From a numerical solution to a certificate."""

import math
from dataclasses import replace

from symnpa.certificates import DEFAULT_SECONDS
from symnpa.certificates.certificate import Certificate
from symnpa.certificates.claim import Claim, claim_of, in_letters
from symnpa.certificates.rational.rounding import bound_scale, rounded_document, rounding_unit
from symnpa.certificates.tight.ansatz import ansatz_of
from symnpa.certificates.tight.search import exact_document
from symnpa.errors import NoResultError, TooLargeError
from symnpa.processes.worker import within
from symnpa.progress import stage
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.solving import Optimum, Solution
from symnpa.verifier import seconds
from symnpa.verifier.bound import Bound
from symnpa.verifier.norms import norm_bounds
from symnpa.verifier.reading import Refusal

_TIGHTNESS = "a moment solution, feasible to 30 digits, agrees with it to 30 digits"
_NEAR = 1e-6
_NO_OPTIMUM = {
    "infeasible": "the problem is infeasible",
    "unbounded": "the relaxation is unbounded at this level",
    "failed": "the solver failed",
}


def certify(
    program: MomentProgram, solution: Solution, exact: bool, time_limit: float | None
) -> Certificate:
    """A proved rational bound near the solution's value; with `exact`, the optimum itself.

    If no exact optimum is found within `time_limit` seconds, the rational bound is returned.
    """
    limit = seconds(DEFAULT_SECONDS if time_limit is None else time_limit)
    if (optimum := solution.optimum) is None:
        raise NoResultError(f"there is no bound to certify: {_NO_OPTIMUM[solution.status]}")
    claim, level, notes = claim_of(program), program.reduction.level_text, []
    if exact:
        try:
            with stage("exact optimum"):
                found = within(limit, exact_document, ansatz_of(program, optimum, claim), None)
            return Certificate(*found, level, _TIGHTNESS)
        except (NoResultError, TooLargeError) as reason:
            notes.append(f"no exact optimum was found ({reason}), so the bound is a rational one")
    certificate = _rational(program, optimum, claim, limit)
    if not _is_near(certificate, optimum):
        distance = abs(_as_maximum(certificate) - optimum.value)
        notes.append(f"the proved bound lies {distance:.1e} from the solver's value")
    return replace(certificate, notes=tuple(notes))


def _as_maximum(certificate: Certificate) -> float:
    return -certificate.value if certificate.minimize else certificate.value


def _is_near(certificate: Certificate, optimum: Optimum) -> bool:
    return abs(_as_maximum(certificate) - optimum.value) <= _NEAR * max(1, abs(optimum.value))


def _rational(program: MomentProgram, optimum: Optimum, claim: Claim, limit: float) -> Certificate:
    """Round the solver's squares, if every norm is bounded and they suffice; else round exactly.

    They fall short where the solver used equalities that positivity alone implies.
    """
    reduction, algebra, level = program.reduction, claim.algebra, program.reduction.level_text
    problem, rounded = program.problem, None
    norms = norm_bounds(algebra, [in_letters(reduction, algebra, p) for p in problem.positives])
    names = enumerate(problem.algebra.names)
    unbounded = [name for k, name in names if k not in norms and (k,) not in algebra.rules]
    try:
        if not unbounded:
            document, proof = rounded_document(program, optimum, claim)
            rounded = Certificate(document, Bound.of(proof.field, proof.bound), level)
            if _is_near(rounded, optimum):
                return rounded
        ansatz = ansatz_of(program, optimum, claim)
        unit = rounding_unit(bound_scale(program, optimum), digits=7, finest=9)
        relaxed = (math.ceil((optimum.value + optimum.accuracy) / unit) + 1) * unit
        if rounded and relaxed >= _as_maximum(rounded):
            return rounded
        with stage("rounding exactly"):
            return Certificate(*within(limit, exact_document, ansatz, relaxed), level)
    except (Refusal, NoResultError, TooLargeError) as reason:
        if rounded:
            return rounded
        why = f"; nothing is seen to bound the norm of {unbounded[0]}" if unbounded else ""
        raise NoResultError(f"no proof was found: {reason}{why}") from None
