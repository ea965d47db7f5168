"""The one spelling of a Bell expression that relabellings merely permute."""

import itertools
import math
from fractions import Fraction
from functools import cache, lru_cache

import numpy as np

from symnpa.algebra import Polynomial, Terms
from symnpa.algebra.shifts import shifted_algebra
from symnpa.bell.scenario import Scenario
from symnpa.limits import require_terms
from symnpa.numbers.algebraic import Algebraic, Number, simplest
from symnpa.symmetry.factorwise import substituted_by_factors


@lru_cache(maxsize=8)
def _centred_letters(scenario: Scenario) -> list[Polynomial]:
    """Each projector as v + 1/d, in the algebra of the centred letters v."""
    shifts = [Fraction(1, scenario.outcomes[party][x]) for party, x, _ in scenario.letters]
    algebra = shifted_algebra(scenario.algebra, shifts)
    return [Polynomial.word(algebra, letter) + shift for letter, shift in enumerate(shifts)]


def centred_coefficients(
    polynomial: Polynomial, scenario: Scenario
) -> dict[tuple[int, ...], Number]:
    """The coefficients on words in the centred letters v = P − 1/d, one letter for each leaf.

    They sum to zero over the outcomes at each place in a word, which makes them unique. Of two
    outcomes only the first is listed, since the second has the opposite coefficient.
    """
    first_leaf = {leaf[:2]: k for k, leaf in enumerate(scenario.leaves) if leaf[2] == 0}
    by_settings: dict[tuple[tuple[int, int], ...], Terms] = {}
    for word, c in substituted_by_factors(polynomial, _centred_letters(scenario)).terms.items():
        leaves = [scenario.letters[letter] for letter in word]
        outcomes = tuple(a for _, _, a in leaves)
        by_settings.setdefault(tuple(leaf[:2] for leaf in leaves), {})[outcomes] = c
    shapes = {key: [scenario.outcomes[party][x] for party, x in key] for key in by_settings}
    count = sum(math.prod(map(_listed, shape)) for shape in shapes.values())
    require_terms(count // 2, "finding this expression's symmetries")
    coefficients: dict[tuple[int, ...], Number] = {}
    for settings, terms in by_settings.items():
        shape = shapes[settings]
        ranges = [
            range(first_leaf[s], first_leaf[s] + _listed(d))
            for s, d in zip(settings, shape, strict=True)
        ]
        words = itertools.product(*ranges)
        coefficients |= {w: c for w, c in zip(words, _zero_sum(terms, shape), strict=True) if c}
    return coefficients


def _listed(outcomes: int) -> int:
    return outcomes if outcomes > 2 else 1


def _zero_sum(terms: Terms, shape: list[int]) -> list[Number]:
    """The listed entries of a tensor after the mean along each axis is taken out."""
    denominator = math.lcm(*(c.denominator for c in terms.values() if not isinstance(c, Algebraic)))
    tensor = np.zeros(list(map(_listed, shape)), dtype=object)
    for outcomes, c in terms.items():
        tensor[outcomes] = simplest(c * denominator)
    for axis, d in enumerate(shape):
        if d > 2:
            tensor = tensor * d - tensor.sum(axis=axis, keepdims=True)
    unit = Fraction(1, denominator * math.prod(shape))
    return list(map(cache(lambda entry: simplest(entry * unit)), tensor.ravel()))
