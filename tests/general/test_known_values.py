"""General problems whose answers are known, each with and without its symmetries."""

from math import sqrt

import numpy as np
import pytest
from scipy.linalg import block_diag

import symnpa
from symnpa import Operators

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"
HARDY = (5 * sqrt(5) - 11) / 2
W = "exp(2*i*pi/3)"
TURN = "x -> (sqrt(3) y - x)/2, y -> -(sqrt(3) x + y)/2"

LINE = Operators("x")
FREE = Operators("x y")
PLANE = FREE.commuting("x y")
PAULIS = Operators().paulis("X Y Z")
CLOCK = Operators().unitaries("U V", 3).where(f"U V = {W} V U")
BOSON = Operators(non_hermitian="a").where("a a' - a' a = 1")
SPIN = Operators("x y z").where("xy - yx = i z", "yz - zy = i x", "zx - xz = i y")
MODES = Operators().fermions("a b c")
HOP = MODES["a' b + b' c + c' a"]
OBSERVABLES = Operators().observables("A0 A1 B0 B1").commuting("A0 A1", "B0 B1")


def bell(expression):
    return symnpa.load(expression, scenario="[2 2] [2 2]")


def heisenberg(size):
    bonds = (f"{axis}{k} {axis}{(k + 1) % size}" for k in range(size) for axis in "XYZ")
    return Operators().spins(size).minimize(" + ".join(bonds))


# Each has a problem, a level, and its value or status.
CASES = {
    "guessing": (bell("A(0|0)").subject_to(f"{CHSH} = 5/2"), 2, 1 / 2 + sqrt(2 - 25 / 16) / 2),
    "beyond Tsirelson": (bell("A(0|0)").subject_to(f"{CHSH} = 3"), 2, "infeasible"),
    "Hardy": (
        bell("P(0 0|0 0)").subject_to("P(0 0|0 1) = 0", "P(0 0|1 0) = 0", "P(1 1|1 1) = 0"),
        2,
        HARDY,
    ),
    "Hardy in one sum of observables": (
        OBSERVABLES.maximize("(1 + A0)(1 + B0)/4").subject_to(
            "(1 + A0)(1 + B1) + (1 + A1)(1 + B0) + (1 - A1)(1 - B1) <= 0"
        ),
        2,
        HARDY,
    ),
    "localising": (
        FREE.where("x^2 = x").minimize("xy + yx").with_positive("-y^2 + y + 1/2"),
        2,
        -3 / 4,
    ),
    "Paulis": (PAULIS.maximize("X + Y + Z"), 1, sqrt(3)),
    "commutator": (Operators().observables("X Y").maximize("i(XY − YX)"), 1, 2),
    "ring of four": (heisenberg(4), 2, -8),
    "clock and shift": (CLOCK.maximize("U + U' + V + V'"), 2, 1 + sqrt(3)),
    "complex phase": (CLOCK.minimize("U + U'", f"V -> {W} V"), 2, -1),
    "flux": (MODES.minimize(1j * HOP - 1j * HOP.adjoint()), 1, -sqrt(3)),
    "half of a band": (MODES.minimize(HOP + HOP.adjoint()).subject_to("a'a+b'b+c'c = 1"), 1, -1),
    "squeezing": (BOSON.minimize("a'a + 3/10 (a a + a'a')"), 2, -1 / 10),
    "cubic on a disc": (PLANE.maximize("x^3 - 3 x y^2", TURN).with_positive("1-xx-yy"), 2, 1),
    "cubic on a circle": (PLANE.where("xx + yy = 1").maximize("x^3 - 3 x y^2", TURN), 2, 1),
    "plane": (Operators("x y z").where("x + y + z = 1").minimize("xx + yy + zz"), 1, 1 / 3),
    "constant": (LINE.where("x = 2").maximize("x"), 1, 2),
    "effects": (FREE.maximize("i(xy - yx)").with_positive("x - xx", "y - yy"), 2, 1 / 2),
    "span": (PAULIS.maximize("X + Y + Z").subject_to("X + Y = 1", "X = Y"), 1, 1 + sqrt(1 / 2)),
    "isometry": (Operators(non_hermitian="s").where("s's = 1").minimize("s s'"), 2, 0),
    "free letter": (LINE.maximize("x"), 2, "unbounded"),
    "number operator": (BOSON.maximize("a'a"), 1, "unbounded"),
    "no square root of -1": (LINE.where("xx = -1").maximize("x"), 1, "infeasible"),
    "positive Pauli": (PAULIS.maximize("X").with_positive("Z"), 2, "infeasible"),
    "weak cubic": (LINE.minimize("xx - xxx/100"), 3, "unbounded"),
    "far interval": (LINE.minimize("x").with_positive("x - 20", "30 - x"), 4, 20),
    "far island": (LINE.maximize("x").with_positive("(1-xx)(x-50)(x-51)", "3000 - xx"), 4, 51),
    "driven far": (PLANE.minimize("y").with_positive("y - xx", "x - 10"), 3, 100),
    "unequal sizes": (
        FREE.maximize("x + 1000 y", "x <-> 1000 y").with_positive("1 - xx", "1 - 1000000 yy"),
        2,
        2,
    ),
    "spin ten": (SPIN.where("xx + yy + zz = 110").maximize("z"), 3, 10),
}


