"""A game from its questions and its predicate."""

import itertools
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from symnpa.algebra import Problem
from symnpa.algebra.trusted.matrices import is_matrix
from symnpa.bell.arrays import from_array, scenario_from_shape, table_inequality
from symnpa.bell.behaviour import behaviour_shape
from symnpa.bell.games.answers import FEW_ANSWERS, Answers
from symnpa.bell.games.extended import extended_game, with_referee_axes
from symnpa.bell.games.merged import MergedGame
from symnpa.bell.inequality import Inequality
from symnpa.bell.layouts import party_list
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError, SymnpaWarning, TooLargeError
from symnpa.limits import require_memory
from symnpa.numbers.arrays import BYTES_PER_ENTRY, exact_array

_TOLERANCE = 1e-9


def from_game(
    distribution: Any, predicate: Any, scenario: Scenario | str | None = None
) -> Inequality | Problem:
    """The probability of winning a nonlocal game, or an extended one.

    The game keeps all its answers if they fit the memory limit. Otherwise those that always earn
    the same are merged, which changes no bound. A `SymnpaWarning` says so, the `scenario` is then
    the merged one, and `bounds` and `seesaw` give their strategies in the original answers.

    Args:
        distribution: The probability of the questions, by (x, y, …).
        predicate: By (a, b, …, x, y, …): 1 where the players win and 0 where they lose, or any
            payoff. It is an array, or a function of those indices. In an extended game each payoff
            is a Hermitian matrix of the referee: the array is by (r, r′, a, b, …, x, y, …), as in
            toqito, or the function returns matrices.
        scenario: Needed with a function, to say how many answers there are.

    Returns:
        An `Inequality`; for an extended game a `Problem` with a trusted system, in which the
            projector A(a|x) is also named A_a_x.
    """
    weights = exact_array(distribution)
    floats = weights.astype(complex)
    if floats.imag.any() or (floats.real < 0).any() or abs(floats.sum() - 1) > _TOLERANCE:
        raise InputError("the questions' probabilities must be nonnegative and sum to 1")
    if callable(predicate):
        if scenario is None:
            raise InputError("a predicate that is a function needs a scenario")
        predicate = _tabulated(predicate, Scenario._of_any_size(scenario))
    predicate = predicate if isinstance(predicate, np.ndarray) else np.array(predicate, object)
    if weights.ndim and predicate.ndim == 2 * weights.ndim + 2:
        return extended_game(weights, predicate, scenario)
    is_numeric = predicate.dtype.kind in "biuf"
    payoffs = np.asarray(predicate) if is_numeric else exact_array(predicate)
    if payoffs.shape[weights.ndim :] != weights.shape:
        raise InputError(
            f"a predicate is indexed by answers and then questions: its shape {payoffs.shape} "
            f"does not fit the distribution's, {weights.shape}"
        )
    try:
        whole = scenario_from_shape(payoffs.shape, "fp") if scenario is None else Scenario(scenario)
        return from_array(exact_array(payoffs) * weights, "fp", whole)
    except TooLargeError:
        if not (answers := _worth_merging(payoffs, np.asarray(weights != 0), scenario)):
            raise
    return _merged(payoffs, weights, answers)


def _worth_merging(
    payoffs: np.ndarray, asked: np.ndarray, stated: Scenario | str | None
) -> Answers | None:
    """None also for a predicate that does not fit the scenario."""
    sizes = payoffs.shape[: asked.ndim]
    if max(sizes, default=0) <= FEW_ANSWERS:
        return None
    own = [[d] * questions for d, questions in zip(sizes, asked.shape, strict=True)]
    scenario = Scenario._of_any_size(own if stated is None else stated)
    if payoffs.shape != behaviour_shape(scenario):
        return None
    if payoffs.dtype == object:
        codes = {0: 0}
        payoffs = np.reshape([codes.setdefault(c, len(codes)) for c in payoffs.flat], payoffs.shape)
    for party, counts in enumerate(scenario.outcomes):
        for x, d in enumerate(counts):
            lacking = payoffs.take(x, asked.ndim + party).take(range(d, sizes[party]), party)
            if lacking[..., asked.take(x, party)].any():
                return None
    answers = Answers.of(payoffs, asked, scenario)
    return answers if answers.halves else None


def _merged(payoffs: np.ndarray, weights: np.ndarray, answers: Answers) -> Inequality:
    scenario = Scenario(answers.merged)
    questions = np.ix_(*(np.repeat(range(len(own)), own) for own in scenario.outcomes))
    kept = np.ix_(*map(np.concatenate, answers.kept))
    table = exact_array(payoffs[*kept, *questions]) * weights[questions]
    plain = table_inequality(table, scenario, "fp")
    before, after = (max(map(max, s.outcomes)) for s in (answers.original, scenario))
    message = (
        f"answers that always earn the same were merged, which changes no bound: a question has up "
        f"to {after} instead of {before}. Expressions and arrays are in the merged answers, and "
        "strategies in the original ones"
    )
    warnings.warn(message, SymnpaWarning, stacklevel=3)
    return MergedGame(
        plain.objective, _written=plain._written, _answers=answers, _payoff=plain.objective
    )


def _tabulated(predicate: Callable[..., Any], scenario: Scenario) -> np.ndarray:
    shape = behaviour_shape(scenario)
    require_memory(math.prod(shape) * BYTES_PER_ENTRY, "this game")
    payoffs = np.zeros(shape, dtype=object)
    for pairs in itertools.product(*(party_list(party, "fp") for party in scenario.outcomes)):
        questions, answers = zip(*pairs, strict=True)
        payoffs[*answers, *questions] = predicate(*answers, *questions)
    return with_referee_axes(payoffs) if any(map(is_matrix, payoffs.flat)) else payoffs
