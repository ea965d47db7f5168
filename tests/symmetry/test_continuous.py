"""Continuous symmetries: known Lie algebras, the laws that they obey, and the names of irreps."""

import random
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from scipy.linalg import block_diag

from symnpa.algebra import Polynomial, algebra_letters
from symnpa.algebra.declarations import Operators
from symnpa.algebra.relations import defining_relations
from symnpa.bell.catalogue.entries import lookup
from symnpa.symmetry.continuous import discovery
from symnpa.symmetry.continuous.derivations import derived
from symnpa.symmetry.continuous.discovery import continuous_symmetries
from symnpa.symmetry.discovery import general_symmetries
from symnpa.symmetry.group import SymmetryGroup


def ring(size, weights=(1, 1, 1), field="0"):
    bonds = (
        f"({w}) {axis}{k} {axis}{(k + 1) % size}"
        for k in range(size)
        for axis, w in zip("XYZ", weights, strict=True)
    )
    fields = (f"({field.replace('#', str(k))})" for k in range(size))
    return Operators().spins(size).minimize(" + ".join([*bonds, *fields]))


def hubbard(size, potential="1/2", repulsion=4):
    modes = Operators().fermions([f"{spin}{k}" for k in range(size) for spin in "ud"])
    hops = modes[" + ".join(f"{s}{k}' {s}{(k + 1) % size}" for k in range(size) for s in "ud")]
    pairs = (f"(u{k}' u{k} - {potential})(d{k}' d{k} - {potential})" for k in range(size))
    return modes.minimize(repulsion * modes[" + ".join(pairs)] - hops - hops.adjoint())


def majoranas(count):
    names = [f"g{k}" for k in range(count)]
    return Operators().observables(names).anticommuting(names)


def commuting(names):
    return Operators(names).commuting(names)


def sphere(count):
    names = [f"x{k}" for k in range(count)]
    return commuting(names).where(" + ".join(f"{x}^2" for x in names) + " = 1")


def bosons(names):
    modes = Operators(non_hermitian=names).where(
        *(f"{a} {a}' - {a}' {a} = 1" for a in names.split())
    )
    return modes.commuting(names) if " " in names else modes


def odd_spins():
    """Two spins, one given by projectors, and one by operators of three different sizes."""
    first = ["(2P - 1)", "(2Q - 1)", "(2R - 1)"]
    second = ["(a/1000)", "(3b)", "(c/sqrt(2) - 5)"]
    operators = Operators("P Q R a b c").commuting("P Q R", "a b c")
    for x, y, z in (first, second):
        squares = f"{x}^2 = {y}^2 = {z}^2 = 1"
        operators = operators.where(squares, f"{x}{y} = i{z}", f"{y}{z} = i{x}", f"{z}{x} = i{y}")
    return operators.minimize(" + ".join(map("".join, zip(first, second, strict=True))))


def qutrits():
    """Two qutrits that are swapped, in the matrix units of each."""

    def unit(site, a, b):
        return f"{site}{a}{b}" if a <= b else f"{site}{b}{a}'"

    operators, pairs = Operators(), list(product(range(3), repeat=2))
    for s in "EF":
        diagonal = [unit(s, a, a) for a in range(3)]
        operators = operators.measurement(diagonal).non_hermitian(f"{s}01 {s}02 {s}12")
        for (a, b), (c, d) in product(pairs, repeat=2):
            right = unit(s, a, d) if b == c else 0
            operators = operators.where(f"{unit(s, a, b)} {unit(s, c, d)} = {right}")
    operators = operators.commuting(*([unit(s, a, b) for a, b in pairs if a <= b] for s in "EF"))
    return operators.minimize(" + ".join(f"{unit('E', a, b)} {unit('F', b, a)}" for a, b in pairs))


def generic(operators, degree):
    chooser, letters = random.Random(0), algebra_letters(operators.algebra)
    words = (w for d in range(degree) for w in product(range(len(letters)), repeat=d + 1))
    p = Polynomial.of(operators.algebra, ((w, Fraction(chooser.random())) for w in words))
    return operators.minimize(p + p.adjoint())


