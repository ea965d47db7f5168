"""Which settings give each party its qubit, and the ideal state in the basis that they define.

Two ideal observables span a plane of the Bloch sphere, and Z and X are chosen in it. Complex
conjugation then flips Y at every party, and changes no probability. So if the state is not real in
this basis, no extraction can be right for both a strategy and its conjugate. A third setting, which
leaves the plane, then tells a party which of the two it has.

Thresholds here only choose among extractions, each of which is valid for every strategy.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, islice, product

import numpy as np

from symnpa.applications.selftest.ideal import Ideal
from symnpa.applications.selftest.polishing import PAULIS, pauli_coefficients
from symnpa.bell.scenario import PARTY_NAMES
from symnpa.errors import InputError
from symnpa.numbers.parsing import parse_number

# To neglect an angle or an amplitude of this size costs its square in fidelity.
_SMALL = 1e-4
_ALIKE = 1e-6
_MOST_CHOICES = 5000


@dataclass(frozen=True)
class Pair:
    """Two settings P and Q of a party. They are Z and X, unless those bisect them."""

    settings: tuple[int, int]
    bisected: bool


@dataclass(frozen=True)
class Extraction:
    """Exact data, as texts, which with the settings define the extraction and its target."""

    pairs: tuple[Pair, ...]
    target: tuple[str, ...]
    """The amplitudes, the largest of which is 1."""
    flag: tuple[int, tuple[str, ...]] | None
    """The party that sees conjugation, and the weights of its settings in a sum that is Y."""

    @property
    def state(self) -> np.ndarray:
        vector = np.real_if_close([complex(parse_number(text)) for text in self.target])
        return vector / np.linalg.norm(vector)


def extraction_for(ideal: Ideal) -> Extraction:
    """Pairs that make the state real come first, and then those nearest to a right angle."""
    vectors = _bloch_vectors(ideal)
    choices = islice(product(*map(_pairs, vectors, PARTY_NAMES)), _MOST_CHOICES)
    first = None
    for pairs in choices:
        state = _in_frames(ideal.state, list(map(_frame, pairs, vectors)))
        if np.linalg.norm(state.imag) < _SMALL:
            return Extraction(pairs, _decimals(state.real), None)
        first = first or (pairs, state)
    assert first
    return Extraction(first[0], _decimals(first[1]), _flag(first[0], vectors))


def _bloch_vectors(ideal: Ideal) -> list[np.ndarray]:
    """By party and setting. A setting that the inequality does not use gets zero."""
    used = {letter for word in ideal.inequality.objective.terms for letter in word}
    vectors = [rows[:, 1:] for rows in pauli_coefficients(ideal.strategy)]
    for letter, (party, x, _) in enumerate(ideal.inequality.scenario.letters):
        length = np.linalg.norm(vectors[party][x])
        vectors[party][x] *= 1 / length if letter in used and length > _SMALL else 0
    return vectors


def _pairs(vectors: np.ndarray, name: str) -> list[Pair]:
    cosines = {
        (x, y): abs(vectors[x] @ vectors[y])
        for x, y in combinations(range(len(vectors)), 2)
        if np.linalg.norm(np.cross(vectors[x], vectors[y])) > _SMALL
    }
    if not cosines:
        raise InputError(
            f"in the ideal, the observables of {name} that the inequality uses all commute, so "
            "they define no qubit, and no entanglement of that party can be self-tested"
        )
    order = sorted(cosines, key=lambda pair: round(cosines[pair] / _SMALL))
    return [Pair(pair, bool(cosines[pair] > _SMALL)) for pair in order]


def _frame(pair: Pair, vectors: np.ndarray) -> np.ndarray:
    """The Bloch vectors of X, Y and Z."""
    p, q = vectors[list(pair.settings)]
    z, x = (p + q, p - q) if pair.bisected else (p, q - p * (p @ q))
    axes = np.array([x, np.cross(z, x), z])
    return axes / np.linalg.norm(axes, axis=1, keepdims=True)


def _in_frames(state: np.ndarray, frames: Sequence[np.ndarray]) -> np.ndarray:
    """Divided by its largest amplitude."""
    for frame in frames:
        x, _, z = np.tensordot(frame, PAULIS[1:], 1)
        up = np.linalg.eigh(z)[1][:, 1]
        state = (np.conj([up, x @ up]) @ state.reshape(2, -1)).T.ravel()
    largest = state[np.argmax(abs(state) > abs(state).max() - _ALIKE)]
    return state / largest


def _flag(
    pairs: Sequence[Pair], vectors: Sequence[np.ndarray]
) -> tuple[int, tuple[str, ...]] | None:
    """The setting that leaves its party's plane most steeply, if any does."""
    axes = [_frame(pair, own)[1] for pair, own in zip(pairs, vectors, strict=True)]
    heights = [abs(own @ y) for own, y in zip(vectors, axes, strict=True)]
    party = max(range(len(pairs)), key=lambda p: round(heights[p].max() / _SMALL))
    if heights[party].max() < _SMALL:
        return None
    settings = [*pairs[party].settings, int(heights[party].argmax())]
    weights = np.zeros(len(vectors[party]))
    weights[settings] = np.linalg.solve(vectors[party][settings].T, axes[party])
    return party, _decimals(weights)


def _decimals(numbers: np.ndarray) -> tuple[str, ...]:
    """Ten decimals. Sizes that nearly agree are made equal, so that symmetries survive."""
    sizes = [0.0, 1.0]

    def text(x: float) -> str:
        size = next((s for s in sizes if abs(s - abs(x)) < _ALIKE), None)
        if size is None:
            sizes.append(size := abs(x))
        return f"{np.copysign(size, x) + 0:.10f}".rstrip("0").rstrip(".")

    pairs = ((text(x.real), text(x.imag)) for x in numbers)
    return tuple(a if b == "0" else f"{a} + {b} i".replace("+ -", "- ") for a, b in pairs)
