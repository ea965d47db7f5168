"""The continuous symmetries that a relaxation uses, as derivations of its working letters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from symnpa.algebra import Polynomial
from symnpa.numbers.sparse import Sparse, largest, tidy
from symnpa.relaxation.action import Action
from symnpa.relaxation.sequences.spans import GeneratingSequence
from symnpa.relaxation.words import OutsideList, WordList
from symnpa.symmetry.letters import Floats, affine_images, affine_matrix

if TYPE_CHECKING:
    from symnpa.symmetry.continuous.lie_algebra import LieAlgebra

_MOST_DERIVATIONS = 70
_MOST_SKEW = 20


@dataclass(frozen=True, eq=False)
class Rotations:
    action: Action
    lie_algebra: LieAlgebra | None = None
    derivations: Sequence[list[Floats]] = ()
    """An orthonormal basis under the trace form, each member by its images of the letters."""
    change: np.ndarray | None = None
    """The Lie algebra's own basis in terms of that one."""
    notes: tuple[str, ...] = ()

    def matrices(self, words: WordList) -> list[Sparse]:
        """Each derivation as a matrix that multiplies a column of coefficients."""
        return [words.matrix(self.action.derived(d, words.rows)).T for d in self.derivations]

    def label(self, matrices: Sequence[np.ndarray]) -> str:
        """Such as "spin 1", for a representation in which the `derivations` are these matrices."""
        assert self.lie_algebra and self.change is not None
        return self.lie_algebra.label(list(np.tensordot(self.change, matrices, 1)))


def rotations_of(
    offered: LieAlgebra,
    polynomials: Sequence[Polynomial],
    action: Action,
    sequences: Sequence[GeneratingSequence],
    has_conjugation: bool,
) -> Rotations:
    """The part of a Lie algebra that fixes the polynomials, if the relaxation can use it.

    A sequence is never closed under it, so the bound is always that of the finite group alone.
    """
    lie = offered.keeping(polynomials)
    if not lie.basis:
        return Rotations(action)

    def unused(reason: str) -> Rotations:
        return Rotations(action, notes=(f"the symmetry {lie.name} is not used: {reason}",))

    if len(lie.basis) > _MOST_DERIVATIONS:
        return unused(
            f"its dimension is over {_MOST_DERIVATIONS}, so it would cost more than it saves"
        )
    if not action.letters.source.confluent:
        return unused("the relations are not completed")
    own = [affine_matrix(action.letters.derivation(images), {}) for images in lie.basis]
    if has_conjugation:
        mirror = affine_matrix(action.letters.conjugation, {(): 1})
        if not _spans(own, [mirror.conj() @ d.conj() @ mirror for d in own]):
            return unused("complex conjugation, which is used, does not keep it")
    change = np.linalg.cholesky(-(_flat(own) @ _flat([d.T for d in own]).T).real.toarray())
    combined: list[Sparse] = [
        sum(c * d for c, d in zip(row, own, strict=True) if c) for row in np.linalg.inv(change)
    ]
    # The trace form has made the norm of each 1, if it is a rotation of orthonormal letters.
    skew = max(np.linalg.norm(d.data) for d in combined)
    if skew ** max(sequence.words.lengths.max() for sequence in sequences) > _MOST_SKEW:
        return unused("it turns these operators too unevenly for floats")
    found = Rotations(action, lie, list(map(affine_images, combined)), change)
    if not all(_keeps(found, sequence) for sequence in sequences):
        return unused("it does not keep the generating sequence")
    return found


def _flat(matrices: Sequence[Sparse]) -> Sparse:
    return sp.vstack([sp.coo_array(m).reshape((1, -1)) for m in matrices], format="csr")


def _spans(basis: Sequence[Sparse], others: Sequence[Sparse]) -> bool:
    """Over the reals."""
    rows, wanted = _flat(basis), _flat(others)
    gram, overlaps = ((rows.conj() @ m.T).real.toarray() for m in (rows, wanted))
    nearest = sp.csr_array(np.linalg.solve(gram, overlaps).T) @ rows
    return largest(wanted - nearest) < 1e-10 * largest(wanted)


def _keeps(rotations: Rotations, sequence: GeneratingSequence) -> bool:
    try:
        matrices = rotations.matrices(sequence.words)
    except OutsideList:
        return False
    space = sequence.space
    moved = (matrix @ space for matrix in matrices if len(sequence) < len(sequence.words))
    return not any(tidy(m - space @ (space.conj().T @ m)).nnz for m in moved)
