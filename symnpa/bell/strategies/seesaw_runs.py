"""Several see-saw runs at once: the first axis of each array counts the runs.

A measurement is a frame: vectors u with Σ |u⟩⟨u| = 1, each given to an outcome. It is projective
unless it has more outcomes than dimensions. Every step is an eigenvalue or a singular value
decomposition, so that no SDP is solved.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from symnpa.bell.polytopes.enumeration import Outcomes

# At first ranks are held, and half of the states are held maximally entangled: otherwise most runs
# fall at once to a deterministic strategy.
_SWEEPS_AT_FIXED_RANKS = 12
# How many more sweeps are made, and then which share of the runs goes on.
_SCHEDULE = ((50, 1 / 4), (150, 0), (1500, 0))
_WORK_A_PHASE = 3 * 10**9
_CONVERGED = 1e-14
_KRYLOV_STEPS = 10
_LARGEST_DIAGONALISED = 30


def sweep_cost(outcomes: Outcomes, dimensions: Sequence[int]) -> int:
    """About how many products one sweep of one run takes."""
    leaves, squares = list(map(sum, outcomes)), [d * d for d in dimensions]
    steps = (math.prod(squares[: p + 1]) * math.prod(leaves[p:]) for p in range(len(leaves)))
    return (len(leaves) + 1) * sum(steps) + 30 * max(leaves) * max(dimensions) ** 3


def _adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(-1, -2)


def _polar(matrices: np.ndarray) -> np.ndarray:
    left, _, right = np.linalg.svd(matrices, full_matrices=False)
    return left @ right


def _gaussian(generator: np.random.Generator, *shape: int) -> np.ndarray:
    """Complex normal entries; those of every other run are real."""
    real, imaginary = generator.normal(size=(2, *shape))
    imaginary[1::2] = 0
    return real + 1j * imaginary


@dataclass
class _Frames:
    """The measurements of one party that have the same number of outcomes."""

    leaves: np.ndarray
    """[setting, outcome]: the place among the party's leaves."""
    vectors: np.ndarray
    """[run, setting, coordinate, vector]."""
    labels: np.ndarray
    """[run, setting, vector]: the outcome."""

    @classmethod
    def random(
        cls, leaves: np.ndarray, dimension: int, runs: int, generator: np.random.Generator
    ) -> "_Frames":
        """Most runs share the vectors evenly among the outcomes, and most are projective."""
        settings, d = leaves.shape
        shape = runs, settings, max(d, dimension)
        labels = generator.permuted(np.tile(np.arange(d), (runs, settings, 1)), axis=-1)
        labels = labels[..., np.arange(shape[2]) % d]
        uneven = generator.random((runs, settings, 1)) < np.linspace(-0.6, 0.8, runs)[:, None, None]
        labels = np.where(uneven, generator.integers(d, size=shape), labels)
        vectors = _gaussian(generator, runs, settings, dimension, shape[2])
        vectors[np.arange(runs) % 3 < 2, :, :, dimension:] = 0
        return cls(leaves, _polar(vectors), np.sort(labels) if d <= dimension else labels)

    def effects(self) -> np.ndarray:
        """[run, setting, outcome, row, column]."""
        chosen = self.labels[:, :, None, None] == np.arange(self.leaves.shape[1])[:, None, None]
        return self.vectors[:, :, None] * chosen @ _adjoint(self.vectors)[:, :, None]

    def improve(self, rewards: np.ndarray, free_ranks: bool) -> None:
        """Raise Σ tr(effect · reward) over the outcomes."""
        if self.leaves.shape[1] == 2 <= rewards.shape[-1]:
            values, self.vectors = np.linalg.eigh(rewards[:, :, 1] - rewards[:, :, 0])
            if free_ranks:
                self.labels = np.where(abs(values) < _CONVERGED, self.labels, values > 0)
            return
        # With positive rewards the sum is convex in the frame, so its tangent's best is better.
        rewards = rewards - rewards.mean(axis=2, keepdims=True)
        shift = _CONVERGED - np.linalg.eigvalsh(rewards)[..., 0].min(axis=2)[..., None, None]
        for _ in range(3):
            images = rewards @ self.vectors[:, :, None]
            if free_ranks:
                self.labels = (self.vectors.conj()[:, :, None] * images).sum(3).real.argmax(2)
            own = np.take_along_axis(images, self.labels[:, :, None, None], axis=2)[:, :, 0]
            self.vectors = _polar(own + shift * self.vectors)


