"""Probabilities and counts come through the readers unchanged, and bad ones are named."""

import numpy as np
import openpyxl
import pytest
import sympy
from behaviours import box, noise, pure
from scipy.io import savemat

import symnpa
from symnpa.bell.observed import as_behaviour
from symnpa.formats.behaviours import read_observed

TWO = "[2 2] [2 2]"
COUNTS = np.arange(36).reshape(2, 3, 3, 2) ** 2  # They signal, and no two are alike.
SCENARIO = "[2 2 2] [3 3]"


def read(source, **options):
    observed = read_observed(source, **options)
    return as_behaviour(observed.table, observed.scenario).astype(float)


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def test_arrays_need_no_flags(tmp_path):
    np.save(tmp_path / "a.npy", COUNTS)
    np.savez(tmp_path / "a.npz", counts=COUNTS, other=COUNTS + 1)
    savemat(tmp_path / "a.mat", {"p": COUNTS.transpose(2, 3, 0, 1), "order": "xyab"})
    for source in (COUNTS, COUNTS.tolist(), tmp_path / "a.npy", str(tmp_path / "a.mat")):
        assert np.array_equal(read(source), COUNTS)
    assert np.array_equal(read(tmp_path / "a.npz", variable="other"), COUNTS + 1)
    assert np.array_equal(read(tmp_path / "a.npz", index=0), COUNTS)
    assert np.array_equal(read(COUNTS.T, order="yxba"), COUNTS)
    with pytest.raises(symnpa.InputError, match="2 behaviours: choose one with --index"):
        read(tmp_path / "a.npz")


def test_tables(saved, tmp_path):
    matrix = COUNTS.transpose(2, 0, 3, 1).reshape(6, 6)
    stated = f"# scenario: {SCENARIO}\n# order: xayb\n"
    assert np.array_equal(read(saved("a.txt", stated + lines(matrix, " "))), COUNTS)
    rows = saved("b.csv", lines([COUNTS.ravel() + 1, COUNTS.ravel()]))
    assert np.array_equal(read(rows, scenario=SCENARIO, order="abxy", index=1), COUNTS)
    book = openpyxl.Workbook()
    for row in matrix.tolist():
        book.active.append(row)
    book.save(tmp_path / "c.xlsx")
    assert np.array_equal(read(tmp_path / "c.xlsx", scenario=SCENARIO, order="xayb"), COUNTS)
    with pytest.raises(symnpa.InputError, match="does not state the scenario or order"):
        read(tmp_path / "c.xlsx")


def test_labelled_tables(saved):
    places = list(np.ndindex(COUNTS.shape))
    header = ["P({} {}|{} {})".format(*place) for place in places]
    assert np.array_equal(read(saved("a.csv", lines([header, COUNTS.flat]))), COUNTS)
    rows = [["", *(f"B({b}|{y})" for y in range(2) for b in range(3))]]
    rows += [[f"A({a}|{x})", *COUNTS[a, :, x].T.flat] for x in range(3) for a in range(2)]
    assert np.array_equal(read(saved("b.csv", lines(rows))), COUNTS)
    for first in (0, 1):
        events = [[*(k + first for k in (x, y, a, b)), COUNTS[a, b, x, y]] for a, b, x, y in places]
        path = saved("c.csv", "x,y,a,b,count\n" + lines(events[::-1]))
        assert np.array_equal(read(path, one_based=bool(first)), COUNTS)


def test_an_outcome_without_a_row_never_occurred(saved):
    path = saved("a.csv", "a,b,x,y,n\n0,0,0,0,5\n1,1,0,0,6\n1,0,0,0,7")
    with pytest.warns(symnpa.SymnpaWarning, match=r"no row for P\(0 1\|0 0\): "):
        assert read(path).ravel().tolist() == [5, 0, 7, 6]


def test_projectors_label_a_matrix_of_coefficients_too(saved):
    path = saved("a.csv", ",B(0|0),B(0|1)\nA(0|0),1,2\nA(0|1),0,-3")
    expected = symnpa.load("P(0 0|0 0) + 2 P(0 0|0 1) - 3 P(0 0|1 1)")
    assert symnpa.load(path, maximize=True).objective == expected.objective


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1 1\n1 -1", {"layout": "xor", "scenario": TWO}),
        ("1 0 0\n0 1 1\n0 1 -1", {"layout": "fc", "scenario": TWO}),
        (",.5,.5\n.5,.5,.5\n.5,.5,0", {"layout": "cg", "scenario": TWO}),
        (".5 .5 .5 .5 .5 .5 .5 0", {"layout": "cg", "scenario": TWO, "order": "A,B,AB"}),
        ("A0 B0,A0 B1,A1 B0,A1 B1\n1,1,1,-1", {}),
        (",1,B0,B1\nA0,0,1,1\nA1,0,1,-1\nconstant,1,0,0", {}),
        (",constant,B(0|0),B(0|1)\nconstant,,.5,.5\nA(0|0),.5,.5,.5\nA(0|1),.5,.5,0", {}),
    ],
)
def test_expectation_values_in_other_layouts(text, options, saved):
    assert np.array_equal(read(saved("box.txt", text), **options), box())


