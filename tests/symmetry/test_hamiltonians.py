"""A symmetry of a problem about ground states fixes the Hamiltonian too."""

import pytest

import symnpa
from symnpa.bell.polytopes.local import local_bound
from symnpa.groups.permutations import elements

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"


def bell(objective):
    return symnpa.load(objective, scenario="[2 2] [2 2]")


def general(objective):
    return symnpa.Problem(bell(objective).objective)


def listed(group):
    return {group.images(g) for g in elements(group.generators, len(group.points))}


@pytest.mark.parametrize("make", [bell, general])
@pytest.mark.parametrize(
    ("observable", "hamiltonian", "order"),
    [("A0 B0", CHSH, 4), ("A0 + A1", "A0 + 2 A1", 8), ("A0", "A1", 8), ("0", CHSH, 16)],
)
def test_the_group_is_the_part_of_the_observables_that_fixes_the_hamiltonian(
    make, observable, hamiltonian, order
):
    problem, energy = make(observable), bell(hamiltonian).objective
    larger = listed(symnpa.symmetry_group(problem))
    found = listed(symnpa.symmetry_group(problem.in_ground_state(energy)))
    assert found == {images for images in larger if energy.substitute(images) == energy}
    assert len(found) == order < len(larger)


@pytest.mark.parametrize("make", [bell, general])
def test_an_objectives_own_ground_states_keep_its_group(make):
    assert symnpa.symmetry_group(make(CHSH).in_ground_state()).order == 16


def test_a_stated_group_that_moves_the_hamiltonian_is_refused():
    plain = bell("A0 + A1")
    problem, swap = plain.in_ground_state("A0 + 2 A1"), ["A(0|0) -> A(0|1), A(0|1) -> A(0|0)"]
    with pytest.raises(symnpa.InputError, match="does not fix the Hamiltonian: it adds A0 - A1"):
        symnpa.symmetry_group(problem, swap)
    with pytest.raises(symnpa.InputError, match="does not fix the Hamiltonian"):
        symnpa.Relaxation(problem, 1, group=symnpa.symmetry_group(plain))


def test_what_knows_only_behaviours_does_not_ignore_a_hamiltonian():
    plain = bell(CHSH)
    own, other = plain.in_ground_state(), plain.in_ground_state("A0 B0")
    for pair in [(plain, own), (own, plain), (plain, other)]:
        with pytest.raises(symnpa.InputError, match="ground states"):
            symnpa.compare(*pair)
    with pytest.raises(symnpa.InputError, match="ground states"):
        local_bound(other)
    assert local_bound(own).value == 2
