import itertools
from fractions import Fraction

import numpy as np
import openpyxl
import pytest

from symnpa import InputError, SymnpaWarning, from_array, load, load_all

CG = {"scenario": "[2 2] [2 2 2]", "layout": "cg", "maximize": True}
XOR = {"scenario": "[2 2] [2 2]", "layout": "xor", "order": "AB", "maximize": True}
MATRIX = "0,-2,-1,0\n-1,1,1.5,1\n0,1,1,-1\n"
EXPECTED = from_array([[0, -2, -1, 0], [-1, 1, 1.5, 1], [0, 1, 1, -1]], "cg", CG["scenario"])
CHSH = load("chsh").objective


@pytest.mark.parametrize(
    "contents",
    [
        MATRIX,
        MATRIX.encode("utf-8-sig"),
        MATRIX.encode("utf-16"),
        MATRIX.encode("utf-16-be"),
        ("Inégalité 3, page 2\n\n" + MATRIX).encode("cp1252"),
        MATRIX.replace("\n", "\r\n\r\n"),
        MATRIX.replace("\n", "\r"),
        MATRIX.replace("\n", ",,\n,,,,,\n"),
        MATRIX.replace(",", "\t"),
        MATRIX.replace(",", "   ").replace("-", "−"),
        MATRIX.replace(",", " ").replace(".", ","),
        "sep=;\n" + MATRIX.replace(",", ";").replace(".", ","),
        MATRIX.replace("1.5", '"1,5"'),
        MATRIX.replace("1.5", "3/2") + "Source: my notes\n",
        MATRIX.replace("1.5", "1.500000000000000000E+00"),
        MATRIX[1:],
        "Inequality,,,\n" + MATRIX,
        ",My table,,\n" + MATRIX,
        ",0,1,2,3\n0,0,-2,-1,0\n1,-1,1,1.5,1\n2,0,1,1,-1\n",
        "   | -2 -1 0\n---+----\n-1 | 1 1.5 1\n 0 | 1 1 -1\n",
        "[[ 0. -2. -1. 0.]\n [-1. 1. 1.5 1.]\n [ 0. 1. 1. -1.]]",
        "\\begin{array}{c|ccc}\n & -2 & -1 & 0 \\\\ \\hline\n-1 & 1 & \\frac{3}{2} & 1 \\\\\n"
        "0 & 1 & 1 & -1\n\\end{array}",
        "Local bound is not given here\n" + MATRIX.replace(",", " "),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(saved, contents):
    assert load(saved("TABLE.CSV", contents), **CG).objective == EXPECTED.objective


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (MATRIX.replace("1.5", ""), "line 2: a cell is empty"),
        (MATRIX.replace("1.5", "NaN"), "line 2: 'NaN' is not a number"),
        (MATRIX.replace("-2", "(2)"), r"line 1: '\(2\)' is not a number"),
        (MATRIX.replace("1.5,", ""), "line 2: this row has 3 cells"),
        (MATRIX.replace("1.5", '"1,500"'), "may be 1.500 or 1500"),
        (MATRIX.replace("1.5", "1e999"), "out of range"),
        ("# scenario: [2 2 2] [2 2]\n" + MATRIX, "the file states the scenario"),
        ("# symnpa_version: 2\n" + MATRIX, "upgrade symnpa"),
        (b"\x00\x01\x02\xff" * 9 + b"\x03", "not text"),
    ],
)
def test_a_doubtful_table_is_refused(saved, contents, message):
    with pytest.raises(InputError, match=message):
        load(saved("table.csv", contents), **CG)


def test_all_missing_flags_are_named_at_once(saved):
    flags = "(?s)3 × 4 numbers.*--scenario.*--layout fp.*cg.*--order.*--maximize or --minimize"
    with pytest.raises(InputError, match=flags):
        load(saved("table.txt", MATRIX))


def test_a_transposed_table_is_refused_or_warned_of(saved):
    path = saved("transposed.txt", "0 -1 0\n-2 1 1\n-1 1.5 1\n0 1 -1")
    with pytest.raises(InputError, match="looks transposed"):
        load(path, **CG, order="AB")
    assert load(path, **CG, order="BA").objective == EXPECTED.objective
    game = saved("game.txt", "1 0 0 1\n1 0 0 1\n1 0 0 1\n0 1 1 0")
    options = {"scenario": "[2 2] [2 2]", "layout": "fp", "maximize": True, "bound": 3}
    assert load(game, order="xyab", **options).objective == CHSH / 2 + 2
    with pytest.warns(SymnpaWarning, match="transposed"):
        load(game, order="xayb", **options)


