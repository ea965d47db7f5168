"""A solved relaxation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from symnpa.algebra.polynomial import Polynomial
from symnpa.errors import NoResultError
from symnpa.relaxation.multiplicities import MultiplicityTable, in_table_order
from symnpa.relaxation.multipliers import equality_multipliers, inequality_multipliers
from symnpa.rendering import Renderable
from symnpa.sdp.solving import Optimum, Solution, Status

if TYPE_CHECKING:
    from symnpa.relaxation.relaxation import Relaxation


@dataclass(frozen=True, eq=False, repr=False)
class Result(Renderable):
    """With s = −1 when minimising and 1 otherwise, the solution says that, averaged over G,

    s (value − E) = Σ_blocks Σ_jk X̃[k, j] B_j* p B_k + Σ_constraints multiplier · slack.
    """

    relaxation: Relaxation
    _solution: Solution
    seconds: float
    """The time that `solve` took, with whatever it still had to build."""

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self.value}>"

    @property
    def status(self) -> Status:
        return self._solution.status

    @property
    def solver(self) -> str:
        return self._solution.solver

    @property
    def value(self) -> float | None:
        """The bound, from the sum-of-squares side; None unless optimal or inaccurate."""
        if self._solution.optimum is None:
            return None
        return 0.0 + self._optimum.value * (-1 if self.relaxation.problem.minimize else 1)

    @property
    def accuracy(self) -> float | None:
        """How far `value` may lie from the relaxation's optimum, by gap and residuals."""
        return None if self._solution.optimum is None else self._optimum.accuracy

    @property
    def notes(self) -> tuple[str, ...]:
        return self.relaxation.notes

    @cached_property
    def moment_blocks(self) -> list[np.ndarray]:
        """Z̃ for each of the relaxation's blocks."""
        return self.relaxation.program.matrices(self._optimum.y)[: len(self.relaxation.blocks)]

    @property
    def sos_blocks(self) -> list[np.ndarray]:
        """X̃ for each of the relaxation's blocks."""
        return self._optimum.duals[: len(self.relaxation.blocks)]

    @cached_property
    def multipliers(self) -> tuple[float, ...]:
        """One for each constraint: how fast the bound weakens as the constraint is relaxed.

        For an equality, relaxing means raising its value.
        """
        relaxation, duals = self.relaxation, self._optimum.duals
        scalars = iter(inequality_multipliers(relaxation, duals))
        equalities = iter(equality_multipliers(relaxation, duals))
        return tuple(
            float(next(equalities) if c.comparison == "=" else next(scalars))
            for c in relaxation.problem.constraints
        )

    def moment(self, operator: str | Polynomial) -> Any:
        """The expectation value at the optimum: a float, or complex if it is not real.

        A high moment of an unbounded operator is NaN if the optimum is only approached.
        """
        value = self.moments([operator])[0]
        return complex(value) if abs(value.imag) > 1e-14 * max(1, abs(value)) else float(value.real)

    def moments(self, operators: Sequence[str | Polynomial]) -> np.ndarray:
        """The expectation value of each polynomial."""
        structure = self.relaxation.structure
        polynomials = list(map(self.relaxation.problem.polynomial, operators))
        return structure.vectors(polynomials) @ (structure.moments.basis @ self._optimum.y)

    def moment_matrix(self) -> np.ndarray:
        """The unreduced matrix ⟨Q_i* Q_j⟩, for Q in `relaxation.sequence`."""
        structure = self.relaxation.structure
        words, values = structure.sequence.words, structure.moments.basis @ self._optimum.y
        matrix = (structure.moments.words.products(words.rows, words.rows) @ values).reshape(
            len(words), -1
        )
        change = words.vectors(list(map(structure.convert, self.relaxation.sequence)))
        matrix = change.conj() @ (change @ matrix.T).T
        return matrix.real if self.relaxation.is_real else matrix

    @cached_property
    def ranks(self) -> list[tuple[int, int]]:
        """The ranks of Z̃ and X̃ for each block.

        Near the optimum their eigenvalues pair up with tiny products, and a direction counts for
        the side on which it is clearly the larger.
        """
        scale = abs(self.relaxation.program.objective[1:]).max(initial=0) or 1.0
        noise = max(self._optimum.accuracy / scale, 1e-12) ** 0.5
        ranks = []
        for z, x in zip(self.moment_blocks, self.sos_blocks, strict=True):
            known = ~np.isnan(np.tril(z)).any(axis=1)
            z, x = z[known][:, known], x[known][:, known]
            of_z, of_x = np.linalg.eigvalsh(z), np.linalg.eigvalsh(x / scale)[::-1]
            pairs = ((of_z, of_x), (of_x, of_z))
            rank_z, rank_x = (int(((a > 30 * b) & (a > noise / 10)).sum()) for a, b in pairs)
            ranks.append((rank_z, rank_x))
        return ranks

    def rank_table(self) -> MultiplicityTable:
        """The multiplicity table with the ranks of Z̃ and X̃."""
        relaxation = self.relaxation
        ranks = {block.component: r for block, r in zip(relaxation.blocks, self.ranks, strict=True)}
        rows = []
        for row, component in relaxation.structure.multiplicities:
            moment_rank, sos_rank = ranks.get(component, (None, None))
            rows.append(replace(row, moment_rank=moment_rank, sos_rank=sos_rank))
        return in_table_order(rows)

    @property
    def _optimum(self) -> Optimum:
        if self._solution.optimum is None:
            raise NoResultError(f"there is no solution to read: the status is {self.status}")
        return self._solution.optimum
