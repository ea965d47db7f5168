"""Dense linear algebra on numpy arrays of floats, or of FLINT numbers at FLINT's precision."""

from typing import Any

import numpy as np
import scipy.linalg
from flint import arb, arb_mat

# These balls serve as long floats: their radii are dropped, and prove nothing.
middles = np.frompyfunc(lambda x: arb(x).mid(), 1, 1)


def is_long(array: np.ndarray) -> bool:
    return array.dtype == object


def lengthened(array: np.ndarray) -> np.ndarray:
    return middles(array.astype(object))


def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    if not is_long(a):
        return a @ b
    return _array((_matrix(a) * _matrix(b)).mid())


def inverse(a: np.ndarray) -> np.ndarray:
    unit = np.eye(len(a))
    return solver(a)(lengthened(unit)) if is_long(a) else np.linalg.inv(a)


def solver(a: np.ndarray) -> Any:
    """A function that solves a·x = b for a matrix b."""
    if not is_long(a):
        factors = scipy.linalg.lapack.dgetrf(a)[:2]
        return lambda b: scipy.linalg.lu_solve(factors, b, check_finite=False)
    matrix = _matrix(a)
    return lambda b: _array(matrix.solve(_matrix(b), algorithm="approx").mid())


def cholesky(a: np.ndarray) -> np.ndarray:
    """The lower triangular L with L Lᵀ = a. Raises LinAlgError unless a is positive definite."""
    if not is_long(a):
        return np.linalg.cholesky(a)
    rest, lower = middles(a), lengthened(np.zeros(a.shape))
    for k in range(len(a)):
        if not rest[k, k] > 0:
            raise np.linalg.LinAlgError("not positive definite")
        column = lower[k:, k] = middles(rest[k:, k] / rest[k, k].sqrt())
        rest[k:, k:] = middles(rest[k:, k:] - np.outer(column, column))
    return lower


def independent_columns(a: np.ndarray, tolerance: float = 1e-9) -> list[int]:
    """Well-conditioned columns of a float matrix that span the others."""
    if not a.size:
        return []
    triangle, order = scipy.linalg.qr(a, mode="r", pivoting=True)
    sizes = abs(np.diag(triangle))
    return sorted(map(int, order[: (sizes > tolerance * sizes[0]).sum()]))


def _matrix(a: np.ndarray) -> arb_mat:
    return arb_mat(a.shape[0], a.shape[1], a.ravel().tolist()).mid()


def _array(matrix: arb_mat) -> np.ndarray:
    entries = np.empty(matrix.nrows() * matrix.ncols(), dtype=object)
    entries[:] = matrix.entries()
    return entries.reshape(matrix.nrows(), matrix.ncols())
