"""Splitting one orbit's representation by the eigenspaces of a random group-algebra element.

On the isotypic part ℂ^m ⊗ ℂ^d of an irrep σ, an element h acts as 1 ⊗ σ(h). If h is generic,
each of its eigenspaces is ℂ^m ⊗ v, and a second element joins those of one irrep.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

SAME_EIGENVALUE = 1e-11
_SCALAR = 1e-8
_FEW_ROWS = 50


class UnluckyDraw(Exception):
    """The random elements were not generic enough."""


@dataclass(frozen=True)
class IsotypicPart:
    """The isotypic part of one irrep within one orbit."""

    rows: slice
    spectrum: np.ndarray
    """The d eigenvalues of σ(h)."""
    gaps: np.ndarray
    """The distance from each of them to the orbit's nearest other eigenvalue."""
    vectors: np.ndarray
    """Orthonormal eigenvectors, of shape (rows, d, m)."""
    is_isotypic: bool
    """False if h left irreps unresolved, as a real h does for complex and quaternionic ones."""
    conjugate: float | None = None
    """After a real piece was split: the least eigenvalue of h on the conjugate irrep."""

    @property
    def space(self) -> np.ndarray:
        return self.vectors.reshape(len(self.vectors), -1)


def split(rows: slice, h: np.ndarray, link: Any) -> list[IsotypicPart]:
    """The pieces of an orbit, from a Hermitian element `h` and another element `link`."""
    values, vectors = np.linalg.eigh(h)
    starts = np.flatnonzero(np.diff(values, prepend=-np.inf) > SAME_EIGENVALUE)
    sizes = np.diff(starts, append=len(values))
    distances = np.diff(values[starts], prepend=-np.inf, append=np.inf)
    gaps = np.minimum(distances[:-1], distances[1:])
    linked = vectors.conj().T @ (link @ vectors)
    strength = np.maximum.reduceat(np.maximum.reduceat(abs(linked), starts, 0), starts, 1)
    # An eigenvector is only as accurate as its gap allows; a link must stand clear of that.
    noise = _SCALAR + 1e-13 / gaps
    joined = np.maximum(strength, strength.T) > noise[:, None] + noise
    pieces = []
    count, labels = connected_components(joined, directed=False)
    if len(values) > _FEW_ROWS:
        vectors = _separated(vectors, values, linked, np.repeat(labels, sizes), starts)
    for members in (np.flatnonzero(labels == label) for label in range(count)):
        size = sizes[members[0]]
        if (sizes[members] != size).any():
            raise UnluckyDraw
        columns = starts[members, None] + np.arange(size)
        best = columns[gaps[members].argmax()]
        inner = linked[np.ix_(best, best)]
        is_scalar = abs(inner - inner[0, 0] * np.eye(size)).max() < _SCALAR
        spectrum = values[starts[members]]
        pieces.append(IsotypicPart(rows, spectrum, gaps[members], vectors[:, columns], is_scalar))
    return pieces


def _separated(
    vectors: np.ndarray,
    values: np.ndarray,
    linked: np.ndarray,
    irreps: np.ndarray,
    starts: np.ndarray,
) -> np.ndarray:
    """Eigenvectors of different irreps with close eigenvalues are mixed by rounding over the gap.

    The second element shows that mixture, and where it tells the two apart better, undoes it.
    """
    second = (linked + linked.conj().T) / 2
    own, cluster = second.diagonal().real, np.searchsorted(starts, np.arange(len(values)), "right")
    inside = abs(second - np.diag(own[starts[cluster - 1]])) * (cluster[:, None] == cluster)
    is_scalar = np.maximum.reduceat(inside.max(axis=1), starts)[cluster - 1] < _SCALAR
    apart = own[:, None] - own
    is_mixed = (abs(apart) > 5 * abs(values[:, None] - values)) & (irreps[:, None] != irreps)
    is_mixed &= is_scalar[:, None] & is_scalar
    return vectors - vectors @ np.divide(second, apart, np.zeros_like(second), where=is_mixed)


def split_further(piece: IsotypicPart, h: Any, link: Any) -> list[IsotypicPart]:
    """The pieces inside a real piece, from complex elements."""
    space = piece.space
    pieces = split(piece.rows, space.T @ (h @ space), space.T @ (link @ space))
    found = []
    for inner in pieces:
        overlaps = [np.linalg.norm(inner.vectors[:, 0, 0] @ other.space) for other in pieces]
        if max(overlaps) < 1 - _SCALAR:
            raise UnluckyDraw
        conjugate = pieces[np.argmax(overlaps)].spectrum[0]
        found.append(
            replace(inner, vectors=np.tensordot(space, inner.vectors, 1), conjugate=conjugate)
        )
    return found
