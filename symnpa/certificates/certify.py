"""From a numerical solution to a certificate."""

from __future__ import annotations

import math
from dataclasses import replace

from symnpa.certificates import DEFAULT_SECONDS
from symnpa.certificates.certificate import Certificate
from symnpa.certificates.claim import Preamble, preamble_of, working
from symnpa.certificates.rational.rounding import rigorous_document, rounding_unit
from symnpa.certificates.tight.ansatz import planned
from symnpa.certificates.tight.search import exact_document
from symnpa.errors import NoResultError, TooLargeError
from symnpa.processes.child import Stopped
from symnpa.processes.worker import within
from symnpa.progress import stage
from symnpa.relaxation.result import Result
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


def certify(result: Result, exact: bool = False, time_limit: float | None = None) -> Certificate:
    """A proved rational bound near the result's value; with `exact`, the optimum itself.

    If no exact optimum is found within `time_limit` seconds, the rational bound is returned.
    """
    limit = seconds(DEFAULT_SECONDS if time_limit is None else time_limit)
    if result.value is None:
        raise NoResultError(f"there is no bound to certify: {_NO_OPTIMUM[result.status]}")
    preamble, level, notes = preamble_of(result.relaxation), result.relaxation.level, []
    if exact:
        try:
            with stage("exact optimum"):
                found = within(limit, exact_document, planned(result, preamble), None)
            return Certificate(*found, level, _TIGHTNESS)
        except (Stopped, NoResultError, TooLargeError) as reason:
            notes.append(f"no exact optimum was found ({reason}), so the bound is a rational one")
    certificate = _rational(result, preamble, limit)
    if not _is_near(certificate, result):
        distance = abs(certificate.value - result.value)
        notes.append(f"the proved bound lies {distance:.1e} from the solver's value")
    return replace(certificate, notes=tuple(notes))


def _is_near(certificate: Certificate, result: Result) -> bool:
    value = result.value or 0
    return abs(certificate.value - value) <= _NEAR * max(1, abs(value))


def _rational(result: Result, preamble: Preamble, limit: float) -> Certificate:
    """Round the solver's squares, if every norm is bounded and they suffice; else round exactly.

    They fall short where the solver used equalities that positivity alone implies.
    """
    relaxation, algebra, level = result.relaxation, preamble.algebra, result.relaxation.level
    problem, rounded = relaxation.problem, None
    norms = norm_bounds(algebra, [working(relaxation, algebra, p) for p in problem.positives])
    names = enumerate(problem.algebra.names)
    unbounded = [name for k, name in names if k not in norms and (k,) not in algebra.rules]
    try:
        if not unbounded:
            document, proof = rigorous_document(result, preamble)
            rounded = Certificate(document, Bound.of(proof.field, proof.bound), level)
            if _is_near(rounded, result):
                return rounded
        search, unit = planned(result, preamble), rounding_unit(result, digits=7, finest=9)
        relaxed = (math.ceil((search.estimate + (result.accuracy or 0)) / unit) + 1) * unit
        if rounded and relaxed >= rounded.value * (-1 if problem.minimize else 1):
            return rounded
        with stage("rounding exactly"):
            return Certificate(*within(limit, exact_document, search, relaxed), level)
    except (Refusal, Stopped, NoResultError, TooLargeError) as reason:
        if rounded:
            return rounded
        why = f"; nothing is seen to bound the norm of {unbounded[0]}" if unbounded else ""
        raise NoResultError(f"no proof was found: {reason}{why}") from None
