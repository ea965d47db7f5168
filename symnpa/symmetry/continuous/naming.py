"""Names for a compact Lie algebra and for its irreps, read from its Dynkin diagram."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import connected_components

from symnpa.symmetry.continuous.roots import RootSystem, Weight

Ideal = tuple[str, tuple[int, ...]]
"""The name of a simple ideal, and its simple roots in Bourbaki's order."""

_MOST_LISTED = 3


def name_of(roots: RootSystem) -> str:
    """The simple ideals, the largest first, and then the centre.

    Of isomorphic algebras, such as so(6) and su(4), the one is named whose vectors the letters are.
    """
    ideals = _ideals(roots)
    names = [name for name, nodes in ideals if len(nodes) > 1]
    spins = [nodes[0] for _, nodes in ideals if len(nodes) == 1]
    on_letters = {k: [labels[k] for labels, _ in roots.letters] for k in spins}
    for j, k in combinations(tuple(spins), 2):
        if {j, k} <= set(spins) and on_letters[j] == on_letters[k] and max(on_letters[j]) == 1:
            names.append("so(4)")
            spins = [node for node in spins if node not in (j, k)]
    counts = Counter([*names, *["su(2)"] * len(spins), *["u(1)"] * len(roots.charges)])
    return " + ".join(
        f"{name}^{count}" if count > _MOST_LISTED else " + ".join([name] * count)
        for name, count in counts.items()
    )


def irreps_text(roots: RootSystem, weights: Sequence[Weight]) -> str:
    """Irreps by Dynkin labels, spins and charges. Opposite charges are named together."""
    ideals, texts = _ideals(roots), []
    order = [node for _, nodes in ideals for node in nodes]
    for labels, charges in sorted(weights, key=lambda w: ([w[0][k] for k in order], w[1])):
        opposite = tuple(-q for q in charges)
        paired = any(charges) and (labels, opposite) in weights
        if paired and charges < opposite:
            continue
        parts = [str([labels[k] for k in nodes]) for _, nodes in ideals if len(nodes) > 1]
        if spins := [str(Fraction(labels[nodes[0]], 2)) for _, nodes in ideals if len(nodes) == 1]:
            parts.append(_listed("spin", "", spins))
        if charges:
            parts.append(_listed("charge", "±" * paired, [f"{q:g}" for q in charges]))
        texts.append(", ".join(parts))
    if len(texts) > _MOST_LISTED + 1:
        texts[_MOST_LISTED:] = [f"{len(texts) - _MOST_LISTED} more"]
    return " + ".join(texts)


def _listed(noun: str, sign: str, values: Sequence[str]) -> str:
    return (
        f"{noun} {sign}{values[0]}" if len(values) == 1 else f"{noun}s {sign}({', '.join(values)})"
    )


@lru_cache(maxsize=8)
def _ideals(roots: RootSystem) -> list[Ideal]:
    """The largest first, and equal ones by the first derivation of the basis that they involve."""
    if not len(roots.cartan):
        return []
    count, component = connected_components(roots.cartan)

    def on_letters(ideal: Ideal) -> list[list[int]]:
        return sorted(([labels[k] for k in ideal[1]] for labels, _ in roots.letters), reverse=True)

    def place(ideal: Ideal) -> tuple[int, list[bool]]:
        sizes = abs(roots.raising[ideal[1][0]])
        return -len(ideal[1]), (sizes < 1e-9 * sizes.max()).tolist()

    diagrams = (np.flatnonzero(component == k).tolist() for k in range(count))
    return sorted((max(_readings(roots.cartan, d), key=on_letters) for d in diagrams), key=place)


def _readings(cartan: np.ndarray, nodes: list[int]) -> Iterator[Ideal]:
    """Each way to read a connected diagram as a standard one."""
    rank = len(nodes)
    for name, standard in _diagrams(rank):
        orders: list[tuple[int, ...]] = [()]
        for k in range(rank):
            orders = [
                (*order, node)
                for order in orders
                for node in nodes
                if (cartan[node, [*order, node]] == standard[k, : k + 1]).all()
                and (cartan[list(order), node] == standard[:k, k]).all()
            ]
        yield from ((name, order) for order in orders)


def _diagrams(n: int) -> Iterator[tuple[str, np.ndarray]]:
    """The Cartan matrices of rank n."""

    def matrix(*edges: tuple[int, int], short: tuple[int, int, int] = (0, 0, 2)) -> np.ndarray:
        cartan = 2 * np.eye(n, dtype=int)
        for j, k in edges:
            cartan[j, k] = cartan[k, j] = -1
        cartan[short[:2]] = short[2]
        return cartan

    chain = [(k, k + 1) for k in range(n - 1)]
    yield f"su({n + 1})", matrix(*chain)
    if n >= 2:
        yield f"so({2 * n + 1})", matrix(*chain, short=(n - 1, n - 2, -2))
        yield f"sp({n})", matrix(*chain, short=(n - 2, n - 1, -2))
    if n >= 3:
        yield f"so({2 * n})", matrix(*chain[:-1], (n - 3, n - 1))
    if n == 2:
        yield "g2", matrix(*chain, short=(0, 1, -3))
    if n == 4:
        yield "f4", matrix(*chain, short=(2, 1, -2))
    if n in (6, 7, 8):
        yield f"e{n}", matrix((0, 2), (1, 3), *chain[2:])
