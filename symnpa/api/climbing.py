"""`certify -l auto`: ever higher levels, until a strategy meets the bound.

The climb runs in a child process, which hands over a certificate after each level. So the time
limit can stop it anywhere, and the best bound so far is kept.
"""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from symnpa.algebra import Problem
from symnpa.api.relaxations import Relaxation, Result
from symnpa.bell.inequality import Inequality
from symnpa.bell.strategies.attainment.candidates import Candidate, best_candidate, has_strategies
from symnpa.certificates.certificate import Certificate
from symnpa.errors import InputError, NoResultError, TooLargeError
from symnpa.processes.worker import each_within
from symnpa.progress import stage
from symnpa.relaxation.levels import Level, smallest_level
from symnpa.verifier.bound import width

_DIGITS_OF_EXACT = 30
_SHARES = 1e-6, 1e-4, 1e-14
"""A gap is closed below the first share of the largest coefficient, and the second of the smallest;
and in any case below the third of the largest."""
_RESERVED_SECONDS = 30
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
    """Whether a strategy meets the certificate's bound, or the problem is infeasible."""
    obstacle: str = ""

    @property
    def note(self) -> str:
        assert self.certificate
        solved = f"-l auto solved level{'s' * (len(self.levels) > 1)} {', '.join(self.levels)}"
        if self.certificate.infeasible:
            return f"{solved}, and stopped at the infeasibility"
        found = "a strategy meets the bound" if self.met else "a gap to the best strategy remains"
        stop = f"; it stopped at {self.attempt}: {self.obstacle}" if self.obstacle else ""
        return f"{solved}, and {found}{stop}"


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
    except (NoResultError, TooLargeError) as obstacle:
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
    room = _room(problem, digits or _DIGITS_OF_EXACT * exact)
    for level in _levels(problem):
        yield (climb := replace(climb, attempt=f"level {level}"))
        with stage(f"level {level}"):
            result = relaxation_at(level).solve(solver)
            climb = replace(climb, levels=(*climb.levels, result.relaxation.level))
            known, meets = _strategy(result, known)
            result = replace(result, _hint=known)
            with suppress(NoResultError):
                climb = _with(climb, result.certify(), meets, room)
        # Floats see no gap. Unless the proof has closed it too, only a sharper bound can tell.
        if meets and (exact or digits or not climb.met):
            yield replace(climb, attempt=f"the sharper bound of level {level}")
            left = max(deadline - time.monotonic(), 1)
            seconds = max(left - _RESERVED_SECONDS, left / 2)
            wanted = digits or (None if exact else max(1, math.ceil(-math.log10(room)) + 1))
            with suppress(NoResultError):
                climb = _with(climb, result.certify(exact, seconds, None, wanted), meets, room)
        if climb.met:
            yield climb
            return
    yield replace(climb, attempt="the last level", obstacle="the algebra has no longer words")


def _room(problem: Problem, digits: int) -> Fraction:
    """The widest proved interval that counts as no gap. A constant term does not widen it."""
    if digits:
        return Fraction(2, 10**digits)
    sizes = [abs(complex(c)) for word, c in problem.objective.terms.items() if word] or [1]
    coarse, small, least = _SHARES
    return Fraction(max(min(coarse * max(sizes), small * min(sizes)), least * max(sizes)))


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


def _with(climb: Climb, new: Certificate, meets: bool, room: Fraction) -> Climb:
    """With a new certificate, unless the old one is better. `meets` is the verdict of floats."""
    best = new if (old := climb.certificate) is None else min(old, new, key=_weakness)
    if best._attained is not None:
        meets = best.exact or width(best._number, best._attained) <= room
    return replace(climb, certificate=best, met=meets or best.infeasible)


def _weakness(certificate: Certificate) -> tuple[Any, ...]:
    """By the bound, and then by the strategy."""
    number, attained = certificate._number, certificate._attained
    bound = -number.low if certificate.minimize else number.high
    gap = width(number, attained) if attained else math.inf
    return not certificate.infeasible, not certificate.exact, bound, not certificate.tight, gap
