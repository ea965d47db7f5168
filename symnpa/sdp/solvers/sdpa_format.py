"""SDPA's sparse text format, which most SDP solvers read."""

from collections.abc import Iterable, Iterator

import numpy as np

from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.cone import Cones


def sdpa_lines(program: BlockProgram, comments: Iterable[str] = ()) -> Iterator[str]:
    """A real program without equalities as: minimise c·x such that Σ x_k F_k − F_0 ⪰ 0.

    The program's optimum is objective[0] minus the file's. Scalar blocks come last, as one
    diagonal block.
    """
    cones = Cones(program)
    scalars = cones.scalars.shape[0]
    yield from (f"* {comment}".rstrip() + "\n" for comment in comments)
    structure = [*cones.sizes, *([-scalars] if scalars else [])]
    yield f"{program.variables}\n{len(structure)}\n{' '.join(map(str, structure))}\n"
    yield " ".join(map(repr, (0.0 - program.objective[1:]).tolist())) + "\n"
    for number, (block, size) in enumerate(
        zip([*cones.matrices, cones.scalars], structure, strict=False), 1
    ):
        entries = block.tocoo()
        i, j = np.divmod(entries.row, size) if size > 0 else (entries.row, entries.row)
        values = np.where(entries.col == 0, -entries.data, entries.data)
        columns = (array[i <= j].tolist() for array in (entries.col, i + 1, j + 1, values))
        yield from (f"{k} {number} {r} {c} {v!r}\n" for k, r, c, v in zip(*columns, strict=True))
