"""The equations of an optimal strategy, in floats or in long arithmetic.

The state is an eigenvector of the Lagrangian, and no turn of a measurement changes its mean. An
event that cannot occur has no multiplier that is a number, since its probability has no slope at
zero. So it enters as T|ψ⟩ = 0, whose multiplier is a vector.
"""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from flint import acb, acb_mat, ctx

from symnpa.algebra import Polynomial
from symnpa.bell.scenario import Scenario
from symnpa.bell.strategies.attainment.chart import Chart
from symnpa.bell.strategies.extraction.tables import Tables
from symnpa.numbers import dense
from symnpa.numbers.algebraic import ball

_complex = np.frompyfunc(acb, 2, 1)
_parts = np.frompyfunc(lambda z: (z.real.mid(), z.imag.mid()), 1, 2)


class Equations:
    """The unknowns are a chart's coordinates, and then the multipliers."""

    def __init__(
        self,
        scenario: Scenario,
        polynomials: Sequence[Polynomial],
        scales: Sequence[float],
        nulls: Sequence[Polynomial],
        dimensions: Sequence[int],
    ) -> None:
        """The polynomials are the objective, and the slacks that are held at zero."""
        self._letters, self._count = scenario.letters, len(polynomials)
        self._tables = Tables([*polynomials, *nulls], scenario.parties)
        self._scales, self._arrays = [*scales, *[1.0] * len(nulls)], dict[int, np.ndarray]()
        self.multipliers = len(polynomials) - 1 + 2 * len(nulls) * math.prod(dimensions)
        self.cost = math.prod(self._tables.shape) * math.prod(dimensions) * sum(dimensions)
        """About how many products one evaluation takes."""

    def values(self, chart: Chart, unknowns: np.ndarray) -> np.ndarray:
        """Of the objective and the slacks, in units of their scales."""
        _, words, state = self._operators(chart, unknowns)
        return self._means(self._array(unknowns)[: self._count], words, state)

    def operator(self, chart: Chart, unknowns: np.ndarray) -> np.ndarray:
        """The objective's matrix in the chart's basis."""
        _, words, state = self._operators(chart, unknowns)
        tensor = self._array(unknowns)[0]
        weights = chart.split(_joined(unknowns[: len(chart.start)]))[0]
        for own, lengths in zip(words, map(np.sqrt, weights), strict=True):
            tensor = _product(
                _rows(tensor, 0).T, _rows(own * lengths / lengths[:, None], 0)
            ).reshape(*tensor.shape[1:], *own.shape[1:])
        axes = np.arange(tensor.ndim).reshape(-1, 2).T.ravel()
        return tensor.transpose(axes).reshape(state.size, state.size)

    def __call__(self, chart: Chart, unknowns: np.ndarray) -> np.ndarray:
        letters, words, state = self._operators(chart, unknowns)
        tables, rest = self._array(unknowns), unknowns[len(chart.start) :]
        slacks, nulls = tables[1 : self._count], tables[self._count :]
        vectors = _joined(rest[len(slacks) :]).reshape(len(nulls), *state.shape)
        lagrangian = sum((t * c for t, c in zip(slacks, rest, strict=False)), tables[0])
        terms = [(lagrangian, state), *zip(nulls, vectors, strict=True)]
        misses = [self._means(slacks, words, state)] if len(slacks) else []
        for p, d in enumerate(state.shape):
            images, rewards = _images(words, state, p), 0
            for k, (table, bra) in enumerate(terms):
                kets = _weighted(table, images, p)
                rewards += _product(kets.reshape(-1, state.size // d), _rows(bra, p).conj().T)
                if p == 0:
                    misses.append(_summed(words[0], kets))
                if p == 0 and k:
                    misses[-1 - k] += _applied(table, words, bra) / 2
            if p == 0:
                image = misses[-len(terms)]
                image -= state.ravel() * (state.conj().ravel() @ image)
            misses += self._torques(p, letters, np.reshape(rewards, (-1, d, d)))
        return np.concatenate(_separated(np.concatenate(misses, axis=None)))

    def _torques(
        self, party: int, letters: dict[int, np.ndarray], rewards: np.ndarray
    ) -> list[np.ndarray]:
        """For each setting Σ [P, R], where the mean changes by Σ tr(R dP) over its projectors."""
        totals: dict[int, Any] = {}
        for word, reward in zip(self._tables.words[party], rewards, strict=True):
            for k, letter in enumerate(word):
                after, before = ([letters[a] for a in part] for part in (word[k + 1 :], word[:k]))
                slope, x = reduce(_product, [*after, reward, *before]), self._letters[letter][1]
                totals[x] = totals.get(x, 0) + _product(letters[letter], slope + slope.conj().T)
        upper = np.triu_indices(rewards.shape[1])
        return [(total - total.conj().T)[upper] for total in totals.values()]

    def _means(self, tables: np.ndarray, words: list[np.ndarray], state: np.ndarray) -> np.ndarray:
        kets = np.array([_applied(table, words, state) for table in tables])
        return _separated(kets @ state.conj().ravel())[0]

    def _array(self, unknowns: np.ndarray) -> np.ndarray:
        bits = ctx.prec if dense.is_long(unknowns) else 0
        if bits not in self._arrays:
            self._arrays = {k: v for k, v in self._arrays.items() if not k}
            self._arrays[bits] = self._tables.array(ball if bits else complex, self._scales)
        return self._arrays[bits]

    def _operators(
        self, chart: Chart, unknowns: np.ndarray
    ) -> tuple[dict[int, np.ndarray], list[np.ndarray], np.ndarray]:
        """In orthonormal bases: the letters, each party's words, and the normalised state."""
        weights, matrices, state = chart.split(_joined(unknowns[: len(chart.start)]))
        lengths = list(map(np.sqrt, weights))
        state = state * reduce(np.multiply.outer, lengths)
        bases, letters = {}, {}
        for k in {k for own in self._tables.words for word in own for k in word}:
            p, x, a = self._letters[k]
            if (p, x) not in bases:
                bases[p, x] = _orthonormal(matrices[p][x] * lengths[p][:, None])
            vectors = bases[p, x][:, chart.labels[p][x] == a]
            letters[k] = _product(vectors, vectors.conj().T)
        units = (np.eye(d, dtype=int) * (1 + 0 * state.flat[0]) for d in state.shape)
        words = [
            np.array([reduce(_product, [letters[k] for k in w]) if w else unit for w in own])
            for own, unit in zip(self._tables.words, units, strict=True)
        ]
        return letters, words, state / np.sqrt(state.conj().ravel() @ state.ravel())


def _rows(tensor: np.ndarray, axis: int) -> np.ndarray:
    return np.moveaxis(tensor, axis, 0).reshape(tensor.shape[axis], -1)


def _images(words: list[np.ndarray], state: np.ndarray, party: int) -> np.ndarray:
    """[words of the other parties, this party's coordinate, the other coordinates]."""
    images = state[None]
    for p, own in enumerate(words):
        if p != party:
            rest = images.shape[: p + 1] + images.shape[p + 2 :]
            images = _product(own.reshape(-1, own.shape[2]), _rows(images, p + 1))
            images = np.moveaxis(images.reshape(*own.shape[:2], *rest), (0, 1), (1, p + 2))
            images = images.reshape(-1, *state.shape)
    return np.moveaxis(images, party + 1, 1).reshape(len(images), state.shape[party], -1)


def _weighted(table: np.ndarray, images: np.ndarray, party: int) -> np.ndarray:
    """For each of a party's words, the vector on which it acts."""
    return _product(_rows(table, party), _rows(images, 0)).reshape(-1, *images.shape[1:])


def _summed(words: np.ndarray, kets: np.ndarray) -> np.ndarray:
    return _product(np.hstack(list(words)), kets.reshape(-1, kets.shape[2])).ravel()


def _applied(table: np.ndarray, words: list[np.ndarray], state: np.ndarray) -> np.ndarray:
    return _summed(words[0], _weighted(table, _images(words, state, 0), 0))


def _orthonormal(columns: np.ndarray) -> np.ndarray:
    if not dense.is_long(columns):
        return np.linalg.qr(columns)[0]
    for k, column in enumerate(columns.T):
        column -= columns[:, :k] @ (column.conj() @ columns[:, :k]).conj()
        column[:] = [z.mid() for z in column / np.sqrt(column.conj() @ column)]
    return columns


def _product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    if not dense.is_long(a):
        return a @ b
    left, right = (acb_mat(len(m), m.shape[1], m.ravel().tolist()) for m in (a, b))
    entries = np.fromiter((left * right).entries(), object, len(a) * b.shape[1])
    return entries.reshape(len(a), b.shape[1])


def _joined(parts: np.ndarray) -> np.ndarray:
    real, imaginary = parts[::2], parts[1::2]
    return _complex(real, imaginary) if dense.is_long(parts) else real + 1j * imaginary


def _separated(entries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return _parts(entries + acb(0)) if dense.is_long(entries) else (entries.real, entries.imag)