def test_outcomes_that_a_setting_lacks_may_be_skipped():
    scenario = "[2 3] [3 2]"
    behaviour = pure(scenario, 0)
    row = behaviour[noise(scenario) > 0]
    for found in (read(behaviour, scenario=scenario), read(row, scenario=scenario, order="abxy")):
        assert np.array_equal(found, behaviour)


@pytest.mark.parametrize(("form", "is_rounded"), [("%.18e", 1), ("%.15g", 1), ("%.6f", 0)])
def test_a_float_printed_in_full_is_known_to_be_rounded(form, is_rounded, tmp_path):
    np.savetxt(tmp_path / "a.txt", box(0.5**0.5).astype(float).reshape(4, 4), fmt=form)
    found = read_observed(tmp_path / "a.txt", scenario=TWO, order="abxy")
    assert bool(found.rounding) == is_rounded


def changed(place, value):
    behaviour = box(0.5)
    behaviour[place] = value
    return behaviour


@pytest.mark.parametrize("nearest", [False, True])
@pytest.mark.parametrize(
    ("behaviour", "message"),
    [
        (changed((0, 1, 1, 0), -0.1), r"P\(0 1\|1 0\) is negative"),
        (changed((0, 1, 1, 0), -1e-12), "negative: -1e-12. If it is numerical noise"),
        (changed((0, 1, 1, 0), np.nan), r"P\(0 1\|1 0\) is nan, and must be finite"),
        (changed((0, 1, 1, 0), sympy.nan), "must be finite"),
        (changed((0, 1, 1, 0), sympy.zoo), "must be finite"),
        (changed((0, 1, 1, 0), np.inf), "must be finite"),
        (changed((0, 1, 1, 0), 0.1j), "must be real"),
        (changed((0, 1, 1, 0), sympy.I / 4), "must be real"),
        (changed((0, 1, 1, 0), None), "not a number"),
        (changed((0, 1, 1, 0), sympy.Symbol("v")), "not a number"),
        (changed((..., 1, 0), 0), "A1 B0 was never measured"),
        (np.full((4, 4), 0.25), "does not state the scenario or order"),
        ([[1, 2], [3]], "rows of equal lengths"),
        (None, "a behaviour is a file, or an array"),
        (np.ma.masked_equal(box().astype(float), 0), "masked"),
        ("no-such-file.npy", "no such file"),
    ],
)
def test_bad_entries(behaviour, message, nearest):
    with pytest.raises(symnpa.InputError, match=message):
        symnpa.membership(behaviour, 1, nearest=nearest)


@pytest.mark.parametrize(
    ("behaviour", "message"),
    [
        (box() * 1000, "not normalised: the entries of A0 B0 sum to 1000.*--nearest"),
        (changed((..., 0, 1), [[0.5, 0.25], [0.25, 0]]), "signalling: A's setting.*--nearest"),
        (changed((..., 0, 1), [[0.5, 0], [0.5, 0]]), "signalling: A's setting.* by 0.5"),
        (changed((..., 0, 1), [[0.5, 0.5], [0, 0]]), "signalling: B's setting"),
    ],
)
def test_what_needs_nearest(behaviour, message):
    with pytest.raises(symnpa.InputError, match=message):
        symnpa.membership(behaviour, 1)
    assert symnpa.nearest_behaviour(behaviour).sum() == pytest.approx(4)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.bell", "A0 B0 + A1 B1", "found no behaviour"),
        ("a.csv", "A0 B0,A0 B1,A1 B0\n1,1,1", "A1 B1 is missing"),
        ("a.csv", "A0 B0,A0 B0\n1,1", "A0 B0 is given twice"),
        ("a.csv", "A0 B0,2 A0 B1\n1,1", "not one probability or one correlator"),
        ("a.csv", "A0 B0,P(0 0|1 1)\n1,1", "mix probabilities"),
        ("a.csv", "a,b,x,y,n\n0,0,0,0,5\n0,0,0,0,6", "line 3: .* is given twice"),
        ("a.csv", "a,b,x,y,n\n0,0,0,0,5\n0,-1,0,0,6", "line 3: .* are counted 0, 1"),
        ("a.csv", "a,b,x,y,n\n0,0,0,0,5\n0,1,0,0,nan", "line 3: 'nan' is not a number"),
        ("a.csv", "a;b;x;y;n\n0;0;0;0;5\n0;1;0;0;1,200", "line 3: a count may be 1.200 or 1200"),
        ("a.csv", "a,b,x,y,n\n1,1,1,1,5\n2,2,1,1,6", "A0 B0 was never measured.*--one-based"),
        ("a.txt", f"# scenario: {TWO}\n# layout: fc\n2 0 0\n0 1 1\n0 1 1", "first number"),
    ],
)
def test_bad_files(name, text, message, saved):
    with pytest.raises(symnpa.InputError, match=message):
        symnpa.nearest_behaviour(saved(name, text))
