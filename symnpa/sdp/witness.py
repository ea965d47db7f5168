"""Witnesses in floats, judged on the program as it was stated and not as a solver saw it.

Squares X ⪰ 0 and multipliers λ give the form r = objective + Σ tr(X Z) + λ · equalities. At any
feasible y the objective is at most r · y, and so at most r₀ + Σ |r_k| · (a bound on |y_k|). Moments
give a lower bound only if they are feasible with room for every rounding: where the feasible set is
thin, a miss of 1e-9 can be worth 1e-4 or more.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from symnpa.sdp.equalities import Equalities
from symnpa.sdp.program import BlockProgram

ASSUMED_SIZE = 100
"""Without proved norms: how many times larger than the moments found we allow the true ones."""
_EPSILON = 2.0**-52


@dataclass(frozen=True, eq=False)
class Margins:
    """What is known of the exact problem behind a program. Errors hold for |y| ≤ `sizes`."""

    sizes: np.ndarray
    is_normed: bool
    """Whether the sizes are proved."""
    objective: float
    blocks: np.ndarray
    equalities: np.ndarray
    block_tolerances: np.ndarray
    equality_tolerances: np.ndarray
    """By how much the user's rounded values leave each in doubt."""
    rank: int
    """Of the exact equalities, or more."""
    centre: np.ndarray
    """A guess at moments that lie well inside the blocks."""
    weights: np.ndarray | None = None
    """A guess at weights for the blocks under which their traces add up to a constant."""


@dataclass(frozen=True, eq=False)
class Judge:
    program: BlockProgram
    margins: Margins

    def upper_bound(self, duals: Sequence[np.ndarray], y: np.ndarray) -> float:
        """The bound that positive X gives."""
        return self._priced(
            self.program.objective, duals, y
        ) + self.margins.objective * self._growth(y)

    def ray_bound(self, duals: Sequence[np.ndarray], y: np.ndarray) -> float:
        """The same for the objective 0. If it is negative, nothing is feasible."""
        return self._priced(0 * self.program.objective, duals, y)

    def equalities_clash(self) -> bool:
        """Whether multipliers alone, without squares, show that nothing is feasible."""
        rows, units, left = self._span.rows, self._span.units, self._span.left
        weights = (left @ (left.T @ rows[:, 0]) - rows[:, 0]) / units
        no_squares = [np.zeros((m, m)) for m in self.program.sizes]
        return self._priced(0 * self.program.objective, no_squares, self.margins.sizes, weights) < 0

    def is_outright(
        self, objective: np.ndarray, duals: Sequence[np.ndarray], spare: float = np.inf
    ) -> bool:
        """Whether the bound needs no assumed sizes, at a cost of at most `spare`.

        Without norms, X must lie so far inside its cone that it can absorb the remainder.
        """
        program, margins = self.program, self.margins
        if margins.is_normed:
            return True
        rows, units = self._span.rows, self._span.units
        form = objective + program.traces(duals)
        weights = self._span.cancelling(form)
        stacked = sp.vstack([*program.blocks, sp.csr_array(rows)], format="csc")
        used = np.flatnonzero((np.diff(stacked.indptr) > 0) | (objective != 0))
        part = stacked[:, used[used > 0]]
        squares = np.linalg.eigvalsh((part.conj().T @ part).real.toarray())
        least = max(squares.min(initial=np.inf) - 1e-13 * squares.max(initial=0), 0) ** 0.5
        miss = np.linalg.norm((form + weights @ rows)[1:]) + objective.any() * margins.objective
        miss += margins.blocks @ [np.trace(x).real for x in duals]
        miss += abs(weights / units) @ margins.equalities
        slope = float(np.linalg.norm(stacked[:, [0]].data)) or 1
        room = min([spare / slope, *(np.linalg.eigvalsh(x)[0] for x in duals)])
        return bool(room > 0 and least * room > 2 * miss)

    def lower_bound(self, y: np.ndarray, kept: Sequence[np.ndarray]) -> float:
        """The objective at y, if exact moments near y are feasible, and else −∞.

        Outside the `kept` rows, which are said to span each block, it need only hold to rounding.
        """
        program, margins, growth = self.program, self.margins, self._growth(y)
        if len(self._span.values) < margins.rank:
            return -np.inf
        for z, own, room in zip(program.matrices(y), kept, self.rooms(y), strict=True):
            room += 2 * len(z) * _EPSILON * abs(z).max()
            if len(own) and not np.linalg.eigvalsh(z[np.ix_(own, own)])[0] > room:
                return -np.inf
            if len(own) < len(z) and not -room <= np.linalg.eigvalsh(z)[0] <= room < 1e-10:
                return -np.inf
        slope = float(np.linalg.norm(program.objective[1:]))
        return float(program.objective @ y - growth * margins.objective - self._shift(y) * slope)

    def rooms(self, y: np.ndarray) -> np.ndarray:
        """How far each exact block, at the nearest exact moments, can be from Z(y)."""
        with np.errstate(invalid="ignore"):
            return self._growth(y) * self.margins.blocks + self._shift(y) * np.array(self._slopes)

    def _shift(self, y: np.ndarray) -> float:
        """How far y can be from moments that meet the exact equalities."""
        span, errors = self._span, self._growth(y) * self.margins.equalities
        misses = np.linalg.norm(abs(span.rows @ y) + errors / span.units)
        return misses / span.values[-1] if len(span.values) else 0 if misses < 1e-14 else np.inf

    def _priced(
        self,
        objective: np.ndarray,
        duals: Sequence[np.ndarray],
        y: np.ndarray,
        weights: np.ndarray | None = None,
    ) -> float:
        margins, growth = self.margins, self._growth(y)
        rows, units = self._span.rows, self._span.units
        form = objective + self.program.traces(duals)
        weights = self._span.cancelling(form) / units if weights is None else weights
        form = form + (weights * units) @ rows
        traces = np.array([np.trace(x).real for x in duals])
        doubt = traces @ (growth * margins.blocks + margins.block_tolerances)
        doubt += abs(weights) @ (growth * margins.equalities + margins.equality_tolerances)
        remainder = abs(form[1:]) @ np.maximum(margins.sizes, abs(y))[1:]
        return float(form[0] + doubt + remainder * (1 if margins.is_normed else ASSUMED_SIZE))

    def _growth(self, y: np.ndarray) -> float:
        return float((abs(y) / self.margins.sizes.clip(1e-300)).max())

    @cached_property
    def _slopes(self) -> list[float]:
        """How fast each block can change with the shift, which lies in the equalities' span."""
        span, blocks = self._span, self.program.blocks
        if not len(span.values):
            return [float(np.linalg.norm(b.data[b.indices > 0])) for b in blocks]
        moves = np.zeros((len(self.program.objective), len(span.values)))
        moves[1:] = span.right.T * (span.values[-1] / span.values)
        return [float(np.linalg.norm(block @ moves)) for block in blocks]

    @cached_property
    def _span(self) -> Equalities:
        return self.program.span.of_rank(self.margins.rank)


def positive_factors(duals: Sequence[np.ndarray]) -> list[np.ndarray]:
    """For each X, an R such that R R† is its positive part."""
    spectra = (np.linalg.eigh((x + x.conj().T) / 2) for x in duals)
    return [vectors * np.sqrt(values.clip(0)) for values, vectors in spectra]


def squared(factors: Sequence[np.ndarray]) -> list[np.ndarray]:
    return [r @ r.conj().T for r in factors]
