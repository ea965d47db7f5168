"""The ways for large problems, forced on small ones, against listing and dense splitting."""

import math

import numpy as np
import pytest
from models import hubbard, ring

import symnpa
from symnpa import Operators
from symnpa.relaxation.moments.monomials import MonomialGroup
from symnpa.relaxation.moments.orbits import Orbits
from symnpa.relaxation.words import WordSums

MAJORANAS = Operators().observables("a b c d e").anticommuting("a b c d e")
CASES = {
    "cglmp": lambda: ("cglmp:4", "1+AB"),
    "i3322": lambda: ("i3322", 2),
    "mermin": lambda: ("mermin:4", "local"),
    "lopsided": lambda: ("sliwa:7", "1+AB+ABC"),
    "zero probability": lambda: (symnpa.load("chsh", constraints=["P(0 0|1 1) = 0"]), 2),
    "positive": lambda: (
        symnpa.load("chsh").with_positive("2.5 - A0 B0 - A0 B1 - A1 B0 + A1 B1"),
        2,
    ),
    "heisenberg": lambda: ("heisenberg:6", "near:3"),
    "ising": lambda: ("ising:5,0.7", 2),
    "twisted": lambda: (ring(4, "X{i} Y{j} - Y{i} X{j} + Z{i} Z{j} + Z{i}/3"), 2),
    "majoranas": lambda: (MAJORANAS.maximize("a b c d + a b c e + a b d e + a c d e + b c d e"), 2),
    "fermions": lambda: (
        Operators().fermions("a b c").minimize("a' b + b' a + b' c + c' b + a' c + c' a"),
        2,
    ),
    "clock": lambda: (Operators().unitaries("U V", 3).maximize("U V + V' U' + U V' + V U'"), 2),
}


@pytest.fixture
def forced(monkeypatch):
    def force(few_elements):
        monkeypatch.setattr("symnpa.relaxation.moments.products.FEW_MOMENTS", 0)
        monkeypatch.setattr("symnpa.relaxation.moments.monomials.FEW_ELEMENTS", few_elements)
        monkeypatch.setattr("symnpa.symmetry.decomposition.components.LARGE_ORBIT", 0)

    return force


def facts(relaxation):
    sizes = relaxation.moments, relaxation.invariant_moments, relaxation.variables
    return sizes, relaxation.multiplicity_table()


@pytest.mark.parametrize("few_elements", [1, 48])
@pytest.mark.parametrize("name", CASES)
def test_representatives_give_the_program_that_listing_gives(name, few_elements, forced):
    source, level = CASES[name]()
    listed = symnpa.relax(source, level, continuous=False)
    expected, result = facts(listed), listed.solve()
    forced(few_elements)
    found = symnpa.relax(source, level, listed.group, continuous=False)
    assert found._reduction.moments.orbits is not None
    assert facts(found) == expected
    solved = found.solve()
    assert (solved.status, solved.value) == (result.status, pytest.approx(result.value, abs=1e-6))
    assert np.linalg.eigvalsh(solved.moment_matrix())[0] > -1e-7
    assert solved.moment(found.problem.objective) == pytest.approx(result.value, abs=1e-6)


@pytest.mark.parametrize("name", ["mermin", "majoranas", "heisenberg", "cglmp"])
def test_an_orbit_has_one_representative_with_the_right_phase(name, forced):
    forced(1)
    reduction = symnpa.relax(*CASES[name]())._reduction
    action, words = reduction.action, reduction.products.words
    orbits = Orbits(MonomialGroup.of(action, reduction.group.permutations))
    count = len(words)
    folded = words.matrix(
        orbits.folded(WordSums(count, np.arange(count), words.rows, np.ones(count)))
    )
    assert abs(folded @ folded - folded).max() < 1e-12
    for g in reduction.group.generators:
        assert abs(action.element(g, words) @ folded - folded).max() < 1e-12
    assert orbits.representatives(words.rows)[1] == count


def test_a_group_that_makes_sums_of_words_falls_back_to_listing(forced):
    forced(1)
    relaxation = symnpa.relax(hubbard(2), 2)
    assert relaxation._reduction.moments.orbits is None
    assert relaxation.solve().value == pytest.approx(-math.sqrt(5), abs=1e-7)


def test_extras_work_without_the_list(forced):
    forced(48)
    relaxation = symnpa.relax("cglmp:3")
    result, value = relaxation.solve(), 1 + math.sqrt(11 / 3)
    assert result.behaviour().sum() == pytest.approx(4)
    assert value < result.certify().value < value + 1e-7
    assert relaxation.solve(digits=20).moment(relaxation.problem.objective) == pytest.approx(value)
    with pytest.raises(symnpa.InputError, match="too small"):
        result.moment("A(0|0) A(0|1) A(0|0)")


def test_a_large_problem_never_lists_its_moments():
    relaxation = symnpa.relax("cglmp:14")
    assert (relaxation.moments, relaxation.variables) == (365**2, 692)
    assert "words" not in vars(relaxation._reduction.products)
    assert len(relaxation._reduction.moments.words) == relaxation.invariant_moments
