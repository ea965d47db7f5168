import csv
import io
from dataclasses import replace

import pytest

import symnpa
from symnpa.report import render
from symnpa.report.document import Document, Table
from symnpa.report.figures import bound_text


@pytest.mark.parametrize(
    ("value", "accuracy", "text"),
    [
        (2.91485421551, 1e-9, "2.9148542"),
        (2.91485421551, 3e-6, "2.91485"),
        (0.2508753846, 1e-9, "0.25087538"),
        (-3e-10, 1e-9, "0.00000000"),
        (2.8284271247e-9, 1e-16, "2.828427e-09"),
        (2828427124.7, 1, "2.8284271e+09"),
    ],
)
def test_no_more_digits_than_are_right(value, accuracy, text):
    assert bound_text(value, accuracy) == text


def test_a_wide_table_folds_and_keeps_every_cell():
    cells = [f"cell{k}" for k in range(40)]
    text = render(Document([Table(["name", *cells], [["row", *range(40)]])]), "text")
    assert max(map(len, text.splitlines())) <= 80
    assert [word for word in text.split() if word.startswith("cell")] == cells
    assert text.count("name") == text.count("row") > 1


@pytest.fixture(scope="module")
def result():
    name = r"=HYPERLINK(1) <script> \input{x} $5 & 10%"
    return symnpa.relax(replace(symnpa.load("chsh"), name=name)).solve()


def test_names_stay_text(result):
    assert "<script>" not in result._repr_html_() and "&lt;script&gt;" in result._repr_html_()
    assert r"\textbackslash{}input\{x\} \$5 \& 10\%" in result.to_latex()
    rows = list(csv.reader(io.StringIO(result.to_csv())))
    assert rows[0][1].startswith("'=HYPERLINK") and ["Upper bound", "2.8284271"] in rows


@pytest.mark.parametrize("name", ["cglmp:5", "chsh-mod:3", "mermin:4"])
def test_latex_is_plain_ascii(name):
    relaxation = symnpa.relax(name)
    for value in (relaxation.group, relaxation.group.character_table(), relaxation.solve()):
        assert value.to_latex().isascii()
