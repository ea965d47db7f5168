"""Files that the release wrote must open whole, and its batches must resume."""

import csv
import json
import shlex
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy

import symnpa

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"


@pytest.mark.parametrize("file", ["tilted.bell", "source.bell"])
def test_a_bell_file(file):
    found = symnpa.load(file)
    assert (found.name, str(found.scenario)) == ("Tilted, with constraints", "[2 2] [2 2 3]")
    assert (found.claimed_bound, found.minimize, found.scenario_inferred) == (3, False, False)
    assert found.objective == found.polynomial(f"A0/sqrt(2) + {CHSH}")
    assert [(c.comparison, c.slack) for c in found.constraints] == [
        ("=", symnpa.Constraint(found.polynomial("A1"), "=", 0).slack),
        ("<=", found.polynomial("1/4 - B(2|2)")),
    ]


@pytest.mark.parametrize("file", ["general.ncp", "source.ncp"])
def test_a_general_problem(file):
    found = symnpa.load(file)
    read = found.polynomial
    assert found.minimize and found.objective == read("X + Y + a + a'")
    assert not any(map(read, ["X^2 - 1", "Y^2 - 1", "X Y + Y X", "X a - a X", "Y a' - a' Y"]))
    assert read("a a'") != read("a' a")
    assert list(found.positives) == [read("1 - a' a"), read("1 - a a'")]
    assert [(c.comparison, c.slack) for c in found.constraints] == [(">=", read("a + a' + 1"))]
    group = symnpa.symmetry_group(found)
    assert group.order == 2 and group.apply(group.generators[0], read("X + a")) == read("Y + a")
    assert symnpa.relax(found).solve().value == pytest.approx(-1 - 2**0.5, abs=1e-6)


@pytest.mark.filterwarnings("error::symnpa.SymnpaWarning")
@pytest.mark.parametrize("extension", ["csv", "tsv", "txt", "npz", "mat", "yaml"])
def test_a_table_needs_no_flags(extension):
    found = symnpa.load(f"table.{extension}")
    assert str(found.scenario) == "[2 2] [2 2]"
    assert found.objective == found.polynomial("A0 B0 + 2 A0 B1 + 3 A1 B0 - A1 B1 + A0/2")
    assert found.minimize and found.claimed_bound == Fraction(-11, 2)


BOUNDS = {
    "bell_rational": "1414213563/500000000",
    "bell_exact": "2*sqrt(2)",
    "letters_exact": "2*sqrt(2 + sqrt(2))/3 + 2*sqrt(8 - 3*sqrt(2) + 4*sqrt(2 - sqrt(2)))/3",
    "multiplier_rational": "8307189141/10000000000",
    "null_rational": "2000000001/1000000000",
    "null_exact": "(5*sqrt(5) - 11)/2",
    "general_rational": "-375000001/500000000",
    "general_exact": "sqrt(3)",
}


@pytest.mark.parametrize("name", BOUNDS)
def test_a_certificate_proves_its_statement(name, answer):
    bound = sympy.sympify(BOUNDS[name])
    stated = json.loads(Path(f"{name}.json").read_text())["statement"]
    found = answer("verify", f"{name}.json")
    assert found["valid"] is True
    assert abs(sympy.sympify(found["bound"]).evalf(50) - bound.evalf(50)) < 1e-40
    assert found["value"] == pytest.approx(float(bound), abs=1e-14)
    assert {key: found[key] for key in stated} == stated


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        ("entropy", 1e-6, 0.4564356),
        ("guess", 0.2675676, 0.2675677),
        ("fidelity", 0.8492896, 0.8492897),
        ("trusted", 3, 3),
        ("network", 2, 2.000001),
    ],
)
def test_an_applications_certificate_verifies(name, least, most, answer):
    assert least <= answer("verify", f"applications/{name}.json")["value"] <= most


@pytest.mark.parametrize(
    ("name", "value", "attained"),
    [
        ("exact", 1 + (11 / 3) ** 0.5, 1 + (11 / 3) ** 0.5),
        ("interval", 2.000000001, 2),
        ("trusted", 3, None),
        ("network", 2.000000002, None),
        ("guess", 0.26756769, None),
        ("fidelity", 0.8492896192, None),
    ],
)
def test_a_certificate_of_version_2_verifies(name, value, attained, answer):
    found = answer("verify", f"version2/{name}.json")
    assert (found["value"], found["attained"]) == pytest.approx((value, attained), abs=1e-14)
    assert found["exact"] == (name == "exact")


def test_a_certificate_with_a_better_bound_is_refused():
    proof = json.loads(Path("null_rational.json").read_text())
    Path("false.json").write_text(json.dumps(proof | {"bound": "19/10"}))
    verification = symnpa.verify("false.json")
    assert not verification.valid and verification.value is None and verification.reason


