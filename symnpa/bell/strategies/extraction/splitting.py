"""The irreducible parts of a model, each as a tensor product of the parties' spaces.

Optimal moments are those of a mixture: of a strategy's images under the group, of its complex
conjugate, and of any other optimal strategy. An eigenvector of a sum of random elements, one from
each party's algebra, lies in a single part and is a product vector there. A party's operators
take it through that party's space, and all of them together through the part. It is the
idea of `symmetry.decomposition`, for the parties' algebras in place of the group's.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from symnpa.bell.strategies.extraction.flatness import Model, MomentMatrix

_NOISES = 1e-3, 1e-5, 3e-2
"""Guesses at the errors in a model's entries, the likeliest first."""
_LEAST_WEIGHT = 1e-7


@dataclass(frozen=True, eq=False)
class Part:
    """A pure state with an axis for each party, and each letter's matrix on its party's space."""

    weight: float
    state: np.ndarray
    letters: dict[int, np.ndarray]


def splittings(matrix: MomentMatrix, parties: Sequence[Sequence[int]]) -> Iterator[list[Part]]:
    """The parts, smallest first, under each guess at the rank and the noise that gives any."""
    for model in matrix.models():
        for noise in _NOISES:
            if parts := _parts(model, parties, noise, matrix.sizes):
                yield parts


def _parts(
    model: Model, parties: Sequence[Sequence[int]], noise: float, sizes: Mapping[int, float]
) -> list[Part]:
    """There are none if the model, with this much noise, is seen to be wrong."""
    generator, size = np.random.default_rng(0), len(model.state)
    matrices = [[model.letters[k] for k in own] for own in parties]
    rest, found = np.eye(size, dtype=complex), []
    while rest.size:
        element = sum(random_element(own, size, generator) for own in matrices)
        start = rest @ np.linalg.eigh(rest.conj().T @ element @ rest)[1][:, -1]
        spaces = [sweep(own, start, noise) for own in matrices]
        if math.prod(map(len, spaces)) > rest.shape[1]:
            return []
        basis, letters = start, dict[int, np.ndarray]()
        for own, operators in zip(parties, spaces, strict=True):
            local = operators @ start
            letters |= {k: sizes[k] * local.conj() @ model.letters[k] @ local.T for k in own}
            basis = np.tensordot(basis, operators, (-1, -1))
        _, lengths, directions = np.linalg.svd(basis.reshape(-1, size).conj() @ rest)
        if abs(lengths - 1).max() > 1 / 4:
            return []
        rest, state = rest @ directions[len(lengths) :].conj().T, basis.conj() @ model.state
        if (weight := np.vdot(state, state).real) > _LEAST_WEIGHT:
            found.append(Part(weight, state / weight**0.5, letters))
    return sorted(found, key=lambda part: (part.state.size, -part.weight))


def random_element(
    matrices: list[np.ndarray], size: int, generator: np.random.Generator
) -> np.ndarray:
    """Self-adjoint, with complex coefficients so that it tells a part from its conjugate."""
    element = unit = np.eye(size, dtype=complex)
    for _ in range(4):
        weights = generator.normal(size=(len(matrices), 2)) @ [1, 1j]
        factor = sum((c * m for c, m in zip(weights, matrices, strict=True)), unit)
        element = element @ factor + factor
        element /= np.linalg.norm(element, 2)
    return element + element.conj().T


def sweep(matrices: list[np.ndarray], start: np.ndarray, noise: float) -> np.ndarray:
    """Polynomials in the matrices that send a vector to an orthonormal basis of all it reaches."""
    operators, stack = np.eye(len(start), dtype=complex)[None], np.array(matrices)
    while matrices and len(operators) < len(start):
        basis = (operators @ start).T
        images = stack @ basis
        overlaps = basis.conj().T @ images
        lengths = np.linalg.norm(images - basis @ overlaps, axis=1)
        letter, source = np.unravel_index(lengths.argmax(), lengths.shape)
        if lengths.max() < noise:
            break
        new = stack[letter] @ operators[source]
        new -= np.tensordot(overlaps[letter, :, source], operators, 1)
        operators = np.concatenate([operators, new[None] / lengths.max()])
    return operators


def mixture(parts: Sequence[Part], weights: Iterable[float]) -> Part:
    """The direct sum, in which every party knows which part it is in."""
    shapes = np.array([part.state.shape for part in parts])
    state = np.zeros(shapes.sum(axis=0), dtype=complex)
    for part, weight, ends in zip(parts, weights, shapes.cumsum(axis=0), strict=True):
        state[*map(slice, ends - part.state.shape, ends)] = part.state * weight**0.5
    letters = {k: block_diag(*(part.letters[k] for part in parts)) for k in parts[0].letters}
    return Part(1, state / np.linalg.norm(state), letters)
