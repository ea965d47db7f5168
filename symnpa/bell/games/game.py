"""Nonlocal games."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from symnpa.bell.arrays import from_array
from symnpa.bell.behaviour import behaviour_shape
from symnpa.bell.inequality import Inequality
from symnpa.bell.layouts import party_list
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.limits import require_memory
from symnpa.numbers.arrays import BYTES_PER_ENTRY, exact_array

_TOLERANCE = 1e-9


def from_game(
    distribution: Any, predicate: Any, scenario: Scenario | str | None = None
) -> Inequality:
    """The probability of winning a nonlocal game.

    Args:
        distribution: The probability of the questions, by (x, y, …).
        predicate: By (a, b, …, x, y, …): 1 where the players win and 0 where they lose, or any
            payoff. It is an array, or a function of those indices.
        scenario: Needed with a function, to say how many answers there are.
    """
    weights = exact_array(distribution)
    floats = weights.astype(complex)
    if floats.imag.any() or (floats.real < 0).any() or abs(floats.sum() - 1) > _TOLERANCE:
        raise InputError("the questions' probabilities must be nonnegative and sum to 1")
    if callable(predicate):
        if scenario is None:
            raise InputError("a predicate that is a function needs a scenario")
        predicate = _tabulated(predicate, Scenario(scenario))
    payoffs = exact_array(predicate)
    if payoffs.shape[weights.ndim :] != weights.shape:
        raise InputError(
            f"a predicate is indexed by answers and then questions: its shape {payoffs.shape} "
            f"does not fit the distribution's, {weights.shape}"
        )
    return from_array(payoffs * weights, "fp", scenario)


def _tabulated(predicate: Callable[..., Any], scenario: Scenario) -> np.ndarray:
    shape = behaviour_shape(scenario)
    require_memory(math.prod(shape) * BYTES_PER_ENTRY, "this game")
    payoffs = np.zeros(shape, dtype=object)
    for pairs in itertools.product(*(party_list(party, "fp") for party in scenario.outcomes)):
        questions, answers = zip(*pairs, strict=True)
        payoffs[*answers, *questions] = predicate(*answers, *questions)
    return payoffs
