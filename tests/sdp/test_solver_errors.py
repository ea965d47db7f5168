"""What a solver says when it gives no answer, what it is told, and that it prints nothing.

Fakes stand in for MOSEK and SMCP. The real ones are tested too, where they are installed.
"""

import json
import math
import os
import shutil
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor, wait
from importlib.util import find_spec
from textwrap import dedent

import numpy as np
import picos
import pytest
import scipy.sparse as sp

import symnpa
from symnpa.processes import worker
from symnpa.sdp import solvers
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers import through_picos
from symnpa.sdp.solvers.cone import Attempt, SolverFailure, SolverUnavailable
from symnpa.sdp.solvers.failures import words


def program(objective, *blocks):
    return BlockProgram(
        np.array(objective, float), tuple(sp.csr_array(b, dtype=float) for b in blocks)
    )


DISC = program([0, 1], [[1, 0], [0, 1], [0, 1], [1, 0]], [[2, -1]])
INFEASIBLE = program([0, 1], [[-1, 1], [0, 0], [0, 0], [-1, -1]])
UNBOUNDED = program([0, 1], [[1, 1], [0, 0], [0, 0], [1, 2]])
ORTHANT = program([0, -1, -2], [[0, 1, 0]], [[0, 0, 1]])
# Z is tridiagonal, and the optimal X has no zero.
CHAIN = program([0, 1], np.c_[np.eye(3).ravel(), (np.eye(3, k=1) + np.eye(3, k=-1)).ravel()])


def largest_miss(problem, y, duals):
    """The most by which a solver's answer misses the conditions for an optimum."""
    form = problem.objective + problem.traces(duals)
    least = min(np.linalg.eigvalsh(m)[0] for m in (*problem.matrices(y), *duals))
    return max(abs(form[0] - problem.objective @ y), abs(form[1:]).max(), -least)


def needs(name):
    is_there = shutil.which(name) if name in ("csdp", "sdpa") else find_spec(name)
    return pytest.mark.skipif(not is_there, reason=f"{name} is not installed")


def installed(*names):
    return [pytest.param(name, marks=needs(name)) for name in names]


def failure(solver, problem=DISC, kind=SolverFailure, tolerance=1e-8):
    """The message of a failure of exactly this kind."""
    with pytest.raises(SolverFailure) as caught:
        solvers.run(problem, Attempt(solver, tolerance, start=10))
    message = str(caught.value)
    assert type(caught.value) is kind, message
    assert message.startswith(f"{solver} ") and message.isprintable() and len(message) <= 400
    return message


@pytest.fixture(autouse=True)
def nothing_is_printed(capfd):
    yield
    assert capfd.readouterr().out == ""


@pytest.fixture
def fake(tmp_path, monkeypatch):
    """Write a module that child processes find before any real one."""
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])

    def write(path, source):
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_text(dedent(source))

    return write


def python(*arguments):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    done = subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=environment
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done.stdout


def raising(error):
    def solve(*_, **__):
        raise error

    return solve


class TestVerdicts:
    @pytest.mark.parametrize("solver", installed("cvxopt", "qics", "csdp", "sdpa", "smcp"))
    def test_each_solver_says_that_there_is_no_optimum(self, solver):
        for problem, verdict in [(INFEASIBLE, "infeasible"), (UNBOUNDED, "unbounded")]:
            ours, theirs = failure(solver, problem).split(": ")
            assert ours == f"{solver} reports the problem as {verdict}"
            assert "inf" in theirs.lower()

    @pytest.mark.parametrize("solver", installed("cvxopt", "qics", "smcp"))
    @pytest.mark.parametrize("problem", [DISC, ORTHANT, CHAIN], ids=["disc", "orthant", "chain"])
    def test_programs_of_each_shape_are_solved(self, solver, problem):
        assert largest_miss(problem, *solvers.run(problem, Attempt(solver, 3e-8))) < 1e-6

    def test_motzkin_is_unbounded_in_a_fresh_process(self):
        script = """if True:
            import symnpa
            plane = symnpa.Operators("x y").commuting("x y")
            problem = plane.minimize("x^4 y^2 + x^2 y^4 - 3 x^2 y^2 + 1")
            print(symnpa.relax(problem, 3).solve().status)
        """
        assert python("-c", script) == "unbounded\n"


class Speechless(Exception):
    def __str__(self):
        raise RuntimeError


