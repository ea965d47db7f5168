"""Each part of a valid certificate is changed in turn, and forgeries are built by hand."""

import copy
import json
import random
from fractions import Fraction
from pathlib import Path

import pytest
from second_checker import accepted

from symnpa.verifier import verify_content

STORED = Path(__file__).parents[1] / "release" / "files"
CASES = [
    ("chsh", None, True),
    ("cglmp:3", "1+AB", False),
    ("hardy", 2, True),
    ("marginals", None, False),
    ("paulis.ncp", None, True),
    ("localising.ncp", 2, True),
]


def verdict(document):
    return verify_content(json.dumps(document).encode(), "certificate")


def is_refused(document):
    return not any(accepted(document))


def places(value, path=()):
    yield path, value
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def changed(document, path, value):
    document = copy.deepcopy(document)
    holder = document
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return document


def one_of_each_kind(document, accept):
    """One place for each path, apart from its positions in lists; the same on every run."""
    kinds = {}
    for path, value in places(document):
        if path and accept(path, value):
            kind = tuple(key for key in path[:3] + path[-2:] if isinstance(key, str))
            kinds.setdefault(kind[:2] if path[0] == "null" else kind, []).append((path, value))
    return [random.Random(0).choice(options) for options in kinds.values()]


def falsified(path, value, minimize):
    """Another value of the right type, which is no longer true."""
    if isinstance(value, int):
        return -1
    if path[0] == "bound" and len(path) == 1:
        return str(Fraction(value) + Fraction(1 if minimize else -1, 10**6))
    if "interval" in path:
        return "-1000" if path[-1] else "1000"
    if path[-1] == "direction":
        return "maximize" if minimize else "minimize"
    if value.lstrip("-").replace("/", "").isdigit():
        return str(-1000 * Fraction(value) - 10**15)
    return {"=": "<", "<=": ">=", ">=": "<="}.get(value, f"{value}_")


@pytest.mark.parametrize(("name", "level", "exact"), CASES)
def test_a_change_to_any_part_is_refused(certified, name, level, exact):
    certificate = certified(name, level, exact=exact)
    document = json.loads(certificate.to_json())
    assert verdict(document).valid
    document["strategy"] = None  # With other entries it is still a strategy, of another value.
    leaves = one_of_each_kind(document, lambda _, value: isinstance(value, str | int))
    assert len(leaves) > 10
    forged = {p: changed(document, p, falsified(p, v, certificate.minimize)) for p, v in leaves}
    assert [path for path, forgery in forged.items() if not is_refused(forgery)] == []


@pytest.mark.parametrize("wrong", [1.5, True, [[]], {"a": "b"}])
def test_a_part_of_the_wrong_type_is_refused_without_a_crash(certified, wrong):
    document = json.loads(certified("hardy", 2, exact=True).to_json())
    parts = one_of_each_kind(document, lambda _, value: value != [])
    assert [path for path, _ in parts if not is_refused(changed(document, path, wrong))] == []


def test_the_other_root_proves_nothing(certified):
    document = json.loads(certified("chsh", None, exact=True).to_json())
    low, high = document["field"]["interval"]
    mirrored = changed(document, ("field", "interval"), [f"-{high}", f"-{low}"])
    assert "weight" in verdict(mirrored).reason


def forgery(expression, bound, *, squares=(), relations=("X^2 = 1", "Y^2 = 1"), **parts):
    """A certificate about X and Y whose identity is exact."""
    statement = {
        "operators": ["X", "Y"],
        "relations": list(relations),
        "direction": "maximize",
        "expression": expression,
        "constraints": parts.pop("constraints", []),
        "positive": parts.pop("positive", []),
    }
    return {
        "format": "symnpa-certificate",
        "version": 1,
        "statement": statement,
        "bound": bound,
        "field": {"polynomial": ["0", "1"], "interval": ["-1", "1"], "constants": {}},
        "completion": 0,
        "letters": None,
        "averages": [],
        "multipliers": ["0"] * len(statement["constraints"]),
        "null": None,
        "squares": list(squares),
        **parts,
    }


def square(weight, polynomial, positive=None):
    return {"positive": positive, "basis": [polynomial], "rows": [["1"]], "weights": [weight]}


def gram(basis, matrix):
    return {"positive": None, "basis": basis, "rows": [["1", "0"], ["0", "1"]], "gram": matrix}


def letters(rules, meanings=("X", "Y"), originals=("U", "V"), names=(("U", "V"),)):
    return {"names": names, "rules": rules, "meanings": meanings, "originals": originals}


def field(polynomial, interval, constants):
    return {"polynomial": polynomial, "interval": interval, "constants": constants}


def theta(*powers):
    return {"powers": list(map(str, powers)), "over": "1"}


def null(weight, multiplier, operator="1 + X"):
    terms = [{"1": "-1/2"}]
    return {
        "operators": [operator],
        "weights": [weight],
        "multipliers": [multiplier],
        "terms": terms,
    }


