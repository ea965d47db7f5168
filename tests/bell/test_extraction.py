"""Strategies from solved relaxations, against values and dimensions that are known."""

import json
import pickle
from dataclasses import dataclass, replace
from math import cos, pi, sqrt
from pathlib import Path

import numpy as np
import pytest

import symnpa
from symnpa.bell.strategies.extraction.goal import Goal
from symnpa.bell.strategies.extraction.points import Point
from symnpa.bell.strategies.extraction.strategies import Extraction
from symnpa.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"


def bell(expression, *constraints, scenario="[2 2] [2 2]"):
    return symnpa.load(expression, scenario=scenario).subject_to(*constraints)


def extraction(problem, level=None, **options):
    result = symnpa.relax(problem, level, **options).solve()
    return Extraction(Goal(result.relaxation._program, result._optimum))


@pytest.mark.parametrize(
    ("name", "level", "dimensions", "value"),
    [
        ("chsh", None, (2, 2), sqrt(8)),
        ("chsh", 2, (2, 2), sqrt(8)),
        ("cglmp:3", "1+AB", (3, 3), 1 + sqrt(33) / 3),
        ("cglmp:4", "local", (4, 4), 2.972698267102),
        ("mermin:3", None, (2, 2, 2), 4),
        ("tilted-chsh:3/2", None, (2, 2), sqrt(8 + 2 * 1.5**2)),
        ("chained:5", None, (2, 2), 10 * cos(pi / 10)),
        ("elegant", 3, (2, 2), 4 * sqrt(3)),  # It differs from its complex conjugate.
        ("sliwa:4", None, (1, 2, 2), 4 * sqrt(2) - 2),
        ("sliwa:1", None, (1, 1, 1), 1),
        (f"1e9 ({CHSH}) + 1e12", None, (2, 2), 1e9 * sqrt(8) + 1e12),
        (f"1e-9 ({CHSH})", None, (2, 2), 1e-9 * sqrt(8)),
        ("i (A0 A1 - A1 A0) B0", None, (2, 1), 2),
    ],
)
def test_flat_moments_give_the_least_dimensions_without_a_search(name, level, dimensions, value):
    strategy = extraction(name, level).from_moments()
    assert strategy.dimensions == dimensions
    assert strategy.value(symnpa.load(name)) == pytest.approx(value, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("name", "level", "dimensions", "value"),
    [
        ("chsh", 1, [2, 2], sqrt(8)),
        ("mermin:3", "1+AB", [2, 2, 2], 4),
        ("sliwa:3", None, [1, 2, 2], sqrt(8)),  # Its optimal strategies form a continuous family.
        ("gyni", None, [1, 1, 1], 1),
    ],
)
def test_a_search_steps_in_where_they_are_not_flat(name, level, dimensions, value):
    ways = extraction(name, level)
    assert ways.from_moments() is None
    strategy = ways.from_search()
    assert sorted(strategy.dimensions) == dimensions
    assert strategy.value(symnpa.load(name)) == pytest.approx(value, abs=1e-10)


def test_i3322_is_not_flat():
    with pytest.raises(symnpa.NoResultError, match=r"level 2 is not flat.*0\.25\. Try a higher"):
        symnpa.relax("i3322", 2).solve().strategy()


@pytest.mark.parametrize(
    ("expression", "constraints", "dimensions", "value"),
    [
        ("A(0|0)", [f"{CHSH} = 5/2"], (2, 2), (1 + sqrt(2 - 2.5**2 / 4)) / 2),
        ("A(0|0)", [f"{CHSH} = 2 sqrt(2)"], (2, 2), 1 / 2),
        (
            "P(0 0|0 0)",
            ["P(0 0|0 1) = 0", "P(0 0|1 0) = 0", "P(1 1|1 1) = 0"],
            (2, 2),
            (5 * sqrt(5) - 11) / 2,
        ),
        ("A0 + B0", ["A1 = 1/3", "B1 = 1/5"], (2, 2), 2),
    ],
)
def test_constraints_are_met(expression, constraints, dimensions, value):
    problem = bell(expression, *constraints)
    strategy = symnpa.relax(problem).solve().strategy()
    assert strategy.dimensions == dimensions
    assert strategy.value(problem) == pytest.approx(value, abs=1e-7)
    assert abs(strategy.moments(c.slack for c in problem.constraints)).max() < 1e-9


def test_a_mixture_is_kept_if_no_part_meets_the_constraints():
    problem = bell("A0 B0", "A0 = 1/3", scenario="[2] [2]")
    strategy = extraction(problem).from_moments()
    assert np.allclose(strategy.behaviour()[..., 0, 0], [[2 / 3, 0], [0, 1 / 3]])


def test_minimum_unused_settings_own_words_and_digits():
    problem = bell(CHSH, scenario="[2 2 3] [2 2] [2]").minimized()
    strategy = extraction(problem).from_moments()
    assert (strategy.dimensions, strategy.value(problem)) == ((2, 2, 1), pytest.approx(-sqrt(8)))
    assert extraction("chsh", 1, words=["A0 B0", "A0 B1", "A1 B0", "A1 B1"]).from_moments()
    assert symnpa.relax("chsh").solve(digits=30).strategy().dimensions == (2, 2)


