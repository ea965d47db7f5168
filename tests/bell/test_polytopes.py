"""The exact local and no-signalling bounds."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from symnpa.bell.catalogue.entries import lookup
from symnpa.bell.coordinates import NotApplicableError, coefficient_table
from symnpa.bell.inequality import Inequality, parse_inequality
from symnpa.bell.polytopes import no_signalling
from symnpa.bell.polytopes.elimination import eliminate, elimination_plan
from symnpa.bell.polytopes.enumeration import best_strategy
from symnpa.bell.polytopes.local import Deterministic, local_bound
from symnpa.bell.polytopes.no_signalling import no_signalling_bound
from symnpa.bell.polytopes.optimum import InfeasibleError
from symnpa.bell.scenario import Scenario
from symnpa.errors import TooLargeError
from symnpa.numbers.algebraic import exact_order, sqrt

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"
TINY = Fraction(1, 10**40)
SCENARIOS = ["[3 2]", "[2 2] [2 2 2]", "[2 4] [3 2]", "[2 2] [3] [2 2]"]
COEFFICIENTS = {
    "whole": [-2, -1, 1, 3],
    "irrational": [-1, 1, sqrt(2), -sqrt(2), sqrt(3) - 1],
    "nearly tied": [1, -1, 1 + TINY, -1 + TINY * sqrt(2)],
}


def random_expression(scenario, coefficients, generator):
    settings = list(itertools.product(*(range(len(party)) for party in scenario.outcomes)))
    total = 0
    for x in generator.choices(settings, k=14):
        a = [generator.randrange(party[k]) for party, k in zip(scenario.outcomes, x, strict=True)]
        total = scenario.probability(a, x) * generator.choice(coefficients) + total
    return total


def all_values(polynomial, scenario):
    answers = (itertools.product(*map(range, party)) for party in scenario.outcomes)
    return [Deterministic(scenario, o).value(polynomial) for o in itertools.product(*answers)]


@pytest.mark.parametrize("kind", COEFFICIENTS)
@pytest.mark.parametrize("scenario", list(map(Scenario, SCENARIOS)), ids=str)
def test_both_searches_agree_with_brute_force(scenario, kind, monkeypatch):
    monkeypatch.setattr("symnpa.bell.polytopes.enumeration._CHUNK", 40)
    generator = random.Random(1)
    for _ in range(4):
        p = random_expression(scenario, COEFFICIENTS[kind], generator)
        values = sorted(all_values(p, scenario), key=exact_order)
        enumerated = best_strategy(coefficient_table(p, scenario), scenario.outcomes)
        eliminated = eliminate(p, scenario, elimination_plan(p, scenario, 10**6))
        for outcomes in (enumerated, eliminated):
            assert Deterministic(scenario, outcomes).value(p) == values[-1]
        assert local_bound(Inequality(p, minimize=True)).value == values[0]


def test_large_local_bounds():
    assert local_bound(lookup("cglmp:20")).value == 2
    assert local_bound(lookup("imm22:15")).value == 0
    assert local_bound(lookup("chained:100")).value == 198
    with pytest.raises(TooLargeError, match="would fit"):
        local_bound(lookup("imm22:40"))


@pytest.mark.parametrize("kind", COEFFICIENTS)
def test_no_signalling_is_the_best_of_the_24_vertices(kind):
    scenario, generator = Scenario("[2 2] [2 2]"), random.Random(2)
    signs = [s for s in itertools.product((1, -1), repeat=4) if np.prod(s) < 0]
    for _ in range(8):
        p = random_expression(scenario, COEFFICIENTS[kind], generator)
        table = coefficient_table(p, scenario)
        marginals = table[0, 0] + (table[0, 1:].sum() + table[1:, 0].sum()) * Fraction(1, 2)
        joints = [[Fraction(1 + sign, 4) for sign in s] for s in signs]
        boxes = [marginals + table[1:, 1:].ravel() @ np.array(joint) for joint in joints]
        values = sorted(boxes + all_values(p, scenario), key=exact_order)
        assert no_signalling_bound(Inequality(p)) == values[-1]
        assert no_signalling_bound(Inequality(p, minimize=True)) == values[0]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("i3322", 1),
        ("cglmp:5", 4),
        ("sliwa:10", Fraction(20, 3)),
        ("satwap:3", 2 + 2 * sqrt(3)),
        ("gyni:5", Fraction(16, 11)),
        ("mermin:6", 32),
        ("tilted:2+1e-40", 4 + TINY),
        ("tilted:2-1e-40", 4),
    ],
)
def test_no_signalling_values(name, value):
    assert no_signalling_bound(lookup(name)) == value


def test_symmetry_does_not_change_the_no_signalling_bound(monkeypatch):
    problems = [
        lookup("sliwa:7").subject_to("A0 >= 1/3", "B0 >= 1/3", "C0 >= 1/3"),
        lookup("cglmp:3").subject_to("A(0|0) = 9/10").minimized(),
        lookup("chsh").subject_to("A0 B0 = 1/2", "A1 B0 = 1/2 + 1e-13"),
        lookup("chsh").subject_to("A0 B0 <= 1/2", "A1 B0 + 1e-13 A0 B1 <= 1/2"),
        lookup("chsh").subject_to("A0 B0 <= 1/2", "A1 B0 <= 1/2 + 1e-13"),
    ]
    plain = list(map(no_signalling_bound, problems))
    monkeypatch.setattr(no_signalling, "_WORTH_REDUCING", 0)
    assert list(map(no_signalling_bound, problems)) == plain


@pytest.mark.parametrize(
    ("constraint", "local", "signal_free"),
    [
        ("A0 = 1/3", 2, Fraction(10, 3)),
        ("A0 = 1/1000000000039", 2, 4 - Fraction(2, 1000000000039)),
        (f"{CHSH} <= sqrt(2)", sqrt(2), sqrt(2)),
        ("sqrt(2) A0 B0 + A1 B0 <= -sqrt(3)", 2 * sqrt(2) - 2 * sqrt(3), 1 + sqrt(2) - sqrt(3)),
    ],
)
def test_constraints_are_honoured(constraint, local, signal_free):
    inequality = lookup("chsh").subject_to(constraint)
    found = local_bound(inequality)
    assert (found.value, no_signalling_bound(inequality)) == (local, signal_free)
    total, value, slack = (
        sum(weight * strategy.value(p) for weight, strategy in found.mixture)
        for p in (inequality.polynomial(1), *inequality.polynomials)
    )
    assert (total, value, slack) == (1, local, 0)


def test_infeasibility_is_exact():
    assert local_bound(lookup("chsh").subject_to(f"{CHSH} >= 2")).value == 2
    with pytest.raises(InfeasibleError, match="every local"):
        local_bound(lookup("chsh").subject_to(f"{CHSH} >= 2 + 1e-30"))
    with pytest.raises(InfeasibleError, match="every no-signalling"):
        no_signalling_bound(lookup("chsh").subject_to("A0 = 1", "B0 = 1", "A0 B0 = 0"))


@pytest.mark.parametrize("bound", [local_bound, no_signalling_bound])
def test_what_is_not_about_a_behaviour_is_refused(bound):
    for problem in (
        parse_inequality("A0 A1 + A1 A0"),
        lookup("chsh").subject_to("B0 B1 + B1 B0 = 0"),
        lookup("chsh").with_positive("A0"),
    ):
        with pytest.raises(NotApplicableError):
            bound(problem)
