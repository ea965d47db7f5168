"""Coordinates in which every point is a valid strategy, and no entry needs a square root.

A party's basis is that of its finest measurement. Any other measurement is the chain of subspaces
that its outcomes span in turn, in echelon form, from which Gram and Schmidt recover the vectors.
The basis is scaled so that the entries along a spanning tree are 1, and its squared lengths become
coordinates. All coordinates are then rational functions of the moments, unless the finest
measurement has a projector of higher rank: its basis then takes the roots of a small polynomial.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import combinations

import numpy as np

from symnpa.bell.strategies.extraction.points import Point

_APART = 1e-3
_ZERO = 1e-7


@dataclass(frozen=True, eq=False)
class Chart:
    """The entries are each party's weights and matrices, and then the state.

    The coordinates are the real and the imaginary part of each entry.
    """

    labels: list[np.ndarray]
    """For each party: [setting, vector], the outcome."""
    start: np.ndarray
    """The coordinates of the point."""
    units: np.ndarray
    """For each coordinate, a change that would make the strategy quite another."""
    fixed: dict[int, Fraction]

    @classmethod
    def at(cls, point: Point) -> "Chart":
        state, lengths, labels = point.state, [], []
        parts: list[tuple[np.ndarray, ...]] = []  # Entries, their units, and which parts are free.
        for p, (bases, own) in enumerate(zip(point.bases, point.labels, strict=True)):
            frame, finest = _frame(bases, own)
            order = np.argsort(own, axis=1, kind="stable")
            labels.append(np.take_along_axis(own, order, 1))
            columns = frame.conj().T @ np.take_along_axis(bases, order[:, None], 2)
            forms = map(_echelon, columns, labels[-1])
            matrices, pivots, free = map(np.array, zip(*forms, strict=True))
            matrices[finest], free[finest] = matrices[finest].real.round(), False
            state = np.tensordot(state, frame.conj(), (0, 0))
            # The first party's weights take up the chances of the parts of a direct sum.
            roots = np.linalg.norm(state.reshape(-1, len(frame)), axis=0)
            roots = roots / roots[0] if p == 0 and roots.min() > _APART else np.ones(len(frame))
            scales = _scales(matrices, pivots, free, roots)
            ratios = scales[pivots][:, None] / scales[:, None]
            weights = abs(scales) ** 2
            parts.append((weights, weights, np.outer(np.arange(len(scales)) > 0, [True, False])))
            parts.append((matrices * ratios, abs(ratios), free.repeat(2)))
            state = state / scales
            lengths.append(abs(scales))
        length = reduce(np.multiply.outer, lengths).ravel()
        # Of amplitudes that are equal but for rounding, the first is taken.
        amplitudes = abs(state.ravel()) * length
        top = np.argmax(amplitudes > 0.9 * amplitudes.max())
        free = (np.arange(state.size) != top).repeat(2)
        parts.append((state / state.flat[top], length[top] / length, free))
        entries, units, free = (np.concatenate(own, axis=None) for own in zip(*parts, strict=True))
        start, units = entries.astype(complex).view(float), units.repeat(2)
        if abs(start / units)[1::2].max() < _ZERO:
            free[1::2] = False
        fixed = {int(k): Fraction(round(start[k])) for k in np.flatnonzero(~free)}
        return cls(labels, start, units, fixed)

    @property
    def free(self) -> list[int]:
        return [k for k in range(len(self.start)) if k not in self.fixed]

    @property
    def dimensions(self) -> list[int]:
        return [own.shape[1] for own in self.labels]

    def split(self, entries: np.ndarray) -> tuple[list[np.ndarray], list[np.ndarray], np.ndarray]:
        """Each party's weights; its matrices [setting, coordinate, vector]; and the state."""
        shapes = [shape for m, d in map(np.shape, self.labels) for shape in ((d,), (m, d, d))]
        *parts, state = np.split(entries, np.cumsum(list(map(math.prod, shapes))))
        arrays = list(map(np.reshape, parts, shapes))
        return arrays[::2], arrays[1::2], state.reshape(self.dimensions)

    def weights(self) -> set[int]:
        """The coordinates that are weights."""
        return {2 * int(k) for own in self.split(np.arange(len(self.start) // 2))[0] for k in own}


def _frame(bases: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, int]:
    """A party's finest measurement, with each outcome's space split by the other operators."""
    finest = max(range(len(labels)), key=lambda x: len(set(labels[x])))
    spaces = [bases[finest][:, labels[finest] == a] for a in np.unique(labels[finest])]
    for operator in _splitters(bases, labels):
        if len(spaces) == labels.shape[1]:
            break
        spaces = [part for space in spaces for part in _eigenspaces(operator, space)]
    return np.hstack(spaces), finest


def _splitters(bases: np.ndarray, labels: np.ndarray) -> Iterator[np.ndarray]:
    pairs = zip(bases, labels, strict=True)
    effects = [u * (own == a) @ u.conj().T for u, own in pairs for a in np.unique(own)[:-1]]
    yield from effects
    for phase in (1, 1j):
        for p, q in combinations(effects, 2):
            yield phase * p @ q + np.conj(phase) * q @ p


def _eigenspaces(operator: np.ndarray, space: np.ndarray) -> list[np.ndarray]:
    values, vectors = np.linalg.eigh(space.conj().T @ operator @ space)
    return np.split(space @ vectors, 1 + np.flatnonzero(np.diff(values) > _APART), axis=1)


def _echelon(basis: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Columns that span the same chain; the row in which each is 1; and the entries left free."""
    matrix, size = basis.copy(), len(basis)
    pivots, free = np.zeros(size, dtype=int), np.zeros((size, size), dtype=bool)
    for k in range(size):
        own = np.flatnonzero(labels == labels[k])
        sizes = np.linalg.norm(matrix[:, k : own[-1] + 1], axis=1)
        row = pivots[k] = np.argmax(sizes > 0.9 * sizes.max())
        best = k + int(abs(matrix[row, k : own[-1] + 1]).argmax())
        matrix[:, [k, best]] = matrix[:, [best, k]]
        matrix[:, k] /= matrix[row, k]
        others = [j for j in range(own[0], size) if j != k]
        matrix[:, others] -= np.outer(matrix[:, k], matrix[row, others])
        free[:, k], free[pivots[: k + 1], own[0] : k + 1] = True, False
    return matrix, pivots, free


def _scales(
    matrices: np.ndarray, pivots: np.ndarray, free: np.ndarray, roots: np.ndarray
) -> np.ndarray:
    """Factors for the basis that make the entries along a tree 1. Those are then no longer free.

    Where a tree must start anew, the factor is taken from `roots`.
    """
    size = pivots.shape[1]
    scales, is_known = roots.astype(complex), np.arange(size) == 0
    while not is_known.all():
        sizes = abs(matrices) * free * (is_known[:, None] != is_known[pivots][:, None])
        if sizes.max() < _ZERO:
            is_known[is_known.argmin()] = True
            continue
        x, row, k = np.argwhere(sizes > sizes.max() / 10)[0]
        if is_known[row]:
            scales[pivots[x, k]] = scales[row] / matrices[x, row, k]
        else:
            scales[row] = scales[pivots[x, k]] * matrices[x, row, k]
        is_known[[row, pivots[x, k]]], free[x, row, k] = True, False
    return scales
