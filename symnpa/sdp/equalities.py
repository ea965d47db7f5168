"""The span of a program's equalities, by their singular value decomposition."""

from dataclasses import dataclass

import numpy as np

# From this many rows and columns on, it is several times faster to go through a Gram matrix.
_MANY = 500


@dataclass(frozen=True, eq=False)
class Equalities:
    """rows[:, 1:] = left · diag(values) · right, but for values that are only rounding."""

    rows: np.ndarray
    """Each divided by its largest coefficient of a variable."""
    units: np.ndarray
    """Those coefficients."""
    left: np.ndarray
    values: np.ndarray
    right: np.ndarray

    def of_rank(self, rank: int) -> "Equalities":
        """Without the directions past that rank."""
        parts = self.left[:, :rank], self.values[:rank], self.right[:rank]
        return Equalities(self.rows, self.units, *parts)

    def cancelling(self, form: np.ndarray) -> np.ndarray:
        """The weights of the rows that cancel the most of a form's variables."""
        weights = -self.left @ (self.right @ form[1:] / self.values)
        if min(self.rows.shape) > _MANY:  # A Gram matrix costs digits, which a second pass regains.
            weights -= self.left @ (self.right @ (form + weights @ self.rows)[1:] / self.values)
        return weights


def decomposed(rows: np.ndarray) -> Equalities:
    units = abs(rows[:, 1:]).max(axis=1, initial=0)
    units[units == 0] = 1
    rows = rows / units[:, None]
    parts = _through_gram(rows[:, 1:]) if min(rows.shape) > _MANY else None
    left, values, right = parts or np.linalg.svd(rows[:, 1:], full_matrices=False)
    return Equalities(rows, units, left, values, right).of_rank((values > 1e-13).sum())


def _through_gram(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """The decomposition, if each value is either large enough to be squared or only rounding."""
    if len(matrix) > matrix.shape[1]:
        parts = _through_gram(matrix.T)
        return parts and (parts[2].T, parts[1], parts[0].T)
    squares, left = np.linalg.eigh(matrix @ matrix.T)
    rank, left = (squares > 1e-8 * squares[-1]).sum(), np.ascontiguousarray(left[:, ::-1])
    right = left.T @ matrix
    if np.linalg.norm(right[rank:], axis=1).max(initial=0) > 1e-12 * abs(squares[-1]) ** 0.5:
        return None
    values = np.linalg.norm(right[:rank], axis=1)
    right = right[:rank] / values[:, None]
    # One step of Newton and Schulz makes them orthogonal to rounding.
    return left[:, :rank], values, 1.5 * right - 0.5 * (right @ right.T) @ right