class TestWords:
    def test_an_error_that_holds_a_picos_constraint_is_quoted(self, monkeypatch):
        error = KeyError(picos.RealVariable("z", 2) >= 0)
        monkeypatch.setattr(picos.Problem, "solve", raising(error))
        assert failure("qics").startswith("qics broke down: KeyError: <2×1 Affine Constraint: z")

    @pytest.mark.parametrize(
        ("error", "text"),
        [
            (Speechless(), "Speechless"),
            (ZeroDivisionError(), "ZeroDivisionError"),
            (ValueError("\x1b[1;31mtwo\n\tlines\x1b[0m\0\n"), "two lines"),
            (ValueError("x" * 1000), "x" * 397 + "..."),
        ],
        ids=["raises", "empty", "colours", "long"],
    )
    def test_any_error_gives_one_line(self, error, text, monkeypatch):
        assert words(error) == text
        monkeypatch.setattr(picos.Problem, "solve", raising(error))
        assert failure("cvxopt").startswith(f"cvxopt broke down: {text[:300]}")

    @pytest.mark.parametrize("kind", [MemoryError, KeyboardInterrupt])
    def test_what_is_no_fault_of_the_solver_passes(self, kind, monkeypatch):
        monkeypatch.setattr(picos.Problem, "solve", raising(kind()))
        with pytest.raises(kind):
            solvers.run(DISC, Attempt("cvxopt", 1e-8))

    def test_a_solver_that_cannot_be_imported_is_unavailable(self, monkeypatch):
        monkeypatch.setitem(sys.modules, "qics", None)
        assert "cannot be imported: import of qics" in failure("qics", kind=SolverUnavailable)


@pytest.mark.parametrize("solver", ["csdp", "sdpa"])
class TestCommands:
    @pytest.fixture
    def command(self, solver, tmp_path, monkeypatch):
        monkeypatch.setenv("PATH", str(tmp_path))

        def write(script):
            (tmp_path / solver).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / solver).chmod(0o755)

        return write

    def test_a_missing_command_is_unavailable(self, solver, command):
        assert "could not be started" in failure(solver, kind=SolverUnavailable)

    def test_a_missing_library_is_unavailable(self, solver, command):
        command("echo 'error while loading shared libraries: libblas.so.3' >&2; exit 127")
        assert failure(solver, kind=SolverUnavailable).endswith("libblas.so.3")

    def test_the_last_words_are_quoted(self, solver, command):
        command("echo Starting; echo 'Storage allocation failed!'; echo; exit 205")
        assert failure(solver).endswith("status 205: Storage allocation failed!")

    def test_a_signal_is_named(self, solver, command):
        command("kill -s TERM $$")
        assert "(signal 15)" in failure(solver)

    def test_an_unreadable_solution_is_a_failure(self, solver, command):
        command("printf 'no\\nnumbers\\n' > solution")
        failure(solver)


FAKE_SMCP = """
    import os, types
    import cvxopt

    def esd(A, b, kktsolver):
        print("noise")
        os.write(1, b"lower noise")
        {}

    solvers = types.SimpleNamespace(options={{}}, chordalsolver_esd=esd)
"""
ANSWER = "return dict(status='optimal', y=cvxopt.matrix([{}]), x=cvxopt.sparse(cvxopt.matrix({})))"
DISC_X = [[0.5, -0.5, 0], [-0.5, 0.5, 0], [0, 0, 0.0]]


class TestSmcp:
    @pytest.mark.parametrize(
        ("body", "message"),
        [
            ("print('\\x1b[1;31m*** No factor\\x1b[0m'); {}()", "broke down: No factor"),
            ("raise ValueError('too many constraints')", "broke down: too many constraints"),
            ("return dict(status='dual infeasibility')", "as infeasible: dual infeasibility"),
            (ANSWER.format("float('nan')", DISC_X), "gave an answer that is not finite"),
            ("os.kill(os.getpid(), 15)", "(signal 15)"),
        ],
        ids=["printed", "raised", "verdict", "nan", "killed"],
    )
    def test_failures_come_back_from_the_child(self, fake, body, message):
        fake("smcp.py", FAKE_SMCP.format(body))
        assert failure("smcp").endswith(message)

    def test_a_broken_installation_is_unavailable(self, fake):
        fake("smcp.py", "print('noise'); raise OSError('no libblas')")
        assert failure("smcp", kind=SolverUnavailable) == "smcp cannot be imported: no libblas"

    def test_a_child_that_does_not_start_is_unavailable(self, monkeypatch, tmp_path):
        monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
        assert "could not be started" in failure("smcp", kind=SolverUnavailable)

    def test_the_tolerances_arrive(self, fake):
        fake("smcp.py", FAKE_SMCP.format("raise ValueError(solvers.options)"))
        told = "'abstol': 3e-09, 'reltol': 3e-09, 'feastol': 3e-09, 'maxiters': 100"
        assert told in failure("smcp", tolerance=3e-9)

    def test_threads_keep_their_stdout_and_warning_filters(self, fake):
        fake("smcp.py", FAKE_SMCP.format(ANSWER.format(1.0, DISC_X)))
        solvers.run(DISC, Attempt("cvxopt", 1e-9))  # Imports may add filters.
        stdout, filters = sys.stdout, list(warnings.filters)
        with ThreadPoolExecutor(3) as pool:
            names = ("smcp", "cvxopt", "smcp")
            jobs = [pool.submit(solvers.run, DISC, Attempt(name, 1e-9)) for name in names]
            while wait(jobs, timeout=0.001).not_done:
                assert sys.stdout is stdout and warnings.filters == filters
        assert all(largest_miss(DISC, *job.result()) < 1e-6 for job in jobs)

    @needs("smcp")
    @pytest.mark.parametrize(
        ("arguments", "value"),
        [(["chsh"], math.sqrt(8)), (["cglmp:3"], 1 + math.sqrt(11 / 3)), (["i3322", "-l2"], None)],
    )
    def test_the_real_one_solves_and_leaves_json_alone(self, arguments, value):
        result = json.loads(python("-m", "symnpa", "bound", *arguments, "--solver=smcp", "--json"))
        assert (result["status"], result["solver"]) == ("optimal", "smcp")
        value = value or symnpa.relax("i3322", 2).solve().value
        assert result["value"] == pytest.approx(value, abs=1e-6)


