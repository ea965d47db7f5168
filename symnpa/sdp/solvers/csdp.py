"""CSDP, where its command is installed."""

import numpy as np

from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.cone import Answer, Attempt, Cones, SolverFailure
from symnpa.sdp.solvers.external import run_on_file

# Left to itself CSDP perturbs the objective, which costs three digits on CGLMP.
_PARAMETERS = "axtol={0}\natytol={0}\nobjtol={0}\nperturbobj=0\n"


def solve(program: BlockProgram, attempt: Attempt) -> Answer:
    cones = Cones(program)
    files = {"param.csdp": _PARAMETERS.format(attempt.tolerance)}
    status, text = run_on_file(
        program, ["csdp", "problem.dat-s", "solution"], files, r"Iter: *(\d+)"
    )
    if status in (1, 2) or not text:
        raise SolverFailure(f"csdp ended with status {status}")
    first, *lines = text.splitlines()
    entries = np.loadtxt(lines, ndmin=2)
    entries = entries[entries[:, 0] == 2]
    duals = [np.zeros((size, size)) for size in (*cones.sizes, cones.scalars.shape[0])]
    for number, dual in enumerate(duals, 1):
        own = entries[entries[:, 1] == number]
        i, j = own[:, 2:4].T.astype(int) - 1
        dual[i, j] = dual[j, i] = own[:, 4]
    return cones.answer(np.array(first.split(), dtype=float), np.diag(duals[-1]), duals[:-1])
