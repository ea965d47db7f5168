"""Reading and writing .ncp files."""

import pytest

from symnpa.algebra.declarations import Operators
from symnpa.bell.catalogue.entries import lookup
from symnpa.errors import InputError
from symnpa.formats.ncp import read_ncp, write_ncp

EVERY_KEY = """
minimize: X0 X1 + P   # keys come in any order
  + i (U - U')

  - a' a
commuting: P Q R | A B
anticommuting: A B
relation: T^3 = T
relation: S^2 = T^2 =
    W
version: 1
spins: 2
operators: S T
operators: W
non-hermitian: c
measurement: P Q R
projectors: E
orthogonal: F G
observables: A
  B
unitaries: U of order 3
unitaries: V
paulis: x y z
fermions: a b
positive: -1 <= S <= sqrt(2)
positive: c' c - 1/3
constraint: 0 <= <S> <= 1/2
constraint: <T>=cos(pi/7)
constraint: E >= F
symmetry: F <-> G, c -> exp(2*i*pi/3) c
ambient: b -> -b
"""


def test_a_file_gives_the_problem_that_python_gives():
    text = """
    operators: X Y
    relation: X^2 = X
    positive: -Y^2 + Y + 1/2
    constraint: <X> <= 1
    symmetry: Y -> Y
    minimize: X Y + Y X
    """
    problem = Operators("X Y").where("X^2 = X").minimize("X Y + Y X", symmetries=["Y -> Y"])
    assert read_ncp(text) == problem.with_positive("-Y^2 + Y + 1/2").subject_to("X <= 1")


def test_every_key_is_read():
    problem = read_ncp(EVERY_KEY, "all")
    assert (problem.name, problem.minimize) == ("all", True)
    assert problem.objective == problem.polynomial("X0 X1 + P + i U - i U^2 - a' a")
    assert list(map(str, problem.positives)) == ["1 + S", "sqrt(2) - S", "-1/3 + c' c"]
    assert [c.comparison for c in problem.constraints] == [">=", "<=", "=", ">="]
    assert str(problem.constraints[0]) == "<S> >= 0"
    assert not problem.polynomial("S^2 - W")
    assert len(problem.symmetries) == len(problem.ambient) == 1


def test_what_is_written_reads_back():
    problem = read_ncp(EVERY_KEY)
    assert read_ncp(write_ncp(problem)) == problem


def test_a_bell_inequality_can_be_written():
    inequality = lookup("cglmp:3").subject_to("P(0 0|0 0) = 1/4")
    problem = read_ncp(write_ncp(inequality))
    assert problem.algebra.rules == inequality.algebra.rules
    assert problem.algebra.factors == inequality.algebra.factors
    assert [p.terms for p in problem.polynomials] == [p.terms for p in inequality.polynomials]


def test_windows_files_and_other_spellings():
    text = "\ufeffOperators: X, Y\r\nNon Hermitian: a\r\n\tMaximise : X + a†a\r\n"
    assert read_ncp(text) == Operators("X Y", "a").maximize("X + a' a")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("relation: X^2 = Q", "line 3, column 17: unknown operator 'Q'"),
        ("relation: X^2 =\n\n  1 + * X", "line 5, column 7: syntax error"),
        ("relation: <X> = 1", "line 3: a relation holds between operators"),
        ("relation: X <= 1", "line 3: a relation is an equality"),
        ("relation: X^2 = 1\n  Y^2 = 1", "line 4: expected a key"),
        ("relation: X = 1 = 2", "imply 1 = 0"),
        ("positive: <X> >= 0", "line 3: a positive operator cannot hold"),
        ("positive: X = 0", "line 3: an equality between operators"),
        ("positive: X Y", "line 3: the positive operator is not self-adjoint"),
        ("constraint: <X>", "line 3: a constraint needs"),
        ("constraint: <X><Y> = 1", "line 3, column 13: a product of expectation values"),
        ("symmetry: X = Y", "line 3: expected images"),
        ("symmetry: X -> Y, X -> X", "line 3: X is given two images"),
        ("symmetry: X Y -> X", "line 3: only an operator"),
        ("minimize: Y", "line 3: line 2 already gives the objective"),
        ("operators: pi", "line 3: 'pi' cannot name"),
        ("operators: X", "line 3: the operator X is named twice"),
        ("relatoin: X = Y", "line 3: unknown key 'relatoin': did you mean 'relation'"),
        ("relation:", "line 3: 'relation' has no value"),
        ("version: 2", "line 3: this symnpa reads version 1"),
        ("spins: 999999", "line 3: there may be from 1"),
        ("unitaries: U of order many", "line 3: expected a whole number"),
        ("relation: __import__('os') = 1", "line 3, column 11: unknown operator"),
    ],
)
def test_errors_have_their_place(lines, message):
    with pytest.raises(InputError, match=message):
        read_ncp(f"operators: X Y\nmaximize: X\n{lines}\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no operators"),
        ("operators: X", "no objective"),
        ("operators: X\nmaximize: X <= 1", "line 2: an objective holds no comparison"),
    ],
)
def test_incomplete_files(text, message):
    with pytest.raises(InputError, match=message):
        read_ncp(text)