def test_a_strategy_opens_with_numpy():
    with np.load("strategy.npz") as arrays:
        assert arrays["version"] == 1
        measurements = [[list(arrays[f"{party}{x}"]) for x in (0, 1)] for party in "AB"]
        strategy = symnpa.Strategy(arrays["state"], measurements)
    assert strategy.value(symnpa.load("chsh")) == pytest.approx(8**0.5, abs=1e-9)


def test_a_strategy_is_still_saved_in_that_form(answer):
    answer("bounds", "chsh", "--skip", "npa", "--restarts", "1", "-o", "new.npz")
    with np.load("strategy.npz") as old, np.load("new.npz") as new:
        assert {key: new[key].shape for key in old} == {key: old[key].shape for key in old}
        assert new["version"] == 1


DEFAULTS = "list.txt source.ncp chsh"
OPTIONS = (
    "rows.txt --scenario '[2 2] [2 2]' --layout xor --order BA --bound last --minimize "
    "--subject-to 'A1 = 0' --one-based-settings --level 1 --solver cvxopt --no-symmetry"
)
BATCHES = {
    "defaults.csv": (DEFAULTS, {"optimal": 4, "error": 1}),
    "defaults.jsonl": (DEFAULTS, {"optimal": 4, "error": 1}),
    "options.csv": (OPTIONS, {"optimal": 3}),
    "options.jsonl": (OPTIONS, {"optimal": 3}),
    "selected.csv": (
        "table.npz --variable coefficients --index 0 --one-based --maximize",
        {"optimal": 1},
    ),
    "rational_bound.csv": ("'A0 B0' --bound 3/2", {"optimal": 1}),
    "irrational_bound.csv": (
        "'A0 B0 + sqrt(2) A1 B1' 'A0 B0' --bound '1 + sqrt(2)'",
        {"optimal": 2},
    ),
}


def rows_of(file):
    lines = Path(file).read_text().splitlines()
    return list(csv.DictReader(lines) if file.endswith(".csv") else map(json.loads, lines))


def assert_same_results(new, old):
    """Times, wording, the last digits and the order of the blocks may differ."""
    for row, was in zip(new, old, strict=True):
        assert {key: type(row[key]) for key in was} == {key: type(was[key]) for key in was}
        for key in was.keys() - {"seconds", "message", "value", "blocks"}:
            assert row[key] == was[key], key
        assert float(row["value"] or 0) == pytest.approx(float(was["value"] or 0), abs=1e-6)
        assert sorted(row["blocks"] or "") == sorted(was["blocks"] or "")
        assert bool(row["message"]) == bool(was["message"])


@pytest.mark.parametrize("file", BATCHES)
def test_a_complete_batch_is_left_as_it_is(file, answer):
    line, statuses = BATCHES[file]
    before = Path(file).read_bytes()
    # These flags are no part of a run's identity.
    free = ["--jobs", "1", "--timeout", "600", "--max-memory", "4", "--max-work", "1"]
    found = answer("batch", *shlex.split(line), *free, "-o", file)
    assert (found["rows"], found["statuses"]) == (sum(statuses.values()), statuses)
    assert Path(file).read_bytes() == before


@pytest.mark.parametrize("file", ["defaults.csv", "defaults.jsonl", "options.csv"])
def test_a_torn_batch_is_resumed(file, answer):
    line, statuses = BATCHES[file]
    torn = Path(f"torn_{file}")
    kept, newline, rest = torn.read_bytes().rpartition(b"\n")
    assert rest and kept
    assert answer("batch", *shlex.split(line), "-j", "1", "-o", torn.name)["statuses"] == statuses
    assert torn.read_bytes().startswith(kept + newline)
    assert_same_results(rows_of(torn.name), rows_of(file))


@pytest.mark.parametrize("other", [f"{DEFAULTS} --level 2", "list.txt source.ncp ch"])
def test_the_results_of_another_run_are_refused(other, command):
    before = Path("torn_defaults.csv").read_bytes()
    assert command("batch", *other.split(), "-o", "torn_defaults.csv")[0] == 2
    assert Path("torn_defaults.csv").read_bytes() == before


def test_a_new_batch_starts_with_the_same_columns(answer):
    answer("batch", *DEFAULTS.split(), "-j", "1", "-o", "new.csv")
    new, old = rows_of("new.csv"), rows_of("defaults.csv")
    assert list(new[0])[: len(old[0])] == list(old[0])
    for row in old:  # A new run may have another identity, as long as the old ones resume.
        del row["run"]
    assert_same_results(new, old)
