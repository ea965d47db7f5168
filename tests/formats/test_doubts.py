"""Text that could be misread, or dropped, gets a message; plain text gets none."""

import re

import pytest

from symnpa import InputError, SymnpaWarning, load, load_all

CHSH = load("chsh").objective
TERMS = "A0 B0,A0 B1,A1 B0,A1 B1"
XOR = {"scenario": "[2 2] [2 2]", "layout": "xor", "order": "AB", "maximize": True}


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ("E11+E12+E21-E22", {}, "E_{11} or A1 B1"),
        ("e11+e12+e21-e22 <= 2", {}, "E_{11} or A1 B1"),
        ("E11+E12+E21-E22", {"one_based": True}, "E_{11} or A1 B1"),
        ("E11+E12+E21-E22", {"scenario": "[2 2] [2 2]"}, "E_{11} or A1 B1"),
        ("A1 + B1 + 2 (E12 - E21)", {}, "E_{12} or A1 B2"),
        ("E112+E121+E211-E222", {}, "E_{112} or A1 B1 C2"),
        ("E001+E010+E100-E111", {}, "E_{001} or A0 B0 C1"),
        ("C00+C01+C10-C11", {}, "E_{00} or A0 B0"),
        ("C_{00}+C_{01}+C_{10}-C_{11}", {}, "E_{00} or A0 B0"),
        ("C₁₁ + C₁₂", {}, "E_{11} or A1 B1"),
        ("P00+P01", {}, "P(a b|x y) for a probability"),
        ("mermin:3", {"constraints": ["C01 = 0"]}, "E_{01} or A0 B1"),
        ("A0 B0", {"constraints": ["E11 + E12 = 0"]}, "E_{11} or A1 B1"),
    ],
)
def test_a_correlator_is_not_taken_for_a_party(text, options, advice):
    with pytest.raises(InputError, match=f"may be a correlator.*{re.escape(advice)}"):
        load(text, **options)


@pytest.mark.parametrize(
    ("text", "scenario"),
    [
        ("A1 + B1 + C11 - C12", None),
        ("A00 + A01 + A10 - A11", None),
        ("C11 - C12", f"[2] [2] [{'2 ' * 13}]"),
    ],
)
def test_what_may_be_either_is_read_with_a_warning(text, scenario):
    with pytest.warns(SymnpaWarning, match="may be a correlator.* read as setting"):
        assert load(text, scenario=scenario).objective.degree == 1


@pytest.mark.parametrize(
    ("text", "options", "parties"),
    [
        ("A10 B11", {}, 2),
        ("A10 (B11 + B12) + A11", {}, 2),
        ("A00 B00 C01 + A01 B01 C10", {}, 3),
        ("A0 B0 + B10 + B11", {}, 2),
        ("S01 = A0 B0", {}, 2),
        ("P(0 0 0|0 0 0) + C0", {}, 3),
        ("A0 C0", {"constraints": ["B0 = 0"]}, 3),
        ("A0 C0", {"scenario": "[2] [2] [2]"}, 3),
    ],
)
def test_plain_settings_and_parties_get_no_warning(text, options, parties):
    assert load(text, **options).scenario.parties == parties


@pytest.mark.parametrize(
    ("text", "absent"),
    [("A0 C0", "party B:"), ("E1 + E2", "parties A, B, C, D:"), ("A0 H(0|0)", "parties B, …, G:")],
)
def test_parties_that_occur_in_no_term_are_named(text, absent, saved):
    for source in (text, saved("a.bell", text), saved("a.txt", text)):
        with pytest.warns(SymnpaWarning, match=f"no term has the {absent}"):
            load(source)


@pytest.mark.parametrize("letter", "CE")
def test_correlator_names_may_head_a_table_with_a_layout(letter, saved):
    header = ",".join(letter + xy for xy in ("00", "01", "10", "11"))
    assert load(saved("a.csv", f"{header}\n1,1,1,-1"), **XOR).objective == CHSH


