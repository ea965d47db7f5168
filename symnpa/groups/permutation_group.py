"""Finite permutation groups, about which GAP answers the questions."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, TypeVar

from symnpa import engine
from symnpa.errors import InputError, TooLargeError
from symnpa.groups.permutations import Permutation, Point, identity, orbit_action

Answer = TypeVar("Answer")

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
        if "_reduced" not in vars(self):
            answer = {"generators": [], "order": 1} if self.is_trivial else self.ask("Reduced")
            vars(self)["_reduced"] = reduced_group(self.degree, answer)
        return vars(self)["_reduced"] or self

    def intersection(self, other: "PermutationGroup") -> "PermutationGroup":
        """The elements that are in both groups, as a reduced group."""
        if other.degree != self.degree:
            raise InputError(f"the groups act on {self.degree} and on {other.degree} points")
        return reduced_group(self.degree, self.ask("Intersection", other=other._record()))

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
        return reduced_group(self.degree, self.ask("Stabiliser", action=action))


def remembered(
    question: Callable[[PermutationGroup], Answer],
) -> Callable[[PermutationGroup], Answer]:
    """Keep a function's answer with the group, so that GAP is asked once."""

    @wraps(question)
    def answer(group: PermutationGroup) -> Answer:
        if question.__name__ not in vars(group):
            vars(group)[question.__name__] = question(group)
        return vars(group)[question.__name__]

    return answer


def _is_permutation(g: Permutation, degree: int) -> bool:
    return tuple(sorted(g)) == identity(degree)


def reduced_group(degree: int, answer: dict[str, Any]) -> PermutationGroup:
    """The group in an answer of GAP, whose generators are canonical unless it says otherwise."""
    group = PermutationGroup(degree, answer["generators"])
    vars(group)["order"] = answer["order"]
    if not answer.get("arbitrary"):
        vars(group)["_reduced"] = None
    return group
