import json
import re
import shlex
from dataclasses import replace

import pytest

from symnpa import InputError, SymnpaWarning, load, save
from symnpa.cli import main

SOURCES = [
    "cglmp:3",
    "mermin:5",
    "A0 B0/3 - 0.1 A1 >= -13/30",
    "A(2|0) B(0|1) - B(3|0)/7 + A(0|1) C(1|0)",
    "A(1|1) + 2",
]
TARGETS = [
    (".bell", None),
    (".yaml", None),
    *((suffix, layout) for suffix in (".csv", ".txt", ".npz") for layout in ("fp", "cg")),
]


def given(source, **options):
    return replace(load(source, **options), name="mine", scenario_inferred=False)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(("suffix", "layout"), TARGETS)
def test_a_round_trip_changes_nothing(tmp_path, source, suffix, layout):
    for inequality in (given(source), given(source, minimize=True)):
        save(inequality, path := tmp_path / f"out{suffix}", layout)
        assert load(path) == inequality


def test_a_matlab_file_reads_back(tmp_path):
    inequality = given("A(2|0) B(0|1) - B(3|0)/7 + A(0|1) C(1|0) >= -1/7")
    save(inequality, path := tmp_path / "out.mat", "fp")
    assert load(path) == inequality


@pytest.mark.parametrize("suffix", [".tsv", ".npz"])
@pytest.mark.parametrize(("source", "layout"), [("sliwa:7", "fc"), ("elegant", "xor")])
def test_correlators_read_back(tmp_path, suffix, source, layout):
    save(given(source), path := tmp_path / f"out{suffix}", layout)
    assert load(path) == given(source)


@pytest.mark.parametrize(("suffix", "layout"), [(".bell", None), (".csv", "fc"), (".txt", "fp")])
def test_text_holds_irrational_and_long_numbers(tmp_path, suffix, layout):
    inequality = given("(1 + sqrt(2)) A0 B0 - cos(pi/7) A1 + 0.333333333333333 B1 + 1e-20 A1 B1")
    save(inequality, path := tmp_path / f"out{suffix}", layout)
    assert load(path) == inequality


def test_a_bell_file_holds_constraints_and_products(tmp_path):
    inequality = given("A0 A1 + A1 A0", constraints=["A0 B0 = sqrt(2)/2", "B(2|1) <= A0"])
    save(inequality, path := tmp_path / "out.bell")
    assert load(path) == inequality


def test_a_bare_array_is_negated_and_says_how_to_read_it(tmp_path, capsys):
    with pytest.warns(SymnpaWarning, match="negated") as caught:
        save(load("A0 B0 + A1 + 3 >= 1"), path := tmp_path / "out.npy", "cg")
    flags = shlex.split(re.search("read it with (.*)", str(caught[0].message))[1])
    assert main(["convert", str(path), "--json", *flags]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["expression"], answer["local"], answer["negated"]) == (
        "-3 - A1 - A0 B0",
        "-1",
        0,
    )


def test_convert_gives_the_expression_to_maximise(capsys):
    assert main(["convert", "A0 B0 - 1/2 >= -3/2", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["expression"], answer["local"], answer["negated"]) == (
        "1/2 - A0 B0",
        "3/2",
        True,
    )


@pytest.mark.parametrize(
    ("source", "name", "layout", "message"),
    [
        ("sqrt(2) A0", "a.npy", "fc", "cannot hold the coefficient"),
        ("A0/1000003", "a.mat", "fc", "cannot hold the coefficient"),
        ("sqrt(2) A0", "a.yaml", None, "rational numbers only"),
        ("chsh", "a.csv", None, "--to fp"),
        ("chsh", "a.bell", "fp", "--to is for tables"),
        ("chsh", "a.pdf", None, "cannot tell a format"),
        ("chsh", "missing/a.bell", None, "cannot write"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, source, name, layout, message):
    with pytest.raises(InputError, match=message):
        save(load(source), tmp_path / name, layout)
    assert not list(tmp_path.iterdir())


def test_constraints_are_never_dropped(tmp_path):
    with pytest.raises(InputError, match="cannot hold constraints"):
        save(load("chsh", constraints=["A0 = 0"]), tmp_path / "a.yaml")
