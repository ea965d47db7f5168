"""The paper's identities, exactly, on real, complex, quaternionic and non-unitary irreps."""

import itertools
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy
from hypothesis import given, settings, strategies as st

import symnpa
from symnpa.algebra.polynomial import Polynomial
from symnpa.errors import InputError, TooLargeError
from symnpa.exact.decomposition import SequenceRepresentation
from symnpa.exact.moments import ExactMoments
from symnpa.exact.reduction import ExactReduction
from symnpa.groups.permutations import compose, elements, inverse
from symnpa.numbers.algebraic import IMAGINARY_UNIT, root_of_unity, sqrt
from symnpa.numbers.matrices import ExactMatrix

CHSH = "A0 B0 - A0 B1 + A1 B0 + A1 B1"
SHIFT = (
    "A(0|0) B(0|0) + A(1|0) B(1|0) + A(2|0) B(2|0) + A(0|1) B(1|0) + A(1|1) B(2|0) + A(2|1) B(0|0)"
)


def signs(names, objective, generators, level):
    operators = symnpa.Operators(names).where(*(f"{x}^2 = 1" for x in names.split()))
    problem = symnpa.Problem(symnpa.Problem(sum(operators) * 0).polynomial(objective))
    return symnpa.relax(problem, level, symnpa.symmetry_group(problem, generators))


def shifted():
    shift = (1, 2, 0, 4, 5, 3, 7, 8, 6)
    group = symnpa.symmetry_group(SHIFT)
    return symnpa.relax(SHIFT, "1+AB", group.subgroup([shift]))


CASES = {
    "chsh": lambda: symnpa.relax(CHSH, 1),
    "cglmp": lambda: symnpa.relax("cglmp:3", "1+AB"),
    "no symmetry": lambda: symnpa.relax(CHSH, 1, symmetry=False),
    "minimised": lambda: symnpa.relax(symnpa.load("2 + sqrt(1003) A0 B0 + A1").minimized(), "1+AB"),
    "own words": lambda: symnpa.relax(CHSH, ["1", "A0 + i A1", "A1", "sqrt(2) B0", "B1 - 1"]),
    "complex": shifted,
    "quaternionic": lambda: signs(
        "p q r s",
        "i (p q - q p - r s + s r)",
        ["p -> q, q -> -p, r -> s, s -> -r", "p -> r, r -> -p, s -> q, q -> -s"],
        1,
    ),
    "alternating": lambda: signs(
        "p q r s t",
        "-(p + q + r + s + t)^2",
        ["p -> q, q -> r, r -> s, s -> t, t -> p", "p -> q, q -> r, r -> p"],
        1,
    ),
}
each_case = pytest.mark.parametrize("name", CASES)


@cache
def case(name):
    relaxation = CASES[name]()
    group, sequence = relaxation.group, tuple(relaxation.sequence)
    exact = ExactReduction(relaxation.problem, group, sequence)
    return relaxation, exact, SequenceRepresentation(group, sequence), ExactMoments(group, sequence)


def kron(a, b):
    return ExactMatrix.of([[x * y for x in r for y in s] for r in a.rows() for s in b.rows()])


def times(matrix, polynomials):
    algebra = polynomials[0].algebra
    return [Polynomial.sum(algebra, map(Polynomial.__mul__, polynomials, r)) for r in matrix.rows()]


def skewed(component):
    """The same irrep in a basis in which it is not unitary."""
    d = component.dimension
    entries = [(p, 1 + p[1] + IMAGINARY_UNIT * (p[1] - p[0])) for p in np.ndindex(d, d)]
    t = ExactMatrix.sparse((d, d), [(p, x) for p, x in entries if p[0] <= p[1]])
    matrices = [t @ ExactMatrix.of(m) @ t.inverse() for m in component.representation.matrices]
    other = replace(component.representation, matrices=tuple(m.rows() for m in matrices))
    return replace(component, representation=other)


