"""A strategy's exact value, computed in the number field of its entries."""

import bisect
import itertools
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np
from flint import acb_mat

from symnpa.algebra import Polynomial, Problem
from symnpa.algebra.problem import require_self_adjoint
from symnpa.bell.strategies.input import StrategyInput
from symnpa.bell.strategies.operators import operator_on
from symnpa.errors import InputError, TooLargeError
from symnpa.numbers.arrays import converted
from symnpa.numbers.fields import NotAlgebraicError, NumberField, require_dimension
from symnpa.numbers.flint_values import as_fmpq, working_precision
from symnpa.numbers.roots import Root, precisions

_MOST_PRODUCTS = 10**8


def check_if_exact(given: StrategyInput) -> None:
    """Refuse exact entries that make a strategy only approximately."""
    with suppress(NotAlgebraicError, TooLargeError):
        _Exact(given)


def expectation(given: StrategyInput, polynomial: Polynomial) -> Root:
    """The expectation value of a self-adjoint polynomial."""
    require_self_adjoint(polynomial, "the expression")
    best = given.best_for
    if best is not None and polynomial != best.objective:
        raise InputError(
            "the best state is known exactly only on the inequality that it is best for: "
            "give the state itself, or use `value`"
        )
    exact = _Exact(given, polynomial.terms.values())
    state = exact.matrix(given.state)
    if best is None and state.ndim == 2:
        return exact.field.root(_trace(exact.apply(polynomial, state)))
    kets = state.reshape(len(state), -1)
    bras = exact.matrix(given.state, conjugate=True).reshape(kets.shape).T
    if best is None:
        return exact.field.root(_trace(bras @ exact.apply(polynomial, kets)))
    require_dimension(exact.field.degree * len(bras))
    matrix, gram = exact.reduce(bras @ exact.apply(polynomial, kets)), exact.reduce(bras @ kets)
    return exact.extreme_eigenvalue(matrix, gram, best.minimize)


def has_value(given: StrategyInput, problem: Problem, value: Root) -> bool:
    """Whether exact arithmetic shows that the strategy is feasible, and has this value."""
    best = given.best_for
    if best is not None and any(p != best.objective for p in problem.polynomials):
        return False
    if problem._excludes_states or expectation(given, problem.objective) != value:
        return False
    for constraint in problem.constraints:
        slack = expectation(given, constraint.slack)
        if slack.sign not in ((0,) if constraint.comparison == "=" else (0, 1)):
            return False
    for positive in problem.positives:
        exact = _Exact(given, positive.terms.values())
        identity = exact.matrix(np.eye(len(given.state), dtype=object))
        if not exact.is_positive(exact.apply(positive, identity)):
            return False
    return True


def _trace(matrix: np.ndarray) -> Any:
    return sum(matrix.diagonal())


class _Exact:
    """Matrices over the field of a strategy's entries and some more numbers.

    Making one checks the strategy exactly.
    """

    def __init__(self, given: StrategyInput, numbers: Iterable[Any] = ()) -> None:
        entries = {id(entry): entry for a in given.arrays for entry in a.astype(object).flat}
        self.field = NumberField([*entries.values(), *set(numbers)])
        self._element = cache(self.field.element)
        products = sum(a.size * a.shape[-1] for a in given.arrays[1:]) * self.field.degree
        if products > _MOST_PRODUCTS:
            raise TooLargeError("the strategy's matrices are too large for exact arithmetic")
        self._effects, self._dimensions = given.checked(self), given.dimensions

    def matrix(self, entries: np.ndarray, conjugate: bool = False) -> np.ndarray:
        return converted(partial(self._element, conjugate=conjugate), entries)

    def scalar(self, number: Any) -> np.ndarray:
        return self.matrix(np.array([number], dtype=object))

    def reduce(self, matrix: np.ndarray) -> np.ndarray:
        return converted(lambda entry: entry % self.field.modulus, matrix)

    def is_zero(self, matrix: np.ndarray) -> bool:
        return not any(self.reduce(matrix).flat)

    def is_positive(self, matrix: np.ndarray, rank: int | None = None) -> bool:
        """Whether a Hermitian matrix is positive semidefinite.

        It is if the leading rank + 1 coefficients of det(x + matrix) are positive. If it is not,
        one of them is negative. So balls decide.
        """
        size = len(matrix)
        if rank is None:
            rank = self.field.over_rationals(matrix).rank() // self.field.degree
        for bits in precisions():
            with working_precision(bits):
                negated = -acb_mat(size, size, self.field.balls(matrix.flat))
                leading = [c.real for c in negated.charpoly().coeffs()[size - rank :]]
            if (positive := all(c > 0 for c in leading)) or any(c < 0 for c in leading):
                break
        return positive

    def apply(self, polynomial: Polynomial, vectors: np.ndarray) -> np.ndarray:
        """The polynomial's operator times these columns."""
        letters = self._effects.letters_for([polynomial])
        tensor = vectors.reshape(*self._dimensions, -1)
        return operator_on(tensor, letters, self.scalar, self.reduce)(polynomial)

    def extreme_eigenvalue(self, matrix: np.ndarray, gram: np.ndarray, least: bool) -> Root:
        """The largest or least μ at which matrix − μ·gram is singular; gram is positive definite.

        μ is among the roots of the characteristic polynomial over the rationals, with the
        eigenvalues of all conjugate matrices. Definiteness between those roots tells which it is.
        """
        rational = self.field.over_rationals
        polynomial = rational(gram).solve(rational(matrix)).charpoly()
        for bits in precisions():
            with working_precision(bits):
                roots = [root for root in Root.all_of(polynomial) if root.is_real]
            roots.sort(key=lambda root: root.interval)
            gaps = [(a.interval[1], b.interval[0]) for a, b in itertools.pairwise(roots)]
            if all(low < high for low, high in gaps):
                break

        def is_above(place: int) -> bool:
            middle = (gaps[place][0] + gaps[place][1]) / 2
            excess = gram * as_fmpq(middle) - matrix
            if least:
                return not self.is_positive(-excess, len(matrix))
            return self.is_positive(excess, len(matrix))

        return roots[bisect.bisect_left(range(len(gaps)), True, key=is_above)]
