"""The files of other programs: PORTA, cdd, PANDA, faacets, NumPy and MATLAB."""

import io
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy.io import savemat

from symnpa import InputError, TooLargeError, from_array, load, load_all, memory_limit, to_array

CH = load("A(0|0) B(0|0) + A(0|0) B(0|1) + A(0|1) B(0|0) - A(0|1) B(0|1) - A(0|0) - B(0|0)")
BLOCKS = {"scenario": "[2 2] [2 2]", "layout": "cg", "order": "A,B,AB"}
ARRAY = np.random.default_rng(5).integers(0, 200, (2, 3, 4, 2)).astype(np.uint8)
FP = {"layout": "fp", "order": "abxy", "maximize": True}


def summary(inequality):
    return inequality.objective, inequality.minimize, inequality.claimed_bound


def test_porta(saved):
    text = (
        "DIM = 8\nVALID\n1 1 1 1 1 1 1 1\nINEQUALITIES_SECTION\n( 1) +x1-x2 == 0\n"
        "(  1) -x1 - x3+x5 +x6+x7-x8 <= 0\n(  2) 1/2x1 +2x3 => 0\nEND\n1 | * * *\n"
    )
    assert [*map(summary, load_all(saved("a.ieq", text), **BLOCKS))] == [
        (CH.objective, False, 0),
        (CH.polynomial("A(0|0)/2 + 2 B(0|0)"), True, 0),
    ]


def test_cdd_rows_are_minimised_and_equations_skipped(saved):
    text = (
        "* note\nH-representation\nlinearity 1 1\nbegin\n2 9 rational\n"
        "0 1 -1 0 0 0 0 0 0\n1 -1 0 -1 0\n 1 1 1 -1\nend\n"
    )
    assert summary(load(saved("a.ine", text), **BLOCKS)) == (CH.objective, True, -1)


@pytest.mark.parametrize(
    "text",
    [
        "Equations:\n1 -1 0 0 0 0 0 0 0\n\nInequalities: \n1 0 1 0 -1 -1 -1 1 -1\n",
        "Names:\na b c d p q r s\nReduced Inequalities:\na +c -p -q -r +s <= 1\nMaps:\nb a\n",
    ],
)
def test_panda(saved, text):
    assert summary(load(saved("a.ine", text), **BLOCKS)) == (-CH.objective, False, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("DIM = 8\nINEQUALITIES_SECTION\n+x9 <= 0\nEND", "line 3: 'x9' is not one of the 8"),
        ("DIM = 8\nINEQUALITIES_SECTION\nx1 x2 <= 0\nEND", "cannot read"),
        ("DIM = 7\nINEQUALITIES_SECTION\n+x1 <= 0\nEND", "found 7 numbers"),
        ("DIM = 8\nCONV_SECTION\n0 0 0 0 0 0 0 0\nEND", "vertices"),
        ("V-representation\nbegin\n1 2 integer\n1 0\nend", "vertices"),
        ("begin\n2 9 integer\n1 0 0 0 0 0 0 0 0\nend", "expected 2 rows"),
        ("m=1\nn=1\nX1*Y1\nX1*X1-1=0", "neither a projector's rule"),
    ],
)
def test_bad_listings_are_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        load(saved("bad.txt", text), **BLOCKS)


def test_numbered_lines_with_the_bound_on_the_left(saved):
    path = saved(
        "a.txt", "Title: 2 by 2\n#1: 0 ? - a1 - b1 + a1b1 + a1b2 + a2b1 - a2b2\n#1: 0 ? 0.2\n"
    )
    assert summary(load(path, scenario="[2 2] [2 2]")) == (CH.objective, False, 0)


def test_a_polynomial_with_its_rules(saved):
    text = "m=2\nn=2\n-1*X1-Y1+X1*Y1+X1*Y2+X2*Y1-X2*Y2\nX1*X1-X1=0\nX1*Y1-Y1*X1=0 \n"
    assert summary(load(saved("a.txt", text), minimize=True)) == (CH.objective, True, None)
    with pytest.raises(InputError, match="--maximize or --minimize"):
        load(saved("a.txt", text))


def faacets(representation, coefficients, bounds="upper: {}", scenario="[(3) (2)]"):
    return (
        f"type: BellExpression\nscenario: '{scenario}'\nrepresentation: {representation}\n"
        f"coefficients: {coefficients}\n{bounds}\n"
    )


@pytest.mark.parametrize(
    ("representation", "expression"),
    [
        ("Signaling Probabilities", "2 P(1 0|0 0) + P(2 1|0 0)"),
        ("Non-signaling Probabilities", "2 P(1 0|0 0) + P(2 1|0 0)"),
        ("Non-signaling Collins-Gisin", "2 A(0|0) + A(1|0) B(0|0)"),
        ("Non-signaling Correlators", "2 A(0|0) - 2 A(1|0) + (A(1|0) - A(2|0)) B0"),
    ],
)
def test_faacets_representations(saved, representation, expression):
    read = load(saved("a.yaml", faacets(representation, [0, 2, 0, 0, 0, 1])))
    assert read.objective == load(expression, scenario="[3] [2]").objective


