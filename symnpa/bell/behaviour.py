"""Behaviours: arrays P[a, b, …, x, y, …] of joint probabilities."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from symnpa.algebra import Constraint, Polynomial, Word
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.numbers.parsing import exact

_TOLERANCE = 1e-9


def behaviour_shape(scenario: Scenario) -> tuple[int, ...]:
    """Outcome axes, then setting axes. Outcomes that a setting lacks have probability zero."""
    return (*map(max, scenario.outcomes), *map(len, scenario.outcomes))


def _local_words(scenario: Scenario) -> Iterator[Word]:
    """The words of at most one letter a party: the Collins-Gisin coordinates."""
    choices = [[(), *((k,) for k in letters)] for letters in scenario.algebra.factor_letters]
    return (sum(parts, ()) for parts in itertools.product(*choices))


def behaviour_from_moments(
    scenario: Scenario, moments: Callable[[list[Polynomial]], np.ndarray]
) -> np.ndarray:
    """The behaviour whose Collins-Gisin coordinates `moments` gives."""
    algebra, shape = scenario.algebra, behaviour_shape(scenario)
    table = moments([Polynomial(algebra, {word: 1}) for word in _local_words(scenario)]).real
    table = table.reshape([1 + len(letters) for letters in algebra.factor_letters])
    for party, letters in enumerate(algebra.factor_letters):
        change = np.zeros((1 + len(letters), shape[party], shape[scenario.parties + party]))
        for _, x, a in (leaf for leaf in scenario.leaves if leaf[0] == party):
            for word, c in scenario.projector(party, a, x).terms.items():
                change[1 + word[0] - letters[0] if word else 0, a, x] = c
        table = np.tensordot(table, change, (0, 0))
    return table.transpose(*range(0, table.ndim, 2), *range(1, table.ndim, 2))


def behaviour_constraints(scenario: Scenario, behaviour: Any) -> list[Constraint]:
    """Equalities that fix a whole behaviour: one for each Collins-Gisin coordinate."""
    table = np.asarray(behaviour, dtype=object)
    if table.shape != behaviour_shape(scenario):
        raise InputError(
            f"a behaviour of {scenario} has the shape {behaviour_shape(scenario)}, "
            f"outcomes before settings, not {table.shape}"
        )
    table = np.frompyfunc(exact, 1, 1)(table)
    constraints = []
    for word in itertools.islice(_local_words(scenario), 1, None):
        index: list[Any] = [slice(None)] * scenario.parties + [0] * scenario.parties
        for party, x, a in (scenario.letters[letter] for letter in word):
            index[party], index[scenario.parties + party] = a, x
        value = sum(np.ravel(table[tuple(index)]))
        constraints.append(Constraint(Polynomial(scenario.algebra, {word: 1}), "=", value))
    coordinates = np.array([1, *(complex(c.value) for c in constraints)])
    error = abs(behaviour_from_moments(scenario, lambda _: coordinates) - table.astype(complex))
    if error.max() > _TOLERANCE:
        place = tuple(map(int, np.unravel_index(error.argmax(), error.shape)))
        raise InputError(
            f"the behaviour is signalling or not normalised: entry {list(place)} is off by "
            f"{error.max():.2g}. Project it onto the no-signalling space first"
        )
    return constraints
