"""Completion, against known dimensions, matrix models and the laws of a quotient ring."""

import random
from itertools import product

import numpy as np
import pytest

from symnpa.algebra.completion import algebra_from_relations, completed
from symnpa.algebra.declarations import Operators
from symnpa.algebra.images import read_images
from symnpa.algebra.parser import parse_polynomial
from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.relations import free_algebra, rule_terms
from symnpa.algebra.ring import Algebra
from symnpa.algebra.spans import Span, coordinates
from symnpa.errors import InputError, TooLargeError


def dimension(algebra):
    total = 1
    for letters in algebra.factor_letters:
        words, count = [()], 0
        while words:
            count += len(words)
            words = list(algebra.extensions(words, letters))
        total *= count
    return total


def coxeter(relations):
    return Operators().observables("a b c").where(relations)


@pytest.mark.parametrize(
    ("operators", "expected"),
    [
        (Operators("X Y Z").where("X^2 = Y^2 = Z^2 = 1", "XY = iZ"), 4),
        (Operators().spins(3), 64),
        (Operators().fermions("a b").fermions("c"), 64),
        (Operators().measurement("P Q R S"), 4),
        (Operators().projectors("P Q R", orthogonal=True), 4),
        (Operators().observables("a b c d").anticommuting("a b c d"), 16),
        (Operators().unitaries("U", 30), 30),
        (Operators().unitaries("U V", 5).where("U V = exp(2*i*pi/5) V U"), 25),
        (Operators().unitaries("U V", 3).commuting("U V"), 9),
        (coxeter("(ab)^3 = (bc)^3 = (ac)^2 = 1"), 24),
        (coxeter("(ab)^5 = (bc)^3 = (ac)^2 = 1"), 120),
        (
            Operators("x y z").where("xy - yx = i z", "yz - zy = i x", "zx - xz = i y", "z^3 = z"),
            10,
        ),
    ],
)
def test_finite_algebras_have_their_dimension(operators, expected):
    assert operators.algebra.confluent
    assert dimension(operators.algebra) == expected


def test_rules_hold_for_matrices_that_satisfy_the_relations():
    algebra = Operators().unitaries("U V", 4).where("U V = i V U").algebra
    clock, shift = np.diag(1j ** np.arange(4)), np.roll(np.eye(4), 1, axis=0)
    matrices = [clock, clock.conj().T, shift, shift.T]
    for rule in rule_terms(algebra):
        terms = [
            complex(c) * np.linalg.multi_dot([np.eye(4), np.eye(4), *(matrices[k] for k in word)])
            for word, c in rule.items()
        ]
        assert abs(sum(terms)).max() < 1e-12


def random_relations(seed):
    chooser = random.Random(seed)

    def word(length):
        return " ".join(chooser.choices(["a", "c", "c'"], k=length))

    return [
        f"{word(3)} = {chooser.choice(['1', '-1', '2', 'i'])} {word(chooser.randint(2, 3))}"
        for _ in range(chooser.randint(1, 2))
    ]


@pytest.mark.parametrize("seed", range(12))
def test_multiples_of_relations_and_of_their_adjoints_vanish(seed):
    names, adjoints = ("a", "c", "c'"), (0, 2, 1)
    algebra = algebra_from_relations(names, adjoints, random_relations(seed), degree=6)
    words = [word for length in range(4) for word in product(range(3), repeat=length)]
    for relation in algebra.relations:
        stated = Polynomial(free_algebra(names, adjoints), relation.terms)
        for p, u, v in product([stated, stated.adjoint()], words, words):
            if len(u + v) <= 3:
                assert not algebra.reduce((u + word + v, c) for word, c in p.terms.items())
    assert algebra_from_relations(names, adjoints, algebra.relations, degree=6) == algebra


@pytest.mark.parametrize(
    ("operators", "factors"),
    [
        (Operators("A B C D").commuting("A C", "B D"), (0, 1, 0, 1)),
        (Operators("x y").commuting("x y").where("x^2 + y^2 = 1"), (0, 0)),
        (Operators(non_hermitian="a b").where("a b = b a"), (0, 0, 0, 0)),
        (Operators(non_hermitian="a b").commuting("a b"), (0, 0, 1, 1)),
        (Operators(non_hermitian="z").commuting("z z'"), (0, 0)),
        (Operators().observables("A B").where("A B A = B"), (0, 1)),
        (Operators("A B").where("A^2 = B^2", "B^2 = 1", "A B = B A"), (0, 1)),
        (Operators("A").paulis("X Y Z").commuting("A", "X Y"), (0, 1, 1, 1)),
    ],
)
def test_commuting_factors_are_found(operators, factors):
    assert operators.algebra.factors == factors


def test_a_linear_relation_removes_a_letter():
    operators = Operators("X Y Z W").where("X + Y + Z = 1", "W = 0")
    assert operators["Z + W"] == operators["1 - X - Y"]


def test_completion_that_never_ends_goes_as_far_as_it_is_asked():
    algebra = Operators("a b").where("aba = bab").algebra
    identity = "b a^30 b a - a b a^2 b^29"
    assert not algebra.confluent
    assert parse_polynomial(identity, algebra)
    further = completed(algebra, 33)
    assert not further.confluent
    assert not parse_polynomial(identity, further)
    assert further.relations == algebra.relations


def test_a_confluent_algebra_is_left_alone():
    algebra = Operators().spins(2).algebra
    assert completed(algebra, 50) is algebra


def test_truncated_rules_are_closed_under_the_adjoint_and_automorphisms():
    """One braid rule, as if its mirror images had been beyond reach."""
    rules = {(1, 0, 1): {(0, 1, 0): 1}, (2, 2, 0): {}}
    algebra = Algebra(("a", "b", "c"), (0, 1, 2), (0, 0, 0), rules, confluent=False)
    further = completed(algebra, 3, [read_images(algebra, "a <-> b")])
    for word in ("c c a", "a c c", "c c b", "b c c"):
        assert not parse_polynomial(word, further)


@pytest.mark.parametrize(
    "operators",
    [
        Operators("X").where("X = 1", "X = 2"),
        Operators("X").where("X = i"),
        Operators("X Y").where("XY - YX = 1"),
        Operators().observables("A B").commuting("A B").anticommuting("A B"),
        Operators().unitaries("U V", 3).where("U V = i V U"),
    ],
)
def test_contradictions_are_reported(operators):
    with pytest.raises(InputError, match="imply 1 = 0"):
        completed(operators.algebra, 2)


def test_a_contradiction_may_show_only_at_a_higher_degree():
    algebra = Algebra(("x",), (0,), (0,), {(0, 0): {}, (0, 0, 0): {(): 1}}, confluent=False)
    with pytest.raises(InputError, match="imply 1 = 0"):
        completed(algebra, 3)


def test_too_much_work_is_refused(monkeypatch):
    monkeypatch.setattr("symnpa.algebra.rewriting.MOST_STEPS", 100_000)
    algebra = Operators("a b c").where("aba = bab", "bcb = cbc", "aca = cac").algebra
    with pytest.raises(TooLargeError, match="lower level"):
        completed(algebra, 100)


def test_spans_have_one_echelon_basis_and_give_coordinates():
    x, y = Operators("x y")
    spanning = [x + 1j * y, x * y - 1, y + 2]
    mixed = [spanning[0] + spanning[1], spanning[1] - 3 * spanning[2], spanning[2], 0 * x]
    assert Span(mixed).basis == Span(spanning).basis
    assert coordinates([mixed[1], x, y * x], spanning) == [[0, 1, -3], None, None]
