"""The table of irreps, dimensions d_i and multiplicities m_i of a relaxation."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from symnpa.groups.characters import label_irreps
from symnpa.groups.permutations import inverse
from symnpa.relaxation.rotations import Rotations
from symnpa.rendering import Renderable
from symnpa.symmetry.decomposition.components import Decomposition


@dataclass(frozen=True)
class Multiplicity:
    label: str
    """The irrep's label in the character table; under a continuous group, such as "spin 1 (2)"."""
    dimension: int
    multiplicity: int
    type: str
    moment_rank: int | None = None
    """The rank of Z̃, once solved."""
    sos_rank: int | None = None
    """The rank of X̃, once solved."""


@dataclass(frozen=True)
class MultiplicityTable(Renderable):
    irreps: tuple[Multiplicity, ...]


def component_labels(decomposition: Decomposition, rotations: Rotations) -> list[str]:
    """The label of each component's irrep.

    The decomposition acts on coefficient vectors, and so is dual to the paper's ρ. A continuous
    group has no character table: the irreps of each spin or charge are numbered.
    """
    components = decomposition.components
    if rotations.derivations:
        names = [rotations.label(decomposition.derivations(c)) for c in components]
    elif decomposition.has_characters:
        return label_irreps(decomposition.rho.group, lambda g: decomposition.characters(inverse(g)))
    else:
        names = [f"σ{c.dimension}" for c in components]
    totals, seen, labels = Counter(names), Counter[str](), list(names)
    for k in sorted(
        range(len(names)), key=lambda k: (components[k].dimension, -components[k].multiplicity)
    ):
        seen[names[k]] += 1
        labels[k] += f" ({seen[names[k]]})" * (totals[names[k]] > 1)
    return labels


def in_table_order(rows: Sequence[Multiplicity]) -> MultiplicityTable:
    """As in the character table; or by spin or charge."""

    def place(row: Multiplicity) -> tuple[list[Fraction], str]:
        if " " in row.label:
            numbers = [abs(Fraction(x)) for x in re.findall(r"\d+(?:[/.]\d+)?", row.label)]
            return numbers, row.label
        number = re.fullmatch(r"\D*(\d+)", row.label)
        return [Fraction(row.dimension), Fraction(number[1] if number else 0)], row.label

    return MultiplicityTable(tuple(sorted(rows, key=place)))
