"""Labellings of outcomes by an abelian group, under which symmetries act as affine maps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from symnpa.algebra.measurements import free_measurements, measurements, projectors
from symnpa.groups.permutations import Permutation, orbits, random_elements
from symnpa.symmetry.group import SymmetryGroup


@dataclass(frozen=True)
class Labelling:
    """Some outcomes of a measurement, listed as the elements 0, 1, … of ℤ_q or of ℤ₂ × ℤ₂.

    Affine maps of that group permute its characters up to phases.
    """

    letters: tuple[int, ...]
    outcomes: tuple[int, ...]
    is_cyclic: bool = True

    def add(self, j: int, k: int) -> int:
        return (j + k) % len(self.outcomes) if self.is_cyclic else j ^ k

    def negative(self, k: int) -> int:
        return -k % len(self.outcomes) if self.is_cyclic else k

    def turn(self, k: int, j: int) -> Fraction:
        """The character k at the element j is exp(2πi turn)."""
        if self.is_cyclic:
            return Fraction(k * j, len(self.outcomes)) % 1
        return Fraction((k & j).bit_count() % 2, 2)


def labellings(group: SymmetryGroup) -> list[Labelling] | None:
    """A labelling for each measurement, if the group permutes projectors and allows one.

    Beside other operators, those of two outcomes have none: centring serves them as well.
    """
    found = measurements(group.algebra)
    if found is None:
        found = tuple(letters for letters in free_measurements(group.algebra) if len(letters) > 1)
    if not found:
        return None
    operators = [projectors(group.algebra, letters) for letters in found]
    place = {p: (m, a) for m, outcomes in enumerate(operators) for a, p in enumerate(outcomes)}
    moves = [
        {at: place.get(group.apply(g, p)) for p, at in place.items()} for g in group.generators
    ]
    if any(None in move.values() for move in moves):
        return None
    result: dict[int, Labelling] = {}
    for start, letters in enumerate(found):
        if start not in result:
            carried, stabiliser = _transport(start, len(letters) + 1, moves)
            choice = next(_affine_orbits(stabiliser, len(letters) + 1), None)
            if choice is None:
                return None
            for m, outcomes in carried.items():
                result[m] = Labelling(found[m], tuple(outcomes[a] for a in choice[0]), choice[1])
    return [result[m] for m in range(len(found))]


def _transport(
    start: int, d: int, moves: Sequence[dict]
) -> tuple[dict[int, Permutation], list[Permutation]]:
    """Where one measurement's outcomes go in its orbit, and how its stabiliser permutes them."""
    carried = {start: tuple(range(d))}
    orbit, stabiliser = [start], {carried[start]}
    for m in orbit:
        for move in moves:
            target, outcomes = move[m, 0][0], tuple(move[m, a][1] for a in carried[m])
            if target in carried:
                stabiliser.add(tuple(map(carried[target].index, outcomes)))
            else:
                carried[target] = outcomes
                orbit.append(target)
    return carried, sorted(stabiliser)


def _affine_orbits(stabiliser: list[Permutation], d: int) -> Iterator[tuple[Sequence[int], bool]]:
    """Invariant sets of outcomes in an order on which the action is affine, largest first."""
    for orbit in sorted(orbits(stabiliser, d), key=len, reverse=True) if d > 2 else [(0, 1)]:
        if len(orbit) <= 3:
            yield orbit, True
            continue
        for g in [*stabiliser, *random_elements(stabiliser, 100, seed=0)]:
            cycle = [orbit[0]]
            while g[cycle[-1]] != orbit[0]:
                cycle.append(g[cycle[-1]])
            if len(cycle) == len(orbit) and all(_is_affine(h, cycle) for h in stabiliser):
                yield cycle, True
        if len(orbit) == 4:
            yield orbit, False


def _is_affine(g: Permutation, cycle: list[int]) -> bool:
    place = {outcome: j for j, outcome in enumerate(cycle)}
    images = [place[g[outcome]] for outcome in cycle]
    return len({(images[j] - images[j - 1]) % len(cycle) for j in range(len(cycle))}) == 1