def test_faacets_dialects_and_bounds(saved):
    old = (
        "type: Inequality\nbra:\n  scenario: '{[2]}'\n  representation: Signaling Probabilities\n"
        "  coefficients: {numerator: [1, 2], denominator: 3}\nbounds: {local: x >= 1/3}\n"
    )
    assert summary(load(saved("old.yml", old)))[1:] == (True, Fraction(1, 3))
    sides = "lower: {bounds: {local: '0'}}\nupper: {bounds: {local: 1 / 4, quantum: '[0, 1]'}}"
    path = saved("new.yaml", faacets("Signaling Probabilities", [0, 0.25], sides, "[(2)]"))
    assert summary(load(path))[1:] == (False, Fraction(1, 4))
    assert summary(load(path, minimize=True))[1:] == (True, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (faacets("Signaling Probabilities", [1] * 6, bounds=""), "--maximize or --minimize"),
        (faacets("Signaling Probabilities", [1] * 5), "there are 5 coefficients"),
        (faacets("Strategy Weights", [1] * 6), "unknown representation"),
        (faacets("Signaling Probabilities", "&a [*a]"), "YAML|list of numbers"),
        ("!!python/object/apply:os.getcwd []\n---\n[1]", "not a faacets"),
        ("- " * 2000, "YAML"),
    ],
)
def test_bad_faacets_files_are_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        load(saved("bad.yaml", text))


def test_numpy_arrays_and_stacks(tmp_path):
    np.save(path := tmp_path / "a.npy", np.asfortranarray(ARRAY.transpose(2, 3, 0, 1)))
    expected = from_array(ARRAY, "fp")
    assert load(path, **{**FP, "order": "xyab"}).objective == expected.objective
    with pytest.raises(InputError, match="--order"):
        load(path, layout="fp", maximize=True)
    np.save(path, np.stack([0 * ARRAY, ARRAY]))
    assert load(path, index=1, scenario=expected.scenario, **FP).objective == expected.objective


def test_a_game_in_toqitos_variables(tmp_path):
    wins = np.fromfunction(lambda a, b, x, y: a ^ b == x & y, (2,) * 4, dtype=int)
    np.savez(path := tmp_path / "game.npz", prob_mat=np.full((2, 2), 0.25), pred_mat=wins)
    assert load(path).objective == load("chsh").objective / 8 + Fraction(1, 2)


def test_matlab_variables_state_what_they_can(tmp_path):
    cells = np.empty(2, dtype=object)
    cells[:] = [to_array(load(name), "fp") for name in ("ch", "chsh")]
    stated = {"ins": [2, 2], "outs": [2, 2], "local_lower_bounds": [-1, -2]}
    savemat(path := tmp_path / "a.mat", {"cells": cells, **stated}, do_compression=True)
    assert summary(load(path, index=1, layout="fp", order="abxy")) == (
        load("chsh").objective,
        True,
        -2,
    )
    savemat(path, {"M10": 0 * ARRAY, "M9": ARRAY, "desc": ARRAY.shape, "tolerance": 0.1})
    assert [p.name for p in load_all(path, **FP)] == ["M9", "M10"]
    assert load(path, variable="M9", **FP).objective == from_array(ARRAY, "fp").objective


def test_nothing_is_unpickled(saved):
    buffer = io.BytesIO()
    np.save(buffer, np.array([Fraction(1)], dtype=object))
    for contents, message in ((buffer.getvalue(), "Python objects"), (pickle.dumps(1), "not a")):
        with pytest.raises(InputError, match=message):
            load(saved("a.npy", contents), **FP)


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "a.xlsx"])
def test_damaged_binary_files_are_refused(saved, name):
    with pytest.raises(InputError, match="damaged"):
        load(saved(name, b"PK" + bytes(range(200))))


def test_a_matlab_file_with_an_unknown_number_type_is_refused(saved):
    savemat(buffer := io.BytesIO(), {"M": np.ones((3, 3))})
    doubles = b"\x09\0\0\0\x48\0\0\0"
    assert buffer.getvalue().count(doubles) == 1
    with pytest.raises(InputError, match="damaged"):
        load(saved("a.mat", buffer.getvalue().replace(doubles, b"\x08" + doubles[1:])))


def test_files_that_unpack_to_too_much_are_refused(tmp_path):
    zeros = np.zeros((500, 500))
    np.savez_compressed(tmp_path / "a.npz", zeros)
    savemat(tmp_path / "a.mat", {"zeros": zeros}, do_compression=True)
    for name in ("a.npz", "a.mat"):
        with memory_limit(0.01), pytest.raises(TooLargeError):
            load(tmp_path / name)
