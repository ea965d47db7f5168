"""Strategies: their validity, their values in floats and exactly, and their moment blocks."""

import flint
import numpy as np
import pytest
import sympy
from sympy import CRootOf, I, Matrix, Rational, eye, pi, sqrt
from sympy.abc import x

import symnpa
from symnpa.bell.catalogue.entries import known_strategy, lookup
from symnpa.bell.catalogue.strategies import _fourier_measurements
from symnpa.bell.strategies.strategy import Strategy, attains
from symnpa.errors import InputError
from symnpa.numbers.fields import NumberField

X, Y, Z = Matrix([[0, 1], [1, 0]]), Matrix([[0, -I], [I, 0]]), Matrix([[1, 0], [0, -1]])
PHI = Matrix([1, 0, 0, 1]) / sqrt(2)
BEST = [[Z, X], [(Z + X) / sqrt(2), (Z - X) / sqrt(2)]]
CHSH = lookup("chsh")


def test_values_moments_and_behaviour():
    strategy = Strategy(np.array([0.6, 0, 0, 0.8j]), [[Z, X], [Z, Y]])
    assert strategy.value("A0") == pytest.approx(-0.28)
    assert strategy.moments(["A1 B1", "A0 B0"]) == pytest.approx([0.96, 1])
    assert strategy.value("A0 A1 B1") == pytest.approx(np.vdot([0.6, 0.8j], [0.8, -0.6j]))
    assert strategy.behaviour()[:, :, 0, 0] == pytest.approx(np.diag([0.36, 0.64]))


def test_the_first_party_varies_slowest():
    strategy = Strategy(np.eye(6)[2], [[Z], [[np.diag(row) for row in np.eye(3)]]])
    assert strategy.value("P(0 2|0 0)") == 1


def test_density_matrices_and_povms():
    werner = PHI * PHI.T * Rational(3, 4) + eye(4) / 16
    assert Strategy(werner, BEST).exact_value(CHSH) == 3 * sqrt(2) / 2
    assert Strategy(werner, BEST).value(CHSH) == pytest.approx(1.5 * 2**0.5)
    angles = [2 * pi * k / 3 for k in range(3)]
    trine = [(eye(2) + sympy.cos(t) * Z + sympy.sin(t) * X) / 3 for t in angles]
    strategy = Strategy(PHI, [[trine, Z], [X]])
    assert strategy.exact_value("A(1|0) B0") == sqrt(3) / 6
    with pytest.raises(InputError, match="projective"):
        strategy.value("A(0|0) A1")


SLIGHT = Rational(1, 10**30)


@pytest.mark.parametrize(
    ("state", "alice", "message"),
    [
        ([1, 0, 0, 1], Z, "not normalised"),
        (PHI * (1 + SLIGHT), Z, "not normalised"),
        ([1, 0, 0], Z, "length 4"),
        ([np.nan, 0, 0, 0], Z, "finite"),
        ([x, 0, 0, 0], Z, "numbers"),
        (np.eye(4), Z, "trace 1"),
        (np.diag([1.5, -0.5, 0, 0]), Z, "negative eigenvalue"),
        (sympy.diag(1 + SLIGHT, -SLIGHT, 0, 0), Z, "negative eigenvalue"),
        (np.triu(np.ones((4, 4))) / 4, Z, "not Hermitian"),
        (PHI, Z / 2, "not a ±1 observable"),
        (PHI, Matrix([[1, 1], [0, -1]]), "not Hermitian"),
        (PHI, [eye(2), eye(2)], "add up"),
        (PHI, [sympy.diag(-SLIGHT, 1), sympy.diag(1 + SLIGHT, 0)], "effect 0 .* negative"),
        (PHI, [eye(2), eye(3)], "different sizes"),
        (PHI, [1, -1], "square matrix"),
        (PHI, eye(3), "dimension 3"),
    ],
)
def test_invalid_strategies(state, alice, message):
    with pytest.raises(InputError, match=message):
        Strategy(state, [[Z, alice], [Z]])


def test_another_scenario_is_refused():
    with pytest.raises(InputError, match="is for the scenario"):
        Strategy(PHI, BEST).value(lookup("cglmp:3"))


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (3 ** Rational(1, 3), sympy.exp(I * pi / 3)),
        (sqrt(1 - sqrt(2)), sympy.cos(pi / 5)),
        (sqrt(2 + I), sympy.Abs(1 + sqrt(2 + I), evaluate=False)),
        (CRootOf(x**3 - x - 1, 2), sqrt(2)),
        (sqrt(2) + sqrt(3), sqrt(5 + 2 * sqrt(6))),
    ],
)
def test_field_operations_agree_with_floats(a, b):
    number = (a + 2) / (b + 3) + a * b**2
    field = NumberField([number])
    elements = [field.element(number, conjugate) for conjugate in (False, True)]
    with flint.ctx.workprec(400):
        found = list(map(complex, field.balls(elements)))
    u, v = (complex(z.eval_approx(15) if z.func is CRootOf else z) for z in (a, b))
    value = (u + 2) / (v + 3) + u * v**2
    assert found == pytest.approx([value, value.conjugate()], abs=1e-12)


