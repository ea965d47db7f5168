"""Whether two Bell inequalities are one, up to a relabelling, a positive scale and a shift."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from symnpa.algebra import Polynomial
from symnpa.bell.centred import centred_coefficients
from symnpa.bell.coordinates import NotApplicableError, maximand, require_behavioural
from symnpa.bell.discovery import draw_tree, on_points
from symnpa.bell.inequality import Inequality
from symnpa.bell.scenario import Leaf, Scenario
from symnpa.errors import NoResultError
from symnpa.groups.signed_graph import SignedGraph, Vector
from symnpa.numbers.algebraic import Number, exact_order, reciprocal, sign, simplest
from symnpa.rendering import Renderable
from symnpa.symmetry.factorwise import substituted_by_factors


@dataclass(frozen=True)
class Equivalence:
    """second = scale · (first, relabelled) + shift, as polynomials.

    The scale is negative just when one of the two is minimised and the other is maximised.
    """

    relabelling: Mapping[Leaf, Leaf]
    """The image of each (party, setting, outcome) on which the first expression depends."""
    scale: Number
    shift: Number


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Renderable):
    """Two inequalities. It is true if they are one up to relabelling, scale and shift."""

    first: Inequality
    second: Inequality
    equivalence: Equivalence | None
    """The `relabelling`, `scale` and `shift` that turn the first into the second."""

    def __bool__(self) -> bool:
        return self.equivalence is not None

    def __repr__(self) -> str:
        return f"<Comparison: {'equivalent' if self else 'different'}>"


class CentredForm:
    """What relabellings keep of an objective: its centred coefficients, up to scale."""

    def __init__(self, inequality: Inequality) -> None:
        require_behavioural(inequality, "the test of equivalence")
        self.inequality, leaves = inequality, inequality.scenario.leaves
        centred = centred_coefficients(maximand(inequality), inequality.scenario)
        centred.pop((), None)
        values = set(centred.values())
        self.size: Number = max((sign(c) * c for c in values), key=exact_order, default=1)
        unit = reciprocal(self.size)
        scaled = {c: simplest(c * unit) for c in values}
        self.coefficients = {word: scaled[c] for word, c in centred.items()}
        used = {leaves[k][:2] for word in centred for k in word}
        self.leaves = [k for k, leaf in enumerate(leaves) if leaf[:2] in used]
        parties: dict[int, list[int]] = {}
        for party, x in used:
            parties.setdefault(party, []).append(inequality.scenario.outcomes[party][x])
        self.outcomes = sorted(map(sorted, parties.values()))
        """The scenario without the settings and parties that do not matter, sorted."""

    @cached_property
    def census(self) -> Counter[tuple[int, Number]]:
        """How often each coefficient occurs, by the number of parties in its term."""
        scenario = self.inequality.scenario
        is_binary = [scenario.outcomes[party][x] == 2 for party, x, _ in scenario.leaves]
        listed = Counter(
            (len(word), sum(map(is_binary.__getitem__, word)), c)
            for word, c in self.coefficients.items()
        )
        census: Counter[tuple[int, Number]] = Counter()
        for (parties, binary, c), count in listed.items():
            for value in (c, -c) if binary else (c,):
                census[parties, value] += count * 2 ** max(binary - 1, 0)
        return census

    def add_to(self, graph: SignedGraph, first: int) -> Vector:
        """Draw a tree whose leaves are the points from `first` on, and give the terms on those."""
        scenario = self.inequality.scenario
        points = {scenario.leaves[k]: point for point, k in enumerate(self.leaves, first)}
        draw_tree(graph, scenario, points)
        return on_points(self.coefficients, scenario, points)


def equivalence(first: Inequality, second: Inequality) -> Equivalence | None:
    """How the first inequality becomes the second, or None if it does not.

    Settings and parties on which an expression does not depend are left out, and so are the
    bounds that the inequalities claim.
    """
    shapes = CentredForm(first), CentredForm(second)
    if first.constraints or second.constraints:
        raise NotApplicableError("the test of equivalence does not apply to constraints")
    if first.ground_state_of is not None or second.ground_state_of is not None:
        raise NotApplicableError("the test of equivalence does not apply to ground states")
    return match(*shapes)


def match(first: CentredForm, second: CentredForm) -> Equivalence | None:
    """An equivalence of two objectives, checked on the polynomials."""
    if first.outcomes != second.outcomes or first.census != second.census:
        return None
    relabelling = _isomorphism(first, second)
    if relabelling is None:
        return None
    source, target = first.inequality, second.inequality
    direction = 1 if source.minimize == target.minimize else -1
    scale = simplest(direction * second.size * reciprocal(first.size))
    image = _relabelled(source.objective, source.scenario, relabelling, target.scenario)
    shift = target.objective - image * scale
    if shift.degree:
        raise NoResultError("the relabelling that was found failed its check")
    return Equivalence(relabelling, scale, shift.constant)


def _isomorphism(first: CentredForm, second: CentredForm) -> dict[Leaf, Leaf] | None:
    """Two connected graphs are isomorphic if a symmetry of their union swaps them."""
    sources = [first.inequality.scenario.leaves[k] for k in first.leaves]
    targets = [second.inequality.scenario.leaves[k] for k in second.leaves]
    if sources == targets and _by_leaves(first) == _by_leaves(second):
        return dict(zip(sources, targets, strict=True))
    count = len(sources)
    graph = SignedGraph([None] * 2 * count)
    graph.fix_terms({**first.add_to(graph, 0), **second.add_to(graph, count)}, "objective")
    swaps = [g for g in graph.automorphisms().generators if g[0] >= count]
    if not swaps:
        return None
    return {leaf: targets[k - count] for leaf, k in zip(sources, min(swaps), strict=False)}


def _by_leaves(shape: CentredForm) -> dict[tuple[Leaf, ...], Number]:
    leaves = shape.inequality.scenario.leaves
    return {tuple(leaves[k] for k in word): c for word, c in shape.coefficients.items()}


def _relabelled(
    polynomial: Polynomial, source: Scenario, relabelling: Mapping[Leaf, Leaf], target: Scenario
) -> Polynomial:
    zero, images = Polynomial(target.algebra, {}), map(relabelling.get, source.letters)
    return substituted_by_factors(
        polynomial, [target.projector(i[0], i[2], i[1]) if i else zero for i in images]
    )