def test_a_merged_game_gets_its_original_answers():
    game = symnpa.from_game(
        np.full((2, 2), 1 / 4), lambda a, b, x, y: (a // 10) ^ b == x & y, "[20 20] [2 2]"
    )
    strategy = symnpa.relax(game, merge=True).solve().strategy()
    assert (strategy.scenario, strategy.dimensions) == (game.scenario, (2, 2))
    assert strategy.value(game) == pytest.approx(cos(pi / 8) ** 2)


def test_a_positive_operator_is_kept_positive():
    problem = bell(CHSH).with_positive("-1/2 - A0 A1 - A1 A0")
    strategy = symnpa.relax(problem, 2).solve().strategy()
    a0, a1 = (effects[0] - effects[1] for effects in strategy.measurements[0])
    assert np.linalg.eigvalsh(a0 @ a1 + a1 @ a0) == pytest.approx([-1 / 2] * 2, abs=1e-7)
    assert strategy.value(problem) == pytest.approx(sqrt(3 / 2) + sqrt(5 / 2))


def test_only_the_evaluation_decides():
    """The moments are flat, but the bound is made a little too high, or too low."""
    ways = extraction("chsh")
    for shift in (1e-6, -1e-6):
        optimum = replace(ways._goal.optimum, value=ways._goal.optimum.value + shift)
        assert Extraction(Goal(ways._goal.program, optimum)).from_moments() is None


@pytest.mark.parametrize(
    "problem",
    [
        bell(CHSH, "A0 >= 1e-6"),
        bell(CHSH).with_positive("A0 A1 + A1 A0 - 1e-5"),
        bell(CHSH).in_ground_state("A0"),
    ],
)
def test_each_condition_is_checked(problem):
    """The optimum of CHSH, offered to problems of nearly the same value that exclude it."""
    optimum, strategy = symnpa.relax("chsh").solve()._optimum, symnpa.known_strategy("chsh")
    assert Extraction(Goal(symnpa.relax("chsh")._program, optimum))._attains(strategy)
    assert not Extraction(Goal(symnpa.relax(problem, 2)._program, optimum))._attains(strategy)


def test_polishing_climbs_through_products_of_one_party():
    problem = bell("i (A0 A1 - A1 A0) B0 + A0 B1")
    landscape = extraction(problem, 2)._landscape
    start = Point.random(problem.scenario, [2, 2], np.random.default_rng(1))
    start = replace(start, labels=[np.array([[0, 1], [0, 1]])] * 2)
    assert landscape.polished(start).strategy(problem.scenario).value(problem) == pytest.approx(3)


def test_a_general_problem_gives_operators_and_a_state():
    found = symnpa.relax(EXAMPLES / "localising.ncp", 2).solve().strategy()
    x, y = found.operators["X"], found.operators["Y"]
    assert np.allclose(x @ x, x, atol=1e-12)
    assert np.linalg.eigvalsh(-y @ y + y)[0] > -1 / 2 - 1e-7
    assert np.vdot(found.state, (x @ y + y @ x) @ found.state) == pytest.approx(-3 / 4)
    assert pickle.loads(pickle.dumps(found)).value("X Y + Y X") == pytest.approx(-3 / 4)


def test_a_badly_scaled_polynomial_gives_one_of_its_minimisers():
    line = symnpa.Operators("x")
    found = symnpa.relax(line.minimize("1e12 x^4 - 2e6 x^2"), 3).solve().strategy()
    assert abs(found.operators["x"]) == pytest.approx(np.array([[1e-3]]), rel=1e-4)


def test_a_general_problem_meets_its_constraints():
    problem = symnpa.Operators("X Y").observables("X Y").maximize("X Y + Y X").subject_to("X = 1/4")
    found = symnpa.relax(problem, 2).solve().strategy()
    assert [found.value(problem), found.value("X")] == pytest.approx([2, 1 / 4])


def test_what_has_no_strategy_says_why():
    mode = symnpa.Operators(non_hermitian="a").where("a a' - a' a = 1")
    with pytest.raises(symnpa.NoResultError, match="infinitely many dimensions"):
        symnpa.relax(mode.minimize("a' a"), 2).solve().strategy()
    with pytest.raises(symnpa.NoResultError, match="leave out operators such as Y"):
        symnpa.relax(symnpa.Operators("X Y").observables("X Y").maximize("X")).solve().strategy()
    with pytest.raises(symnpa.NoResultError, match="infeasible"):
        symnpa.relax(bell("A0", "A0 = 2")).solve().strategy()

    @dataclass(frozen=True)
    class Special(symnpa.Problem):
        pass

    with pytest.raises(symnpa.InputError, match="only for a Bell inequality"):
        symnpa.relax(Special(symnpa.Operators("X").observables("X")["X"])).solve().strategy()


def test_the_command_shows_and_saves_it(capsys, tmp_path):
    path = tmp_path / "best.npz"
    assert main(["bound", "chsh", "--strategy", "-o", str(path), "--json"]) == 0
    state, saved = json.loads(capsys.readouterr().out)["strategy"]["state"], np.load(path)
    assert np.allclose(np.array(state["real"]) + 1j * np.array(state["imag"]), saved["state"])
    measurements = [[saved[party + x] for x in "01"] for party in "AB"]
    assert symnpa.Strategy(saved["state"], measurements).value(CHSH) == pytest.approx(sqrt(8))

    assert main(["bound", str(EXAMPLES / "paulis.ncp"), "--strategy", "-o", str(path)]) == 0
    assert "amplitude" in capsys.readouterr().out
    assert list(np.load(path)["names"]) == ["X", "Y", "Z"]


def test_the_command_keeps_the_bound_if_there_is_no_strategy(capsys, tmp_path):
    path = tmp_path / "best.npz"
    assert main(["bound", str(EXAMPLES / "chsh.ncp"), "-l", "1", "-o", str(path), "--json"]) == 1
    data = json.loads(capsys.readouterr().out)
    assert (data["value"], data["strategy"]) == (pytest.approx(sqrt(8)), None)
    assert "not flat" in data["no_strategy"] and not path.exists()
    assert main(["bound", "chsh", "-o", "best.txt"]) == 2
