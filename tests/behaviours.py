"""Behaviours P[a, b, …, x, y, …] whose place is known without a solver."""

import itertools
from fractions import Fraction

import numpy as np

import symnpa


def tabulated(function, shape):
    entries = [function(*index) for index in np.ndindex(shape)]
    return np.array(entries, dtype=object).reshape(shape)


def correlated(correlators):
    """Two parties with uniform marginals."""
    shape = (2, 2, len(correlators), len(correlators[0]))
    quarter = Fraction(1, 4)
    return tabulated(lambda a, b, x, y: (1 + (-1) ** (a + b) * correlators[x][y]) * quarter, shape)


def box(weight=1):
    """The Popescu-Rohrlich box, with white noise. It is quantum up to the weight 1/√2."""
    return correlated([[weight, weight], [weight, -weight]])


def from_rule(scenario, rule):
    """An array that is padded with zeros, from a function of the outcomes and the settings."""
    outcomes = symnpa.Scenario(scenario).outcomes
    array = np.zeros((*map(max, outcomes), *map(len, outcomes)), dtype=object)
    for settings in itertools.product(*(range(len(own)) for own in outcomes)):
        sizes = [own[x] for own, x in zip(outcomes, settings, strict=True)]
        for answers in np.ndindex(*sizes):
            array[*answers, *settings] = rule(answers, settings, sizes)
    return array


def noise(scenario):
    return from_rule(scenario, lambda _, __, sizes: Fraction(1, int(np.prod(sizes))))


def pure(scenario, seed):
    """A random pure state under random projective measurements, in floats."""
    random, outcomes = np.random.default_rng(seed), symnpa.Scenario(scenario).outcomes
    dimensions = list(map(max, outcomes))
    state = random.normal(size=dimensions)
    state /= np.linalg.norm(state)
    bases = [
        [np.linalg.qr(random.normal(size=(max(own),) * 2))[0] for _ in own] for own in outcomes
    ]

    def rule(answers, settings, sizes):
        vector = state
        for own, a, x, d in zip(bases, answers, settings, sizes, strict=True):
            vector = np.tensordot(vector, own[x][:, a : a + 1 if a < d - 1 else None], (0, 0))
        return (vector**2).sum()

    return from_rule(scenario, rule).astype(float)


def hardy(root_five):
    """The quantum behaviour that maximises Hardy's probability, (5√5 − 11)/2."""
    t = (root_five - 1) / 2
    marginals, joint = [t**3, t], [[t**5, 0], [0, 2 * t - 1]]

    def entry(a, b, x, y):
        both, first, second = joint[x][y], marginals[x], marginals[y]
        return [[both, first - both], [second - both, 1 - first - second + both]][a][b]

    return tabulated(entry, (2, 2, 2, 2))
