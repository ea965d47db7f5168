"""Bounds with trusted systems, against eigenvalues, closed forms and explicit strategies."""

import pickle
from itertools import product

import numpy as np
import pytest
import sympy
from pytest import approx
from trusted import BB84, X, Y, Z, basis, bound, guessing_game, hermitian, top, unbiased_bases

import symnpa
from symnpa import Operators

PAULIS = Operators().observables("A0 A1 A2").trusted(X=X, Y=Y, Z=Z)


def assert_tight(value, truth):
    assert truth - 1e-13 * abs(truth) <= value == approx(truth, rel=1e-6)


@pytest.mark.parametrize("d", [1, 2, 4])
def test_without_a_player_the_bound_is_an_eigenvalue(d):
    random = np.random.default_rng(d)
    h, m = hermitian(random, d), random.normal(size=(d, d))
    problem = Operators().trusted(H=h, M=m).maximize("H + M' H M")
    assert_tight(bound(problem), top(h + m.T @ h @ m))


def test_several_systems_are_a_tensor_product():
    random = np.random.default_rng(0)
    g, h = hermitian(random, 2), np.diag([2, -1, 0.5])
    operators = Operators().trusted(G=g, Z=Z).observables("A").trusted(H=h)
    assert list(map(str, list(operators)[1:3])) == ["Z", "A"]
    values = (top(np.kron(g + a * Z, h) + np.kron(Z, np.eye(3))) for a in (1, -1))
    problem = operators.maximize("(G + A Z) H + Z")
    assert_tight(bound(problem), truth := max(values))
    assert_tight(bound(problem, ["A"]), truth)


@pytest.mark.parametrize(
    ("h", "k"),
    [
        (np.diag([1, 2, 5]), np.diag([0, -3, 1])),
        (np.kron(X, np.eye(2)), np.kron(Z, Z)),
        (Z, np.array([[1e4, 1e-8], [1e-8, -1e4]])),
        (np.eye(2), np.zeros((2, 2))),
        (1e-9 * X / np.sqrt(2), 1e-9 * Y / np.sqrt(3)),
        (1e7 * (X + Z) / np.sqrt(2), 1e7 * Z),
    ],
)
def test_one_setting_on_degenerate_matrices(h, k):
    problem = Operators().observables("A").trusted(H=h, K=k, L=h + k).maximize("H + A (L - H)")
    assert_tight(bound(problem), max(top(h + k), top(h - k)))


def test_a_relation_that_holds_only_nearly_is_not_used():
    operators = Operators().observables("A B").trusted(P=Z, Q=Z + 1e-9 * X)
    assert_tight(bound(operators.maximize("10^9 A (Q - P) + B P")), 2)


def test_a_game_with_one_question_is_won_by_the_best_answers():
    random = np.random.default_rng(1)
    payoffs = {key: hermitian(random, 2) for key in product(range(2), range(3))}
    game = symnpa.from_game([[1]], lambda a, b, x, y: payoffs[a, b], "[2] [3]")
    assert_tight(bound(game), max(map(top, payoffs.values())))


@pytest.mark.parametrize("seed", range(2))
def test_no_strategy_passes_the_bound_of_a_random_game(seed):
    random = np.random.default_rng(seed)
    predicate, questions = np.zeros((2,) * 6, complex), random.dirichlet([1] * 4).reshape(2, 2)
    for place in product(range(2), repeat=4):
        vector = basis(random, 2)[0]
        predicate[:, :, *place] = np.outer(vector, vector.conj())
    value = bound(symnpa.from_game(questions, predicate))
    best = 0
    for _ in range(10):
        bases = np.array([[basis(random, 2) for _ in range(2)] for _ in range(2)])
        alice, bob = np.einsum("pxai,pxaj->paxij", bases, bases.conj())
        for _ in range(20):  # Each player in turn takes the best answers to the others' state.
            payoff = np.einsum("xy,rsabxy,axij,bykl->riksjl", questions, predicate, alice, bob)
            values, states = np.linalg.eigh(payoff.reshape(8, 8))
            best, state = max(best, values[-1]), states[:, -1].reshape(2, 2, 2)
            gains = np.einsum(
                "xy,rsabxy,bykl,rik,sjl->axji", questions, predicate, bob, state.conj(), state
            )
            signs, vectors = np.linalg.eigh(gains[0] - gains[1])
            first = np.einsum("xik,xk,xjk->xij", vectors, signs > 0, vectors.conj())
            alice, bob = bob, np.array([first, np.eye(2) - first])
            predicate, questions = predicate.transpose(0, 1, 3, 2, 5, 4), questions.T
    assert best <= value < best + 1e-3


