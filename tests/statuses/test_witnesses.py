"""Whatever a solver or presolve hands over, the status is one that a witness supports."""

import numpy as np
import pytest
from strategies import CHSH, noisy_pr_box, nothing_but

import symnpa
from symnpa.relaxation import solving
from symnpa.sdp import solvers
from symnpa.sdp.solvers.cone import Attempt, SolverFailure, SolverUnavailable

CGLMP3 = 1 + (11 / 3) ** 0.5
RUN = solvers.run


@pytest.fixture
def in_floats_alone(monkeypatch):
    monkeypatch.setattr(solving._Choice, "_is_within", lambda *_: False)


@pytest.fixture
def solver(monkeypatch):
    """Put a function of the program and the attempts so far in the solvers' place."""

    def install(function):
        tried = []

        def run(program, attempt):
            tried.append(attempt)
            return function(program, tried)

        monkeypatch.setattr(solvers, "run", run)
        return tried

    return install


def sloppy(program, _):
    return RUN(program, Attempt("cvxopt", 1e-4))


def broken(*_):
    raise SolverFailure("out of order")


FAULTS = {
    "small squares": lambda y, duals: (y, [x * (1 - 1e-5) for x in duals]),
    "large moments": lambda y, duals: (np.append(1, y[1:] * (1 + 1e-5)), duals),
    "small moments": lambda y, duals: (np.append(1, y[1:] * (1 - 1e-5)), duals),
    "both low": lambda y, duals: (np.append(1, y[1:] * 0.999), [x * 0.999 for x in duals]),
    "negative squares": lambda y, duals: (y, [x - 1e-4 * np.eye(len(x)) for x in duals]),
    "no squares": lambda y, duals: (y, [0 * x for x in duals]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_answer_gives_no_wrong_bound(fault, solver, in_floats_alone):
    solver(lambda program, tried: FAULTS[fault](*RUN(program, tried[-1])))
    result = symnpa.relax("cglmp:3").solve()
    assert result.status in ("optimal", "inaccurate", "failed")
    if result.value is not None:
        assert 0 <= result.value - CGLMP3 <= result.accuracy
        assert (result.status == "optimal") == (result.accuracy <= 2e-7 * CGLMP3)


def test_a_solve_that_falls_short_is_tried_another_way(solver, in_floats_alone):
    tried = solver(lambda p, tried: sloppy(p, 0) if len(tried) == 1 else RUN(p, tried[-1]))
    assert symnpa.relax("cglmp:3").solve().status == "optimal" and len(set(tried)) == 2


def test_a_solve_that_does_not_improve_stops(solver, in_floats_alone):
    tried = solver(sloppy)
    result = symnpa.relax("cglmp:3").solve()
    assert result.status == "inaccurate" and 0 < result.value - CGLMP3 <= result.accuracy
    assert len(tried) == 2


def test_no_answer_is_a_failure_with_its_reason(solver, in_floats_alone):
    solver(broken)
    result = symnpa.relax("chsh").solve()
    assert (result.status, result.value, result.reason) == ("failed", None, "out of order")
    with pytest.raises(symnpa.NoResultError, match="out of order"):
        result.certify()


@pytest.mark.parametrize("fault", [sloppy, broken])
def test_the_precision_rises_unasked(fault, solver):
    solver(fault)
    result = symnpa.relax("cglmp:3").solve()
    assert (result.status, result.solver) == ("optimal", "symnpa")
    assert -1e-15 <= result.value - CGLMP3 < 1e-8


def test_a_named_solver_is_replaced_only_with_a_note(solver):
    solver(sloppy)
    assert symnpa.relax("cglmp:3").solve("cvxopt").status == "inaccurate"
    solver(broken)
    (note,) = symnpa.relax("cglmp:3").solve("cvxopt").notes
    assert "in place of cvxopt: out of order" in note


def test_a_solver_that_cannot_run_is_not_replaced(solver):
    def unlicensed(*_):
        raise SolverUnavailable("the licence has expired")

    solver(unlicensed)
    result = symnpa.relax("chsh").solve("cvxopt")
    assert result.status == "failed" and "the licence has expired" in str(result)


def test_floats_alone_never_call_the_boundary_infeasible(in_floats_alone):
    result = symnpa.relax(symnpa.load("A(0|0)", constraints=[f"{CHSH} = 2 sqrt(2)"]), 2).solve()
    assert result.status == "inaccurate" and 0 <= result.value - 0.5 <= result.accuracy


PLANE = symnpa.Operators("x y").commuting("x y")
IMPOSSIBLE = {
    "PR box": (nothing_but(noisy_pr_box(1.0)), 1),
    "just outside": (nothing_but(noisy_pr_box(0.5**0.5 + 1e-11)), "1+AB"),
    "inequality": (symnpa.load("A0", minimize=True, constraints=[f"{CHSH} >= 2.83"]), 2),
    "irrational": (symnpa.load("A0", constraints=[f"{CHSH} = sqrt(8) + 1e-20"]), 1),
    "equalities": (symnpa.load("A0", constraints=["A0 = 1/3", "sqrt(2) A0 = 1/2"]), 1),
    "zeros": (symnpa.load("B0", constraints=["A(0|0) = 0", "P(0 0|0 0) = 1/9"]), 2),
    "no norm": (PLANE.maximize("y").with_positive("x y - 1").with_positive("-x y"), 1),
}


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_infeasibility_is_proved(name, tmp_path):
    result = symnpa.relax(*IMPOSSIBLE[name]).solve()
    assert result.status == "infeasible"
    result.certify().save(tmp_path / "proof.json")
    verification = symnpa.verify(tmp_path / "proof.json")
    assert verification.valid and verification.infeasible


def test_a_proof_of_infeasibility_fails_for_feasible_values(tmp_path):
    path = tmp_path / "proof.json"
    symnpa.relax(*IMPOSSIBLE["inequality"]).solve().certify().save(path)
    assert "283/100" in path.read_text()
    path.write_text(path.read_text().replace("283/100", "282/100"))
    assert not symnpa.verify(path).valid


def test_a_bound_is_no_proof_of_infeasibility():
    assert not symnpa.relax("-2 - A0 B0").solve().certify().infeasible


def test_equalities_that_contradict_each_other_are_named():
    rounded = ["A0 B0 = 0.1", "A(0|0) = 0.333", "B0 <= 1", "A(1|0) = 0.666"]
    result = symnpa.relax(symnpa.load("A0 B1", constraints=rounded)).solve()
    assert result.status == "infeasible" and "equalities 1 and 3" in result.reason


@pytest.mark.parametrize("slope", ["1e-4", "1e-8", "1e-12"])
def test_floats_do_not_take_far_moments_for_none(slope, in_floats_alone):
    problem = PLANE.minimize("x").subject_to("x - y >= 1", f"(1 + {slope}) y >= x")
    result = symnpa.relax(problem, 1).solve()
    assert result.status != "infeasible"
    if result.value is not None:
        assert abs(result.value - 1 - 1 / float(slope)) <= result.accuracy


def test_a_named_solver_does_not_overlook_a_small_violation():
    problem = symnpa.load("A0 B1", constraints=["P(0 0|0 0) = -1e-30"])
    assert symnpa.relax(problem, 2).solve("cvxopt").status != "optimal"
