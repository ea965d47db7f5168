"""The entries of all blocks in terms of the variables, and the moments that those stand for."""

import math
from collections.abc import Sequence

import scipy.sparse as sp

from symnpa.algebra import rewritten
from symnpa.numbers.sparse import Sparse, tidy
from symnpa.progress import detail, stage
from symnpa.relaxation.blocks import Block, Entries, Table, hermitian, products, tables_of
from symnpa.relaxation.moments.invariant import Moments
from symnpa.relaxation.moments.products import Products
from symnpa.symmetry.letters import Floats, WorkingLetters

Filled = list[tuple[Table, Sparse]]


def filled_tables(
    matrices: Sequence[list[Block]],
    source: Products,
    is_real: bool,
    derivations: Sequence[list[Floats]],
) -> tuple[Moments, Filled]:
    """For the blocks of the moment matrix and of each localising matrix."""
    tables, letters, found = list(map(tables_of, matrices)), source.action.letters, []
    with stage("invariant moments"):
        pairs = zip(matrices, tables, strict=True)
        needed = [
            products(own[0].sequence, some, _weight(own[0], letters)[0]) for own, some in pairs
        ]
        moments, needed = source.moments(needed, is_real, derivations)
    with stage("blocks"):
        for some, sums in zip(tables, needed, strict=True):
            vectors, end = moments.words.matrix(sums, 0), 0
            for table in some:
                start, end = end, end + math.prod(map(len, table.places))
                found.append((table, table.entries(vectors[start:end] @ moments.basis)))
        if moments.clusters is None or letters.unbounded:
            return moments, found
        moments, change = moments.aligned(tidy(sp.vstack([entries for _, entries in found])))
        return moments, [(table, tidy(entries @ change, 1e-15)) for table, entries in found]


def block_entries(filled: Filled, moments: Moments, letters: WorkingLetters) -> list[Entries]:
    found: list[Entries] = []
    count = sum(len(table.blocks) for table, _ in filled)
    with stage("blocks"):
        for table, whole in filled:
            weight, lost = _weight(table.blocks[0], letters)
            scale = max(map(abs, weight.values()))
            for block in table.blocks:
                detail(f"{len(found) + 1} of {count}")
                entries, errors = hermitian(table.block_entries(block, whole), scale)
                bounds = (errors + moments.rounding * abs(entries)) @ moments.sizes
                rows = bounds.reshape(block.size, block.size).sum(axis=1)
                found.append((entries, rows.max() + lost * block.size * moments.sizes.max()))
    return found


def _weight(block: Block, letters: WorkingLetters) -> tuple[Floats, float]:
    """Its positive operator in working letters, and the norm of what that rounds away."""
    if block.weight is None:
        return {(): 1}, 0
    return letters.convert_with_error(rewritten(block.weight, letters.source))
