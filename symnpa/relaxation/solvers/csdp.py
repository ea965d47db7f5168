"""CSDP, where its command is installed."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from symnpa.relaxation.program import BlockProgram
from symnpa.relaxation.solvers.child import run_child
from symnpa.relaxation.solvers.cone import Answer, Cones, SolverFailure
from symnpa.relaxation.solvers.sdpa_format import sdpa_lines


def is_available() -> bool:
    return shutil.which("csdp") is not None


def solve(program: BlockProgram, tolerance: float) -> Answer:
    cones = Cones(program)
    with tempfile.TemporaryDirectory(prefix="symnpa-") as name:
        folder = Path(name)
        with (folder / "problem.dat-s").open("w") as file:
            file.writelines(sdpa_lines(program))
        settings = [f"{key}={tolerance:.1e}\n" for key in ("axtol", "atytol", "objtol")]
        (folder / "param.csdp").write_text("".join(settings))
        status = run_child(["csdp", "problem.dat-s", "solution"], folder, r"Iter: *(\d+)")
        if status in (1, 2) or not (folder / "solution").exists():
            raise SolverFailure(f"csdp ended with status {status}")
        with (folder / "solution").open() as file:
            y = np.array(file.readline().split(), dtype=float)
            entries = np.loadtxt(file, ndmin=2)
    entries = entries[entries[:, 0] == 2]
    duals = [np.zeros((size, size)) for size in (*cones.sizes, cones.scalars.shape[0])]
    for number, dual in enumerate(duals, 1):
        own = entries[entries[:, 1] == number]
        i, j = own[:, 2:4].T.astype(int) - 1
        dual[i, j] = dual[j, i] = own[:, 4]
    return cones.answer(y, np.diag(duals[-1]), duals[:-1])
