"""The irreps σ of a small group, as matrices with cyclotomic entries."""

from dataclasses import dataclass
from fractions import Fraction

from symnpa.engine import GapTimeoutError
from symnpa.errors import TooLargeError
from symnpa.groups.characters import Irrep, character_table, read_cyclotomics
from symnpa.groups.naming import has_dihedral_pair
from symnpa.groups.permutation_group import PermutationGroup, remembered
from symnpa.numbers.algebraic import Number, cos_pi, sin_pi
from symnpa.progress import stage

Matrix = tuple[tuple[Number, ...], ...]

LARGEST_ORDER = 1000
SECONDS = 120


@dataclass(frozen=True)
class Representation:
    """An irrep with its matrix for each generator: σ(gh) = σ(g)σ(h). It need not be unitary."""

    irrep: Irrep
    matrices: tuple[Matrix, ...]


def require_listable(group: PermutationGroup, what: str) -> None:
    """Refuse `what`, which runs over all elements, if the group is too large."""
    if group.order > LARGEST_ORDER:
        raise TooLargeError(
            f"{what} for a group of order {group.order:,} would take too long: "
            f"the limit is order {LARGEST_ORDER:,}. Choose a subgroup."
        )


@remembered
def irreducible_representations(group: PermutationGroup) -> tuple[Representation, ...]:
    """GAP's irreps, in the order of the character table; for a dihedral pair, the paper's."""
    require_listable(group, "exact irreps")
    table = character_table(group)
    if group.is_trivial:
        return (Representation(table.irreps[0], (((1,),),) * len(group.generators)),)
    if has_dihedral_pair(group):
        pairs = zip(table.irreps, _dihedral(group.order // 2), strict=True)
        return tuple(Representation(*pair) for pair in pairs)
    try:
        with stage("exact irreps"):
            answer = group.ask(
                "Irreps", SECONDS, elements=[c.representative for c in table.classes]
            )
    except GapTimeoutError:
        raise TooLargeError(
            f"GAP found no exact irreps within the limit of {SECONDS} s. Choose a subgroup."
        ) from None
    by_character = {
        read_cyclotomics(irrep["traces"])[0]: tuple(
            tuple(read_cyclotomics(matrix)) for matrix in irrep["matrices"]
        )
        for irrep in answer
    }
    return tuple(Representation(irrep, by_character[irrep.entries]) for irrep in table.irreps)


def _dihedral(n: int) -> list[tuple[Matrix, ...]]:
    """σ(a) and σ(x): the signs, then the rotations by 2πk/n with a reflection."""
    rotation_signs = (1,) if n % 2 else (1, -1)
    irreps: list[tuple[Matrix, ...]] = [(((a,),), ((x,),)) for a in rotation_signs for x in (1, -1)]
    for k in range(1, (n + 1) // 2):
        cosine, sine = cos_pi(Fraction(2 * k, n)), sin_pi(Fraction(2 * k, n))
        irreps.append((((cosine, -sine), (sine, cosine)), ((1, 0), (0, -1))))
    return irreps
