"""SCS: its answers, when it is chosen and given up, its limits, and its manners."""

import math
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scs
from strategies import CHSH

import symnpa
from symnpa.progress import listening
from symnpa.relaxation import solving
from symnpa.relaxation.estimate import require_solve_fits
from symnpa.sdp import costs, solvers
from symnpa.sdp.presolve import presolve
from symnpa.sdp.solvers import through_scs
from symnpa.sdp.solvers.cone import Attempt, TooSlow
from symnpa.sdp.solvers.manners import keeping_ctrl_c, silence

CGLMP3 = 1 + math.sqrt(11 / 3)
RUN = solvers.run


@pytest.fixture(autouse=True)
def in_floats_alone_and_silent(monkeypatch, capfd):
    monkeypatch.setattr(solving._Choice, "_is_within", lambda *_: False)
    yield
    assert capfd.readouterr() == ("", "")


@pytest.fixture
def tried(monkeypatch):
    """The solvers of the attempts so far."""
    names = []
    monkeypatch.setattr(solvers, "run", lambda p, way: names.append(way.solver) or RUN(p, way))
    return names


@pytest.fixture
def always_probed(monkeypatch):
    monkeypatch.setattr(costs, "scs_steps_in_place_of_cvxopt", lambda _: 4000)


@pytest.fixture(scope="module")
def stalling():
    return symnpa.relax("i3322", 3)


def seeded_problem(seed):
    """Two settings a party; some seeds add constraints, and some spread the coefficients."""
    random = np.random.default_rng(seed)
    words = ["A0", "A1", "B0", "B1", "A0 B0", "A0 B1", "A1 B0", "A1 B1"]
    powers = random.integers(-6, 7, 8) * (seed % 3 == 2)
    terms = zip(random.integers(1, 10, 8) * random.choice([-1, 1], 8), powers, words, strict=True)
    constraints = [f"A0 B1 = {random.integers(-4, 5)}/10", "A1 + B0 <= 1/5"] * (seed % 2)
    return symnpa.load(" + ".join(f"({c}e{p}) {w}" for c, p, w in terms), constraints=constraints)


@pytest.mark.parametrize("seed", range(9))
def test_it_agrees_with_cvxopt(seed):
    relaxation = symnpa.relax(seeded_problem(seed), "1+AB")
    ours, theirs = relaxation.solve("scs"), relaxation.solve("cvxopt")
    assert ours.solver == "scs" and theirs.status == "optimal"
    assert -theirs.accuracy <= ours.value - theirs.value <= ours.accuracy
    assert ours.status == "optimal" or seed % 3 == 2


@pytest.mark.parametrize(
    ("source", "constraints", "value"),
    [
        ("cglmp:3", [], CGLMP3),
        (f"1e9 ({CHSH})", [], 1e9 * math.sqrt(8)),
        (f"1e-9 ({CHSH} + A0/2)", [], 1e-9 * math.sqrt(8.5)),
        ("A0", [f"1e8 ({CHSH}) = 2.5e8"], math.sqrt(2 - 2.5**2 / 4)),
        ("i (A0 A1 - A1 A0) B0", [], 2),
    ],
    ids=["cglmp", "large", "tilted and small", "constrained", "complex"],
)
def test_it_meets_closed_forms(source, constraints, value):
    result = symnpa.relax(symnpa.load(source, constraints=constraints), 2).solve("scs")
    assert (result.status, result.solver) == ("optimal", "scs")
    assert -1e-14 * value <= result.value - value <= result.accuracy <= 2e-7 * max(1, value)


@pytest.mark.parametrize("solver", ["scs", None])
def test_infeasibility_comes_with_a_proof(solver, always_probed, tried, tmp_path):
    result = symnpa.relax(symnpa.load("A0", constraints=[f"{CHSH} >= 3.9"]), 1).solve(solver)
    assert result.status == "infeasible" and set(tried) == {"scs"}
    result.certify().save(tmp_path / "proof.json")
    assert symnpa.verify(tmp_path / "proof.json").infeasible


def test_its_word_is_no_witness(monkeypatch):
    real = scs.SCS.solve

    def boasting(self, **start):
        point = real(self, **start)
        point["info"].update(status_val=scs.INFEASIBLE, status="infeasible")
        return point

    monkeypatch.setattr(scs.SCS, "solve", boasting)
    result = symnpa.relax("chsh").solve("scs")
    assert result.status == "failed" and "scs reports the problem as infeasible" in result.reason


def test_a_stalled_solve_gives_a_safe_bound(stalling, monkeypatch):
    monkeypatch.setattr(costs, "scs_steps_within_limit", lambda _: 1000)
    result = stalling.solve("scs")
    assert result.status == "inaccurate" and 0 < result.value - 0.25087556 <= result.accuracy


