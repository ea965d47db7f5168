"""Permutations, and groups of them: generators, subgroups, names and presentations."""

import math
import pickle

import pytest
from hypothesis import given, settings, strategies as st
from small_groups import SMALL_GROUPS, cyclic, dihedral, from_cycles, product, signed, symmetric

from symnpa import engine
from symnpa.errors import InputError, TooLargeError
from symnpa.groups import permutation_group
from symnpa.groups.characters import character_table
from symnpa.groups.naming import structure
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import (
    compose,
    cycles,
    element_order,
    elements,
    identity,
    inverse,
    orbits,
    power,
    random_elements,
)
from symnpa.groups.presentations import presentation
from symnpa.groups.words import read_word

PERMUTATIONS = st.permutations(range(7)).map(tuple)
each_group = pytest.mark.parametrize(("group", "order"), SMALL_GROUPS.values(), ids=SMALL_GROUPS)


def on_sets(g, points):
    return frozenset(g[point] for point in points)


@settings(derandomize=True, deadline=None)
@given(PERMUTATIONS, PERMUTATIONS, st.integers(-20, 20))
def test_laws_of_permutations(g, h, k):
    assert all(compose(g, h)[i] == g[h[i]] for i in range(7))
    assert compose(g, inverse(g)) == identity(7)
    assert power(g, k + 1) == compose(power(g, k), g)
    assert element_order(g) == len(elements([g], 7))
    assert from_cycles(7, *cycles(g)) == g
    assert [set(orbit) for orbit in orbits([g], 7) if len(orbit) > 1] == list(map(set, cycles(g)))


def test_random_elements_are_repeatable_and_cover_the_group():
    generators = symmetric(4).generators
    drawn = random_elements(generators, 300, 1)
    assert drawn[:3] == random_elements(generators, 3, 1) != random_elements(generators, 3, 2)
    assert set(drawn) == set(elements(generators, 4))


@each_group
def test_reduced_generators_depend_on_the_elements_alone(group, order):
    listed = elements(group.generators, group.degree)
    reduced = group.reduced()
    assert group.order == reduced.order == len(listed) == order
    assert set(elements(reduced.generators, group.degree)) == set(listed)
    assert PermutationGroup(group.degree, reversed(listed)).reduced() == reduced
    assert len(reduced.generators) <= 3


@pytest.mark.parametrize(
    ("group", "order", "most"),
    [
        (product(symmetric(14), symmetric(14)), math.factorial(14) ** 2, 3),
        (product(*[cyclic(2)] * 30), 2**30, 30),
        (signed(10), 2**10 * math.factorial(10), 3),
    ],
)
def test_huge_groups_get_few_canonical_generators(group, order, most):
    reduced = group.reduced()
    mixed = [*random_elements(group.generators, 2, 0), *reversed(group.generators)]
    assert PermutationGroup(group.degree, mixed).reduced() == reduced
    assert PermutationGroup(group.degree, reduced.generators).order == order
    assert len(reduced.generators) <= most


@each_group
def test_subgroups_and_membership(group, order):
    listed = elements(group.generators, group.degree)
    stabiliser = group.stabiliser(frozenset({0, 1}), on_sets)
    kept = {g for g in listed if on_sets(g, {0, 1}) == {0, 1}}
    assert set(elements(stabiliser.generators, group.degree)) == kept
    assert [g in stabiliser for g in listed[:12]] == [g in kept for g in listed[:12]]
    turns = cyclic(group.degree)
    common = set(listed) & set(elements(turns.generators, group.degree))
    assert set(elements(group.intersection(turns).generators, group.degree)) == common


def test_a_long_orbit_is_refused(monkeypatch):
    monkeypatch.setattr(permutation_group, "LONGEST_ORBIT", 1000)
    with pytest.raises(TooLargeError, match="orbit"):
        symmetric(30).stabiliser(frozenset(range(15)), on_sets)


def test_what_is_known_needs_no_gap(monkeypatch):
    known = pickle.dumps(symmetric(4).reduced())
    monkeypatch.delattr(engine, "call")
    group = pickle.loads(known)
    assert group.order == 24
    assert group.reduced() is group is group.stabiliser(frozenset(), on_sets)
    trivial = PermutationGroup(2, [(0, 1)])
    assert (trivial.order, structure(trivial), (1, 0) in trivial) == (1, "trivial", False)
    assert len(character_table(trivial).irreps) == 1


def test_generators_must_be_permutations():
    with pytest.raises(InputError, match="not a permutation"):
        PermutationGroup(3, [(0, 0, 1)])


@pytest.mark.parametrize(
    ("group", "name"),
    [
        (cyclic(6), "cyclic of order 6"),
        (product(cyclic(2), cyclic(2)), "C2^2"),
        (product(symmetric(3), cyclic(2)), "dihedral of order 12"),
        (product(dihedral(4), cyclic(2)), "C2 × (dihedral of order 8)"),
        (SMALL_GROUPS["quaternion"][0], "quaternion of order 8"),
        (SMALL_GROUPS["frobenius-21"][0], "C7 ⋊ C3"),
        (symmetric(9), "S9"),
        (signed(7), "C2^7 . S7"),
        (product(symmetric(7), symmetric(7)), "composition factors A7^2, C2^2"),
    ],
)
def test_structure(group, name):
    assert structure(group) == name


def test_a_dihedral_group_gets_the_papers_presentation():
    group = product(dihedral(5), cyclic(2)).reduced()
    assert str(presentation(group)) == "⟨a, x | a^10 = x^2 = (x a)^2 = 1⟩"


@each_group
def test_the_relators_hold_in_our_order_of_composition(group, order):
    found = presentation(group)
    named = dict(zip(found.generators, group.generators, strict=True))
    for relator in found.relators:
        assert read_word(relator, named, group.degree) == identity(group.degree)
    assert len(named) <= len(found.relators) <= 10


def test_a_huge_group_has_no_presentation():
    assert presentation(symmetric(15)) is None
