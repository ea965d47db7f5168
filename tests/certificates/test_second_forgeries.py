"""Forged Bell certificates, each with one fault, which both checkers must find."""

import pytest
from second_checker import (
    ROOT_TWO,
    X,
    accepted,
    certificate,
    check,
    field,
    letters,
    qubit,
    square,
    stage,
    terms,
    theta,
)

HALF = square("1/2", "1, -1 A0")
SWAP = stage("1 A1", "1 A0")
SQUARES_TO_ONE = {"U U": "1", "V V": "1"}
RAGGED = square("0", "1") | {"rows": [["1"], ["1", "1"]], "weights": ["0", "0"]}
NEARLY_ONE = f"{10**90 - 1}/{10**90}"


def gram(matrix, first, second):
    basis, rows = [terms(first), terms(second)], [["1", "0"], ["0", "1"]]
    return {"positive": None, "basis": basis, "rows": rows, "gram": matrix}


def null(weight, multiplier):
    """It claims that 1 + A0 annihilates the state."""
    return {
        "operators": [terms("1, 1 A0")],
        "weights": [weight],
        "multipliers": [multiplier],
        "terms": [[["-1/2", terms("1")]]],
    }


def renamed(expression, bound, rules, meanings=("1 A0", "1 A1"), originals=("1 U", "1 V"), **parts):
    own = letters(parts.pop("names", ["U V"]), rules, meanings, originals)
    return certificate(expression, bound, letters=own, **parts)


def with_constant(name, value, within=ROOT_TWO):
    return certificate("", "0", field=within | {"constants": {name: value}})


def with_strategy(strategy, **parts):
    return certificate("1 A0", "1", squares=[HALF], strategy=strategy, **parts)


def changed_statement(**change):
    document = certificate("", "0")
    return document | {"statement": document["statement"] | change}


READING = [
    ("just the keys", certificate("", "0", extra=None)),
    ("just the keys", changed_statement(trusted=[])),
    ("not a rational", certificate("", "1 0")),
    ("out of range", certificate("1√9/4", "2", field=None)),
    ("out of range", certificate("1√0", "1", field=None)),
    ("out of range", certificate("1@1", "1")),
    ("completion", certificate("", "0", completion=-1)),
    ("completion", certificate("", "0", completion=True)),
    ("no such scenario", certificate("", "0", scenario=[[1]])),
    ("no such scenario", certificate("", "0", scenario=[])),
    ("self-adjoint", certificate("1 A0 A1", "1", field=None)),
    ("self-adjoint", certificate("", "0", given=[("1 A0 A1", "=", "")])),
    ("self-adjoint", certificate("", "0", positive=["1@1/4 A0"])),
    ("self-adjoint", certificate("", "0", hamiltonian="1 A0 A1")),
]
NUMBERS = [
    ("reducible", certificate("", "0", field=field([-1, 0, 1], "9/10", "11/10"))),
    ("reducible", certificate("", "0", field=field([1, -2, 1], "9/10", "11/10"))),
    ("isolate", certificate("", "0", field=field([1, -3, 0, 1], "-3", "3"))),
    ("isolate", certificate("", "0", field=field([-2, 0, 1], "3/2", "2"))),
    ("isolate", certificate("", "0", field=field([0, 1], "0", "1"))),
    ("constant is wrong", with_constant("sqrt(2)", theta(0, -1))),
    ("constant is wrong", with_constant("sqrt(2)", "1414213562/1000000000")),
    ("constant is wrong", with_constant("cos(2*pi/8)", theta(0, "-1/2"))),
    (
        "constant is wrong",
        with_constant("cos(2*pi/5)", theta("-1/4", "-1/4"), field([-5, 0, 1], "2", "3")),
    ),
    ("lacks a constant", certificate("1√2", theta(0, 1), field=ROOT_TWO)),
    # 2 cos(2π/12) is √3, and so the first is not quite zero.
    ("fall short", certificate(f"1@1/12, 1@11/12, -{NEARLY_ONE}√3", "0", field=None)),
    ("self-adjoint", certificate(f"1@1/12, {NEARLY_ONE}@11/12", "2", field=None)),
]
IDENTITY = [
    ("does not hold", certificate("1 A0", "1")),
    ("does not hold", certificate("1 A0", NEARLY_ONE, squares=[HALF])),
    ("does not hold", certificate("1 A0", "1", squares=[HALF], direction="minimize")),
    ("fall short", certificate("1 A0, 1 A1", "199/100", field=None)),
    ("fall short", certificate("1 A(0|0)", "99/100", scenario=[[3]], field=None)),
    (
        "fall short",
        renamed(
            "1 A0", "3/4", {"U U": "4", "V V": "1"}, ("2 A0", "1 A1"), ("1/2 U", "1 V"), field=None
        ),
    ),
    ("not positive", certificate("1 A0", "-1", squares=[square("-1/2", "1, 1 A0")])),
    ("not positive", certificate("1 A0", "0", squares=[gram([["0"], ["-1/2", "0"]], "1", "1 A0")])),
    ("not positive", certificate("4 A0", "2", squares=[gram([["1"], ["-2", "1"]], "1", "1 A0")])),
    ("not positive", certificate("", "-2", squares=[gram([["-1"], ["0", "-1"]], "1", "1 A0")])),
    (
        "not positive",
        certificate(
            "-1 A0, 1 A1 A0 A1", "0", hamiltonian="1 A0", squares=[square("-1", "1 A1", "ground")]
        ),
    ),
    ("multiplier", certificate("1 A0", "0", given=[("1 A0", ">=", "")], multipliers=["-1"])),
    ("to be null", certificate("1 A0", "-1", given=[("1 A0", "<=", "")], null=null("1", "2"))),
    ("multiplier", certificate("1 A0", "-1", given=[("1 A0", ">=", "-1")], null=null("1", "-2"))),
    ("null weight", certificate("1 A0", "-1", given=[("1 A0", ">=", "-1")], null=null("-1", "2"))),
    ("null weight", certificate("1 A0", "-1", given=[("1 A0", ">=", "-1")], null=null("0", "0"))),
]


