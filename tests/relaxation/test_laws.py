from fractions import Fraction
from random import Random

import numpy as np
import pytest
from random_bell import events, inequality_of, moved, planted, random_relabelling, random_symmetric

import symnpa
from symnpa.groups.permutations import compose, random_elements
from symnpa.relaxation.words import all_pairs

SEEDS = range(14)


def optimal(relaxation):
    result = relaxation.solve()
    assert result.status == "optimal"
    return result.value


def quaternion_inequality():
    """Q8 acts regularly on the eight outcomes of each party's four settings."""
    scenario = symnpa.Scenario("[2 2 2 2] [2 2 2 2]")
    left_i, left_j = [(1, 0), (0, 1), (3, 0), (2, 1)], [(2, 0), (3, 1), (0, 1), (1, 0)]
    relabellings = [
        {(p, x, a): (p, table[x][0], a ^ table[x][1]) for p, x, a in scenario.leaves}
        for table in (left_i, left_j)
    ]
    problem = inequality_of(scenario, planted(scenario, relabellings, Random(1)))
    place = scenario.leaves.index
    generators = [[place(g[leaf]) for leaf in scenario.leaves] for g in relabellings]
    return problem, symnpa.symmetry_group(problem).subgroup(generators)


def equal_outcomes(d):
    """A game that any common permutation of d outcomes keeps; S_5 has no monomial letters."""
    terms = [
        f"{sign} P({a} {a}|{x} {y})"
        for a in range(d)
        for x, y, sign in [(0, 0, "+"), (0, 1, "+"), (1, 0, "+"), (1, 1, "-")]
    ]
    return symnpa.load(" ".join(terms))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_symmetrised_bound_equals_the_plain_one(seed):
    problem = inequality_of(*random_symmetric(Random(seed)))
    plain = optimal(symnpa.relax(problem, symmetry=False))
    assert optimal(symnpa.relax(problem)) == pytest.approx(plain, rel=1e-7)


@pytest.mark.parametrize("d", [3, 4, 5])
def test_full_permutations_of_the_outcomes(d):
    relaxation = symnpa.relax(equal_outcomes(d))
    assert relaxation.group.order % {3: 6, 4: 24, 5: 120}[d] == 0
    plain = optimal(symnpa.relax(equal_outcomes(d), symmetry=False))
    assert optimal(relaxation) == pytest.approx(plain, rel=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_relabelling_scaling_and_respelling_change_nothing(seed):
    random = Random(100 + seed)
    scenario, coefficients = random_symmetric(random)
    relabelling = random_relabelling(scenario, random)
    scale, shift = Fraction(random.randint(1, 50), 7), random.randint(-5, 5)
    changed = {moved(event, relabelling): scale * c for event, c in coefficients.items()}
    # One marginal, added at one setting of party A and taken away at another.
    rest = random.choice(events(scenario))[1:]
    for event in changed:
        changed[event] += (event[1:] == rest) * {0: 3, 1: -3}.get(event[0][1], 0)
    text = " ".join(
        f"+ ({c}) P({' '.join(str(a) for *_, a in e)}|{' '.join(str(x) for _, x, _ in e)})"
        for e, c in changed.items()
    )
    before = symnpa.relax(inequality_of(scenario, coefficients))
    after = symnpa.relax(symnpa.load(f"{shift} {text}"))
    assert after.group.order == before.group.order
    assert optimal(after) == pytest.approx(scale * optimal(before) + shift, rel=1e-7)


def law_cases():
    yield from (symnpa.relax(inequality_of(*random_symmetric(Random(s)))) for s in SEEDS)
    problem, group = quaternion_inequality()
    yield symnpa.relax(problem, group=group)
    yield symnpa.relax("mermin:4")


@pytest.fixture(scope="module")
def relaxations():
    return list(law_cases())


def test_all_three_types_of_irrep_are_covered(relaxations):
    tables = [(r.multiplicity_table(), r.group.character_table()) for r in relaxations]
    assert {i.type for table, _ in tables for i in table.irreps} == {
        "real",
        "complex",
        "quaternionic",
    }
    for table, characters in tables:
        rows = {row.label: (row.dimension, row.type) for row in characters.irreps}
        assert all(rows[i.label] == (i.dimension, i.type) for i in table.irreps)


def test_omega_and_rho_are_homomorphisms(relaxations):
    for relaxation in (r for r in relaxations if r.group.generators):
        group, reduction = relaxation.group, relaxation._reduction
        g, h = random_elements(group.generators, 2, seed=3)
        assert group.omega(compose(g, h)) == group.omega(g) * group.omega(h)
        action, words = reduction.action, reduction.sequence.words
        rho_g, rho_h, rho_gh = (action.element(k, words).T for k in (g, h, compose(g, h)))
        assert abs(rho_g @ rho_h - rho_gh).max() < 1e-12


def test_the_blocks_have_the_spectrum_of_the_moment_matrix(relaxations):
    for relaxation in relaxations:
        moments, words = relaxation._reduction.moments, relaxation._reduction.sequence.words
        y = np.random.default_rng(0).normal(size=relaxation.variables + 1)
        entries = moments.vectors(words.lexicon.products(*all_pairs(words.rows, words.rows))) @ (
            moments.basis @ y
        )
        whole = np.linalg.eigvalsh(entries.reshape(len(words), -1))
        parts = [
            np.repeat(np.linalg.eigvalsh(z), block.dimension * (1 + (block.type == "complex")))
            for block, z in zip(relaxation.blocks, relaxation.program.matrices(y), strict=True)
        ]
        assert np.sort(np.concatenate(parts)) == pytest.approx(whole, abs=1e-9)


def test_the_solution_reads_back(relaxations):
    for relaxation in relaxations[:8]:
        result, problem = relaxation.solve(), relaxation.problem
        matrix, sequence = result.moment_matrix(), relaxation.sequence
        assert np.linalg.eigvalsh(matrix)[0] > -1e-8
        assert matrix[2, -1] == pytest.approx(result.moment(sequence[2].adjoint() * sequence[-1]))
        assert result.moment(problem.objective) == pytest.approx(result.value, rel=1e-7)
        behaviour, parties = result.behaviour(), problem.scenario.parties
        assert behaviour.sum(axis=tuple(range(parties))) == pytest.approx(1)
        last = [1] * (parties - 1)
        expected = result.moment(problem.scenario.probability([0, *last], [1, *[0] * len(last)]))
        assert behaviour[0, *last, 1, *[0] * len(last)] == pytest.approx(expected)
        for z, x in zip(result.moment_blocks, result.sos_blocks, strict=True):
            assert abs(np.trace(z @ x)) < 1e-6
