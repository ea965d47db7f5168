"""Huge tables on a terminal, long expressions, and the irreps of one level."""

import sys

import pytest


@pytest.fixture
def on_terminal(command, monkeypatch):
    def run(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(sys.stdout, "isatty", lambda: True)
            return command(*arguments)[1]

    return run


def multiplicities(found):
    return {irrep["label"]: irrep.pop("multiplicity") for irrep in found["irreps"]}


def test_a_level_keeps_the_irreps_that_occur(answer):
    whole, kept = answer("characters", "cglmp:5"), answer("characters", "cglmp:5", "-l", 1)
    counts = multiplicities(kept)
    assert counts == multiplicities(answer("blocks", "cglmp:5", "-l", 1)) and len(counts) == 9
    assert kept["irreps"] == [irrep for irrep in whole["irreps"] if irrep["label"] in counts]
    assert kept["classes"] == whole["classes"]


def test_a_level_that_the_group_does_not_keep_has_the_subgroup_s_table(answer):
    kept, blocks = (answer(name, "mermin:3", "-l", "1+AB") for name in ("characters", "blocks"))
    assert multiplicities(kept) == multiplicities(blocks)
    assert kept["order"] == blocks["group_order"] == 64 and kept["notes"]


def test_a_terminal_gets_a_summary_of_a_huge_table(command, on_terminal):
    whole, summary = command("characters", "cglmp:12")[1], on_terminal("characters", "cglmp:12")
    assert summary.count("\n") < 40 and whole.count("\n") > 100
    assert "27 irreps and 27 classes" in summary and "--all" in summary
    assert on_terminal("characters", "cglmp:12", "--all") == whole
    for style in ("--csv", "--json", "--latex"):
        arguments = ("characters", "cglmp:12", style)
        assert on_terminal(*arguments) == command(*arguments)[1]
    assert on_terminal("characters", "chsh") == command("characters", "chsh")[1]


def test_any_huge_table_shows_its_corner(command, on_terminal):
    arguments = ("group", "chained:12", "--matrices")
    whole, brief = command(*arguments)[1], on_terminal(*arguments)
    assert "12 of 25 rows and 9 of 25 columns; --all prints them all" in brief
    assert brief.count("\n") < whole.count("\n") / 2 and "--all" not in whole


def test_all_shows_a_long_expression_and_every_constraint(command):
    terms = " + ".join(f"A{x} B{y}" for x in range(15) for y in range(15))
    arguments = ["convert", terms, *(f"--subject-to=A{x} = 0" for x in range(12))]
    short, whole = (" ".join(command(*arguments, *flag)[1].split()) for flag in ([], ["--all"]))
    assert "more terms" in short and "and 4 more" in short
    assert terms in whole and "<A11> = 0" in whole
