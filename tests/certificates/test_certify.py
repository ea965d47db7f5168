import json
import math

import pytest
import sympy
from sympy import Rational, sqrt

import symnpa
from symnpa.bell.catalogue.entries import known_strategy
from symnpa.verifier import verify_content

OPTIMA = [
    ("chsh", None, 2 * sqrt(2)),
    ("least", None, -2 * sqrt(2)),
    ("irrational", None, 4),
    ("cglmp:3", "1+AB", 1 + sqrt(33) / 3),
    ("sliwa:3", None, 2 * sqrt(2)),
    ("sliwa:5", None, 8 * sqrt(5) - 13),
    ("sliwa:10", None, 4),
    ("sliwa:14", None, 4 * sqrt(2)),
    ("mermin:4", None, 8),
    ("five outcomes", 1, Rational(2, 5) + 8 * sqrt(2) / 5),
    ("guess", 2, Rational(1, 2) + sqrt(7) / 8),
    ("hardy", 2, (5 * sqrt(5) - 11) / 2),
    ("paulis.ncp", None, sqrt(3)),
    ("commutator.ncp", None, 2),
    ("oscillator", 1, sqrt(3) / 4 - Rational(1, 2)),
    ("no variance", 2, 3),
    ("localising.ncp", 2, Rational(-3, 4)),
]


def verified(certificate):
    return verify_content(certificate.to_json().encode(), "certificate")


@pytest.mark.parametrize(("name", "level", "optimum"), OPTIMA)
def test_a_rational_bound_lies_just_on_the_safe_side(certified, name, level, optimum):
    certificate = certified(name, level)
    excess = (certificate.bound - optimum) * (-1 if certificate.minimize else 1)
    assert certificate.bound.is_Rational and not certificate.tight
    assert 0 <= excess < 1e-6
    assert verified(certificate).value == certificate.value


@pytest.mark.parametrize(("name", "level", "optimum"), OPTIMA)
def test_the_exact_optimum_is_found(certified, name, level, optimum):
    certificate = certified(name, level, exact=True)
    assert certificate.tight and certificate.bound == sympy.expand(optimum)
    assert (Rational(certificate.value) - optimum) * (-1 if certificate.minimize else 1) >= 0
    assert verified(certificate).value == certificate.value


@pytest.mark.parametrize(
    ("name", "level"), [("cyclic", None), ("marginals", None), ("positives", 2), ("i3322", 2)]
)
def test_a_rational_bound_is_near_the_solvers_value(solved, certified, name, level):
    assert certified(name, level).value == pytest.approx(solved(name, level).value, abs=1e-7)


def test_the_cyclic_problem_has_a_complex_irrep(solved):
    assert "complex" in {block.type for block in solved("cyclic", None).relaxation.blocks}


def test_chsh_takes_two_squares_and_is_attained(certified):
    certificate = certified("chsh", None, exact=True)
    assert certificate.squares == 2
    assert certificate.attained_by == "a strategy in dimensions 2 × 2"
    assert certified("sliwa:10", None, exact=True).attained_by == "a local strategy"
    assert certified("chsh", None).attained_by is None


def test_cglmp_4_comes_in_the_radicals_of_the_paper(certified):
    certificate = certified("cglmp:4", None, exact=True)
    root = sqrt(2 + sqrt(2)) + sqrt(8 - 3 * sqrt(2) + 4 * sqrt(2 - sqrt(2)))
    assert certificate.bound == sympy.expand(2 * root / 3)
    assert certificate.minimal_polynomial.degree() == 8
    assert len(json.loads(certificate.to_json())["squares"]) == 3


def test_a_bound_without_radicals_is_a_root_of_its_polynomial(certified):
    certificate = certified("sliwa:22", None, exact=True)
    assert certificate.minimal_polynomial.degree() == 5
    assert float(certificate.bound) == pytest.approx(certificate.value, abs=1e-14)
    assert certificate.value == pytest.approx(6.198, abs=1e-4)


def test_at_the_time_limit_the_rational_bound_is_returned(solved):
    certificate = solved("i3322", 2).certify(exact=True, time_limit=0.01)
    assert not certificate.tight and certificate.bound.is_Rational
    assert "time limit" in certificate.notes[0]
    assert certificate.value == pytest.approx(0.25093972, abs=1e-8)


@pytest.mark.parametrize("time_limit", [0, -1, math.nan, "soon"])
def test_a_time_limit_must_be_positive(solved, time_limit):
    with pytest.raises(symnpa.InputError, match="time limit"):
        solved("chsh", None).certify(exact=True, time_limit=time_limit)


def test_an_infeasible_problem_has_a_proof_of_that(solved):
    assert solved("impossible", None).certify().infeasible


def test_an_exact_optimum_needs_no_local_behaviour():
    problem = symnpa.load("A0 A0 + B1 B1", constraints=["A0 B0 + A0 B1 + A1 B0 - A1 B1 = 5/2"])
    certificate = symnpa.relax(problem, 1).solve().certify(exact=True)
    assert certificate.tight and certificate.bound == 2 and certificate.exact


def test_a_symmetry_of_relations_that_were_not_completed():
    braids = symnpa.Operators().unitaries("a b").where("a b a = b a b")
    certificate = symnpa.relax(braids.maximize("a + b + a' + b'"), 1).solve().certify()
    assert 4 <= certificate.value < 4 + 1e-6


def test_a_given_strategy_is_tested_exactly(solved):
    z = [[1, 0], [0, -1]]
    classical = symnpa.Strategy([1, 0, 0, 0], [[z, z], [z, z]])
    missed = solved("least", None).certify(strategy=classical)
    assert missed.attained_by == "a strategy in dimensions 2 × 2" and "value 2," in missed.notes[0]
    met = solved("chsh", None).certify(strategy=known_strategy("chsh"))
    assert met.attained_by == "the given strategy"


def test_an_optimum_that_needs_more_digits_than_the_first_attempt_has():
    problem = symnpa.load("A0 + B0").subject_to("A0 B0 <= 1 - 1e-40")
    assert symnpa.relax(problem).solve().certify(exact=True).bound == 2 - Rational(1, 10**40)
