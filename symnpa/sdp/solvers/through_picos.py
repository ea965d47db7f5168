"""The PICOS model of a block SDP, and the solvers that PICOS knows."""

import re
import threading
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from symnpa.numbers.sparse import Sparse
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.cone import (
    MOST_STEPS,
    Answer,
    Attempt,
    Cones,
    SolverFailure,
    SolverUnavailable,
)
from symnpa.sdp.solvers.failures import imported, words
from symnpa.sdp.solvers.normal import layout_of
from symnpa.sdp.solvers.schur import kkt_solver

SDP_SOLVERS = ("cvxopt", "qics", "mosek", "mskfsn", "smcp")
_MODULES = {"mskfsn": "mosek.fusion"}
# QICS has no absolute gap, and takes the other three.
_TOLERANCES = ("rel_prim_fsb_tol", "rel_dual_fsb_tol", "rel_ipm_opt_tol", "abs_ipm_opt_tol")
# Of those, PICOS gives MOSEK's interior-point method only the relative gap. Its abs_*_fsb_tol would
# arrive, but also set simplex tolerances, which MOSEK refuses below 1e-9. So these go by name:
# "co" for programs with a matrix block, and the others for linear ones.
_MOSEK_TOLERANCES = (
    "intpnt_co_tol_pfeas",
    "intpnt_co_tol_dfeas",
    "intpnt_co_tol_rel_gap",
    "intpnt_co_tol_mu_red",
    "intpnt_tol_pfeas",
    "intpnt_tol_dfeas",
    "intpnt_tol_rel_gap",
)
# Fusion keeps only the text of MOSEK's error, which starts with the name of its code.
_MOSEK_LICENCE = re.compile(r"rescode\.err_\w*(licens|flexlm)")
# PICOS hands over CVXOPT's options in a global dictionary, so threads take turns until it is read.
_GLOBAL_OPTIONS = threading.Lock()


def available() -> list[str]:
    import picos

    return [name for name in picos.available_solvers() if name in SDP_SOLVERS]


def picos_problem(program: BlockProgram, minimize: bool = False) -> Any:
    """A PICOS problem in the vector "y" of variables; with `minimize`, of minus the objective.

    Its constraints are the matrix blocks in order, then the scalar blocks, then the equalities.
    """
    import picos

    y = picos.RealVariable("y", max(program.variables, 1))
    cones = Cones(program)
    problem = picos.Problem()
    objective = sp.csr_array(program.objective[None] * (-1 if minimize else 1))
    problem.set_objective("min" if minimize else "max", _affine("E", objective, (1, 1), y))
    for number, (block, size) in enumerate(zip(cones.matrices, cones.sizes, strict=True)):
        # PICOS reads matrices column by column, which conjugates a Hermitian block.
        problem.add_constraint(_affine(f"Z{number}", block.conj(), (size, size), y) >> 0)
    if count := cones.scalars.shape[0]:
        problem.add_constraint(_affine("z", cones.scalars.real, (count, 1), y) >= 0)
    if program.equalities is not None and (count := len(program.equalities)):
        problem.add_constraint(_affine("c", sp.csr_array(program.equalities), (count, 1), y) == 0)
    problem.options.dualize = False
    return problem


def _affine(name: str, matrix: Sparse, shape: tuple[int, int], y: Any) -> Any:
    """matrix · (1, y), built at once: summing terms in PICOS is a thousand times slower."""
    import cvxopt
    from picos.expressions import AffineExpression, ComplexAffineExpression

    linear = matrix[:, 1:].tocoo()
    kind = "z" if np.iscomplexobj(matrix.data) else "d"
    coefficients = {
        (): cvxopt.matrix(matrix[:, [0]].toarray(), tc=kind),
        (y,): cvxopt.spmatrix(
            cvxopt.matrix(linear.data, tc=kind),
            cvxopt.matrix(linear.row.astype(int), tc="i"),
            cvxopt.matrix(linear.col.astype(int), tc="i"),
            (matrix.shape[0], y.dim),
            kind,
        ),
    }
    return (ComplexAffineExpression if kind == "z" else AffineExpression)(name, shape, coefficients)


def options(attempt: Attempt) -> dict[str, Any]:
    """PICOS's options for an attempt. Below verbosity 0, PICOS does not print its warnings."""
    chosen: dict[str, Any] = {"solver": attempt.solver, "max_iterations": MOST_STEPS}
    chosen.update(primals=None, duals=None, verbosity=-1)
    if attempt.solver == "mosek":
        names = [f"MSK_DPAR_{name.upper()}" for name in _MOSEK_TOLERANCES]
    elif attempt.solver == "mskfsn":
        names = [re.sub("_(.)", lambda m: m[1].upper(), name) for name in _MOSEK_TOLERANCES]
    else:
        return chosen | dict.fromkeys(_TOLERANCES, attempt.tolerance)
    return chosen | {f"{attempt.solver}_params": dict.fromkeys(names, attempt.tolerance)}


def solve(program: BlockProgram, attempt: Attempt) -> Answer:
    imported("picos")
    imported(_MODULES.get(attempt.solver, attempt.solver))
    cones, padded = Cones(program), program
    if attempt.solver == "qics" and not cones.sizes:
        # PICOS loses QICS's dual if y ≥ 0 is the only constraint, so 1 ≥ 0 joins it.
        one = sp.csr_array(np.eye(1, len(program.objective)))
        padded = replace(program, blocks=(*program.blocks, one))
    problem, chosen, turn = picos_problem(padded), options(attempt), ExitStack()
    if attempt.solver == "cvxopt":
        chosen["cvxopt_kktsolver"] = (
            "qr"
            if attempt.is_dense
            else kkt_solver(layout_of(cones), attempt.largest_side, turn.close)
        )
    try:
        with turn, np.errstate(all="ignore"):
            turn.enter_context(_GLOBAL_OPTIONS)
            problem.solve(**chosen)
    except Exception as error:
        if _MOSEK_LICENCE.match(text := words(error)):
            cause = text.removeprefix("rescode.")
            raise SolverUnavailable(f"has no usable licence: {cause}") from error
        raise
    y = problem.variables["y"].value
    duals = [constraint.dual for constraint in problem.constraints.values()]
    solution = problem.last_solution
    # With such a verdict, what QICS and MOSEK return is a ray, not a pair of solutions.
    if solution.problemStatus in ("infeasible", "unbounded"):
        raise SolverFailure(f"reports the problem as {solution.problemStatus}{_quoted(solution)}")
    if y is None or any(dual is None for dual in duals):
        status = _quoted(solution) or f": its status is {solution.claimedStatus}"
        raise SolverFailure(f"stopped without a solution{status}")
    arrays = [np.array(dual) for dual in duals]
    count = len(cones.sizes)
    return cones.answer(np.ravel(y), np.array(arrays[count:]), arrays[:count])


def _quoted(solution: Any) -> str:
    """The solver's own status after a colon, where PICOS keeps it."""
    for key, field in (("cvxopt_sol", "status"), ("qics_info", "sol_status")):
        if result := solution.info.get(key):
            return f": {result[field]}"
    return ""
