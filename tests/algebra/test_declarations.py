"""The Python interface for declaring operators."""

import pickle

import pytest

from symnpa.algebra.declarations import Operators
from symnpa.errors import InputError


def test_operators_obey_their_families():
    operators = Operators().spins(2).measurement("P Q R").unitaries("U", 3).fermions("a b")
    for zero in (
        "Y0 X0 + i Z0",
        "X0 Z1 - Z1 X0",
        "R R - R",
        "P R",
        "U^2 - U'",
        "a a' + a' a - 1",
        "a' b + b a'",
    ):
        assert not operators[zero]
    assert operators["X0 P - P X0"]


def test_relations_may_be_polynomials_and_declarations_do_not_change():
    free = Operators("X Y")
    x, y = free
    bound = free.where(x * x - 1).where(x * y + 1j * y)
    assert x * x != 1
    assert bound[x * x] == 1
    assert bound[y] == 0  # X cannot have the eigenvalue −i
    assert bound.minimize(x * x + x).objective == bound["1 + X"]
    with pytest.raises(AttributeError):
        free._names = ()


def test_operators_of_another_declaration_are_refused():
    (x,) = Operators().projectors("X")
    with pytest.raises(InputError, match="another declaration"):
        Operators().observables("X").maximize(x)


def test_iteration_leaves_out_adjoints():
    x, a = Operators("X", non_hermitian="a")
    assert x.is_self_adjoint
    assert str(a.adjoint()) == "a'"


def test_a_name_like_an_exponent_is_still_an_operator():
    operators = Operators("E0 E1")
    first, second = operators
    assert operators["2E1 − 1e2 E0"] == 2 * second - 100 * first


def test_problems_survive_pickling():
    problem = Operators().paulis("X Y Z").maximize("X + Y", symmetries="X <-> Y, Z -> -Z")
    assert pickle.loads(pickle.dumps(problem)) == problem


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda: Operators("X i"), "'i' cannot name"),
        (lambda: Operators("2X"), "'2X' cannot name"),
        (lambda: Operators("X", "X"), "X is named twice"),
        (lambda: Operators([1, 2]), "expected names"),
        (lambda: Operators([f"x{k}" for k in range(1201)]), "up to 1200"),
        (lambda: Operators("X").commuting("X Y"), "unknown operator 'Y'"),
        (lambda: Operators("X Y").commuting("X Y", "Y"), "Y is named twice"),
        (lambda: Operators("X").anticommuting("X"), "at least two"),
        (lambda: Operators().paulis("X Y"), "threes"),
        (lambda: Operators().unitaries("U", 0), "an order is"),
        (lambda: Operators(non_hermitian="P").projectors("P"), "must be self-adjoint"),
        (lambda: Operators("X").where("<X> = 1"), "as a constraint"),
        (lambda: Operators("X").where("X >= 0"), "positive operator"),
        (lambda: Operators("X").where("X^2"), "needs ="),
        (lambda: Operators("X").where(False), r"write X\*X - 1"),
        (lambda: Operators("E")["2E-1"], "an exponent or an operator"),
        (lambda: Operators("X Y").maximize("X Y"), "not self-adjoint"),
    ],
)
def test_bad_declarations_name_their_cause(declare, message):
    with pytest.raises(InputError, match=message):
        declare()
