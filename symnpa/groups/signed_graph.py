"""Graphs of polynomials in which some pairs of points are opposite: v and −v.

A term with n such factors has 2ⁿ spellings, and a graph that shows its sign must hold half of
them. So a long term is drawn once, without a sign. The graph shows only how its sign compares with
those of the terms that differ from it in two factors, and that links the terms into clusters. An
automorphism then keeps or negates each cluster as a whole, and GAP finds those that negate none.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, product
from typing import Any

from symnpa import engine
from symnpa.groups.graph import ColouredGraph
from symnpa.groups.permutations import Permutation
from symnpa.limits import require_terms
from symnpa.numbers.algebraic import Number, imaginary_part, real_part, sign

Term = tuple[tuple[int, ...], ...]
"""A product of commuting parts, each a sequence of points. The parts are sorted."""
Vector = Mapping[Term, Number]
"""The coefficients of the terms that name only the first point of each pair."""

_SHORT_TERM = 4
_FEW_SPELLINGS = 2000


class SignedGraph(ColouredGraph):
    """Its automorphisms also fix the vectors that are given to `fix_terms`."""

    def __init__(self, point_colours: Sequence[Hashable]) -> None:
        super().__init__(point_colours)
        self._opposite: dict[int, int] = {}
        self._above: dict[int, int] = {}
        self._patterns: dict[Hashable, int] = {}
        self._long: dict[Hashable, dict[Term, tuple[int, int]]] = {}
        """For each vector's long terms: the sign, and the number of the cluster."""
        self._clusters: list[tuple[Hashable, Term]] = []
        """A term of each."""

    def oppose(self, first: int, second: int, above: int) -> None:
        """A later point is minus the `first`. They are the only points next to vertex `above`."""
        self._opposite |= {first: second, second: first}
        self._above[first] = above

    def is_costly(self, terms: Iterable[Term]) -> bool:
        """Whether the long ones among these terms have many spellings."""
        return sum(2**n for n in map(self._length, terms) if n > _SHORT_TERM) > _FEW_SPELLINGS

    def spelled_out(self, vector: Vector) -> dict[int, Number]:
        """The coefficient of every spelling, by its monomial."""
        return {self.monomial(term): c for term, c in self._spellings(vector)}

    def fix_terms(self, vector: Vector, name: Hashable) -> None:
        """Automorphisms must fix this vector, whose `name` no other has."""
        sign_of = cache(lambda c: sign(real_part(c) or imaginary_part(c)))
        if self.is_costly(vector):
            long = {term: c for term, c in vector.items() if self._length(term) > _SHORT_TERM}
            signs = {term: sign_of(c) for term, c in long.items()}
            vertices = {term: self._unsigned(term) for term in long}
            self.fix({vertices[term]: c * signs[term] for term, c in long.items()}, name)
            self._link(signs, vertices, name)
            vector = {term: c for term, c in vector.items() if term not in long}
        spellings = self._spellings(vector)
        self.fix(
            {self.monomial(t): c for t, c in spellings if sign_of(c) > 0 or not self._length(t)},
            name,
        )

    def _length(self, term: Term) -> int:
        return sum(point in self._opposite for part in term for point in part)

    def _unsigned(self, term: Term) -> int:
        return self.monomial([self._above.get(point, point) for point in part] for part in term)

    def _spellings(self, vector: Vector) -> Iterator[tuple[Term, Number]]:
        count = sum(2 ** self._length(term) for term in vector)
        require_terms(count // 2, "finding this expression's symmetries")

        @cache
        def choices(part: tuple[int, ...]) -> tuple[list[tuple[int, ...]], list[int]]:
            own = [(k, self._opposite[k]) if k in self._opposite else (k,) for k in part]
            return list(product(*own)), list(map(sum, product(*(range(len(k)) for k in own))))

        for term, c in vector.items():
            own, values = list(map(choices, term)), (c, -c)
            flips = map(sum, product(*(counts for _, counts in own)))
            for spelling, n in zip(product(*(parts for parts, _ in own)), flips, strict=True):
                yield spelling, values[n % 2]

    def _link(self, signs: dict[Term, int], vertices: dict[Term, int], name: Hashable) -> None:
        """Draw the relative signs of terms that are equal but for two factors, and cluster them."""
        alike: dict[Term, list[tuple[Term, int, int]]] = {}
        for term in signs:
            lone = [k for k, part in enumerate(term) if len(part) == 1 and part[0] in self._above]
            for i, j in combinations(lone, 2):
                rest = term[:i] + term[i + 1 : j] + term[j + 1 :]
                alike.setdefault(rest, []).append((term, term[i][0], term[j][0]))
        clusters = {term: [term] for term in signs}
        for members in alike.values():
            if len(members) > 1:
                pattern = self._pattern([(a, b, signs[term]) for term, a, b in members], name)
                self.edges += [(pattern, vertices[term]) for term, _, _ in members]
                for term, _, _ in members:
                    _merge(clusters, term, members[0][0])
        self._long[name] = {}
        for term, cluster in clusters.items():
            if cluster[0] == term:
                self._long[name] |= {own: (signs[own], len(self._clusters)) for own in cluster}
                self._clusters.append((name, term))

    def _pattern(self, products: list[tuple[int, int, int]], name: Hashable) -> int:
        """The vertex of ± Σ sign · a b, over these (a, b, sign)."""
        first = min(products)[2]
        key = ("pattern", name), tuple(sorted((a, b, s * first) for a, b, s in products))
        if key not in self._patterns:
            other = self._opposite
            sides: tuple[list[int], list[int]] = [], []
            for a, b, s in products:
                for k, (x, y) in enumerate(product((a, other[a]), (b, other[b]))):
                    sides[(k in (1, 2)) == (s > 0)].append(self._once("product", (x, y)))
            self._patterns[key] = self.vertex(key[0], [self.vertex("side", own) for own in sides])
        return self._patterns[key]

    def _answer(self, record: dict[str, Any], seconds: float | None) -> Any:
        if not self._clusters:
            return super()._answer(record, seconds)
        if not (group := super()._answer(record | {"arbitrary": True}, seconds)):
            return None
        action = list(map(self._on_clusters, group["generators"]))
        sides = {"degree": self.degree, "action": action, "pairs": len(self._clusters)}
        return engine.call("KeepingSides", group | sides, seconds)

    def _on_clusters(self, g: Permutation) -> list[int]:
        """The action on the clusters, at the even places, and on their negatives after them."""
        images = []
        for name, term in self._clusters:
            moved = [[g[point] for point in part] for part in term]
            flips = sum(self._opposite.get(k, k) < k for part in moved for k in part)
            parts = (tuple(min(k, self._opposite.get(k, k)) for k in part) for part in moved)
            own, cluster = self._long[name][tuple(sorted(parts))]
            side = (flips + (own != self._long[name][term][0])) % 2
            images += [2 * cluster + side, 2 * cluster + 1 - side]
        return images


def _merge(clusters: dict[Term, list[Term]], first: Term, second: Term) -> None:
    small, large = sorted((clusters[first], clusters[second]), key=len)
    if small is not large:
        large += small
        clusters.update(dict.fromkeys(small, large))