def averaged(*given, multipliers):
    return certificate("1 A0, 1 A1", "0", given=given, multipliers=multipliers, averages=[SWAP])


MAPS = [
    ("a constraint", averaged(("1 A0", "<=", ""), multipliers=["2"])),
    ("a constraint", averaged(("1 A0", "=", ""), ("1 A1", "<=", ""), multipliers=["-2", "0"])),
    ("a constraint", averaged(("1 A0", "=", ""), ("1 A1", ">=", ""), multipliers=["2", "0"])),
    ("a constraint", averaged(("1 A0", "<=", ""), ("1 A1", ">=", ""), multipliers=["2", "0"])),
    (
        "a positivity",
        certificate(
            "1 A0, 1 A1", "0", positive=["-1 A0"], squares=[square("2", "1", 0)], averages=[SWAP]
        ),
    ),
    (
        "Hamiltonian",
        certificate(
            "1 A0, -1 A1 A0 A1, 1 A1, -1 A0 A1 A0",
            "0",
            hamiltonian="1 A0",
            squares=[square("2", "1 A1", "ground")],
            averages=[SWAP],
        ),
    ),
    ("a positivity", certificate("", "0", positive=["1 A0, 2 A1"], averages=[SWAP])),
    ("a rule", certificate("2 A0", "1", squares=[HALF], averages=[stage("3 A0", "1 A1")])),
    ("an adjoint", renamed("", "0", {}, averages=[stage("1@1/4 U", "1 V")])),
    (
        "a commutation",
        certificate("", "0", scenario=[[2, 2], [2]], averages=[stage("1 A0", "1 B0", "1 A1")]),
    ),
    ("a rule", renamed("1 A0", "0", {"U": ""})),
    ("an adjoint", renamed("", "0", {}, ("1@1/4 A0", "1 A1"), ("-1@1/4 U", "1 V"))),
    ("a commutation", renamed("1@1/4 A0 A1, -1@1/4 A1 A0", "0", {}, names=["U", "V"])),
    ("give back A0", renamed("1 A0", "0", SQUARES_TO_ONE, originals=("", "1 V"))),
    # In these letters the slack is not self-adjoint, and the map turns it by 45 degrees.
    (
        "self-adjoint",
        renamed(
            "",
            "0",
            {},
            ("1 A0", "1 A0", "1 A1"),
            names=["U U' V"],
            given=[("1 A0", ">=", "")],
            averages=[stage("1 U, 1@1/4 U", "1 U', -1@1/4 U'", "1 V")],
        ),
    ),
]
STRATEGIES = [
    ("not orthogonal", with_strategy(qubit([[["1", "0"]], [["1", "1"]]]))),
    ("not orthogonal", with_strategy(qubit([[["1", "0"], ["1", "0"]], []]))),
    ("not orthogonal", with_strategy(qubit([[["1", ["0", "1"]]], [["1", ["0", "1"]]]]))),
    ("not orthogonal", with_strategy(qubit(X, X, weights=("1", "2")))),
    ("incomplete", with_strategy(qubit([[["1", "0"]], []]))),
    ("incomplete", with_strategy(qubit([[["1", "0"]], [], [["0", "1"]]]))),
    ("is zero", with_strategy(qubit([[["1", "0"]], [["0", "0"]]]))),
    ("is zero", with_strategy(qubit(state=("0", "0")))),
    ("no length", with_strategy(qubit(weights=("-1", "-1")))),
    ("no length", with_strategy(qubit(weights=[theta(0, -1)] * 2, field=ROOT_TWO))),
    ("breaks a constraint", with_strategy(qubit(), given=[("1 A0", "<=", NEARLY_ONE)])),
    ("breaks a constraint", with_strategy(qubit(), given=[("1 A1", "=", "1/2")])),
    ("such conditions", with_strategy(qubit(), positive=["-1 A0"])),
    ("such conditions", with_strategy(qubit(), hamiltonian="1 A0")),
]


