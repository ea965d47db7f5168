"""Explicit quantum strategies in a network: each source sends one qubit to each of its parties."""

import itertools
import math

import numpy as np
from scipy.stats import unitary_group

from symnpa import Scenario


class NetworkStrategy:
    """Random pure states, and random projective measurements on each party's qubits."""

    def __init__(self, network, scenario, seed):
        random = np.random.default_rng(seed)
        self.scenario = Scenario(scenario)
        self.sources = [[ord(name) - ord("A") for name in own] for own in network.split()]
        self.states = [
            unitary_group.rvs(2 ** len(own), random_state=random)[0].reshape([2] * len(own))
            for own in self.sources
        ]
        self.projectors = {}
        for party, outcomes in enumerate(self.scenario.outcomes):
            size = 2 ** sum(party in own for own in self.sources)
            for x, d in enumerate(outcomes):
                basis = unitary_group.rvs(size, random_state=random)
                for a in range(d):
                    self.projectors[party, x, a] = basis[:, a::d] @ basis[:, a::d].conj().T

    def moment(self, word, copies):
        """Of a product of pairs (leaf, the copy of each of its party's sources)."""
        qubits = [
            (s, i, p) for s, own in enumerate(self.sources) for i in range(copies) for p in own
        ]
        state = np.ones(())
        for own in self.states:
            for _ in range(copies):
                state = np.multiply.outer(state, own)
        vector = state
        for leaf, copy in reversed(word):
            reaching = (s for s, own in enumerate(self.sources) if leaf[0] in own)
            axes = [qubits.index((s, i, leaf[0])) for s, i in zip(reaching, copy, strict=True)]
            count = len(axes)
            matrix = self.projectors[leaf].reshape([2] * 2 * count)
            vector = np.tensordot(matrix, vector, (range(count, 2 * count), axes))
            vector = np.moveaxis(vector, range(count), axes)
        return np.vdot(state, vector)

    def behaviour(self):
        outcomes = self.scenario.outcomes
        array = np.zeros((*map(max, outcomes), *map(len, outcomes)))
        choices = ([leaf for leaf in self.projectors if leaf[0] == p] for p in range(len(outcomes)))
        for leaves in itertools.product(*choices):
            word = [(leaf, [0] * sum(leaf[0] in own for own in self.sources)) for leaf in leaves]
            _, settings, results = zip(*leaves, strict=True)
            array[(*results, *settings)] = max(self.moment(word, 1).real, 0)
        return array

    def value(self, polynomial):
        """Of a polynomial in the scenario's projectors."""
        letters = self.scenario.letters
        copies = [[0] * sum(leaf[0] in own for own in self.sources) for leaf in letters]
        return math.fsum(
            (complex(c) * self.moment([(letters[k], copies[k]) for k in word], 1)).real
            for word, c in polynomial.terms.items()
        )