NUMBERS = st.sampled_from(
    [0, 1, Fraction(-2, 3), sqrt(2), sqrt(-3), IMAGINARY_UNIT, root_of_unity(Fraction(1, 5))]
)
MATRICES = st.lists(st.lists(NUMBERS, min_size=2, max_size=2), min_size=2, max_size=2)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(MATRICES, MATRICES)
def test_exact_matrices_compute_as_floats_do(left, right):
    a, b, x, y = *map(ExactMatrix.of, (left, right)), *np.array([left, right], dtype=complex)
    assert a.rows() == left
    assert np.allclose(np.array((a @ b.adjoint() - b).rows(), dtype=complex), x @ y.conj().T - y)
    if a.layers:
        columns, rows = a.echelon_form()
        assert len(columns) == np.linalg.matrix_rank(x)
        assert a.part(range(2), columns) @ rows == a


def test_the_cases_have_every_kind_of_irrep():
    occurring = [c for name in CASES for c in case(name)[2].components if c.multiplicity]
    assert {c.representation.irrep.type for c in occurring} == {"real", "complex", "quaternionic"}
    forms = [skewed(c).form for c in occurring if c.dimension == 2]
    assert all(form[0, 1] != 0 or form[0, 0] != form[1, 1] for form in forms)


@each_case
def test_rho_is_a_homomorphism_with_the_papers_convention(name):
    _, _, rho, _ = case(name)
    group = rho.group
    for g, h in itertools.product(group.generators, repeat=2):
        assert rho(compose(g, h)) == rho(g) @ rho(h) == rho.images[compose(g, h)]
        assert times(rho(inverse(g)), rho.sequence) == [group.apply(g, q) for q in rho.sequence]


@each_case
@pytest.mark.parametrize("basis", [lambda component: component, skewed], ids=["plain", "skewed"])
def test_the_change_of_basis_splits_rho_and_the_moment_matrix(name, basis):
    _, _, rho, moments = case(name)
    components = [basis(c) for c in rho.components if c.multiplicity]
    one = ExactMatrix.identity
    total = ExactMatrix.combination([(1, c.injection @ c.projection) for c in components])
    assert total == one(len(rho.sequence))
    for c in components:
        assert c.projection @ c.injection == one(c.multiplicity * c.dimension)
        for g in rho.group.generators:
            assert rho(g) @ c.injection == c.injection @ kron(one(c.multiplicity), c.sigma[g])
            assert c.sigma[g].adjoint() @ c.form @ c.sigma[g] == c.form
        last = c.dimension - 1
        assert c.projector(0, last) @ c.projector(last, 0) == c.projector(0, 0)
        assert c.projector(last, last).trace() == c.multiplicity
        for matrix, block in zip(moments.matrices, c.blocks(moments.matrices), strict=True):
            expected = kron(block, c.form.inverse()) @ c.injection.adjoint()
            assert c.projection @ matrix == expected
            assert block == block.adjoint()


