"""Merging a game's answers changes no bound, and strategies keep the original answers."""

import itertools
import json
import pickle
import warnings
from fractions import Fraction

import numpy as np
import pytest

import symnpa
from symnpa import InputError, SymnpaWarning, from_array, from_game, relax
from symnpa.cli.program import main

UNIFORM = np.full((2, 2), 1 / 4)


def merged(*arguments):
    with pytest.warns(SymnpaWarning, match="were merged, which changes no bound"):
        return from_game(*arguments)


def random_game(seed, answers, questions):
    """A payoff of either sign on three answers, one of them worthless; and copies of those."""
    rng, parties = np.random.default_rng(seed), len(answers)
    weights = rng.integers(1, 4, questions)
    weights.flat[rng.integers(weights.size)] = 0
    small = rng.integers(-2, 4, (3,) * parties + questions)
    small[0] = 0
    copied = [
        [rng.permutation(d) % 3 for _ in range(m)] for d, m in zip(answers, questions, strict=True)
    ]
    payoffs = np.zeros(answers + questions)
    for asked in np.ndindex(questions):
        block = small[*np.ix_(*(own[x] for own, x in zip(copied, asked, strict=True))), *asked]
        payoffs[..., *asked] = block if weights[asked] else rng.random(answers)
    return weights * Fraction(1, int(weights.sum())), payoffs, small


def earned(weights, payoffs, outcomes):
    return sum(
        weight
        * Fraction(payoffs[*(own[x] for own, x in zip(outcomes, asked, strict=True)), *asked])
        for asked, weight in np.ndenumerate(weights)
    )


def brute_force(weights, payoffs, best):
    """Every strategy of the other players, with the first one's best answers."""
    parties, table = weights.ndim, payoffs * weights.astype(float)
    sizes = zip(payoffs.shape[1:parties], weights.shape[1:], strict=True)
    values = []
    for others in itertools.product(*(itertools.product(range(d), repeat=m) for d, m in sizes)):
        gains = sum(
            table[:, *(own[y] for own, y in zip(others, asked, strict=True)), :, *asked]
            for asked in np.ndindex(weights.shape[1:])
        )
        values.append(best(gains, axis=0).sum())
    return best(values)


def padded_chsh(answers=600):
    """Alice's answers 7 and 8 are CHSH's, 9 is a copy of 8, and all others lose."""
    wins = np.zeros((answers, 2, 2, 2), dtype=bool)
    for (a, bit), x, y in itertools.product([(7, 0), (8, 1), (9, 1)], (0, 1), (0, 1)):
        wins[a, bit ^ x & y, x, y] = True
    return wins


@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize(
    ("seed", "answers", "questions"),
    [(0, (40, 20), (2, 2)), (1, (3, 700), (3, 1)), (2, (30, 4, 3), (2, 2, 1)), (3, (50,), (3,))],
)
def test_random_games(seed, answers, questions, minimize):
    weights, payoffs, small = random_game(seed, answers, questions)
    game = (merged if max(answers) > 600 else from_game)(weights, payoffs)
    plain = from_game(weights, small)
    game, plain = (game.minimized(), plain.minimized()) if minimize else (game, plain)
    found = symnpa.bounds(game, restarts=2)
    expected = symnpa.bounds(plain, skip=["attained", "local"])
    assert float(found.local) == pytest.approx(
        brute_force(weights, payoffs, [np.max, np.min][minimize])
    )
    assert found.no_signalling == expected.no_signalling
    assert found.value == pytest.approx(expected.value, abs=1e-6)
    ((_, local),) = found.local_strategies
    assert earned(weights, payoffs, local.outcomes) == found.local == local.value(game.objective)
    score = (found.strategy.behaviour() * payoffs * weights.astype(float)).sum()
    assert score == pytest.approx(found.attained) == found.strategy.value(game)


