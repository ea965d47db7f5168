"""`certify -l auto`: ever higher levels, until a strategy meets the bound.

The climb runs in a child process, which hands over a certificate after each level. So the time
limit can stop it anywhere, and the best bound so far is kept.
"""

import itertools
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from symnpa.algebra import Problem
from symnpa.api.relaxations import Relaxation, Result
from symnpa.bell.inequality import Inequality
from symnpa.bell.strategies.attainment.candidates import Candidate, best_candidate, has_strategies
from symnpa.certificates.certificate import Certificate
from symnpa.errors import InputError, NoResultError, TooLargeError
from symnpa.processes.child import Stopped
from symnpa.processes.worker import each_within
from symnpa.progress import stage
from symnpa.relaxation.levels import Level, smallest_level
from symnpa.verifier.bound import width

_DIGITS_OF_EXACT = 30
_RESERVED_SECONDS = 70
"""Kept back from an exact search, so that a narrow interval can follow its failure."""


@dataclass(frozen=True)
class Climb:
    """Where a climb stands."""

    certificate: Certificate | None = None
    levels: tuple[str, ...] = ()
    """Those that were solved."""
    attempt: str = "the first level"
    """What it was about to do."""
    met: bool = False
    """Whether a strategy meets the bound, or there is none to meet it."""
    obstacle: str = ""

    @property
    def note(self) -> str:
        assert self.certificate
        solved = f"-l auto solved level{'s' * (len(self.levels) > 1)} {', '.join(self.levels)}"
        if self.certificate.infeasible:
            return f"{solved}, and stopped at the infeasibility"
        found = "a strategy meets" if self.met else "no strategy was found to meet"
        stop = f"; it stopped at {self.attempt}: {self.obstacle}" if self.obstacle else ""
        return f"{solved}, and {found} the bound{stop}"


def climbed(
    problem: Problem,
    relaxation_at: Callable[[str], Relaxation],
    solver: str | None,
    exact: bool,
    digits: int | None,
    limit: float,
) -> Climb:
    """Its certificate is that of the best bound that was proved within `limit` seconds."""
    if not isinstance(problem, Inequality) and (
        type(problem) is not Problem or problem.algebra.systems
    ):
        raise InputError("-l auto needs strategies, which a network or a trusted system lacks")
    climb = Climb()
    try:
        arguments = problem, relaxation_at, solver, exact, digits, limit
        for reached in each_within(limit, _climb, *arguments):
            climb = reached
    except (Stopped, TooLargeError) as obstacle:
        climb = replace(climb, obstacle=str(obstacle).rstrip("."))
    if (found := climb.certificate) is None:
        raise NoResultError(
            f"no bound was proved: -l auto stopped at {climb.attempt}: {climb.obstacle}"
        )
    return replace(climb, certificate=replace(found, notes=(*found.notes, climb.note)))


def _levels(problem: Problem) -> Iterator[str]:
    """The least one that holds the problem; then each number, with the words of `local`."""
    algebra, words = problem.algebra, {word for p in problem.polynomials for word in p.terms}
    least, usual = (smallest_level(algebra, words, is_local) for is_local in (False, True))
    if least.size < usual.size:
        yield least.text
    yield usual.text
    size = usual.size
    for degree in itertools.count(2):
        level = Level.read(f"{degree}+local" if degree < len(algebra.parties) else degree, algebra)
        if level.size > size:
            yield level.text
        elif degree > usual.degree:
            return
        size = max(size, level.size)


def _climb(
    problem: Problem,
    relaxation_at: Callable[[str], Relaxation],
    solver: str | None,
    exact: bool,
    digits: int | None,
    limit: float,
) -> Iterator[Climb]:
    deadline, climb, known = time.monotonic() + limit, Climb(), None
    for level in _levels(problem):
        yield (climb := replace(climb, attempt=f"level {level}"))
        with stage(f"level {level}"):
            result = relaxation_at(level).solve(solver)
            climb = replace(climb, levels=(*climb.levels, result.relaxation.level))
            known, meets = _strategy(result, known)
            result = replace(result, _hint=known)
            with suppress(NoResultError):
                rough = result.certify()
                climb = replace(climb, certificate=_better(climb.certificate, rough))
                meets = meets or rough.infeasible
        if meets and (exact or digits) and result.value is not None:
            yield replace(climb, met=True, attempt=f"the sharper bound of level {level}")
            left = max(deadline - time.monotonic(), 1)
            with suppress(NoResultError):
                sharp = result.certify(exact, max(left - _RESERVED_SECONDS, left / 2), None, digits)
                climb, meets = replace(climb, certificate=sharp), not _has_gap(sharp, digits)
        if meets and climb.certificate:
            yield replace(climb, met=True)
            return
    yield replace(climb, attempt="the last level", obstacle="the algebra has no longer words")


def _strategy(result: Result, known: Candidate | None) -> tuple[Candidate | None, bool]:
    """The best strategy so far, and whether it has the result's value in floats."""
    program = result.relaxation._program
    if has_strategies(program.problem):
        found = best_candidate(program, result._solution, [known])
        return found or known, bool(found and found.meets)
    try:
        return None, bool(result.strategy())
    except NoResultError:
        return None, False


def _better(old: Certificate | None, new: Certificate) -> Certificate:
    if old is None or new.infeasible:
        return new
    return old if (old.value < new.value) != new.minimize and old.value != new.value else new


def _has_gap(certificate: Certificate, digits: int | None) -> bool:
    """Whether the digits beyond a float's show that the strategy falls short after all."""
    if certificate.exact or certificate._attained is None or not (certificate.tight or digits):
        return False
    size = max(Fraction(1), abs(certificate._number.low))
    room = 10 * size / 10 ** (digits or _DIGITS_OF_EXACT)
    return width(certificate._number, certificate._attained) > room
