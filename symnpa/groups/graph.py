"""Coloured graphs whose automorphisms are the symmetries of polynomials."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from symnpa import engine
from symnpa.groups.permutation_group import PermutationGroup, reduced_group
from symnpa.limits import allowed_bytes, require_terms, search_seconds

_SAME = 1e-10
_EDGES_OF_A_SMALL_GRAPH = 100_000
_LAST_SECONDS = 5
_BYTES_PER_IMAGE = 16


class ColouredGraph:
    """A graph under construction. Its first vertices are the points that a group permutes.

    A polynomial is a vector: a mapping from monomial vertices to coefficients.
    """

    def __init__(self, point_colours: Sequence[Hashable]) -> None:
        self.degree = len(point_colours)
        self.colours: list[Hashable] = [("point", colour) for colour in point_colours]
        self.edges: list[tuple[int, int]] = []
        self._shared: dict[Hashable, int] = {}

    def vertex(self, colour: Hashable, neighbours: Iterable[int] = ()) -> int:
        """Add a vertex."""
        vertex = len(self.colours)
        self.colours.append(colour)
        self.edges += [(vertex, neighbour) for neighbour in neighbours]
        return vertex

    def monomial(self, parts: Iterable[Sequence[int]]) -> int:
        """The vertex of a product of commuting parts, each an ordered sequence of points."""
        return self._once("monomial", tuple(sorted(map(self._sequence, parts))))

    def fix(self, vector: Mapping[int, Hashable], name: Hashable = None) -> None:
        """Automorphisms must fix this vector."""
        for monomial, value in vector.items():
            self.colours[monomial] = self.colours[monomial], name, value

    def add_set(self, vectors: Iterable[Mapping[int, Hashable]], name: Hashable) -> None:
        """Automorphisms must permute these vectors."""
        for vector in dict.fromkeys(frozenset(vector.items()) for vector in vectors):
            root = self.vertex(("vector", name))
            for monomial, value in vector:
                self.vertex(("entry", value), (root, monomial))

    def add_rays(self, vectors: Sequence[Mapping[int, complex]], name: Hashable) -> None:
        """Automorphisms must permute these vectors up to positive factors, within rounding."""
        sizes = [max(map(abs, vector.values()), default=1) for vector in vectors]
        values = [c / size for v, size in zip(vectors, sizes, strict=True) for c in v.values()]
        classes = iter(_classes(np.array(values, dtype=complex)))
        self.add_set([{monomial: next(classes) for monomial in v} for v in vectors], name)

    def add_span(self, vectors: Sequence[Mapping[int, complex]], name: Hashable) -> None:
        """Automorphisms must keep the span of these vectors, within rounding.

        They act by permutations, so they keep a span when they fix its orthogonal projector.
        """
        support = sorted({monomial for vector in vectors for monomial in vector})
        if not support:
            return
        require_terms(len(support) ** 2 // 8, "finding the symmetries of these equalities")
        matrix = np.array([[v.get(monomial, 0) for monomial in support] for v in vectors if v])
        _, sizes, rows = np.linalg.svd(
            matrix / abs(matrix).max(axis=1, keepdims=True), full_matrices=False
        )
        basis = rows[sizes > _SAME]
        projector = basis.T @ basis.conj()
        first, second = np.nonzero(np.triu(abs(projector) > _SAME))
        entries = projector[first, second]
        classes = _classes(entries.real + 1j * abs(entries.imag))
        for i, j, entry, colour in zip(first, second, entries, classes, strict=True):
            ends = [support[i], support[j]]
            if abs(entry.imag) > _SAME:
                head = int(entry.imag > 0)
                ends[head] = self._once("head", (ends[head],))
            self.vertex(("projector", name, colour), set(ends))

    def automorphisms(self) -> PermutationGroup:
        """The automorphisms, acting on the points."""
        if not self.degree:
            return PermutationGroup(0)
        return reduced_group(self.degree, self._answer(self._record(), None))

    def automorphisms_in_time(self) -> PermutationGroup | None:
        """The same, or None if they are not found within the limits of a search."""
        return self._search(search_seconds(), ())

    def automorphisms_fixing(self, vertices: Iterable[int]) -> PermutationGroup:
        """A subgroup that is quickly found: the one that fixes these vertices, or the trivial."""
        return self._search(_LAST_SECONDS, vertices) or PermutationGroup(self.degree)

    def _search(self, seconds: float, fixed: Iterable[int]) -> PermutationGroup | None:
        if not self.degree:
            return PermutationGroup(0)
        if not seconds:
            return None
        seconds *= 1 + len(self.edges) / _EDGES_OF_A_SMALL_GRAPH
        graph = self._record(fixed) | {"most": allowed_bytes() // _BYTES_PER_IMAGE}
        try:
            answer = self._answer(graph, seconds)
        except engine.GapTimeoutError:
            return None
        return answer and reduced_group(self.degree, answer)

    def _answer(self, record: dict[str, Any], seconds: float | None) -> Any:
        return engine.call("GraphAutomorphisms", record, seconds)

    def _record(self, fixed: Iterable[int] = ()) -> dict[str, Any]:
        # Not every search for automorphisms sees loops, so they become part of the colour.
        loops = {tail for tail, head in self.edges if tail == head}
        ranks: dict[Hashable, int] = {}
        own = {vertex: vertex for vertex in fixed}
        kinds = ((colour, k in loops, own.get(k)) for k, colour in enumerate(self.colours))
        return {
            "colours": [ranks.setdefault(kind, len(ranks)) for kind in kinds],
            "tails": [tail for tail, head in self.edges if tail != head],
            "heads": [head for tail, head in self.edges if tail != head],
            "degree": self.degree,
        }

    def _once(self, colour: Hashable, neighbours: tuple[int, ...]) -> int:
        if (colour, neighbours) not in self._shared:
            self._shared[colour, neighbours] = self.vertex(colour, neighbours)
        return self._shared[colour, neighbours]

    def _sequence(self, points: Sequence[int]) -> int:
        if len(points) == 1:
            return points[0]
        last = self._once("last", (points[-1],))
        return self._once(("sequence", len(points)), (self._sequence(points[:-1]), last))


def _classes(values: np.ndarray) -> list[tuple[int, int]]:
    """A name for each complex value, shared by values that differ only by rounding."""
    names = []
    for part in (values.real, values.imag):
        distinct, places = np.unique(part, return_inverse=True)
        names.append(np.cumsum(np.diff(distinct, prepend=-np.inf) > _SAME)[places].tolist())
    return list(zip(*names, strict=True))
