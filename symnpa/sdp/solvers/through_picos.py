"""The PICOS model of a block SDP, and the solvers that PICOS knows."""

import threading
from contextlib import ExitStack
from typing import Any

import numpy as np

from symnpa.numbers.sparse import Sparse
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.cone import Answer, Attempt, Cones, SolverFailure
from symnpa.sdp.solvers.schur import sparse_kkt

SDP_SOLVERS = ("cvxopt", "qics", "mosek", "mskfsn", "smcp")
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
    import scipy.sparse as sp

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
            linear.data.tolist(),
            linear.row.tolist(),
            linear.col.tolist(),
            (matrix.shape[0], y.dim),
            kind,
        ),
    }
    return (ComplexAffineExpression if kind == "z" else AffineExpression)(name, shape, coefficients)


def solve(program: BlockProgram, attempt: Attempt) -> Answer:
    solver, tolerance = attempt.solver, attempt.tolerance
    problem, cones = picos_problem(program), Cones(program)
    options: dict[str, Any] = dict.fromkeys(
        ("rel_prim_fsb_tol", "rel_dual_fsb_tol", "rel_ipm_opt_tol", "abs_ipm_opt_tol"), tolerance
    )
    turn = ExitStack()
    if solver == "cvxopt":
        options["cvxopt_kktsolver"] = "qr" if attempt.is_dense else sparse_kkt(cones, turn.close)
    try:
        with turn, np.errstate(all="ignore"):
            turn.enter_context(_GLOBAL_OPTIONS)
            problem.solve(solver=solver, primals=None, duals=None, max_iterations=100, **options)
    except MemoryError:
        raise
    except Exception as error:  # Each solver, and PICOS around it, breaks down in its own way.
        raise SolverFailure(str(error)) from error
    y = problem.variables["y"].value
    duals = [constraint.dual for constraint in problem.constraints.values()]
    if y is None or any(dual is None for dual in duals):
        raise SolverFailure(f"{solver} reports the problem as {problem.status}")
    arrays = [np.array(dual) for dual in duals]
    count = len(cones.sizes)
    return cones.answer(np.ravel(y), np.array(arrays[count:]), arrays[:count])