@pytest.mark.parametrize("order", [*map("".join, itertools.permutations("abxy"))])
def test_every_order_of_a_row_of_probabilities(saved, order):
    array = np.random.default_rng(3).integers(-9, 9, (2, 3, 4, 5))
    path = saved("row.txt", " ".join(map(str, np.einsum(f"abxy->{order}", array).ravel())))
    expected = from_array(array, "fp")
    read = load(path, scenario=expected.scenario, layout="fp", order=order, maximize=True)
    assert read.objective == expected.objective


@pytest.mark.parametrize(
    ("layout", "order", "expression"),
    [
        ("fc", "AB", "1 + 2 B0 + 3 B1 + 4 A0 + 5 A0 B0 + 6 A0 B1 + 7 A1 + 8 A1 B0 + 9 A1 B1"),
        ("fc", "yx", "1 + 2 A0 + 3 A1 + 4 B0 + 5 A0 B0 + 6 A1 B0 + 7 B1 + 8 A0 B1 + 9 A1 B1"),
        ("fc", "BA,A,B,1", "A0 B0 + 2 A1 B0 + 3 A0 B1 + 4 A1 B1 + 5 A0 + 6 A1 + 7 B0 + 8 B1 + 9"),
    ],
)
def test_orders_of_parties_and_of_blocks(saved, layout, order, expression):
    options = {**XOR, "layout": layout, "order": order}
    path = saved("row.txt", "1 2 3 4 5 6 7 8 9")
    assert load(path, **options).objective == load(expression).objective


@pytest.mark.parametrize("order", ["abx", "aabxy", "abcxyz", "abxq", "A"])
def test_an_order_must_name_each_index_once(saved, order):
    with pytest.raises(InputError, match="--order"):
        load(saved("row.txt", "1 " * 16), **{**XOR, "layout": "fp", "order": order})


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("2 1 1 1 -1", {"bound": "first"}),
        ("1 1 1 -1 2", {"bound": "last"}),
        ("1 1 1 -1", {"bound": "2"}),
        ("1 1 1 -1 ≤ 2", {"maximize": False}),
        ("id,c1,c2,c3,c4,local bound,note\n7,1,1,1,-1,2,well known", {}),
        ("-2 0 0 0 1 1 0 1 -1", {"layout": "fc", "bound": "constant"}),
        ("# bound: 2\n# direction: maximize\n1 1\n1 -1", {"maximize": False}),
    ],
)
def test_where_a_table_may_keep_its_bound(saved, text, options):
    inequality = load(saved("row.txt", text), **{**XOR, **options})
    assert (inequality.objective, inequality.claimed_bound, inequality.minimize) == (CHSH, 2, False)


def test_one_bad_row_spoils_no_other(saved):
    path = saved("rows.txt", "Title\nmy first 1 1 1 -1\nb 1 1 1\nc 1 x 1 1\nd 2 2 2 -2")
    assert load(path, index=0, **XOR).name == "my first"
    assert load(path, index=3, **XOR).objective == 2 * CHSH
    for index, message in ((1, "line 3: this row has 3"), (2, "line 4: 'x'"), (4, "holds 4")):
        with pytest.raises(InputError, match=message):
            load(path, index=index, **XOR)


@pytest.mark.parametrize(
    "text",
    [
        "A1 B1,constant,A0B0,⟨A₀B₁⟩,A1 B0,name\n-1,0,1,1,1,mine",
        ",1,A0,A1\n1,,0,0\nB0,0,1,1\nB1,0,1,-1",
        "The columns are:\n  <A0 B0>, <A1 B0>,\n  <A0 B1>, <A1 B1>\nin this order.\n\n1 1 1 -1",
    ],
)
def test_labels_that_name_the_terms_need_no_layout(saved, text):
    assert load(saved("labelled.csv", text), maximize=True).objective == CHSH


def test_columns_called_c1_and_c2_are_not_a_party(saved):
    with pytest.raises(InputError, match="--layout"):
        load(saved("frame.csv", "C1,C2,C3,C4\n1,1,1,-1"), maximize=True)


@pytest.mark.parametrize("third", ["0.333333333333333", "3.333333333333333148e-01"])
def test_a_float_printed_in_full_is_its_fraction(saved, third):
    path = saved("thirds.txt", f"{third} {third} {third} -{third}\n0.333 0.333 0.333 -0.333")
    assert [p.objective for p in load_all(path, **XOR)] == [CHSH / 3, CHSH * Fraction(333, 1000)]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Only notes here"])
    for title, scale in (("thirds", 1 / 3), ("whole", 1)):
        sheet = book.create_sheet(title)
        for row in (["A title"], [], [None, scale, scale], [None, scale, -scale]):
            sheet.append(row)
    book.save(path := tmp_path / "book.XLSX")
    assert [(p.name, p.objective) for p in load_all(path, **XOR)] == [
        ("thirds", CHSH / 3),
        ("whole", CHSH),
    ]
    assert load(path, variable="whole", **XOR).objective == CHSH
