import math

import numpy as np
import pytest

import symnpa

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"


def guessing(s):
    return 1 / 2 + math.sqrt(2 - s**2 / 4) / 2


def noisy_box(visibility):
    a, b, x, y = np.indices((2, 2, 2, 2))
    return (1 + visibility * (-1.0) ** (a + b + x * y)) / 4


def test_a_sweep_reuses_the_blocks():
    relaxation = symnpa.relax(symnpa.load("A(0|0)", constraints=[f"{CHSH} = 2.5"]), 2)
    results = relaxation.sweep([2.1, 2.7, 3])
    assert [r.value for r in results[:2]] == pytest.approx([guessing(2.1), guessing(2.7)])
    assert (results[2].status, results[2].value) == ("infeasible", None)
    assert results[0].relaxation._reduction is relaxation._reduction


def test_a_value_or_objective_that_breaks_the_group_is_refused():
    relaxation = symnpa.relax(symnpa.load("A(0|0)", constraints=[f"{CHSH} = 0"]))
    with pytest.raises(symnpa.InputError, match="anew"):
        relaxation.with_value(2)
    with pytest.raises(symnpa.InputError, match="anew"):
        symnpa.relax("chsh").with_objective("A0 B0")


def test_another_invariant_objective():
    relaxation = symnpa.relax("chsh")
    result = relaxation.with_objective(f"1 + 2 ({CHSH})", minimize=True).solve()
    assert result.value == pytest.approx(1 - 2 * math.sqrt(8))
    assert relaxation.solve().value == pytest.approx(math.sqrt(8))


@pytest.mark.parametrize(("comparison", "sign"), [("=", 1), (">=", -1)])
def test_a_multiplier_is_the_slope_of_the_bound(comparison, sign):
    result = symnpa.relax(
        symnpa.load("A(0|0)", constraints=[f"{CHSH} {comparison} 2.5"]), 2
    ).solve()
    slope = (guessing(2.5001) - guessing(2.4999)) / 0.0002
    assert result.multipliers == pytest.approx([sign * slope], rel=1e-4)


def test_multipliers_of_permuted_equalities_hold_without_symmetry():
    problem = symnpa.load(CHSH, constraints=["A0 + B0 = 1", "3 A0 - 3 B0 = 0"])
    other = symnpa.load(CHSH, constraints=["A0 = 1/2", "A0 + 3 B0 = 2"])
    for stated in (problem, other):
        reduced, plain = (symnpa.relax(stated, 2, symmetry=s).solve() for s in (True, False))
        assert reduced.relaxation.group.order == 2
        assert reduced.multipliers == pytest.approx(plain.multipliers, abs=1e-4)


@pytest.mark.parametrize(
    "zeros",
    [
        ["P(0 0|0 0) = 0", "P(1 0|0 1) = 0", "P(0 1|1 0) <= 0"],
        ["P(0 0|0 0) + P(1 0|0 1) + 2 P(0 1|1 0) = 0"],
    ],
)
@pytest.mark.parametrize("level", ["1+AB", 3])
def test_hardy(zeros, level):
    result = symnpa.relax(symnpa.load("P(0 0|1 1)", constraints=zeros), level).solve()
    assert result.status == "optimal"
    assert result.value == pytest.approx((5 * math.sqrt(5) - 11) / 2, abs=1e-8)


def test_a_tiny_probability_is_not_taken_for_zero():
    problem = symnpa.load("P(0 0|1 1)", constraints=["P(0 0|0 0) + P(1 0|0 1) + P(0 1|1 0) = 1e-9"])
    assert symnpa.relax(problem).null_operators == ()


@pytest.mark.parametrize(
    ("visibility", "status"),
    [(0.5, "optimal"), (0.7, "optimal"), (0.71, "infeasible"), (1, "infeasible")],
)
def test_membership_of_a_behaviour(visibility, status):
    problem = symnpa.load("0", scenario="[2 2] [2 2]").with_behaviour(noisy_box(visibility))
    assert symnpa.relax(problem).solve().status == status


def test_a_behaviour_keeps_its_symmetries_and_comes_back():
    problem = symnpa.load("A0 A1 + A1 A0", scenario="[2 2] [2 2]").with_behaviour(noisy_box(0.625))
    relaxation = symnpa.relax(problem, 2)
    assert relaxation.group.order == 4
    assert relaxation.solve().behaviour() == pytest.approx(noisy_box(0.625))


def test_a_signalling_behaviour_is_refused():
    box = noisy_box(0.5)
    box[:, 0, 1, 1] += [0.01, -0.01]
    with pytest.raises(symnpa.InputError, match="signalling"):
        symnpa.load("chsh").with_behaviour(box)


