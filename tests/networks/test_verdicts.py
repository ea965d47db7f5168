"""Behaviours in networks, their polynomial inequalities, and forgeries of those."""

import copy
import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq_poly
from forging import restated
from network_strategies import NetworkStrategy

import symnpa
from symnpa.applications.networks.cuts import highest_allowed
from symnpa.verifier import verify_content

TRIANGLE, LINE = "AB BC CA", "AB BC"


def from_rule(rule, settings=1):
    array = np.zeros((2, 2, 2, *[settings] * 3), object)
    for place in np.ndindex(array.shape):
        array[place] = Fraction(rule(*place))
    return array / array.sum(axis=(0, 1, 2))


def noisy(behaviour, v):
    return v * behaviour + (1 - v) * Fraction(1, 8)


W = from_rule(lambda a, b, c, *_: int(a + b + c == 1))
GHZ = from_rule(lambda a, b, c, *_: int(a == b == c))
SWAPPING = from_rule(lambda a, b, c, x, y, z: (1 + a + b + c + x * y + y * z) % 2, settings=2)


def verified(document):
    return verify_content(json.dumps(document).encode(), "a test")


def outside(behaviour, network, level=2, **options):
    """The answer, once its inequality is seen to be proved, violated, and true of strategies."""
    found = symnpa.membership(behaviour, level, network=network, **options)
    verification = verified(found.certificate._document)
    assert not found and verification.statement.expression == str(found.inequality)
    assert verification.statement.network == found.network == tuple(network.split())
    assert found.inequality.value(behaviour) > Fraction(str(found.bound))
    for seed in range(3):
        strategy = NetworkStrategy(network, found.scenario, seed)
        assert found.inequality.value(strategy.behaviour()) <= float(found.bound) + 1e-12
    return found


@pytest.fixture(scope="module")
def ghz():
    return outside(GHZ, TRIANGLE)


def test_known_visibilities(ghz):
    for found, visibility in (
        (ghz, 0.4660963),
        (outside(W, TRIANGLE, "local"), 0.8615828),
        (outside(SWAPPING, LINE), 0.5),
    ):
        assert found.visibility == pytest.approx(visibility, abs=3e-7) and found.accuracy < 1e-6


def test_both_sides_of_the_visibility(ghz):
    v = Fraction(ghz.visibility)
    assert symnpa.membership(noisy(GHZ, v - Fraction(1, 10**5)), 2, network=TRIANGLE).inside
    assert ghz.inequality.value(noisy(GHZ, v + Fraction(1, 10**5))) > ghz.bound
    for signs in np.ndindex(2, 2, 2):
        point = from_rule(lambda *place, signs=signs: int(place[:3] == signs))
        assert ghz.inequality.value(point) <= ghz.bound
    assert "in this network" in str(pickle.loads(pickle.dumps(ghz)))


@pytest.mark.parametrize(
    ("network", "scenario", "copies"),
    [
        (TRIANGLE, "[2] [2] [2]", 2),
        (LINE, "[2 2] [3] [2]", [2, 1]),
        ("AB AB", "[2] [2]", 2),
        ("ABC C", "[2] [2] [2]", 2),
        ("AB BC CD", "[2] [2] [2] [2]", 1),
    ],
)
def test_strategies_are_inside(network, scenario, copies):
    behaviour = NetworkStrategy(network, scenario, 3).behaviour()
    found = symnpa.membership(behaviour, 2, scenario=scenario, network=network, copies=copies)
    assert found.inside and found.visibility == 1 and not found.notes


def test_a_shared_bit_is_on_the_boundary():
    found = symnpa.membership(
        from_rule(lambda a, b, c, *_: int(a == b > c - 1 == -1)), 2, network=LINE
    )
    assert found.inside and "boundary" in found.notes[0]


def test_a_tiny_violation_is_proved():
    box = np.fromfunction(lambda a, b, x, y: 1 * (a ^ b == x & y), (2,) * 4, dtype=int)
    v = Fraction(70710678118655, 10**14)  # 1/√2 is 0.7071067811865475…
    found = outside(v * box / 2 + (1 - v) / 4, "AB", 1)
    assert 0 < found.violation < 1e-13


def test_correlations_without_a_common_source():
    found = outside(W, LINE)
    assert str(found.inequality) == "-<A0 C0> + <A0> <C0>"
    assert found.bound == 0 and found.visibility == 0


def test_the_one_visibility_at_which_parties_are_independent():
    """With means 1/2 and the correlator 1/8, the covariance is v/8 − v²/4."""
    pair = np.array([[17, 7], [7, 1]]).reshape(2, 2, 1, 1) * Fraction(1, 32)
    assert outside(pair, "A B").visibility == 0.5


