"""A strategy on qubits, moved to the optimum that it is near.

See-saw stops when the value no longer rises, and on a flat optimum the angles may then be wrong in
the third digit. The gradient vanishes to first order only, so its root fixes them far better.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from symnpa.bell.coordinates import coefficient_table, maximand
from symnpa.bell.inequality import Inequality
from symnpa.bell.strategies.strategy import Strategy
from symnpa.numbers.arrays import to_floats

PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
"""1, X, Y and Z."""
_MOST_STEPS = 100


def pauli_coefficients(strategy: Strategy) -> list[np.ndarray]:
    """By party and setting: those of the effect of outcome 0."""
    return [
        np.einsum("kij,xji->xk", PAULIS, [effects[0] for effects in party]).real / 2
        for party in strategy.measurements
    ]


def polished(strategy: Strategy, inequality: Inequality) -> Strategy:
    """The caller compares the values, since the root may be a saddle."""
    table = to_floats(coefficient_table(maximand(inequality), inequality.scenario))
    table.flat[0] = 0
    table /= abs(table).max()
    own = pauli_coefficients(strategy)
    start, ends = np.vstack(own), np.cumsum(list(map(len, own)))[:-1]
    moves = np.linalg.norm(start[:, 1:], axis=1) > 1 / 4

    def effects(vectors: np.ndarray) -> np.ndarray:
        rows, vectors = start.copy(), vectors.reshape(-1, 3)
        rows[moves, 1:] = vectors / np.linalg.norm(vectors, axis=1, keepdims=True) / 2
        return rows

    def torques(vectors: np.ndarray) -> np.ndarray:
        rows = effects(vectors)
        gradient = _best_state(table, np.split(rows, ends))[1]
        return np.cross(gradient[moves, 1:], rows[moves, 1:]).ravel()

    tight = dict.fromkeys(("xtol", "ftol", "gtol"), 1e-15)
    root = least_squares(torques, start[moves, 1:].ravel(), max_nfev=_MOST_STEPS, **tight).x
    parties = np.split(effects(root), ends)
    observables = [2 * np.tensordot(rows, PAULIS, 1) - PAULIS[0] for rows in parties]
    return Strategy(_best_state(table, parties)[0], observables)


def _best_state(table: np.ndarray, parties: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The top eigenvector, and the gradient of its eigenvalue in the effects' coefficients."""
    count, paulis = len(parties), PAULIS.reshape(4, 4)
    axes = [np.vstack([np.eye(1, 4), rows]) for rows in parties]
    order = np.arange(2 * count).reshape(-1, 2).T.ravel()
    operator = _contracted(table, [rows @ paulis for rows in axes]).reshape([2] * 2 * count)
    state = np.linalg.eigh(operator.transpose(order).reshape(2**count, -1))[1][:, -1]
    density = np.outer(state.conj(), state).reshape(operator.shape).transpose(np.argsort(order))
    means = _contracted(density.reshape([4] * count), [paulis.T] * count).real
    gradients = []
    for party, rows in enumerate(axes):
        others = [p for p in range(count) if p != party]
        rest = _contracted(table, [*axes[:party], np.eye(len(rows)), *axes[party + 1 :]])
        gradients.append(np.tensordot(rest, means, (others, others))[1:])
    return state, np.vstack(gradients)


def _contracted(tensor: np.ndarray, matrices: Sequence[np.ndarray]) -> np.ndarray:
    """Each axis with the rows of its matrix."""
    for matrix in matrices:
        tensor = np.tensordot(tensor, matrix, (0, 0))
    return tensor
