import pytest

import symnpa
from symnpa.bell.inequality import parse_inequality

CHSH = parse_inequality("A0 B0 + A0 B1 + A1 B0 - A1 B1")


@pytest.mark.parametrize(
    "text",
    [
        "<A0B0> + <A0 B1> + A1*(B0 - B1) <= 2",
        "2 >= (A0 + A1) B0 + [A0 - A1] B1",
        "2 - 4 A(0|0) - 4 B(0|0) + 4 (P(0 0|0 0) + P(0,0|0,1) + P(0, 0|1, 0) - P(0 0|1 1))",
        "sqrt(2)/2 * sqrt(2) B0 A0 + 0.25 * 4 A0 B1 + A1^3 B0 + -A1 B1 cos(0 pi)",
    ],
)
def test_spellings_of_chsh(text):
    inequality = parse_inequality(text)
    assert (inequality.objective, inequality.minimize) == (CHSH.objective, False)


def test_pasted_text_is_read_wherever_text_is():
    assert CHSH.polynomial("−⟨A₀B₁⟩") == CHSH.polynomial("-A0 B1")


def test_a_lower_bound_is_minimised():
    inequality = parse_inequality("<A0 B0>>= -1")
    assert (inequality.minimize, inequality.claimed_bound) == (True, -1)


@pytest.mark.parametrize(
    ("text", "scenario"),
    [
        ("A(2|1) B0", "[2 3] [2]"),
        ("C1", "[2] [2] [2 2]"),
        ("P(0 3|1 0)", "[2 2] [4]"),
        ("7", "[2]"),
    ],
)
def test_the_smallest_scenario(text, scenario):
    assert str(parse_inequality(text).scenario) == scenario


@pytest.mark.parametrize("name", ["cglmp:3", "sliwa:7", "satwap:5", "i3322"])
def test_what_is_printed_reads_back(name):
    inequality = symnpa.load(name)
    assert parse_inequality(str(inequality), inequality.scenario).objective == inequality.objective


@pytest.mark.parametrize(
    ("text", "scenario", "message"),
    [
        ("A0 B0 + * A1", None, r"unexpected '\*' \(column 9\)\n  A0 B0 \+ \* A1\n {10}\^"),
        ("(A0 + B0", None, r"expected '\)'"),
        ("A0 +", None, "ends where a term"),
        ("A0 2", None, "number cannot follow"),
        ("A0 < 2", None, "strict"),
        ("-2 <= A0 <= 2", None, "one comparison"),
        ("A0/B0", None, "divide by an operator"),
        ("A0/0", None, "division by zero"),
        ("A0 A1", None, "not self-adjoint"),
        ("A0^2 - I", None, "1 for the identity"),
        ("A0^2'", None, "adjoint of a power"),
        ("A0/cos(pi/997)", None, "too long"),
        ("i A0", None, "not self-adjoint"),
        ("<A0> <B0>", None, "not linear"),
        ("P(0 0|0 0)^2", None, "not linear"),
        ("A(2|0)", "[2 2]", "outcome 2 is outside"),
        ("A2", "[2 2]", "setting 2 is outside"),
        ("B0", "[2 2]", "party B is outside"),
        ("A0 + A(2|0)", None, "has 3 outcomes"),
        ("P(0 0|0 0) + C0", None, "each of the 3 parties"),
        ("A0", "2 2", "cannot read the scenario"),
        ("A0", "[1 2]", "at least two outcomes"),
        ("__import__('os')", None, "unknown operator"),
        ("A(1000000000|0)", None, "1,000,000,001 outcomes"),
        ("A1000000000", None, "settings"),
        ("((9^200)^200)^200 A0", None, "out of range"),
        ("1e999999999 A0", None, "out of range"),
        ("(A0 + A1 + A2 + A3)^100", None, "expanding"),
        ("(" * 500 + "A0" + ")" * 500, None, "nested too deeply"),
    ],
)
def test_bad_expressions(text, scenario, message):
    with symnpa.memory_limit(0.2), pytest.raises(symnpa.InputError, match=message):
        parse_inequality(text, scenario)


def test_arithmetic_on_a_scenario():
    scenario = symnpa.Scenario([[2, 2], [2, 2]])
    (a0, a1), (b0, b1) = ([scenario.observable(party, x) for x in (0, 1)] for party in "AB")
    assert (
        symnpa.Inequality(a0 * (b0 + b1) + 0.5 * (2 * a1) * (b0 - b1)).objective == CHSH.objective
    )
    with pytest.raises(symnpa.InputError, match="different scenarios"):
        a0 + symnpa.Scenario("[3]").projector("A", 0, 0)
