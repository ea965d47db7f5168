"""Problems with closed forms, at every scale, with and without a norm."""

import functools
import itertools
from fractions import Fraction

import numpy as np
import pytest
from strategies import CHSH, seeds

import symnpa

PLANE = symnpa.Operators("x y").commuting("x y")
LINE = symnpa.Operators("x p").where("x p - p x = i")
FREE = symnpa.Operators("x y")

# Operators, objective to minimise, positive operators, level, and the optimum or the status.
KNOWN = {
    "box": (PLANE, "X^2 + Y^2 - 5 X^2 Y^2", ["1 - X^2", "1 - Y^2"], 3, -3),
    "disc": (PLANE, "3 X + 4 Y", ["1 - X^2 - Y^2"], 1, -5),
    "segment": (PLANE, "X Y", ["X", "Y", "2 - X - Y", "X + Y - 2", "4 - X^2", "4 - Y^2"], 2, 0),
    "point": (PLANE, "X + Y", ["-(X - 1)^2 - (Y - 2)^2"], 1, 3),
    "commutator": (FREE, "i (X Y - Y X)", ["1 - X^2", "4 - Y^2"], 2, -4),
    "bowl": (PLANE, "(X - 3)^2 + (Y + X)^2 + 7", [], 2, 7),
    "quartic": (PLANE, "X^4 + Y^4 - 4 X Y", [], 2, -2),
    "hyperbola": (PLANE, "X^2 + Y^2", ["X Y - 3"], 2, 6),
    "valley": (PLANE, "(X - Y)^2", [], 1, 0),
    "sloping valley": (PLANE, "(X - Y)^2 + (X + Y)/10^6", [], 1, "unbounded"),
    "saddle": (PLANE, "X^2 + Y^2 - (2 + 1/10^10) X Y", [], 1, "unbounded"),
    "half-plane": (PLANE, "X", ["Y - X"], 1, "unbounded"),
    "Motzkin": (PLANE, "1 + X^2 Y^2 (X^2 + Y^2 - 3)", [], 3, "unbounded"),
    "two discs": (PLANE, "X", ["1 - X^2 - Y^2", "1 - (X - 2.000001)^2 - Y^2"], 1, "infeasible"),
    "no real root": (PLANE, "Y^2", ["-X^2 - 1/10^9"], 1, "infeasible"),
}


def check(result, truth, unit=1):
    if isinstance(truth, str):
        assert (result.status, result.value) == (truth, None) and result.reason
    else:
        assert result.status == "optimal"
        assert 0 <= truth * unit - Fraction(result.value) <= result.accuracy
        assert result.accuracy <= 2e-7 * max(1, abs(truth * unit))


def rescaled(name, x=1, y=1, unit=1, weight=1):
    operators, objective, positives, level, _ = KNOWN[name]

    def written(text, factor):
        return f"({factor}) ({text})".replace("X", f"({x} x)").replace("Y", f"({y} y)")

    problem = operators.minimize(written(objective, unit))
    for positive in positives:
        problem = problem.with_positive(written(positive, weight))
    return symnpa.relax(problem, level)


@pytest.mark.parametrize("name", KNOWN)
def test_closed_forms(name):
    check(rescaled(name).solve(), KNOWN[name][-1])


@pytest.mark.parametrize("seed", seeds(len(KNOWN)))
def test_rescaling_changes_nothing(seed):
    name = list(KNOWN)[seed % len(KNOWN)]
    exponents = np.random.default_rng(seed).integers(-6, 7, 4).tolist()
    x, y, unit, weight = (Fraction(10) ** k for k in exponents)
    check(rescaled(name, x, y, unit, weight).solve(), KNOWN[name][-1], unit)


@pytest.mark.parametrize("name", KNOWN)
def test_a_named_solver_is_never_wrong(name):
    result, truth = rescaled(name, 1000, Fraction(1, 1000)).solve("cvxopt"), KNOWN[name][-1]
    if isinstance(truth, str):
        assert result.status == truth
    else:
        assert 0 <= truth - Fraction(result.value) <= result.accuracy


@pytest.mark.parametrize("stiffness", ["1e-12", "1", "1e12"])
def test_the_oscillator(stiffness):
    check(symnpa.relax(LINE.minimize(f"p^2/{stiffness} + {stiffness} x^2"), 2).solve(), 1)


def test_a_quadrature_can_be_squeezed_without_end():
    check(symnpa.relax(LINE.minimize("(x - 2 p)^2"), 2).solve(), 0)


