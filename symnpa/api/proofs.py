"""Certificates, and the strategies that show how nearly their bounds are attained."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace

from symnpa.bell.inequality import Inequality
from symnpa.bell.networks.problem import require_proof_fits
from symnpa.bell.strategies.attainment.candidates import (
    FAILURES,
    THOROUGH_SECONDS,
    Candidate,
    best_candidate,
    has_strategies,
    quick_local_bound,
)
from symnpa.bell.strategies.attainment.search import attainment
from symnpa.bell.strategies.extraction.goal import Goal
from symnpa.bell.strategies.strategy import Strategy, attains
from symnpa.certificates import DEFAULT_SECONDS
from symnpa.certificates.certificate import Certificate
from symnpa.certificates.certify import certify
from symnpa.errors import InputError
from symnpa.processes.worker import within
from symnpa.progress import stage
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.solution import Solution
from symnpa.verifier import seconds

_GIVEN = "the given strategy"
_QUICK_SECONDS = 1
_FLOAT_DIGITS = 16
_NARROW_DIGITS = 32
_NARROWING_SECONDS = 60
_is_one_sided = ContextVar("is_one_sided", default=False)


@contextmanager
def without_strategies() -> Iterator[None]:
    """For certificates that are a step towards another claim, which no strategy would serve."""
    token = _is_one_sided.set(True)
    try:
        yield
    finally:
        _is_one_sided.reset(token)


def proved(
    program: MomentProgram,
    solution: Solution,
    exact: bool,
    time_limit: float | None,
    strategy: Strategy | None,
    digits: int | None,
    hint: Candidate | None = None,
) -> Certificate:
    """`hint` is an answer of `best_candidate`, whose search is then not repeated."""
    problem, exact = program.problem, exact or strategy is not None
    require_proof_fits(program)
    if strategy is not None:
        if not isinstance(strategy, Strategy) or not isinstance(problem, Inequality):
            raise InputError("a strategy must be a symnpa.Strategy, for a Bell inequality")
        value = strategy.value(problem)
    limit = seconds(DEFAULT_SECONDS if time_limit is None else time_limit)
    deadline = time.monotonic() + limit
    certificate = certify(program, solution, exact, time_limit, digits)
    if not isinstance(problem, Inequality):
        return certificate
    is_wanted = has_strategies(problem) and not _is_one_sided.get()
    if is_wanted and solution.optimum and not certificate.infeasible:
        is_sharp = certificate.tight or (digits or 0) >= _FLOAT_DIGITS
        optimum = certificate.value if is_sharp else None
        # A quick bound gets a quick search, and a slow one as much time again.
        spent = time.monotonic() - (deadline - limit)
        patience = math.inf if exact or is_sharp else spent * (spent > _QUICK_SECONDS)
        patience = min(patience, limit, THOROUGH_SECONDS)
        found = best_candidate(program, solution, [strategy, hint], patience, optimum)
        if exact and not certificate.tight and found and found.meets:
            certificate, digits = _narrowed(program, solution, certificate, digits, limit)
        goal = Goal(program, solution.optimum)
        certificate = _with_strategy(goal, found, certificate, digits, deadline)
    if written := problem._records.get(problem.objective):
        certificate = replace(certificate, _formula=written.formula)
    certificate = replace(certificate, attained_by=_witness(problem, certificate, strategy))
    if strategy is not None and certificate.attained_by != _GIVEN:
        note = (
            f"the given strategy has the value {value:.10g}, and is not proved to attain the bound"
        )
        certificate = replace(certificate, notes=(*certificate.notes, note))
    return certificate


def _narrowed(
    program: MomentProgram, solution: Solution, rough: Certificate, digits: int | None, limit: float
) -> tuple[Certificate, int | None]:
    """In place of an exact bound, a rational one of many digits, if that is quickly had."""
    if (digits or 0) < _NARROW_DIGITS:
        limit = min(limit, _NARROWING_SECONDS)
        with suppress(*FAILURES), stage(f"{_NARROW_DIGITS} digits"):
            fine = within(limit, certify, program, solution, False, limit, _NARROW_DIGITS)
            if (fine._number.low < rough._number.low) != rough.minimize:
                return replace(fine, notes=(*rough.notes[:1], *fine.notes)), _NARROW_DIGITS
    return rough, digits


@stage("exact strategy")
def _with_strategy(
    goal: Goal, found: Candidate | None, bare: Certificate, digits: int | None, deadline: float
) -> Certificate:
    certificate, note = bare, "was not made exact, so the file has none"
    with suppress(*FAILURES):
        if found and (attained := attainment(goal, found, bare, digits, deadline)):
            document = bare._document | {"strategy": attained[0]}
            certificate = replace(bare, _document=document, _attained=attained[1])
            is_late = bare.tight and not certificate.exact and time.monotonic() > deadline
            note = "was rounded, as the time limit was reached" if is_late else ""
    notes = (
        [f"a strategy meets the bound in floats, but {note}"]
        if found and found.meets and note
        else []
    )
    return replace(certificate, notes=(*bare.notes, *notes))


def _witness(problem: Inequality, certificate: Certificate, given: Strategy | None) -> str | None:
    """A strategy whose exact value is the bound. The first two need not fit in a file."""
    if not (certificate.tight or certificate.exact):
        return None
    if given is not None and attains(given, problem, certificate.bound):
        return _GIVEN
    number = certificate._number
    if number.degree == 1 and (local := quick_local_bound(problem)) and local.value == number.low:
        return "a local strategy"
    if not certificate.exact:
        return None
    dimensions = [len(weights) for weights in certificate._document["strategy"]["weights"]]
    if max(dimensions) == 1:
        return "a local strategy"
    return f"a strategy in dimensions {' × '.join(map(str, dimensions))}"
