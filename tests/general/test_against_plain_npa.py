"""Random invariant problems, against the hierarchy written down plainly."""

import random
from itertools import product

import numpy as np
import picos
import pytest

import symnpa
from symnpa import Constraint, Operators, Polynomial
from symnpa.algebra.completion import completed
from symnpa.algebra.spans import Span
from symnpa.symmetry.automorphisms import group_from_images

W = "exp(2*i*pi/3)"
TURN = "x -> (sqrt(3) y - x)/2, y -> -(sqrt(3) x + y)/2"
PLANE = Operators("x y")

# Operators, generators of a group, and positive operators that bound the letters.
FAMILIES = {
    "clock and shift": (
        Operators().unitaries("U V", 3).where(f"U V = {W} V U"),
        [f"U -> {W} U", "U -> V, V -> U'"],
        [],
    ),
    "free unitaries": (Operators().unitaries("U V", 3), [f"U -> {W} V, V -> U"], []),
    "quaternionic fermions": (
        Operators().fermions("a b"),
        ["a -> i a, b -> -i b", "a -> (1 + i)(a + b)/2, b -> (1 - i)(b - a)/2"],
        [],
    ),
    "bogoliubov": (
        Operators().fermions("a b"),
        ["a -> (a + b')/sqrt(2), b -> (b - a')/sqrt(2)"],
        [],
    ),
    "two spins": (
        Operators().spins(2),
        ["X0 -> X1, Y0 -> Y1, Z0 -> Z1, X1 -> Y0, Y1 -> Z0, Z1 -> X0"],
        [],
    ),
    "clifford": (
        Operators().observables("a b c d").anticommuting("a b c d"),
        ["a -> b, b -> -a, c -> d, d -> -c", "a -> c, c -> -a, b -> -d, d -> b"],
        [],
    ),
    "free rotation": (PLANE, [TURN], ["1 - xx - yy"]),
    "commuting rotation": (PLANE.commuting("x y"), [TURN, "y -> -y"], ["2 - xx - yy"]),
    "affine and not unitary": (PLANE, ["x -> 2 y, y -> (1 - x)/2 - y"], ["1 - xx"]),
    "linear relation": (Operators("x y z").where("x + y + z = 1"), ["x -> y, y -> z"], ["x - xx"]),
    "measurements": (
        Operators().measurement("P Q R").projectors("S"),
        ["P -> Q, Q -> R, S -> 1 - S"],
        [],
    ),
    "interleaved parties": (
        Operators().projectors("A B C D").commuting("A C", "B D"),
        ["A -> B, B -> C, C -> D, D -> 1 - A"],
        [],
    ),
    "complex centre": (Operators(non_hermitian="z"), ["z -> i z + 1"], ["2 - z'z", "2 - z z'"]),
    "braid": (Operators("a b").where("aba = bab"), ["a -> -b, b -> -a"], ["1 - aa"]),
}


def plain_value(problem, level):
    """One Hermitian moment matrix and whole localising matrices, without any reduction."""
    algebra = completed(problem.algebra, 2 * level)

    def words(length):
        letters = range(len(algebra.names))
        spelled = (w for k in range(length + 1) for w in product(letters, repeat=k))
        return sorted({normal for word in spelled for normal in algebra.normal_form(word)})

    places = {word: k for k, word in enumerate(words(2 * level))}

    def row(pairs):
        found = np.zeros(len(places), complex)
        for word, c in algebra.reduce(pairs).items():
            found[places[word]] = complex(c)
        return found

    # The functionals with y(w*) = conj y(w), as a real span; the first has y(1) = 1.
    adjoint = np.array([row([(algebra.adjoint_word(word), 1)]) for word in places])
    one = np.eye(len(places))
    spanning = np.hstack([one + adjoint.conj(), 1j * (one - adjoint.conj())])
    left, sizes, _ = np.linalg.svd(np.vstack([spanning.real, spanning.imag]))
    basis = left[:, : (sizes > 1e-9).sum()]
    basis = basis[: len(places)] + 1j * basis[len(places) :]
    y = picos.RealVariable("y", basis.shape[1])

    def expectation(p):
        return picos.Constant((row(p.terms.items()) @ basis).real[None]) * y

    sdp = picos.Problem()
    sdp.set_objective("min" if problem.minimize else "max", expectation(problem.objective))
    sdp += expectation(Polynomial.word(algebra)) == 1
    for p in (Polynomial.word(algebra), *problem.positives):
        q = words((2 * level - p.degree) // 2)
        pairs = product(map(algebra.adjoint_word, q), q)
        rows = [row((u + w + v, c) for w, c in p.terms.items()) @ basis for u, v in pairs]
        z = np.reshape(rows, (len(q), len(q), -1)).transpose(2, 0, 1)
        real = np.block([[z.real, -z.imag], [z.imag, z.real]]).reshape(len(z), -1)
        sdp += (picos.Constant(real.T) * y).reshaped((2 * len(q), 2 * len(q))) >> 0
    for c in problem.constraints:
        sdp += expectation(c.slack) == 0 if c.comparison == "=" else expectation(c.slack) >= 0
    sdp.solve(solver="cvxopt", dualize=False)
    return sdp.value


def random_problem(family, seed):
    operators, generators, bounds = FAMILIES[family]
    chooser = random.Random(seed)
    algebra = operators.algebra
    group = group_from_images(algebra, generators)

    def orbit(p):
        found = [p]
        for known in found:
            found += {group.apply(g, known) for g in group.generators}.difference(found)
        return found

    def draw(count, degree):
        terms = [
            chooser.choice([1, -1, 2, -3] + [1j, 1 - 2j] * (seed % 2))
            * Polynomial.word(algebra, *chooser.choices(range(len(algebra.names)), k=length))
            for length in chooser.choices(range(1, degree + 1), k=count)
        ]
        return sum(terms) + sum(terms).adjoint()

    objective = orbit(draw(12, 4))
    problem = symnpa.Problem(sum(objective) / len(objective), minimize=chooser.random() < 0.5)
    problem = problem.with_positive(*(p for bound in bounds for p in orbit(operators[bound])))
    if seed % 4 == 1:
        problem = problem.with_positive(*orbit(draw(1, 1) / 8 + 2))
    if seed % 4 >= 2:
        # A value in the middle of its range can be met strictly.
        bound = draw(4, 2)
        mean = sum(orbit(bound)) / len(orbit(bound))
        ends = [
            symnpa.relax(problem.with_objective(mean, minimize), 2, group).solve().value
            for minimize in (False, True)
        ]
        value = sum(ends) / 2 if mean.degree else mean.constant
        slacks = orbit(bound - (round(value, 3) if mean.degree else value))
        if seed % 4 == 2:
            problem = problem.subject_to(*(Constraint(p, "=") for p in independent(slacks)))
        else:
            problem = problem.subject_to(*(Constraint(p + 0.01, ">=") for p in slacks))
    return problem, group


def independent(slacks):
    """Those that are independent of the ones before them."""
    ranks = [len(Span(slacks[:k])) for k in range(len(slacks) + 1)]
    return [p for k, p in enumerate(slacks) if ranks[k + 1] > ranks[k]]


@pytest.mark.parametrize(("seed", "family"), list(enumerate(FAMILIES, 1)))
def test_the_reduced_value_is_the_plain_one(seed, family):
    problem, group = random_problem(family, seed)
    result = symnpa.relax(problem, 2, group).solve()
    assert result.status == "optimal"
    assert result.value == pytest.approx(plain_value(problem, 2), abs=1e-6, rel=1e-6)
    assert result.moment(problem.objective) == pytest.approx(result.value, abs=1e-5)