def test_contradictory_equalities():
    result = symnpa.relax(symnpa.load(CHSH, constraints=["A0 = 0", "A0 = 1/2"])).solve()
    assert result.status == "infeasible"
    with pytest.raises(symnpa.NoResultError, match="infeasible"):
        result.moment("A0")


@pytest.mark.parametrize(("objective", "level"), [("x", 1), ("x", 3), ("x^3/10 - x^2", 4)])
def test_unbounded_relaxations(objective, level):
    result = symnpa.relax(symnpa.Operators("x").maximize(objective), level).solve()
    assert (result.status, result.value) == ("unbounded", None)


@pytest.mark.parametrize("level", [2, 3])
def test_top_moments_that_no_square_can_use(level):
    oscillator = symnpa.Operators("x p").where("x p - p x = i").minimize("p^2 + x^4")
    result = symnpa.relax(oscillator, level).solve()
    assert (result.status, result.value) == ("optimal", pytest.approx(3 / 4))


def test_a_repeated_inequality_counts_once_in_its_orbit():
    problem = symnpa.load("A0 + A1", constraints=["A0 <= 0.5", "A1 <= 0.5", "2 A1 <= 1"])
    assert symnpa.relax(problem).solve().multipliers == pytest.approx([1, 1 / 2, 1 / 4])


def test_a_positive_operator_at_a_level_of_patterns():
    result = symnpa.relax(symnpa.load(CHSH).with_positive("A0"), "1+AB").solve()
    assert sum(b.size * b.dimension for b in result.relaxation.blocks if b.weight) == 3
    assert result.value < math.sqrt(8) - 0.1


@pytest.mark.parametrize("objective", ["x + 1e9", "1 + 1e-10 x", "a + 1e-10 x"])
def test_a_small_unbounded_term_is_not_overlooked(objective):
    problem = symnpa.Operators("x a").where("a^2 = 1").maximize(objective)
    assert symnpa.relax(problem).solve().status == "unbounded"


@pytest.mark.parametrize(
    ("objective", "constraints"),
    [("x y + y x", ["x^2 = 0"]), ("x y + y x - 2 y", ["x^2 = 1", "x = 1"])],
)
def test_a_variance_of_zero(objective, constraints):
    problem = symnpa.Operators("x y").maximize(objective).subject_to(*constraints)
    result = symnpa.relax(problem, 1).solve()
    assert (result.status, result.value) == ("optimal", pytest.approx(0, abs=1e-9))


def test_a_distant_solution_is_not_called_infeasible():
    problem = symnpa.Operators("x y").minimize("x^2 + y^2").subject_to("x y + y x = 1e7")
    result = symnpa.relax(problem).solve()
    assert (result.status, result.value) == ("optimal", pytest.approx(1e7))


@pytest.mark.parametrize(
    ("objective", "constraints", "value"),
    [
        ("A0 - 0.3", ["A0 + B0 = 0.4", "B0 = 0.1"], 0),
        ("B0", ["A0 = 0.5", "A0 + B0/1e9 = 0.5"], 0),
        (f"{CHSH} + 1e13 A2", ["A2 = 0"], math.sqrt(8)),
    ],
)
def test_rounding_counts_in_the_accuracy(objective, constraints, value):
    result = symnpa.relax(symnpa.load(objective, constraints=constraints)).solve()
    assert abs(result.value - value) <= result.accuracy
    assert (result.status == "optimal") == (result.accuracy < 2e-7)


def test_the_tolerance_does_not_grow_with_the_coefficients():
    result = symnpa.relax(f"1e6 ({CHSH} - 2 sqrt(2))").solve()
    assert result.status == "optimal" and 0 <= result.value <= result.accuracy < 2e-7


def test_a_bound_of_zero_with_large_coefficients():
    result = symnpa.relax("-1000 P(0 0|0 0) - 1000 P(0 1|1 1)").solve()
    assert (result.status, result.value) == ("optimal", pytest.approx(0, abs=2e-7))


@pytest.mark.parametrize("build", [lambda p: p, symnpa.relax], ids=["problem", "relaxation"])
def test_another_objective_never_turns_the_direction_in_silence(build, recwarn):
    problem = symnpa.load("chsh", minimize=True)
    owner, twice = build(problem), 2 * problem.objective

    def minimizes(found):
        return getattr(found, "problem", found).minimize

    assert minimizes(owner.replace_objective(twice)) and minimizes(
        owner.with_objective(twice, True)
    )
    assert not minimizes(owner.with_objective(twice, minimize=False))
    assert not minimizes(build(symnpa.load("chsh")).with_objective(twice))
    assert not recwarn.list
    with pytest.warns(symnpa.SymnpaWarning, match="minimize=True.*replace_objective") as caught:
        assert not minimizes(owner.with_objective(twice))
    assert [warning.filename for warning in caught] == [__file__]
