"""SMCP, called directly, in a child process of its own: it prints, and its options are global.

PICOS's way into SMCP loses its report of infeasibility, and leaves out those entries of X at which
Z is always zero.
"""

import io
from contextlib import redirect_stdout
from typing import Any

import numpy as np

from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.cone import MOST_STEPS, Answer, Attempt, Cones, SolverFailure
from symnpa.sdp.solvers.failures import imported, one_line

# SMCP's primal is X.
_VERDICTS = {"primal infeasibility": "unbounded", "dual infeasibility": "infeasible"}


def solve(program: BlockProgram, attempt: Attempt) -> Answer:
    """Only for a child process, since it takes over sys.stdout."""
    smcp, cvxopt = imported("smcp"), imported("cvxopt")
    tolerances = dict.fromkeys(("abstol", "reltol", "feastol"), attempt.tolerance)
    smcp.solvers.options.update(tolerances, maxiters=MOST_STEPS, show_progress=False, dimacs=False)
    data, objective = _data(program), cvxopt.matrix(program.objective[1:].tolist(), tc="d")
    try:
        with redirect_stdout(io.StringIO()) as output:
            result = smcp.solvers.chordalsolver_esd(
                data, objective, kktsolver="qr" if attempt.is_dense else "chol"
            )
    except TypeError as error:
        # SMCP prints why it cannot go on, goes on, and then trips over something unrelated.
        if cause := one_line(output.getvalue().strip().rpartition("\n")[2]).strip("* "):
            raise SolverFailure(f"broke down: {cause}") from error
        raise
    if (status := result["status"]) in _VERDICTS:
        raise SolverFailure(f"reports the problem as {_VERDICTS[status]}: {status}")
    ends = np.cumsum([0, *program.sizes]).tolist()
    duals = [np.array(cvxopt.matrix(result["x"][b, b])) for b in map(slice, ends, ends[1:])]
    scalars = np.array([x.item() for x in duals if len(x) == 1])
    return Cones(program).answer(np.ravel(result["y"]), scalars, [x for x in duals if len(x) > 1])


def _data(program: BlockProgram) -> Any:
    """C and the A_k of Z = C − Σ y_k A_k: a column for each, with the lower triangle of its blocks.

    SMCP finds X only where the data has entries, so C lists every entry of a block, even a zero.
    """
    import cvxopt

    order, start = sum(program.sizes), 0
    values, rows, columns = [], [], []
    for block, size in zip(program.blocks, program.sizes, strict=True):
        i, j = np.tril_indices(size)
        lower, places = block[i * size + j], start + i + (start + j) * order
        linear = lower[:, 1:].tocoo()
        values += [*lower[:, [0]].toarray().ravel().tolist(), *(-linear.data).tolist()]
        rows += [*places.tolist(), *places[linear.row].tolist()]
        columns += [0] * len(places) + (linear.col + 1).tolist()
        start += size
    return cvxopt.spmatrix(values, rows, columns, (order**2, len(program.objective)), "d")
