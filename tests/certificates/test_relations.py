"""The relations of tight certificates, evaluated on strategies that are known to be optimal."""

import json
import pickle
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
import sympy

import symnpa
from symnpa.certificates.relations import relation as relation_module
from symnpa.certificates.relations.constants import with_constant
from symnpa.certificates.relations.relation import relations_data
from symnpa.cli import main
from symnpa.report.document import SHOW_ALL
from symnpa.report.squares import relations as views
from symnpa.verifier.bound import Bound
from symnpa.verifier.field import RATIONALS, Field
from symnpa.verifier.proof import check
from symnpa.verifier.texts import upgraded

FILES = Path(__file__).parents[1] / "release" / "files"
X, Y, Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def tight(document):
    proof = check(document := upgraded(document))
    return symnpa.Certificate(document, Bound.of(proof.field, proof.bound), "1", "by hand")


def stored(name):
    return tight(json.loads((FILES / f"{name}.json").read_text()))


def by_hand(expression, bound, squares, averages=(), **statement):
    """A rational certificate for observables X and Y, in which each square is one polynomial."""
    plain = {"operators": ["X", "Y"], "relations": ["X^2 = 1", "Y^2 = 1"], "direction": "maximize"}
    return tight(
        {
            "format": "symnpa-certificate",
            "version": 1,
            "statement": plain
            | {"expression": expression, "constraints": [], "positive": []}
            | statement,
            "bound": bound,
            "field": RATIONALS,
            "completion": 0,
            "letters": None,
            "averages": list(averages),
            "multipliers": [],
            "null": None,
            "squares": [
                {"positive": kind, "basis": [text], "rows": [["1"]], "weights": [weight]}
                for weight, kind, text in squares
            ],
        }
    )


def texts(certificate):
    return list(map(repr, certificate.relations))


def residuals(certificate, problem, strategy):
    operators = (problem.polynomial(relation.decimal) for relation in certificate.relations)
    return [strategy.value(t.adjoint() * t) for t in operators]


def image(terms, matrices, state):
    def word(text):
        return reduce(
            np.matmul, (matrices[k] for k in text.split() if k != "1"), np.eye(len(state))
        )

    return sum(complex(c) * word(text) @ state for text, c in terms.items())


def test_chsh_has_its_two_relations(certified):
    half = sympy.sqrt(2) / 2
    assert [relation.terms for relation in certified("chsh", exact=True).relations] == [
        {"A0": -half, "A1": -half, "B0": 1},
        {"A0": -half, "A1": half, "B1": 1},
    ]


def test_mermin_keeps_one_relation_for_each_correlator(certified):
    certificate, problem = certified("mermin:3", exact=True), symnpa.load("mermin:3")
    assert len(certificate.relations) == 4
    assert max(residuals(certificate, problem, symnpa.known_strategy("mermin:3"))) < 1e-12
    wrong = symnpa.Strategy(np.eye(8)[0], [[X, Y]] * 3)
    assert min(residuals(certificate, problem, wrong)) > 1


def test_gram_matrices_in_working_letters_give_an_echelon_form_in_projectors():
    certificate, problem = stored("letters_exact"), symnpa.load("cglmp:4")
    document, relations = certificate._document, certificate.relations
    assert document["letters"] and any("gram" in entry for entry in document["squares"])
    assert len(relations) > certificate.squares
    assert max(residuals(certificate, problem, symnpa.known_strategy("cglmp:4"))) < 1e-11
    data = relations_data(relations)
    words = [word for relation in data["relations"] for word in relation["terms"]]
    for relation in data["relations"]:
        last, coefficient = list(relation["terms"].items())[-1]
        assert (coefficient, words.count(last)) == ("1", 1)

    # Its last relation has no short radicals, and all three spellings must be one polynomial.
    theta, listed = sympy.sympify(data["theta"]).n(60), data["relations"][-1]["terms"]
    assert "theta" in str(listed)
    decimal = problem.polynomial(relations[-1].decimal).terms
    for word, text in listed.items():
        expected = float(decimal[next(iter(problem.polynomial(word).terms))])
        assert float(sympy.sympify(text, {"theta": theta})) == pytest.approx(expected)
    word, exact = next(iter(relations[-1].terms.items()))
    assert abs(exact.n(30) - sympy.sympify(listed[word], {"theta": theta})) < 1e-20


def test_hardy_has_its_null_operators_among_the_relations():
    certificate = stored("null_exact")
    problem = symnpa.load(Path(__file__).parents[2] / "examples" / "hardy.bell")
    strategy = symnpa.relax(problem).solve().strategy()
    assert strategy.value(problem) == pytest.approx((5 * 5**0.5 - 11) / 2)
    assert certificate._document["null"]
    assert max(residuals(certificate, problem, strategy)) < 1e-9
    without = {**certificate._document, "null": None}
    assert texts(certificate) != texts(symnpa.Certificate(without, certificate._number, "1", "x"))