class Runs:
    """Random starts for maximising a table with an axis for the leaves of each party."""

    def __init__(
        self,
        table: np.ndarray,
        outcomes: Outcomes,
        dimensions: Sequence[int],
        runs: int,
        generator: np.random.Generator,
    ) -> None:
        self.table, self.outcomes, self.dimensions = table, outcomes, dimensions
        self.frames = []
        for settings, dimension in zip(map(np.array, outcomes), dimensions, strict=True):
            starts = np.cumsum(settings) - settings
            groups = (starts[settings == d, None] + np.arange(d) for d in np.unique(settings))
            self.frames.append([_Frames.random(g, dimension, runs, generator) for g in groups])
        entangled = np.zeros(dimensions)
        entangled[(np.arange(min(dimensions)),) * len(dimensions)] = min(dimensions) ** -0.5
        self._entangled = entangled.ravel()
        self.states = _gaussian(generator, runs, entangled.size)
        self.values = np.full(runs, -np.inf)

    def best(self) -> tuple[np.ndarray, list[list[np.ndarray]]]:
        """Climb, and return the state and the measurements of the best run."""
        self._climb(_SWEEPS_AT_FIXED_RANKS, free_ranks=False)
        affordable = max(40, _WORK_A_PHASE // sweep_cost(self.outcomes, self.dimensions))
        for sweeps, share in _SCHEDULE:
            self._climb(min(sweeps, affordable), free_ranks=True)
            self._keep(np.argsort(-self.values)[: max(1, int(share * len(self.values)))])
        effects = [self._effects(p)[0].reshape(-1, d, d) for p, d in enumerate(self.dimensions)]
        pairs = zip(effects, self.outcomes, strict=True)
        return self.states[0], [np.split(stack, np.cumsum(ds)[:-1]) for stack, ds in pairs]

    @property
    def _all_frames(self) -> list[_Frames]:
        return [frames for party in self.frames for frames in party]

    def _keep(self, runs: np.ndarray) -> None:
        self.states, self.values = self.states[runs], self.values[runs]
        for frames in self._all_frames:
            frames.vectors, frames.labels = frames.vectors[runs], frames.labels[runs]

    def _climb(self, sweeps: int, free_ranks: bool) -> None:
        """Each sweep starts from an extrapolation of the last two, and is undone if that loses."""
        parties = range(len(self.frames))
        current = previous = [self._effects(party) for party in parties]
        streak = np.zeros(len(self.values))
        for _ in range(sweeps):
            states, values = self.states, self.values
            before = [(frames, frames.vectors, frames.labels) for frames in self._all_frames]
            momentum = (streak / (streak + 3))[:, None, None]
            ahead = [a + momentum * (a - b) for a, b in zip(current, previous, strict=True)]
            self._sweep(ahead, free_ranks)
            gains = self.values - values
            if (lost := (gains < 0) & (streak > 0)).any():
                self.states[lost], self.values[lost] = states[lost], values[lost]
                for frames, vectors, labels in before:
                    frames.vectors[lost], frames.labels[lost] = vectors[lost], labels[lost]
                for new, old in zip(ahead, current, strict=True):
                    new[lost] = old[lost]
            if (abs(gains) <= _CONVERGED * (1 + abs(self.values))).all():
                break
            previous, current, streak = current, ahead, np.where(gains > 0, streak + 1, 0)

    def _sweep(self, effects: list[np.ndarray], free_ranks: bool) -> None:
        """Improve the state, and then each party, whose new effects replace those in the list."""
        self._improve_states(effects)
        if not free_ranks:
            self.states[np.arange(len(self.states)) % 4 < 2] = self._entangled
        for party, groups in enumerate(self.frames):
            rewards = self._rewards(party, effects)
            for frames in groups:
                frames.improve(rewards[:, frames.leaves], free_ranks)
            effects[party] = self._effects(party)
        terms = rewards.conj().reshape(effects[-1].shape) * effects[-1]
        self.values = terms.real.sum(axis=(1, 2))

    def _effects(self, party: int) -> np.ndarray:
        """[run, leaf, entry of the matrix]."""
        d = self.dimensions[party]
        effects = np.empty((len(self.values), self.table.shape[party], d, d), dtype=complex)
        for frames in self.frames[party]:
            effects[:, frames.leaves] = frames.effects()
        return effects.reshape(len(effects), -1, d * d)

    def _improve_states(self, effects: list[np.ndarray]) -> None:
        """The Bell operator's top eigenvector: a large one's, in a Krylov space of the state."""
        runs, size = self.states.shape
        tensor = self.table[None]
        for matrix in effects:
            tensor = _contracted(tensor, matrix)
        axes = 1 + np.arange(2 * len(effects)).reshape(-1, 2).T.ravel()
        tensor = tensor.reshape(runs, *np.repeat(self.dimensions, 2)).transpose(0, *axes)
        operator = tensor.reshape(runs, size, size)
        if size <= _LARGEST_DIAGONALISED:
            self.states = np.linalg.eigh(operator)[1][..., -1]
            return
        powers = [self.states[..., None]]
        for _ in range(_KRYLOV_STEPS):
            image = operator @ powers[-1]
            powers.append(image / (np.linalg.norm(image, axis=1, keepdims=True) + 1e-300))
        basis = np.linalg.qr(np.concatenate(powers, axis=2))[0]
        top = np.linalg.eigh(_adjoint(basis) @ operator @ basis)[1][..., -1:]
        self.states = (basis @ top)[..., 0]

    def _rewards(self, party: int, effects: list[np.ndarray]) -> np.ndarray:
        """[run, leaf, row, column]: the value is Σ tr(effect · reward) over the party's leaves."""
        runs, d = len(self.states), self.dimensions[party]
        order = [p for p in range(len(effects)) if p != party] + [party]
        states = self.states.reshape(runs, *self.dimensions).transpose(0, *(1 + p for p in order))
        sizes = states.shape[1:]
        bras = states.conj().reshape(runs, *(k for size in sizes for k in (size, 1)))
        tensor = bras * states.reshape(runs, *(k for size in sizes for k in (1, size)))
        for other in order[:-1]:
            tensor = _contracted(tensor, effects[other].swapaxes(1, 2))
        table = self.table.transpose(order).reshape(-1, self.table.shape[party])
        rewards = tensor.reshape(runs, d * d, -1) @ table
        return rewards.reshape(runs, d, d, -1).transpose(0, 3, 2, 1)


def _contracted(tensor: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    """Multiply each run's leading axis by that run's matrix, and put the new axis last."""
    return tensor.reshape(len(tensor), matrices.shape[1], -1).swapaxes(1, 2) @ matrices
