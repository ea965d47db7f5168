"""Moments that a connected compact group fixes: the kernel of its Casimir operator.

The Casimir operator commutes with the finite group too, so it acts on that group's invariant
moments. There it links only a few at a time, such as those on the same sites.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.numbers.sparse import Sparse, component_labels, largest, runs, tidy
from symnpa.relaxation.action import Action
from symnpa.relaxation.words import WordList, WordSums
from symnpa.symmetry.averaging import echelon_basis
from symnpa.symmetry.decomposition.unitary import dense_blocks, require_dense_fits
from symnpa.symmetry.letters import Floats

_ZERO = 1e-11
"""Against the largest entry. Taking too much for the kernel would be safe, and only loosen."""


def casimir_images(
    action: Action, derivations: Sequence[list[Floats]], rows: np.ndarray
) -> WordSums:
    """Σ D(D(w)) over an orthonormal basis of the Lie algebra."""
    parts = []
    for images in derivations:
        once = action.derived(images, rows)
        twice = once.then(action.derived(images, once.rows))
        words = WordList.with_identity(action.lexicon, twice.rows)
        terms = words.matrix(twice).tocoo()
        parts.append(
            replace(twice, sources=terms.row, rows=words.rows[terms.col], values=terms.data)
        )
    return WordSums.total(parts)


def kernel(casimir: Sparse) -> tuple[Sparse, Sparse, np.ndarray, np.ndarray]:
    """A basis W of the kernel, and the coordinates in it of the projection along the range.

    With them come the rows at which W is the identity, and the cluster of each.
    """
    bases, projections, pivots, members = [], [], [], []
    for own, block, zero in _clusters(casimir):
        left, values, right = scipy.linalg.svd(block)
        is_null = values < zero
        if is_null.any():
            basis, places = echelon_basis(right[is_null].T, own == 0)
            dual = left[:, is_null].T
            bases.append(basis)
            projections.append(np.linalg.solve(dual @ basis, dual))
            pivots.append(own[places])
            members.append(own)
    order = np.argsort(np.concatenate(pivots))
    support = sp.eye_array(casimir.shape[0], format="csr")[np.concatenate(members)]
    return (
        tidy(support.T @ sp.block_diag(bases, format="csr"))[:, order],
        tidy(sp.block_diag(projections, format="csr") @ support)[order],
        np.concatenate(pivots)[order],
        np.repeat(np.arange(len(pivots)), list(map(len, pivots)))[order],
    )


def nullity(casimir: Sparse) -> int:
    return sum(
        int((scipy.linalg.svdvals(block) < zero).sum()) for _, block, zero in _clusters(casimir)
    )


def _clusters(casimir: Sparse) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """The rows and the block of each, with the size below which a singular value is zero."""
    order, parts = runs(component_labels([casimir], casimir.shape[0]))
    require_dense_fits(parts)
    zero = _ZERO * max(1, largest(casimir))
    for part, block in zip(parts, dense_blocks(casimir[order][:, order], parts), strict=True):
        yield order[part], block, zero


def aligning(entries: Sparse, clusters: np.ndarray, sizes: np.ndarray) -> tuple[Sparse, Sparse]:
    """New variables in terms of the old, and the reverse, such that these entries become sparse.

    A kernel's own basis is arbitrary, so an entry holds every variable of its cluster. Here entries
    that lie in one cluster become its variables. Each is scaled so that it is at most 1.
    """
    entries = entries[np.diff(entries.indptr) > 0]
    lowest, highest = (
        f.reduceat(clusters[entries.indices], entries.indptr[:-1]) for f in (np.minimum, np.maximum)
    )
    owners = np.where(lowest == highest, lowest, -1)
    order, parts = runs(clusters)
    changes = []
    for own in (order[part] for part in parts):
        change = np.diag(1 / sizes[own])
        if len(own) > 1 and own[0]:
            rows = entries[owners == clusters[own[0]]][:, own].toarray()
            rows = np.vstack([rows.real, rows.imag])
            rows = rows[abs(rows) @ sizes[own] > 1e-3]
            rows = np.vstack([rows / (abs(rows) @ sizes[own])[:, None], 1e-2 * change])
            pivots = scipy.linalg.qr(rows.T, mode="r", pivoting=True)[1]
            change = rows[pivots[: len(own)]]
            change /= (abs(change) @ sizes[own])[:, None]
        changes.append(change)
    back = np.argsort(order)
    forward, reverse = (
        sp.block_diag(blocks, format="csr")[back][:, back]
        for blocks in (changes, list(map(np.linalg.inv, changes)))
    )
    return forward, reverse
