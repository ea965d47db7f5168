"""The relabellings that leave a Bell inequality unchanged."""

import itertools
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from symnpa.algebra import Polynomial, Terms
from symnpa.bell.centred import centred_coefficients
from symnpa.bell.inequality import Inequality
from symnpa.bell.relabelling import RelabellingGroup
from symnpa.bell.scenario import Leaf, Scenario
from symnpa.errors import InputError
from symnpa.groups.signed_graph import SignedGraph, Vector
from symnpa.numbers.algebraic import Number, reciprocal, sign, simplest
from symnpa.symmetry.automorphisms import require_invariant
from symnpa.symmetry.group import OUT_OF_TIME
from symnpa.symmetry.invariance import to_fix


def bell_symmetries(inequality: Inequality) -> RelabellingGroup:
    """The stabiliser G of the inequality and its constraints in the relabelling group Ω."""
    try:
        return _checked_group(inequality, rounding=True)
    except InputError:
        # Constraints that are symmetric only within rounding: compare them term by term.
        return _checked_group(inequality, rounding=False)


def _checked_group(inequality: Inequality, rounding: bool) -> RelabellingGroup:
    scenario = inequality.scenario
    graph = SignedGraph([None] * len(scenario.leaves))
    points = {leaf: k for k, leaf in enumerate(scenario.leaves)}
    nodes = draw_tree(graph, scenario, points)

    def vector(polynomial: Polynomial) -> Vector:
        return on_points(centred_coefficients(polynomial, scenario), scenario, points)

    for name, polynomial in to_fix(inequality).items():
        graph.fix_terms(vector(polynomial), name)
    kinds = {
        "positive": inequality.positives,
        "inequality": [c.slack for c in inequality.constraints if c.comparison != "="],
        "equality": [c.slack for c in inequality.constraints if c.comparison == "="],
    }
    for kind, polynomials in kinds.items():
        own = list(map(vector, polynomials))
        fixed = []
        if kind == "equality":
            fixed = [0] * (len(own) == 1 and () in own[0])  # Its constant leaves it no factor.
        elif any(map(graph.is_costly, own)):
            fixed = _unlike_the_others(own)
        for k in fixed:
            graph.fix_terms(own[k], (kind, k))
        vectors = [graph.spelled_out(v) for k, v in enumerate(own) if k not in fixed]
        if rounding:
            add = graph.add_span if kind == "equality" else graph.add_rays
            add([{monomial: complex(c) for monomial, c in v.items()} for v in vectors], kind)
        else:
            graph.add_set(vectors, kind)
    if found := graph.automorphisms_in_time():
        group = RelabellingGroup.of(scenario, found)
    else:
        found = graph.automorphisms_fixing(nodes[leaf[:2]] for leaf in scenario.leaves)
        group = replace(RelabellingGroup.of(scenario, found), notes=(OUT_OF_TIME,))
    require_invariant(group, inequality)
    return group


def _unlike_the_others(vectors: list[Vector]) -> list[int]:
    """The places of some vectors that no relabelling sends to a positive multiple of another."""
    marks = [(len(v), _relative_constant(v)) for v in vectors]
    counts = Counter(marks)
    return [k for k, mark in enumerate(marks) if counts[mark] == 1]


def _relative_constant(vector: Vector) -> Number:
    """c |c| / Σ |coefficient|² for the constant c, which a positive factor does not change."""
    if not (constant := vector.get((), 0)):
        return 0
    total = sum(c * c.conjugate() * n for c, n in Counter(vector.values()).items())
    return simplest(sign(constant) * constant * constant * reciprocal(total))


def draw_tree(graph: SignedGraph, scenario: Scenario, points: Mapping[Leaf, int]) -> dict[Any, int]:
    """Add the scenario tree above the leaves that have points, and give each node's vertex."""
    above = dict.fromkeys(leaf[:depth] for leaf in points for depth in range(3))
    vertices: dict[Any, int] = {node: graph.vertex(("depth", len(node))) for node in above}
    vertices |= points
    graph.edges += [(vertices[node[:-1]], vertex) for node, vertex in vertices.items() if node]
    for party, x, a in points:
        if a and scenario.outcomes[party][x] == 2:
            graph.oppose(points[party, x, 0], points[party, x, 1], vertices[party, x])
    return vertices


def on_points(coefficients: Terms, scenario: Scenario, points: Mapping[Leaf, int]) -> Vector:
    """Centred coefficients, with each word as its parties' sequences of points."""
    party_of = [party for party, _, _ in scenario.leaves].__getitem__
    point_of = [points.get(leaf, -1) for leaf in scenario.leaves].__getitem__
    return {
        tuple(tuple(map(point_of, part)) for _, part in itertools.groupby(word, party_of)): c
        for word, c in coefficients.items()
    }
