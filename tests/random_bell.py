"""Seeded Bell inequalities with planted symmetries."""

import itertools

import symnpa
from symnpa.groups.permutations import orbits

SCENARIOS = [
    "[2 2] [2 2]",
    "[2 2 2] [2 2 2]",
    "[3 3] [3 3]",
    "[2 3] [3 2]",
    "[4 4] [2 2]",
    "[5 2] [2 2]",
    "[2 2] [2 2] [2 2]",
]


def _shuffled_among_equals(kinds, random):
    pools = {kind: [k for k, other in enumerate(kinds) if other == kind] for kind in kinds}
    for pool in pools.values():
        random.shuffle(pool)
    return [pools[kind].pop() for kind in kinds]


def random_relabelling(scenario, random):
    """A map from leaves to leaves that keeps the tree."""
    outcomes, images = scenario.outcomes, {}
    for party, target in enumerate(
        _shuffled_among_equals([*map(tuple, map(sorted, outcomes))], random)
    ):
        free = random.sample(range(len(outcomes[target])), len(outcomes[target]))
        for x, d in enumerate(outcomes[party]):
            free.remove(y := next(y for y in free if outcomes[target][y] == d))
            for a, b in enumerate(random.sample(range(d), d)):
                images[party, x, a] = target, y, b
    return images


def events(scenario):
    """Each joint outcome, as one leaf for each party."""
    by_party = [[leaf for leaf in scenario.leaves if leaf[0] == p] for p in range(scenario.parties)]
    return list(itertools.product(*by_party))


def moved(event, relabelling):
    return tuple(sorted(relabelling[leaf] for leaf in event))


def planted(scenario, relabellings, random):
    """Random coefficients of the joint outcomes, constant on the relabellings' orbits."""
    joint = events(scenario)
    place = {event: k for k, event in enumerate(joint)}
    permutations = [tuple(place[moved(event, g)] for event in joint) for g in relabellings]
    values = {orbit: random.randint(-9, 9) for orbit in orbits(permutations, len(joint))}
    return {joint[k]: value for orbit, value in values.items() for k in orbit}


def inequality_of(scenario, coefficients):
    total = 0 * scenario.projector(0, 0, 0)
    for event, c in coefficients.items():
        total += c * scenario.probability([a for _, _, a in event], [x for _, x, _ in event])
    return symnpa.Inequality(total)


def random_symmetric(seed_random, scenario=None):
    scenario = symnpa.Scenario(scenario or seed_random.choice(SCENARIOS))
    relabelling = random_relabelling(scenario, seed_random)
    squared = {leaf: relabelling[image] for leaf, image in relabelling.items()}
    return scenario, planted(scenario, [seed_random.choice([relabelling, squared])], seed_random)
