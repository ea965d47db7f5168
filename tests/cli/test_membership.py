"""The command `membership`."""

import numpy as np
import pytest
from behaviours import box

import symnpa


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("box.npy", box().astype(float))
    np.save("local.npy", box(0.4).astype(float))
    np.save("counts.npy", (box(0.75) * 1600).astype(int) + np.arange(16).reshape(2, 2, 2, 2) % 3)


def test_outside(answer):
    found = answer("membership", "box.npy", "-l", 1, "-o", "proof.json")
    assert found["inside"] is False and found["visibility"] == pytest.approx(0.5**0.5, abs=1e-7)
    stated = symnpa.load(found["inequality"])
    assert stated.objective == symnpa.load("chsh").objective
    assert str(stated.claimed_bound) == found["bound"] and found["value"] == 4
    assert answer("verify", found["file"])["value"] == pytest.approx(float(stated.claimed_bound))
    assert "distance" not in found


def test_inside(answer, command, tmp_path):
    found = answer("membership", "local.npy", "--no-symmetry", "-o", "proof.json")
    assert [found[k] for k in ("inside", "visibility", "inequality", "file")] == [1, 1, None, None]
    assert "proof.json is not written" in command("membership", "local.npy", "-o", "proof.json")[1]
    assert not (tmp_path / "proof.json").exists()


def test_counts(answer, command):
    found = answer("membership", "counts.npy", "--nearest")
    assert 0 < found["distance"] < 2e-3 and not found["inside"]
    assert np.array_equal(found["behaviour"], symnpa.nearest_behaviour("counts.npy"))
    status, output, errors = command("membership", "counts.npy")
    assert (status, output) == (2, "") and "--nearest" in errors


def test_styles(command):
    assert "\nVisibility,0.70710" in command("membership", "box.npy", "--csv")[1]
    assert "Visibility & 0.70710" in command("membership", "box.npy", "--latex")[1]


def test_a_missing_folder_is_refused_before_the_work(command):
    assert command("membership", "box.npy", "-o", "missing/proof.json")[0] == 2