def test_the_anharmonic_oscillator_is_below_its_ground_state():
    lowering = np.diag(np.sqrt(np.arange(1, 120)), 1)
    x2, p2 = (np.linalg.matrix_power(lowering + s * lowering.T, 2) * s / 2 for s in (1, -1))
    ground = np.linalg.eigvalsh((p2 + x2 + x2 @ x2)[:100, :100])[0]
    results = [symnpa.relax(LINE.minimize("p^2 + x^2 + x^4"), k).solve() for k in (2, 4)]
    assert [result.status for result in results] == ["optimal"] * 2
    assert 1 < results[0].value <= results[1].value + results[1].accuracy < ground


def test_stationary_states_of_the_anharmonic_oscillator():
    x, p = LINE
    energy, conditions = p**2 + x**2 + x**4, []
    for word in (x**j * p**k for j in range(6) for k in range(6)):
        rate = (energy * word - word * energy) * LINE["i"]
        parts = (rate + rate.adjoint(), (rate - rate.adjoint()) * LINE["i"])
        conditions += [symnpa.Constraint(q, "=", 0) for q in parts if q.degree and rate.degree <= 6]
    free, stationary = (
        symnpa.relax(LINE.minimize(energy).subject_to(*c), 3).solve() for c in ([], conditions)
    )
    assert stationary.status == "optimal"
    assert free.value - stationary.accuracy <= stationary.value < 1.3923517


def test_a_bound_without_norms_is_proved_from_the_long_squares():
    result = symnpa.relax(LINE.maximize("x").subject_to("x^2 + p^2 = 2000001"), 1).solve()
    assert 0 <= result.certify().value - 2_000_000**0.5 < 1e-5


def test_a_result_says_what_it_rests_on():
    assert not rescaled("box").solve().notes
    assert "no norm is proved for x, y" in rescaled("quartic").solve().notes[0]


def chain(length, first, link):
    """Commuting operators x0, x1, …, each of which is tied to the one before."""
    names = [f"x{k}" for k in range(length)]
    operators = symnpa.Operators(" ".join(names)).commuting(" ".join(names))
    links = [link.format(a, b) for a, b in itertools.pairwise(names)]
    return operators.minimize(names[-1]).subject_to(first, *links)


@pytest.mark.parametrize("length", [6, 9])
def test_an_optimum_far_beyond_the_coefficients(length):
    result = symnpa.relax(chain(length, "x0 >= -1", "{1} >= 1000 {0} - 1"), 1).solve()
    check(result, -sum(1000**k for k in range(length)))


def test_moments_far_beyond_the_coefficients():
    truth = functools.reduce(lambda x, _: x * x + 1, range(7), 2)
    check(symnpa.relax(chain(8, "x0 >= 2", "{1} >= {0}^2 + 1"), 1).solve(), truth)


def test_a_chain_of_square_roots_of_zero():
    problem = chain(7, "x0^2 <= 0", "{1}^2 <= -4 {0}")
    check(symnpa.relax(problem.with_positive(*(f"1 - x{k}^2" for k in range(7))), 1).solve(), 0)


@pytest.mark.parametrize(
    ("problem", "truth"),
    [
        (PLANE.minimize("x y").subject_to("x^2 <= 0"), 0),
        (PLANE.minimize("x y").subject_to("x^2 <= 0", "x y >= -1"), 0),
        (PLANE.minimize("x + y^2").subject_to("x >= 1", "x^2 <= 1"), 1),
        (PLANE.minimize("y").subject_to("x >= 1", "x^2 <= 1"), "unbounded"),
        (PLANE.minimize("x").subject_to("x^2 = 0", "x y = 1"), "infeasible"),
        (LINE.minimize("p").subject_to("x^2 = 0"), "infeasible"),
    ],
)
def test_a_sharp_value_of_an_unbounded_operator(problem, truth):
    check(symnpa.relax(problem, 1).solve(), truth)


def test_a_gap_between_moments_and_squares_is_not_unbounded():
    """⟨x⟩ = 1 without variance gives ⟨x y⟩ = ⟨y⟩ ≥ −2, but no sum of squares says so."""
    problem = PLANE.minimize("x y").subject_to("x >= 1", "x^2 <= 1", "y >= -2")
    result = symnpa.relax(problem, 1).solve()
    assert result.status == "failed" and "no squares bound" in result.reason


@pytest.mark.parametrize("digits", [None, 15])
def test_words_that_nearly_agree_are_all_used(digits):
    words = ["1", "A0", "A1", "B0", "B1", "A0 B0"]
    words += [f"A0 B0 + 1e-14 {word}" for word in ("A0 B1", "A1 B0", "A1 B1")]
    result = symnpa.relax(f"A0 + {CHSH}", words, symmetry=False).solve(digits=digits)
    assert result.value == pytest.approx(10**0.5, abs=1e-8)
