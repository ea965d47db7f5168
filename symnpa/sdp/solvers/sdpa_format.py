"""SDPA's sparse text format, which most SDP solvers read."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from symnpa.errors import NoResultError, writing_to
from symnpa.sdp.presolve import presolve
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


def export_sdpa(program: BlockProgram, minimize: bool, title: str, path: Path) -> tuple[float, int]:
    """Write SDPA's sparse format. The bound is offset + sign · (the file's optimum)."""
    presolved = presolve(program)
    reduced, sign = presolved.program, 1 if minimize else -1
    offset = 0.0 - sign * float(reduced.objective[0])
    if presolved.has_free_gain:
        raise NoResultError("the relaxation is unbounded, so there is no SDP to write")
    if not reduced.variables:
        raise NoResultError(
            f"no variable is left, so there is no SDP to write: the bound is {offset}"
        )
    comments = [
        f"symnpa: {title.encode('ascii', 'replace').decode()[:68]}".replace("\n", " "),
        "Minimise c.x such that sum_k x_k F_k - F_0 is positive semidefinite.",
        f"The {'lower' if minimize else 'upper'} bound is offset + sign * (that minimum).",
        f"offset = {offset!r}",
        f"sign = {sign}",
    ]
    with writing_to(path):
        path.write_text("".join(sdpa_lines(reduced, comments)))
    return offset, sign
