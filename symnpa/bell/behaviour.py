"""Behaviours: arrays P[a, b, …, x, y, …] of joint probabilities."""

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from symnpa.algebra import Constraint, Polynomial, Word
from symnpa.bell.layouts import from_letters, in_basis, probability_index
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.numbers.algebraic import real_part, reciprocal
from symnpa.numbers.floats import floats_in, merged, uncertainties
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
    """Equalities that fix a whole behaviour: one for each Collins-Gisin coordinate.

    Entries that agree up to rounding are made equal, and a marginal is the mean over the others'
    settings. So the coordinates have every symmetry that the behaviour has up to rounding.
    """
    given = behaviour if isinstance(behaviour, np.ndarray) else np.array(behaviour, dtype=object)
    if given.shape != behaviour_shape(scenario):
        raise InputError(
            f"a behaviour of {scenario} has the shape {behaviour_shape(scenario)}, "
            f"outcomes before settings, not {given.shape}"
        )
    entries = list(given.flat)
    values, rounding = list(map(exact, entries)), [Fraction(0)] * len(entries)
    floats = {k: x for k, entry in enumerate(entries) for x in floats_in(entry)}
    for k, t in zip(floats, uncertainties([*floats.values()], [1] * len(floats)), strict=True):
        rounding[k] = t
        if abs(complex(values[k]).imag) <= t:
            values[k] = real_part(values[k])
    table = np.array(merged(values, rounding), dtype=object).reshape(given.shape)
    changes = [from_letters(outcomes, "fp").T for outcomes in scenario.outcomes]
    total, *sums = in_basis(table[probability_index(scenario)], changes).flat
    coordinates = [x * reciprocal(total or 1) for x in sums]

    fitted = behaviour_from_moments(scenario, lambda _: np.array([1, *map(complex, coordinates)]))
    error = abs(fitted - np.array(values, dtype=complex).reshape(given.shape))
    if error.max() > max(_TOLERANCE, 4 * max(rounding)):
        place = tuple(map(int, np.unravel_index(error.argmax(), error.shape)))
        raise InputError(
            f"the behaviour is signalling or not normalised: entry {list(place)} is off by "
            f"{error.max():.2g}. Take the `nearest_behaviour` first"
        )
    # Floats that signal by more than their last digit are evidently known less well than that.
    defect = Fraction(error.max()) if floats and error.max() > 1e-15 else 0
    doubt = max(rounding) + defect
    constraints = []
    for word, value in zip(
        itertools.islice(_local_words(scenario), 1, None), coordinates, strict=True
    ):
        constraint = Constraint(Polynomial(scenario.algebra, {word: 1}), "=", value)
        constraints.append(
            constraint._within(doubt * 2 ** (1 + scenario.parties - len(word)), value)
        )
    return constraints
