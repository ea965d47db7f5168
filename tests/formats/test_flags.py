"""No flag is ignored, and nothing that a file states is overruled, in silence."""

import numpy as np
import pytest
from scipy.io import savemat

from symnpa import SymnpaWarning, load, load_all, save

SUM = "A0 B0 + A0 B1 + A1 B0 - A1 B1"
CHSH = load("chsh").objective
XOR = {"scenario": "[2 2] [2 2]", "layout": "xor", "order": "AB"}
LABELLED = "A0 B0,A0 B1,A1 B0,A1 B1\n1,1,1,-1"


@pytest.mark.parametrize("name", [None, "a.bell", "a.txt", "a.csv"])
def test_an_expression_may_be_compared_with_zero(name, saved):
    text = "expression\n" * (name == "a.csv") + f"{SUM} + 2"
    read = load(saved(name, text) if name else text, bound="constant", minimize=True)
    assert (read.objective, read.minimize, read.claimed_bound) == (CHSH + 2, True, 0)


@pytest.mark.parametrize(
    ("name", "text", "options", "flag"),
    [
        (None, SUM, {"layout": "cg"}, "--layout cg"),
        (None, SUM, {"bound": "last"}, "--bound last"),
        (None, "chsh", {"bound": "constant"}, "--bound constant"),
        (None, "chsh", {"one_based": True}, "--one-based"),
        ("a.bell", SUM, {"order": "BA"}, "--order BA"),
        ("a.bell", SUM, {"variable": "M"}, "--variable M"),
        ("a.csv", LABELLED, {"order": "BA", "maximize": True}, "--order BA"),
        ("a.txt", "1 1 1 -1 <= 2", {**XOR, "bound": "constant"}, "--bound constant"),
        ("a.txt", "1 1 1 -1 <= 2", {**XOR, "one_based": "settings"}, "--one-based-settings"),
        ("a.txt", f"scenario: [2 2] [2 2]\n{SUM}", {"scenario": "[2 2] [2 2 2]"}, "--scenario"),
    ],
)
def test_a_flag_without_effect_is_named(name, text, options, flag, saved):
    with pytest.warns(SymnpaWarning, match=f"{flag} has no effect"):
        assert load(saved(name, text) if name else text, **options).objective == CHSH


def test_a_general_problem_has_no_local_bound(saved):
    with pytest.warns(SymnpaWarning, match="--bound 0 has no effect"):
        load(saved("a.ncp", "observables: X\nmaximize: X"), bound=0)


@pytest.mark.parametrize("name", ["a.bell", "a.yaml", "a.csv", "a.mat"])
def test_going_against_the_direction_of_a_file_is_announced(name, tmp_path, no_worker):
    save(load("chsh"), path := tmp_path / name, "fc" if name in ("a.csv", "a.mat") else None)
    assert load(path, maximize=True).claimed_bound == 2
    with pytest.warns(SymnpaWarning, match="--minimize goes against .* drops its bound 2"):
        read = load(path, minimize=True)
    assert (read.objective, read.minimize, read.claimed_bound) == (CHSH, True, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"expression,direction\n{SUM} <= 2,minimize", "goes against the comparison"),
        (f"expression,bound\n{SUM} <= 3,2", "replaces that of the expression"),
        (f"expression,sense\n{SUM},minimize", "the column 'sense' is skipped"),
        (f"direction: minimize\n{SUM}\ndirection: maximize", "replaces the earlier direction"),
    ],
)
def test_a_list_that_says_two_things(text, message, saved):
    with pytest.warns(SymnpaWarning, match=message):
        load_all(saved("a.csv", text))


def test_the_direction_chooses_between_upper_and_lower_bounds(tmp_path, no_worker):
    bounds = {"local_upper_bounds": 2, "local_lower_bounds": -2}
    savemat(path := tmp_path / "a.mat", {"M": np.array([[1, 1], [1, -1]]), **bounds})
    assert load(path, maximize=True, **XOR).claimed_bound == 2
    assert load(path, minimize=True, **XOR).claimed_bound == -2
    with pytest.warns(SymnpaWarning, match="local_lower_bounds is used"):
        load(path, **XOR)
