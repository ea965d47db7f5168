"""The moments of an inflation that a behaviour determines.

Parties that take the same copy of every source that they share are a part of the original network.
Parts on different copies are independent. So the moment of a word made of such parts is a product
of the behaviour's expectation values. Only the combinations that the symmetries fix are needed.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

from symnpa.bell.networks.inflation import Inflation
from symnpa.bell.networks.polynomials import Factor, Monomial, PolynomialExpression
from symnpa.bell.networks.symmetries import Relabellings
from symnpa.bell.scenario import Scenario
from symnpa.groups.permutations import Permutation, orbit_action
from symnpa.limits import require_terms
from symnpa.numbers.vectors import echelon
from symnpa.relaxation.levels import Level


def known_invariants(relabellings: Relabellings, level: Level) -> list[PolynomialExpression]:
    """A basis, with whole coefficients, of those among the level's moments."""
    inflation, seen, sums = relabellings.inflation, set[Monomial](), []
    own = [g for generators in relabellings.by_source for g in generators]

    def act(move: tuple[Permutation, int | None], monomial: Monomial) -> Monomial:
        g, place = move
        return tuple(
            tuple(sorted(g[k] for k in factor)) if place in (None, j) else factor
            for j, factor in enumerate(monomial)
        )

    for monomial in _monomials(inflation, level):
        if monomial not in seen:
            moves: list[tuple[Permutation, int | None]]
            moves = [(g, None) for g in relabellings.whole.generators]
            moves += itertools.product(own, range(len(monomial)))
            orbit, _ = orbit_action([monomial], moves, act, _watch)
            seen.update(tuple(sorted(image)) for image in orbit)
            terms = (term for image in orbit for term in _expanded(image, inflation))
            sums.append(PolynomialExpression._of(inflation.scenario, terms)._terms)
    basis = echelon(sums, lambda own: max(own, key=lambda m: (sum(map(len, m)), m)))
    return [PolynomialExpression(inflation.scenario, _whole(own)) for own in basis.values()]


def independences(inflation: Inflation, factors: Iterable[Factor]) -> list[PolynomialExpression]:
    """The covariances of parties that share no source. The network makes each of them zero."""
    found = []
    for factor in factors:
        first, *rest = _parts(factor, inflation) or [()]
        if rest:
            terms = {(factor,): 1, (first, tuple(sorted(sum(rest, ())))): -1}
            found.append(PolynomialExpression(inflation.scenario, terms))
    return found


def _whole(terms: dict[Monomial, Any]) -> dict[Monomial, int]:
    scale = math.lcm(*(c.denominator for c in terms.values()))
    return {monomial: int(c * scale) for monomial, c in terms.items()}


def _watch(_: int, found: int) -> None:
    require_terms(found // 10, "the products of this behaviour's probabilities", "Lower the level")


def _monomials(inflation: Inflation, level: Level) -> list[Monomial]:
    """All products of linked factors for which the level has the moment, and there are copies."""
    scenario, network = inflation.scenario, inflation.network
    everyone = range(scenario.parties)
    letters = [[scenario.leaves.index(a) for a in scenario.letters if a[0] == p] for p in everyone]
    subsets = (own for n in everyone for own in itertools.combinations(everyone, n + 1))
    linked = [own for own in subsets if len(network.linked(own)) == len(own)]

    def fits(parts: Sequence[tuple[int, ...]]) -> bool:
        lengths = [sum(p in part for part in parts) for p in everyone]
        taken = [s for part in parts for s in network.reaching(part)]
        return all(taken.count(s) <= n for s, n in enumerate(network.copies)) and any(
            shape.holds(lengths) for shape in level.doubled.shapes
        )

    shapes: list[list[tuple[int, ...]]] = [[]]
    for parts in shapes:
        longer = ([*parts, part] for part in linked if not parts or part >= parts[-1])
        shapes += filter(fits, longer)
    _watch(0, sum(math.prod(len(letters[p]) for part in own for p in part) for own in shapes))
    found = (
        tuple(sorted(factors))
        for parts in shapes[1:]
        for factors in itertools.product(
            *(itertools.product(*(letters[p] for p in part)) for part in parts)
        )
    )
    return list(dict.fromkeys(found))


def _expanded(monomial: Monomial, inflation: Inflation) -> Iterator[tuple[Monomial, int]]:
    """A product of any leaves in terms of the others, with linked factors and no constant."""
    forms = _leaf_forms(inflation.scenario)
    factors = [list(itertools.product(*(forms[k] for k in factor))) for factor in monomial]
    for choice in itertools.product(*factors):
        words = (sum((word for word, _ in own), ()) for own in choice)
        if parts := sorted(part for word in words for part in _parts(word, inflation)):
            yield tuple(parts), math.prod(c for own in choice for _, c in own)


@cache
def _leaf_forms(scenario: Scenario) -> list[list[tuple[Factor, int]]]:
    forms: list[list[tuple[Factor, int]]] = []
    for k, (party, x, a) in enumerate(scenario.leaves):
        d = scenario.outcomes[party][x]
        last: list[tuple[Factor, int]] = [((j,), -1) for j in range(k - a, k)]
        last += [((), 1)] * (d > 2)
        forms.append([((k,), 1)] if a < d - 1 else last)
    return forms


def _parts(factor: Factor, inflation: Inflation) -> list[Factor]:
    """The independent parts of a factor."""
    if len(factor) < 2:
        return [factor] if factor else []
    parties = [inflation.scenario.leaves[k][0] for k in factor]
    linked = inflation.network.linked(parties)
    first = tuple(k for k, party in zip(factor, parties, strict=True) if party in linked)
    return [first, *_parts(tuple(k for k in factor if k not in first), inflation)]
