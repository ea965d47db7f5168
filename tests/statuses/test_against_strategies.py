"""No bound crosses the value of an explicit strategy, and no such behaviour is infeasible."""

import math
from fractions import Fraction

import numpy as np
import pytest
from strategies import (
    CHSH,
    guessing,
    hardy,
    likeliest,
    noisy_pr_box,
    nothing_but,
    random_behaviour,
    rational_behaviour,
    seeds,
)

import symnpa

ROUNDINGS = {
    "as computed": lambda table, _: table,
    "last bits": lambda table, random: table * (1 + 2e-16 * random.integers(-2, 3, table.shape)),
    "signalling": lambda table, random: table + 1e-16 * random.normal(size=table.shape),
    "15 decimals": lambda table, _: table.round(15),
    "12 decimals": lambda table, _: table.round(12),
}


@pytest.mark.parametrize("seed", seeds(10))
def test_hardy_has_the_randomness_of_its_marginal(seed):
    """The behaviour is a self-test, so the third party can do no better than the likelier guess."""
    exact = hardy((seed * 31 % 78 + 1) / 100)
    name, rounded = list(ROUNDINGS.items())[seed % 5]
    result = symnpa.relax(guessing(rounded(exact, np.random.default_rng(seed))), 2).solve()
    assert result.status == "optimal", name
    stated = sum(float(note.split()[-1]) for note in result.notes if "may weaken" in note)
    assert 0 <= result.value - likeliest(exact) <= 3 * stated + result.accuracy, name


@pytest.mark.parametrize("seed", seeds(8))
def test_a_guess_is_at_least_as_good_as_the_likelier_outcome(seed):
    table = random_behaviour(np.random.default_rng([0, seed]))
    result = symnpa.relax(guessing(table), 2).solve()
    assert result.status == "optimal"
    assert likeliest(table) - 1e-15 <= result.value <= 1 + 1e-6


@pytest.mark.parametrize("seed", seeds(12))
def test_a_quantum_behaviour_is_feasible(seed):
    random = np.random.default_rng([1, seed])
    shape, level = [((2, 2), 1), ((2, 2), 2), ((2, 3), "1+AB"), ((3, 2), 1)][seed % 4]
    result = symnpa.relax(nothing_but(random_behaviour(random, *shape)), level).solve()
    assert (result.status, result.value) == ("optimal", 0)


@pytest.mark.parametrize("seed", seeds(12))
def test_some_probabilities_bound_the_others(seed):
    random, scenario = np.random.default_rng([2, seed]), symnpa.Scenario("[2 2] [2 2]")
    table = random_behaviour(random)
    events = [(scenario.probability(k[:2], k[2:]), p) for k, p in np.ndenumerate(table)]
    weights = random.integers(-5, 6, 16).tolist()
    objective = sum(w * event for w, (event, _) in zip(weights, events, strict=True))
    known = (
        symnpa.Constraint(events[k][0], str(random.choice(["=", "=", "<=", ">="])), events[k][1])
        for k in random.permutation(16)[: random.integers(1, 16)]
    )
    result = symnpa.relax(symnpa.Inequality(objective).subject_to(*known), "1+AB").solve()
    assert result.status == "optimal"
    assert result.value >= table.ravel() @ weights - 1e-14


@pytest.mark.parametrize("seed", seeds(6))
def test_an_exact_behaviour_of_a_nearly_product_state(seed):
    random = np.random.default_rng([3, seed])
    slopes = [Fraction(int(k), 7) * int(random.integers(2)) for k in random.integers(-6, 7, 4)]
    table = rational_behaviour(
        Fraction(1, 10 ** int(random.integers(1, 7))), slopes[:2], slopes[2:]
    )
    assert symnpa.relax(nothing_but(table), 2).solve().status == "optimal"
    result = symnpa.relax(guessing(table), 2).solve()
    assert result.status == "optimal" and result.value >= likeliest(table)


def test_a_local_behaviour_has_no_secret_bit():
    """Alice's first outcome is a fair coin, but her settings commute on this state's support."""
    table = rational_behaviour(Fraction(1, 30000), [Fraction(2, 5), Fraction(2, 5)], [0, 1])
    result = symnpa.relax(guessing(table), 2).solve()
    assert result.status == "optimal" and 1 <= result.value <= 1 + result.accuracy


@pytest.mark.parametrize("value", ["2 sqrt(2)", math.sqrt(8), np.nextafter(math.sqrt(8), 3)])
@pytest.mark.parametrize(
    ("objective", "truth"), [("A(0|0)", 0.5), ("A0 B0", 0.5**0.5), ("(1 + A0 C0)/2", 0.5)]
)
def test_the_largest_violation_fixes_the_behaviour(objective, truth, value):
    problem = symnpa.load(objective, scenario="[2 2] [2 2] [2]")
    at_limit = f"{CHSH} = {value}"
    result = symnpa.relax(problem.subject_to(at_limit), 2).solve()
    assert result.status == "optimal"
    assert 0 <= result.value - truth <= (result.accuracy if isinstance(value, str) else 1e-6)


