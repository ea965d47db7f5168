"""An inequality is shown as it was given, and what is shown means the same as the objective."""

import pickle
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import symnpa
from symnpa.bell.arrays import table_inequality
from symnpa.bell.inequality import lifted, parse_inequality
from symnpa.bell.scenario import Scenario
from symnpa.resources import resource
from symnpa.verifier.statement import Operators
from symnpa.verifier.terms import written
from symnpa.verifier.texts import proof_texts


def require_faithful(inequality):
    """Both texts read back as the objective, and the verifier's notation holds the stored one."""
    shown = str(replace(inequality, claimed_bound=None))
    assert symnpa.load(shown, scenario=inequality.scenario).objective == inequality.objective
    stored = inequality.text(inequality.objective)
    assert inequality.polynomial(stored) == inequality.objective
    operators = Operators({"scenario": inequality.scenario.outcomes})
    terms = proof_texts(operators)
    assert operators.read(terms(stored)) == operators.read(written(inequality.objective))


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("A1B1 - A0B0 + A0 <= 2", "A1 B1 - A0 B0 + A0 <= 2"),
        ("A0(B0+B1)+A1*(B0-B1)", "A0 (B0 + B1) + A1 (B0 - B1)"),
        ("P(11|00) - 0.25 P(0,1|1,0)", "P(1 1|0 0) - 0.25 P(0 1|1 0)"),
        (r"\frac{1}{2}\langle A_1 B_0\rangle - <A0>", "1/2 <A1 B0> - <A0>"),
        ("(0) + (-1) (A(1|0)) + (1) (B(0|0)) + (0) A1", "-A(1|0) + B(0|0)"),
        ("2 >= B0 + A0", "B0 + A0 <= 2"),
        ("A0 B0 <= A1 + B1", "A0 B0 - (A1 + B1) <= 0"),
        ("A0*2/sqrt(3) - (B0 + 1)^2/(1/2)", "A0*2/sqrt(3) - (B0 + 1)^2/(1/2)"),
    ],
)
def test_an_expression_keeps_its_terms_and_their_order(given, shown):
    inequality = symnpa.load(given)
    assert str(inequality) == shown
    require_faithful(inequality)


def test_random_expressions_keep_their_meaning():
    draw = random.Random(1).choice

    def expression(depth):
        if not depth:
            return draw(["A0", "A(1|0)", "B1", "B(0|1)", "0", "1", "2", ".5", "1e-2", "sqrt(2)"])
        shapes = ["{} + {}", "{} - {}", "-({})", "({})*({})", "{}*{}", "({})^2", "({})/-3", "({})'"]
        shapes += ["({})/(2/3)", "2^-1*{}", "{}/2^2*{}", "cos(2 pi/3)*({})", "(-{})^0"]
        return draw(shapes).format(expression(depth - 1), expression(draw(range(depth))))

    for _ in range(150):
        require_faithful(parse_inequality(expression(3), "[2] [2 2]"))


@pytest.mark.parametrize(
    ("array", "layout", "scenario", "shown"),
    [
        ([[1, 0], [0.7071, -2]], "xor", None, "A0 B0 + 0.7071 A1 B0 - 2 A1 B1"),
        ([[3, 1], [-1, Fraction(1, 3)]], "fc", None, "3 - A0 + B0 + 1/3 A0 B0"),
        ([[1, -2], [-2, 4]], "cg", "[2] [2]", "1 - 2 A(0|0) - 2 B(0|0) + 4 A(0|0) B(0|0)"),
        ([[[[0]], [[-1]]], [[[0]], [[2]]]], "fp", None, "-P(0 1|0 0) + 2 P(1 1|0 0)"),
    ],
)
def test_an_array_keeps_its_layout(array, layout, scenario, shown):
    inequality = symnpa.from_array(array, layout, scenario)
    assert str(inequality) == shown
    require_faithful(inequality)


def test_a_table_of_differences_is_copied_and_shown():
    table = np.array([[0, 0], [0, 0], [1, -1]], dtype=object)
    inequality = table_inequality(table, Scenario("[3] [2]"), "fc")
    table[0, 0] = 5
    assert str(inequality) == "(A(1|0) - A(2|0)) - (A(1|0) - A(2|0)) B0"
    require_faithful(inequality)


def test_sliwa_is_shown_in_correlators():
    for line in (resource("data") / "sliwa.txt").read_text(encoding="utf-8").splitlines()[3:]:
        number, text = line.split(": ")
        assert str(symnpa.load(f"sliwa:{number}")) == text


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("mermin:3", "A0 B0 C0 - A0 B1 C1 - A1 B0 C1 - A1 B1 C0 <= 2"),
        ("i3322", "-A(0|0) - 2 B(0|0) - B(0|1) + A(0|0) B(0|0) + "),
        ("gyni", "P(0 0 0|0 0 0) + P(1 1 0|0 1 1) + P(0 1 1|1 0 1) + P(1 0 1|1 1 0) <= 1"),
        ("cglmp:3", "P(0 0|0 0) - P(0 1|0 0) + P(1 1|0 0) - P(1 2|0 0) - P(2 0|0 0) + "),
        ("chsh-mod:2", "1/4 P(0 0|0 0) + 1/4 P(1 1|0 0) + 1/4 P(0 0|0 1) + "),
        ("magic-square", "1/9 P(0 0|0 0) + 1/9 P(0 1|0 0) + 1/9 P(1 0|0 0) + "),
        ("satwap:3", "(1/2 + 1/2*sqrt(3)) P(0 0|0 0) - P(0 1|0 0) + "),
        ("chained:3", "A0 B0 + A1 B0 + A1 B1 + A2 B1 + A2 B2 - A0 B2 <= 4"),
        ("elegant", "A0 (B0 + B1 - B2 - B3) + A1 ("),
    ],
)
def test_the_catalogue_is_shown_as_published(name, start):
    inequality = pickle.loads(pickle.dumps(symnpa.load(name)))
    assert str(inequality).startswith(start)
    require_faithful(inequality)


@pytest.mark.parametrize("source", ["sliwa:10", "cglmp:3", "P(1 1|0 0) - P(0 1|1 1)", "B1 A0 + A1"])
def test_what_is_shown_follows_the_objective(source):
    inequality = symnpa.load(source)
    own, other = inequality.scenario.outcomes, inequality.objective * 2 + 1
    for changed in (
        inequality.with_objective(other),
        replace(inequality, objective=-inequality.objective),
        pickle.loads(pickle.dumps(replace(inequality, objective=other))),
        lifted(inequality, Scenario([*own, [2]])),
        lifted(inequality, Scenario([[2 + d for d in party] for party in own])),
        lifted(inequality, Scenario([[*party, 2] for party in own])),
    ):
        require_faithful(changed)


def test_the_notation_outlives_a_change():
    sliwa = symnpa.load("sliwa:10")
    assert "|" not in str(replace(sliwa, objective=-sliwa.objective))
    given = symnpa.load("P(1 1|0 0) - P(0 1|1 1)")
    assert str(lifted(given, Scenario("[2 2 2] [2 2]"))) == str(given)
    assert given == replace(given, _written=())
