"""Polynomials in the probabilities of a behaviour: sums of products of expectation values."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_poly

from symnpa.algebra import Polynomial
from symnpa.algebra.polynomial import sum_text
from symnpa.bell.behaviour import behaviour_shape
from symnpa.bell.layouts import along_parties, probability_index
from symnpa.bell.networks.inflation import Inflation
from symnpa.bell.observed import white_noise
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.errors import InputError
from symnpa.numbers.flint_values import as_fmpq

Factor = tuple[int, ...]
"""The expectation value of some leaves of different parties, by their numbers. A setting of two
outcomes has only its first leaf, which stands for the ±1 observable. No setting has its last."""
Monomial = tuple[Factor, ...]


@dataclass(frozen=True, repr=False)
class PolynomialExpression:
    """A polynomial in the expectation values of a behaviour, such as <A0 C0> - <A0> <C0>.

    Attributes:
        scenario: The parties, with their settings and outcomes.
    """

    scenario: Scenario
    _terms: dict[Monomial, Any]

    @classmethod
    def _of(
        cls, scenario: Scenario, pairs: Iterable[tuple[Monomial, Any]]
    ) -> "PolynomialExpression":
        terms: dict[Monomial, Any] = {}
        for monomial, c in pairs:
            terms[monomial] = terms.get(monomial, 0) + c
        return cls(scenario, {monomial: c for monomial, c in terms.items() if c})

    def __repr__(self) -> str:
        order = sorted(self._terms, key=lambda m: (len(m), sum(map(len, m)), m))
        return sum_text((self._text(monomial), self._terms[monomial]) for monomial in order)

    def value(self, behaviour: Any) -> Any:
        """At the array `behaviour`[a, b, …, x, y, …]. It is exact if the entries are fractions."""
        array, shape = np.asarray(behaviour), behaviour_shape(self.scenario)
        if array.shape + (1,) * array.ndim == shape:
            array = array.reshape(shape)
        if array.shape != shape:
            raise InputError(f"a behaviour of {self.scenario} has the shape {shape}")
        return self._at(expectations(array[probability_index(self.scenario)], self.scenario))

    def _at(self, values: dict[Factor, Any]) -> Any:
        return sum(c * math.prod(values[f] for f in m) for m, c in self._terms.items())

    def _along(self, ray: dict[Factor, fmpq_poly]) -> fmpq_poly:
        """As a polynomial in the visibility."""
        terms = (math.prod(ray[f] for f in m) * as_fmpq(c) for m, c in self._terms.items())
        return fmpq_poly(sum(terms))

    @property
    def _slope(self) -> Fraction:
        """The most that it changes, for each unit by which the probabilities do."""
        return Fraction(sum(abs(c) * sum(map(self._events, m)) for m, c in self._terms.items()))

    def _events(self, factor: Factor) -> int:
        """How many probabilities it adds up, at the most."""
        counts = list(map(max, self.scenario.outcomes))
        for party, x, _ in map(self.scenario.leaves.__getitem__, factor):
            counts[party] = 2 if self.scenario.outcomes[party][x] == 2 else 1
        return math.prod(counts)

    def _lifted(self, inflation: Inflation) -> Polynomial:
        """The operator with the same value. Each factor gets copies of its own."""
        scenario, network, terms = self.scenario, inflation.network, []
        for monomial, c in self._terms.items():
            taken, term = [0] * len(network.sources), Polynomial(inflation.algebra, {(): c})
            for factor in monomial:
                leaves = [scenario.leaves[k] for k in factor]
                for party, x, a in leaves:
                    own = scenario.projector(party, a, x)
                    own = 2 * own - 1 if scenario.outcomes[party][x] == 2 else own
                    term *= inflation.placed(own, taken)
                for s in network.reaching(party for party, _, _ in leaves):
                    taken[s] += 1
            terms.append(term)
        return inflation.mean(Polynomial.sum(inflation.algebra, terms))

    def _text(self, monomial: Monomial) -> str:
        def name(k: int) -> str:
            party, x, a = self.scenario.leaves[k]
            index = x if self.scenario.outcomes[party][x] == 2 else f"({a}|{x})"
            return f"{PARTY_NAMES[party]}{index}"

        powers = Counter(monomial).items()
        return " ".join(f"<{' '.join(map(name, f))}>" + f"^{n}" * (n > 1) for f, n in powers)


def expectations(table: np.ndarray, scenario: Scenario) -> dict[Factor, Any]:
    """From a table of probabilities. A marginal is the mean over the other parties' settings."""
    changes, labels = [], []
    for party, outcomes in enumerate(scenario.outcomes):
        own = [(k, x, a) for k, (p, x, a) in enumerate(scenario.leaves) if p == party]
        columns: dict[Factor, list[Any]] = {(): [Fraction(1, len(outcomes))] * len(own)}
        for k, x, a in own:
            if a < outcomes[x] - 1:
                other = -(outcomes[x] == 2)
                columns[k,] = [(y == x) * (1 if b == a else other) for _, y, b in own]
        changes.append(np.array(list(columns.values()), dtype=object).T)
        labels.append(list(columns))
    values = np.ndenumerate(along_parties(table.astype(object), changes))
    return {sum(map(list.__getitem__, labels, place), ()): x for place, x in values}


def noisy_expectations(table: np.ndarray, scenario: Scenario) -> dict[Factor, fmpq_poly]:
    """Those of v · table + (1 − v) · white noise, as polynomials in v."""
    noise, own = (expectations(t, scenario) for t in (white_noise(scenario), table))
    return {f: fmpq_poly([as_fmpq(u), as_fmpq(own[f] - u)]) for f, u in noise.items()}
