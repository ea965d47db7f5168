"""Solutions in long arithmetic, against closed forms and against the solvers in floats."""

import json
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import flint
import numpy as np
import pytest
import sympy
from strategies import CHSH

import symnpa

PLANE = symnpa.Operators("x y").commuting("x y")
COMPLEX = "A0 B0 + i (A0 A1 - A1 A0) B1/2"
KNOWN = {
    "chsh": ("chsh", 1, "sqrt(8)"),
    "cglmp": ("cglmp:3", "1+AB", "1 + sqrt(33)/3"),
    "chained": ("chained:3", "local", "3*sqrt(3)"),
    "minimum": (symnpa.load(f"{CHSH} + A0", minimize=True), "1+AB", "-sqrt(10)"),
    "large": (f"1e9 ({CHSH})", 1, "10**9*sqrt(8)"),
    "small": (f"1e-9 ({CHSH})", 1, "sqrt(8)/10**9"),
    "complex": (COMPLEX, 2, "2"),
    "own words": ("chsh", ["A0 + A1", "A0 - A1", "B0", "B1"], "sqrt(8)"),
    "boundary": (symnpa.load("A0 B0", constraints=[f"{CHSH} = sqrt(8)"]), 1, "sqrt(2)/2"),
    "localising": (PLANE.maximize("x + 2 y").with_positive("1 - x^2 - y^2"), 2, "sqrt(5)"),
    "no norm": (PLANE.maximize("x y - x^4 - 2 y^4"), 2, "sqrt(2)/16"),
}


@pytest.mark.parametrize("name", KNOWN)
def test_the_digits_are_right_and_proved(name, tmp_path):
    problem, level, truth = KNOWN[name]
    truth, relaxation = sympy.sympify(truth), symnpa.relax(problem, level)
    side, unit = -1 if relaxation.problem.minimize else 1, sympy.Rational(1, 10**30)
    result = relaxation.solve(digits=30)
    assert result.status == "optimal"
    assert 0 <= (side * (sympy.Rational(result.decimal) - truth)).n(80) < 10 * unit * abs(truth)
    certificate = result.certify()
    assert 0 <= (side * (certificate.bound - truth)).n(80) < unit
    certificate.save(tmp_path / "proof.json")
    assert symnpa.verify(tmp_path / "proof.json").valid


@pytest.mark.parametrize("digits", [1, 5, 100])
def test_a_solution_in_floats_is_certified_to_any_digits(digits):
    bound = symnpa.relax("cglmp:3").solve().certify(digits=digits).bound
    assert 0 <= (bound - 1 - sympy.sqrt(33) / 3).n(150) < sympy.Rational(1, 10**digits)


@pytest.mark.parametrize(
    ("problem", "level"),
    [
        ("cglmp:4", "1+AB"),
        (symnpa.load("i3322", constraints=["A0 >= 1/10", "A1 B1 = 1/3"]), 1),
        (symnpa.load(COMPLEX, minimize=True, constraints=["A0 = 1/3"]), 2),
        (PLANE.maximize("x + y").with_positive("1 - x^2").with_positive("1 - y^2"), 1),
    ],
)
def test_a_long_solution_reads_like_any_other(problem, level):
    relaxation = symnpa.relax(problem, level)
    rough, fine = (
        relaxation.solve("cvxopt"),
        pickle.loads(pickle.dumps(relaxation.solve(digits=20))),
    )
    assert fine.moment(relaxation.problem.objective) == pytest.approx(fine.value, abs=1e-12)
    assert fine.multipliers == pytest.approx(rough.multipliers, abs=1e-4)
    assert fine.ranks == rough.ranks
    for z, x in zip(fine.moment_blocks, fine.sos_blocks, strict=True):
        assert min(np.linalg.eigvalsh(z)[0], np.linalg.eigvalsh(x)[0]) > -1e-12
        assert abs(z @ x).max() < 1e-9
    assert fine.certify(exact=False).value == pytest.approx(fine.value, abs=1e-12)


@pytest.mark.parametrize("digits", [0, -3, 2.5, "9", 10**6])
def test_digits_must_be_a_count(digits):
    with pytest.raises(symnpa.InputError, match="digits must be"):
        symnpa.relax("chsh").solve(digits=digits)


def test_a_solver_in_floats_cannot_give_digits():
    with pytest.raises(symnpa.InputError, match="works in floats"):
        symnpa.relax("chsh").solve("cvxopt", digits=30)


def test_threads_do_not_change_each_others_precision():
    relaxation, before = symnpa.relax("chsh"), flint.ctx.prec
    counts = [20, 200, 50, 400] * 2
    with ThreadPoolExecutor(4) as pool:
        texts = list(pool.map(lambda n: relaxation.solve(digits=n).decimal, counts))
    assert texts == [relaxation.solve(digits=n).decimal for n in counts]
    assert flint.ctx.prec == before


def test_the_command_prints_the_digits():
    command = [sys.executable, "-m", "symnpa", "bound", "chsh", "--digits", "40"]
    right = str(sympy.sqrt(8).n(60))[:41]
    assert right in subprocess.check_output(command, text=True)
    assert json.loads(subprocess.check_output([*command, "--json"]))["decimal"].startswith(right)


def test_digits_count_from_the_first_that_is_not_zero():
    text = symnpa.relax(f"{CHSH} - 2.82842712").solve(digits=20).decimal
    assert (
        abs((sympy.Rational(text) / (sympy.sqrt(8) - sympy.Rational("2.82842712"))).n(50) - 1)
        < 1e-19
    )