@pytest.mark.parametrize("symmetry", [True, False])
@pytest.mark.parametrize("name", CASES)
def test_known_value(name, symmetry):
    problem, level, expected = CASES[name]
    result = symnpa.relax(problem, level, symmetry=symmetry).solve()
    if isinstance(expected, str):
        assert (result.status, result.value) == (expected, None)
    else:
        assert result.status == "optimal"
        assert result.value == pytest.approx(expected, rel=3e-7, abs=3e-7)


def test_a_deeper_well_far_away_is_not_missed():
    result = symnpa.relax(LINE.minimize("x^2 (x - 100)^2/10000 - x/100"), 2).solve()
    assert result.value == pytest.approx(-1.000025, abs=2 * result.accuracy + 1e-7)
    assert result.accuracy < 1e-3


def test_the_pauli_bound_is_certified_exactly():
    certificate = symnpa.relax(CASES["Paulis"][0]).solve().certify(exact=True)
    assert certificate.bound**2 == 3


def test_moments_are_real_only_if_conjugation_is_a_symmetry():
    assert not symnpa.relax(CASES["commutator"][0]).is_real
    assert not symnpa.relax(PAULIS.maximize("X")).is_real
    assert symnpa.relax(OBSERVABLES.maximize(CHSH)).is_real


def test_chsh_with_the_matrices_of_the_paper():
    swap = np.array([[0, 1], [1, 0]])
    omega2 = block_diag([[1, 0], [1, -1]], np.eye(3))
    omega3 = block_diag(1, swap, np.eye(2))
    omega4 = block_diag(1, np.kron(swap, np.eye(2)))
    operators = Operators().projectors("A0 A1 B0 B1").commuting("A0 A1", "B0 B1")
    a0, a1, b0, b1 = (2 * p - 1 for p in operators)
    chsh = a0 * b0 - a0 * b1 + a1 * b0 + a1 * b1
    generators = [omega2 @ omega3 @ omega4, omega3 @ omega4 @ omega3]
    for problem in (
        operators.maximize(chsh, symmetries=generators),
        operators.maximize(chsh, ambient=[omega2, omega3, omega4]),
        operators.maximize(chsh),
    ):
        relaxation = symnpa.relax(problem, 1)
        assert (relaxation.group.order, relaxation.variables) == (16, 1)
        assert relaxation.solve().value == pytest.approx(2 * sqrt(2), abs=1e-7)


def test_symmetries_of_a_bell_problem_are_read_in_its_notation():
    problem = symnpa.load("A(1|0) + B0", scenario="[3] [2 2]")
    assert symnpa.symmetry_group(problem, ["A(0|0) <-> A(2|0)", "B1 -> -B1"]).order == 4


def test_an_unfinished_completion_is_reported_and_the_bound_holds():
    problem = FREE.where("xyx = yxy").maximize("x + y").with_positive("1 - xx", "1 - yy")
    result = symnpa.relax(problem, 3).solve()
    assert result.value == pytest.approx(2, abs=1e-6)
    assert any("may be loose" in note for note in result.notes)
    assert not symnpa.relax(heisenberg(3)).notes


def test_a_sweep_follows_the_guessing_curve():
    values = np.array([2.1, 2.4, 2.7])
    results = symnpa.relax(CASES["guessing"][0], 2).sweep([*values, 2.9])
    root = np.sqrt(2 - values**2 / 4)
    assert [r.value for r in results[:3]] == pytest.approx(1 / 2 + root / 2, abs=1e-7)
    assert [r.multipliers[0] for r in results[:3]] == pytest.approx(-values / root / 8, abs=1e-4)
    assert results[3].status == "infeasible"


@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize("comparison", ["=", "<=", ">="])
def test_multipliers_are_the_slopes_of_the_bound(comparison, minimize):
    value = -0.7 if comparison == "<=" else 0.7
    base = symnpa.Problem(PAULIS["X + Y + Z"], minimize)

    def solved(shift):
        constraints = f"X {comparison} {value + shift}", f"2 Y {comparison} {2 * value}"
        return symnpa.relax(base.subject_to(*constraints)).solve()

    step = 1e-4
    slope = (solved(step).value - solved(-step).value) / (2 * step)
    weakening = slope * (-1 if minimize else 1) * (-1 if comparison == ">=" else 1)
    assert solved(0).multipliers == pytest.approx((weakening, weakening / 2), abs=2e-3)


@pytest.mark.parametrize(("visibility", "status"), [(0.7, "optimal"), (0.72, "infeasible")])
def test_a_whole_behaviour_tests_membership(visibility, status):
    constraints = [
        f"P({a} {b}|{x} {y}) = (1 + {visibility} * {(-1) ** (a + b + x * y)})/4"
        for a, b, x, y in np.ndindex(2, 2, 2, 2)
    ]
    relaxation = symnpa.relax(bell("0").subject_to(*constraints), "1+AB")
    assert relaxation.group.order == 16
    assert relaxation.solve().status == status


def test_a_sweep_that_breaks_the_symmetry_is_refused():
    problem = PAULIS.maximize("Z").subject_to("X = 0", "Y = 0")
    with pytest.raises(symnpa.InputError, match="moves the constraint"):
        symnpa.relax(problem).sweep([0.5])