@pytest.mark.parametrize(
    ("text", "count", "message"),
    [
        (f"name,{TERMS}\na,1,1,0,0\nb,0,0,1,-1\nsum,1,1,1,-1", 2, "line 4 .* row of totals"),
        (f"{TERMS}\n1,1,1,-1\n-,-,-,-", 1, "line 3 .* as a note"),
        ("a0b0 a1b1\n1 1\n- -\n1 -1", 2, "line 3 .* as a rule"),
        ("|a0b0|a1b1|\n|-|-|\n|1|1|\n| - | - |\n|1|-1|", 2, "line 4 .* as a rule"),
        ("name,expression,x\na,A0 B0,1", 1, "the column 'x' is skipped"),
        ("x,expression\n1,A0 B0\n?,A0 B1", 2, "the column 'x' is skipped"),
        ("expression,bound,bound\nA0 B0,2,1", 1, "column 2 is skipped"),
        ("a,A0 B0 + A1 B1\nname,expression\nb,A0 B0", 1, "line 1 .* above the header"),
    ],
)
def test_no_data_is_skipped_in_silence(text, count, message, saved):
    with pytest.warns(SymnpaWarning, match=message) as caught:
        assert len(load_all(saved("a.csv", text), maximize=True)) == count
    assert len(caught) == 1


@pytest.mark.parametrize(
    "text",
    [
        "id,expression,note\n7,A0 B0,mine\n9,A0 B1,hers",
        ",expression\n0,A0 B0\n1,A0 B1",
        "My list\n=======\nA0 B0\n---\n- - - - -\nA0 B1",
        "# a0b0,a0b1\n1,0\n,\n0,1",
    ],
)
def test_serial_numbers_notes_and_rules_are_no_data(text, saved):
    read = load_all(saved("a.csv", text), maximize=True)
    assert [str(inequality) for inequality in read] == ["A0 B0", "A0 B1"]


@pytest.mark.parametrize("mark", ["-", "--", "+", "=", "_", ":", '"-"'])
@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("header", [[], ["expression"]])
def test_an_entry_that_is_only_a_mark_keeps_its_index(mark, place, header, saved):
    lines = ["A0 B0 + A1 B1", "A0 B1"]
    lines.insert(place, mark)
    path = saved("a.txt", "\n".join([*header, *lines]))
    with pytest.raises(InputError, match=f"line {len(header) + place + 1}"):
        load(path, index=place)
    assert all(str(load(path, index=k)) == lines[k] for k in range(3) if k != place)


def test_a_row_of_dashes_keeps_its_index(saved):
    path = saved("a.csv", f"{TERMS}\n1,0,0,0\n-,-,-,-\n1,1,1,-1")
    with pytest.raises(InputError, match="line 3"):
        load(path, index=1, maximize=True)
    assert load(path, index=2, maximize=True).objective == CHSH


@pytest.mark.parametrize("cell", ["1%", "1 %", "%1", "1#", "#1", "A0%"])
@pytest.mark.parametrize("header", ["A0 B0,A1 B1,{}", "A0 B0,{},A1 B1"])
def test_a_comment_sign_in_a_header_is_not_dropped(cell, header, saved):
    with pytest.raises(InputError, match=f"but for '{cell}'"):
        load(saved("a.csv", header.format(cell) + "\n1,1,5"), maximize=True)


def test_going_against_a_comparison_is_announced():
    with pytest.warns(SymnpaWarning, match="--maximize goes against .* drops its bound -1"):
        turned = load("A0 B0 >= -1", maximize=True)
    assert (turned.minimize, turned.claimed_bound) == (False, None)
    with pytest.warns(SymnpaWarning, match="--minimize goes against the comparison"):
        assert load("A0 B0 <= 1", minimize=True, bound=-1).claimed_bound == -1
    assert all(load(text, minimize=True).minimize for text in ("chsh", "A0 B0", "A0 B0 >= -1"))


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("AB", "A0 B0"),
        ("ab", "A0 B0"),
        ("BA", "A0 B0"),
        ("ABCD", "A0 B0 C0 D0"),
        ("AB - 2 B", "A0 B0 - 2 B0"),
        ("ab-a", "A0 B0 - A0"),
        ("iA0 A1 - iA1 A0", "i A0 A1 - i A1 A0"),
        ("a0/2", "A0/2"),
        ("ab/2-b", "A0 B0/2 - B0"),
        ("abcd/2", "A0 B0 C0 D0/2"),
    ],
)
def test_a_short_expression_is_neither_a_name_nor_a_path(text, meant, saved):
    read = [load(text), *load_all(saved("a.txt", f"{text}\n{text}"))]
    assert [inequality.objective for inequality in read] == [load(meant).objective] * 3


@pytest.mark.parametrize(
    ("text", "message"),
    [("mabc", "did you mean mabk"), ("bad", "not in the catalogue"), ("data/2", "no such file")],
)
def test_a_wrong_name_or_path_is_still_called_one(text, message):
    with pytest.raises(InputError, match=message):
        load(text)
