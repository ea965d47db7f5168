"""Files in the notations that people use, and shown in them again."""

import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_matrix

from symnpa import InputError, SymnpaWarning, load, load_all, save

TWO = "[2 2] [2 2]"
CHSH = load("chsh").objective
TABLE = np.array([[0.0, 0, 0], [0, 1, 1], [0, 1, -1]])
FC = {"scenario": TWO, "layout": "fc", "maximize": True}
SPELLINGS = [
    ["a0 b0", "a0 b1", "a1 b0", "a1 b1"],
    ["a0b0", "a0b1", "a1b0", "a1b1"],
    ["AB", "AB'", "A'B", "A'B'"],
    ["<ab>", "<ab′>", "<a′b>", "<a′b′>"],
    ["E(a,b)", "E(a,b')", "E(a',b)", "E(a',b')"],
]


@pytest.mark.parametrize("terms", SPELLINGS)
def test_other_spellings_of_operators(terms, saved):
    text = "{} + {} + {} - {}".format(*terms)
    header = ",".join(f'"{term}"' for term in terms)
    for source in (
        text,
        saved("a.bell", text),
        saved("a.txt", f"My list\nmine: {text}"),
        saved("b.txt", f"{text} <= 2"),
        saved("a.csv", f'name,expression\nmine,"{text}"'),
        saved("b.csv", f"NAME,{header},BOUND\nmine,1,1,1,-1,2"),
    ):
        assert load(source, maximize=True).objective == CHSH


@pytest.mark.parametrize("text", [",b0,b1\nA0,1,1\nA1,1,-1", ",B,B'\nA,1,1\nA',1,-1"])
def test_other_spellings_along_a_matrix(text, saved):
    assert load(saved("a.csv", text), maximize=True).objective == CHSH


def test_indices_between_commas_are_no_cells(saved):
    texts = ["P(0,0,0,0|0,0,0,0)", "P(0,1,0,1|0,0,0,0)"]
    found = load_all(saved("a.txt", "\n".join(texts)))
    assert [p.objective for p in found] == [load(text).objective for text in texts]


def test_a_quotient_is_no_path_and_letters_are_no_header(saved):
    assert load("a0b0/2-a1b1/2").objective == load("(A0 B0 - A1 B1)/2").objective
    with pytest.raises(InputError, match="--layout"):
        load(saved("a.csv", "a,b,c,d\n1,1,1,-1"), maximize=True)


@pytest.mark.parametrize(
    ("layout", "row", "text"),
    [
        ("fc", "0 0 0 1 1 0 0 0 0", "A0 + A0 B0"),
        ("cg", "1 -2 0 -2 4 0 0 0 0", "1 - 2 A(0|0) - 2 B(0|0) + 4 A(0|0) B(0|0)"),
        ("fp", "1 0 0 0 0 1 0 0 0 0 0 0 0 0 0 0", "P(0 0|0 0) + P(1 1|0 0)"),
    ],
)
def test_a_file_is_shown_and_written_in_its_notation(layout, row, text, saved, tmp_path):
    options = {**FC, "layout": layout, "order": "AB"}
    np.save(tmp_path / "a.npy", np.array(row.split(), dtype=int))
    for source in (saved("a.txt", row), tmp_path / "a.npy"):
        read = load(source, **options)
        assert str(read) == text
        for name in ("a.bell", "a.yaml"):
            save(read, tmp_path / name)
            assert str(load(tmp_path / name)) == text


def test_labels_and_faacets_keep_their_notation(saved):
    labelled = saved("a.csv", "constant,P(0 0|0 0),P(1 1|0 0),A(0|1)\n0,1,-1/2,0")
    assert str(load(labelled, maximize=True)) == "P(0 0|0 0) - 1/2 P(1 1|0 0)"
    text = "scenario: '[(2)]'\nrepresentation: Non-signaling Correlators\ncoefficients: [1, 1]"
    assert str(load(saved("a.yaml", text), maximize=True)) == "1 + A0"


def cells(*items):
    array = np.empty(len(items), dtype=object)
    for k, item in enumerate(items):
        array[k] = item
    return array


@pytest.mark.parametrize(
    "variables",
    [
        {"c": cells(csc_matrix(TABLE), 2 * TABLE)},
        {"c": cells(cells(csc_matrix(TABLE)), cells(csc_matrix(2 * TABLE)))},
        {"s": {"first": csc_matrix(TABLE), "second": {"deep": 2 * TABLE}, "note": "mine"}},
        {"s": cells({"M": csc_matrix(TABLE), "bound": 2}, {"M": 2 * TABLE, "bound": 4})},
        {"s": np.array([(csc_matrix(TABLE),), (2 * TABLE,)], dtype=[("M", object)])},
        {"z": TABLE, "a": {"M": 2 * TABLE}},
    ],
)
def test_matlab_cells_and_structs(variables, tmp_path, no_worker):
    savemat(path := tmp_path / "a.mat", variables)
    assert [p.objective for p in load_all(path, **FC)] == [CHSH, 2 * CHSH]


def test_a_struct_may_be_chosen_or_hold_something_else(tmp_path, no_worker):
    savemat(path := tmp_path / "a.mat", {"M": TABLE, "s": {"N": 2 * TABLE, "grid": [1, 2]}})
    assert load(path, variable="s.N", **FC).objective == 2 * CHSH
    with pytest.warns(SymnpaWarning, match="the struct s is skipped"):
        assert load(path, **FC).objective == CHSH
