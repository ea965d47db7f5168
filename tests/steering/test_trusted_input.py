"""Reading matrices, and saving problems that have them."""

import numpy as np
import pytest
import sympy
from trusted import BB84, X, Y, Z, basis, guessing_arrays, guessing_game, hermitian

import symnpa
from symnpa import Operators
from symnpa.algebra.trusted.matrices import read_matrix
from symnpa.formats.ncp import read_ncp, write_ncp
from symnpa.numbers.parsing import parse_number

QUBIT = Operators().observables("A").trusted(X=X, Z=Z)


@pytest.mark.parametrize(
    ("entry", "meant"),
    [
        (0.7071067811865476, "sqrt(2)/2"),
        ("0.7071067811865475", "sqrt(2)/2"),
        (np.float32(0.5**0.5), "sqrt(2)/2"),
        (np.exp(2j * np.pi / 3) / np.sqrt(3), "exp(2*i*pi/3)/sqrt(3)"),
        (np.exp(2j * np.pi / 11) ** 97 / 11, "exp(18*i*pi/11)/11"),
        (np.cos(np.pi / 8) ** 2, "1/2 + sqrt(2)/4"),
        (sympy.cos(sympy.pi / 8), "cos(pi/8)"),
        (np.cos(np.pi / 2), "0"),
        (0.1 + 0.2, "3/10"),
        ("0.7071", "7071/10000"),
        (0.8414709848078965, "8414709848078965/10^16"),
    ],
)
def test_a_rounding_gets_its_closed_form(entry, meant):
    assert read_matrix([[1, entry], [0, 1]]).entries.get((0, 1), 0) == parse_number(meant)


def test_random_floats_stay_where_they_are():
    random = np.random.default_rng(0)
    for vector in basis(random, 4):
        array = np.outer(vector, vector.conj()) + 1e-16 * np.triu(np.ones(4), 1)
        matrix = read_matrix(array)
        assert matrix == matrix.adjoint() and abs(matrix.floats - array).max() < 2e-16


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Operators().trusted(X=X, W=np.eye(3)), "W is 3 by 3, but X is 2 by 2"),
        (lambda: Operators().trusted(3, X=X), "X is 2 by 2, but its system has the dimension 3"),
        (lambda: Operators().trusted(X=np.ones((2, 3))), r"matrix X: .* shape is \(2, 3\)"),
        (lambda: Operators().trusted(X=[[1, 0], [0]]), "row 1 has 1 entries"),
        (lambda: Operators().trusted(X=[[np.nan]]), "finite"),
        (lambda: Operators().trusted(X=sympy.Matrix([sympy.Symbol("t")])), "not a number"),
        (lambda: Operators().trusted(X), "by matrices with names"),
        (lambda: Operators().trusted(), "needs a dimension"),
        (lambda: Operators().trusted(1000), "dimension of up to 32"),
        (lambda: QUBIT.trusted(A=X), "A is named twice"),
        (lambda: QUBIT.observables("X"), "X is a trusted operator"),
        (lambda: QUBIT.where("A X = 1"), "X is a trusted operator"),
        (lambda: QUBIT.commuting("X Z"), "X and Z do not commute"),
        (lambda: QUBIT["A"] * np.eye(3), "3 by 3, but the trusted operators have the dimension 2"),
        (lambda: QUBIT.trusted(W=X)[Y], "as several trusted systems are"),
        (lambda: Operators().trusted(Z=Z)[X], "no polynomial in the trusted operators Z"),
        (lambda: QUBIT.maximize("A X Z"), "not self-adjoint"),
        (lambda: symnpa.from_game([[1]], np.ones((2, 3, 2, 2, 1, 1))), "square matrix"),
        (lambda: symnpa.from_game([[1]], np.full((2, 2, 2, 2, 1, 1), 1j)), "not Hermitian"),
        (lambda: symnpa.bounds(QUBIT.maximize("A X")), "needs a Bell inequality"),
        (lambda: read_ncp("matrix: X = [[1]]\nmatrix: W = [[0, 1], [1, 0]]"), "line 2: .* 2 by 2"),
        (lambda: read_ncp("matrix: X = [[1 0] [0 1]]"), "line 1: .* with commas"),
        (lambda: read_ncp("matrix: X = [[1]]\ntrusted: W"), "line 2: 'W' is no matrix"),
        (lambda: read_ncp("matrix: X = [[1]]\ntrusted: dimension 2"), "lists the matrices X"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(symnpa.InputError, match=message):
        build()


def test_a_file_is_read_as_people_write_it():
    text = """maximize: A (H + Y) + R_0_1 + R_0_1'
    trusted: H, Y of dimension 2
    matrix: H = [[0.7071067811865476,  0.7071067811865476],  # Hadamard
                 [0.7071067811865476, -0.7071067811865476]]
    matrix: Y = [[0, -1j], [1j, 0]]
    observables: A"""
    operators = Operators().observables("A").trusted(2, H=BB84[1], Y=Y)
    assert read_ncp(text).objective == operators["A (H + Y)"] + X


def problems():
    random = np.random.default_rng(0)
    yield guessing_game(BB84).subject_to("P(0 1|0 0) >= 0.1")
    yield QUBIT.trusted(M=random.normal(size=(3, 3))).minimize("A X (M + M') + Z")
    yield QUBIT.maximize("<X + Z>", symmetries=["X <-> Z"]).with_positive("1 + A X")
    yield symnpa.Problem(symnpa.Scenario("[3]").projector("A", 2, 0) * hermitian(random, 2))


@pytest.mark.parametrize("problem", list(problems()))
def test_a_problem_is_saved_whole(problem):
    text = write_ncp(problem)
    loaded = read_ncp(text)
    assert (loaded.polynomials, loaded.symmetries) == (problem.polynomials, problem.symmetries)
    assert write_ncp(loaded) == text


def test_array_files_hold_extended_games(tmp_path):
    bases = [np.eye(2), np.array([[1, 1j], [1, -1j]]) / np.sqrt(2)]
    variables = dict(zip(("prob_mat", "pred_mat"), guessing_arrays(bases), strict=True))
    np.savez(tmp_path / "game.npz", **variables)
    game = symnpa.load(tmp_path / "game.npz")
    assert game.objective == guessing_game(bases).objective
    assert game.polynomial("V1") == game.polynomial((np.eye(2) + Y) / 2)


def test_large_measurements_are_multiplied_as_weyl_operators():
    vectors = [*np.eye(4), *np.fft.fft(np.eye(4)) / 2]
    projectors = {f"P{k}": np.outer(v, v.conj()) for k, v in enumerate(vectors)}
    operators = Operators().trusted(projectors)
    assert all(len(right) == 1 for left, right in operators.algebra.rules.items() if left[1:])
    assert (
        operators["P1 P6 P3"] == operators[projectors["P1"] @ projectors["P6"] @ projectors["P3"]]
    )


def test_an_array_on_the_left_still_goes_entry_by_entry():
    operators = Operators().observables("A")
    table = np.array([[1, 2], [2, 4]]) * operators["A"]
    assert table.sum() == operators["9 A"]
    with pytest.raises(symnpa.InputError, match="on the right"):
        operators.maximize(table)
