"""The symmetries of an inflation, from the relabellings that keep an inequality or a behaviour.

There are three kinds. The copies of a source can be permuted. A relabelling that keeps the network
acts on all copies at once. And one that only concerns the parties of one source can act on a single
copy of that source, since every term of the problem takes either that copy or another.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from symnpa.algebra import Polynomial
from symnpa.bell.discovery import bell_symmetries
from symnpa.bell.networks.inflation import Copy, Inflation
from symnpa.bell.networks.problem import NetworkProblem
from symnpa.bell.relabelling import RelabellingGroup
from symnpa.bell.scenario import Leaf
from symnpa.errors import InputError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation, identity
from symnpa.symmetry.group import SymmetryGroup

Move = Callable[[Leaf, dict[int, int]], tuple[Leaf, dict[int, int]]]
"""It acts on a projector, with the copy that this takes of each of its sources."""


@dataclass(frozen=True, eq=False, repr=False)
class InflationGroup(SymmetryGroup):
    """A group whose points are the copies of the projectors."""

    _texts: dict[Permutation, str] = field(default_factory=dict, kw_only=True)

    def describe(self, g: Permutation) -> str:
        return self._texts.get(g) or super().describe(g)


@dataclass(frozen=True)
class Relabellings:
    """Those that act on all copies, and for each source those that act on one."""

    inflation: Inflation
    whole: RelabellingGroup
    by_source: list[tuple[Permutation, ...]]

    @classmethod
    def within(
        cls, group: RelabellingGroup, inflation: Inflation, fixed: Sequence[Polynomial] = ()
    ) -> "Relabellings":
        """Those that act on one copy must also fix each of these polynomials."""
        network, leaves = inflation.network, inflation.scenario.leaves

        def moved(g: Permutation, sources: frozenset) -> frozenset:
            parties = _parties(g, leaves)
            return frozenset(((frozenset(parties[p] for p in s), n), m) for (s, n), m in sources)

        kinds = Counter(zip(map(frozenset, network.sources), network.copies, strict=True))
        whole = inner = group.stabiliser(frozenset(kinds.items()), moved)
        for party in range(inflation.scenario.parties):
            inner = inner.stabiliser(party, lambda g, p: _parties(g, leaves)[p])
        for polynomial in fixed:
            inner = inner.stabiliser(polynomial, inner.apply)
        by_source = []
        for source, copies in zip(network.sources, network.copies, strict=True):
            found = PermutationGroup(len(leaves))
            if copies > 1 and not inner.permutations.is_trivial:
                others = [k for k, leaf in enumerate(leaves) if leaf[0] not in source]
                answer = inner.permutations.ask("PointwiseStabiliser", points=others)
                found = PermutationGroup(len(leaves), answer["generators"]).reduced()
            by_source.append(found.generators)
        return cls(inflation, whole, by_source)

    def inflated(self) -> InflationGroup:
        inflation, texts = self.inflation, dict[Permutation, str]()
        for text, move in self._moves():
            images = (self._image(move, leaf, copy) for leaf, copy in inflation.leaves)
            texts.setdefault(tuple(map(inflation.leaves.__getitem__, images)), text)
        texts.pop(identity(len(inflation.leaves)), None)
        points = tuple(
            inflation.on_copy(inflation.scenario.projector(party, a, x), party, copy)
            for (party, x, a), copy in inflation.leaves
        )
        permutations = PermutationGroup(len(points), texts)
        notes = self.whole.notes
        return InflationGroup(inflation.algebra, points, permutations, None, notes, _texts=texts)

    def _image(self, move: Move, leaf: Leaf, copy: Copy) -> tuple[Leaf, Copy]:
        sources = self.inflation.sources
        leaf, taken = move(leaf, dict(zip(sources[leaf[0]], copy, strict=True)))
        return leaf, tuple(taken[s] for s in sources[leaf[0]])

    def _moves(self) -> Iterator[tuple[str, Move]]:
        network, leaves = self.inflation.network, self.inflation.scenario.leaves
        names, kinds = network.names, self._kinds(range(self.inflation.scenario.parties))
        for s, n in enumerate(network.copies):
            if n > 1:
                yield f"swap copies 0 and 1 of {names[s]}", _renumbering(s, [1, 0, *range(2, n)])
                yield f"cycle the copies of {names[s]}", _renumbering(s, [*range(1, n), 0])
        for s, t in itertools.combinations(range(len(kinds)), 2):
            if kinds[s] == kinds[t]:
                swap = _relabelling(leaves, identity(len(leaves)), {s: t, t: s})
                yield f"swap sources {s} and {t}", swap
        for g in self.whole.generators:
            free, targets = dict(enumerate(kinds)), {}
            for s, kind in enumerate(self._kinds(_parties(g, leaves))):
                targets[s] = next(t for t, other in free.items() if other == kind)
                del free[targets[s]]
            yield self.whole.describe(g), _relabelling(leaves, g, targets)
        for s, own in enumerate(self.by_source):
            for g in own:
                text = f"on copy 0 of {names[s]}: {self.whole.describe(g)}"
                yield text, _on_first_copy(s, _relabelling(leaves, g, {}))

    def _kinds(self, parties: Sequence[int]) -> list[tuple[set[int], int]]:
        """The reach and the copies of each source, once the parties have moved to these."""
        network = self.inflation.network
        reaches = ({parties[p] for p in source} for source in network.sources)
        return list(zip(reaches, network.copies, strict=True))


def network_symmetries(problem: NetworkProblem) -> InflationGroup:
    """On one copy, a relabelling that permutes the constraints would not keep their means."""
    inequality = problem.inequality
    fixed = [c.expression for c in inequality.constraints]
    return Relabellings.within(bell_symmetries(inequality), problem.inflation, fixed).inflated()


def require_commutation(group: SymmetryGroup, inflation: Inflation) -> None:
    """Refuse a group under which copies of a party no longer commute. No rule says that they do."""
    for number, images in enumerate(map(group.images, group.generators), 1):
        for a, apart in enumerate(inflation.algebra.commuting):
            for b in apart:
                if a < b and images[a] * images[b] != images[b] * images[a]:
                    first, second = (inflation.algebra.names[k] for k in (a, b))
                    raise InputError(
                        f"under symmetry {number}, {first} and {second} do not commute"
                    )


def _parties(g: Permutation, leaves: Sequence[Leaf]) -> list[int]:
    return [leaves[g[k]][0] for k, leaf in enumerate(leaves) if leaf[1:] == (0, 0)]


def _renumbering(source: int, images: Sequence[int]) -> Move:
    return lambda leaf, taken: (
        leaf,
        {s: images[i] if s == source else i for s, i in taken.items()},
    )


def _relabelling(leaves: Sequence[Leaf], g: Permutation, sources: dict[int, int]) -> Move:
    images = {leaf: leaves[k] for leaf, k in zip(leaves, g, strict=True)}
    return lambda leaf, taken: (images[leaf], {sources.get(s, s): i for s, i in taken.items()})


def _on_first_copy(source: int, move: Move) -> Move:
    return lambda leaf, taken: move(leaf, taken) if taken.get(source) == 0 else (leaf, taken)
