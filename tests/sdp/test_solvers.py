import math
import re
import shutil
import subprocess

import numpy as np
import pytest

import symnpa
from symnpa.sdp import solvers
from symnpa.sdp.presolve import presolve
from symnpa.sdp.solvers.cone import Attempt, SolverFailure
from symnpa.sdp.solvers.schur import tiled_cholesky
from symnpa.verifier.proof import check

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
        check(program, *solvers.run(program, Attempt("cvxopt", 1e-9, is_dense)))
        for is_dense in (False, True)
    )
    assert sparse.is_optimal and sparse.value == pytest.approx(dense.value, abs=1e-8)


@pytest.mark.parametrize("tile", [4, 7, 20])
def test_the_factor_does_not_depend_on_the_tiles(tile):
    lower = np.tril(np.random.default_rng(0).normal(size=(14, 14)), -1) + 3 * np.eye(14)
    assert np.tril(tiled_cholesky(np.tril(lower @ lower.T), tile)) == pytest.approx(lower)


def test_the_check_catches_each_kind_of_wrong_answer():
    program = presolve(symnpa.relax("cglmp:3").program).program
    y, duals = solvers.run(program, Attempt("cvxopt", 1e-9))
    assert check(program, y, duals).is_optimal
    assert not check(program, y, [x * (1 - 1e-5) for x in duals]).is_optimal
    for factor in (1 - 1e-5, 1 + 1e-5):
        assert not check(program, np.append(1, y[1:] * factor), duals).is_optimal


def test_a_solve_that_falls_short_is_tried_another_way(monkeypatch):
    run, tried = solvers.run, []

    def sloppy_at_first(program, attempt):
        tried.append(attempt)
        return run(program, Attempt("cvxopt", 1e-4) if len(tried) == 1 else attempt)

    monkeypatch.setattr(solvers, "run", sloppy_at_first)
    assert symnpa.relax("cglmp:4").solve().status == "optimal"
    assert len(set(tried)) > 1


def test_what_stays_short_is_inaccurate_and_still_on_the_safe_side(monkeypatch):
    run = solvers.run
    monkeypatch.setattr(solvers, "run", lambda program, _: run(program, Attempt("cvxopt", 1e-4)))
    result = symnpa.relax("cglmp:4").solve()
    assert result.status == "inaccurate"
    assert 0 < result.value - CGLMP4 <= result.accuracy


def test_no_answer_is_a_failure(monkeypatch):
    def broken(*_):
        raise SolverFailure

    monkeypatch.setattr(solvers, "run", broken)
    result = symnpa.relax("chsh").solve()
    assert (result.status, result.value) == ("failed", None)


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