@pytest.mark.parametrize("minimize", [False, True])
def test_level_one_is_that_of_the_game_without_merging(minimize):
    weights, payoffs, _ = random_game(5, (17, 3), (2, 2))
    game = from_array(payoffs.astype(object) * weights, "fp", minimize=minimize)
    game = game.subject_to("B(0|0) = 1/3")
    expected, found = relax(game, 1, symmetry=False).solve(), relax(game, 1, merge=True).solve()
    assert found.relaxation.sequence_length < expected.relaxation.sequence_length
    assert found.value == pytest.approx(expected.value, abs=1e-6)
    assert found.moment(game.objective) == pytest.approx(found.value, abs=1e-6)
    words = expected.relaxation.sequence
    matrix = found.moments([u * v for u in words for v in words]).reshape(len(words), -1)
    assert np.linalg.eigvalsh(matrix).min() > -1e-7


def parity_chsh(answers):
    """CHSH on the parities of the answers."""
    a, b, x, y = np.indices((answers, answers, 2, 2))
    return (a + b) % 2 == x * y


def test_a_game_that_fits_keeps_its_answers():
    wins = parity_chsh(18)
    game = from_game(UNIFORM, wins, "[18 18] [18 18]")
    assert game == from_array(wins * UNIFORM, "fp")
    assert symnpa.to_array(game, "fp").shape == wins.shape
    projector = game.scenario.projector(0, 0, 0)
    assert game.polynomial("A(0|0)") == game.with_objective(projector).objective == projector
    result = relax(game, 1, words=["A(5|0)"]).solve()
    assert result.behaviour().shape == wins.shape
    assert result.moment("A(0|0)") == pytest.approx(1 / 18)
    assert relax(game, 1).solve().certify().value == pytest.approx((2 + 2**0.5) / 4)


@pytest.mark.parametrize("answers", [32, 64])
def test_computations_merge_and_answer_in_the_original_answers(answers):
    wins, best = parity_chsh(answers), (2 + 2**0.5) / 4
    game = from_game(UNIFORM, wins)
    found = symnpa.bounds(game)
    assert found.inequality is game and "were merged" in str(found)
    assert (found.local, found.pinned) == (Fraction(3, 4), True)
    assert (found.strategy.behaviour() * wins * UNIFORM).sum() == pytest.approx(best)
    result = relax(game).solve()
    assert result.relaxation.problem is game and result.relaxation.sequence_length == 9
    behaviour = result.behaviour()
    assert (behaviour * wins * UNIFORM).sum() == pytest.approx(best)
    last = answers - 1
    assert result.moment(f"A(5|0) B({last}|1)") == pytest.approx(behaviour[5, last, 0, 1])
    assert result.moment("A(0|0)") == pytest.approx(1 / answers)
    lowest = result.relaxation.with_objective(game.objective, minimize=True).solve()
    assert lowest.value == pytest.approx(1 - best)
    certificate = result.certify(strategy=found.strategy)
    assert certificate.value == pytest.approx(best) and "were merged" in certificate.notes[0]


def test_merging_can_be_declined():
    game = from_game(UNIFORM, padded_chsh(20))
    assert relax(game, 2, merge=False).group.algebra == game.algebra
    assert relax(game, 2, merge=True).group.algebra != game.algebra


def test_a_small_game_and_one_with_little_to_merge_keep_their_answers():
    wins = padded_chsh(16)
    assert from_game(UNIFORM, wins) == from_array(wins * UNIFORM, "fp")
    payoffs = np.minimum(np.arange(20), 17).reshape(20, 1)
    assert str(from_game([1], payoffs).scenario) == "[20]"


def test_functions_lists_and_uneven_scenarios():
    wins = padded_chsh()
    game = merged(UNIFORM, wins)
    assert merged(UNIFORM, lambda *place: wins[place], "[600 600] [2 2]") == game
    assert merged(UNIFORM, wins.tolist()) == game == pickle.loads(pickle.dumps(game))
    assert merged(UNIFORM, padded_chsh(700), "[700 10] [2 2]").objective == game.objective
    with pytest.raises(InputError, match="lacks"):
        from_game(UNIFORM, wins[:40], "[40 9] [2 2]")
    assert str(merged([[1 / 2, 1 / 2], [0, 0]], wins).scenario) == "[3 2] [2 2]"


