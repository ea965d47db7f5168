from random import Random

import pytest
from random_bell import inequality_of, random_symmetric

import symnpa
from symnpa.bell.relabelling import describe_relabelling
from symnpa.groups.permutations import elements, identity, inverse


def listed(group):
    return elements(group.generators, len(group.points))


@pytest.mark.parametrize("scenario", ["[2 2] [2 2]", "[2 3] [3 2]", "[2] [2 2] [2]", "[4] [2 2]"])
def test_the_group_is_the_stabiliser_found_by_brute_force(scenario):
    ambient = symnpa.symmetry_group(symnpa.load("0", scenario=scenario))
    assert ambient.order == ambient.ambient_order
    for seed in range(3):
        inequality = inequality_of(*random_symmetric(Random(seed), scenario))
        objective = inequality.objective
        fixing = {g for g in listed(ambient) if ambient.apply(g, objective) == objective}
        assert set(listed(symnpa.symmetry_group(inequality))) == fixing


@pytest.mark.parametrize(
    ("objective", "constraints", "order"),
    [
        ("A0 A1 B0 B1 + A1 A0 B1 B0", [], 32),
        ("0", ["A0 >= 0", "2 A1 >= 0"], 16),
        ("0", ["A0 + A1 = 0", "A0 = 0"], 64),
        ("A0 B0 + A0 B1 + A1 B0 - 1.000000000001 A1 B1", [], 4),
    ],
)
def test_orders_with_products_and_constraints(objective, constraints, order):
    problem = symnpa.load(objective, scenario="[2 2] [2 2]", constraints=constraints)
    assert symnpa.symmetry_group(problem).order == order


def test_omega_follows_the_papers_convention():
    group = symnpa.symmetry_group("cglmp:3")
    g = group.generators[0]
    letters = [group.points[0].coerce(1), *group.images(identity(len(g)))]
    rows = group.omega(inverse(g)).tolist()
    images = [sum(c * x for c, x in zip(map(int, row), letters, strict=True)) for row in rows]
    assert images[1:] == list(group.images(g))


def test_relabellings_in_words():
    leaves = symnpa.Scenario("[2 4] [2 4]").leaves
    outcomes = {(0, 0): (1, 0), (0, 1): (1, 2, 3, 0), (1, 0): (0, 1), (1, 1): (1, 0, 2, 3)}
    images = [(1 - p, x, outcomes[p, x][a]) for p, x, a in leaves]
    assert describe_relabelling(leaves, images) == (
        "swap parties A and B: A0 -> -B0, A(a|1) -> B(a+1|1), B0 -> A0, "
        "B(0,1,2,3|1) -> A(1,0,2,3|1)"
    )
