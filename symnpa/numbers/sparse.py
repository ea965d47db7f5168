"""Small tools for sparse matrices of floats."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

Sparse = Any
"""A scipy sparse array."""


def tidy(matrix: Any, noise: float = 1e-12) -> Sparse:
    """A copy as CSR, without entries that are only rounding, and real if it can be."""
    matrix = sp.csr_array(matrix, copy=True)
    matrix.sum_duplicates()
    if np.iscomplexobj(matrix.data):
        matrix.data.real[abs(matrix.data.real) <= noise] = 0
        matrix.data.imag[abs(matrix.data.imag) <= noise] = 0
        if not matrix.data.imag.any():
            data = matrix.data.real.copy()
            matrix = sp.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
    else:
        matrix.data[abs(matrix.data) <= noise] = 0
    matrix.eliminate_zeros()
    return matrix


def largest(matrix: Sparse) -> float:
    """The largest absolute value of an entry."""
    return float(abs(matrix.data).max(initial=0))


def component_labels(matrices: Sequence[Sparse], size: int) -> np.ndarray:
    """The component of each coordinate, where entries of the matrices join coordinates."""
    pattern = sum((abs(matrix) for matrix in matrices), sp.csr_array((size, size)))
    return connected_components(pattern, directed=False)[1]


def runs(labels: np.ndarray) -> tuple[np.ndarray, list[slice]]:
    """An order that brings equal labels together, and the slice of each label in it."""
    order = np.argsort(labels, kind="stable")
    bounds = np.flatnonzero(np.diff(labels[order], prepend=-1, append=-1)).tolist()
    return order, list(map(slice, bounds[:-1], bounds[1:]))
