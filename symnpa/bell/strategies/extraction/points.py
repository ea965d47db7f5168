"""Projective strategies as a state and a labelled basis for each setting."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from symnpa.algebra import Word
from symnpa.bell.scenario import Scenario
from symnpa.bell.strategies.strategy import Strategy


@dataclass(frozen=True, eq=False)
class Point:
    state: np.ndarray
    """With an axis for each party."""
    bases: list[np.ndarray]
    """For each party: [setting, coordinate, vector]."""
    labels: list[np.ndarray]
    """For each party: [setting, vector], the outcome."""

    @classmethod
    def nearest(
        cls, scenario: Scenario, state: np.ndarray, letters: Mapping[int, np.ndarray]
    ) -> "Point":
        """From matrices that are nearly projectors. A letter without one is zero."""
        outcomes = [np.array(own) for own in scenario.outcomes]
        # Σ (a − last) P(a), whose eigenvalues name the outcomes.
        sums = [
            np.zeros((len(own), d, d), complex)
            for own, d in zip(outcomes, state.shape, strict=True)
        ]
        for letter, matrix in letters.items():
            p, x, a = scenario.letters[letter]
            sums[p][x] += (a + 1 - outcomes[p][x]) * (matrix + matrix.conj().T) / 2
        spectra = list(map(np.linalg.eigh, sums))
        labels = [
            values.round().astype(int).clip(1 - own[:, None], 0) + own[:, None] - 1
            for (values, _), own in zip(spectra, outcomes, strict=True)
        ]
        return cls(state.astype(complex), [vectors for _, vectors in spectra], labels)

    @classmethod
    def random(
        cls, scenario: Scenario, dimensions: Sequence[int], generator: np.random.Generator
    ) -> "Point":
        """Most measurements share their vectors evenly among the outcomes."""

        def gaussian(*shape: int) -> np.ndarray:
            return generator.normal(size=(*shape, 2)) @ [1, 1j]

        def shares(outcomes: int, d: int) -> np.ndarray:
            even = generator.permutation(outcomes)[np.arange(d) % outcomes]
            return even if generator.random() < 0.9 else generator.integers(outcomes, size=d)

        state, parties = (
            gaussian(*dimensions),
            list(zip(scenario.outcomes, dimensions, strict=True)),
        )
        return cls(
            state / np.linalg.norm(state),
            [np.linalg.qr(gaussian(len(own), d, d))[0] for own, d in parties],
            [np.array([shares(outcomes, d) for outcomes in own]) for own, d in parties],
        )

    def effect(self, party: int, setting: int, outcome: int) -> np.ndarray:
        vectors = self.bases[party][setting][:, self.labels[party][setting] == outcome]
        return vectors @ vectors.conj().T

    def strategy(self, scenario: Scenario) -> Strategy:
        """In bases in which each party's first measurement is diagonal, and few entries complex."""
        state, measurements = self.state, []
        for p, settings in enumerate(scenario.outcomes):
            effects = [
                np.array([self.effect(p, x, a) for a in range(d)]) for x, d in enumerate(settings)
            ]
            frame = self.bases[p][np.argmax(np.ptp(self.labels[p], axis=1) > 0)]
            rows = frame[:, 0].conj() @ np.concatenate(effects) @ frame
            frame = frame / phases(rows)
            measurements.append([frame.conj().T @ stack @ frame for stack in effects])
            state = np.tensordot(state, frame.conj(), (0, 0))
        return Strategy(state.ravel() / phases(state.reshape(-1, 1)), measurements)


def product(letters: Mapping[int, np.ndarray], word: Word, dimension: int) -> np.ndarray:
    return reduce(np.matmul, (letters[a] for a in word)) if word else np.eye(dimension)


def phases(matrix: np.ndarray) -> np.ndarray:
    """Of the first sizeable entry of each column."""
    places = (abs(matrix) >= abs(matrix).max(axis=0) / 10).argmax(axis=0)
    return np.exp(1j * np.angle(matrix[places, range(len(places))]))
