"""A strategy in exact numbers, as the "strategy" of a certificate holds it."""

from collections.abc import Sequence
from functools import cache, reduce
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly

from symnpa.bell.scenario import Scenario
from symnpa.bell.strategies.attainment.chart import Chart
from symnpa.certificates.tight.encoding import number
from symnpa.numbers.flint_values import field_inverse
from symnpa.verifier.field import Complex, Field
from symnpa.verifier.strategy import dot

Entries = dict[str, Any]


def entries(
    scenario: Scenario, chart: Chart, coordinates: Sequence[fmpq_poly], field: dict[str, Any]
) -> Entries:
    """Whatever the coordinates, Gram and Schmidt make the measurements valid."""
    modulus = fmpq_poly(list(map(fmpq, field["polynomial"])))
    pairs = zip(coordinates[::2], coordinates[1::2], strict=True)
    weights, matrices, state = chart.split(np.array([Complex(*z, modulus) for z in pairs]))
    measurements = []
    for p, settings in enumerate(scenario.outcomes):
        bases = ([*map(_written, _orthogonal(m.T, weights[p]))] for m in matrices[p])
        measurements.append(
            [
                [[basis[k] for k in np.flatnonzero(labels == a)] for a in range(d)]
                for basis, labels, d in zip(bases, chart.labels[p], settings, strict=True)
            ]
        )
    return {
        "field": field,
        "weights": list(map(_written, weights)),
        "measurements": measurements,
        "state": _written(_whole(state.ravel())),
    }


def _orthogonal(vectors: np.ndarray, weights: np.ndarray) -> list[np.ndarray]:
    found: list[np.ndarray] = []
    bras: list[np.ndarray] = []
    f = weights[0].modulus

    @cache
    def over_norm(k: int) -> Complex:
        return Complex(field_inverse(dot(bras[k], found[k], f).real, f), fmpq_poly(), f)

    for vector in vectors:
        for k, bra in enumerate(bras):
            if not (overlap := dot(bra, vector, f)).is_zero():
                vector = vector + found[k] * (overlap * over_norm(k) * -1)
        found.append(_whole(vector))
        bras.append(found[-1].conj() * weights)
    return found


def _whole(vector: np.ndarray) -> np.ndarray:
    """A rational vector is scaled to whole numbers."""
    parts = [part for z in vector for part in (z.real, z.imaginary)]
    if any(part.degree() > 0 for part in parts):
        return vector
    factor = fmpq_poly([1 / reduce(fmpq.gcd, (part[0] for part in parts))])
    return vector * Complex(factor, fmpq_poly(), vector[0].modulus)


def _written(vector: np.ndarray) -> list[Any]:
    return [
        [number(z.real), number(z.imaginary)] if z.imaginary else number(z.real) for z in vector
    ]


def direct_sum(parts: Sequence[Entries], factors: Sequence[fmpq_poly], field: Field) -> Entries:
    """The strategies side by side, each with its squared norm multiplied by a factor."""
    shapes = np.array([list(map(len, part["weights"])) for part in parts])
    ends, sizes = shapes.cumsum(axis=0), shapes.sum(axis=0)
    state = np.full(sizes, "0", dtype=object)
    for part, shape, end in zip(parts, shapes, ends, strict=True):
        state[*map(slice, end - shape, end)] = np.fromiter(part["state"], object).reshape(shape)
    weights = [[w for part in parts for w in part["weights"][p]] for p in range(len(sizes))]
    scaled = zip(weights[0], np.repeat(range(len(parts)), shapes[:, 0]), strict=True)
    weights[0] = [number(field.read(w) * factors[k] % field.modulus) for w, k in scaled]

    def vectors(p: int, x: int, a: int) -> list[list[Any]]:
        return [
            ["0"] * (end - len(v)) + v + ["0"] * (sizes[p] - end)
            for part, end in zip(parts, ends[:, p], strict=True)
            for v in part["measurements"][p][x][a]
        ]

    measurements = [
        [[vectors(p, x, a) for a in range(len(outcomes))] for x, outcomes in enumerate(settings)]
        for p, settings in enumerate(parts[0]["measurements"])
    ]
    return parts[0] | {"weights": weights, "measurements": measurements, "state": [*state.flat]}
