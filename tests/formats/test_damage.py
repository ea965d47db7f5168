"""Damage one cell of a valid table: the reader gives the same, or else a message."""

import datetime
import io
import random
import warnings
import zipfile
from dataclasses import dataclass, field

import numpy as np
import openpyxl
import pytest

from symnpa import InputError, SymnpaWarning, load, load_all
from symnpa.formats.behaviours import read_observed
from symnpa.formats.options import Options
from symnpa.formats.reading import source_entries

pytestmark = pytest.mark.usefixtures("no_worker")

TWO = "[2 2] [2 2]"
TERMS = ["A0 B0", "A0 B1", "A1 B0", "A1 B1"]
MAXIMIZE = {"maximize": True}
XOR = {"scenario": TWO, "layout": "xor", "order": "AB", **MAXIMIZE}
DAMAGE = [
    *("", "x", "n/a", "?", "1O", "see above", "nan", "Total", "#", "%", "// no", '"', "1 2"),
    *("#DIV/0!", "#N/A", "#NAME?", "#WERT!", "#¡VALOR!", "Err:502", "#####", "=-A2", "=1+1"),
    *("02-Jan", "1/2/2024", True, False),
    *(datetime.datetime(2024, 1, 2), datetime.time(1, 2), datetime.timedelta(hours=30)),
]


@dataclass
class Table:
    rows: list
    options: dict = field(default_factory=lambda: MAXIMIZE)
    is_behaviour: bool = False


def tables(rng):
    def numbers(height, width, least=-9):
        values = [k for k in range(least, 10) if abs(k) > 2]
        return [rng.choices(values, k=width) for _ in range(height)]

    def beside(labels, rows):
        return [[label, *row] for label, row in zip(labels, rows, strict=True)]

    names, events = ["one", "two", "three"], [*np.ndindex(2, 2, 2, 2)]
    counts = [[*event, rng.randrange(5, 99)] for event in events]
    projectors = [[f"{party}({a}|{x})" for x in (0, 1) for a in (0, 1)] for party in "AB"]
    sums = [f"{a} A0 B0 + A1 B1" for (a,) in numbers(3, 1)]
    return {
        "header": Table([TERMS, *numbers(3, 4)]),
        "one row": Table([["constant", *TERMS], *numbers(1, 5)]),
        "two columns": Table([TERMS[:2], *numbers(3, 2)]),
        "lower case": Table([["name", "a0b0", "a1b1"], *beside(names, numbers(3, 2))]),
        "title and notes": Table(
            [["My list"], ["name", *TERMS, "note"]]
            + [[*row, "new"] for row in beside(names, numbers(3, 4))]
            + [["From my thesis"]],
        ),
        "bounds": Table([[*TERMS, "bound"], *([k, 0, 0, k, 2 * k] for k in (3, 4, 5))]),
        "comparisons": Table([[k, 0, 0, k, "<=", 2 * k] for k in (3, 4, 5)], XOR),
        "numbered": Table([["", *TERMS], *beside(range(3), numbers(3, 4))]),
        "rows": Table(numbers(3, 4), XOR),
        "named rows": Table(beside(names, numbers(3, 4)), XOR),
        "short rows": Table(numbers(3, 2), {**XOR, "scenario": "[2] [2 2]"}),
        "column": Table(numbers(4, 1), XOR),
        "matrix": Table(numbers(2, 2), XOR),
        "larger matrix": Table(numbers(3, 3), {**XOR, "layout": "cg"}),
        "labelled matrix": Table(
            [["", "1", "B0", "B1"], *beside(["1", "A0", "A1"], numbers(3, 3))]
        ),
        "small labelled matrix": Table([["", "B0", "B1"], *beside(["A0", "A1"], numbers(2, 2))]),
        "expressions": Table(
            [["name", "expression", "direction", "scenario"]]
            + [[*row, "minimize", "[2 2 2] [2 2]"] for row in beside(names, zip(sums))],
            {},
        ),
        "events": Table([[*"abxy", "count"], *counts], {}, is_behaviour=True),
        "labelled counts": Table(
            [["", *projectors[1]], *beside(projectors[0], numbers(4, 4, 0))], {}, is_behaviour=True
        ),
        "row of counts": Table(
            [["P({} {}|{} {})".format(*event) for event in events], *numbers(1, 16, 0)],
            {},
            is_behaviour=True,
        ),
        "counts": Table(numbers(4, 4, 0), {"scenario": TWO, "order": "xyab"}, is_behaviour=True),
    }


