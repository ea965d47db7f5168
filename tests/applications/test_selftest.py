"""Bounds on the fidelity, against the isometry applied to explicit strategies."""

import json
import pickle
from functools import cache

import numpy as np
import pytest
from extractions import (
    ONE,
    X,
    Y,
    Z,
    applied,
    beside,
    conjugated,
    deterministic,
    embedded,
    extracted_fidelity,
    rotated,
    shaken,
)
from forging import restated

import symnpa
from symnpa import InputError, Strategy, selftest
from symnpa.applications.selftest.extraction import Extraction, Pair, extraction_for
from symnpa.applications.selftest.ideal import ideal_for
from symnpa.applications.selftest.swap import Swap
from symnpa.cli import main
from symnpa.numbers.algebraic import sign
from symnpa.numbers.parsing import parse_number
from symnpa.verifier import verify_content
from symnpa.verifier.kinds import fidelity as verifier
from symnpa.verifier.statement import bell_notation
from symnpa.verifier.terms import coefficient, written

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"
TILTED = f"3/2 A0 + {CHSH}"
SKEWED = "2 A0 B0 + 1.5 A0 B1 + A1 B0 - A1 B1 + 0.3 A0 + 0.2 B1"
LEANING = "A0 (1.4 B0 + B1 - B2 - B3) + A1 (B0 - B1 + B2 - 0.7 B3) + A2 (B0 - B1 - B2 + B3 + 0.2)"
at_maximum = cache(selftest)


def parts_of(extraction):
    qubits = [{"settings": p.settings, "bisected": p.bisected} for p in extraction.pairs]
    flag = extraction.flag
    return qubits, flag and {"party": flag[0], "weights": flag[1]}


def true_fidelity(strategy, extraction):
    return extracted_fidelity(strategy, extraction.state, *parts_of(extraction))


@cache
def document(source, value):
    return at_maximum(source).curve([value]).results[0].certify().to_json()


def verdict(content):
    return verify_content(json.dumps(content).encode(), "the file")


def test_chsh_has_the_known_values():
    curve = at_maximum("chsh").curve("2.37,2.57,2.8")
    found = [row["fidelity"] for row in curve.rows()]
    assert found == pytest.approx([0.4691599, 0.6971974, 0.9666405], abs=1e-7)
    assert ["no entanglement" in "".join(r.notes) for r in curve.results] == [True, False, False]
    assert np.linalg.svd(curve.results[0].target.reshape(2, 2))[1] ** 2 == pytest.approx(0.5)


@pytest.mark.parametrize("source", ["chsh", TILTED, SKEWED, "mermin:3"])
def test_the_maximum_gives_one_and_no_bound_exceeds_the_truth(source):
    top, generator = at_maximum(source), np.random.default_rng(1)
    assert top.status == "optimal" and 1 - 2e-7 < top.fidelity <= 1 and top.notes == ()
    ideal, extraction = top.ideal, top._bounder.swap.extraction
    assert true_fidelity(ideal, extraction) == pytest.approx(1, abs=1e-9)
    wider = beside(ideal, deterministic(ideal, generator), 0.004)
    strategies = [wider, shaken(wider, generator, 0.02)]
    values = [strategy.value(top.inequality) for strategy in strategies]
    for strategy, found in zip(strategies, top.curve(values).results, strict=True):
        assert 0.5 < found.fidelity <= true_fidelity(strategy, extraction) < 1


def test_the_bound_for_tilted_chsh_is_nearly_attained():
    """By mixing in the product state that has the local bound."""
    top = at_maximum(TILTED)
    local = Strategy([1.0], [[[[1.0]]] * 2, [[[1.0]], [[-1.0]]]])
    mixed = beside(top.ideal, local, 0.1)
    found = top.curve([mixed.value(top.inequality)]).results[0]
    assert 0 <= true_fidelity(mixed, top._bounder.swap.extraction) - found.fidelity < 0.02


def test_an_ideal_in_any_basis_gives_the_same_bound(tmp_path):
    ideal = rotated(symnpa.known_strategy("tilted-chsh:3/2"), np.random.default_rng(2))
    ideal.save(tmp_path / "ideal.npz")
    found = selftest(TILTED, None, tmp_path / "ideal.npz")
    assert abs(ideal.state.imag).max() > 0.1 and found.fidelity > 1 - 2e-7
    assert found.target == pytest.approx(at_maximum(TILTED).target, abs=1e-9)


def test_a_flat_optimum_is_found_to_many_digits():
    alpha = 1.999
    target = extraction_for(ideal_for(symnpa.load(f"{alpha} A0 + {CHSH}"), None)).state
    concurrence = ((4 - alpha**2) / (4 + alpha**2)) ** 0.5
    assert 2 * abs(np.linalg.det(target.reshape(2, 2))) == pytest.approx(concurrence, abs=1e-7)


