"""Quantum strategies: a state with measurements, numerical or exact."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from symnpa.algebra import Polynomial, Problem
from symnpa.bell.behaviour import behaviour_from_moments, behaviour_shape
from symnpa.bell.games.merged import merged_answers
from symnpa.bell.inequality import parse_inequality
from symnpa.bell.scenario import PARTY_NAMES
from symnpa.bell.strategies.input import (
    Floats,
    StrategyInput,
    read_measurements,
    read_state,
    read_subspace,
)
from symnpa.bell.strategies.operators import operator_on
from symnpa.errors import InputError, writing_to
from symnpa.numbers.algebraic import to_float
from symnpa.rendering import Renderable

if TYPE_CHECKING:
    from symnpa.numbers.roots import Root
    from symnpa.relaxation.program import MomentProgram

Expression = Problem | Polynomial | str

# Exact entries are checked exactly at once if that takes at most this many products.
_QUICK_CHECK = 5000
_RANK_TOLERANCE = 1e-9
_FILE_VERSION = 1


class Relaxed(Protocol):
    """A `symnpa.Relaxation`, as far as a strategy needs one."""

    _program: MomentProgram


class Strategy(Renderable):
    """A state, and a measurement for each party and setting.

    Entries are floats, or else exact: integers, fractions and sympy's algebraic numbers.

    Args:
        state: A vector or a density matrix, with the first party's index varying slowest.
        measurements: By party and then by setting: a ±1 observable, or the outcomes' effects.
    """

    state: np.ndarray
    """The state in floats."""
    measurements: tuple[tuple[np.ndarray, ...], ...]
    """The effects in floats: `measurements[party][setting][outcome]` is a matrix."""
    dimensions: tuple[int, ...]
    """The dimension of each party's system."""

    def __init__(self, state: Any, measurements: Any) -> None:
        matrices = read_measurements(measurements)
        self._take(StrategyInput(read_state(state, matrices), matrices))

    @classmethod
    def best(cls, inequality: Problem, measurements: Any, subspace: Any = None) -> Strategy:
        """These `measurements` with the state that is best for the `inequality`.

        That is an extreme eigenvector of the Bell operator. `subspace` lists independent vectors,
        in whose span it is then sought.
        """
        if not isinstance(inequality, Problem) or len(inequality.polynomials) > 1:
            raise InputError("the best state is found for an inequality without constraints")
        matrices, strategy = read_measurements(measurements), cls.__new__(cls)
        strategy._take(StrategyInput(read_subspace(subspace, matrices), matrices, inequality))
        return strategy

    def _take(self, given: StrategyInput) -> None:
        self._given, self.scenario, self.dimensions = given, given.scenario, given.dimensions
        self._effects = given.checked(Floats())
        self.measurements = tuple(map(tuple, self._effects.matrices))
        self.state = Floats().matrix(given.state)
        if (problem := given.best_for) is not None:
            basis, objective = np.linalg.qr(self.state)[0], problem.objective
            operator = basis.conj().T @ self._operator_on(basis, [objective])(objective)
            self.state = basis @ np.linalg.eigh(operator)[1][:, 0 if problem.minimize else -1]
        for array in (self.state, *(m for party in self.measurements for m in party)):
            array.flags.writeable = False
        work = sum(array.size * array.shape[-1] for array in given.arrays)
        if work <= _QUICK_CHECK and all(array.dtype == object for array in given.arrays):
            from symnpa.bell.strategies.exact import check_if_exact

            check_if_exact(given)

    def __repr__(self) -> str:
        return f"<Strategy for {self.scenario} in dimensions {self.dimensions}>"

    def value(self, expression: Expression) -> Any:
        """The expectation value of an `expression`: a float, or complex if not self-adjoint."""
        polynomial = self._polynomial(expression)
        value = complex(self._for(expression).moments([polynomial])[0])
        return value.real if polynomial.is_self_adjoint else value

    def moments(self, words: Iterable[Expression]) -> np.ndarray:
        """The expectation value of each of these `words` or polynomials."""
        polynomials, vectors = list(map(self._polynomial, words)), self._purification()
        operator = self._operator_on(vectors, polynomials)
        return np.array([np.vdot(vectors, operator(polynomial)) for polynomial in polynomials])

    def behaviour(self) -> np.ndarray:
        """The array P[a, b, …, x, y, …]."""
        # A game may have too many answers for an algebra, and nearly all are never given.
        given = [list(map(_given_outcomes, own)) for own in self.measurements]
        short = self
        if sum(len(outcomes) for own in given for outcomes in own) < len(self.scenario.leaves):
            short = self._with_measurements(lambda p, x, m: m if m.ndim == 2 else m[given[p][x]])
        table = behaviour_from_moments(short.scenario, short.moments)
        behaviour = np.zeros(behaviour_shape(self.scenario))
        for settings in np.ndindex(*map(len, given)):
            outcomes = [own[x] for own, x in zip(given, settings, strict=True)]
            block = table[*(slice(len(own)) for own in outcomes), *settings]
            behaviour[*np.ix_(*outcomes), *settings] = block
        return behaviour

    def exact_value(self, expression: Expression) -> Any:
        """The value of an `expression` in sympy: with one square root at most, or a CRootOf."""
        return self.exact_root(expression).to_sympy()

    def exact_root(self, expression: Expression) -> Root:
        """The value of an `expression`, by its `minimal_polynomial` and an isolating `interval`."""
        from symnpa.bell.strategies.exact import expectation

        return expectation(self._for(expression)._given, self._polynomial(expression))

    def moment_blocks(self, relaxation: Relaxed) -> list[np.ndarray]:
        """Z̃ for each of a relaxation's blocks, averaged over the relaxation's group."""
        from symnpa.bell.strategies.blocks import averaged_blocks

        program, vectors = relaxation._program, self._purification().reshape(*self.dimensions, -1)
        return averaged_blocks(program, self._for(program.problem)._effects, vectors)

    def kernels(self, relaxation: Relaxed) -> list[np.ndarray]:
        """Columns that span the kernel of each Z̃ of a `relaxation`, where an optimal X̃ lives."""
        spectra = list(map(np.linalg.eigh, self.moment_blocks(relaxation)))
        zero = _RANK_TOLERANCE * max(abs(values).max() for values, _ in spectra)
        return [vectors[:, abs(values) <= zero] for values, vectors in spectra]

    def ranks(self, relaxation: Relaxed) -> list[int]:
        """The rank of each Z̃ of a `relaxation`."""
        return [kernel.shape[0] - kernel.shape[1] for kernel in self.kernels(relaxation)]

    def save(self, path: str | Path) -> None:
        """Write numpy's .npz to `path`: `version`, `state`, and the effects A0, A1, …, B0, …"""
        arrays: dict[str, Any] = {"state": self.state}
        for name, party in zip(PARTY_NAMES, self.measurements, strict=False):
            arrays |= {f"{name}{x}": effects for x, effects in enumerate(party)}
        save_arrays(path, arrays)

    def _for(self, expression: Expression) -> Strategy:
        """The strategy in the merged answers of a game, if it is in that game's original ones."""
        answers = merged_answers(expression)
        if answers is None or answers.original != self.scenario:
            return self
        return self._with_measurements(answers.gathered)

    def _with_measurements(self, change: Callable[[int, int, np.ndarray], np.ndarray]) -> Strategy:
        """The same state, with each measurement changed according to its party and setting."""
        given = self._given
        measurements = [
            [change(party, x, m) for x, m in enumerate(own)]
            for party, own in enumerate(given.measurements)
        ]
        return Strategy(given.state if given.best_for is None else self.state, measurements)

    def _purification(self) -> np.ndarray:
        """Vectors v as columns, with Σ |v⟩⟨v| the state."""
        if self.state.ndim == 1:
            return self.state[:, None]
        weights, vectors = np.linalg.eigh(self.state)
        return vectors[:, weights > 0] * np.sqrt(weights[weights > 0])

    def _operator_on(
        self, vectors: np.ndarray, polynomials: list[Polynomial]
    ) -> Callable[[Polynomial], np.ndarray]:
        letters = self._effects.letters_for(polynomials)
        return operator_on(vectors.reshape(*self.dimensions, -1), letters, to_float)

    def _polynomial(self, expression: Expression) -> Polynomial:
        if isinstance(expression, str):
            return parse_inequality("0", self.scenario).polynomial(expression)
        if not isinstance(expression, Problem | Polynomial):
            raise InputError(f"expected an inequality or an expression, not {expression!r}")
        return expression.objective if isinstance(expression, Problem) else expression


def save_arrays(path: str | Path, arrays: dict[str, Any]) -> None:
    with writing_to(path), open(path, "wb") as file:
        np.savez(file, version=_FILE_VERSION, **arrays)


def _given_outcomes(effects: np.ndarray) -> list[int]:
    """The outcomes whose effects are not zero, and the first two."""
    return [a for a, effect in enumerate(effects) if a < 2 or effect.any()]


def attains(strategy: Strategy, inequality: Problem, bound: Any) -> bool:
    """Whether it is proved that the strategy meets the constraints and has the value `bound`.

    `bound` is an exact or a sympy number. A numerical strategy or bound proves nothing.
    """
    from symnpa.bell.strategies.exact import has_value
    from symnpa.numbers.fields import NotAlgebraicError, NumberField

    scale = math.fsum(abs(complex(c)) for c in inequality.objective.terms.values())
    try:
        field = NumberField([bound])
        root = field.root(field.element(bound))
        near = abs(strategy.value(inequality) - float(root)) <= 1e-6 * scale
        return near and has_value(strategy._for(inequality)._given, inequality, root)
    except NotAlgebraicError:
        return False
