"""A problem's objective and constraints on a reduction: the SDP, and how well floats hold it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from symnpa.algebra import Polynomial, Problem
from symnpa.algebra.equalities import contradiction
from symnpa.algebra.spans import Span
from symnpa.numbers.algebraic import IMAGINARY_UNIT
from symnpa.numbers.vectors import Vector
from symnpa.progress import stage
from symnpa.relaxation.faces import face_equalities
from symnpa.relaxation.ground_states import independent_rows, require_clear_couplings
from symnpa.relaxation.nulls import Nulls, nulls_of
from symnpa.relaxation.reduction import Reduction
from symnpa.relaxation.words import WordList, WordSums
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.witness import Margins


@dataclass(frozen=True, eq=False)
class MomentProgram:
    """Problems that differ only in objective or in constraints' values share one reduction."""

    problem: Problem
    """With its rounded values `settled`."""
    reduction: Reduction

    @cached_property
    def nulls(self) -> Nulls:
        """Projectors T for which the constraints force T|ψ⟩ = 0."""
        return nulls_of(self.problem)

    @cached_property
    def clash(self) -> Vector[int] | None:
        """Multipliers, by constraint, if the equalities contradict each other."""
        return contradiction(self.problem)

    @cached_property
    def sdp(self) -> BlockProgram:
        """It maximises. After the reduction's blocks comes one of size 1 for each inequality."""
        reduction, blocks = self.reduction, [entries for entries, _ in self.reduction.coefficients]
        with stage("blocks"):
            rows, words = self._rows[0], reduction.sequence.words
            face = face_equalities(
                self.nulls.operators, reduction.letters, words, reduction.moments
            )
        return BlockProgram(
            objective=-rows[0] if self.problem.minimize else rows[0],
            blocks=(*blocks, *(sp.csr_array(row[None]) for row in rows[1:][~self._is_equality])),
            equalities=np.vstack([rows[1:][self._is_equality], face, self.stationarity[0]]),
            is_independent=reduction.is_independent,
        )

    @cached_property
    def stationarity(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The equalities of a ground state, their errors, and their places among all of those."""
        if self.problem._excludes_states and self.problem.ground_state_of:
            require_clear_couplings(self.problem.ground_state_of)
        blocks, width = self.reduction.ground_blocks, len(self.reduction.sizes)
        parts = [block.equalities() for block in blocks]
        rows = sp.vstack([sp.csr_array((0, width)), *parts], format="csr")
        errors = (
            np.repeat([2.0 * b.error for b in blocks], [p.shape[0] for p in parts])
            if blocks
            else np.zeros(0)
        )
        places = independent_rows(rows)
        return rows[places].toarray(), errors[places], places

    @cached_property
    def margins(self) -> Margins:
        reduction, is_equality, rows = self.reduction, self._is_equality, self.sdp.equalities
        assert rows is not None
        errors, (stated, face) = self._rows[1], np.split(rows, [is_equality.sum()])
        tolerances = np.array([float(c.tolerance) for c in self.problem.constraints])
        doubts = tolerances[is_equality]
        if doubts.any() and reduction.group.generators:
            # The program sees the average of an equality, which is a combination of several.
            invariant = self.invariant_equalities
            doubts = (
                abs(stated @ np.linalg.pinv(invariant.T @ stated, 1e-12) @ invariant.T) @ doubts
            )
        blocks = [error for _, error in reduction.coefficients]
        implied = 1e-15 * abs(face) @ reduction.sizes
        implied[len(face) - len(self.stationarity[1]) :] += self.stationarity[1]
        return Margins(
            sizes=reduction.sizes,
            is_normed=not reduction.letters.unbounded,
            objective=errors[0],
            blocks=np.append(blocks, errors[1:][~is_equality]),
            equalities=np.append(errors[1:][is_equality], implied),
            block_tolerances=np.append(np.zeros(len(blocks)), 2 * tolerances[~is_equality]),
            equality_tolerances=np.append(doubts, np.zeros(len(face))),
            rank=self._rank(stated, face),
            centre=reduction.moments.centre(reduction.letters),
            weights=None if reduction.letters.unbounded else self._weights,
        )

    @cached_property
    def invariant_equalities(self) -> np.ndarray:
        """Columns that span the combinations of the equalities that the group fixes."""
        reduction, slacks = self.reduction, self._equalities
        if not slacks:
            return np.zeros((0, 0))
        action, sums = reduction.action, self.unfolded(slacks)
        moved = [
            sums.then(action.substituted(action.images(g), sums.rows))
            for g in reduction.group.generators
        ]
        words = WordList.with_identity(action.lexicon, *(s.rows for s in (sums, *moved)))
        vectors, gram = words.matrix(sums, 0), np.zeros((len(slacks), len(slacks)))
        sizes = abs(vectors).max(axis=1).toarray().ravel()
        sizes[sizes == 0] = 1
        for images in moved:
            change = words.matrix(images, 0) - vectors
            gram += (change @ change.conj().T).real.toarray() / np.outer(sizes, sizes)
        values, directions = np.linalg.eigh(gram)
        return directions[:, values < 1e-12] / sizes[:, None]

    def unfolded(self, polynomials: list[Polynomial]) -> WordSums:
        """In working letters, with no symmetry applied."""
        return self.reduction.action.lexicon.sums(list(map(self.reduction.convert, polynomials)))

    @property
    def _equalities(self) -> list[Polynomial]:
        return [c.slack for c in self.problem.constraints if c.comparison == "="]

    @property
    def _weights(self) -> np.ndarray:
        """How often each block occurs in the moment matrix."""
        weights, is_real = np.zeros(len(self.sdp.blocks)), self.reduction.has_conjugation
        for k, block in enumerate(self.reduction.blocks):
            if block.kind == "moments":
                weights[k] = block.dimension * (2 if is_real and block.type == "complex" else 1)
        return weights

    @property
    def _is_equality(self) -> np.ndarray:
        return np.array([c.comparison == "=" for c in self.problem.constraints], dtype=bool)

    @cached_property
    def _rows(self) -> tuple[np.ndarray, np.ndarray]:
        problem = self.problem
        return self.reduction.rows([problem.objective, *(c.slack for c in problem.constraints)])

    def _rank(self, stated: np.ndarray, face: np.ndarray) -> int:
        """That of the equalities. Floats could miss some, but not in an exact echelon basis."""
        if (rank := _float_rank(np.vstack([stated, face]))) >= len(stated) + len(face):
            return rank
        basis = list(Span(self._equalities).basis.values())
        sizes = [abs(complex(c)) for terms in basis for word, c in terms.items() if word]
        if max(sizes, default=1) > 1e6 * min(sizes, default=1):
            return len(stated) + len(face)
        polynomials = [Polynomial(self.problem.algebra, terms) for terms in basis]
        polynomials += [p * IMAGINARY_UNIT for p in polynomials if not p.is_self_adjoint]
        return _float_rank(
            np.vstack([self.reduction.rows(polynomials)[0] if basis else stated, face])
        )


class InteriorProgram(MomentProgram):
    """One that is known to be strictly feasible, so that no face or contradiction is sought."""

    nulls, clash = Nulls(), None


def _float_rank(rows: np.ndarray) -> int:
    rows = rows[rows[:, 1:].any(axis=1), 1:]
    return np.linalg.matrix_rank(rows / abs(rows).max(axis=1)[:, None], 1e-11) if rows.size else 0