HALF = square("1/2", "1 - X")
ROOT_TWO = ["-2", "0", "1"], ["7/5", "3/2"]
FORGERIES = [
    ("weight of a square", forgery("X", "-1", squares=[square("-1/2", "1 + X")])),
    (
        "not positive definite",
        forgery("X", "0", squares=[gram(["1", "X"], [["0"], ["-1/2", "0"]])]),
    ),
    ("multiplier", forgery("X", "0", constraints=["X >= 0"], multipliers=["-1"])),
    (
        "not keep the constraints",
        forgery("X + Y", "0", constraints=["X <= 0"], multipliers=["2"], averages=[[["Y", "X"]]]),
    ),
    (
        "not keep the constraints",
        forgery(
            "X + Y",
            "0",
            constraints=["X = 0", "Y >= 0"],
            multipliers=["2", "0"],
            averages=[[["Y", "X"]]],
        ),
    ),
    (
        "not keep the positive",
        forgery(
            "X + Y", "0", positive=["-X"], squares=[square("2", "1", 0)], averages=[[["Y", "X"]]]
        ),
    ),
    ("relation for", forgery("2 X", "1", squares=[HALF], averages=[[["3 X", "Y"]]])),
    ("adjoint", forgery("X", "1", relations=[], averages=[[["i X", "Y"]]])),
    ("relation for", forgery("X", "0", letters=letters(["U = 0"]))),
    ("give back", forgery("X", "0", letters=letters([], originals=("0", "V")))),
    ("do not commute", forgery("i X Y - i Y X", "0", letters=letters([], names=(("U",), ("V",))))),
    ("norm is not bounded", forgery("X / 1000", "1", relations=[], field=None)),
    ("fall short", forgery("X", "3/2", relations=["X^2 = 4"], field=None)),
    ("fall short", forgery("X", "2", relations=[], positive=["2 X + 3 - X^2"], field=None)),
    ("not bounded", forgery("X", "9", relations=[], positive=["1 + Y^2 - X^2"], field=None)),
    ("not self-adjoint", forgery("X Y", "1", field=None)),
    ("1 = 0", forgery("X", "0", relations=["X = 1", "X = 2"])),
    ("reducible", forgery("0", "0", field=field(["-1", "0", "1"], ["9/10", "11/10"], {}))),
    ("too wide", forgery("0", "0", field=field(["1", "-3", "0", "1"], ["-3", "3"], {}))),
    (
        "sqrt(2) is wrong",
        forgery("sqrt(2)", theta(0, -1), field=field(*ROOT_TWO, {"sqrt(2)": theta(0, -1)})),
    ),
    (
        "cos(2*pi/8) is wrong",
        forgery("0", "0", field=field(*ROOT_TWO, {"cos(2*pi/8)": theta(0, "-1/2")})),
    ),
    ("lack sqrt(2)", forgery("sqrt(2)", theta(0, 1), field=field(*ROOT_TWO, {}))),
    ("do not show", forgery("X", "-1", constraints=["X <= 0"], null=null("1", "2"))),
    ("is negative", forgery("X", "-1", constraints=["X >= -1"], null=null("1", "-2"))),
    ("not positive", forgery("X", "-1", constraints=["X >= -1"], null=null("-1", "2"))),
    ("printable", forgery("X\x1b[2K", "1", squares=[HALF])),
]


@pytest.mark.parametrize(("reason", "document"), FORGERIES)
def test_a_forgery_is_refused_for_the_right_reason(reason, document):
    assert reason in verdict(document).reason


@pytest.mark.parametrize(
    ("value", "document"),
    [
        (1, forgery("X", "1", squares=[HALF])),
        (2, forgery("X + Y", "2", squares=[square("1", "1 - X")], averages=[[["Y", "X"]]])),
        (2.5, forgery("X", "5/2", relations=["X^2 = 4"], field=None)),
        (3.5, forgery("X", "7/2", relations=[], positive=["2 X + 3 - X^2"], field=None)),
        (-1, forgery("X", "-1", constraints=["X <= -1"], null=null("1", "2"))),
        (2**0.5, forgery("sqrt(2)", theta(0, 1), field=field(*ROOT_TWO, {"sqrt(2)": theta(0, 1)}))),
    ],
)
def test_a_true_certificate_written_by_hand_is_accepted(value, document):
    assert verdict(document).value == value


@pytest.mark.parametrize("name", ["bell_exact", "letters_exact", "null_exact", "general_rational"])
def test_in_version_1_an_expectation_value_stands_only_in_the_expression_and_constraints(name):
    document = json.loads((STORED / f"{name}.json").read_text())

    def is_polynomial(path, value):
        keys = {"positive", "relations", "basis", "averages", "meanings", "originals", "rules"}
        is_listed = keys & set(path) or path[:2] == ("null", "operators")
        return is_listed and isinstance(value, str) and any(c.isupper() for c in value)

    for path, value in one_of_each_kind(document, is_polynomial):
        left, sign, right = value.partition("=")
        reason = verdict(changed(document, path, f"<{left}> {sign}{right}")).reason
        assert "cannot hold an expectation value" in reason, path
    path, expression = ("statement", "expression"), document["statement"]["expression"]
    assert verdict(changed(document, path, f"<{expression}>")).valid
    variance = f"{expression} + <({expression} - <{expression}>)^2>"
    assert "not linear" in verdict(changed(document, path, variance)).reason