def test_the_default_level_knows_that_observables_commute():
    problem = PAULIS.commuting("A0 A1 A2").maximize("Z - A0 A1 - A1 A2 - A0 A2")
    assert_tight(bound(problem), 2)
    assert bound(problem, 1) > 2.4


def test_matrices_multiply_polynomials():
    operators = Operators().observables("A0 A1 A2")
    a, b, c = operators
    objective = a * X + b * Y + sympy.Matrix(Z) * c + a - a
    assert objective == operators[X] * a + b * sympy.Matrix([[0, -sympy.I], [sympy.I, 0]]) + c * Z
    assert X * (a * Y) == 1j * a * Z == -(a * Y * X)
    assert_tight(bound(operators.maximize(objective)), 3)
    scenario = symnpa.Scenario("[2 2]")
    assert_tight(bound(scenario.observable("A", 0) * X + Z), np.sqrt(2))


def test_other_arrays_still_go_entry_by_entry():
    a, b = Operators("A B")
    assert list(np.array([1, 2]) * a) == [a, 2 * a]
    assert (np.array([[a, b], [b, a]]) * b)[0, 0] == a * b
    assert np.float64(0.5) * a == a / 2


def test_constraints_and_positive_operators_hold_matrices():
    operators = Operators().observables("A0 A1 E").trusted(X=X, Z=Z).commuting("A0 A1", "E", "X Z")
    guess = operators.maximize("A0 E").subject_to("<A0 Z> + <A1 X> = 1.8")
    assert_tight(bound(guess), np.sqrt(1 - 0.8**2))
    free = Operators("B").trusted(X=X, Z=Z).maximize("B X + Z").with_positive("1 - B^2")
    for level in (1, ["B"]):
        assert_tight(bound(free, level), np.sqrt(2))


def test_the_qutrit_game_has_the_clifford_group_in_a_rotated_basis():
    rotation = np.array([[0.6, 0.8j, 0], [0.8j, 0.6, 0], [0, 0, 1]])
    relaxation = symnpa.relax(guessing_game([b @ rotation for b in unbiased_bases(3)]), 1)
    assert (relaxation.sequence_length, relaxation.group.order) == (153, 2 * 216)
    assert_tight(relaxation.solve().value, 2 / 3)


def test_symmetry_changes_no_bound():
    game = pickle.loads(pickle.dumps(guessing_game(BB84)))
    for problem in (game, game.subject_to("P(0 1|0 0) >= 0.1")):
        assert symnpa.symmetry_group(problem).order > 1
        assert bound(problem) == approx(bound(problem, symmetry=False), abs=1e-7)
    assert_tight(bound(game, 1, words=["A(0|0) B(0|0)"]), np.cos(np.pi / 8) ** 2)


def test_phases_of_matrices_that_are_not_hermitian_are_found():
    clock, shift = np.diag(np.exp(2j * np.pi * np.arange(3) / 3)), np.roll(np.eye(3), 1, 0)
    operators = Operators().unitaries("A B", order=3).trusted(U=clock, V=shift)
    relaxation = symnpa.relax(operators.maximize("A U + A' U' + B V + B' V'"))
    assert relaxation.group.order == 9 * 4
    assert_tight(relaxation.solve().value, 4)


def test_a_stated_symmetry_names_only_the_given_matrices():
    operators = Operators().observables("A0 A1").trusted(X=X, Z=Z)
    problem = operators.maximize("A0 X + A1 Z", symmetries=["A0 <-> A1, X <-> Z"])
    assert symnpa.symmetry_group(problem).order == 2
    with pytest.raises(symnpa.InputError, match="does not respect the relation"):
        symnpa.symmetry_group(PAULIS.maximize("X + Z", symmetries=["X <-> Z"]))


@pytest.mark.parametrize("matrix", [np.float32(np.diag([-1e6, np.pi])), np.diag([-1e14, np.pi])])
def test_a_small_entry_beside_a_huge_one_is_no_rounding(matrix):
    assert symnpa.relax(Operators().trusted(M=matrix).maximize("M")).solve().value >= 3.14159
