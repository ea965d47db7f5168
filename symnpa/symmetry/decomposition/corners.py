"""Small subspaces that hold a multiplicity space of every irrep.

Let P be a projector in the group's algebra A. Every invariant form commutes with P, and the corner
P A P acts irreducibly on the part of an irrep that P keeps. So only the range of P need be split,
by the corner, provided that the projectors in use miss no irrep. A normal subgroup N gives such
projectors, as in Clifford's theory: one for each orbit of its own irreps.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation, orbits
from symnpa.numbers.sparse import Sparse, component_labels, largest, runs, tidy
from symnpa.symmetry.decomposition.eigenspaces import IsotypicPart, split
from symnpa.symmetry.decomposition.splitting import Splitter, same_irreps
from symnpa.symmetry.decomposition.unitary import UnitaryRepresentation, dense_blocks


@dataclass(frozen=True, eq=False)
class Corner:
    """The range of P. An irrep is `share` times as large as its part in there."""

    basis: Sparse
    reader: Sparse
    """A left inverse of the orthonormal basis."""
    share: int
    group: PermutationGroup
    """With the `rotations`, its elements generate the corner."""
    rotations: Sequence[Sparse] = ()
    weight: int = 0
    moves: Sequence[tuple[Permutation, Sparse]] = ()
    """For a weight space: how each generator permutes the weights, and its matrix."""

    def spread(self, vectors: Sparse) -> Sparse:
        """From a basis of an irrep's part in a weight space, one of the whole irrep."""
        found, reached = {self.weight: sp.csc_array(vectors)}, [self.weight]
        for weight in reached:
            for move, matrix in self.moves:
                if move[weight] not in found:
                    found[move[weight]] = matrix @ found[weight]
                    reached.append(move[weight])
        return sp.hstack(list(found.values()), format="csc")

    def compressed(self, elements: Sequence[Sparse]) -> list[Sparse]:
        """P g P. A random rotation comes between, lest g move the range of P clear of itself."""
        if not self.rotations:
            return [tidy(self.reader @ g @ self.basis) for g in elements]
        lefts = [self.basis.conj().T @ k for k in self.rotations]
        moved = [lefts[n % len(lefts)] @ (g @ self.basis) for n, g in enumerate(elements)]
        return [tidy(m) for m in (*moved, *(left @ self.basis for left in lefts))]


def weight_corners(rho: UnitaryRepresentation, diagonal: Sequence[Permutation]) -> list[Corner]:
    """For a normal subgroup that only changes the phases of words: one weight space of each orbit.

    The list is empty if the weights cannot be read off the coordinates.
    """
    if not diagonal:
        return []
    h = tidy(Splitter(list(map(rho, diagonal)), 0, True).real_h)
    values = h.diagonal().real
    if largest(h - sp.diags_array(values)) > 1e-12:
        return []
    order = np.argsort(values)
    weights = np.empty(rho.size, int)
    weights[order] = np.cumsum(np.diff(values[order], prepend=values.min()) > 1e-10)
    matrices = {g: rho(g) for g in rho.generators}
    moves = {}
    for g, matrix in matrices.items():
        entries, move = matrix.tocoo(), np.zeros(weights.max() + 1, int)
        move[weights[entries.col]] = weights[entries.row]
        if (move[weights[entries.col]] != weights[entries.row]).any():
            return []
        moves[g] = tuple(move.tolist())

    def corner(start: int, share: int) -> Corner:
        basis = sp.csr_array(unit[:, np.flatnonzero(weights == start)])
        stabiliser = rho.group.stabiliser(start, lambda g, weight: moves[g][weight])
        return Corner(basis, sp.csr_array(basis.T), share, stabiliser, (), start, pairs)

    unit = sp.eye_array(rho.size, format="csc")
    pairs = [(moves[g], sp.csc_array(matrix)) for g, matrix in matrices.items()]
    return [corner(own[0], len(own)) for own in orbits(moves.values(), weights.max() + 1)]


def rotation_corners(rho: UnitaryRepresentation, is_real: bool, draw: int) -> list[Corner]:
    """For the connected part of the group: an eigenspace of a random element, in each irrep."""
    rotations = rho.rotations(draw)
    if is_real:
        # Conjugation may invert a rotation, as it does a phase. Real forms commute with both parts.
        rotations = [tidy(k.real + k.imag) for k in rotations] + [tidy(k.real) for k in rotations]
    order, parts = runs(component_labels(rho.derivations, rho.size))
    splitter = Splitter([k[order][:, order] for k in rotations], draw, is_real)
    blocks = (dense_blocks(m, parts) for m in (splitter.real_h, splitter.link))
    pieces = [piece for own in zip(parts, *blocks, strict=True) for piece in split(*own)]
    irreps = same_irreps(pieces)
    spaces = [[(piece.rows, piece.vectors[:, _best(same)]) for piece in same] for same in irreps]
    unit = sp.eye_array(rho.size, format="csc")[:, order]
    bases = [_placed(own, unit) for own in spaces]
    corners = []
    for linked in _linked(bases, rotations[0], list(map(rho, rho.generators))):
        pieces_of = sorted(
            (pair for k in linked for pair in spaces[k]), key=lambda pair: pair[0].start
        )
        joined = [
            (rows, np.hstack([v for _, v in own]))
            for rows, own in groupby(pieces_of, itemgetter(0))
        ]
        inverses = _placed([(rows, _left_inverse(vectors).T) for rows, vectors in joined], unit)
        share = len(irreps[linked[0]][0].spectrum)
        corners.append(
            Corner(_placed(joined, unit), sp.csr_array(inverses.T), share, rho.group, rotations)
        )
    return corners


def _best(pieces: list[IsotypicPart]) -> int:
    """The best separated eigenvalue of one irrep."""
    return int(np.min([piece.gaps for piece in pieces], axis=0).argmax())


def _placed(parts: list[tuple[slice, np.ndarray]], unit: Sparse) -> Sparse:
    """Columns, each given on a few of the columns of `unit`."""
    support = np.concatenate([np.arange(rows.start, rows.stop) for rows, _ in parts])
    return tidy(unit[:, support] @ sp.block_diag([vectors for _, vectors in parts]), 1e-14)


def _left_inverse(vectors: np.ndarray) -> np.ndarray:
    """One that takes only as many rows as there are columns."""
    rows = scipy.linalg.qr(vectors.T, mode="r", pivoting=True)[1][: vectors.shape[1]]
    inverse = np.zeros_like(vectors.T)
    inverse[:, rows] = np.linalg.inv(vectors[rows])
    return inverse


def _linked(bases: list[Sparse], rotation: Sparse, elements: list[Sparse]) -> Iterator[np.ndarray]:
    """The sets of irreps of the connected part that the finite part permutes."""
    whole = sp.hstack(bases, format="csr")
    owners = sp.block_diag([np.ones((b.shape[1], 1)) for b in bases], format="csr")
    left = whole.conj().T @ rotation
    links = [owners.T @ abs(tidy(left @ (g @ whole), 1e-9)) @ owners for g in elements]
    order, sets = runs(component_labels(list(map(sp.csr_array, links)), len(bases)))
    return (order[own] for own in sets)
