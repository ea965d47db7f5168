"""Groups of relabellings of a scenario, and their elements in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from symnpa.bell.scenario import PARTY_NAMES, Leaf, Scenario, scenario_of
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation, cycles
from symnpa.symmetry.group import SymmetryGroup


@dataclass(frozen=True, eq=False, repr=False)
class RelabellingGroup(SymmetryGroup):
    """A group whose points are a scenario's projectors, in the order of its leaves."""

    @classmethod
    def of(cls, scenario: Scenario, permutations: PermutationGroup) -> "RelabellingGroup":
        points = tuple(scenario.projector(party, a, x) for party, x, a in scenario.leaves)
        return cls(scenario.algebra, points, permutations, scenario.relabellings)

    def describe(self, g: Permutation) -> str:
        """A relabelling in words, such as "swap parties A and B: A0 -> B1, A1 -> -B0, ..."."""
        scenario = scenario_of(self.algebra)
        assert scenario is not None
        return describe_relabelling(scenario.leaves, [scenario.leaves[k] for k in g])


def describe_relabelling(leaves: Sequence[Leaf], images: Sequence[Leaf]) -> str:
    """The map from each leaf to its image, setting by setting."""
    settings: dict[tuple[int, int], list[Leaf]] = {}
    for (party, x, _), image in zip(leaves, images, strict=True):
        settings.setdefault((party, x), []).append(image)
    moves = [
        describe_move(party, x, targets)
        for (party, x), targets in settings.items()
        if targets != [(party, x, a) for a in range(len(targets))]
    ]
    parties = tuple(targets[0][0] for (_, x), targets in settings.items() if x == 0)
    names = [[PARTY_NAMES[party] for party in cycle] for cycle in cycles(parties)]
    summary = ", ".join(
        f"swap parties {' and '.join(cycle)}"
        if len(cycle) == 2
        else f"cycle parties {' '.join(cycle)}"
        for cycle in names
    )
    return (f"{summary}: " if summary else "") + (", ".join(moves) or "identity")


def describe_move(party: int, x: int, targets: list[Leaf]) -> str:
    """Where the outcomes of one setting go, such as "A(a|0) -> B(a+1|1)"."""
    source, target, y = PARTY_NAMES[party], PARTY_NAMES[targets[0][0]], targets[0][1]
    outcomes, d = [a for _, _, a in targets], len(targets)
    if d == 2:
        return f"{source}{x} -> {'-' * outcomes[0]}{target}{y}"
    shift, step = outcomes[0], (outcomes[1] - outcomes[0]) % d
    if outcomes != [(shift + step * a) % d for a in range(d)]:
        before, after = (",".join(map(str, listed)) for listed in (range(d), outcomes))
        return f"{source}({before}|{x}) -> {target}({after}|{y})"
    if step == d - 1:
        formula = f"{shift or ''}-a"
    else:
        offset = "-1" if shift == d - 1 else f"+{shift}" if shift else ""
        formula = f"{step if step > 1 else ''}a{offset}"
    return f"{source}(a|{x}) -> {target}({formula}|{y})"