# Enough of MOSEK for PICOS to reach the solve, which fails with an error that does not pickle.
FAKE_MOSEK = """
    from unittest.mock import MagicMock

    class Error(Exception):
        def __init__(self, errno, text):
            super().__init__(text)
            self.errno = errno

    told = {{}}

    def fail():
        raise Error(0, f{!r})

    def __getattr__(name):
        return getattr(anything, name)

    anything = MagicMock()
    anything.Env.getversion.return_value = (11, 0, 0)
    task = anything.Env().Task()
    task.getnumvar.return_value = task.getnumcon.return_value = task.getnumbarvar.return_value = 0
    task.optimize, task.putparam = fail, told.__setitem__
"""
FAKE_FUSION = """
    import mosek
    from mosek import __getattr__

    def solve():
        print("MOSEK error 1008", flush=True)
        mosek.fail()

    model = mosek.anything.Model()
    model.solve, model.setSolverParam = solve, mosek.told.__setitem__
"""
NO_LICENCE = "rescode.err_missing_license_file(1008): License cannot be located.\n"
CONIC = ("pfeas", "dfeas", "rel_gap", "mu_red")


@pytest.mark.parametrize("solver", ["mosek", "mskfsn"])
class TestMosek:
    @pytest.fixture
    def failing_with(self, solver, fake):
        def run(text):
            fake("mosek/__init__.py", FAKE_MOSEK.format(text))
            fake("mosek/fusion.py", FAKE_FUSION)
            # PICOS keeps MOSEK's environment for good, so the fake gets a process of its own.
            with pytest.raises(SolverFailure) as caught:
                worker.call(solvers.run, DISC, Attempt(solver, 1e-10))
            return caught.value

        return run

    def test_no_licence_is_unavailable(self, solver, failing_with):
        error = failing_with(NO_LICENCE)
        assert type(error) is SolverUnavailable
        assert str(error) == (
            f"{solver} has no usable licence: "
            "err_missing_license_file(1008): License cannot be located."
        )

    def test_another_error_may_be_retried(self, solver, failing_with):
        error = failing_with("rescode.err_space(1051): Out of space.")
        assert type(error) is SolverFailure and str(error).endswith("Out of space.")

    def test_the_tolerances_are_handed_over(self, solver, failing_with):
        told = str(failing_with("{[name for name in told if str(told[name]) == '1e-10']}"))
        for name in CONIC:
            assert f"intpntcotol{name}".replace("_", "") in told.replace("_", "").lower()

    @needs("mosek")
    def test_the_real_one_solves_or_asks_for_a_licence(self, solver):
        try:
            answer = solvers.run(DISC, Attempt(solver, 1e-9))
        except SolverUnavailable as error:
            assert str(error).startswith(f"{solver} has no usable licence: err_")
        else:
            assert largest_miss(DISC, *answer) < 1e-6

    @needs("mosek")
    @pytest.mark.parametrize("tolerance", [1e-7, 1e-9, 1e-11])
    def test_the_real_task_holds_the_tolerances(self, solver, tolerance, capfd):
        import mosek
        import mosek.fusion

        problem = through_picos.picos_problem(DISC)
        try:
            problem.solve(**through_picos.options(Attempt(solver, tolerance)))
        except (mosek.Error, mosek.fusion.OptimizeError) as error:
            assert "licens" in str(error).lower()
        capfd.readouterr()  # Fusion prints, and is not in a child here.
        task = problem.strategy.solver.int
        task = task if solver == "mosek" else task.getTask()
        for name in [*(f"co_tol_{n}" for n in CONIC), *(f"tol_{n}" for n in CONIC[:3])]:
            assert task.getdouparam(getattr(mosek.dparam, f"intpnt_{name}")) == tolerance
        assert task.getintparam(mosek.iparam.intpnt_max_iterations) == 100


def test_the_tolerances_reach_qics(monkeypatch):
    import qics

    real, told = qics.Solver, {}
    monkeypatch.setattr(qics, "Solver", lambda model, **kw: told.update(kw) or real(model, **kw))
    solvers.run(DISC, Attempt("qics", 3e-9))
    assert told == {"tol_gap": 3e-9, "tol_feas": 3e-9, "max_iter": 100, "verbose": 0}
