"""Stated symmetries: how they are read, checked, and cut down to a stabiliser."""

import numpy as np
import pytest
import sympy

from symnpa.algebra.declarations import Operators
from symnpa.errors import InputError
from symnpa.symmetry.automorphisms import group_from_images, problem_stabiliser, require_invariant

FREE = Operators("x y")
PAULIS = Operators().paulis("X Y Z")


def test_every_way_to_give_a_generator_agrees():
    x, y = FREE
    omega = [[1, 0, 0], [1, -1, -1], [0, 1, 0]]
    sources = ["x -> y, y -> 1 - x - y", {x: y, "y": 1 - x - y}, (y, "1 - x - y")]
    sources += [omega, np.array(omega, float), sympy.Matrix(omega), list(np.array(omega))]
    group = group_from_images(FREE.algebra, sources)
    assert group.order == 3
    assert [group.images(g) for g in group.generators] == [(y, 1 - x - y)] * len(sources)
    assert group.omega(group.generators[0]) == sympy.Matrix(omega)


def test_floats_stand_for_square_roots():
    c, s = np.cos(np.pi / 6), np.sin(np.pi / 6)
    assert group_from_images(FREE.algebra, [[[1, 0, 0], [0, c, s], [0, -s, c]]]).order == 12


@pytest.mark.parametrize(
    ("operators", "generators", "order"),
    [
        (PAULIS, ["X <-> Z, Y -> -Y", "X -> Y, Y -> -X"], 24),
        (PAULIS, ["X -> (X + Y)/sqrt(2), Y -> (Y - X)/sqrt(2)"], 8),
        (Operators().unitaries("U", 5), ["U -> exp(2*i*pi/5) U", "U -> U'"], 10),
        (Operators().measurement("P Q R"), ["P <-> Q", "P <-> R"], 6),
        (Operators().measurement("P Q R"), ["P -> 1 - P - Q"], 2),
        (Operators("x y z").where("x = y", "z = 0"), ["x -> -x"], 2),
        (Operators("a b").where("aba = bab"), ["a <-> b", "a -> -a, b -> -b"], 4),
        (FREE, ["x -> 2 y + 1, y -> x/2 - 1/2"], 2),
        (FREE, ["x -> cos(pi/20) x + sin(pi/20) y, y -> cos(pi/20) y - sin(pi/20) x"], 40),
        (FREE, [], 1),
    ],
)
def test_orders(operators, generators, order):
    assert group_from_images(operators.algebra, generators).order == order


@pytest.mark.parametrize(
    ("operators", "generators", "message"),
    [
        (FREE, ["x <-> y", "x -> x^2"], r"symmetry 2 \(x -> x x\): it is not affine"),
        (FREE, ["x -> y"], "symmetry 1 .*not invertible"),
        (FREE, ["x -> 1"], "not invertible"),
        (FREE, ["x -> i x"], "does not respect the adjoint"),
        (Operators(non_hermitian="a"), ["a -> -a, a' -> a'"], "does not respect the adjoint"),
        (PAULIS, ["X <-> Y"], "X -> Y, Y -> X.*the relation X Y = i Z"),
        (Operators("x y z").commuting("x y"), ["y <-> z"], "the relation x y = y x"),
        (Operators("a b").where("aba = bab"), ["a -> -a"], "aba = bab.*as far as"),
        (FREE, ["x -> 2 x"], "symmetry 1 .*infinite order"),
        (FREE, ["x -> x + y"], "infinite order"),
        (FREE, ["x -> (3x + 4y)/5, y -> (3y - 4x)/5"], "infinite order"),
        (FREE, ["x -> -x", "x -> 1 - x"], "product of symmetries .* infinite order"),
        (PAULIS, ["X <-> Z, Y -> -Y", "X -> (X+Y)/sqrt(2), Y -> (Y-X)/sqrt(2)"], "not finite"),
        (FREE, [np.eye(2)], "3 by 3"),
        (FREE, [np.ones((3, 3))], "first row"),
        (FREE, [np.diag([1, 1, 0])], "ω is not invertible"),
        (FREE, [np.diag([1, 1, np.nan])], "finite"),
        (FREE, [7], "by images or by a matrix"),
    ],
)
def test_faults_are_named(operators, generators, message):
    with pytest.raises(InputError, match=message):
        group_from_images(operators.algebra, generators)


SWAP = group_from_images(FREE.algebra, ["x <-> y"])
SUM = FREE.maximize("x + y")


@pytest.mark.parametrize(
    "problem",
    [
        SUM.with_positive("1 - x^2", "3 - 3 y^2", "0"),
        SUM.subject_to("x <= 1", "-sqrt(2) y >= -sqrt(2)", "2 x <= 2"),
        SUM.subject_to("x = 1", "x - 2 y = -1"),
        SUM.subject_to("i (x y - y x) = 0"),
    ],
)
def test_sets_and_spans_are_kept(problem):
    require_invariant(SWAP, problem)
    assert problem_stabiliser(SWAP, problem).order == 2


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (FREE.maximize("x - y"), "does not fix the objective: it adds -2 x [+] 2 y"),
        (SUM.with_positive("x", "-y"), "moves the positive operator x to y"),
        (SUM.with_positive("i (x y - y x)"), "moves the positive operator"),
        (SUM.with_positive("x").subject_to("y >= 0"), "moves the positive operator"),
        (SUM.subject_to("x <= 1", "y >= 1"), "moves the constraint <x> <= 1"),
        (SUM.subject_to("x = 1", "y = 2"), "moves the constraint <x> = 1"),
    ],
)
def test_what_moves_is_named(problem, message):
    with pytest.raises(InputError, match=rf"symmetry 1 \(x -> y, y -> x\) {message}"):
        require_invariant(SWAP, problem)
    assert problem_stabiliser(SWAP, problem).order == 1


def test_a_group_of_other_operators_is_refused():
    with pytest.raises(InputError, match="other operators"):
        require_invariant(SWAP, PAULIS.maximize("X"))


def test_a_stabiliser_of_huge_index():
    size = 12
    operators = Operators().projectors([f"P{k}" for k in range(size)])
    shift = {f"P{k}": f"P{(k + 1) % size}" for k in range(size)}
    group = group_from_images(operators.algebra, [shift, "P0 <-> P1", "P0 -> 1 - P0"])
    ring = operators.maximize(" + ".join(f"({p} - {q})^2" for p, q in shift.items()))
    stabiliser = problem_stabiliser(group, ring)
    assert (stabiliser.order, stabiliser.ambient_order) == (4 * size, 2**size * 479_001_600)
    require_invariant(stabiliser, ring)


def test_a_stabiliser_in_a_group_that_mixes_letters():
    rotation = "x -> cos(pi/15) x + sin(pi/15) y, y -> cos(pi/15) y - sin(pi/15) x"
    group = group_from_images(FREE.algebra, [rotation, "y -> -y"])
    assert problem_stabiliser(group, FREE.maximize("x^3 - x y y - y x y - y y x")).order == 6
