"""Permutations as tuples of 0-based images."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

Permutation = tuple[int, ...]
Point = TypeVar("Point", bound=Hashable)
Map = TypeVar("Map")

_SLOTS = 10
_MIXING_STEPS = 60


def identity(n: int) -> Permutation:
    """The identity on n points."""
    return tuple(range(n))


def compose(g: Permutation, h: Permutation) -> Permutation:
    """The product gh, in which h acts first: (gh)(i) = g(h(i))."""
    return tuple([g[i] for i in h])


def inverse(g: Permutation) -> Permutation:
    """The permutation that undoes g."""
    result = [0] * len(g)
    for point, image in enumerate(g):
        result[image] = point
    return tuple(result)


def cycles(g: Permutation) -> list[tuple[int, ...]]:
    """The cycles (i, g(i), g(g(i)), ...) without the fixed points, each from its least point."""
    return [cycle for cycle in _orbits_as_visited([g], len(g)) if len(cycle) > 1]


def element_order(g: Permutation) -> int:
    """The least n > 0 for which gⁿ is the identity."""
    return math.lcm(*map(len, cycles(g)))


def power(g: Permutation, exponent: int) -> Permutation:
    """g to any whole power."""
    result = list(g)
    for cycle in cycles(g):
        for place, point in enumerate(cycle):
            result[point] = cycle[(place + exponent) % len(cycle)]
    return tuple(result)


def orbits(generators: Iterable[Permutation], degree: int) -> list[tuple[int, ...]]:
    """The orbits on 0, ..., degree − 1, each sorted, in the order of their least points."""
    return [tuple(sorted(orbit)) for orbit in _orbits_as_visited(list(generators), degree)]


def _orbits_as_visited(generators: list[Permutation], degree: int) -> Iterator[tuple[int, ...]]:
    seen = [False] * degree
    for start in range(degree):
        if seen[start]:
            continue
        seen[start] = True
        orbit = [start]
        for point in orbit:
            for g in generators:
                if not seen[g[point]]:
                    seen[g[point]] = True
                    orbit.append(g[point])
        yield tuple(orbit)


def elements(generators: Sequence[Permutation], degree: int) -> list[Permutation]:
    """All elements of a small group, the identity first."""
    return orbit_action([identity(degree)], generators, compose, lambda *_: None)[0]


def orbit_action(
    starts: Iterable[Point],
    maps: Sequence[Map],
    act: Callable[[Map, Point], Point],
    watch: Callable[[int, int], None],
) -> tuple[list[Point], list[list[int]]]:
    """The union of the orbits of `starts`, and how each map permutes it.

    After each point, `watch` gets the numbers of points done and found. It may raise to give up.
    """
    points = list(dict.fromkeys(starts))
    places = {point: k for k, point in enumerate(points)}
    action: list[list[int]] = [[] for _ in maps]
    for done, point in enumerate(points, 1):
        for g, images in zip(maps, action, strict=True):
            image = act(g, point)
            images.append(places.setdefault(image, len(points)))
            if images[-1] == len(points):
                points.append(image)
        watch(done, len(points))
    return points, action


def random_elements(generators: Sequence[Permutation], count: int, seed: int) -> list[Permutation]:
    """Nearly uniform elements of the group, by product replacement with an accumulator.

    They depend on the arguments alone, and a larger `count` extends the same list. Without
    generators the degree is unknown, and the list is empty.
    """
    if not generators:
        return []
    state = seed

    def below(bound: int) -> int:
        nonlocal state
        state = (6364136223846793005 * state + 1442695040888963407) % 2**64
        return state * bound >> 64

    slots = [generators[k % len(generators)] for k in range(len(generators) + _SLOTS)]
    product = identity(len(generators[0]))
    elements = []
    for step in range(-_MIXING_STEPS - 10 * len(generators), count):
        i = below(len(slots))
        j = (i + 1 + below(len(slots) - 1)) % len(slots)
        slots[i] = compose(slots[i], slots[j]) if below(2) else compose(slots[j], slots[i])
        product = compose(product, slots[i])
        if step >= 0:
            elements.append(product)
    return elements