@pytest.mark.parametrize(("reason", "forgery"), READING + NUMBERS + IDENTITY + MAPS + STRATEGIES)
def test_both_checkers_refuse_a_forgery(reason, forgery):
    status, report = check(forgery)
    assert status == 1 and reason in report
    assert accepted(forgery) == (False, False)


@pytest.mark.parametrize(
    "forgery",
    [
        certificate("1 A2", "1", field=None),
        certificate("1 A(2|0)", "1", field=None),
        certificate("", "0", multipliers=["0"]),
        certificate("", "0", given=[("1 A0", "=", "")], multipliers=[]),
        certificate("", "0", averages=[stage("1 A0")]),
        certificate("", "0", averages=[stage("1 A0", "1 A1", "1")]),
        certificate("", "0", null=null("1", "0") | {"weights": [], "multipliers": []}),
        certificate("", "0", squares=[square("0", "1", 0)]),
        certificate("", "0", positive=["1 A0"], squares=[square("0", "1", -1)]),
        certificate("", "0", squares=[square("0", "1", "stationary")]),
        certificate("", "0", squares=[square("0", "1") | {"rows": [["1", "1"]]}]),
        certificate("", "0", squares=[square("0", "1") | {"rows": [["1"], ["1"]]}]),
        certificate("", "0", field=ROOT_TWO, squares=[square("0", "1") | {"weights": ["0", "0"]}]),
        certificate("", "0", field=ROOT_TWO | {"constants": {"pi": "3"}}),
        certificate("", "0", field=ROOT_TWO, squares=[RAGGED]),
        renamed("", "0", {}, originals=("1 U", "1 V", "1")),
        renamed("", "0", {"U": "1 U"}),
        renamed("1/2 A0", "1", {}, field=None),
        renamed("1/2 A0", "1", {"U U": "1 U U"}, field=None),
        with_strategy(qubit(state=("1",))),
        with_strategy(qubit([[["1"]], [["0", "1"]]])),
        with_strategy(qubit() | {"measurements": [[X]]}),
        with_strategy(qubit() | {"weights": [["1", "1"], ["1"]]}),
    ],
)
def test_both_checkers_refuse_parts_that_do_not_fit_together(forgery):
    assert accepted(forgery) == (False, False)