def test_noise_can_break_independence():
    """A and C now and then answer 0 unasked. Noise on both at once would correlate them."""
    unasked = np.array([[10, 1], [0, 9]]) * Fraction(1, 10)
    biased = np.einsum("ai,ck,ibkxyz->abcxyz", unasked, unasked, SWAPPING[..., :1, :])
    assert symnpa.membership(biased, 2, network=LINE)
    assert not symnpa.membership(noisy(biased, 0.9), 2, network=LINE)
    box = np.einsum("ai,ck,ibkxyz->abcxyz", unasked, unasked, SWAPPING)
    assert outside(box, LINE, copies=1).visibility == 0


def test_an_array_needs_no_axes_for_settings(tmp_path):
    np.save(tmp_path / "w.npy", W.reshape(2, 2, 2).astype(float))
    for source in (W.reshape(2, 2, 2).tolist(), tmp_path / "w.npy"):
        assert symnpa.membership(source, network=LINE).value == pytest.approx(4 / 9)


def test_the_descent_does_not_skip_a_gap():
    v = fmpq_poly([0, 1])
    first, second = (8 * v - 1) * (4 * v - 1) * (4 * v - 3), (2 * v - 1) * (7 - 8 * v)
    assert highest_allowed([first]) == pytest.approx(0.75)
    assert highest_allowed([first, second]) == pytest.approx(0.5)
    assert highest_allowed([second]) == 1 and highest_allowed([v]) == 0


@pytest.mark.parametrize(
    "change",
    [
        {"network": ["ABC", "BC", "CA"]},
        {"network": ["AB", "BC", "CA", "ABC"], "copies": [2, 2, 2, 1]},
        {"network": ["AB", "AB", "AB"]},
        {"copies": [1, 2, 2]},
        {"copies": [0, 2, 2]},
        {"copies": [2, 2]},
        {"expression": "<A0 B0> + <B0 C0> + <A0 C0>"},
        {"positive": ["A0"]},
    ],
)
def test_a_forged_statement_is_refused(ghz, change):
    document = ghz.certificate._document
    assert not verified(restated(document, **change))


def test_a_forged_average_or_bound_is_refused(ghz):
    document = copy.deepcopy(ghz.certificate._document)
    assert not verified(document | {"bound": str(Fraction(document["bound"]) * 999 / 1000)})
    letters = sorted([["1", name]] for ((_, name),) in document["averages"][0][0])
    document["averages"].append([[letters[1], letters[0], *letters[2:]]])
    assert "do not commute" in verified(document).reason


@pytest.mark.parametrize(
    ("expression", "is_zero"),
    [
        ("<A0 C0> - <A0> <C0>", True),
        ("-2 <A0>^2 <C0> + <A0> * <2 A0 C0>", True),
        ("<A0 B0> - <A0> <B0>", False),
        ("<A0>^2 - 1/2", False),
        ("<A0>^3 - <A0>^3", False),
        ("<A0> <C0> B0 - <A0> <C0> <B0>", False),
    ],
)
def test_the_verifier_multiplies_only_what_is_independent(expression, is_zero):
    document = symnpa.membership(GHZ, 2, network=LINE).certificate._document
    assert verified(document)
    old = document | {"version": 1, "statement": document["statement"] | {"expression": expression}}
    del old["strategy"]
    assert bool(verified(old | {"letters": None})) == is_zero


def test_coarse_entries_get_no_verdict_and_a_slight_covariance_a_note():
    w = np.array([0, 1, 1, 0, 1, 0, 0, 0]).reshape(2, 2, 2) / 3
    with pytest.raises(symnpa.NoResultError, match="too coarse"):
        symnpa.membership(w.astype(np.float16), 2, network="AB BC CA")
    rounded = np.array([[0.018673, 0.004396], [0.790755, 0.186175]])
    found = symnpa.membership(rounded, network="A B", copies=np.array([2, 2]), nearest=True)
    assert "their covariance is only 1e-06" in " ".join(found.notes)
    assert found.inequality.value(rounded / rounded.sum()) == pytest.approx(found.value)


@pytest.mark.parametrize(
    ("shape", "network", "message"),
    [
        ((2, 2, 2), "AB", "no source reaches the party C"),
        ((2, 2, 2), "AB BC CD", "reaches the party D"),
        ((2, 2, 2, 2), "AB CD", "reaches the party D"),
    ],
)
def test_a_wrong_network_is_not_blamed_on_the_table(shape, network, message):
    with pytest.raises(symnpa.InputError, match=message):
        symnpa.membership(np.full(shape, 1 / 8 if len(shape) == 3 else 1 / 4), network=network)


def test_a_ground_state_is_refused_by_name():
    with pytest.raises(symnpa.InputError, match="no positive operators or ground states"):
        symnpa.relax(symnpa.load("chsh").in_ground_state(), network="AB")
