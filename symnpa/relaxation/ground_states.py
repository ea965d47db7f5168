"""The conditions on a ground state of H: y([H, w]) = 0, and y(u* [H, v]) is a positive matrix.

They are from Araújo and others, arXiv:2311.18707. Here u and v range over all of Q whose commutator
with H stays in Q, and w = u* v. So no new moments are needed.

The commutator commutes with the group, and acts on each multiplicity space by a small matrix T. The
new block is then Z̃ T, on a subspace, and the equalities say that it is Hermitian.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.algebra import Polynomial, Word
from symnpa.errors import InputError
from symnpa.numbers.algebraic import simplest
from symnpa.numbers.sparse import Sparse, tidy
from symnpa.relaxation.blocks import Block, Entries, mirrored
from symnpa.relaxation.words import WordList
from symnpa.symmetry.letters import Floats, WorkingLetters

_ZERO = 1e-10
_LEAST_GAP = 1e-6


@dataclass(frozen=True, eq=False)
class GroundBlock:
    """W[j, k] = y(B_j* [H, B_k]), for the B_j that `columns` makes of a block's basis."""

    source: Block
    columns: np.ndarray
    moving: int
    """So many come first that do not commute with H."""
    entries: Sparse
    noise: float
    error: float

    def positive(self, hamiltonian: Polynomial) -> tuple[Block, Entries]:
        """The Hermitian part, without the rows that vanish once the equalities hold."""
        size, kept = self.columns.shape[1], np.arange(self.moving)
        entries = self.entries[(kept[:, None] * size + kept).ravel()]
        block = replace(self.source, weight=hamiltonian, columns=self.columns[:, kept])
        return block, (tidy((entries + mirrored(entries)) / 2, 0), self.error)

    def equalities(self) -> Sparse:
        """The real parts of W − W†, entry by entry, and then the imaginary parts."""
        skew = tidy(self.entries - mirrored(self.entries), self.noise)
        return tidy(sp.vstack([skew.real, skew.imag]), 0)


def ground_blocks(
    blocks: Sequence[Block],
    coefficients: Sequence[Entries],
    hamiltonian: Floats,
    letters: WorkingLetters,
    sizes: np.ndarray,
) -> list[GroundBlock]:
    """From the blocks of the moment matrix. `sizes` bound the variables."""
    words, rho, found = blocks[0].sequence, blocks[0].decomposition.rho, []
    images = words.lexicon.sums(_commutators(words, hamiltonian))
    longer = words.extended(images.rows)
    commutator = longer.matrix(images, 0).T
    inclusion = sp.eye_array(len(longer), format="csc")[:, longer.places(words.rows)]
    norms = np.array([letters.size({word: 1}) for word in longer.words])
    scale = max((abs(c) for word, c in hamiltonian.items() if word), default=1)
    for block, (entries, error) in zip(blocks, coefficients, strict=True):
        basis = block.component.basis
        moved = commutator @ basis
        inside = ((rho.back @ basis).conj().T @ (rho.back @ (inclusion.T @ moved))).toarray()
        outside = sp.csr_array(moved - inclusion @ basis @ sp.csr_array(inside))
        used = np.flatnonzero(np.diff(outside.indptr))
        is_real = np.isrealobj(entries.data) and abs(inside.imag).max() < _ZERO * scale
        outside, inside = outside[used].toarray(), inside.real if is_real else inside
        staying = _split(np.vstack([outside.real, outside.imag]) if is_real else outside, scale)[1]
        moving, resting = _split(inside @ staying, scale)
        if not moving.size:
            continue
        columns = staying @ np.hstack([moving, resting])
        right = inside @ columns
        whole = sp.kron(tidy(columns.conj().T, 0), tidy(right.T, 0), format="csr") @ entries
        kept = tidy(whole, noise := 1e-11 * scale)
        left_sizes = norms @ abs(inclusion @ basis @ columns)
        error = error * np.linalg.norm(right, 2) + (abs(whole - kept) @ sizes).sum()
        error += np.linalg.norm(left_sizes) * np.linalg.norm(norms[used] @ abs(outside @ columns))
        found.append(GroundBlock(block, columns, moving.shape[1], kept, noise, float(error)))
    return found


def require_clear_couplings(hamiltonian: Polynomial) -> None:
    """Refuse a Hamiltonian for which floats may take a small commutator for zero.

    That would lose a condition, and so admit states that are not ground states.
    """
    couplings = {c for word, c in hamiltonian.terms.items() if word}
    squares = {simplest(c * c.conjugate()) for c in couplings}
    sizes = np.sort([0, *(abs(complex(square)) ** 0.5 for square in squares)])
    if (np.diff(sizes) < _LEAST_GAP * sizes[-1]).any():
        raise InputError(
            f"a coupling of the Hamiltonian, or the difference of two, is below {_LEAST_GAP:.0e} "
            "of the largest, so floats cannot tell its ground states from others: bound the "
            "observable between two energies instead"
        )


def independent_rows(rows: Sparse) -> np.ndarray:
    """Enough of the equalities to imply the others, and none that is only rounding."""
    candidates = np.flatnonzero(np.diff(rows.indptr))
    if not len(candidates):
        return candidates
    dense = rows[candidates][:, np.unique(rows.indices)].toarray()
    triangle, pivots = scipy.linalg.qr(dense.T, mode="r", pivoting=True)
    return np.sort(candidates[pivots[: (abs(np.diag(triangle)) > 1e-7 * abs(dense).max()).sum()]])


def _commutators(words: WordList, hamiltonian: Floats) -> list[Floats]:
    ring = words.lexicon.ring
    touching: dict[int, list[Word]] = {}
    for term in hamiltonian:
        for factor in {ring.factors[letter] for letter in term}:
            touching.setdefault(factor, []).append(term)

    def commutator(word: Word) -> Floats:
        terms = dict.fromkeys(t for letter in word for t in touching.get(ring.factors[letter], ()))
        return ring.reduce(
            pair
            for t in terms
            for pair in ((t + word, hamiltonian[t]), (word + t, -hamiltonian[t]))
        )

    return list(map(commutator, words.words))


def _split(matrix: np.ndarray, scale: float) -> tuple[np.ndarray, np.ndarray]:
    """Orthonormal columns for the complement of its kernel, and for the kernel."""
    size = matrix.shape[1]
    if not matrix.size:
        return np.zeros((size, 0)), np.eye(size)
    _, values, right = np.linalg.svd(np.linalg.qr(matrix, mode="r"))
    rank = (values > _ZERO * scale).sum()
    if rank in (0, size):
        return np.eye(size)[:, :rank], np.eye(size)[:, rank:]
    return right[:rank].conj().T, right[rank:].conj().T
