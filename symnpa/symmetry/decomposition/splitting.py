"""The irreps of an algebra of matrices, from a few random elements of it.

One eigenspace of a random Hermitian element is the multiplicity space ℂ^m ⊗ v of each irrep. A
second element groups the eigenspaces and checks them.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.numbers.sparse import Sparse, tidy
from symnpa.progress import detail
from symnpa.symmetry.decomposition.eigenspaces import (
    SAME_EIGENVALUE,
    IsotypicPart,
    UnluckyDraw,
    split,
    split_further,
)

_PROBE_DEPTH = 8
# A row that no reader has used yet must be this many times better than one that has been.
_RELUCTANCE = 8


@dataclass(frozen=True, eq=False)
class MultiplicitySpace:
    """That of one irrep, in the coordinates of the matrices."""

    type: str
    basis: Sparse
    reader: Sparse
    """A left inverse of the basis that takes only a few rows."""
    is_redundant: bool
    sample: IsotypicPart

    @property
    def dimension(self) -> int:
        return len(self.sample.spectrum)


class Splitter:
    """One draw of random elements of the real algebra that some matrices generate."""

    def __init__(self, matrices: list[Sparse], seed: int, is_real: bool) -> None:
        self.random, self._count = np.random.default_rng(seed), len(matrices)
        self._stacked = sp.vstack(matrices, format="csr")
        entries, size = self._stacked.tocoo(), self._stacked.shape[1]
        owners, rows = np.divmod(entries.row, size)

        def combination() -> Sparse:
            values = self._weights()[owners] * entries.data
            return sp.csr_array((values, (rows, entries.col)), shape=(size, size))

        # Sums of a few elements can agree on different irreps. Their products reach many more.
        first, second, self.link = (
            combination() + len(matrices) * combination() @ combination() for _ in range(3)
        )
        self._probes = [self._weights() * len(matrices) ** 0.5 for _ in range(_PROBE_DEPTH)]
        self.real_h = first + first.conj().T
        self.complex_h = self.real_h + 1j * (second - second.conj().T)
        self.is_real = is_real
        self._used: np.ndarray | None = None

    def _weights(self) -> np.ndarray:
        return self.random.normal(size=self._count) / self._count

    def multiplicity_spaces(
        self, orbits: list[slice], involutions: list[Sparse], shares_rows: bool = False
    ) -> list[MultiplicitySpace]:
        """With `shares_rows`, the readers take the same rows where they can."""
        self._used = np.zeros(self.link.shape[0], bool) if shares_rows else None
        pieces = []
        for number, rows in enumerate(orbits, 1):
            detail(f"orbit {number} of {len(orbits)}")
            pieces += self._pieces(rows)
        components = []
        for same in same_irreps(pieces):
            basis, reader = self._multiplicity_space(same, involutions)
            sample = min(same, key=lambda piece: piece.vectors.size)
            kind, own = self._type(sample), sample.spectrum[0]
            has_partner = sample.conjugate not in (None, own)
            if self.is_real and has_partner != (kind == "complex"):
                raise UnluckyDraw
            is_redundant = sample.conjugate is not None and sample.conjugate < own
            components.append(MultiplicitySpace(kind, basis, reader, is_redundant, sample))
        covered = sum(
            c.dimension * c.basis.shape[1] * (2 if self.is_real and c.type == "complex" else 1)
            for c in components
            if not c.is_redundant
        )
        if covered != self.link.shape[0]:
            raise UnluckyDraw
        return components

    def _pieces(self, rows: slice) -> list[IsotypicPart]:
        h = self.real_h if self.is_real else self.complex_h
        link = self.link[rows, rows]
        pieces = []
        for piece in split(rows, h[rows, rows].toarray(), link):
            if piece.is_isotypic or not self.is_real:
                pieces.append(piece)
            else:
                pieces += split_further(piece, self.complex_h[rows, rows], link)
        if not all(piece.is_isotypic for piece in pieces):
            raise UnluckyDraw
        return pieces

    def _type(self, piece: IsotypicPart) -> str:
        """The Frobenius-Schur type, from how the real group algebra acts."""
        if np.isrealobj(piece.vectors):
            return "real"
        space, rows = piece.space, piece.rows
        values = np.linalg.eigvals(space.conj().T @ (self.link[rows, rows] @ space))
        if abs(values[:, None] - values.conj()).min(axis=1).max() > 1e-7:
            return "complex"
        values = np.linalg.eigvalsh(space.conj().T @ (self.real_h[rows, rows] @ space))
        distinct = 1 + (np.diff(values) > SAME_EIGENVALUE).sum()
        return "real" if distinct == len(piece.spectrum) else "quaternionic"

    def _require_one_irrep(self, space: np.ndarray) -> None:
        """On ℂ^m ⊗ v every element compresses to a scalar; try one that mixes long words."""
        start = self.random.normal(size=space.shape[1])
        start /= np.linalg.norm(start)
        vector = space @ start
        for weights in self._probes:
            vector = vector + weights @ (self._stacked @ vector).reshape(self._count, -1)
            vector /= np.linalg.norm(vector)
        image = space.conj().T @ vector
        if np.linalg.norm(image - (start @ image) * start) > 1e-8:
            raise UnluckyDraw

    def _multiplicity_space(
        self, pieces: list[IsotypicPart], involutions: list[Sparse]
    ) -> tuple[Sparse, Sparse]:
        """The best separated eigenspace, in a sparse basis, with a sparse left inverse."""
        best = np.min([piece.gaps for piece in pieces], axis=0).argmax()
        ends = np.cumsum([piece.vectors.shape[2] for piece in pieces]).tolist()
        columns = list(map(slice, [0, *ends], ends))
        space = np.zeros((self.link.shape[0], ends[-1]), dtype=pieces[0].vectors.dtype)
        for piece, own in zip(pieces, columns, strict=True):
            space[piece.rows, own] = piece.vectors[:, best]
        self._require_one_irrep(space)
        for involution in involutions:
            # Turning v into an eigenvector of a reflection makes many entries of the block vanish.
            reflected = involution @ space
            overlap = np.vdot(space[:, 0], reflected[:, 0]).real
            sign = 1 if overlap > -0.9 else -1
            space = (space + sign * reflected) / np.sqrt(2 + 2 * sign * overlap)
        reader = np.zeros_like(space.T)
        for piece, own in zip(pieces, columns, strict=True):
            space[piece.rows, own], pivots = self._triangular(space[piece.rows, own], piece.rows)
            rows = piece.rows.start + pivots
            reader[own, rows] = np.linalg.inv(space[rows, own])
        return tidy(space), tidy(reader)

    def _triangular(self, vectors: np.ndarray, rows: slice) -> tuple[np.ndarray, np.ndarray]:
        """An orthonormal basis of the same span that is triangular at some rows, and those."""
        weights = np.ones(len(vectors))
        if self._used is not None:
            weights[self._used[rows]] = _RELUCTANCE
        triangle, pivots = scipy.linalg.qr(vectors.conj().T * weights, mode="r", pivoting=True)
        turned = np.empty_like(vectors)
        turned[pivots] = (triangle / weights[pivots]).conj().T
        pivots = pivots[: len(triangle)]
        if self._used is not None:
            self._used[rows.start + pivots] = True
        return turned, pivots


def same_irreps(pieces: list[IsotypicPart]) -> list[list[IsotypicPart]]:
    """The pieces of each irrep: those on which h has the same spectrum."""

    def kind(piece: IsotypicPart) -> tuple[int, bool]:
        return len(piece.spectrum), piece.conjugate is None

    groups: list[list[IsotypicPart]] = []
    for piece in sorted(pieces, key=lambda piece: (kind(piece), piece.spectrum[0])):
        last = groups[-1][0] if groups else None
        if last and kind(last) == kind(piece) and abs(last.spectrum - piece.spectrum).max() < 1e-10:
            groups[-1].append(piece)
        else:
            groups.append([piece])
    return [sorted(group, key=lambda piece: piece.rows.start) for group in groups]
