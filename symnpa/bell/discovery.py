"""The relabellings that leave a Bell inequality unchanged."""

import itertools

from symnpa.algebra.polynomial import Polynomial
from symnpa.bell.centred import centred_coefficients
from symnpa.bell.inequality import Inequality
from symnpa.bell.relabelling import RelabellingGroup
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.groups.graph import ColouredGraph
from symnpa.numbers.algebraic import Number, is_real, sign
from symnpa.symmetry.automorphisms import require_invariant


def bell_symmetries(inequality: Inequality) -> RelabellingGroup:
    """The stabiliser G of the inequality and its constraints in the relabelling group Ω."""
    try:
        return _checked_group(inequality, rounding=True)
    except InputError:
        # Constraints that are symmetric only within rounding: compare them term by term.
        return _checked_group(inequality, rounding=False)


def _checked_group(inequality: Inequality, rounding: bool) -> RelabellingGroup:
    scenario = inequality.scenario
    graph = _tree_graph(scenario)
    graph.fix(_vector(graph, scenario, inequality.objective, halve=True))
    kinds = {
        "positive": inequality.positives,
        "inequality": [c.slack for c in inequality.constraints if c.comparison != "="],
        "equality": [c.slack for c in inequality.constraints if c.comparison == "="],
    }
    for kind, polynomials in kinds.items():
        vectors = [_vector(graph, scenario, polynomial) for polynomial in polynomials]
        if rounding:
            add = graph.add_span if kind == "equality" else graph.add_rays
            add([{monomial: complex(c) for monomial, c in v.items()} for v in vectors], kind)
        else:
            graph.add_set(vectors, kind)
    group = RelabellingGroup.of(scenario, graph.automorphisms())
    require_invariant(group, inequality)
    return group


def _tree_graph(scenario: Scenario) -> ColouredGraph:
    """The scenario tree, with its leaves as the points and its nodes coloured by depth."""
    tree = scenario.tree()
    graph = ColouredGraph([None] * len(scenario.leaves))
    vertices: dict[tuple[int, ...], int] = {leaf: k for k, leaf in enumerate(scenario.leaves)}
    vertices |= {node: graph.vertex(("depth", len(node))) for node in tree if node not in vertices}
    graph.edges += [(vertices[parent], vertices[child]) for parent, child in tree.edges]
    return graph


def _vector(
    graph: ColouredGraph, scenario: Scenario, polynomial: Polynomial, halve: bool = False
) -> dict[int, Number]:
    """The centred coefficients on the graph's monomials.

    Those of a two-outcome setting come in opposite pairs, so `halve` may leave out the negative.
    """
    party_of = [party for party, _, _ in scenario.leaves]
    binary = {k for k, (p, x, _) in enumerate(scenario.leaves) if scenario.outcomes[p][x] == 2}
    coefficients = centred_coefficients(polynomial, scenario)
    negative = {c for c in set(coefficients.values()) if halve and is_real(c) and sign(c) < 0}
    return {
        graph.monomial(tuple(part) for _, part in itertools.groupby(word, party_of.__getitem__)): c
        for word, c in coefficients.items()
        if c not in negative or binary.isdisjoint(word)
    }