class TestChoice:
    def test_small_programs_are_not_probed(self, tried):
        assert symnpa.relax("cglmp:5").solve().solver == "cvxopt" and tried == ["cvxopt"]

    def test_a_quick_probe_is_the_solve(self, always_probed, tried):
        result = symnpa.relax("cglmp:3").solve()
        assert (result.status, result.solver, tried) == ("optimal", "scs", ["scs"])
        assert 0 <= float(result.certify().bound) - CGLMP3 < 1e-6

    def test_a_slow_probe_changes_nothing(self, stalling, always_probed, tried):
        stages = []
        with listening(stages.append):
            result = stalling.solve()
        assert tried == ["scs", "cvxopt"] and result.value == stalling.solve("cvxopt").value
        assert 250 <= max(int(s.split()[3][:-1]) for s in stages if "scs: step" in s) <= 500

    def test_a_broken_installation_leaves_cvxopt(self, always_probed, monkeypatch):
        monkeypatch.setitem(sys.modules, "scs", None)
        assert symnpa.relax("chsh").solve().status == "optimal"
        assert "scs cannot be imported" in symnpa.relax("chsh").solve("scs").reason

    @pytest.mark.parametrize(
        ("errors", "verdict"),
        [([1e-1, 1e-1], False), ([1e-2, 9e-3], False), ([1e-2, 1e-4], True), ([1e-1], True)],
    )
    def test_the_pace_decides(self, errors, verdict):
        steps, attempt = [0, 125, 250][: len(errors) + 1], Attempt("scs", 1e-10, steps=2000)
        assert through_scs.is_on_course(steps, [math.inf, *errors], attempt) == verdict

    def test_the_steps_are_bounded(self, stalling):
        with pytest.raises(TooSlow, match="scs converges too slowly, as 125 steps"):
            RUN(presolve(stalling.program).program, Attempt("scs", 1e-9, steps=100, is_probe=True))


class TestLimits:
    def test_what_only_scs_can_take_is_let_through(self):
        require_solve_fits(None, 65_000, [64] * 129)
        with pytest.raises(symnpa.TooLargeError, match=r"9,000,000 variables.*--max-memory"):
            require_solve_fits(None, 9_000_000, [300] * 600)
        with pytest.raises(symnpa.TooLargeError, match="--max-work"), symnpa.memory_limit(1e3):
            require_solve_fits(None, 500_000, [2500])

    @pytest.fixture
    def only_scs_fits(self, monkeypatch):
        monkeypatch.setattr(costs, "interior_cost", lambda *_: costs.Cost(0, 5e12))
        monkeypatch.setattr(costs, "scs_steps_within_limit", lambda _: 2000)

    def test_scs_solves_it(self, only_scs_fits):
        result = symnpa.relax("cglmp:3").solve()
        assert (result.status, result.solver) == ("optimal", "scs")

    def test_a_named_interior_point_method_is_refused(self, only_scs_fits):
        with pytest.raises(symnpa.TooLargeError, match=r"with qics needs about 5 .*--solver scs"):
            symnpa.relax("cglmp:3").solve("qics")

    def test_it_is_refused_once_scs_stalls(self, stalling, only_scs_fits):
        with pytest.raises(symnpa.TooLargeError, match=r"converges too slowly.*--max-work"):
            stalling.solve()

    def test_a_factor_that_might_not_fit_is_not_formed(self):
        program = presolve(symnpa.relax("cglmp:5").program).program
        matrix = through_scs._data(through_scs.Cones(program))["A"]
        assert through_scs._factor_fits(matrix)
        direct = RUN(program, Attempt("scs", 1e-9))[0]
        with symnpa.memory_limit(1e-6):
            assert not through_scs._factor_fits(matrix)
            indirect = RUN(program, Attempt("scs", 1e-9))[0]
        assert program.objective @ indirect == pytest.approx(program.objective @ direct, abs=1e-7)


class TestManners:
    def test_ctrl_c_reaches_python_from_within_a_round(self, stalling, monkeypatch):
        program, statuses, real = presolve(stalling.program).program, [], scs.SCS.solve

        def interrupted(self, **start):
            threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
            point = real(self, **start)
            statuses.append(point["info"]["status_val"])
            return point

        monkeypatch.setattr(scs.SCS, "solve", interrupted)
        monkeypatch.setattr(through_scs, "_ROUND", 200_000)
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with pytest.raises(KeyboardInterrupt):
                RUN(program, Attempt("scs", 1e-15))
        finally:
            signal.signal(signal.SIGINT, before)
        assert statuses in ([scs.SIGINT], [])

    def test_ctrl_c_is_not_lost_while_scs_holds_the_signal(self, stalling):
        data = through_scs._data(cones := through_scs.Cones(presolve(stalling.program).program))
        settings = {"verbose": False, "eps_abs": 0, "eps_rel": 0, "time_limit_secs": 1}
        solver, caught = scs.SCS(data, {"s": cones.sizes}, **settings), []
        before = signal.signal(signal.SIGINT, lambda *_: caught.append(True))
        try:
            (timer := threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])).start()
            keeping_ctrl_c(solver.solve)
            timer.join()
        finally:
            signal.signal(signal.SIGINT, before)
        assert caught == [True]

    def test_other_threads_still_print(self, capfd):
        stdout = sys.stdout
        with silence(), ThreadPoolExecutor(1) as pool:
            print("dropped")
            pool.submit(print, "kept", flush=True).result()
        assert sys.stdout is stdout and capfd.readouterr().out == "kept\n"
