"""Strategies with an explicit adversary, whose entropies need no solver."""

import itertools
import math
from functools import reduce

import numpy as np


def binary_entropy(p):
    return -sum(x * math.log2(x) for x in (p, 1 - p) if x > 0)


def chsh_entropy(value, flip=0):
    """H(A0|E), from Pironio et al. (arXiv:0903.4460); with flips, Ho et al. (arXiv:2005.13015)."""
    plain = 1 - binary_entropy(0.5 + math.sqrt(min(1, value**2 / 4 - 1)) / 2)
    return plain + binary_entropy(0.5 + math.sqrt(1 - flip * (1 - flip) * max(0, 8 - value**2)) / 2)


def von_neumann(matrix):
    values = np.linalg.eigvalsh(matrix)
    return -sum(x * math.log2(x) for x in values if x > 1e-15)


class Attack:
    """A strategy near `ideal`, with a mixed state whose purification the adversary holds."""

    def __init__(self, ideal, seed, noise=0.03, twist=0.08):
        random = np.random.default_rng(seed)

        def normal(d):
            return random.normal(size=(d, d)) + 1j * random.normal(size=(d, d))

        def turned(effects):
            u = np.linalg.qr(np.eye(effects.shape[1]) + twist * normal(effects.shape[1]))[0]
            u = u * np.exp(-1j * np.angle(u.diagonal()))
            return u @ effects @ u.conj().T

        self.measurements = [list(map(turned, party)) for party in ideal.measurements]
        other = (g := normal(len(ideal.state))) @ g.conj().T
        pure = np.outer(ideal.state, ideal.state.conj())
        self.state = (1 - noise) * pure + noise * other / other.trace()

    def _operator(self, settings, outcomes):
        """For the parties that `settings` names."""
        factors = [np.eye(party[0].shape[1]) for party in self.measurements]
        for (party, x), a in zip(settings.items(), outcomes, strict=True):
            factors[party] = self.measurements[party][x][a]
        return reduce(np.kron, factors)

    def behaviour(self):
        counts = [len(party) for party in self.measurements]
        sizes = [len(party[0]) for party in self.measurements]
        table = np.zeros((*sizes, *counts))
        for place in np.ndindex(table.shape):
            settings = dict(enumerate(place[len(sizes) :]))
            table[place] = np.trace(self._operator(settings, place[: len(sizes)]) @ self.state).real
        return table

    def side_information(self, settings, channel=None):
        """Her unnormalised state for each symbol a, which outcome b gives with `channel[a, b]`."""
        values, vectors = np.linalg.eigh(self.state)
        root = vectors * np.sqrt(values.clip(0))
        ranges = (range(len(self.measurements[party][x])) for party, x in settings.items())
        states = [
            root.conj().T @ self._operator(settings, a) @ root for a in itertools.product(*ranges)
        ]
        return np.array(states) if channel is None else np.tensordot(channel, states, 1)

    def entropy(self, settings, channel=None):
        states = self.side_information(settings, channel)
        return sum(map(von_neumann, states)) - von_neumann(states.sum(axis=0))

    def guess(self, settings):
        """Helstrom's chance, for two outcomes."""
        first, second = self.side_information(settings)
        return (1 + abs(np.linalg.eigvalsh(first - second)).sum()) / 2
