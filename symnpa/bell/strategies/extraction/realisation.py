"""Operators and a state that attain the bound of a general problem, from flat moments.

Sets of operators that commute with each other play the part of the parties. A few of Newton's steps
bring the matrices onto their relations, and the state onto its constraints.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from symnpa.algebra import Algebra, Polynomial, Problem, Terms
from symnpa.algebra.relations import defining_relations
from symnpa.bell.strategies.extraction.flatness import MomentMatrix
from symnpa.bell.strategies.extraction.goal import TOLERANCE, Goal
from symnpa.bell.strategies.extraction.points import phases, product
from symnpa.bell.strategies.extraction.splitting import Part, mixture, splittings
from symnpa.bell.strategies.strategy import save_arrays
from symnpa.limits import require_memory
from symnpa.numbers.algebraic import to_float
from symnpa.rendering import Renderable

_NEWTON_STEPS = 3
_LARGEST_JACOBIAN = 2 * 10**6
_ACTIVE = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Realisation(Renderable):
    """What `Result.strategy` gives for a problem that is not a Bell inequality.

    Attributes:
        state: A unit vector.
        operators: The matrix of each operator, by its name.
    """

    state: np.ndarray
    operators: Mapping[str, np.ndarray]
    _problem: Problem = field(kw_only=True)

    def __repr__(self) -> str:
        return f"<Realisation of {len(self.operators)} operators in dimension {len(self.state)}>"

    def value(self, expression: Problem | Polynomial | str) -> Any:
        """The expectation value of an `expression`: a float, or complex if not self-adjoint."""
        source = expression.objective if isinstance(expression, Problem) else expression
        polynomial = self._problem.polynomial(source)
        value = complex(np.vdot(self.state, self._matrix(polynomial.terms) @ self.state))
        return value.real if polynomial.is_self_adjoint else value

    def save(self, path: str | Path) -> None:
        """Write numpy's .npz to `path`: `version`, `state`, and `operators` with their `names`."""
        names, matrices = zip(*self.operators.items(), strict=True)
        save_arrays(path, {"state": self.state, "names": names, "operators": matrices})

    def _matrix(self, terms: Terms) -> np.ndarray:
        return _evaluated(terms, dict(enumerate(self.operators.values())), len(self.state))

    def _applied(self, polynomial: Polynomial, vectors: np.ndarray) -> np.ndarray:
        return self._matrix(polynomial.terms) @ vectors

    def _obeys_relations(self, sizes: Mapping[int, float]) -> bool:
        for terms in (relation.terms for relation in defining_relations(self._problem.algebra)):
            scales = (abs(to_float(c)) * math.prod(sizes[k] for k in w) for w, c in terms.items())
            if not abs(self._matrix(terms)).max() <= TOLERANCE * max(scales, default=0):
                return False
        return True


def optimal_realisation(goal: Goal) -> Realisation:
    problem, looks_flat = goal.program.problem, False
    letters = range(len(problem.algebra.names))
    matrix = MomentMatrix.of(goal.program.reduction, goal.optimum.y, letters)
    # The top moments of operators that are not projectors or unitaries are often left free.
    for degree in range(max(map(len, matrix.words), default=0), 0, -1):
        for parts in splittings(matrix.up_to(degree), problem.algebra.factor_letters):
            looks_flat = True
            if problem.constraints and len(parts) > 1:
                parts = [*parts, mixture(parts, [part.weight for part in parts])]
            for part in parts:
                found = _on_constraints(_realisation(problem, part), goal)
                is_valid = found._obeys_relations(matrix.sizes)
                if is_valid and goal.is_met(found.state, found._applied):
                    return found
    raise goal.failure(looks_flat, "", _advice(problem))