@pytest.mark.parametrize("source", ["elegant", LEANING])
def test_a_complex_ideal_and_its_conjugate_are_both_extracted(source):
    ideal = ideal_for(symnpa.load(source), None)
    extraction, strategy = extraction_for(ideal), ideal.strategy
    both = beside(strategy, conjugated(strategy), 0.3)
    assert true_fidelity(both, extraction) == pytest.approx(1, abs=1e-9)
    assert extracted_fidelity(both, extraction.state, parts_of(extraction)[0]) < 0.99


@pytest.mark.parametrize("flag", [None, (0, ("0", "0", "-1")), (1, ("0.3", "-0.8", "1.1"))])
@pytest.mark.parametrize("seed", range(3))
def test_both_polynomials_are_the_fidelity_and_every_premise_holds(flag, seed):
    """On strategies with kernels, for the builder's problem and for the verifier's."""
    inequality, generator = symnpa.load("i3322"), np.random.default_rng(seed)
    pairs = Pair((0, 1), bisected=seed > 0), Pair((2, 0), bisected=True)
    extraction = Extraction(pairs, ("1", "0.2 - 0.5 i", "-0.3", "0.7 i"), flag)
    strategy = shaken(Strategy([1, 0, 0, 0], [[X, Y, Z]] * 2), generator, 1)
    for _ in range(3):
        strategy = beside(strategy, deterministic(strategy, generator), 0.2)
    state = shaken(strategy, generator, 1).state
    strategy = Strategy(state, strategy.measurements)
    operators, state = embedded(strategy, *parts_of(extraction))

    def acting(terms, names, vector):
        total = 0 * vector
        for word, c in terms.items():
            image = vector
            for name in (names[letter] for letter in word[::-1]):
                party = "AB".index(name[0])
                image = applied(operators[party][name[1]], image, party)
            total = total + complex(c) * image
        return total

    qubits = tuple(verifier.Qubit(p.settings, p.bisected) for p in pairs)
    scenario, text = inequality.scenario.outcomes, inequality.text(inequality.objective)
    own = scenario, text, ">=", "0", extraction.target, qubits, flag and verifier.Conjugation(*flag)
    observed = symnpa.Constraint(bell_notation(scenario)(written(inequality.objective)), ">=")
    target, weights = (list(map(parse_number, x)) for x in (own[4], flag[1] if flag else ()))
    stated = verifier._problem(verifier.FidelityStatement("", "0", *own), observed, target, weights)
    anything = generator.normal(size=state.shape)
    for problem in Swap(inequality, extraction).problem(0), stated:
        names = problem.algebra.names
        fidelity, value = (
            np.vdot(state, acting(p.terms, names, state))
            for p in (problem.objective, problem.constraints[0].expression)
        )
        assert fidelity == pytest.approx(true_fidelity(strategy, extraction))
        assert value == pytest.approx(strategy.value(inequality))
        for left, right in problem.algebra.rules.items():
            assert abs(acting({left: -1, **right}, names, anything)).max() < 1e-9
        for positive in problem.positives:
            units = np.eye(state.size).reshape(*state.shape, -1)
            matrix = acting(positive.terms, names, units).reshape(state.size, -1)
            assert np.linalg.eigvalsh(matrix)[0] > -1e-9


@pytest.mark.parametrize("value", [2.8284271247461903, "2.8284271247461903", "2*sqrt(2)"])
def test_the_maximum_in_any_spelling(value):
    found = at_maximum("chsh").curve([value]).results[0]
    content = json.loads(found.certify().to_json())
    assert found.fidelity > 1 - 1e-7 and verdict(content).value > 1 - 1e-7
    observed = coefficient(content["statement"]["observed"])
    assert sign(8 - observed**2) >= 0


def test_direction_scale_and_unused_settings_change_nothing():
    lifted = symnpa.load("chsh", scenario="[2 2 2] [2 2]")
    for found in selftest(f"7e6 - 1e6 ({CHSH}) >= 5e6", 4.43e6), selftest(lifted, 2.57):
        assert found.fidelity == pytest.approx(0.6971974, abs=1e-7)
        assert found.certify().value == pytest.approx(0.6971974, abs=1e-7)


def test_a_low_value_has_a_trivial_bound():
    low, lowest = at_maximum("chsh").curve([1.5, -1e30]).results
    assert 0 <= low.fidelity < 0.1 and lowest.fidelity == 0 == lowest.certify().value
    assert pickle.loads(pickle.dumps(low)).fidelity == low.fidelity


