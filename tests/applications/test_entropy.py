"""Entropies against closed forms, and against adversaries whose entropy is known."""

import json
import math
import pickle

import numpy as np
import pytest
from adversaries import Attack, binary_entropy, chsh_entropy
from behaviours import box

import symnpa
from symnpa import InputError, entropy, known_strategy, noisy_behaviour
from symnpa.cli import main

QUICK = {"nodes": 3, "level": "2+ABZ", "jobs": 1}
CHSH = known_strategy("chsh")


@pytest.mark.parametrize(
    ("value", "flip", "room"),
    [(2.1, 0, 1e-4), (2.8, 0, 1e-4), (2.5, 0.1, 1e-3), ("2*sqrt(2)", 0, 1e-3)],
)
def test_the_defaults_reach_the_closed_forms(value, flip, room):
    found = entropy("chsh", "A0", value, flip=flip, jobs=1)
    truth = chsh_entropy(8**0.5 if isinstance(value, str) else value, flip)
    assert truth - room < found.entropy <= truth
    assert (found.status, found.notes) == ("optimal", ())
    for other in np.linspace(2, 8**0.5, 40):
        assert found.tradeoff(other) <= chsh_entropy(other, flip)


def test_the_last_node_counts_at_a_float_on_the_boundary():
    assert 0.999 < entropy("chsh", "A0", 2 * math.sqrt(2), **QUICK).entropy <= 1


@pytest.mark.parametrize(("value", "room"), [(2.1, 1e-7), (2.5, 1e-7), (8**0.5, 1e-4)])
def test_the_chance_to_guess(value, room):
    def truth(s):
        return 0.5 + math.sqrt(max(0, 2 - s**2 / 4)) / 2

    found = entropy("chsh", "A0", value, min_entropy=True)
    assert truth(value) <= found.guessing_probability < truth(value) + room
    assert found.entropy == pytest.approx(-math.log2(found.guessing_probability))
    assert found.tradeoff(value) == pytest.approx(found.entropy, abs=1e-6)
    assert all(found.tradeoff(s) <= -math.log2(truth(s)) for s in np.linspace(2, 8**0.5, 40))


@pytest.mark.parametrize("level", [None, 2])
def test_the_joint_guess_is_that_of_the_plain_relaxation(level):
    guess = "+".join(f"A({a}|0) B({b}|0) C({2 * a + b}|0)" for a in (0, 1) for b in (0, 1))
    given = [f"A{x} B{y} = {(-1) ** (x * y)} * 9/10/sqrt(2)" for x in (0, 1) for y in (0, 1)]
    plain = symnpa.load(guess, constraints=[*given, "A0 = 0", "A1 = 0", "B0 = 0", "B1 = 0"])
    found = entropy(noisy_behaviour(CHSH, 0.9), "A0 B0", min_entropy=True, level=level)
    assert found.guessing_probability == pytest.approx(
        symnpa.relax(plain, 2).solve().value, abs=1e-7
    )
    assert found.guessing_probability == pytest.approx(0.7461757, abs=1e-7)


@pytest.mark.parametrize(
    ("seed", "of", "settings", "flip"),
    [(0, "A0", {0: 0}, 0), (1, "B1", {1: 1}, 0.2), (2, "A1 B0", {0: 1, 1: 0}, 0)],
)
def test_no_bound_exceeds_an_explicit_adversary(seed, of, settings, flip):
    channel = np.array([[1 - flip, flip], [flip, 1 - flip]]) if flip else None
    attack = Attack(CHSH, seed)
    found = entropy(attack.behaviour(), of, flip=flip, **QUICK | {"nodes": 2})
    truth = attack.entropy(settings, channel)
    assert 0.6 * truth < found.entropy <= truth
    assert found.tradeoff(attack.behaviour()) == pytest.approx(found.entropy, abs=1e-7)
    for other in (Attack(CHSH, k, noise=k / 100, twist=k / 50) for k in range(30)):
        assert found.tradeoff(other.behaviour()) <= other.entropy(settings, channel)


@pytest.mark.parametrize(
    ("name", "of", "settings", "channel"),
    [
        ("cglmp:3", "A0", {0: 0}, None),
        ("cglmp:3", "B1:010", {1: 1}, [[1, 0, 1], [0, 1, 0]]),
        ("mermin:3", "A0 C1", {0: 0, 2: 1}, None),
    ],
)
def test_a_symmetric_tradeoff_holds_on_strategies_without_symmetry(name, of, settings, channel):
    inequality, ideal = symnpa.load(name), known_strategy(name)
    level = 2 if name == "cglmp:3" else "2+ABC+ACZ"
    found = entropy(inequality, of, 0.98 * ideal.value(inequality), nodes=2, level=level, jobs=1)
    assert found.entropy > 0.3 and found._nodes.reduction.group.order > 1
    for attack in (Attack(ideal, k, noise=k / 400, twist=k / 300) for k in range(8)):
        assert found.tradeoff(attack.behaviour()) <= attack.entropy(settings, channel)


