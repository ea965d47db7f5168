"""Reading a state and measurements, and the conditions that make them a quantum strategy."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from symnpa.algebra import Problem
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.bell.strategies.operators import Effects
from symnpa.errors import InputError
from symnpa.limits import require_memory
from symnpa.numbers.arrays import converted

TOLERANCE = 1e-9

Measurements = list[list[np.ndarray]]
"""For each party and setting, a ±1 observable or a stack of effects."""


class Arithmetic(Protocol):
    """Matrices in floats, or exactly."""

    def matrix(self, entries: np.ndarray, conjugate: bool = False) -> np.ndarray: ...

    def is_zero(self, matrix: np.ndarray) -> bool: ...

    def is_positive(self, matrix: np.ndarray) -> bool: ...


class Floats:
    """Arithmetic to within the tolerance."""

    def matrix(self, entries: np.ndarray, conjugate: bool = False) -> np.ndarray:
        try:
            floats = converted(complex, entries) if entries.dtype == object else entries
            floats = floats.astype(complex)
        except (TypeError, ValueError, OverflowError):
            raise InputError("a strategy is made of matrices and vectors of numbers") from None
        if not np.isfinite(floats).all():
            raise InputError("the entries of a strategy must be finite")
        return floats.conj() if conjugate else floats

    def is_zero(self, matrix: np.ndarray) -> bool:
        return bool(abs(matrix).max() <= TOLERANCE)

    def is_positive(self, matrix: np.ndarray) -> bool:
        return bool(np.linalg.eigvalsh(matrix)[0] >= -TOLERANCE)


@dataclass(frozen=True, eq=False)
class StrategyInput:
    """A strategy's entries as they were given, in arrays of the right shapes."""

    state: np.ndarray
    """A vector or a density matrix; or, with `best_for`, columns that span a subspace."""
    measurements: Measurements
    best_for: Problem | None = None

    @property
    def scenario(self) -> Scenario:
        sizes = ([2 if m.ndim == 2 else len(m) for m in ms] for ms in self.measurements)
        return Scenario._of_any_size(sizes)

    @property
    def dimensions(self) -> tuple[int, ...]:
        return _dimensions(self.measurements)

    @property
    def arrays(self) -> list[np.ndarray]:
        return [self.state, *(m for party in self.measurements for m in party)]

    def checked(self, arithmetic: Arithmetic) -> Effects:
        """The effects in this arithmetic, once it confirms that the strategy is valid."""
        if self.best_for is None:
            _require_state(self.state, arithmetic)
        found = [
            [_effects(entries, arithmetic, _name(p, x)) for x, entries in enumerate(party)]
            for p, party in enumerate(self.measurements)
        ]
        povms = {p for p, party in enumerate(found) for _, projective in party if not projective}
        return Effects(self.scenario, [[stack for stack, _ in party] for party in found], povms)


def _read_array(source: Any, what: str) -> np.ndarray:
    """A copy of nested lists, or of numpy or sympy matrices; whole numbers stay exact."""
    try:
        array = np.array(source)
    except ValueError:
        raise InputError(f"{what} has rows or matrices of different sizes") from None
    return array.astype(object) if array.dtype.kind in "biu" else array


def read_measurements(measurements: Any) -> Measurements:
    """Check the shapes: all matrices of a party are square and of one size."""
    try:
        parties = [list(party) for party in measurements]
    except TypeError:
        parties = []
    if not 1 <= len(parties) <= len(PARTY_NAMES) or not all(parties):
        raise InputError("give the measurements as one list for each party, with one for a setting")
    arrays = [
        [_read_array(m, _name(p, x)) for x, m in enumerate(ms)] for p, ms in enumerate(parties)
    ]
    for p, party in enumerate(arrays):
        for x, array in enumerate(party):
            if array.ndim not in (2, 3) or not array.size or array.shape[-1] != array.shape[-2]:
                raise InputError(
                    f"{_name(p, x)} must be a square matrix, the ±1 observable, or a list of "
                    f"square matrices, one for each outcome; its shape is {array.shape}"
                )
            if array.shape[-1] != party[0].shape[-1]:
                raise InputError(
                    f"{_name(p, x)} acts in dimension {array.shape[-1]}, "
                    f"but setting 0 in dimension {party[0].shape[-1]}"
                )
    return arrays


