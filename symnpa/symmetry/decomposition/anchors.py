"""A corner for a huge group, in which each word is fixed by most of the elements.

Choose one word from each orbit, an anchor, and let H fix all of them. Every irrep of ρ occurs on
the orbit of an anchor, and so has a vector that H fixes. The mean over H is thus a projector that
misses no irrep, and its range has one dimension for each orbit of H. Under the permutations of n
copies that number stops growing with n (Riener et al., arXiv:1103.0486).

An irrep's dimension is the trace of the projector on its isotypic part, over its multiplicity. That
projector has a constant diagonal on each orbit, which can be read at the anchor.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.groups.permutations import Permutation
from symnpa.numbers.sparse import Sparse, tidy
from symnpa.symmetry.averaging import fixed_space
from symnpa.symmetry.decomposition.corners import Corner
from symnpa.symmetry.decomposition.eigenspaces import IsotypicPart, UnluckyDraw
from symnpa.symmetry.decomposition.unitary import UnitaryRepresentation


@dataclass(frozen=True, eq=False)
class AnchoredCorner(Corner):
    """Its `share` differs from one irrep to the next."""

    anchors: Sparse | None = None
    """A column for each orbit: its anchor, times the square root of the orbit's length."""

    def compressed(self, elements: Sequence[Sparse]) -> list[Sparse]:
        left = sp.csr_array(self.basis.conj().T)
        return [tidy(left @ g @ self.basis) for g in elements]

    def dimension(self, part: IsotypicPart, is_real: bool) -> int:
        """That of the irrep with this isotypic part in one orbit."""
        seen = (self.basis[:, part.rows].conj().T @ self.anchors).toarray()
        sides = [seen, seen.conj()] if is_real else [seen]  # An orbit also has conjugate words.
        trace = np.mean([np.linalg.norm(part.space.conj().T @ side) ** 2 for side in sides])
        dimension = float(trace) / part.vectors.shape[2]
        if not abs(dimension - max(1, round(dimension))) < 1e-5:
            raise UnluckyDraw
        return round(dimension)


def anchored_corner(
    rho: UnitaryRepresentation, anchors: list[int], fixing: list[Permutation], most: int
) -> AnchoredCorner | None:
    """From a word of each orbit, and elements that fix those. None if it has over `most` rows."""
    if not fixing:
        return None
    sums, pivots = fixed_space(list(map(rho, fixing)), rho.size)
    if len(pivots) > most:
        return None
    root = scipy.linalg.cholesky((sums.conj().T @ sums).toarray())
    basis = tidy(sums @ tidy(scipy.linalg.solve_triangular(root, np.eye(len(root))), 1e-15))
    reader = tidy(root, 1e-15) @ sp.eye_array(rho.size, format="csr")[pivots]
    lengths = sp.diags_array(np.sqrt([orbit.stop - orbit.start for orbit in rho.orbits]))
    return AnchoredCorner(basis, reader, 0, rho.group, anchors=rho.back[:, anchors] @ lengths)