CANONICAL = Operators("x p").where("x p - p x = i")
SPINS = Operators().spins(3)
KNOWN = {
    "heisenberg": (ring(5), "su(2)"),
    "rescaled and shifted": (odd_spins(), "su(2)"),
    "relabelled": (SPINS.minimize("X0 Y1 + Y0 Z1 + Z0 X1 - Y1 Y2 + Z1 X2 + X1 Z2"), "su(2)"),
    "idle spin": (SPINS.minimize("X0 X1 + Y0 Y1 + Z0 Z1"), "su(2) + su(2)"),
    "qutrits": (qutrits(), "su(3)"),
    "xxz": (ring(4, (1, 1, "1/2")), "u(1)"),
    "xyz": (ring(4, (1, 2, 3)), None),
    "classical": (ring(5, (0, 0, 1)), "u(1)^5"),
    "skew field": (ring(3, field="X# + 2 Y# + sqrt(3) Z#"), "u(1)"),
    "constrained": (ring(4).subject_to("Z0 Z1 >= 0"), "u(1)"),
    "positive": (ring(4).with_positive("Z0 + 1/2", "X1 + 1/2"), None),
    "hubbard": (hubbard(3), "su(2) + u(1)"),
    "bipartite hubbard": (hubbard(4), "so(4)"),
    "doped hubbard": (hubbard(4, "0"), "su(2) + u(1)"),
    "three flavours": (Operators().fermions("a b c").minimize("a'a + b'b + c'c"), "su(3) + u(1)"),
    "bose-hubbard": (bosons("a b").minimize("a'a'aa + b'b'bb - a'b - b'a"), "u(1)"),
    "two modes": (bosons("a b").minimize("a'a + b'b"), "su(2) + u(1)"),
    "displaced": (bosons("a").minimize("a'a + (1 + i) a + (1 - i) a'"), "u(1)"),
    "unitaries": (Operators().unitaries("U V").maximize("U V' + V U'"), "u(1)"),
    "clock": (Operators().unitaries("U V", 3).maximize("U V' + V U'"), None),
    "so(8)": (majoranas(9).maximize("g8"), "so(8)"),
    "so(6)": (majoranas(7).maximize("g6"), "so(6)"),
    "so(5)": (sphere(6).maximize("x5"), "so(5)"),
    "so(7)": (sphere(8).maximize("x0 + x1"), "so(7)"),
    "g2": (
        majoranas(7).maximize(
            " + ".join(f"i g{k} g{(k + 1) % 7} g{(k + 3) % 7}" for k in range(7))
        ),
        "g2",
    ),
    "ball": (commuting("x y z").maximize("z").with_positive("1 - xx - 4yy - zz"), "u(1)"),
    "oscillator": (CANONICAL.minimize("x^2 + p^2"), "u(1)"),
    "stiff oscillator": (CANONICAL.minimize("100 x^2 + p^2 + 3 x"), "u(1)"),
    "anharmonic": (CANONICAL.minimize("x^4 + p^2"), None),
    "free particle": (CANONICAL.minimize("p^2"), None),
    "squeezing": (CANONICAL.minimize("x p + p x"), None),
    "lorentz": (commuting("x y t").minimize("(xx + yy - tt)^2"), "u(1)"),
    "idle variable": (commuting("x y z").minimize("((x - 1)^2 + 3 yy - 1)^2"), "u(1)"),
    "spring": (commuting("x y u v").minimize("((x - u)^2 + (y - v)^2 - 1)^2"), "u(1) + u(1)"),
    "linear relation": (commuting("x y z").where("x + y + z = 1").minimize("xx + yy + zz"), "u(1)"),
    "free": (Operators("x y z").minimize("xx + yy + zz"), "su(2)"),
    "braid": (Operators("a b x y").where("aba = bab").minimize("a + b + xx + yy"), "u(1)"),
    "generic spins": (generic(SPINS, 2), None),
    "generic quartic": (generic(commuting("w x y z"), 4), None),
}


def found(problem):
    return continuous_symmetries(problem, SymmetryGroup.trivial(problem.algebra))


def floats(images, algebra):
    """The action on the columns of coefficients of 1 and the irreducible letters."""
    words = [(), *((k,) for k in range(len(images)) if (k,) not in algebra.rules)]
    columns = [{}, *(images[word[0]].terms for word in words[1:])]
    return np.array([[complex(column.get(word, 0)) for column in columns] for word in words])


def rank(matrices):
    rows = np.array([m.ravel() / abs(m).max() for m in matrices if abs(m).max() > 1e-9])
    return np.linalg.matrix_rank(rows, 1e-9)


