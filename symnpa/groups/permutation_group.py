"""Finite permutation groups, about which GAP answers the questions."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from symnpa import engine
from symnpa.errors import InputError, TooLargeError
from symnpa.groups import characters, irreps, naming, presentations
from symnpa.groups.permutations import Permutation, Point, identity, orbit_action

LONGEST_ORBIT = 100_000


@dataclass(frozen=True, init=False)
class PermutationGroup:
    """The group that some permutations of 0, ..., degree − 1 generate.

    Two values are equal if they have the same generators. To compare groups as sets, compare
    their `reduced()` forms.
    """

    degree: int
    generators: tuple[Permutation, ...]

    def __init__(self, degree: int, generators: Iterable[Sequence[int]] = ()) -> None:
        permutations = tuple(tuple(map(int, g)) for g in generators)
        for g in permutations:
            if not _is_permutation(g, degree):
                raise InputError(f"{g} is not a permutation of the {degree} points from 0 up")
        object.__setattr__(self, "degree", int(degree))
        object.__setattr__(self, "generators", permutations)

    @property
    def is_trivial(self) -> bool:
        """Whether the identity is the only element."""
        return all(g == identity(self.degree) for g in self.generators)

    @cached_property
    def order(self) -> int:
        """The number of elements."""
        return 1 if self.is_trivial else self.ask("Order")

    def ask(self, function: str, seconds: float | None = None, **arguments: Any) -> Any:
        """Call one of our GAP functions on this group."""
        return engine.call(function, self._record() | arguments, seconds)

    def _record(self) -> dict[str, Any]:
        order = vars(self).get("order")
        return {"degree": self.degree, "generators": self.generators, "order": order}

    def __contains__(self, element: Sequence[int]) -> bool:
        g = tuple(map(int, element))
        if g == identity(self.degree) or g in self.generators:
            return True
        if self.is_trivial or not _is_permutation(g, self.degree):
            return False
        return self.ask("Contains", element=g)

    def reduced(self) -> "PermutationGroup":
        """The same group on few generators, which depend only on its set of elements.

        For a dihedral group of order 2n they are the rotation a of order n and a reflection x.
        """
        if vars(self).get("_is_reduced"):
            return self
        return self._reduced

    @cached_property
    def _reduced(self) -> "PermutationGroup":
        answer = {"generators": [], "order": 1} if self.is_trivial else self.ask("Reduced")
        return _reduced_group(self.degree, answer)

    def intersection(self, other: "PermutationGroup") -> "PermutationGroup":
        """The elements that are in both groups, as a reduced group."""
        if other.degree != self.degree:
            raise InputError(f"the groups act on {self.degree} and on {other.degree} points")
        return _reduced_group(self.degree, self.ask("Intersection", other=other._record()))

    def stabiliser(
        self, point: Point, act: Callable[[Permutation, Point], Point]
    ) -> "PermutationGroup":
        """The subgroup that fixes `point`, where act(gh, p) = act(g, act(h, p)).

        `act` is called with generators only. If they all fix the point, the result is this group.
        """

        def watch(_: int, found: int) -> None:
            if found > LONGEST_ORBIT:
                raise TooLargeError(
                    f"finding this subgroup needs an orbit of over {LONGEST_ORBIT:,} points, "
                    "which is the limit. Start from a smaller group."
                )

        orbit, action = orbit_action([point], self.generators, act, watch)
        if len(orbit) == 1:
            return self
        return _reduced_group(self.degree, self.ask("Stabiliser", action=action))

    @cached_property
    def generator_names(self) -> tuple[str, ...]:
        """a and x for a dihedral group's rotation and reflection; else a, b, c, ..."""
        return naming.generator_names(self)

    @cached_property
    def structure(self) -> str:
        """A true description, such as "dihedral of order 24"; for large groups a rough one."""
        return naming.structure(self)

    def presentation(self) -> presentations.Presentation | None:
        """Relations that define the group on these generators, or None if none came in time."""
        return self._presentation

    @cached_property
    def _presentation(self) -> presentations.Presentation | None:
        return presentations.presentation(self)

    @cached_property
    def is_tabulated(self) -> bool:
        """Whether the character table comes so quickly that irreps are labelled by their rows."""
        return characters.is_tabulated(self)

    def character_table(self) -> characters.CharacterTable:
        """The conjugacy classes and the characters of the complex irreps."""
        return self._character_table

    @cached_property
    def _character_table(self) -> characters.CharacterTable:
        return characters.character_table(self)

    def irreducible_representations(self) -> tuple[irreps.Representation, ...]:
        """The irreps σ as exact matrices, in the order of the character table."""
        return self._representations

    @cached_property
    def _representations(self) -> tuple[irreps.Representation, ...]:
        return irreps.irreducible_representations(self)


def graph_automorphisms(
    colours: Sequence[int],
    edges: Sequence[tuple[int, int]],
    degree: int,
    seconds: float | None = None,
) -> PermutationGroup:
    """The automorphisms of an undirected graph with coloured vertices, as a reduced group.

    They are restricted to the first `degree` vertices, which must be an invariant set.
    Raises GapTimeoutError if GAP works for more than `seconds`.
    """
    if degree == 0:
        return PermutationGroup(0)
    # Not every search for automorphisms sees loops, so they become part of the colour.
    loops = {tail for tail, head in edges if tail == head}
    kinds = [(colour, vertex in loops) for vertex, colour in enumerate(colours)]
    ranks = {kind: rank for rank, kind in enumerate(dict.fromkeys(kinds))}
    graph = {
        "colours": [ranks[kind] for kind in kinds],
        "tails": [int(tail) for tail, head in edges if tail != head],
        "heads": [int(head) for tail, head in edges if tail != head],
        "degree": int(degree),
    }
    return _reduced_group(degree, engine.call("GraphAutomorphisms", graph, seconds))


def _is_permutation(g: Permutation, degree: int) -> bool:
    return tuple(sorted(g)) == identity(degree)


def _reduced_group(degree: int, answer: dict[str, Any]) -> PermutationGroup:
    group = PermutationGroup(degree, answer["generators"])
    vars(group).update(order=answer["order"], _is_reduced=True)
    return group
