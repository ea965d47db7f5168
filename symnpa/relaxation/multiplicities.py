"""The table of irreps, dimensions d_i and multiplicities m_i of a relaxation."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from symnpa.groups.characters import label_irreps
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import inverse
from symnpa.rendering import Renderable
from symnpa.symmetry.decomposition import Decomposition


@dataclass(frozen=True)
class Multiplicity:
    label: str
    """The irrep's label in the character table."""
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


def component_labels(group: PermutationGroup, decomposition: Decomposition) -> list[str]:
    """The label of each component's irrep.

    The decomposition acts on coefficient vectors, and so is dual to the paper's ρ.
    """
    return label_irreps(group, lambda g: decomposition.characters(inverse(g)))


def in_table_order(rows: Sequence[Multiplicity]) -> MultiplicityTable:
    def place(row: Multiplicity) -> tuple[int, int, str]:
        number = re.fullmatch(r"\D*(\d+)", row.label)
        return row.dimension, int(number[1]) if number else 0, row.label

    return MultiplicityTable(tuple(sorted(rows, key=place)))
