"""The SDP solvers behind one interface, and the order in which they are tried."""

from collections.abc import Iterator

from symnpa.errors import InputError
from symnpa.relaxation.program import BlockProgram
from symnpa.relaxation.solvers import csdp, sdpa, through_picos
from symnpa.relaxation.solvers.cone import Answer

_OUTSIDE_PICOS = {"sdpa": sdpa, "csdp": csdp}


def solver_name(name: str) -> str:
    """The name of an installed solver, in lower case."""
    name = name.lower()
    outside = [known for known, module in _OUTSIDE_PICOS.items() if module.is_available()]
    if name not in outside and name not in through_picos.available():
        known = name in (*_OUTSIDE_PICOS, *through_picos.SDP_SOLVERS)
        raise InputError(
            f"the solver '{name}' is {'not installed' if known else 'not an SDP solver here'}; "
            f"choose from {', '.join(through_picos.available() + outside)}"
        )
    return name


def run(program: BlockProgram, solver: str, tolerance: float) -> Answer:
    """Solve a real program without equalities."""
    if solver in _OUTSIDE_PICOS:
        return _OUTSIDE_PICOS[solver].solve(program, tolerance)
    return through_picos.solve(program, solver, tolerance)


def attempts(program: BlockProgram, solver: str | None) -> Iterator[tuple[str, float]]:
    """Solvers and tolerances, best first. The user's choice is never swapped for another."""
    order = [solver] if solver else ["cvxopt", "qics"] if program.variables < 300 else ["qics"]
    for tolerance in (1e-9, 1e-8, 1e-7):
        yield from ((name, tolerance) for name in order)
