"""Discovery of signed permutations, against known groups and an exhaustive search."""

import random
from itertools import permutations, product

import pytest

from symnpa.algebra.declarations import Operators
from symnpa.algebra.images import broken_relation
from symnpa.bell.catalogue.entries import lookup
from symnpa.errors import InputError
from symnpa.formats.ncp import read_ncp, write_ncp
from symnpa.symmetry.automorphisms import require_invariant
from symnpa.symmetry.discovery import general_symmetries
from symnpa.symmetry.invariance import features

FREE = Operators("x y z")


def heisenberg(size, operators=None):
    bonds = (f"{axis}{k} {axis}{(k + 1) % size}" for k in range(size) for axis in "XYZ")
    return (operators or Operators()).spins(size).minimize(" + ".join(bonds))


def hubbard(size):
    modes = Operators().fermions([f"{spin}{k}" for k in range(size) for spin in "ud"])
    hops = sum(modes[f"{s}{k}' {s}{(k + 1) % size}"] for k in range(size) for s in "ud")
    pairs = sum(modes[f"(u{k}' u{k} - 1/2)(d{k}' d{k} - 1/2)"] for k in range(size))
    return modes.minimize(4 * pairs - hops - hops.adjoint())


@pytest.mark.parametrize(
    ("problem", "order"),
    [
        (Operators().paulis("X Y Z").maximize("X + Y + Z"), 3),
        (heisenberg(4), 8 * 24),
        (heisenberg(11), 22 * 24),
        (heisenberg(3, Operators("Z2 X1 Y0 X0 Z1 Y2")), 6 * 24),
        (heisenberg(5).subject_to("Z0 + Z1 + Z2 + Z3 + Z4 = 0"), 10 * 8),
        (hubbard(4), 8 * 16),
        (Operators().unitaries("U V", 3).where("UV = exp(2*i*pi/3) VU").maximize("U+U'+V+V'"), 4),
        (FREE.commuting("x y z").where("xx + yy + zz = 1").maximize("x^4 + y^4 + z^4"), 48),
        (FREE.commuting("x y z").where("xx + yy + zz = 1").maximize("x^9 + y^9 + z^9"), 6),
        (FREE.where("x + y + z = 1").maximize("xx + yy + zz"), 6),
        (FREE.where("x = 1", "y = 2", "z = 3").maximize("x"), 1),
        (Operators(non_hermitian="a").where("a' = -a").maximize("a a"), 2),
        (Operators("a b").where("aba = bab").maximize("a + b"), 2),
        (Operators("E").maximize("E - E^2").with_positive("E", "1 - E"), 2),
        (FREE.maximize("0").subject_to("x + y = 2", "x - y = 0", "3 z = 3"), 6),
        (FREE.maximize("0").subject_to("x <= 1", "2 x <= 2", "y >= -1").with_positive("z"), 2),
        (FREE.maximize("x + y + 1.00000000000001 z"), 2),
    ],
)
def test_known_groups(problem, order):
    group = general_symmetries(problem)
    assert group.order == order
    require_invariant(group, problem)


@pytest.mark.parametrize(
    ("name", "order", "ambient"),
    [
        ("chsh", 16, 128),
        ("cglmp:3", 24, 10_368),
        ("i3322", 8, 4608),
        ("mermin:5", 61_440, 3_932_160),
    ],
)
def test_bell_inequalities_in_projectors_get_all_their_relabellings(name, order, ambient):
    group = general_symmetries(read_ncp(write_ncp(lookup(name))))
    assert (group.order, group.ambient_order) == (order, ambient)


@pytest.mark.parametrize(
    "operators",
    [
        Operators("A B C").where("A^2 = B^2 = C^2 = 1").commuting("A B C"),
        Operators("A B C").where("AA = BB", "BB + CC = 2", "CC = 1").commuting("A B C"),
        Operators("C A B").where("AA = BB = CC = ABAB = 1", "ACA = C", "BC = CB"),
        Operators().observables("A B").projectors("P").commuting("A B P"),
    ],
)
def test_the_spelling_of_the_relations_does_not_matter(operators):
    objective = "A + B + " + ("2 P" if "P" in operators.algebra.names else "C")
    group = general_symmetries(operators.maximize(objective))
    assert (group.order, group.ambient_order) == (6, 48)


def random_problem(seed):
    """Relations and polynomials summed over the powers of one signed permutation."""
    chooser = random.Random(seed)
    letters = list(FREE)
    images = [chooser.choice([1, -1]) * x for x in chooser.sample(letters, 3)]

    def orbit(degrees):
        p = sum(
            chooser.choice([1, -1, 2, 1j]) * FREE[" ".join(chooser.choices("xyz", k=degree))]
            for degree in degrees
        )
        found = [p + p.adjoint()]
        while (p := found[-1].substitute(images)) != found[0]:
            found.append(p)
        return found

    operators = FREE.where(*orbit(chooser.choice([(2, 2), (3, 3), (2,), (3, 1)])))
    problem = operators.maximize(sum(orbit((chooser.randint(2, 4), 2))))
    constraints = [f"{p} {['=', '>='][seed % 2]} 0" for p in orbit((2, 1))]
    return problem.subject_to(*constraints) if seed % 3 else problem


@pytest.mark.parametrize("seed", range(20))
def test_no_signed_permutation_is_missed(seed):
    problem = random_problem(seed)
    group = general_symmetries(problem)
    require_invariant(group, problem)
    letters = [problem.polynomial(name) for name in "xyz"]
    places = {point: k for k, point in enumerate(group.points)}
    kept = features(problem)
    for order, signs in product(permutations(letters), product([1, -1], repeat=3)):
        images = tuple(sign * x for sign, x in zip(signs, order, strict=True))
        if not any(f.first_lost(images) for f in kept) and not broken_relation(
            problem.algebra, images
        ):
            assert [places[p.substitute(images)] for p in group.points] in group.permutations


def test_a_ring_of_over_400_operators():
    assert general_symmetries(heisenberg(134)).order == 268 * 24


def test_a_map_that_merges_factors_must_keep_them_commuting():
    operators = Operators("x y z").commuting("x y", "z")
    x, y, z = operators
    assert broken_relation(operators.algebra, (y, x, z)) is None
    assert broken_relation(operators.algebra, (x, z, y)).text == "x z = z x"


def test_stated_symmetries_are_used_and_checked():
    assert general_symmetries(FREE.maximize("x + y + z", symmetries="x <-> y")).order == 2
    with pytest.raises(InputError, match="does not fix the objective"):
        general_symmetries(FREE.maximize("x", symmetries="x <-> y"))


def test_an_ambient_group_is_cut_down():
    group = general_symmetries(FREE.maximize("xx + y + z", ambient=["x <-> y", "y <-> z"]))
    assert (group.order, group.ambient_order) == (2, 6)