def test_no_guess_beats_the_bound():
    for attack in (Attack(CHSH, seed) for seed in range(3)):
        found = entropy(attack.behaviour(), "B0", min_entropy=True, level="2+ABZ")
        assert attack.guess({1: 0}) <= found.guessing_probability < 0.9


def test_symmetry_changes_no_bound():
    plain, reduced = (entropy("chsh", "A0 B1", 2.6, symmetry=s, **QUICK) for s in (False, True))
    assert plain.entropy == pytest.approx(reduced.entropy, abs=1e-6)


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("-A0 B0 - A0 B1 - A1 B0 + A1 B1 >= -2", -2.5),
        ("1000000 (A0 B0 + A0 B1 + A1 B0 - A1 B1) + 7", 2500007),
        ("10^13 + A0 B0 + A0 B1 + A1 B0 - A1 B1", "10000000000002.5"),
        ("(A0 B0 + A0 B1 + A1 B0 - A1 B1)/10^9", 2.5e-9),
        (["A0 B0 + A0 B1", "A1 B0 - A1 B1", "A2"], [1.25, 1.25, -1]),
    ],
)
def test_other_spellings_of_one_value(source, value):
    found = entropy(source, "A0", value, min_entropy=True)
    assert 0.25 < found.entropy < 0.32
    if not isinstance(source, list):
        assert found.guessing_probability == pytest.approx(0.5 + 0.4375**0.5 / 2, abs=1e-7)
    assert (
        -1e-9 < found.entropy - found.tradeoff(value) < 1e-6 + 1e-13 * abs(found.tradeoff.constant)
    )


@pytest.mark.parametrize("min_entropy", [False, True])
def test_a_local_value_gives_nothing(min_entropy):
    found = entropy("chsh", "A0", 1.9, min_entropy=min_entropy, **({} if min_entropy else QUICK))
    assert (found.entropy, found.status, found.tradeoff(2.8)) == (0, "optimal", 0)
    assert found.certify().value == 0


def test_the_cost_of_error_correction():
    found = entropy(CHSH, "A0", key="B2", visibility=0.9, flip=0.1, min_entropy=True, level=2)
    cost = binary_entropy(0.05 * 0.9 + 0.95 * 0.1)
    assert found.error_correction == pytest.approx(cost, abs=1e-12)
    assert found.key_rate == pytest.approx(found.entropy - cost, abs=1e-12)
    stated = entropy("chsh", "A0", 2.5, error_rate=0.05, flip=0.1, min_entropy=True)
    assert cost <= stated.error_correction < cost + 1e-12
    assert pickle.loads(pickle.dumps(stated)).key_rate == stated.key_rate


def test_a_kept_missing_click_is_an_erasure():
    found = entropy("chsh", key="B2", efficiency=[1, 0.9], keep=True, min_entropy=True)
    assert found.error_correction == pytest.approx(0.1, abs=1e-9)
    assert found.tradeoff(0.9 * 8**0.5) == pytest.approx(found.entropy, abs=1e-6)


def test_a_missing_click_is_kept_at_the_setting_as_the_user_counts():
    flags = {"efficiency": 0.95, "visibility": 0.99, "min_entropy": True, "level": 1}
    found = entropy(CHSH, "A1", key="B1", keep="B1", one_based=True, **flags)
    assert "[2 2] [3 2]" in str(found)


@pytest.mark.parametrize("rounded", [np.float32, lambda table: table.round(10)])
def test_a_rounded_behaviour_on_the_boundary(rounded):
    ideal = known_strategy("tilted-chsh:1")
    truth = -math.log2(ideal.behaviour().sum(axis=1)[:, 0, 0].max())
    assert truth - 0.01 < entropy(rounded(ideal.behaviour()), min_entropy=True).entropy <= truth


def test_losses():
    ideal, (a, b) = CHSH.behaviour(), (0.9, 0.6)
    kept = noisy_behaviour(CHSH, 0.8, [a, b], keep=True)
    assert np.allclose(kept[:2, :2], a * b * (0.8 * ideal + 0.05))
    assert np.allclose(kept[2, :2], (1 - a) * b / 2) and np.allclose(kept[2, 2], (1 - a) * (1 - b))
    joining = np.array([[1, 0, 1], [0, 1, 0]])
    binned = np.einsum("ia,jb,abxy->ijxy", joining, joining, kept)
    assert np.allclose(noisy_behaviour(ideal, 0.8, [a, b]), binned)
    partly = noisy_behaviour(CHSH, 0.8, [a, b], keep="B1")
    assert np.allclose(partly[:, :2, :, 0], binned[..., 0]) and not partly[:, 2, :, 0].any()
    assert np.allclose(partly[:, 2, :, 1].sum(axis=0), 1 - b)


