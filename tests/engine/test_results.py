"""Each transport finds the right groups, and both give the same tables and labels."""

import itertools
import math
from importlib.util import find_spec

import pytest
from small_groups import SMALL_GROUPS, signed

import symnpa
from symnpa import engine
from symnpa.errors import GapError
from symnpa.groups.characters import character_table
from symnpa.groups.graph import ColouredGraph
from symnpa.groups.naming import structure
from symnpa.groups.permutation_group import PermutationGroup

PAIRS = list(itertools.combinations(range(5), 2))
PETERSEN = [
    (i, j) for i, j in itertools.combinations(range(10), 2) if not {*PAIRS[i]} & {*PAIRS[j]}
]


def graph_automorphisms(colours, edges, degree):
    graph = ColouredGraph([None] * degree)
    graph.colours, graph.edges = colours, edges
    return graph.automorphisms()


def ring(n):
    return [(k, (k + 1) % n) for k in range(n)]


@pytest.mark.parametrize(
    ("colours", "edges", "degree", "order"),
    [
        ([0], [], 1, 1),
        ([5, -2], [(0, 1)], 2, 1),
        ([0] * 7, [], 7, math.factorial(7)),
        ([0] * 10, PETERSEN, 10, 120),
        ([9] + [0] * 9, PETERSEN, 10, 12),
        ([0] * 6, ring(6) + ring(6), 6, 12),
        ([0] * 3, [(0, 0), (0, 1), (1, 2), (2, 0)], 3, 2),
        ([0, 1] * 150, ring(300), 300, 300),
        ([0, 0, 1, 1, 1, 1], [(0, 2), (0, 3), (1, 4), (1, 5)], 2, 2),
    ],
)
def test_graph_automorphisms(transport, colours, edges, degree, order):
    group = graph_automorphisms(colours, edges, degree)
    assert group.order == order == PermutationGroup(degree, group.generators).order
    undirected = set(map(frozenset, edges))
    for g in group.generators:
        assert [colours[k] for k in g] == colours[:degree]
        if degree == len(colours):
            assert {frozenset((g[u], g[v])) for u, v in edges} == undirected


def test_the_points_must_be_an_invariant_set(transport):
    with pytest.raises(GapError, match="not an invariant set"):
        graph_automorphisms([0] * 4, ring(4), 1)


def test_a_whole_bound(transport):
    relaxation = symnpa.relax(symnpa.load("cglmp:3"), "1+AB")
    assert relaxation.group.structure == "dihedral of order 24"
    assert relaxation.solve().value == pytest.approx(1 + math.sqrt(11 / 3), abs=1e-6)
    assert engine.transport() == transport


@pytest.mark.skipif(find_spec("gappy") is None, reason="gappy is not installed")
def test_the_transports_agree(monkeypatch):
    def everything(transport):
        monkeypatch.setenv("SYMNPA_GAP", transport)
        engine.shut_down()
        groups = [*(group for group, _ in SMALL_GROUPS.values()), signed(6)]
        fresh = [PermutationGroup(group.degree, group.generators).reduced() for group in groups]
        answers = [(g.generators, structure(g), character_table(g)) for g in fresh]
        engine.shut_down()
        return answers

    assert everything("gappy") == everything("embedded")
