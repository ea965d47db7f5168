"""The reduced SDP as a file for any external solver."""

from pathlib import Path

from symnpa.errors import InputError, NoResultError
from symnpa.sdp.equalities import Infeasible
from symnpa.sdp.presolve import presolve
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.sdpa_format import sdpa_lines


def export_sdpa(program: BlockProgram, minimize: bool, title: str, path: Path) -> tuple[float, int]:
    """Write SDPA's sparse format. The bound is offset + sign · (the file's optimum)."""
    try:
        presolved = presolve(program)
    except Infeasible:
        raise NoResultError("the constraints are infeasible, so there is no SDP to write") from None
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
    try:
        path.write_text("".join(sdpa_lines(reduced, comments)))
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    return offset, sign
