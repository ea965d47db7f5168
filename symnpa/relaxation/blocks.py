"""The blocks Ã of a moment matrix or a localising matrix.

A block needs only the rows of the matrix that its reader takes. Only those products of words are
ever formed. With a continuous group, the irreps of one spin or charge share a table of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
import scipy.sparse as sp

from symnpa.algebra import Polynomial
from symnpa.errors import NoResultError
from symnpa.limits import require_memory
from symnpa.numbers.sparse import Sparse, largest, tidy
from symnpa.relaxation.words import WordList, WordSums, all_pairs
from symnpa.symmetry.decomposition.components import Component, Decomposition
from symnpa.symmetry.letters import Floats

Entries = tuple[Sparse, float]
"""Those of a matrix, row by row, in terms of the variables; and a bound on its error's norm."""

_BYTES_PER_PRODUCT = 150


@dataclass(frozen=True, eq=False)
class Block:
    """The matrix y(B_j* p B_k) for one irrep, where B_j is column j of the component's basis."""

    component: Component
    decomposition: Decomposition
    sequence: WordList
    weight: Polynomial | None = None
    """The positive operator p of a localising matrix; None stands for 1."""
    columns: np.ndarray | None = None
    """For the matrix y(B_j* [H, B_k]) of a ground state: the B_j, in terms of that basis."""

    @property
    def kind(self) -> str:
        """Of its matrix: "moments", "localising" or "ground state"."""
        if self.columns is not None:
            return "ground state"
        return "moments" if self.weight is None else "localising"

    @property
    def size(self) -> int:
        """The multiplicity m of its irrep."""
        return self.component.multiplicity if self.columns is None else self.columns.shape[1]

    @property
    def dimension(self) -> int:
        """The dimension d of its irrep."""
        return self.component.dimension

    @property
    def type(self) -> str:
        """That of its irrep: "real", "complex" or "quaternionic"."""
        return self.component.type


@dataclass(frozen=True, eq=False)
class Table:
    """reader · Z · basis, for the moment or localising matrix Z of some blocks."""

    blocks: Sequence[Block]
    reader: Sparse
    basis: Sparse
    rows: np.ndarray | None = None
    """If it is not itself the one block: which rows of Z it has on their common subspace."""

    @cached_property
    def places(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows and the columns of Z that it takes."""
        return _places(self.reader, self.basis)

    def entries(self, products: Sparse) -> Sparse:
        """Row by row, from those of Z at the `places`."""
        return _contracted(self.reader, products, self.basis)

    def block_entries(self, block: Block, entries: Sparse) -> Sparse:
        if self.rows is None:
            return entries
        reader, basis = block.component.inner.reader[:, self.rows], block.component.inner.basis
        left, right = _places(reader, basis)
        return _contracted(reader, entries[(left[:, None] * basis.shape[0] + right).ravel()], basis)


def tables_of(blocks: Sequence[Block]) -> list[Table]:
    """For the blocks of one matrix, in their order."""
    if not blocks[0].decomposition.rho.derivations:
        return [Table([b], b.component.reader, b.component.basis) for b in blocks]
    tables = []
    for within, run in groupby(blocks, lambda block: block.component.within):
        own = list(run)
        rows = np.unique(np.concatenate([b.component.inner.reader.indices for b in own]))
        tables.append(Table(own, tidy(within.reader)[rows], tidy(within.basis), rows))
    return tables


def products(words: WordList, tables: Sequence[Table], weight: Floats) -> WordSums:
    """u* p v at the places of each table in turn."""
    count = len(weight) * sum(len(t.places[0]) * len(t.places[1]) for t in tables)
    require_memory(_BYTES_PER_PRODUCT * count, f"forming {count:,} products of words")
    pairs = [all_pairs(left[:, None], right[:, None]) for left, right in (t.places for t in tables)]
    left, right = (np.concatenate(side)[:, 0] for side in zip(*pairs, strict=True))
    lexicon = words.lexicon
    if weight == {(): 1}:
        return lexicon.products(words.rows[left], words.rows[right])
    parts = []
    for word, c in weight.items():
        adjoint = lexicon.rows([lexicon.ring.adjoint_word(word)])
        tails = lexicon.products(np.repeat(adjoint, len(right), axis=0), words.rows[right])
        parts.append(
            tails.then(lexicon.products(words.rows[left[tails.sources]], tails.rows)).times(c)
        )
    return WordSums.total(parts)


def hermitian(entries: Sparse, scale: float) -> tuple[Sparse, Sparse]:
    """A block's entries, row by row, with the errors that show.

    Those are what is dropped as rounding, and how the two triangles differ.
    """
    mirror = mirrored(entries)
    # The two triangles come from different rows of Z, so this tests the whole reduction.
    if largest(entries - mirror) > 1e-8 * max(scale, largest(entries)):
        raise NoResultError("a block is not Hermitian: the symmetry reduction failed its check")
    kept = tidy((entries + mirror) / 2, 1e-11 * scale)
    return kept, sp.csr_array(abs(entries - kept))


def mirrored(entries: Sparse) -> Sparse:
    """The entries of the adjoint matrix."""
    size = math.isqrt(entries.shape[0])
    return entries[np.arange(size * size).reshape(size, size).T.ravel()].conj()


def _places(reader: Sparse, basis: Sparse) -> tuple[np.ndarray, np.ndarray]:
    return np.unique(reader.indices), np.flatnonzero(np.diff(basis.indptr))


def _contracted(reader: Sparse, entries: Sparse, basis: Sparse) -> Sparse:
    left, right = _places(reader, basis)
    entries = sp.kron(sp.eye_array(len(left)), basis[right].T, format="csr") @ entries
    return sp.kron(reader[:, left], sp.eye_array(basis.shape[1]), format="csr") @ entries
