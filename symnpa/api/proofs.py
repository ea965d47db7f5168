"""Certificates, and the strategies that show their bounds to be attained."""

from contextlib import suppress
from dataclasses import replace

from symnpa.bell.catalogue import entries as catalogue
from symnpa.bell.inequality import Inequality
from symnpa.bell.networks.problem import require_proof_fits
from symnpa.bell.polytopes.enumeration import search_cost
from symnpa.bell.polytopes.local import local_bound
from symnpa.bell.strategies.strategy import Strategy, attains
from symnpa.certificates.certificate import Certificate
from symnpa.certificates.certify import certify
from symnpa.errors import InputError, NoResultError
from symnpa.progress import stage
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.solution import Solution

_QUICK_SEARCH = 10**8
_GIVEN = "the given strategy"


def proved(
    program: MomentProgram,
    solution: Solution,
    exact: bool,
    time_limit: float | None,
    strategy: Strategy | None,
    digits: int | None,
) -> Certificate:
    problem = program.problem
    require_proof_fits(program)
    if strategy is not None:
        if not isinstance(strategy, Strategy) or not isinstance(problem, Inequality):
            raise InputError("a strategy must be a symnpa.Strategy, for a Bell inequality")
        value = strategy.value(problem)
    certificate = certify(program, solution, exact or strategy is not None, time_limit, digits)
    if isinstance(problem, Inequality) and (written := problem._records.get(problem.objective)):
        certificate = replace(certificate, _formula=written.formula)
    if certificate.tight and isinstance(problem, Inequality):
        with stage("strategies"):
            certificate = replace(certificate, attained_by=_witness(problem, certificate, strategy))
    if strategy is not None and certificate.attained_by != _GIVEN:
        note = (
            f"the given strategy has the value {value:.10g}, and is not proved to attain the bound"
        )
        certificate = replace(certificate, notes=(*certificate.notes, note))
    return certificate


def _witness(problem: Inequality, certificate: Certificate, given: Strategy | None) -> str | None:
    """The first of the strategies at hand whose exact value is the bound."""
    if given is not None and attains(given, problem, certificate.bound):
        return _GIVEN
    number = certificate._number
    # A problem may have no local bound within reach, or only share a name with the catalogue.
    with suppress(InputError, NoResultError):
        is_quick = search_cost(problem.scenario.outcomes) <= _QUICK_SEARCH
        if is_quick and number.degree == 1 and local_bound(problem).value == number.low:
            return "a local strategy"
    with suppress(InputError):
        known = catalogue.known_strategy(problem.name)
        if known is not None and attains(known, problem, certificate.bound):
            return "the catalogue's strategy"
    return None
