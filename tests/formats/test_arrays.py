import itertools
from fractions import Fraction

import numpy as np
import pytest

from symnpa import InputError, Scenario, from_array, from_game, load, to_array
from symnpa.bell.polytopes.local import local_bound

SCENARIOS = ["[2 2] [2 2 2]", "[3 3] [2 2 2]", "[3 2] [2 4 2]", "[2 2] [3] [2 2]", "[3 2]"]
CHSH = load("chsh").objective


def random_probability_array(scenario, seed):
    """An array, and its polynomial summed term by term."""
    generator = np.random.default_rng(seed)
    array = np.zeros((*map(max, scenario.outcomes), *map(len, scenario.outcomes)), dtype=int)
    total = 0
    for settings in itertools.product(*(range(len(party)) for party in scenario.outcomes)):
        counts = [party[x] for party, x in zip(scenario.outcomes, settings, strict=True)]
        for outcomes in itertools.product(*map(range, counts)):
            array[*outcomes, *settings] = c = int(generator.integers(-9, 10))
            total = total + c * scenario.probability(outcomes, settings)
    return array, total


@pytest.mark.parametrize("text", SCENARIOS)
def test_a_probability_array_is_the_sum_of_its_terms(text):
    array, total = random_probability_array(Scenario(text), 1)
    assert from_array(array, "fp", text).objective == total


@pytest.mark.parametrize("text", SCENARIOS)
@pytest.mark.parametrize("layout", ["fp", "cg"])
@pytest.mark.parametrize("exact", [False, True])
def test_an_array_reads_back(text, layout, exact):
    inequality = from_array(random_probability_array(Scenario(text), 2)[0], "fp", text)
    assert from_array(to_array(inequality, layout, exact=exact), layout, text) == inequality


def test_correlator_and_collins_gisin_entries_are_where_qetlab_has_them():
    table = [[1, 2, 3], [4, 5, 6]]
    assert (
        from_array(table, "fc").objective
        == load("1 + 2 B0 + 3 B1 + 4 A0 + 5 A0 B0 + 6 A0 B1").objective
    )
    expected = load("A(1|0) + 2 A(0|1) B(0|0)", scenario="[3 3] [2]").objective
    column = [[0, 0], [0, 0], [1, 0], [0, 2], [0, 0]]
    assert from_array(column, "cg", "[3 3] [2]").objective == expected
    assert to_array(from_array(table, "fc"), "fc").tolist() == table


def test_the_probability_array_of_chsh_has_its_symmetry():
    signs = np.fromfunction(lambda a, b, x, y: (-1) ** (a + b + x * y), (2,) * 4, dtype=int)
    assert (to_array(load("chsh"), "fp") == signs).all()
    assert to_array(load("chsh"), "xor").tolist() == [[1, 1], [1, -1]]


@pytest.mark.parametrize("name", ["cglmp:20", "mermin:5", "satwap:3"])
def test_large_and_irrational_inequalities_read_back(name):
    inequality = load(name)
    assert (
        from_array(to_array(inequality, "fp", exact=True), "fp").objective == inequality.objective
    )


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_floats_become_simple_fractions(kind):
    array = np.array([[1, 1], [1, -1]], dtype=kind) / kind(4)
    assert from_array(array, "xor").objective == CHSH * Fraction(1, 4)
    assert from_array(np.array([[1, 1], [1, -1]]) / 3, "xor").objective == CHSH * Fraction(1, 3)


def test_unsigned_integers_do_not_wrap_around():
    array = np.array([[200, 0], [0, 0]], dtype=np.uint8)
    assert from_array(array, "xor").objective == load("200 A0 B0", scenario="[2 2] [2 2]").objective


def test_a_game_from_an_array_or_a_function():
    wins = np.fromfunction(lambda a, b, x, y: a ^ b == x & y, (2,) * 4, dtype=int)
    game = from_game(np.full((2, 2), 0.25), wins)
    assert game.objective == CHSH / 8 + Fraction(1, 2)
    assert local_bound(game).value == Fraction(3, 4)
    assert from_game([[0.25] * 2] * 2, lambda a, b, x, y: a ^ b == x & y, "[2 2] [2 2]") == game


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: from_array([[1, 2], [3, 4]], "cg"), "does not fix its scenario"),
        (lambda: from_array([[1, 2], [3, 4]], "full"), "unknown layout"),
        (lambda: from_array([[1, 2], [3]], "xor"), "not a number"),
        (lambda: from_array([[np.nan]], "xor"), "finite"),
        (lambda: from_array([[1j]], "xor"), "self-adjoint"),
        (lambda: from_array(np.ones((2, 2, 2)), "fp"), "two axes a party"),
        (lambda: from_array(np.ones((3, 2, 2, 1)), "fp", "[3 2] [2]"), "lacks"),
        (lambda: from_array(np.ones((2, 3)), "fc", "[2 2] [2]"), r"shape \(3, 2\)"),
        (lambda: to_array(load("cglmp:3"), "fc"), "two outcomes"),
        (lambda: to_array(load("ch"), "xor"), "no marginal"),
        (lambda: to_array(load("A0 A1 + A1 A0"), "cg"), "product of two operators"),
        (lambda: from_game(np.ones((2, 2)), np.ones((2,) * 4)), "sum to 1"),
        (lambda: from_game(np.ones((2, 3)) / 6, np.ones((2, 3, 2, 2))), "answers and then"),
    ],
)
def test_bad_arrays_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
