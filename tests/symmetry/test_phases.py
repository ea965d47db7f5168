"""Discovery of phases, against known groups and an exhaustive search."""

import random
from fractions import Fraction
from itertools import product

import pytest

import symnpa
from symnpa import Operators
from symnpa.numbers.algebraic import root_of_unity
from symnpa.symmetry.automorphisms import require_invariant

U, UV = Operators().unitaries("U"), Operators().unitaries("U V")


def real_part(operators, text):
    return operators.maximize(operators[text] + operators[text].adjoint())


def clock_ring(order):
    sites = [f"Z{k} X{k}" for k in range(3)]
    operators = Operators().unitaries(" ".join(sites), order).commuting(*sites)
    operators = operators.where(*(f"Z{k} X{k} = exp(2*i*pi/{order}) X{k} Z{k}" for k in range(3)))
    return real_part(operators, "Z0 Z1' + Z1 Z2' + Z2 Z0' + X0 + X1 + X2")


def triangle():
    sides = (f"1 + exp(2*i*pi*{k}/3) U + exp(-2*i*pi*{k}/3) U'" for k in range(3))
    return real_part(U, "U^3").with_positive(*sides)


BOSON = Operators(non_hermitian="a").where("a a' - a' a = 1")
PROBLEMS = [
    (real_part(U, "U^4"), 8, 2),
    (real_part(U, "U^7"), 14, 4),
    (real_part(UV, "U + i V"), 8, 1),
    (real_part(UV, "U^4 - V^4"), 128, 2),
    (real_part(U.observables("X").commuting("U X"), "U^2 X"), 8, 2),
    (real_part(Operators().unitaries("U V", 5), "U V'"), 10, 1),
    (real_part(Operators().fermions("a b c"), "a' b + b' c + (a b + b c)/2"), 8, 1),
    (BOSON.minimize("a' a' a a + a' a + (a^4 + a'^4)/10"), 4, 2),
    (clock_ring(3), 36, 1),
    (clock_ring(4), 48, 1),
    (triangle(), 6, 2),
    (real_part(UV.unitaries("W"), "U V' + W^3"), 4 * 6, 2),
]


@pytest.mark.parametrize(("problem", "order", "level"), PROBLEMS)
def test_phases_are_found_and_keep_the_bound(problem, order, level):
    relaxation = symnpa.relax(problem, level)
    group = relaxation.group
    assert (group.order, group.notes) == (order, ())
    assert group.ambient_order % order == 0
    require_invariant(group, problem)
    result, plain = relaxation.solve(), symnpa.relax(problem, level, symmetry=False).solve()
    assert result.value == pytest.approx(plain.value, abs=1e-6)


def test_a_bound_under_phases_is_proved(tmp_path):
    symnpa.relax(clock_ring(3), 1).solve().certify().save(tmp_path / "clock.json")
    assert symnpa.verify(tmp_path / "clock.json")


def test_a_circle_of_phases_leaves_only_its_signs():
    group = symnpa.symmetry_group(real_part(UV, "U^3 V'^3"))
    assert all(point.is_real for point in group.points)


def test_multiples_of_one_letter_share_their_phase():
    operators = Operators(non_hermitian="a b").where("b = i a", "a a' = a' a = 1")
    problem = real_part(operators, "a^2")
    require_invariant(symnpa.symmetry_group(problem), problem)


@pytest.mark.parametrize("seed", range(8))
def test_no_phase_is_missed(seed):
    chooser = random.Random(seed)
    terms = (f"i^{chooser.randrange(4)} {w}" for w in ("U^3", "V^3", "U V U V V U")[: 2 + seed % 2])
    problem = real_part(UV, " + ".join(terms))
    roots = [root_of_unity(Fraction(k, 12)) for k in range(12)]
    u, v = UV
    count = 0
    for a, b in product((u, u.adjoint()), (v, v.adjoint())):
        for (x, y), s, t in product([(a, b), (b, a)], roots, roots):
            images = [x * s, (x * s).adjoint(), y * t, (y * t).adjoint()]
            count += problem.objective.substitute(images) == problem.objective
    assert symnpa.symmetry_group(problem).order == count
