"""The relabellings that leave a Bell inequality unchanged."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from symnpa.algebra import Terms
from symnpa.bell.centred import centred_coefficients
from symnpa.bell.inequality import Inequality
from symnpa.bell.relabelling import RelabellingGroup
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.groups.graph import ColouredGraph
from symnpa.numbers.algebraic import Number, is_real, sign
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
    graph = ColouredGraph([None] * len(scenario.leaves))
    nodes = draw_tree(graph, scenario, {leaf: k for k, leaf in enumerate(scenario.leaves)})
    for name, polynomial in to_fix(inequality).items():
        centred = centred_coefficients(polynomial, scenario)
        graph.fix(_vector(graph, scenario, halved(centred, scenario)), name)
    kinds = {
        "positive": inequality.positives,
        "inequality": [c.slack for c in inequality.constraints if c.comparison != "="],
        "equality": [c.slack for c in inequality.constraints if c.comparison == "="],
    }
    for kind, polynomials in kinds.items():
        vectors = [_vector(graph, scenario, centred_coefficients(p, scenario)) for p in polynomials]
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


def draw_tree(
    graph: ColouredGraph, scenario: Scenario, points: Mapping[Any, int]
) -> dict[Any, int]:
    """Add the scenario tree above the leaves that have points, and give each node's vertex."""
    tree, above = scenario.tree(), {leaf[:depth] for leaf in points for depth in range(3)}
    vertices = {node: graph.vertex(("depth", len(node))) for node in tree if node in above}
    vertices |= points
    graph.edges += [(vertices[up], vertices[down]) for up, down in tree.edges if down in vertices]
    return vertices


def halved(coefficients: Terms, scenario: Scenario) -> Terms:
    """At a two-outcome setting, centred coefficients come in opposite pairs: keep the positive."""
    binary = {k for k, (p, x, _) in enumerate(scenario.leaves) if scenario.outcomes[p][x] == 2}
    negative = {c for c in set(coefficients.values()) if is_real(c) and sign(c) < 0}
    return {w: c for w, c in coefficients.items() if c not in negative or binary.isdisjoint(w)}


def _vector(graph: ColouredGraph, scenario: Scenario, coefficients: Terms) -> dict[int, Number]:
    """Centred coefficients on the graph's monomials."""
    party_of = [party for party, _, _ in scenario.leaves]
    return {
        graph.monomial(tuple(part) for _, part in itertools.groupby(word, party_of.__getitem__)): c
        for word, c in coefficients.items()
    }
