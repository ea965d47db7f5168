"""The blocks Ã of a moment matrix or a localising matrix."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from symnpa.algebra import Polynomial
from symnpa.errors import NoResultError
from symnpa.numbers.sparse import Sparse, largest, tidy
from symnpa.relaxation.moments import Moments
from symnpa.relaxation.words import WordList
from symnpa.symmetry.decomposition import Component, Decomposition
from symnpa.symmetry.letters import Floats


@dataclass(frozen=True, eq=False)
class Block:
    """The matrix y(B_j* p B_k) for one irrep, where B_j is column j of the component's basis."""

    component: Component
    decomposition: Decomposition
    sequence: WordList
    weight: Polynomial | None = None
    """The positive operator p of a localising matrix; None stands for 1."""

    @property
    def size(self) -> int:
        """The multiplicity m of its irrep."""
        return self.component.multiplicity

    @property
    def dimension(self) -> int:
        """The dimension d of its irrep."""
        return self.component.dimension

    @property
    def type(self) -> str:
        """That of its irrep: "real", "complex" or "quaternionic"."""
        return self.component.type


def block_coefficients(block: Block, weight: Floats, moments: Moments) -> tuple[Sparse, Sparse]:
    """The block's entries, row by row, as a matrix that multiplies (1, variables).

    With it come the errors that show: what is dropped as rounding, and how the triangles differ.
    """
    reader, basis, size = block.component.reader, block.component.basis, block.size
    left, right = np.unique(reader.indices), np.flatnonzero(np.diff(basis.indptr))
    rows = block.sequence.rows
    entries = sum(
        c * (moments.words.products(rows[left], rows[right], word) @ moments.basis)
        for word, c in weight.items()
    )
    entries = sp.kron(sp.eye_array(len(left)), basis[right].T, format="csr") @ entries
    entries = sp.kron(reader[:, left], sp.eye_array(size), format="csr") @ entries
    mirrored = entries[np.arange(size * size).reshape(size, size).T.ravel()].conj()
    scale = max(map(abs, weight.values()))
    # The two triangles come from different rows of Z, so this tests the whole reduction.
    if largest(entries - mirrored) > 1e-8 * max(scale, largest(entries)):
        raise NoResultError("a block is not Hermitian: the symmetry reduction failed its check")
    kept = tidy((entries + mirrored) / 2, 1e-11 * scale)
    return kept, sp.csr_array(abs(entries - kept))
