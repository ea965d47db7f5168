"""From a solution to a certificate: of a rational bound, an exact optimum, or infeasibility."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from symnpa.certificates import DEFAULT_SECONDS
from symnpa.certificates.certificate import Certificate
from symnpa.certificates.claim import claim_of
from symnpa.certificates.rational.long import long_document
from symnpa.certificates.rational.rounding import bound_scale, rounded_document, rounding_unit
from symnpa.certificates.tight.ansatz import ansatz_of
from symnpa.certificates.tight.search import exact_document
from symnpa.errors import NoResultError, TooLargeError
from symnpa.numbers.algebraic import Algebraic, ball
from symnpa.numbers.flint_values import ends
from symnpa.processes.worker import within
from symnpa.progress import stage
from symnpa.relaxation.precise.program import precise_program
from symnpa.relaxation.program import MomentProgram
from symnpa.relaxation.solving import require_digits, solve
from symnpa.sdp.solution import Optimum, Solution, Status
from symnpa.verifier import seconds
from symnpa.verifier.bound import Bound
from symnpa.verifier.proof import Proof, check
from symnpa.verifier.reading import Refusal

_TIGHTNESS = "a moment solution, feasible to 30 digits, agrees with it to 30 digits"
_NEAR = 1e-6
_NO_PROOF = Refusal, NoResultError, TooLargeError, np.linalg.LinAlgError


def certify(
    program: MomentProgram,
    solution: Solution,
    exact: bool,
    time_limit: float | None,
    digits: int | None,
) -> Certificate:
    """A proved rational bound near the solution's value; with `exact`, the optimum itself.

    If no exact optimum is found within `time_limit` seconds, the rational bound is returned.
    """
    limit = seconds(DEFAULT_SECONDS if time_limit is None else time_limit)
    if digits is not None:
        require_digits(digits)
        if not (solution.long and solution.long.accuracy <= Fraction(1, 10 ** (digits + 2))):
            solution = solve(program, None, digits)
    if solution.status == Status.INFEASIBLE:
        return _of_infeasibility(program, solution, limit)
    if (optimum := solution.optimum) is None:
        why = (
            "the relaxation is unbounded at this level"
            if solution.status == Status.UNBOUNDED
            else f"the solver failed: {solution.reason}"
        )
        raise NoResultError(f"there is no bound to certify: {why}")
    level, notes = program.reduction.level_text, []
    if exact:
        try:
            with stage("exact optimum"):
                ansatz = ansatz_of(program, optimum, claim_of(program))
                return Certificate(*within(limit, exact_document, ansatz, None), level, _TIGHTNESS)
        except (NoResultError, TooLargeError) as reason:
            notes.append(f"no exact optimum was found ({reason}), so the bound is a rational one")
    certificate = _Rounding(program, solution, optimum, limit, digits).best()
    if not _is_near(certificate, optimum):
        distance = abs(_as_maximum(certificate) - optimum.value)
        notes.append(f"the proved bound lies {distance:.1e} from the solver's value")
    if digits is not None and solution.status != Status.OPTIMAL:
        notes.append(f"the optimum was found only to within {optimum.accuracy:.1e}")
    return replace(certificate, notes=tuple(notes))


def _of_infeasibility(program: MomentProgram, solution: Solution, limit: float) -> Certificate:
    """It proves that the expression 0 is at most −1."""
    problem = program.problem
    aimless = MomentProgram(problem.with_objective(problem.objective * 0, False), program.reduction)
    if clash := program.clash:
        # Irrational multipliers are rounded. Their remainder is small, and the factor 2 covers it.
        near = {
            k: ends(ball(2 * c).real.mid())[0] if isinstance(c, Algebraic) else 2 * c
            for k, c in clash.items()
        }
        multipliers = [str(near.get(k, 0)) for k in range(len(problem.constraints))]
        document = claim_of(aimless).document("-1", None, [], multipliers, {}, [])
        try:
            return _certificate(program, document, check(document))
        except Refusal as reason:
            raise NoResultError(f"no proof was found: {reason}") from None
    if not (solution.long or solution.ray):
        solution = solve(program, None, 1)
    y = np.eye(1, len(program.sdp.objective))[0]
    return _Rounding(
        aimless, solution, Optimum(-1, 0, y, solution.ray or []), limit, None, program
    ).best()


def _certificate(program: MomentProgram, document: dict[str, Any], proof: Proof) -> Certificate:
    return Certificate(document, Bound.of(proof.field, proof.bound), program.reduction.level_text)


def _as_maximum(certificate: Certificate) -> float:
    return -certificate.value if certificate.minimize else certificate.value


def _is_near(certificate: Certificate, optimum: Optimum) -> bool:
    return abs(_as_maximum(certificate) - optimum.value) <= _NEAR * max(1, abs(optimum.value))


@dataclass(frozen=True)
class _Rounding:
    """The ways to a rational bound, of which each is tried until one comes near the value."""

    program: MomentProgram
    solution: Solution
    optimum: Optimum
    limit: float
    digits: int | None
    solved: MomentProgram | None = None
    """The program that was solved, if that had another objective."""

    def best(self) -> Certificate:
        unbounded = self.program.reduction.letters.unbounded
        ways = [self._from_long] * bool(self.solution.long)
        ways += [self._from_floats] * bool(not (unbounded or ways) and self.optimum.duals)
        if not self.digits and self.program.problem.ground_state_of is None:
            ways.append(self._from_identity)
        found, cause = [], None
        for way in ways:
            try:
                found.append(way())
            except _NO_PROOF as reason:
                cause = cause or reason
                continue
            if found[-1].infeasible if self.solved else _is_near(found[-1], self.optimum):
                return found[-1]
        if found and not self.solved:
            return min(found, key=_as_maximum)
        why = f"; nothing is seen to bound the norm of {unbounded[0]}" if unbounded else ""
        raise NoResultError(f"no proof was found: {cause or 'the remainder is too large'}{why}")

    def _from_floats(self) -> Certificate:
        """Round the solver's squares, and let the norms price what is left."""
        claim = claim_of(self.program)
        found = rounded_document(self.program, self.optimum, claim)
        return Certificate(*found, self.program.reduction.level_text)

    def _from_long(self) -> Certificate:
        assert self.solution.long
        precise = precise_program(self.solved or self.program)
        stated = replace(
            precise.program.problem,
            objective=self.program.problem.objective,
            minimize=self.program.problem.minimize,
        )
        claim = claim_of(MomentProgram(stated, self.program.reduction))
        unit = rounding_unit(bound_scale(self.program, self.optimum), digits=9, finest=12)
        if self.digits or self.solved:
            magnitude = min(0, math.floor(math.log10(abs(self.optimum.value) or 1)))
            unit = Fraction(10) ** (max(magnitude, -1) - (self.digits or 0) - 1)
        return _certificate(self.program, *long_document(precise, self.solution.long, claim, unit))

    def _from_identity(self) -> Certificate:
        """An exact identity for a bound just past the value, which needs no norms."""
        program, optimum = self.program, self.optimum
        unit = rounding_unit(bound_scale(program, optimum), digits=7, finest=9)
        relaxed = (
            math.ceil((optimum.value + min(optimum.accuracy, float(unit))) / unit) + 1
        ) * unit
        ansatz = ansatz_of(program, optimum, claim_of(program))
        with stage("rounding exactly"):
            found = within(self.limit, exact_document, ansatz, relaxed)
        return Certificate(*found, program.reduction.level_text)