def write(path, rows, delimiter=None):
    if delimiter:
        path.write_text("".join(delimiter.join(map(str, row)) + "\n" for row in rows))
        return path
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def summary(entry):
    try:
        problem = entry.load()
    except InputError:
        return None
    return problem.objective, problem.minimize, problem.claimed_bound, problem.scenario


def reading(path, table):
    """What each index gives, with None for an error; or None, after a message about the file."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", SymnpaWarning)
        try:
            if table.is_behaviour:
                return [read_observed(path, **table.options).table.tolist()]
            return [*map(summary, source_entries(path, Options.of(**table.options)))]
        except (InputError, SymnpaWarning):
            return None


def states_nothing(shape, table, row, column, damage):
    """Whether the damaged table is a valid one, in which something optional is left out."""
    if shape == "expressions":
        return damage == "" and row > 0 and column > 1
    if shape == "bounds":
        return damage == "" and row > 0 and column == 4
    corner = {"larger matrix": 0, "labelled matrix": 1}.get(shape)
    return damage == "" and row == column == corner


def check(shape, table, path, delimiter, cases):
    expected = reading(write(path, table.rows, delimiter), table)
    assert expected
    assert None not in expected
    for row, column, damage in cases:
        if states_nothing(shape, table, row, column, damage):
            continue
        rows = [list(cells) for cells in table.rows]
        rows[row][column] = damage
        found = reading(write(path, rows, delimiter), table)
        if found is not None and any(found):
            if row == len(rows) - 1 and found[len(expected) :] == [None]:
                found.pop()  # A note that now looks like numbers is one more row, which fails.
            assert len(found) == len(expected), rows
            assert all(f in (e, None) for f, e in zip(found, expected, strict=True)), rows


def cases_of(table):
    places = [(k, column) for k, row in enumerate(table.rows) for column in range(len(row))]
    return [(*place, damage) for place in places for damage in DAMAGE]


SHAPES = list(tables(random.Random(0)))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("delimiter", "count"), [(",", 70), (";", 15), ("\t", 15), (None, 12)])
def test_one_damaged_cell_changes_nothing_in_silence(shape, delimiter, count, tmp_path):
    rng = random.Random(f"{shape}{delimiter}")
    table, path = tables(rng)[shape], tmp_path / ("table.csv" if delimiter else "table.xlsx")
    check(shape, table, path, delimiter, rng.sample(cases_of(table), count))


@pytest.mark.parametrize("shape", ["lower case", "rows", "named rows", "short rows", "matrix"])
def test_one_damaged_cell_between_spaces(shape, tmp_path):
    rng = random.Random(shape)
    table = tables(rng)[shape]
    # Between spaces, these are several cells, or plainly start a comment.
    several = ("see above", "// no", "#", "#####", DAMAGE[-3], DAMAGE[-1])
    cases = [case for case in cases_of(table) if case[2] not in several]
    check(shape, table, tmp_path / "table.txt", " ", rng.sample(cases, 60))


@pytest.mark.parametrize(
    ("rows", "index", "message"),
    [
        ([[1, 1, 1, "=-A2"], [1, 1, -1, "=A3"]], 0, "'=-A2' is a formula without .*cell D2"),
        ([["=1", "=1", "=1", "=-1"]], 0, "formula .*cell A2"),
        ([[1, 1, 1, -1], [datetime.date(2024, 1, 2)] * 4], 1, "'2024-01-02' is a date.*cell A3"),
        ([["#N/A"] * 4, [1, 1, 1, -1]], 0, "'#N/A' is a spreadsheet's error value.*cell A2"),
        ([[1, True, 1, -1]], 0, "'True' is a truth value.*cell B2"),
        ([[1, 1, 1, ""]], 0, "empty.*cell D2"),
        ([[1, 1, 1, -1], [1, "x"]], 1, "'x' is not a number.*cell B3"),
    ],
)
def test_a_workbook_names_the_cell(rows, index, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(write(tmp_path / "a.xlsx", [TERMS, *rows]), index=index, maximize=True)


@pytest.mark.parametrize("row", ["#DIV/0!,1,1,-1", "1,x", "02-Jan,02-Jan,03-Jan,1", "x,1,1,1"])
@pytest.mark.parametrize("place", range(3))
def test_a_damaged_row_keeps_its_index(row, place, saved):
    rows = ["1,1,1,-1", "2,2,2,-2"]
    rows.insert(place, row)
    path = saved("a.csv", "\n".join([",".join(TERMS), *rows]))
    with pytest.raises(InputError, match=rf"line {place + 2}: .*column [12]"):
        load(path, index=place, maximize=True)
    good = [load(path, index=k, maximize=True).objective for k in range(3) if k != place]
    assert good == [load("chsh").objective * k for k in (1, 2)]


def with_stored_values(path, values):
    """The workbook with these values beside its formulas, as a spreadsheet program saves it."""
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode().replace("<v />", "<v></v>").replace("<v/>", "<v></v>")
            for value in values * name.endswith("sheet1.xml"):
                text = text.replace("<v></v>", f"<v>{value}</v>", 1)
            new.writestr(name, text)
    return path


def test_stored_values_are_read_but_placeholders_are_not(tmp_path):
    rows = [["A0", *TERMS], ["=B2-1", 1, 1, 1, "=-B2"]]
    path = with_stored_values(write(tmp_path / "a.xlsx", rows), [0, -1])
    assert load(path, maximize=True).objective == load("chsh").objective
    with pytest.raises(InputError, match=r"formula .*cell A2"):
        load(with_stored_values(write(path, rows), [0, 0]), maximize=True)


def test_no_sheet_of_data_vanishes(tmp_path):
    book = openpyxl.Workbook()
    for title, row in (("formulas", ["=1"] * 4), ("hidden", [2] * 4), ("plain", [1, 1, 1, -1])):
        sheet = book.create_sheet(title)
        sheet.append(TERMS)
        sheet.append(row)
    book["hidden"].sheet_state = "hidden"
    book.save(path := tmp_path / "a.xlsx")
    with pytest.warns(SymnpaWarning, match="hidden sheet hidden"):
        entries = source_entries(path, Options.of(maximize=True))
    assert entries[1].load().objective == load("chsh").objective
    with pytest.raises(InputError, match=r"sheet formulas .*cell A2"):
        entries[0].load()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("#1,1,1,-1", "line 3 .* as a comment"),
        ("one,two,three,four", "line 3 .* as a note"),
        ("Total,5,5,5", "line 3 .* holds no sums"),
    ],
)
def test_a_row_that_may_be_data_is_skipped_with_a_warning(row, message, saved):
    path = saved("a.csv", f"{','.join(TERMS)}\n1,1,1,-1\n{row}")
    with pytest.warns(SymnpaWarning, match=message):
        assert len(load_all(path, maximize=True)) == 1


def test_half_a_row_above_the_data_is_skipped_with_a_warning(saved):
    with pytest.warns(SymnpaWarning, match="line 1 .* as a note"):
        assert len(load_all(saved("a.csv", "x,y,1,1\n1,1,1,-1"), **XOR)) == 1


@pytest.mark.parametrize(
    "text",
    [
        "Table 2\n1 1\n1 -1\nFrom a paper of 1969",
        "Table,7\n1,1\n1,-1",
        "2024-01-02\n# first\n1,1,1,-1\n# no more\nSource: mine",
        "Made on,2024-01-02,,\nA0 B0,A0 B1,A1 B0,A1 B1\n1,1,1,-1",
    ],
)
def test_titles_and_notes_are_skipped_in_silence(text, saved):
    assert load(saved("a.csv", text), **XOR).objective == load("chsh").objective


@pytest.mark.parametrize(
    "text",
    [
        ",B0,B1\nA0,1,1\nA1,1,-1\nlocal bound,2\nSource: Clauser et al.,1969",
        "The columns are\nA0 B0, A0 B1, A1 B0,\nA1 B1\n1,1,1,-1",
        "A0 B0,A0 B1,A1 B0,A1 B1\n# first\nFound on Monday\n1,1,1,-1",
    ],
)
def test_notes_beside_labels_are_skipped_in_silence(text, saved):
    assert load(saved("a.csv", text), maximize=True).objective == load("chsh").objective