def test_a_complex_problem_keeps_its_complex_relations():
    certificate, state = stored("general_exact"), np.linalg.eigh(X + Y + Z)[1][:, -1]
    assert certificate.relations
    for relation in certificate.relations:
        assert np.allclose(image(relation.terms, {"X": X, "Y": Y, "Z": Z}, state), 0)


def test_images_under_the_averages_count_and_a_zero_weight_does_not():
    squares = [("1", None, "1 - X"), ("0", None, "1 + X Y")]
    assert texts(by_hand("X + Y", "2", squares, [[["Y", "X"]]])) == ["-1 + X", "-1 + Y"]


def test_a_localising_square_is_multiplied_by_its_positive_operator():
    # With T = 1, the relation T|ψ⟩ = 0 would be absurd.
    certificate = by_hand("X + Y", "1", [("1", 0, "1")], positive=["1 - X - Y"])
    assert texts(certificate) == ["-1 + X + Y"]


def test_a_ground_state_square_gives_its_commutator_and_a_stationary_one_nothing():
    # Y [H, Y] = Y X Y − X, and X commutes with H.
    squares = [("1", "ground", "Y"), ("1", "stationary", "X")]
    certificate = by_hand("X - Y X Y", "0", squares, ground_state_of="X")
    assert texts(certificate) == ["-X Y + Y X"]


def test_only_a_tight_certificate_has_relations(certified):
    certificate = certified("chsh")
    assert certificate.relations == ()
    assert "relations" not in str(certificate)


def test_the_report_says_whether_the_bound_is_attained(certified):
    certificate = certified("chsh", exact=True)
    assert "Every optimal strategy" in str(certificate)
    assert "(A0 - A1 - sqrt(2) B1)|ψ⟩ = 0" in str(certificate)
    assert r"B_{1})\,|\psi\rangle = 0" in certificate.to_latex()
    assert "No strategy is proved to attain the bound" in str(stored("bell_exact"))


def test_long_lists_are_cut_and_slow_ones_put_off_until_asked_for(monkeypatch):
    monkeypatch.setattr(views, "_MOST_LINES", 1)
    assert "These are 1 of 2; --all" in str(stored("bell_exact"))
    monkeypatch.setattr(relation_module, "_STEPS_IN_A_REPORT", 10)
    certificate = stored("bell_exact")
    assert "take long to reduce" in str(certificate)
    token = SHOW_ALL.set(True)
    try:
        assert str(certificate).count("|ψ⟩ = 0") == 2
    finally:
        SHOW_ALL.reset(token)


def test_relations_can_be_pickled():
    certificate = stored("general_exact")
    expected = texts(certificate)
    assert texts(pickle.loads(pickle.dumps(certificate))) == expected


def test_the_command_lists_them_as_json(capsys):
    assert main(["certify", "chsh", "--exact", "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert data["relations"][1]["terms"] == {"A0": "-sqrt(2)/2", "A1": "sqrt(2)/2", "B1": "1"}
    assert data["theta"] is None


@pytest.mark.parametrize(
    ("text", "scenario"),
    [
        ("A0 B0", "[2] [2 3]"),
        ("+".join(f"P({a} {a}|{x} {y})" for a, x, y in np.ndindex(3, 2, 2)), "[3 3] [3 3]"),
    ],
)
def test_letters_with_numbers_that_the_proof_does_not_need(text, scenario):
    problem = symnpa.load(text, scenario=scenario)
    result = symnpa.relax(problem).solve()
    certificate, strategy = result.certify(exact=True), result.strategy()
    assert certificate.relations and "|ψ⟩ = 0" in str(certificate)
    for relation in map(problem.polynomial, (own.decimal for own in certificate.relations)):
        assert abs(strategy.value(relation.adjoint() * relation)) < 1e-12


@pytest.mark.parametrize("name", ["sqrt(3)", "sqrt(2)", "cos(2*pi/7)"])
def test_a_larger_field_holds_the_same_numbers(name):
    document = json.loads(symnpa.relax("chsh").solve().certify(exact=True).to_json())
    larger = with_constant(document, name)
    fields = Field(document["field"]), Field(larger["field"])
    before, after = (
        [float(field.ball(field.read(x))) for own in d["squares"] for x in own["rows"][0]]
        for field, d in zip(fields, (document, larger), strict=True)
    )
    assert name in fields[1].constants and after == pytest.approx(before)
