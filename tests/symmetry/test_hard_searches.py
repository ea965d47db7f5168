"""Searches with dense couplings or huge groups, and those that are cut short."""

import math
import random
from itertools import combinations

import pytest

import symnpa
from symnpa import Operators, SymnpaWarning, engine
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.symmetry.automorphisms import require_invariant


def coupled(count, body, sign=lambda sites: 1, anticommuting=True):
    names = [f"g{k}" for k in range(count)]
    operators = Operators().observables(names)
    operators = operators.anticommuting(names) if anticommuting else operators.commuting(names)
    unit = "i" if anticommuting and body % 4 == 2 else ""
    terms = (
        f"({sign(sites)}) {unit} " + " ".join(names[k] for k in sites)
        for sites in combinations(range(count), body)
    )
    return operators.minimize(" + ".join(terms))


def idle_chsh(last):
    return symnpa.load(f"A0 B0 + A0 B{last} + A{last} B0 - A{last} B{last}")


@pytest.mark.parametrize(
    ("count", "body", "order"), [(6, 4, 24), (8, 4, 32), (12, 4, 48), (12, 2, 24), (10, 6, 20)]
)
def test_majoranas_with_equal_couplings(count, body, order):
    problem = coupled(count, body)
    group = symnpa.symmetry_group(problem)
    assert (group.order, group.notes) == (order, ())
    require_invariant(group, problem)


@pytest.mark.parametrize("anticommuting", [True, False])
def test_changed_signs_of_the_operators_hide_no_symmetry(anticommuting):
    flips = random.Random(0).choices([1, -1], k=8)
    problem = coupled(8, 4, lambda sites: math.prod(flips[k] for k in sites), anticommuting)
    assert symnpa.symmetry_group(problem).order == (32 if anticommuting else 2 * math.factorial(8))


@pytest.mark.parametrize(("count", "body", "order"), [(9, 3, 1), (10, 4, 2), (24, 2, 2)])
def test_random_signs_leave_only_parity(count, body, order):
    chooser = random.Random(1)
    group = symnpa.symmetry_group(coupled(count, body, lambda _: chooser.choice([1, -1]), False))
    assert (group.order, group.notes) == (order, ())


def test_a_conference_matrix_has_the_group_of_its_projective_line():
    squares = {k * k % 17 for k in range(17)}
    problem = coupled(18, 2, lambda s: 1 if s[1] == 17 or s[1] - s[0] in squares else -1, False)
    assert symnpa.symmetry_group(problem).order == 17 * (17**2 - 1)


def test_dozens_of_unused_settings():
    group = symnpa.symmetry_group(idle_chsh(31))
    order = 16 * (2**30 * math.factorial(30)) ** 2
    assert group.order == order and len(group.generators) < 8
    assert PermutationGroup(len(group.points), group.generators).order == order
    assert group.structure == "composition factors A30^2, C2^66"


@pytest.mark.parametrize("size", [20, 50])
def test_questions_to_a_huge_group(size):
    cycle, swap = (*range(1, size), 0), (1, 0, *range(2, size))
    whole = PermutationGroup(size, [cycle, swap])
    halves = whole.stabiliser(frozenset([3, 7]), lambda g, own: frozenset(g[k] for k in own))
    assert halves.order == 2 * math.factorial(size - 2)
    assert all({g[3], g[7]} == {3, 7} for g in halves.generators)
    assert swap in halves and cycle not in halves
    fixing = whole.ask("PointwiseStabiliser", points=[9, 2, 9])
    assert all((g[2], g[9]) == (2, 9) for g in fixing["generators"])
    assert PermutationGroup(size, fixing["generators"]).order == fixing["order"]
    assert fixing["order"] == math.factorial(size - 2)


def test_unused_outcomes_parties_and_operators():
    scenario = symnpa.Scenario([[2, 5, 5, 5, 5, 5]] + [[6]] * 7)
    group = symnpa.symmetry_group(scenario.projector(0, 0, 0))
    assert group.order == 120**6 * 720**7 * math.factorial(7)
    assert group.structure == "composition factors A7, A6^7, A5^6, C2^14"
    group = symnpa.symmetry_group(Operators([f"x{k}" for k in range(61)]).maximize("x0"))
    assert group.order == 2**60 * math.factorial(60)


@pytest.mark.parametrize(
    ("problem", "level", "order"), [(coupled(6, 4), 2, 2), (idle_chsh(2), 1, 8)]
)
def test_a_search_without_time_goes_on_with_a_subgroup(monkeypatch, problem, level, order):
    whole = symnpa.relax(problem, level)
    monkeypatch.setenv("SYMNPA_MAX_SEARCH", "0")
    with pytest.warns(SymnpaWarning, match="ran out of time.*only the subgroup"):
        part = symnpa.relax(problem, level)
    assert part.group.order == order < whole.group.order
    assert "only the subgroup" in part.group.notes[0] and not whole.group.notes
    assert "incomplete search" in str(part) and "incomplete search" in str(part.group)
    assert part.solve().value == pytest.approx(whole.solve().value, abs=1e-6)


@pytest.mark.parametrize("problem", [coupled(6, 4), idle_chsh(2)])
def test_if_every_search_is_stopped_the_group_is_trivial(monkeypatch, problem):
    def stopped(*_):
        raise engine.GapTimeoutError("GAP was stopped")

    monkeypatch.setattr(engine, "call", stopped)
    with pytest.warns(SymnpaWarning, match="ran out of time"):
        assert symnpa.symmetry_group(problem).order == 1


def test_a_chain_that_would_not_fit_into_memory_is_not_built():
    problem = idle_chsh(31)
    with symnpa.memory_limit(0.001), pytest.warns(SymnpaWarning, match="time or memory"):
        assert symnpa.symmetry_group(problem).order == 2**61


def test_terms_that_are_too_long_to_rearrange_are_reported():
    operators = Operators("x y z").commuting("x y z").where("xx + yy + zz = 1")
    problem = operators.self_adjoint("u v w").maximize("x^9 + y^9 + 2 z^9 + u + 2 v + 3 w")
    with pytest.warns(SymnpaWarning, match="may be only a subgroup"):
        require_invariant(symnpa.symmetry_group(problem), problem)
