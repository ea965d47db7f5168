"""Every bound of a Bell inequality side by side, and whether two inequalities are one."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from symnpa.api.groups import Source, as_problem
from symnpa.api.relaxations import Relaxation, relax
from symnpa.api.summary import KINDS, Bounds
from symnpa.bell.catalogue import entries as catalogue
from symnpa.bell.catalogue.identification import identify
from symnpa.bell.coordinates import NotApplicableError
from symnpa.bell.equivalence import Comparison, Equivalence, equivalence
from symnpa.bell.inequality import Inequality
from symnpa.bell.polytopes.local import LocalBound, local_bound
from symnpa.bell.polytopes.no_signalling import no_signalling_bound
from symnpa.bell.strategies import seesaw as seesaws
from symnpa.bell.strategies.seesaw import Attained, Search, embedded
from symnpa.errors import InputError, NoResultError, SymnpaError, SymnpaWarning, TooLargeError
from symnpa.numbers.algebraic import Number
from symnpa.progress import stage
from symnpa.relaxation.sequence import LevelSource

_Found = TypeVar("_Found")


def bounds(
    inequality: Source,
    level: LevelSource = None,
    *,
    dimension: int | Sequence[int] | None = None,
    restarts: int | None = None,
    seed: int = 0,
    solver: str | None = None,
    skip: Collection[str] = (),
) -> Bounds:
    """The local bound, an attained quantum value, the NPA bound and the no-signalling bound.

    Args:
        inequality: An inequality, or what `load` reads.
        level: As for `relax`.
        dimension: As for `seesaw`.
        restarts: As for `seesaw`.
        seed: As for `seesaw`.
        solver: As for `Relaxation.solve`.
        skip: Bounds to leave out: "local", "attained", "npa" or "no-signalling".
    """
    problem = as_inequality(inequality)
    search = Search.of(problem.scenario, dimension, restarts, seed)
    return collect(problem, partial(relax, problem, level), solver, search, skip)


def seesaw(
    inequality: Source,
    dimension: int | Sequence[int] | None = None,
    restarts: int | None = None,
    seed: int = 0,
) -> Attained:
    """An attained quantum `value` and its `strategy`, by see-saw from random starts.

    Args:
        inequality: An inequality, or what `load` reads.
        dimension: Of every party, or of each. By default, the largest number of outcomes.
        restarts: The number of random starts. By default it falls from 192 as the problem grows.
        seed: Of the random starts.
    """
    return seesaws.seesaw(as_inequality(inequality), dimension, restarts, seed)


def compare(first: Source, second: Source) -> Comparison:
    """Whether the `first` inequality is the `second`, up to relabelling, positive scale and shift.

    Returns:
        A value that is true if so. Its `equivalence` has the `relabelling`, `scale` and `shift`.
    """
    pair = as_inequality(first), as_inequality(second)
    return Comparison(*pair, equivalence(*pair))


def as_inequality(source: Source) -> Inequality:
    problem = as_problem(source)
    if not isinstance(problem, Inequality):
        raise InputError("this needs a Bell inequality; `symnpa bound` takes a general problem")
    return problem


def collect(
    inequality: Inequality,
    relaxation: Callable[[], Relaxation],
    solver: str | None,
    search: Search,
    skip: Collection[str],
) -> Bounds:
    """Each bound in turn; one that is too costly, or does not apply, does not stop the rest."""
    skip = [skip] if isinstance(skip, str) else skip
    if unknown := set(skip) - set(KINDS):
        raise InputError(f"cannot skip {unknown.pop()!r}: the bounds are {', '.join(KINDS)}")
    inequality.require_float_range()
    missing = dict.fromkeys(skip, "skipped")

    def attempt(kind: str, compute: Callable[[], _Found]) -> _Found | None:
        try:
            return None if kind in skip else compute()
        except (TooLargeError, NotApplicableError, NoResultError) as error:
            missing[kind] = str(error)
            return None

    result = attempt("npa", lambda: relaxation().solve(solver))
    if result is not None and result.value is None:
        missing["npa"] = f"the relaxation's status is {result.status}"
    local = attempt("local", partial(local_bound, inequality))
    if local is not None:
        _check_claim(inequality, local.value)
    no_signalling = attempt("no-signalling", partial(no_signalling_bound, inequality))
    names: dict[str, Equivalence] = {}
    with suppress(SymnpaError), stage("catalogue"):
        names = identify(inequality)
    found = Bounds(inequality, result, names, missing, local, None, no_signalling)
    known = inequality.name if inequality.name in names else None
    attained = attempt(
        "attained", partial(_attained, inequality, search, found.limit, local, known)
    )
    return replace(found, _attained=attained)


def _attained(
    inequality: Inequality,
    search: Search,
    limit: float | None,
    local: LocalBound | None,
    name: str | None,
) -> Attained:
    """See-saw, with the local strategy and the catalogue's strategy as the values to beat."""
    rivals = [] if local is None else [embedded(local.mixture[0][1])]
    with suppress(InputError):
        known = catalogue.known_strategy(name) if name else None
        if known is not None and list(known.dimensions) == search.dimensions:
            rivals.append(known)
    return search.run(inequality, limit, rivals)


def _check_claim(inequality: Inequality, ours: Number) -> None:
    stated = inequality.claimed_bound
    if stated is not None and stated != ours and not inequality.constraints:
        side = "minimum" if inequality.minimize else "maximum"
        message = (
            f"the stated local bound is {stated}, but the local {side} is {ours}. "
            "If it came from a table, check the scenario, the order of axes and the direction"
        )
        warnings.warn(message, SymnpaWarning, stacklevel=4)