def test_the_threshold_of_chsh():
    curve = symnpa.entropy_curve(
        "chsh", "visibility", [0.85, 0.86], key="B2", **QUICK | {"nodes": 6}
    )
    assert round(100 * (1 - curve.threshold) / 2, 3) == 7.149
    assert chsh_entropy(8**0.5 * curve.threshold) > binary_entropy((1 - curve.threshold) / 2)
    assert "the error rate is 7.149%" in str(curve)
    assert [row["key_rate"] > 0 for row in curve.rows()] == [False, True]
    assert len(curve.plot().axes[0].lines) == 4


def test_the_command(capsys, tmp_path):
    np.save(table := tmp_path / "observed.npy", noisy_behaviour(CHSH, 0.9))
    flags = ["entropy", str(table), "--of", "A0", "--min", "--key", "B0"]
    assert main([*flags, "--json", "-o", str(proof := tmp_path / "proof.json")]) == 0
    found = json.loads(capsys.readouterr().out)
    tradeoff = found["tradeoff"]
    at_table = tradeoff["constant"] + (np.array(tradeoff["coefficients"]) * np.load(table)).sum()
    assert at_table == pytest.approx(found["entropy"], abs=1e-8)
    assert CHSH.value(tradeoff["expression"]) > found["entropy"] > 0.3
    assert found["key_rate"] == pytest.approx(
        found["entropy"] - binary_entropy(0.5 - 0.45 / 2**0.5)
    )
    assert symnpa.verify(proof).statement.key_rate == pytest.approx(found["key_rate"], abs=1e-7)
    for style, shown in (("--latex", r"\geq 0.3"), ("--csv", "Min-entropy,≥ 0.3")):
        assert main([*flags, style]) == 0 and shown in capsys.readouterr().out


SIGNALLING = np.fromfunction(lambda a, b, x, y: (a == y) / 2, (2, 2, 2, 2))


@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        ("chsh", {"value": 2.83}, "beyond the quantum maximum"),
        ("chsh", {"value": "2*sqrt(2) + 1/10^12"}, "beyond the quantum maximum"),
        ("i3322", {"value": 0.2509}, "beyond the quantum maximum"),
        ("A0 B0 >= -1", {"value": -1.5}, "beyond the quantum minimum"),
        (["A0 B0 + A0 B1", "A1 B0 - A1 B1"], {"value": [1.9, 1.9]}, "gives these values"),
        (symnpa.load("chsh"), {"value": 2.5, "minimize": True}, "give it to `load`"),
        ("chsh", {"value": 2.1, "constraints": ["A0 = 1"]}, "gives these values"),
        ("chsh", {"efficiency": 0.9, "constraints": ["A0 = 0"]}, "no other constraints"),
        (box(), {}, "no quantum strategy gives this behaviour"),
        (SIGNALLING, {}, "signalling"),
        (SIGNALLING * 2, {}, "not normalised"),
        ("chsh", {}, "give --value"),
        ("chsh", {"value": [2.5, 2.6]}, "one value for each"),
        ("chsh", {"value": math.nan}, "finite"),
        ("chsh", {"value": 2.5, "of": "A2"}, "no setting A2: the settings are A0 to A1, B0 to B1"),
        ("chsh", {"value": 2.5, "of": "C0"}, "no setting C0"),
        ("chsh", {"value": 2.5, "of": "A0 A1"}, "one party"),
        ("chsh", {"value": 2.5, "of": "A0:00"}, "not all alike"),
        ("chsh", {"value": 2.5, "of": ""}, "cannot read the setting"),
        ("chsh", {"value": 2.5, "key": "B2"}, "--error-rate"),
        (CHSH, {"key": "A1"}, "share a party"),
        (CHSH, {"value": 2.5}, "belongs to an inequality"),
        ("chsh", {"value": 2.5, "flip": 1.5}, "between 0 and 1"),
        ("chsh", {"value": 2.5, "nodes": 0}, "number of nodes"),
        ("chsh", {"value": 2.5, "visibility": 0.9}, "either an observed value"),
        ("A0 A1 A0 B0", {"value": 0.5}, "product of two operators"),
    ],
)
def test_bad_input_gets_a_message(source, arguments, message):
    with pytest.raises(InputError, match=message):
        entropy(source, **arguments)
