"""The SDP solvers behind one interface, and the order in which they are tried."""

import shutil
from dataclasses import replace
from functools import partial

from symnpa.errors import InputError
from symnpa.processes import worker
from symnpa.sdp import costs
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers import external, through_cvxopt, through_picos, through_scs, through_smcp
from symnpa.sdp.solvers.cone import Answer, Attempt, SolverFailure
from symnpa.sdp.solvers.failures import Solve, guarded, one_line

_COMMANDS = {"sdpa": external.solve_with_sdpa, "csdp": external.solve_with_csdp}
_OUTSIDE_PICOS = {"scs": through_scs.solve, **_COMMANDS}
# These cannot be kept from printing, so they run in a child process.
_NOISY = {"mskfsn": through_picos.solve, "smcp": through_smcp.solve}
# Blocks times nonzeros.
_PICOS_IS_TOO_SLOW = 3e6
_DENSE_IS_FASTER = 3e6
_DENSE_IS_TOO_SLOW = 1e11
# A probe of SCS takes 250 steps or more, which must be little beside the solve that it may replace.
_WORTH_A_PROBE = 3000


def solver_name(name: str) -> str:
    """The name of an installed solver, in lower case."""
    name = str(name).lower()
    outside = ["scs", *filter(shutil.which, _COMMANDS)]
    if name not in outside and name not in through_picos.available():
        known = name in (*_OUTSIDE_PICOS, *through_picos.SDP_SOLVERS)
        raise InputError(
            f"the solver '{name}' is {'not installed' if known else 'not an SDP solver here'}; "
            f"choose from {', '.join(through_picos.available() + outside)}"
        )
    return name


def run(program: BlockProgram, attempt: Attempt) -> Answer:
    """Solve a real program without equalities, and print nothing.

    Raises SolverFailure if there is no pair of solutions, and its subclass SolverUnavailable if no
    other attempt with this solver can help. The message is one line, led by the solver's name.
    """
    solve: Solve = _OUTSIDE_PICOS.get(attempt.solver, through_picos.solve)
    copied = len(program.blocks) * sum(block.nnz for block in program.blocks)
    if attempt.solver == "cvxopt" and not attempt.is_dense and copied > _PICOS_IS_TOO_SLOW:
        solve = through_cvxopt.solve
    if attempt.solver in _NOISY:
        solve = partial(worker.call, guarded, _NOISY[attempt.solver])
    try:
        return guarded(solve, program, attempt)
    except SolverFailure as failure:
        raise type(failure)(one_line(f"{attempt.solver} {failure}")) from failure.__cause__


def attempts(program: BlockProgram, solver: str | None) -> list[Attempt]:
    """The ways to solve, best first. The user's choice of solver is never swapped for another.

    Raises TooLargeError if that choice is an interior-point method, and past the limits.
    """
    fits = costs.interior_cost(program.variables, program.sizes).load <= 1
    if solver == "scs" or not (solver or fits):
        steps = min(Attempt.steps, costs.scs_steps_within_limit(program))
        first = Attempt("scs", 1e-10, steps=steps, is_probe=not solver)
        finer = Attempt("scs", 1e-12, steps=steps)
        return [first, replace(first, is_probe=False, is_rescaled=True), finer]
    if not fits:
        require_interior_fits(program, solver, "SCS needs less, if it converges: try --solver scs")
    if solver == "sdpa":
        return [Attempt(solver, 1e-9, start=start) for start in (10, 1, 100, 1000)]
    if solver == "smcp":
        # Asked for much less than 3e-8, SMCP tends to pass the optimum and return a worse point.
        ways = [Attempt(solver, t, is_dense) for is_dense in (False, True) for t in (3e-8, 1e-7)]
        return [*ways, Attempt(solver, 1e-9), Attempt(solver, 1e-6)]
    if solver not in (None, "cvxopt"):
        return [Attempt(solver, tolerance) for tolerance in (1e-9, 1e-8, 1e-7)]
    dense_work = program.variables**2 * sum(m * m for m in program.sizes)
    ways = [Attempt("cvxopt", 1e-9), Attempt("cvxopt", 1e-9, is_dense=True)]
    if dense_work < _DENSE_IS_FASTER:
        ways.reverse()
    elif dense_work > _DENSE_IS_TOO_SLOW:
        ways.pop()
    ways += [Attempt("qics", 1e-9)] * (solver is None)
    ways += [replace(ways[0], tolerance=t) for t in (1e-10, 1e-11, 3e-8, 1e-6)]
    if not solver and (steps := costs.scs_steps_in_place_of_cvxopt(program)) >= _WORTH_A_PROBE:
        return [Attempt("scs", 1e-10, steps=min(Attempt.steps, steps // 2), is_probe=True), *ways]
    return ways


def require_interior_fits(program: BlockProgram, solver: str | None, advice: str) -> None:
    """Refuse an interior-point method on a program that is past the limits."""
    cost = costs.interior_cost(program.variables, program.sizes)
    cost.require(program.variables, program.sizes, advice, f" with {solver or 'cvxopt'}")
