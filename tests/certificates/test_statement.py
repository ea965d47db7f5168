"""What `verify` says of a file: all its assumptions, both sides, and whether it finished."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import symnpa
from symnpa import syntax
from symnpa.cli import main
from symnpa.numbers.closed_form import Radicals, closed_form
from symnpa.numbers.roots import Root
from symnpa.verifier import verify_content
from symnpa.verifier.field import RATIONALS
from symnpa.verifier.layout import file_text
from symnpa.verifier.texts import upgraded

ROOT = Path(__file__).parents[2]
FILES = ROOT / "tests" / "release" / "files"
STORED = sorted([*FILES.glob("*.json"), *FILES.glob("applications/*.json")])
UNIT = [["1", "1", "1/4"]]


def example():
    page = (ROOT / "docs" / "reference" / "certificate-format.md").read_text()
    return json.loads(page.split("```json")[1].split("```")[0])


def verdict(document):
    return verify_content(json.dumps(document).encode(), "a file")


def words(value):
    return " ".join(str(value).split())


def trivial(**statement):
    """A proof that 0 is at most 0, whatever else is stated."""
    plain = {"direction": "maximize", "expression": [], "constraints": [], "positive": []}
    empty = {"averages": [], "squares": [], "strategy": None, "field": RATIONALS, "bound": "0"}
    multipliers = ["0"] * len(statement.get("constraints", []))
    return example() | empty | {"statement": plain | statement, "multipliers": multipliers}


def general(*names, **statement):
    return trivial(operators=list(names), **{"relations": []} | statement)


def answer(capsys, *arguments):
    status = main([*map(str, arguments), "--json"])
    return status, json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("old", STORED, ids=lambda path: path.stem)
def test_version_1_is_upgraded_whole_and_then_needs_no_parser(old, monkeypatch):

    before = verify_content(old.read_bytes(), "old")
    new = file_text(upgraded(json.loads(old.read_text())))
    monkeypatch.setattr(syntax._Reader, "__init__", None)
    with pytest.raises(TypeError):
        verify_content(old.read_bytes(), "old")
    after = verify_content(new.encode(), "new")
    monkeypatch.undo()
    assert json.loads(new)["version"] == 2 and after.valid
    assert (after.number, str(after)) == (before.number, str(before))


def test_the_command_upgrades_only_a_valid_file_and_keeps_the_old_one(tmp_path, capsys):
    old, new = tmp_path / "old.json", tmp_path / "new.json"
    old.write_text(text := (FILES / "bell_exact.json").read_text())
    assert main(["verify", str(old), "--upgrade", str(old)]) == 2
    assert main(["verify", str(old), "--upgrade", str(new)]) == 0
    assert old.read_text() == text and json.loads(new.read_text())["version"] == 2
    assert verify_content(new.read_bytes(), "new").value == pytest.approx(8**0.5)
    old.write_text(json.dumps(json.loads(text) | {"bound": "2"}))
    assert main(["verify", str(old), "--upgrade", str(tmp_path / "false.json")]) == 1
    assert not (tmp_path / "false.json").exists()


def test_a_high_power_of_version_1_is_expanded_by_the_relations():
    old = trivial(scenario=[[2], [3]]) | {"version": 1}
    del old["strategy"]
    old["statement"]["expression"] = "(A0 + B(0|0) - B(2|0))^60 - (B(0|0) + A0 - B(2|0))^60"
    assert verdict(old).value == 0


@pytest.mark.parametrize(
    ("polynomial", "reason"),
    [
        ("A0", "must be a list"),
        ([[]], "needs a coefficient"),
        ([["0.5", "A0"]], "not a rational"),
        ([["0", "A0 B0"]], "no operator"),
        ([["0", "A(2|0)"]], "no operator"),
        ([["0", "A(0|0)", "C0"]], "no operator"),
        ([[[["0", "8", "0"]]]], "squarefree"),
        ([[[["0", "-1", "0"]]]], "squarefree"),
        ([[[["0", "1", "1"]]]], "turn"),
        ([[[["0", "1", "1/10000019"]]]], "too large"),
    ],
)
def test_a_malformed_polynomial_is_refused(polynomial, reason):
    assert reason in verdict(trivial(scenario=[[2], [2]], expression=polynomial)).reason


def test_a_rule_that_could_rewrite_for_ever_is_refused():
    letters = {"names": [["U"]], "meanings": [[["1", "X"]]], "originals": [[["1", "U"]]]}
    rules = [{"word": ["U"], "into": [["1", "U"]]}]
    assert "smaller" in verdict(general("X") | {"letters": letters | {"rules": rules}}).reason


def test_the_statement_says_which_operators_are_self_adjoint():
    assert "U is self-adjoint" in str(verdict(general("U")))
    shown = words(verdict(general("X", "a", "Y", "a'")))
    assert "X Y are self-adjoint" in shown and "a' is the adjoint of a" in shown


@pytest.mark.parametrize(
    ("statement", "is_covered"),
    [
        ({"expression": [["0", "A(0|0)", "B1"]]}, True),
        ({"expression": [["0", "A0", "A0"]]}, False),
        ({"constraints": [{"left": [], "comparison": "=", "right": [["0", "B0", "B1"]]}]}, False),
        ({"positive": [[["1", "A0"]]]}, False),
        ({"ground_state_of": [["1", "A0"]]}, False),
    ],
)
def test_the_statement_says_whether_projective_measurements_lose_nothing(statement, is_covered):
    shown = words(verdict(trivial(scenario=[[2, 2], [2, 2]], **statement)))
    assert "projective measurements" in shown
    assert ("POVMs obey the same bound" in shown) == is_covered != ("not covered" in shown)


@pytest.mark.parametrize("name", ["\u1160", "\u3164", "\u0410", "\u0391", "A\u034f", "\U0001d400"])
def test_a_name_that_is_blank_or_looks_like_another_is_escaped(name):
    verification = verdict(general("A", "σ", name, expression=[["0", name]]))
    for shown in str(verification), verification.to_latex(), verification._repr_html_():
        assert name not in shown and shown.count(ascii(name)[-5:-1]) >= 2
    assert "σ" in str(verification)


def test_a_matrix_is_not_said_to_be_self_adjoint():
    lowering = {"S": [["0", "1"], ["0", "0"]], "Z": [["1", "0"], ["0", "-1"]]}
    zero = [["0", "X", "S'"]]
    shown = words(verdict(general("X", "Y", trusted=[lowering], expression=zero)))
    assert "X Y are self-adjoint" in shown and "a prime marks the adjoint" in shown


def test_a_typed_square_of_a_projector_is_stated_as_typed():
    certificate = symnpa.relax("A(0|0) - A(0|0)^2 + B0").solve().certify()
    assert "A(0|0)^2" in str(certificate) and "POVMs are not covered" in str(certificate)


def test_a_proof_of_infeasibility_says_what_it_bounds():
    certificate = symnpa.relax(symnpa.load("A0").subject_to("A0 = 2")).solve().certify()
    assert f"μ is {certificate.bound} and E is 0" in words(certificate)


def test_a_check_that_is_too_large_is_unfinished_and_a_long_number_is_not(tmp_path):
    with symnpa.memory_limit(0.01):
        verification = verdict(trivial(scenario=[[1000]]))
    assert (verification.valid, verification.finished) == (False, False)
    long = trivial(scenario=[[2]], expression=[["-1/" + "7" * 5000]]) | {"field": None}
    (tmp_path / "long.json").write_text(json.dumps(long | {"bound": "1"}))
    assert symnpa.verify(tmp_path / "long.json").value == 1


def test_names_that_latex_would_set_alike_stay_apart():
    latex = verdict(general("A0", "A_0")).to_latex()
    assert r"A0 A\_0" in latex


def test_an_operator_cannot_pass_for_the_imaginary_unit():
    assert verdict(general("i", "X")).valid
    zero = [[UNIT, "X"], [[["-1", "1", "1/4"]], "X"]]
    assert verdict(general("X", expression=zero)).valid
    assert "named i" in verdict(general("i", "X", expression=zero)).reason


def test_a_strategy_settles_the_maximum_or_gives_an_interval(tmp_path, capsys):
    document = example()
    assert verdict(document).exact
    assert "The maximum is exactly 2*sqrt(2)." in str(verdict(document))
    document["strategy"]["state"] = ["1", "2/5", "2/5", "-1"]
    assert "The maximum lies between 2.8275" in str(verdict(document))
    (path := tmp_path / "proof.json").write_text(json.dumps(document))
    status, found = answer(capsys, "verify", path)
    assert (status, found["finished"], found["exact"]) == (0, True, False)
    low, high = map(Fraction, found["interval"])
    assert low <= found["attained"] <= Fraction(82, 29) < low + Fraction(1, 10**5)
    assert 8 < high**2 < 8.0001
    alone = verdict(document | {"strategy": None})
    assert (alone.valid, alone.attained, alone.exact) == (True, None, False)


def test_a_strategy_is_refused_where_it_would_need_more_checks():
    document = example()
    for change in {"positive": [[["1"]]]}, {"ground_state_of": [["1"]]}:
        forged = document | {"statement": document["statement"] | change}
        assert "no strategy" in verdict(forged).reason


def test_the_time_limit_covers_the_printing(tmp_path, capsys):
    """Two roots of this polynomial lie within 10⁻⁹⁰⁰, so numbering the roots takes very long."""
    f = ["-2", str(4 * 10**30), str(-2 * 10**60), *["0"] * 61, "1"]
    theta = {"powers": ["0", "1"], "over": "1"}
    interval = ["938852264221/100000000000", "938852264223/100000000000"]
    document = trivial(scenario=[[2]]) | {
        "field": {"polynomial": f, "interval": interval, "constants": {}},
        "bound": theta,
        "squares": [{"positive": None, "basis": [[["1"]]], "rows": [["1"]], "weights": [theta]}],
    }
    assert verdict(document).valid
    (path := tmp_path / "slow.json").write_text(json.dumps(document))
    status, found = answer(capsys, "verify", path, "--time-limit", 1)
    assert (status, found["valid"], found["finished"]) == (1, False, False)
    assert "Undecided" in str(symnpa.verify(path, time_limit=1e-6))
    path.write_text(json.dumps(document | {"bound": "0"}))
    status, found = answer(capsys, "verify", path)
    assert (status, found["valid"], found["finished"]) == (1, False, True)


def test_a_closed_form_is_checked_exactly():
    def radical(constant, *roots):
        return Radicals(Fraction(constant), tuple((Fraction(c), r) for c, r in roots))

    two, three = radical(2), radical(3)
    largest = max(Root.all_of([1, 0, -10, 0, 1]), key=float)
    assert closed_form(largest).equals(largest)
    assert radical(0, (1, radical(5, (2, radical(6))))).equals(largest)
    assert not radical(0, (1, three), (-1, two)).equals(largest)
    assert not radical(Fraction(1, 10**2000), (1, three), (1, two)).equals(largest)