@pytest.mark.parametrize("case", KNOWN)
def test_known_algebras_are_found_and_obey_the_laws(case):
    problem, name = KNOWN[case]
    algebra, group = problem.algebra, general_symmetries(problem)
    lie = continuous_symmetries(problem, group)
    assert lie.name == name
    relations = [Polynomial(algebra, r.terms) for r in defining_relations(algebra)]
    for images in lie.basis:
        assert not any(derived(images, p) for p in (*problem.polynomials, *relations))
        assert [image.adjoint() for image in images] == [images[k] for k in algebra.adjoints]
    if basis := [floats(images, algebra) for images in lie.basis]:
        finite = [floats(group.images(g), algebra) for g in group.generators]
        for matrix in finite:
            matrix[0, 0] = 1
        brackets = [a @ b - b @ a for a, b in combinations(basis, 2)]
        conjugates = [g @ a @ np.linalg.inv(g) for g in finite for a in basis]
        assert rank([*basis, *brackets, *conjugates]) == rank(basis) == len(basis)
        element = sum(np.sqrt(k + 2) * m for k, m in enumerate(basis))
        values = np.linalg.eigvals(element)
        assert abs(values.real).max() < 1e-8 * abs(values).max()
        assert np.linalg.matrix_rank(element) == np.sum(abs(values) > 1e-6)


def test_bell_scenarios_need_no_linear_system(monkeypatch):
    problem = lookup("cglmp:3")
    assert discovery._basis(problem, SymmetryGroup.trivial(problem.algebra)) == []
    monkeypatch.delattr(discovery, "_basis")
    assert found(problem).basis == ()


def test_too_much_work_leaves_a_subalgebra(monkeypatch):
    problem = hubbard(3, repulsion=0)
    assert found(problem).name == "su(4) + su(2) + u(1) + u(1)"
    monkeypatch.setattr(discovery, "_MOST_STEPS", 2000)
    assert found(problem).name == "u(1) + u(1)"
    monkeypatch.setattr(discovery, "_MOST_STEPS", 10)
    assert found(problem).name is None


def test_keeping():
    problem = ring(4)
    lie = found(problem)
    assert lie.keeping([problem.objective, problem.polynomial("X0 X2 + Y0 Y2 + Z0 Z2")]) is lie
    skew = problem.polynomial("X0 + 2 Y0")
    (images,) = lie.keeping([skew]).basis
    assert not derived(images, skew)
    assert lie.keeping([skew, problem.polynomial("Z1")]).name is None
    assert lie.keeping([problem.polynomial("X0 + i Y0")]).name is None


def on_letters(lie):
    return [floats(images, lie.algebra)[1:, 1:] for images in lie.basis]


def squared(matrices):
    return [np.kron(m, np.eye(len(m))) + np.kron(np.eye(len(m)), m) for m in matrices]


@pytest.mark.parametrize(
    ("case", "letters", "pairs"),
    [
        ("heisenberg", "spin 1", "spin 0 + spin 1 + spin 2"),
        ("rescaled and shifted", "spin 1", "spin 0 + spin 1 + spin 2"),
        ("skew field", "charge 0 + charge ±1", "charge 0 + charge ±1 + charge ±2"),
        ("stiff oscillator", "charge ±1", "charge 0 + charge ±2"),
        (
            "two modes",
            "spin 1/2, charge ±1",
            "spin 0, charge 0 + spin 0, charge ±2 + spin 1, charge 0 + spin 1, charge ±2",
        ),
        ("idle spin", "spins (0, 1) + spins (1, 0)", None),
        ("bipartite hubbard", "spins (1/2, 1/2)", None),
        ("so(8)", "[0, 0, 0, 0] + [1, 0, 0, 0]", None),
        ("so(6)", "[0, 0, 0] + [1, 0, 0]", "[0, 0, 0] + [0, 1, 1] + [1, 0, 0] + [2, 0, 0]"),
        ("g2", "[1, 0]", "[0, 0] + [0, 1] + [1, 0] + [2, 0]"),
    ],
)
def test_labels(case, letters, pairs):
    lie = found(KNOWN[case][0])
    matrices = on_letters(lie)
    assert lie.label(matrices) == letters
    assert lie.label([block_diag(m, m).T for m in matrices]) == letters
    assert pairs is None or lie.label(squared(matrices)) == pairs


def test_charges_are_coprime_integers_and_creation_raises_them():
    lie = found(bosons("a b").minimize("a^3 b'b' + a'a'a' bb + a'a + b'b"))
    (matrix,) = on_letters(lie)
    charges = [lie.label([matrix[k : k + 1, k : k + 1]]) for k in range(4)]
    assert charges == ["charge -2", "charge 2", "charge -3", "charge 3"]
    lie = found(bosons("a b").minimize("a'a + 2 b'b"))
    assert lie.label([m[3:, 3:] for m in on_letters(lie)]) == "charges (0, 1)"