def _advice(problem: Problem) -> str:
    algebra = problem.algebra
    used = {k for p in problem.polynomials for word in p.terms for k in word}
    for k, name in enumerate(algebra.names):
        if used.isdisjoint((k, algebra.adjoints[k])) and (k,) not in algebra.rules:
            return f", or leave out operators such as {name}, if nothing determines them"
    return ", though the optimum may need infinitely many dimensions"


def _realisation(problem: Problem, part: Part) -> Realisation:
    """In a basis in which each factor's first operator a, or else a† a, is diagonal."""
    algebra, state, letters = problem.algebra, part.state, {}
    require_memory(16 * len(algebra.names) * state.size**2, "the operators' matrices")
    for p, own in enumerate(algebra.factor_letters):
        local = _on_relations(algebra, {k: part.letters[k] for k in own})
        a, is_self_adjoint = local[own[0]], algebra.adjoints[own[0]] == own[0]
        frame = np.linalg.eigh(-a if is_self_adjoint else a.conj().T @ a)[1]
        frame[:, 1:] /= phases(frame[:, 0].conj() @ np.array([*local.values()]) @ frame)[1:]
        state = np.tensordot(state, frame.conj(), (0, 0))
        before, after = (
            np.eye(math.prod(s)) for s in (part.state.shape[:p], part.state.shape[p + 1 :])
        )
        for k, matrix in local.items():
            letters[k] = np.kron(np.kron(before, frame.conj().T @ matrix @ frame), after)
    operators = {name: letters[k] for k, name in enumerate(algebra.names)}
    return Realisation(state.ravel() / phases(state.reshape(-1, 1)), operators, _problem=problem)


def _on_constraints(found: Realisation, goal: Goal) -> Realisation:
    """With the state moved least so as to meet the constraints that it nearly meets, or misses."""
    pairs, state = zip(found._problem.constraints, goal.scales[1:], strict=True), found.state
    slacks = np.array([found._matrix(c.slack.terms) / scale for c, scale in pairs])
    for _ in range(_NEWTON_STEPS if slacks.size else 0):
        images = slacks @ state
        images = images[(images @ state.conj()).real < _ACTIVE]
        misses = (images @ state.conj()).real
        slopes = 2 * (images - np.outer(misses, state)).view(float)
        state = state - np.linalg.lstsq(slopes, misses, rcond=_ACTIVE)[0].view(complex)
        state /= np.linalg.norm(state)
    return replace(found, state=state)


def _on_relations(algebra: Algebra, letters: dict[int, np.ndarray]) -> dict[int, np.ndarray]:
    """The matrices of one factor, moved least so as to obey its rules."""
    relations = [{left: -1, **right} for left, right in algebra.rules.items() if left[0] in letters]
    d, places = len(next(iter(letters.values()))), {k: n for n, k in enumerate(letters)}
    is_affordable = 0 < len(relations) * len(letters) * d**4 <= _LARGEST_JACOBIAN
    for _ in range(_NEWTON_STEPS * is_affordable):
        slopes = np.zeros((len(relations), d * d, len(letters), d * d), dtype=complex)
        for slope, terms in zip(slopes, relations, strict=True):
            for word, c in terms.items():
                for k, letter in enumerate(word):
                    left, right = product(letters, word[:k], d), product(letters, word[k + 1 :], d)
                    slope[:, places[letter]] += to_float(c) * np.kron(left, right.T)
        misses = np.ravel([_evaluated(terms, letters, d) for terms in relations])
        steps = np.linalg.lstsq(slopes.reshape(len(misses), -1), misses, rcond=1e-4)[0]
        letters = {k: m - steps.reshape(-1, d, d)[places[k]] for k, m in letters.items()}
    return {k: (m + letters[algebra.adjoints[k]].conj().T) / 2 for k, m in letters.items()}


def _evaluated(terms: Terms, letters: Mapping[int, np.ndarray], d: int) -> np.ndarray:
    products = (to_float(c) * product(letters, word, d) for word, c in terms.items())
    return sum(products, np.zeros((d, d), dtype=complex))
