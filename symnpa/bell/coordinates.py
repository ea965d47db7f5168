"""Bell expressions as tables in Collins-Gisin coordinates, with one axis for each party.

Along an axis, place 0 is the identity, and the party's letters follow in order.
"""

import math
from collections.abc import Sequence

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.bell.inequality import Inequality
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.errors import InputError
from symnpa.limits import require_memory
from symnpa.numbers.arrays import BYTES_PER_ENTRY


class NotApplicableError(InputError):
    """The problem is sound, but this kind of bound is not defined or not offered for it."""


def require_behavioural(inequality: Inequality, what: str) -> None:
    """Refuse a problem that is about more than the behaviour P(a b…|x y…)."""
    if not isinstance(inequality, Inequality):
        raise NotApplicableError(f"{what} is for Bell inequalities, not for general problems")
    if inequality.positives:
        raise NotApplicableError(f"{what} does not apply to a problem with positive operators")
    if inequality._excludes_states:
        raise NotApplicableError(f"{what} does not apply to the ground states of a Hamiltonian")
    factors = inequality.algebra.factors
    for word in (word for polynomial in inequality.polynomials for word in polynomial.terms):
        parties = [factors[letter] for letter in word]
        if len(set(parties)) < len(parties):
            name = PARTY_NAMES[max(parties, key=parties.count)]
            raise NotApplicableError(
                f"{what} does not apply to a product of two operators of party {name}"
            )


def maximand(inequality: Inequality) -> Polynomial:
    """The objective, negated if it is to be minimised."""
    return -inequality.objective if inequality.minimize else inequality.objective


def axis_length(settings: Sequence[int]) -> int:
    """The number of coordinates of a party whose settings have these numbers of outcomes."""
    return 1 + sum(settings) - len(settings)


def coefficient_table(polynomial: Polynomial, scenario: Scenario) -> np.ndarray:
    """The exact coefficients of a polynomial that has at most one letter a party in each word."""
    shape = tuple(map(axis_length, scenario.outcomes))
    require_memory(math.prod(shape) * BYTES_PER_ENTRY, "the table of all coefficients")
    offsets = [
        place * math.prod(shape[party + 1 :])
        for party, length in enumerate(shape)
        for place in range(1, length)
    ]
    table = np.zeros(math.prod(shape), dtype=object)
    for word, c in polynomial.terms.items():
        table[sum(offsets[letter] for letter in word)] = c
    return table.reshape(shape)


def on_leaves(table: np.ndarray, axis: int, settings: Sequence[int]) -> np.ndarray:
    """The same expression with all projectors of a party along its axis.

    The identity is written as the sum of the first setting's projectors.
    """
    table = np.moveaxis(table, axis, 0)
    spread = np.zeros((sum(settings), *table.shape[1:]), dtype=table.dtype)
    spread[np.delete(np.arange(len(spread)), np.cumsum(settings) - 1)] = table[1:]
    spread[: settings[0]] += table[:1]
    return np.moveaxis(spread, 0, axis)