def read_state(state: Any, measurements: Measurements) -> np.ndarray:
    """A vector or a density matrix of the joint system."""
    dimensions = _dimensions(measurements)
    array, size = _read_array(state, "the state"), math.prod(dimensions)
    if array.shape in ((size,), (size, 1), (1, size)):
        return array.reshape(size)
    if array.shape != (size, size):
        raise InputError(
            f"the measurements act in dimensions {' × '.join(map(str, dimensions))}, so the state "
            f"must be a vector of length {size} or a {size} × {size} density matrix; "
            f"its shape is {array.shape}"
        )
    return array


def read_subspace(subspace: Any, measurements: Measurements) -> np.ndarray:
    """Independent vectors of the joint system, as columns; None stands for the whole space."""
    size = math.prod(_dimensions(measurements))
    if subspace is None:
        require_memory(2000 * size**2, "the Bell operator", "Give a subspace")
        return np.eye(size, dtype=object)
    vectors = _read_array(subspace, "the subspace")
    if vectors.ndim < 2 or not vectors.size or vectors[0].size != size:
        raise InputError(f"the subspace must be a list of vectors of length {size}")
    vectors = vectors.reshape(-1, size)
    if np.linalg.matrix_rank(Floats().matrix(vectors)) < len(vectors):
        raise InputError("the vectors of the subspace are linearly dependent")
    return vectors.T


def _dimensions(measurements: Measurements) -> tuple[int, ...]:
    return tuple(party[0].shape[-1] for party in measurements)


def _require_state(state: np.ndarray, arithmetic: Arithmetic) -> None:
    """Refuse a vector that is not normalised, and a matrix that is not a density matrix."""
    matrix, conjugate = arithmetic.matrix(state), arithmetic.matrix(state, conjugate=True)
    if state.ndim == 1:
        if not arithmetic.is_zero(conjugate[None] @ matrix - 1):
            raise InputError("the state is not normalised")
    elif not arithmetic.is_zero(matrix - conjugate.T):
        raise InputError("the density matrix is not Hermitian")
    elif not arithmetic.is_zero(matrix[None].trace(axis1=1, axis2=2) - 1):
        raise InputError("the density matrix does not have trace 1")
    elif not arithmetic.is_positive(matrix):
        raise InputError("the density matrix has a negative eigenvalue")


def _effects(entries: np.ndarray, arithmetic: Arithmetic, name: str) -> tuple[np.ndarray, bool]:
    """A measurement's effects, and whether they are projectors."""
    effects = arithmetic.matrix(entries)
    identity = arithmetic.matrix(np.eye(entries.shape[-1], dtype=object))
    if not arithmetic.is_zero(effects - arithmetic.matrix(entries, True).swapaxes(-1, -2)):
        raise InputError(f"{name} is not Hermitian")
    if entries.ndim == 2:
        half = arithmetic.matrix(np.array([Fraction(1, 2)]))
        effects = np.stack([identity + effects, identity - effects]) * half
    if not arithmetic.is_zero(effects.sum(axis=0) - identity):
        raise InputError(f"the effects of {name} do not add up to the identity")
    if arithmetic.is_zero(effects @ effects - effects):
        return effects, True
    if entries.ndim == 2:
        raise InputError(
            f"{name} is not a ±1 observable: its square is not the identity. "
            "Give a POVM as the list of its effects"
        )
    for outcome, effect in enumerate(effects):
        if not arithmetic.is_positive(effect):
            raise InputError(f"effect {outcome} of {name} has a negative eigenvalue")
    return effects, False


def _name(party: int, setting: int) -> str:
    return f"measurement {setting} of {PARTY_NAMES[party]}"
