"""The likeliest no-signalling behaviour, against closed forms and a linear program."""

from fractions import Fraction

import numpy as np
import pytest
from behaviours import box, from_rule, noise, pure
from scipy.optimize import linprog

import symnpa

SCENARIOS = ["[2 2] [2 2]", "[2 3] [3 2]", "[2 2 2] [3 3]", "[2 2] [2 2] [2 2]"]


def conditions(array):
    """Numbers that vanish if no party signals, then the sums for each choice of settings."""
    parties = array.ndim // 2
    changes = [np.diff(array.sum(k, keepdims=True), axis=parties + k) for k in range(parties)]
    return np.concatenate([*map(np.ravel, changes), array.sum(tuple(range(parties))).ravel()])


def random_counts(scenario, seed, most):
    random, behaviour = np.random.default_rng(seed), pure(scenario, seed)
    parties = behaviour.ndim // 2
    counts = random.poisson(behaviour * most ** random.random(behaviour.shape[parties:]))
    counts[(0,) * parties] += counts.sum(tuple(range(parties))) == 0
    return counts


@pytest.mark.parametrize("scenario", SCENARIOS)
@pytest.mark.parametrize("most", [5, 100, 1e9])
@pytest.mark.parametrize("seed", range(3))
def test_no_behaviour_is_likelier(scenario, most, seed):
    """The likelihood is concave, so it is greatest where its tangent is."""
    counts = random_counts(scenario, seed, most)
    found, white = symnpa.nearest_behaviour(counts, scenario), noise(scenario).astype(float)
    assert found.min() >= 0 and not found[white == 0].any()
    assert conditions(found) == pytest.approx(conditions(white), abs=1e-15)
    slope = np.divide(counts, found, out=np.zeros(found.shape), where=counts > 0) / counts.sum()
    rows = np.array([conditions(e.reshape(found.shape)) for e in np.eye(found.size)]).T
    limits = [(0, int(exists)) for exists in white.ravel() > 0]
    best = linprog(-slope.ravel(), A_eq=rows, b_eq=conditions(white).round(9), bounds=limits)
    assert -best.fun == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("trials", [1, 1000, 10**15])
def test_a_marginal_is_pooled_over_the_trials(trials):
    """If Alice has one setting, Bob's conditional frequencies stay as they are."""
    counts = np.array([[[[3, 5 * trials]], [[0, trials]]], [[[2, 0]], [[7, 4 * trials]]]])
    pooled = counts.sum((1, 3), keepdims=True) / counts.sum()
    expected = pooled * counts / counts.sum(1, keepdims=True)
    found = symnpa.nearest_behaviour(counts)
    assert found == pytest.approx(expected, rel=1e-15, abs=0)


def test_a_behaviour_is_its_own_nearest():
    deterministic = from_rule("[2 2] [2 2]", lambda answers, settings, _: int(answers == settings))
    for behaviour in (box(), box(0.5**0.5), deterministic, pure("[3 3] [3 3]", 0)):
        for scale in (1, Fraction(10) ** 400, np.array([[8, 2], [100, 4000]])):
            if isinstance(scale, Fraction) and isinstance(behaviour.flat[0], float):
                scale = 1e-30
            found = symnpa.nearest_behaviour(behaviour * scale)
            assert found == pytest.approx(behaviour.astype(float), abs=1e-15)


@pytest.mark.parametrize("seed", range(6))
def test_the_symmetry_of_sparse_counts_is_kept(seed):
    """With so many zeros the maximum is not unique."""
    counts = random_counts("[3 3] [3 3]", seed, 2)
    counts = counts + counts.transpose(1, 0, 3, 2)
    found = symnpa.nearest_behaviour(counts)
    assert found == pytest.approx(found.transpose(1, 0, 3, 2), abs=2e-16)
    turned = symnpa.nearest_behaviour(counts[::-1, :, :, ::-1])
    assert turned == pytest.approx(found[::-1, :, :, ::-1], abs=2e-16)


def test_parties_who_announce_each_other_s_setting():
    """No-signalling caps the sum of two neighbouring events at 1, around a cycle of four."""
    counts = from_rule("[2 2] [2 2]", lambda answers, settings, _: int(answers == settings[::-1]))
    found = symnpa.nearest_behaviour(counts)
    assert found[counts == 1] == pytest.approx([0.5] * 4, abs=1e-16)


def test_a_failure_to_converge_is_reported(monkeypatch):
    monkeypatch.setattr("symnpa.applications.nearest._MOST_STEPS", 2)
    with pytest.raises(symnpa.NoResultError, match="not reached"):
        symnpa.nearest_behaviour(random_counts("[2 2] [2 2]", 0, 100))
