import math
import re
import shutil
import subprocess

import numpy as np
import pytest

import symnpa
from symnpa.sdp import solvers
from symnpa.sdp.presolve import presolve
from symnpa.sdp.solvers.cone import Attempt
from symnpa.sdp.solvers.schur import tiled_cholesky

CGLMP4 = 2.972698267102244


def needs(command):
    return pytest.mark.skipif(not shutil.which(command), reason=f"{command} is not installed")


@pytest.mark.parametrize(
    "solver",
    [
        "cvxopt",
        "QICS",
        pytest.param("csdp", marks=needs("csdp")),
        pytest.param("sdpa", marks=needs("sdpa")),
    ],
)
def test_each_solver_is_within_its_stated_accuracy(solver):
    for source, value in [("cglmp:4", CGLMP4), ("sliwa:3", math.sqrt(8))]:
        result = symnpa.relax(source).solve(solver)
        assert result.solver == solver.lower()
        assert -1e-12 <= result.value - value <= result.accuracy < 1e-5


def test_an_unknown_solver_lists_the_choices():
    with pytest.raises(symnpa.InputError, match="choose from cvxopt"):
        symnpa.relax("chsh").solve("simplex")


def test_sparse_and_dense_steps_agree():
    problem = symnpa.load("i3322", constraints=["A0 >= -1/10", "A1 B1 <= 0.9"])
    program = presolve(symnpa.relax(problem, 2).program).program
    sparse, dense = (
        program.objective @ solvers.run(program, Attempt("cvxopt", 1e-9, is_dense))[0]
        for is_dense in (False, True)
    )
    assert sparse == pytest.approx(dense, abs=1e-8)


@pytest.mark.parametrize("tile", [4, 7, 20])
def test_the_factor_does_not_depend_on_the_tiles(tile):
    lower = np.tril(np.random.default_rng(0).normal(size=(14, 14)), -1) + 3 * np.eye(14)
    assert np.tril(tiled_cholesky(np.tril(lower @ lower.T), tile)) == pytest.approx(lower)


COMPLEX = "1 + A0 B0 + i (A0 A1 - A1 A0) B1 + A1 B0/2"


@pytest.mark.parametrize(
    "options", [{}, {"minimize": True, "constraints": ["A0 = 1/3", "B0 <= 0"]}]
)
@pytest.mark.parametrize("source", ["cglmp:3", COMPLEX])
class TestOtherRoutes:
    @pytest.fixture
    def relaxation(self, source, options):
        if source == "cglmp:3" and options:
            options = {"minimize": True, "constraints": ["A(0|0) = 1/4", "B(1|0) <= 1/5"]}
        return symnpa.relax(symnpa.load(source, **options))

    def test_the_picos_problem_has_the_same_value(self, relaxation):
        problem = relaxation.to_picos()
        problem.solve(solver="cvxopt", primals=None, rel_ipm_opt_tol=1e-7)
        assert problem.value == pytest.approx(relaxation.solve().value, abs=1e-5)

    @needs("csdp")
    def test_csdp_solves_the_exported_file(self, relaxation, tmp_path):
        path = tmp_path / "problem.dat-s"
        relaxation.export(path)
        output = subprocess.run(["csdp", path], capture_output=True, text=True, cwd=tmp_path).stdout
        optimum = float(re.search(r"Primal objective value: (\S+)", output)[1])
        offset, sign = (
            float(re.search(rf"\* {k} = (\S+)", path.read_text())[1]) for k in ("offset", "sign")
        )
        assert offset + sign * optimum == pytest.approx(relaxation.solve().value, abs=1e-6)