@pytest.mark.parametrize("excess", ["1/10", "1e-6", "1e-12", "1e-25"])
def test_past_the_largest_violation_nothing_is_feasible(excess):
    problem = symnpa.load("A0", constraints=[f"{CHSH} = 2 sqrt(2) + {excess}"])
    assert symnpa.relax(problem, 2).solve().status == "infeasible"


@pytest.mark.parametrize("visibility", [0.1, 0.3, 0.6, 0.7, 0.5**0.5, 2 / 3, 0.70123456789012])
def test_rounding_hides_no_symmetry(visibility):
    relaxation = symnpa.relax(nothing_but(noisy_pr_box(visibility)), 2)
    assert relaxation.group.order == 16 and relaxation.solve().status == "optimal"


def test_a_difference_that_is_no_rounding_breaks_the_symmetry():
    table = noisy_pr_box(0.7)
    table[:, :, 0, 0] += 1e-11 * np.array([[1, -1], [-1, 1]])
    assert symnpa.relax(nothing_but(table), 2).group.order < 16


def test_the_cost_of_rounding_is_stated():
    table = hardy(0.3)
    result = symnpa.relax(guessing(table), 2).solve()
    (note,) = (note for note in result.notes if "floats" in note)
    assert 0.1 < (result.value - likeliest(table)) / float(note.split()[-1]) < 1


AT_TSIRELSON = symnpa.load("A(0|0)", scenario="[2 2] [2 2]")
WINS = AT_TSIRELSON.polynomial(CHSH)
JUST_OUTSIDE = {
    "doubles": AT_TSIRELSON.with_behaviour(noisy_pr_box(0.5**0.5 + 3e-16)),
    "singles": AT_TSIRELSON.with_behaviour(noisy_pr_box(0.5**0.5 + 2e-7).astype(np.float32)),
    "complex": AT_TSIRELSON.with_behaviour(noisy_pr_box(0.5**0.5 + 3e-16) + 1e-18j),
    "a single": AT_TSIRELSON.subject_to(symnpa.Constraint(WINS, "=", np.float32(2.8284273))),
    "subtracted": AT_TSIRELSON.subject_to(symnpa.Constraint(WINS - 8**0.5, "=", 0)),
    "on the left": AT_TSIRELSON.subject_to(f"{8**0.5!r} <= {CHSH}"),
    "a factor": AT_TSIRELSON.subject_to(f"0.7071067811865475 ({CHSH}) = 2"),
    "two floats": AT_TSIRELSON.subject_to(f"0.9999999999999999 ({CHSH}) = 2.828427124746194"),
    "binary digits": AT_TSIRELSON.subject_to(f"{CHSH} = {8**0.5:.25f}"),
}


@pytest.mark.filterwarnings("ignore:.*holds no scenario")
@pytest.mark.parametrize("name", JUST_OUTSIDE)
def test_rounded_values_are_known_as_such_also_from_a_file(name, tmp_path):
    problems = [JUST_OUTSIDE[name]]
    for path in (tmp_path / "problem.bell", tmp_path / "problem.ncp"):
        symnpa.save(problems[0], path)
        problems.append(symnpa.load(path))
    results = [symnpa.relax(problem, 2).solve() for problem in problems]
    assert [result.status for result in results] == ["optimal"] * 3
    assert min(result.value for result in results) >= 0.5
    assert [result.value for result in results] == pytest.approx([results[0].value] * 3, abs=1e-9)


@pytest.mark.parametrize(("noise", "status"), [(1e-13, "optimal"), (1e-8, "infeasible")])
def test_floats_may_disagree_by_the_noise_of_a_long_computation(noise, status):
    table = hardy(0.5) * (1 + noise * np.random.default_rng(0).normal(size=(2, 2, 2, 2)))
    assert symnpa.relax(guessing(table), 2).solve().status == status


def test_a_small_miss_is_not_magnified_into_a_bound():
    levers = [f"{CHSH} = sqrt(8)", "A2 <= 1e7 A0", "A3 <= 1e7 A2", "A4 <= 1e7 A3"]
    result = symnpa.relax(symnpa.load("A4", constraints=levers), "1+AB").solve()
    assert result.status == "optimal" and 0 <= result.value <= result.accuracy


def test_single_precision_is_known_to_its_own_last_digit():
    table = hardy(0.4)
    result = symnpa.relax(guessing(table.astype(np.float32)), 2).solve()
    assert result.status == "optimal" and 0 <= result.value - likeliest(table) < 0.05
