"""A strategy moved to the nearest optimum, with its measurements projective at every step.

A measurement is an orthonormal basis whose vectors are given to outcomes. Each basis is turned by
a Cayley transform, and L-BFGS finds the turns and the state. Constraints enter by an augmented
Lagrangian, which starts from the relaxation's multipliers. On the boundary those have no limit, so
what it leaves is then minimised as a sum of squares.
"""

from collections.abc import Callable, Sequence

import numpy as np

from symnpa.bell.coordinates import maximand
from symnpa.bell.inequality import Inequality
from symnpa.bell.strategies.extraction.goal import Goal
from symnpa.bell.strategies.extraction.points import Point, product
from symnpa.bell.strategies.extraction.tables import Tables

_STEPS = 400
_ROUNDS = 8
_PENALTY = 10.0
_SETTLED = 1e-9

Merit = Callable[[np.ndarray], tuple[float, np.ndarray]]
"""What is minimised, and its gradient, from the values of the objective and the slacks."""


class Landscape:
    """A problem's objective and slacks as tables, with an axis for the words of each party."""

    def __init__(self, problem: Inequality, goal: Goal) -> None:
        self._goal, scales = goal, goal.scales
        objective = maximand(problem)
        self.constant = complex(objective.constant).real
        polynomials = [objective - objective.constant, *(c.slack for c in problem.constraints)]
        tables, self._letters = (
            Tables(polynomials, problem.scenario.parties),
            problem.scenario.letters,
        )
        self._words, self._tables = tables.words, tables.array(complex, list(scales))
        # To reach the bound counts as the first inequality.
        self._is_equality = np.array([False, *(c.comparison == "=" for c in problem.constraints)])

    def values(self, point: Point) -> np.ndarray:
        """Of the maximand less its constant, and of each slack; in units of their scales."""
        moments = _contracted(_density(point.state), [m.T for m in self._matrices(point)[1]])
        return (self._tables.reshape(len(self._tables), -1) @ moments.ravel()).real

    def polished(self, point: Point, patient: bool = False) -> Point:
        """Unless `patient`, it stops early if the bound is seen to be out of reach."""
        goal, scales = self._goal, self._goal.scales
        bound, room = (goal.optimum.value - self.constant) / scales[0], goal.room / scales[0]
        multipliers, penalty = goal.multipliers, _PENALTY

        def lagrangian(values: np.ndarray) -> tuple[float, np.ndarray]:
            pulls = self._misses(values - multipliers / penalty) * penalty
            price = (pulls[1:] @ pulls[1:] - multipliers[1:] @ multipliers[1:]) / (2 * penalty)
            return bound - values[0] + price, np.append(-1, pulls[1:])

        def squares(values: np.ndarray) -> tuple[float, np.ndarray]:
            misses = self._misses(values - (bound - room / 2) * (np.arange(len(values)) == 0))
            return misses @ misses, 2 * misses

        for _ in range(_ROUNDS):
            point = self._descended(point, lagrangian)
            shortfall, pulls = lagrangian(self.values(point))  # At an optimum it is at most zero.
            if (shortfall > 1000 * room and not patient) or len(self._tables) == 1:
                return point
            if abs(pulls + multipliers)[1:].max() < _SETTLED * penalty:
                break
            multipliers, penalty = -pulls, 3 * penalty
        return point if shortfall > 1000 * room else self._descended(point, squares)

    def _misses(self, values: np.ndarray) -> np.ndarray:
        return np.where(self._is_equality, values, np.minimum(values, 0))

    def _matrices(self, point: Point) -> tuple[dict[int, np.ndarray], list[np.ndarray]]:
        """Each letter's matrix; and for each party, [word, entry of its matrix]."""
        letters = {k: point.effect(*leaf) for k, leaf in enumerate(self._letters)}
        return letters, [
            np.array([product(letters, word, d).ravel() for word in words])
            for words, d in zip(self._words, point.state.shape, strict=True)
        ]

    def _slopes(self, point: Point, merit: Merit) -> tuple[float, np.ndarray, list[np.ndarray]]:
        """The merit, and the g and Z for which it changes by 2 Re(g† dψ + Σ tr Z dU)."""
        (letters, matrices), state = self._matrices(point), point.state
        value, weights = merit(self.values(point))
        table, density = np.tensordot(weights, self._tables, 1), _density(state)
        slopes = [np.zeros_like(bases) for bases in point.bases]
        for p, (words, d) in enumerate(zip(self._words, state.shape, strict=True)):
            others = [None if q == p else m.T for q, m in enumerate(matrices)]
            axes = [q for q in range(state.ndim) if q != p]
            rewards = np.tensordot(table, _contracted(density, others), (axes, axes))
            for word, reward in zip(words, rewards.reshape(-1, d, d), strict=True):
                for k, letter in enumerate(word):
                    _, x, a = self._letters[letter]
                    own = product(letters, word[k + 1 :], d) @ reward.T
                    own = own @ product(letters, word[:k], d)
                    is_own = point.labels[p][x] == a
                    slopes[p][x, is_own] += point.bases[p][x].T[is_own].conj() @ _hermitian(own)
        operator = _contracted(table, matrices).reshape(np.repeat(state.shape, 2))
        image = np.tensordot(operator, state, (range(1, operator.ndim, 2), range(state.ndim)))
        return value, image - np.vdot(state, image) * state, slopes

    def _descended(self, start: Point, merit: Merit) -> Point:
        from scipy.optimize import minimize

        ends = np.cumsum([2 * start.state.size, *(bases.size for bases in start.bases)])

        def moved(x: np.ndarray) -> tuple[Point, float, list[np.ndarray]]:
            shift, *turns = np.split(x, ends[:-1])
            state = start.state + shift.copy().view(complex).reshape(start.state.shape)
            length, inverses, bases = float(np.linalg.norm(state)), [], []
            for turn, old in zip(turns, start.bases, strict=True):
                skew = 1j * _hermitian((1 + 1j) * turn.reshape(old.shape))
                inverses.append(np.linalg.inv(np.eye(old.shape[-1]) - skew))
                bases.append(2 * old @ inverses[-1] - old)
            return Point(state / length, bases, start.labels), length, inverses

        def function(x: np.ndarray) -> tuple[float, np.ndarray]:
            point, length, inverses = moved(x)
            value, pull, slopes = self._slopes(point, merit)
            gradient = [(2 * pull / length).ravel().view(float)]
            for slope, old, inverse in zip(slopes, start.bases, inverses, strict=True):
                own = _hermitian(4j * inverse @ slope @ old @ inverse)
                gradient.append((own.real + own.imag).ravel())
            return value, np.concatenate(gradient)

        options = {"maxiter": _STEPS, "ftol": 0, "gtol": 1e-15, "maxcor": 30, "maxls": 10}
        found = minimize(function, np.zeros(ends[-1]), jac=True, method="L-BFGS-B", options=options)
        return moved(found.x)[0]


def _hermitian(matrices: np.ndarray) -> np.ndarray:
    return (matrices + matrices.conj().swapaxes(-1, -2)) / 2


def _density(state: np.ndarray) -> np.ndarray:
    """conj(ψ_i) ψ_j, with an axis for each party's pair (i, j)."""
    bra = state.conj().reshape([k for d in state.shape for k in (d, 1)])
    ket = state.reshape([k for d in state.shape for k in (1, d)])
    return (bra * ket).reshape([d * d for d in state.shape])


def _contracted(tensor: np.ndarray, matrices: Sequence[np.ndarray | None]) -> np.ndarray:
    """Each axis multiplied by its matrix, if it has one."""
    for matrix in matrices:
        rows = tensor.reshape(len(tensor), -1).T
        tensor = (rows if matrix is None else rows @ matrix).reshape(*tensor.shape[1:], -1)
    return tensor