@each_case
def test_the_invariant_moments_expand_the_averaged_moment_matrix(name):
    relaxation, _, rho, moments = case(name)
    group, basis, q = rho.group, moments.basis, rho.sequence
    assert basis[0] == 1
    assert all(m.is_self_adjoint for m in basis)
    assert all(group.apply(g, m) == m for m in basis for g in group.generators)
    listed = elements(group.generators, len(group.points))
    for i, j in list(np.ndindex(len(q), len(q)))[:: 1 + len(q) ** 2 // 30]:
        total = sum(group.apply(g, q[i] * q[j].adjoint()) for g in listed)
        expanded = sum(m * a[i, j] for m, a in zip(basis, moments.matrices, strict=True))
        assert total == expanded * len(listed)
    objective = relaxation.problem.objective
    assert sum(map(Polynomial.__mul__, basis, moments.coefficients(objective))) == objective


@each_case
def test_the_numerical_relaxation_agrees(name):
    relaxation, exact, _, _ = case(name)
    table = relaxation.multiplicity_table().irreps
    assert list(exact.multiplicities.items()) == [(row.label, row.multiplicity) for row in table]
    assert len(exact.invariant_moments) == relaxation.invariant_moments
    result, program = relaxation.solve(), exact.moment_program()
    y = [complex(result.moment(m)).real for m in exact.invariant_moments[1:]]
    objective, *blocks = sympy.lambdify(
        program.variables, [program.objective, *program.blocks.values()]
    )(*y)
    assert objective == pytest.approx(result.value, abs=1e-6)
    least = min(np.linalg.eigvalsh(np.array(block, dtype=complex))[0] for block in blocks)
    assert least == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("name", ["chsh", "minimised", "quaternionic"])
def test_the_two_programs_are_dual(name):
    exact = case(name)[1]
    moment, sos = exact.moment_program(), exact.sos_program()
    pairing = sum((moment.blocks[i] * sos.blocks[i]).trace() for i in exact.multiplicities)
    slack = sum(y * (e.lhs - e.rhs) for y, e in zip(moment.variables, sos.equations, strict=True))
    gap = (sos.objective - moment.objective) * (-1 if moment.minimize else 1)
    assert sos.minimize != moment.minimize
    assert sympy.expand(pairing - slack - gap) == 0


def test_the_papers_chsh_objects():
    relaxation, exact, _, _ = case("chsh")
    problem, root = relaxation.problem, sympy.sqrt(2)
    assert dict(exact.multiplicities) == {"σ1": 1, "σ5": 1, "σ7": 1}
    assert exact.rho("a") == exact.omega("a")
    assert exact.rho("a").tolist() == [
        [1, 0, 0, 0, 0],
        [1, 0, 0, 0, -1],
        [0, 0, 0, 1, 0],
        [0, 1, 0, 0, 0],
        [0, 0, 1, 0, 0],
    ]
    assert exact.sigma(5, "a") == sympy.Matrix([[1, -1], [1, 1]]) * root / 2
    assert exact.form("σ7") == sympy.eye(2)
    assert exact.invariant_moments[1] == problem.polynomial(f"(2 - ({CHSH}))/4")
    assert exact.coefficients() == (2, -4)
    assert list(exact.change_of_basis(1)) == [1, *[sympy.S.Half] * 4]
    both = exact.inverse_change_of_basis() * exact.change_of_basis()
    assert both.expand() == sympy.eye(5)
    assert exact.averaged_matrices()[1][1, 4] == sympy.Rational(1, 4)
    (y,) = sympy.solve(exact.moment_program().blocks["σ7"][0])
    assert sympy.simplify(2 - 4 * y) == 2 * root


@pytest.mark.parametrize(("d", "count"), [(2, 3), (3, 11), (4, 26)])
def test_the_papers_table_of_cglmp(d, count):
    relaxation = symnpa.relax(f"cglmp:{d}", "1+AB")
    exact = ExactReduction(relaxation.problem, relaxation.group, relaxation.sequence)
    assert len(exact.invariant_moments) == count
    rotations = {f"σ{k + 4}": d - 1 for k in range(1, 2 * d)}
    assert dict(exact.multiplicities) == {"σ1": d, "σ3": d - 1, **rotations}


def test_bad_requests_are_refused():
    relaxation, exact, _, _ = case("chsh")
    problem, group = relaxation.problem, relaxation.group
    constrained = replace(exact, problem=problem.subject_to(f"{CHSH} <= 2"))
    for request, message in [
        (lambda: exact.blocks(2), "does not occur"),
        (lambda: exact.form("σ9"), "no irrep"),
        (lambda: exact.projector(5, 0, 2), "from 0 to 1"),
        (lambda: exact.coefficients("A0 A1 B0 B1"), "too short"),
        (constrained.moment_program, "without constraints"),
        (lambda: ExactReduction(problem, group, ["1", "A0"]), "not closed"),
        (lambda: ExactReduction(problem, group, ["1", "2"]), "independent"),
        (lambda: replace(exact, problem=problem.with_objective("A0")), "objective"),
    ]:
        with pytest.raises(InputError, match=message):
            request()


def test_a_large_group_has_rho_but_no_exact_decomposition():
    problem = symnpa.load("mermin:5")
    group = symnpa.symmetry_group(problem)
    exact = ExactReduction(problem, group, ["1", *(f"{p}{x}" for p in "ABCDE" for x in "01")])
    assert exact.rho("a b") == exact.rho("a") * exact.rho("b")
    for request in (exact.change_of_basis, exact.coefficients):
        with pytest.raises(TooLargeError, match="order 61,440"):
            request()
    with pytest.raises(TooLargeError, match="length"):
        ExactReduction(problem, group, ["1"] * 200)
