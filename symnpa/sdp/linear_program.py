"""Linear programs with exact optima: HiGHS finds the optimal face; exact arithmetic proves it."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from symnpa.errors import TooLargeError
from symnpa.numbers.algebraic import Number, reciprocal, sign, simplest
from symnpa.numbers.arrays import to_floats

Row: TypeAlias = dict[int, Number]

SECONDS = 120
_ROUNDS = 100
_ZOOM = 2**14
_ZERO = 1e-7
_FAR = 1e6


def scaled_row(row: Row) -> Row:
    """The row times a power of two that brings its largest entry near 1."""
    largest = abs(_floats(list(row.values()))).max(initial=0)
    factor = Fraction(2) ** -int(np.frexp(largest)[1] - 1)
    return {j: simplest(c * factor) for j, c in row.items()}


def row_value(row: Row, vector: Sequence[Number]) -> Number:
    return simplest(sum(c * vector[j] for j, c in row.items() if vector[j]))


def _floats(numbers: Sequence[Number]) -> np.ndarray:
    return to_floats(np.array(numbers, dtype=object))


@dataclass(frozen=True)
class LinearProgram:
    """Maximise c·x over x ≥ 0 with Ax = b = (1, 0, 0, …). The dual asks that c − Aᵀy ≤ 0."""

    objective: Row
    rows: Sequence[Row]
    size: int

    @cached_property
    def columns(self) -> list[Row]:
        columns: list[Row] = [{} for _ in range(self.size)]
        for i, row in enumerate(self.rows):
            for j, c in row.items():
                columns[j][i] = c
        return columns

    def residuals(self, x: Sequence[Number]) -> list[Number]:
        return [int(i == 0) - row_value(row, x) for i, row in enumerate(self.rows)]

    def reduced_costs(self, y: Sequence[Number]) -> list[Number]:
        return [
            self.objective.get(j, 0) - row_value(column, y) for j, column in enumerate(self.columns)
        ]

    def is_optimal(self, x: Sequence[Number], y: Sequence[Number]) -> bool:
        """Whether x and y are both feasible, and have the same value."""
        return (
            all(sign(entry) >= 0 for entry in x)
            and not any(self.residuals(x))
            and row_value(self.objective, x) == y[0]
            and all(sign(cost) <= 0 for cost in set(self.reduced_costs(y)))
        )

    def solve(self) -> list[Number] | None:
        """An exactly optimal x, or None if none was found, as when the program is infeasible.

        Where floats cannot tell which entries vanish, HiGHS is asked again for a correction to
        (x, y), at a finer scale each time.
        """
        x: list[Number] = [0] * self.size
        y: list[Number] = [0] * len(self.rows)
        for zoom in (_ZOOM**k for k in range(_ROUNDS)):
            costs, floor = _magnified(self.reduced_costs(y), zoom), -_magnified(x, zoom)
            step = self._highs(costs, _magnified(self.residuals(x), zoom), floor)
            if step is None:
                return None
            dx, dy = step
            x, y = _corrected(x, dx, zoom), _corrected(y, dy, zoom)
            support = set(np.flatnonzero(dx - floor > _ZERO).tolist())
            tight = np.flatnonzero(costs - self._matrix.T @ dy > -_ZERO).tolist()
            primal = _solution(
                [{j: c for j, c in row.items() if j in support} for row in self.rows],
                [int(i == 0) for i in range(len(self.rows))],
                [entry if j in support else 0 for j, entry in enumerate(x)],
            )
            dual = _solution(
                [dict(self.columns[j]) for j in tight], [self.objective.get(j, 0) for j in tight], y
            )
            if self.is_optimal(primal, dual):
                return primal
        return None

    @cached_property
    def _matrix(self) -> Any:
        from scipy.sparse import csr_array

        entries = _floats([c for row in self.rows for c in row.values()])
        places = [j for row in self.rows for j in row], np.cumsum([0, *map(len, self.rows)])
        return csr_array((entries, *places), shape=(len(self.rows), self.size))

    def _highs(
        self, costs: np.ndarray, right: np.ndarray, floor: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray] | None:
        from scipy.optimize import linprog

        tolerances = {f"{side}_feasibility_tolerance": 1e-9 for side in ("primal", "dual")}
        answer = linprog(
            -costs,
            A_eq=self._matrix,
            b_eq=right,
            bounds=np.stack([floor, np.full(self.size, np.inf)], axis=1),
            options={"time_limit": SECONDS, **tolerances},
        )
        if answer.status == 1:
            raise TooLargeError(f"HiGHS did not solve the linear program within {SECONDS} s")
        return (answer.x, -answer.eqlin.marginals) if answer.success else None


def _magnified(numbers: Sequence[Number], zoom: int) -> np.ndarray:
    """The numbers times `zoom`, as floats; those that are plainly not zero are cut off."""
    limit = Fraction(int(_FAR), zoom)
    cut = {c: sign(c) * limit if sign(sign(c) * c - limit) > 0 else c for c in set(numbers)}
    return _floats([cut[c] * zoom for c in numbers])


def _corrected(numbers: Sequence[Number], step: np.ndarray, zoom: int) -> list[Number]:
    return [simplest(c + Fraction(s) / zoom) for c, s in zip(numbers, step.tolist(), strict=True)]


def _solution(rows: list[Row], right: list[Number], guess: Sequence[Number]) -> list[Number]:
    """Solve by sparse elimination, which uses up `rows`. Free unknowns keep their guess.

    Equations that contradict the others are passed over, so the caller must check the result.
    """
    holders: dict[int, set[int]] = defaultdict(set)
    for i, row in enumerate(rows):
        for j in row:
            holders[j].add(i)
    queue = sorted((len(row), i) for i, row in enumerate(rows))
    pivots: dict[int, tuple[int, Number]] = {}
    while queue:
        length, i = heapq.heappop(queue)
        row = rows[i]
        if i in pivots or not row or length != len(row):
            continue
        for j in row:
            holders[j].remove(i)
        pivot = min(row, key=lambda j: len(holders[j]))
        inverse = reciprocal(row.pop(pivot))
        pivots[i] = pivot, inverse
        for k in holders.pop(pivot):
            factor = simplest(rows[k].pop(pivot) * inverse)
            right[k] -= factor * right[i]
            for j, c in row.items():
                if entry := rows[k].pop(j, 0) - factor * c:
                    rows[k][j] = simplest(entry)
                    holders[j].add(k)
                else:
                    holders[j].remove(k)
            heapq.heappush(queue, (len(rows[k]), k))
    solution = list(guess)
    for i, (pivot, inverse) in reversed(pivots.items()):
        solution[pivot] = simplest((right[i] - row_value(rows[i], solution)) * inverse)
    return solution
