"""CVXOPT, called directly, for programs with many blocks and much data.

PICOS stacks the blocks by copying all the earlier ones for each. Here CVXOPT gets no matrix at all,
only the products with it that the steps use anyway.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp

from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.cone import MOST_STEPS, Answer, Attempt, Cones, SolverFailure
from symnpa.sdp.solvers.failures import imported
from symnpa.sdp.solvers.normal import layout_of
from symnpa.sdp.solvers.schur import kkt_solver

_VERDICTS = {"primal infeasible": "infeasible", "dual infeasible": "unbounded"}


def solve(program: BlockProgram, attempt: Attempt) -> Answer:
    """CVXOPT minimises c · x such that h − G x lies in the cone."""
    cvxopt, cones = imported("cvxopt"), Cones(program)
    layout = layout_of(cones)

    def product(x: Any, y: Any, alpha: float = 1.0, beta: float = 0.0, trans: str = "N") -> None:
        x, y = np.asarray(x)[:, 0], np.asarray(y)[:, 0]
        image = layout.image(x) if trans == "N" else layout.traces(x[layout.stored])
        y[:] = beta * y - alpha * image

    constant = sp.vstack([block[:, [0]] for block in (cones.scalars, *cones.matrices)]).toarray()
    tolerances = dict.fromkeys(("abstol", "reltol", "feastol"), attempt.tolerance)
    with np.errstate(all="ignore"):
        result = cvxopt.solvers.conelp(
            cvxopt.matrix(-program.objective[1:]),
            product,
            cvxopt.matrix(constant),
            {"l": cones.scalars.shape[0], "q": [], "s": cones.sizes},
            kktsolver=kkt_solver(layout, attempt.largest_side),
            options={**tolerances, "maxiters": MOST_STEPS, "show_progress": False},
        )
    if (status := result["status"]) in _VERDICTS:
        raise SolverFailure(f"reports the problem as {_VERDICTS[status]}: {status}")
    duals = np.ravel(result["z"])
    scalars, matrices = duals[: cones.scalars.shape[0]], [duals[own] for own in layout.places]
    return cones.answer(np.ravel(result["x"]), scalars, matrices)
