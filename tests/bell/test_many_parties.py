"""Discovery where every term has many two-outcome settings."""

import itertools
import math
from fractions import Fraction
from random import Random

import pytest
from flint import nmod_mat
from random_bell import inequality_of, planted, random_relabelling

import symnpa
from symnpa.algebra import Polynomial, algebra_letters
from symnpa.groups import signed_graph
from symnpa.numbers.algebraic import IMAGINARY_UNIT, root_of_unity
from symnpa.symmetry import factorwise


def correlators(parties, coefficient):
    scenario = symnpa.Scenario([[2, 2]] * parties)
    terms = (
        math.prod(map(scenario.observable, range(parties), x)) * c
        for x in itertools.product((0, 1), repeat=parties)
        if (c := coefficient(x))
    )
    return symnpa.Inequality(Polynomial.sum(scenario.algebra, terms))


def relabelled(inequality, random):
    scenario = inequality.scenario
    images = map(random_relabelling(scenario, random).get, scenario.letters)
    return inequality.objective.substitute([scenario.projector(p, a, x) for p, x, a in images])


@pytest.mark.parametrize("name", ["mermin", "svetlichny"])
def test_the_whole_group_of_eight_parties(name):
    group = symnpa.symmetry_group(f"{name}:8")
    assert (group.order, group.notes) == (2**15 * math.factorial(8), ())


def test_one_odd_sign_leaves_the_parties_and_the_even_flips():
    group = symnpa.symmetry_group(correlators(6, lambda x: 1 if any(x) else -1))
    assert (group.order, group.notes) == (2**5 * math.factorial(6), ())


def test_scattered_terms_leave_the_flips_that_solve_their_equations_modulo_two():
    random, scenario = Random(0), symnpa.Scenario([[2] * 12] * 5)
    choices = [[random.randrange(12) for _ in range(5)] for _ in range(80)]
    terms = (math.prod(map(scenario.observable, range(5), x)) * k for k, x in enumerate(choices, 1))
    group = symnpa.symmetry_group(Polynomial.sum(scenario.algebra, terms))
    rank = nmod_mat([[int(x == y) for x in own for y in range(12)] for own in choices], 2).rank()
    assert (group.order, group.notes) == (2 ** (60 - rank), ())


@pytest.mark.parametrize("comparisons", [["="], [">=", "<="]])
def test_a_long_constraint_is_kept(comparisons):
    mermin = symnpa.load("mermin:7")
    stated = (symnpa.Constraint(mermin.objective, c, 9 + k) for k, c in enumerate(comparisons))
    group = symnpa.symmetry_group(mermin.replace_objective("A0").subject_to(*stated))
    assert (group.order, group.notes) == (symnpa.symmetry_group("mermin:7").order // 28, ())


def seeded(seed):
    random = Random(seed)
    if seed % 4 < 2:
        return correlators(4, lambda x: random.choice((1, -1)) * (sum(x) % 2 >= seed % 2))
    scenario = symnpa.Scenario("[2 2] [2 2] [2 3]")
    if seed % 4 == 2:
        a, b, c, d = (scenario.observable(p, x) for p in (0, 1) for x in (0, 1))
        return symnpa.Inequality((a * b - b * a) * (c - d) * IMAGINARY_UNIT + a * b * a * (c + d))
    coefficients = planted(scenario, [random_relabelling(scenario, random)], random)
    return inequality_of(scenario, {event: int(c > 0) for event, c in coefficients.items()})


@pytest.mark.parametrize("seed", range(8))
def test_terms_without_signs_give_what_all_spellings_give(seed, monkeypatch):
    problem = seeded(seed)
    other = symnpa.Inequality(relabelled(problem, Random(seed)))

    def answers():
        equivalence = None if seed % 4 == 2 else symnpa.compare(problem, other).equivalence
        return symnpa.symmetry_group(problem).generators, equivalence

    expected = answers()
    monkeypatch.setattr(signed_graph, "_SHORT_TERM", 1)
    monkeypatch.setattr(signed_graph, "_FEW_SPELLINGS", 0)
    assert answers() == expected


def test_signs_that_no_two_nearby_terms_show():
    def coefficient(x):
        checks = [sum(x), *(sum(x[k] for k in range(8) if k >> bit & 1) for bit in range(3))]
        return (1 if any(x) else -1) * all(check % 2 == 0 for check in checks)

    # The terms form Hamming's code, with 1344 symmetries. They put 5 conditions on the flips.
    assert symnpa.symmetry_group(correlators(8, coefficient)).order == 1344 * 2 ** (16 - 5)


def test_long_inequalities_are_compared():
    mermin = symnpa.load("mermin:6")
    other = symnpa.Inequality(relabelled(mermin, Random(0)) * 3)
    assert symnpa.compare(mermin, other).equivalence.scale == 3
    assert not symnpa.compare(mermin, correlators(6, lambda x: sum(x) % 2))


@pytest.mark.parametrize("seed", range(4))
def test_letters_changed_factor_by_factor_give_the_same_polynomial(seed):
    random, scenario = Random(seed), symnpa.Scenario("[2 3] [3 2] [2 3]")
    letters = algebra_letters(scenario.algebra)
    numbers = [1, -2, Fraction(1, 3), root_of_unity(Fraction(1, 8)), 10**30]
    factors = [[1, *own, own[0] * own[2]] for own in (letters[:3], letters[3:6], letters[6:])]
    products = (math.prod(own, start=letters[0].coerce(1)) for own in itertools.product(*factors))
    polynomial = Polynomial.sum(scenario.algebra, (p * random.choice(numbers) for p in products))
    moves = map(random_relabelling(scenario, random).get, scenario.letters)
    images = [scenario.projector(p, a, x) * random.choice(numbers) for p, x, a in moves]
    assert factorwise._on_table(polynomial, images) == polynomial.substitute(images)
    assert factorwise._on_table(polynomial, [letters[0] + letters[3], *letters[1:]]) is None