def test_a_bound_at_the_maximum_that_is_not_one_is_noted():
    assert "not 1: either level 1 is too low" in selftest(TILTED, level=1).notes[0]
    ideal = Strategy([0.8, 0, 0, 0.6], symnpa.known_strategy("chsh").measurements)
    found = selftest("chsh", 2.8, ideal)
    assert "it is not optimal" in found.notes[0]
    assert 0.979 < found.fidelity_at_maximum <= 1.4**2 / 2


@pytest.mark.parametrize(("source", "value"), [("chsh", "2.7"), (TILTED, "3.53")])
def test_forged_certificates_are_refused(source, value):
    content = json.loads(document(source, value))
    statement = content["statement"]
    assert verdict(content).value > 0.8
    first, second = statement["qubits"]
    for forgery in (
        {"target": ["1", "0", "0", "1"]},
        {"target": ["0"] * 4},
        {"target": statement["target"][:3]},
        {"observed": f"{value} - 1/1000"},
        {"comparison": "<="},
        {"expression": f"{verdict(content).statement.expression} + B0/10"},
        {"bound": "99/100"},
        {"bound": "-1"},
        {"qubits": [first | {"settings": [1, 0]}, second]},
        {"qubits": [first | {"settings": [0, 0]}, second]},
        {"qubits": [first, second | {"bisected": not second["bisected"]}]},
        {"conjugation": {"party": 2, "weights": ["1", "0"]}},
    ):
        assert not verdict(restated(content, **forgery)), forgery
    raised = {"statement": statement | {"bound": "99/100"}}
    assert not verdict(content | raised | {"proofs": [content["proofs"][0] | {"bound": "99/100"}]})
    assert not verdict(content | {"proofs": []})


PAIR = np.array([1, 0, 0, 1]) / 2**0.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("chsh", 2.8284272), "beyond the quantum maximum, which is 2.828427124746"),
        ((f"{CHSH} >= -2", -2.9), "beyond the quantum minimum"),
        (("chsh", "i"), "real number"),
        (("cglmp:3",), "two outcomes"),
        (("tilted-chsh:2",), "nothing to self-test"),
        ((f"{CHSH} + C0",), "observables of C"),
        ((symnpa.load("chsh", constraints=["A0 = 0"]),), "no constraints"),
        (("chsh", 2.7, Strategy(PAIR, [[Z, X, Y], [Z, X]])), "is for the scenario"),
        (("chsh", 2.7, Strategy(np.eye(6)[0], [[Z, X], [np.eye(3)] * 2])), "2 × 3"),
        (("chsh", 2.7, Strategy(np.eye(4) / 4, [[Z, X]] * 2)), "must be pure"),
        (("chsh", 2.7, Strategy(PAIR, [[Z, ONE]] * 2)), "does not violate"),
        (("chsh", 2.7, PAIR), "symnpa.Strategy or its file"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        selftest(*arguments)


def test_bad_files(tmp_path):
    path, good = tmp_path / "ideal.npz", {"state": PAIR, "A0": Z, "A1": X, "B0": Z, "B1": X}
    for arrays, message in (
        ({"A0": Z}, "with the arrays state"),
        (good | {"version": 2}, "version 1"),
        (good | {"B3": Y}, "holds B3"),
        (good | {"state": 2 * PAIR}, "not normalised"),
    ):
        np.savez(path, **arrays)
        with pytest.raises(InputError, match=f"ideal.npz: .*{message}"):
            selftest("chsh", 2.7, path)
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match="damaged"):
        selftest("chsh", 2.7, path)


def test_the_command(tmp_path, capsys):
    def output(*arguments):
        assert main(list(map(str, arguments))) == 0
        return capsys.readouterr().out

    path = tmp_path / "proof.json"
    found = json.loads(output("selftest", "chsh", "--value", 2.8, "-o", path, "--json"))
    assert (found["status"], round(found["fidelity"], 5)) == ("optimal", 0.96664)
    checked = json.loads(output("verify", path, "--json"))
    assert (checked["value"], checked["observed"]) == (found["proved"], "2.8")
    assert r"\geq 0.96664" in output("selftest", "chsh", "--value", 2.8, "--latex")
    table = output("selftest", "chsh", "--sweep", "--csv").splitlines()
    assert (table[0], table[11]) == ("value,fidelity,status", "2.82842712,0.9999999,optimal")


@pytest.mark.parametrize(
    ("constant", "value", "message"),
    [
        (0, "2*sqrt(2) + 1/10^10", "beyond the quantum maximum"),
        (10**6, "1000002.8285", "beyond the quantum maximum"),
        (10**10, "10000000003.5", "constant is too large"),
    ],
)
def test_a_constant_hides_no_impossible_value(constant, value, message):
    with pytest.raises(symnpa.InputError, match=message):
        symnpa.selftest(f"{constant} + A0 B0 + A0 B1 + A1 B0 - A1 B1", value)