def test_constraints_are_in_the_original_answers():
    with symnpa.memory_limit(0.01):
        game = merged(UNIFORM, padded_chsh(20))
    fixed = game.subject_to("B0 = 1", "B1 = 1")
    assert fixed.scenario == game.scenario
    with pytest.warns(SymnpaWarning, match="without merging"):
        lost = fixed.subject_to("A(1|0) = 1")
    assert symnpa.bounds(lost, skip=["npa"]).local == Fraction(1, 4)
    behaviour = np.zeros((20, 2, 2, 2))
    behaviour[9, 1] = 1
    with pytest.warns(SymnpaWarning, match="without merging"):
        observed = game.with_behaviour(behaviour)
    assert symnpa.bounds(observed, skip=["npa", "no-signalling"]).local == Fraction(3, 4)
    renumbered = game.scenario.projector("A", 1, 0)
    with pytest.raises(InputError, match="numbered anew"):
        game.subject_to(symnpa.Constraint(renumbered, "=", 1))
    with pytest.raises(InputError, match="numbered anew"):
        game.with_objective(renumbered)
    with pytest.raises(InputError, match="numbered anew"):
        relax(game).solve().moment("A(1|0)")
    with pytest.raises(symnpa.TooLargeError, match="needs the game without merging"):
        merged(UNIFORM, padded_chsh(600)).subject_to("A(1|0) = 1")


def test_an_exact_strategy_in_the_original_answers_attains_the_bound():
    chsh = symnpa.known_strategy("chsh")._given
    alice = np.zeros((2, 600, 2, 2), dtype=object)
    for x, observable in enumerate(chsh.measurements[0]):
        effects = [(np.eye(2, dtype=int) + s * observable) * Fraction(1, 2) for s in (1, -1)]
        alice[x, 7], alice[x, 9] = effects if observable.ndim == 2 else observable
    strategy = symnpa.Strategy(chsh.state, [alice, chsh.measurements[1]])
    certificate = relax(merged(UNIFORM, padded_chsh(600))).solve().certify(strategy=strategy)
    assert certificate.attained_by == "the given strategy"


def test_the_magic_square_as_a_constraint_game(tmp_path, capsys):
    """Alice assigns all nine cells, of which three count; Bob assigns one of those."""
    lines = [*np.arange(9).reshape(3, 3), *np.arange(9).reshape(3, 3).T]
    bits = np.arange(512)[:, None] >> np.arange(9) & 1
    weights, wins = np.zeros((6, 9)), np.zeros((512, 2, 6, 9))
    for x, line in enumerate(lines):
        weights[x, line] = 1 / 18
        is_right = bits[:, line].sum(axis=1) % 2 == (x == 5)
        wins[:, :, x] = is_right[:, None, None] & (bits[:, None] == np.arange(2)[:, None])
    path, saved = tmp_path / "game.npz", tmp_path / "best.npz"
    np.savez(path, prob_mat=weights, pred_mat=wins)
    with pytest.warns(SymnpaWarning, match="up to 5 instead of 512"):
        game = symnpa.load(path)
    with warnings.catch_warnings(action="ignore"):
        assert (
            main(["bounds", str(path), "--json", "--strategy", "--skip=npa", "-o", str(saved)]) == 0
        )
    data = json.loads(capsys.readouterr().out)
    assert (data["local"], data["no_signalling"], data["pinned"]) == ("17/18", "1", True)
    assert earned(weights, wins, data["local_strategies"][0]["outcomes"]) == pytest.approx(17 / 18)
    assert len(data["strategy"]["measurements"][0][0]["real"]) == 512
    assert data["merged"]["answers"][0][0] == [0, 1, 3, 5, 6]
    arrays = np.load(saved)
    effects = [
        [arrays[f"{name}{x}"] for x in range(m)] for name, m in zip("AB", (6, 9), strict=True)
    ]
    strategy = symnpa.Strategy(arrays["state"], effects)
    assert (strategy.behaviour() * wins * weights).sum() == pytest.approx(1) == strategy.value(game)
    assert str(strategy).count("A(") <= 30
