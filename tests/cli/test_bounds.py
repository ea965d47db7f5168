"""The commands bounds, compare and list, and their Python counterparts."""

import math

import numpy as np
import pytest
import sympy

import symnpa

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"


def test_all_four_bounds(answer):
    data = answer("bounds", "2 A0 B0 - 2 A0 B1 + 2 A1 B0 + 2 A1 B1 + 1/3", "--minimize")
    assert (data["local"], data["no_signalling"]) == ("-11/3", "-23/3")
    assert [data["attained"], data["value"]] == pytest.approx([1 / 3 - math.sqrt(32)] * 2)
    assert (data["pinned"], data["names"], data["missing"]) == (True, ["chsh"], {})


def test_a_gap_is_not_called_pinned(command):
    status, output, _ = command("bounds", "i3322")
    assert status == 0
    assert "lies between 0.25000000 and 0.2514709" in output
    assert "pinned" not in output


def test_irrational_bounds_are_read_by_sympy(answer):
    data = answer("bounds", "satwap:3", "--skip", "npa,attained")
    assert sympy.sympify(data["local"]) == (1 + 3 * sympy.sqrt(3)) / 2
    assert data["missing"] == {"npa": "skipped", "attained": "skipped"}


def test_a_missing_bound_leaves_the_others(answer):
    data = answer("bounds", "chsh", "--subject-to", f"{CHSH} = 2.5")
    assert (data["local"], data["attained"], data["no_signalling"]) == (None, None, "5/2")
    assert data["value"] == pytest.approx(2.5)
    assert "rule out every local" in data["missing"]["local"]
    data = answer("bounds", "chsh", "--level", 1000, "--dimension", 1000)
    assert (data["local"], sorted(data["missing"])) == ("2", ["attained", "npa"])


def test_a_wrong_claim_is_warned_of_once(command, tmp_path):
    (file := tmp_path / "claim.bell").write_text(f"{CHSH} <= 3")
    for source in (file, file.read_text()):
        status, _, errors = command("bounds", source)
        assert (status, errors.count("the local maximum is 2")) == (0, 1)


def test_the_strategy_is_shown_and_saved(command, answer, tmp_path):
    data = answer("bounds", "sliwa:5", "--strategy", "-o", tmp_path / "best.npz")
    saved = np.load(tmp_path / "best.npz")
    measurements = [[saved[f"{party}{x}"] for x in range(2)] for party in "ABC"]
    value = symnpa.Strategy(saved["state"], measurements).value(symnpa.load("sliwa:5"))
    assert value == pytest.approx(data["attained"]) == 8 * math.sqrt(5) - 13
    assert data["strategy"]["state"]["real"] == saved["state"].real.tolist()
    assert "amplitude" in command("bounds", "cglmp:3", "--strategy")[1]


@pytest.mark.parametrize(
    "flags", [("-d", 0), ("--seed", -1), ("--skip", "all"), ("-o", "a.txt"), ("-l", "x")]
)
def test_bad_flags(command, flags):
    status, output, errors = command("bounds", "chsh", *flags)
    assert (status, output, errors.count("error")) == (2, "", 1)


def test_a_coefficient_beyond_floats_is_refused(command):
    status, _, errors = command("bounds", "tilted:1e200*1e200")
    assert (status, "too large" in errors) == (2, True)


def test_compare(command, answer):
    data = answer("compare", "chsh", "ch")
    assert (data["equivalent"], data["scale"], data["shift"]) == (True, "1/4", "-1/2")
    assert not answer("compare", "chsh", "i3322")["equivalent"]
    assert "A0 -> -B1" in command("compare", "A0", "0 - B1")[1]
    assert answer("compare", "cglmp:3", "cglmp:3", "--minimize", "--both")["equivalent"]
    assert not answer("compare", "cglmp:3", "cglmp:3", "--minimize")["equivalent"]


def test_list(command, answer):
    output = command("list")[1]
    names = [entry["name"] for entry in answer("list")["entries"]]
    assert "cglmp:D" in names
    assert all(name in output for name in names)


def test_python():
    bounds = symnpa.bounds("cglmp:3")
    assert (bounds.local, bounds.no_signalling, bounds.pinned) == (2, 4, True)
    ((weight, strategy),) = bounds.local_strategies
    assert (weight, strategy.value(bounds.inequality.objective)) == (1, 2)
    assert all("2.9148542" in text for text in (str(bounds), bounds.to_csv(), bounds.to_latex()))
    assert symnpa.compare("gyni", "sliwa:10")
    assert not symnpa.compare("gyni", "sliwa:11")
    assert symnpa.seesaw("chsh", restarts=4).value == pytest.approx(math.sqrt(8))
    with pytest.raises(symnpa.InputError, match="Bell inequality"):
        symnpa.bounds(symnpa.Operators("x").minimize("x^2"))