def test_cglmp_values_and_their_degrees():
    for d, degree in [(2, 2), (3, 2), (4, 8), (5, 6), (6, 12), (7, 12)]:
        root = known_strategy(f"cglmp:{d}").exact_root(lookup(f"cglmp:{d}"))
        differences = np.subtract.outer(range(d), range(d))
        toeplitz = 2 / (d - 1) * (1 / np.cos(np.pi * differences / (2 * d)) - np.eye(d))
        assert len(root.minimal_polynomial) - 1 == degree
        assert float(root) == pytest.approx(np.linalg.eigvalsh(toeplitz)[-1], abs=1e-12)
        polynomial = sympy.Poly(root.minimal_polynomial[::-1], x)
        assert polynomial.count_roots(*root.interval) == 1
        assert float(root.to_sympy().evalf(40)) == pytest.approx(float(root), abs=1e-14)
    assert root.to_sympy() == CRootOf(polynomial, polynomial.count_roots() - 1)
    assert known_strategy("cglmp:3").exact_value(lookup("cglmp:3")) == 1 + sqrt(33) / 3


def test_the_papers_state_for_cglmp_4_is_the_best_state():
    coefficients = [1, -8, 12, 24, -34, -24, 12, 8, 1]
    gamma = CRootOf(sympy.Poly(coefficients, x), 4)
    state = sympy.diag(1, gamma, gamma, 1).reshape(16, 1) / sqrt(2 + 2 * gamma**2)
    value = sympy.Poly([-1, 7, -4, -37, 17, 51, -8, -9], x).as_expr().subs(x, gamma) / 3
    inequality = lookup("cglmp:4")
    assert attains(Strategy(state, _fourier_measurements(4, 2)), inequality, value)
    assert attains(known_strategy("cglmp:4"), inequality, value)


def test_the_best_state():
    assert Strategy.best(CHSH, BEST).exact_value(CHSH) == 2 * sqrt(2)
    assert Strategy.best(CHSH.minimized(), BEST).exact_value(CHSH) == -2 * sqrt(2)
    slanted = Strategy.best(CHSH, BEST, [[1, 0, 0, 0], [1, I, 0, 0]])
    assert slanted.exact_value(CHSH) == sqrt(2)
    assert slanted.value(CHSH) == pytest.approx(2**0.5)
    with pytest.raises(InputError, match="best for"):
        slanted.exact_value("A0")
    with pytest.raises(InputError, match="dependent"):
        Strategy.best(CHSH, BEST, [PHI, 2 * PHI])


def test_the_top_root_is_not_a_conjugate_one():
    inequality = symnpa.load("(1 - sqrt(2)) A0 - sqrt(3)")
    assert attains(Strategy.best(inequality, [[X]]), inequality, sqrt(2) - 1 - sqrt(3))


def test_attaining_is_exact():
    strategy = Strategy(PHI, BEST)
    assert attains(strategy, CHSH, sqrt(3 + 2 * sqrt(2)) + sqrt(3 - 2 * sqrt(2)))
    assert not attains(strategy, CHSH, sqrt(8) + SLIGHT)
    assert not attains(strategy, CHSH, -sqrt(8))
    assert not attains(strategy, CHSH, 8**0.5)
    assert not attains(Strategy(strategy.state, BEST), CHSH, sqrt(8))
    assert attains(strategy, CHSH.subject_to("A0 = 0", "A0 B0 >= 0.7"), sqrt(8))
    assert not attains(strategy, CHSH.subject_to("A0 >= 1e-30"), sqrt(8))
    assert attains(strategy, CHSH.with_positive("sqrt(2) + A0 + A1"), sqrt(8))
    assert not attains(strategy, CHSH.with_positive("1.414 + A0 + A1"), sqrt(8))


@pytest.mark.parametrize(
    ("d", "ranks"),
    [
        (2, [1, 1, 1, 0, 0]),
        (3, [2, 1, 1, 1, 0, 0, 1]),
        (4, [2, 2, 2, 1, 1, 0, 0, 1, 1]),
        (5, [3, 2, 2, 2, 1, 1, 0, 0, 1, 1, 2]),
    ],
)
def test_the_papers_ranks_and_complementarity(d, ranks):
    strategy, relaxation = known_strategy(f"cglmp:{d}"), symnpa.relax(f"cglmp:{d}", "1+AB")
    assert sorted(strategy.ranks(relaxation)) == sorted(ranks)
    squares = relaxation.solve().sos_blocks
    for kernel, block in zip(strategy.kernels(relaxation), squares, strict=True):
        assert kernel @ kernel.conj().T @ block == pytest.approx(block, abs=1e-3)


def test_the_blocks_of_any_strategy_are_positive():
    generator = np.random.default_rng(0)
    unitaries = np.linalg.qr(generator.normal(size=(2, 2, 3, 3, 2)) @ [1, 1j])[0]
    effects = np.einsum("pxia,pxja->pxaij", unitaries, unitaries.conj())
    state = np.linalg.qr(generator.normal(size=(9, 1, 2)) @ [1, 1j])[0]
    blocks = Strategy(state, effects).moment_blocks(symnpa.relax("cglmp:3"))
    assert min(np.linalg.eigvalsh(block)[0] for block in blocks) > 1e-3
