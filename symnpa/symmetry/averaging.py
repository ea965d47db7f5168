"""The vectors that some sparse matrices of a finite group all fix."""

from collections.abc import Callable, Sequence

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.errors import NoResultError
from symnpa.limits import require_memory
from symnpa.numbers.sparse import Sparse, component_labels, runs, tidy


def fixed_space(
    matrices: Sequence[Sparse], size: int, more: Callable[[], Sequence[Sparse]] = tuple
) -> tuple[Sparse, np.ndarray]:
    """A basis W of {y : τ y = y for each τ}, and the rows at which W is the identity.

    Row 0 is the first of those rows whenever it can be. Where the matrices are not monomial the
    space is found by averaging, which `more` elements of the same group speed up.
    """
    labels = component_labels(matrices, size)
    mixed = np.zeros(labels.max() + 1, dtype=bool)
    for matrix in matrices:
        mixed[labels[np.diff(matrix.indptr) != 1]] = True
    parts = [_orbit_sums(matrices, labels, mixed)]
    if mixed.any():
        parts += _averages([*matrices, *more()], labels, mixed)
    rows, pivots, values = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    pivots, columns = np.unique(pivots, return_inverse=True)
    return tidy(sp.coo_array((values, (rows, columns)), shape=(size, len(pivots)))), pivots


Entries = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The row, the pivot row of the column, and the value of some entries of W."""


def _orbit_sums(matrices: Sequence[Sparse], labels: np.ndarray, mixed: np.ndarray) -> Entries:
    """Carry the value 1 from each orbit's first row; an orbit whose phases clash is zero."""
    roots = np.unique(labels, return_index=True)[1]
    steps = [(m.indices[m.indptr[:-1]], m.data[m.indptr[:-1]]) for m in matrices]
    values = np.zeros(len(labels), dtype=np.result_type(float, *(m.dtype for m in matrices)))
    frontier = roots[~mixed]
    values[frontier] = 1
    while len(frontier):
        reached = [frontier[:0]]
        for targets, phases in steps:
            new = frontier[values[targets[frontier]] == 0]
            values[targets[new]] = values[new] / phases[new]
            reached.append(targets[new])
        frontier = np.concatenate(reached)
    dead = mixed.copy()
    for targets, phases in steps:
        dead[labels[abs(values - phases * values[targets]) > 1e-8 * abs(values)]] = True
    rows = np.flatnonzero(~dead[labels])
    return rows, roots[labels[rows]], values[rows]


def _averages(matrices: list[Sparse], labels: np.ndarray, pending: np.ndarray) -> list[Entries]:
    """Average more and more random vectors over the group, in all components at once."""
    random = np.random.default_rng(0)
    found, width, pending = [], 6, pending.copy()
    while pending.any():
        rows = np.flatnonzero(pending[labels])
        order, components = runs(labels[rows])
        rows = rows[order]
        require_memory(64 * len(rows) * width, "finding the invariant moments")
        start = random.normal(size=(len(rows), width))
        vectors = average([matrix[rows][:, rows] for matrix in matrices], start)
        for component in components:
            own = rows[component]
            basis, sizes, _ = np.linalg.svd(vectors[component], full_matrices=False)
            basis = basis[:, sizes > 1e-8]
            if basis.shape[1] <= width - 2:
                pending[labels[own[0]]] = False
                found += [_echelon(basis, own)] if basis.size else []
        width *= 3
    return found


def average(matrices: list[Sparse], vectors: np.ndarray) -> np.ndarray:
    """The mean over the group that the matrices generate, as the limit of a random walk."""
    least, idle = np.inf, 0
    for _ in range(10_000):
        before = vectors
        for matrix in matrices:
            vectors = (vectors + matrix @ vectors) / 2
        change = abs(vectors - before).max() / max(1, abs(vectors).max())
        least, idle = (change, 0) if change < least else (least, idle + 1)
        # Matrices with large entries have more rounding, at which the change stops falling.
        if change < 2e-14 or (change < 1e-10 and idle > 5):
            return vectors
    raise NoResultError("averaging over the group did not converge; try --no-symmetry")


def echelon_basis(basis: np.ndarray, is_preferred: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A basis of the same span that is the identity at some well-chosen rows, and those."""
    preferred = basis * np.where(is_preferred, 1e6, 1)[:, None]
    pivots = scipy.linalg.qr(preferred.T, mode="r", pivoting=True)[1][: basis.shape[1]]
    return np.linalg.solve(basis[pivots].T, basis.T).T, pivots


def _echelon(basis: np.ndarray, rows: np.ndarray) -> Entries:
    echelon, pivots = echelon_basis(basis, rows == 0)
    i, j = np.nonzero(abs(echelon) > 1e-11)
    return rows[i], rows[pivots[j]], echelon[i, j]
