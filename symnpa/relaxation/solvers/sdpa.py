"""SDPA, from the package sdpa-python."""

import importlib.util
import marshal
import os
import sys
import tempfile
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from symnpa.relaxation.program import BlockProgram
from symnpa.relaxation.solvers.child import run_child
from symnpa.relaxation.solvers.cone import Answer, Cones, SolverFailure
from symnpa.symmetry.sparse import Sparse


def _library() -> Path | None:
    spec = importlib.util.find_spec("sdpap")
    folder = Path(spec.origin).parent / "sdpacall" if spec and spec.origin else None
    paths = [folder / f"sdpa{suffix}" for suffix in EXTENSION_SUFFIXES] if folder else []
    return next(filter(Path.exists, paths), None)


def is_available() -> bool:
    return _library() is not None


def solve(program: BlockProgram, tolerance: float, **extra) -> Answer:
    cones = Cones(program)
    stacked = sp.vstack([cones.scalars, *cones.matrices], format="csc")
    scalars = cones.scalars.shape[0]
    # SeDuMi's form: maximise b·y such that c − Aᵀy is in the cone.
    matrices = [
        _columns(m) for m in (-stacked[:, 1:], program.objective[1:, None], stacked[:, [0]])
    ]
    sizes = {"f": 0, "l": scalars, "q": (), "s": tuple(cones.sizes)}
    with tempfile.TemporaryDirectory(prefix="symnpa-") as name:
        folder = Path(name)
        (folder / "problem").write_bytes(
            marshal.dumps((matrices, sizes, _options(tolerance) | extra))
        )
        worker = Path(__file__).with_name("sdpa_worker.py")
        command = [sys.executable, "-I", "-S", str(worker), str(_library())]
        status = run_child(command, folder, r" *(\d+) +\d\.\de")
        if status or not (folder / "solution").exists():
            raise SolverFailure(f"SDPA ended with status {status}")
        x, y = map(np.ravel, marshal.loads((folder / "solution").read_bytes()))
    first, *rest = np.split(x, np.cumsum([scalars, *(m * m for m in cones.sizes)])[:-1])
    return cones.answer(y, first, rest)


def _columns(matrix: Sparse) -> dict[str, Any]:
    matrix = sp.csc_array(matrix, dtype=float).sorted_indices()
    return {
        "size_row": int(matrix.shape[0]),
        "size_col": int(matrix.shape[1]),
        "values": matrix.data.tolist(),
        "rowind": matrix.indices.tolist(),
        "colptr": matrix.indptr.tolist(),
    }


def _options(tolerance: float) -> dict[str, Any]:
    return {
        "maxIteration": 100,
        "epsilonStar": tolerance,
        "epsilonDash": tolerance,
        "lambdaStar": 1.0,
        "omegaStar": 2.0,
        "lowerBound": -1e9,
        "upperBound": 1e9,
        "betaStar": 0.1,
        "betaBar": 0.2,
        "gammaStar": 0.9,
        "mpfPrecision": 200,
        "isSymmetric": False,
        "isDimacs": False,
        **dict.fromkeys(("xPrint", "yPrint", "sPrint", "infPrint"), "NOPRINT"),
        "print": "display",
        "resultFile": "",
        "sdpaResult": "",
        "numThreads": int(os.environ.get("OMP_NUM_THREADS") or os.cpu_count() or 1),
    }
