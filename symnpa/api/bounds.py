"""Every bound of a Bell inequality side by side, and whether two inequalities are one."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from symnpa.api.groups import Source, as_problem
from symnpa.api.relaxations import Relaxation, Result, relax
from symnpa.bell.catalogue import entries as catalogue
from symnpa.bell.catalogue.identification import identify
from symnpa.bell.coordinates import NotApplicableError
from symnpa.bell.equivalence import Comparison, Equivalence, equivalence
from symnpa.bell.games.merged import merged_answers
from symnpa.bell.games.merging import smallest_form
from symnpa.bell.inequality import Inequality
from symnpa.bell.polytopes.local import Deterministic, LocalBound, local_bound
from symnpa.bell.polytopes.no_signalling import no_signalling_bound
from symnpa.bell.strategies.seesaw import Attained, Search, embedded, require_applicable
from symnpa.bell.strategies.strategy import Strategy
from symnpa.errors import InputError, NoResultError, SymnpaError, SymnpaWarning, TooLargeError
from symnpa.numbers.algebraic import Number, to_sympy
from symnpa.progress import stage
from symnpa.relaxation.sequences.reading import LevelSource
from symnpa.rendering import Renderable

KINDS = ("local", "attained", "npa", "no-signalling")

_PINNED = 1e-6
_Found = TypeVar("_Found")


@dataclass(frozen=True, eq=False, repr=False)
class Bounds(Renderable):
    """The answer of `bounds`. A bound that was not found is None.

    Attributes:
        inequality: What was bounded.
        result: The solved NPA relaxation.
        names: The catalogue entries that the expression equals, and how each becomes it.
        missing: The reason for each missing bound: "local", "attained", "npa" or "no-signalling".
    """

    inequality: Inequality
    result: Result | None
    names: Mapping[str, Equivalence]
    missing: Mapping[str, str]
    _local: LocalBound | None
    _attained: Attained | None
    _no_signalling: Number | None

    def __repr__(self) -> str:
        values = self.local, self.attained, self.value, self.no_signalling
        return f"<Bounds: {', '.join(f'{k} {v}' for k, v in zip(KINDS, values, strict=True))}>"

    @property
    def local(self) -> Any:
        """The exact local bound, as a sympy number."""
        return None if self._local is None else to_sympy(self._local.value)

    @property
    def local_strategies(self) -> tuple[tuple[Any, Deterministic], ...]:
        """Weights and deterministic strategies that attain it; without constraints, just one."""
        mixture = () if self._local is None else self._local.mixture
        return tuple((to_sympy(weight), strategy) for weight, strategy in mixture)

    @property
    def attained(self) -> float | None:
        """The best quantum value that was found."""
        return None if self._attained is None else self._attained.value

    @property
    def strategy(self) -> Strategy | None:
        """The state and measurements that attain it."""
        return None if self._attained is None else self._attained.strategy

    @property
    def value(self) -> float | None:
        """The NPA bound."""
        return None if self.result is None else self.result.value

    @property
    def no_signalling(self) -> Any:
        """The exact no-signalling bound, as a sympy number."""
        return None if self._no_signalling is None else to_sympy(self._no_signalling)

    @property
    def limit(self) -> float | None:
        """The better of the no-signalling bound and the NPA bound, if that is optimal."""
        limits = [] if self._no_signalling is None else [float(self._no_signalling)]
        if self.result and self.result.status == "optimal" and self.value is not None:
            limits.append(self.value)
        return (max if self.inequality.minimize else min)(limits, default=None)

    @property
    def pinned(self) -> bool:
        """Whether the attained value meets `limit`, to about 1e-6 of the largest coefficient."""
        if self.attained is None or self.limit is None:
            return False
        return abs(self.limit - self.attained) <= _PINNED * self._scale + self._accuracy

    @property
    def _accuracy(self) -> float:
        """That of `limit`."""
        return self.result.accuracy or 0 if self.result and self.limit == self.value else 0

    @property
    def _scale(self) -> float:
        """The largest coefficient of a term, if its projectors are written as ±1 observables."""
        terms = self.inequality.objective.terms.items()
        return max((abs(complex(c)) / 2 ** len(word) for word, c in terms if word), default=1)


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
    search = Search.of(smallest_form(problem).scenario, dimension, restarts, seed)
    return collect(problem, partial(relax, problem, level, merge=True), solver, search, skip)


def seesaw(
    inequality: Source,
    dimension: int | Sequence[int] | None = None,
    restarts: int | None = None,
    seed: int = 0,
) -> Attained:
    """An attained quantum `value` and its `strategy`, by see-saw from random starts.

    Args:
        inequality: An inequality, or what `load` reads.
        dimension: Of every party, or of each. By default, the largest number of outcomes, once
            those of a game with many alike answers are merged.
        restarts: The number of random starts. By default it falls from 192 as the problem grows.
        seed: Of the random starts.
    """
    problem = smallest_form(as_inequality(inequality))
    require_applicable(problem)
    search, rivals = Search.of(problem.scenario, dimension, restarts, seed), []
    with suppress(TooLargeError):
        rivals.append(embedded(local_bound(problem).mixture[0][1]))
    return _in_originals(search.run(problem, None, rivals), problem)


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
    stated, inequality = inequality, smallest_form(inequality)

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
        names = identify(stated) if stated is inequality else {}
    found = Bounds(stated, result, names, missing, local, None, no_signalling)
    known = inequality.name if inequality.name in names else None
    attained = attempt(
        "attained", partial(_attained, inequality, search, found.limit, local, known)
    )
    if local is not None and (answers := merged_answers(inequality)):
        local = replace(
            local, mixture=tuple((w, s.in_originals(answers)) for w, s in local.mixture)
        )
    return replace(found, _local=local, _attained=attained)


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
        wanted = inequality.scenario, search.dimensions
        if known is not None and (known.scenario, list(known.dimensions)) == wanted:
            rivals.append(known)
    return _in_originals(search.run(inequality, limit, rivals), inequality)


def _in_originals(attained: Attained, inequality: Inequality) -> Attained:
    """With its strategy in the original answers, if the inequality is a merged game."""
    if answers := merged_answers(inequality):
        return replace(attained, strategy=attained.strategy._with_measurements(answers.spread))
    return attained


def _check_claim(inequality: Inequality, ours: Number) -> None:
    stated = inequality.claimed_bound
    if stated is not None and stated != ours and not inequality.constraints:
        side = "minimum" if inequality.minimize else "maximum"
        message = (
            f"the stated local bound is {stated}, but the local {side} is {ours}. "
            "If it came from a table, check the scenario, the order of axes and the direction"
        )
        warnings.warn(message, SymnpaWarning, stacklevel=4)
