"""Relaxations under compact groups, against the finite group alone and exact diagonalisation."""

from collections import Counter

import numpy as np
import pytest
from models import ground_energy, hubbard, ring

import symnpa
from symnpa import Operators
from symnpa.relaxation.words import all_pairs

DOT = "X{i} X{j} + Y{i} Y{j} + Z{i} Z{j}"
TRIPLE = (
    "X{i} (Y{j} Z{k} - Z{j} Y{k}) + Y{i} (Z{j} X{k} - X{j} Z{k}) + Z{i} (X{j} Y{k} - Y{j} X{k})"
)
MODELS = {
    "heisenberg": lambda: (symnpa.load("heisenberg:6"), "near:3"),
    "xxz": lambda: (symnpa.load("xxz:5,0.5"), 2),
    "twisted": lambda: (ring(4, DOT + " + 0.3 (X{i} Y{j} - Y{i} X{j}) + Z{i}/5"), 2),
    "chiral": lambda: (ring(5, f"{DOT} + 0.4 ({TRIPLE})"), "near:3"),
    "skew field": lambda: (ring(3, DOT + " + X{i} + 2 Y{i} + 3 Z{i}"), 2),
    "hubbard": lambda: (hubbard(2), 2),
    "flux": lambda: (
        Operators()
        .fermions("a b c")
        .minimize("a' b + b' a + b' c + c' b + i a' c - i c' a + a' a b' b"),
        2,
    ),
    "two charges": lambda: (Operators().fermions("a b").minimize("a' a + b' b - 3 a' a b' b"), 2),
}


@pytest.fixture(scope="module", params=MODELS)
def relaxation(request):
    return symnpa.relax(*MODELS[request.param]())


def test_the_bound_is_that_of_the_finite_group(relaxation):
    finite = symnpa.relax(relaxation.problem, list(relaxation.sequence), continuous=False)
    result = relaxation.solve()
    assert relaxation.group.lie_algebra and relaxation.variables <= finite.variables
    assert (result.status, result.value) == (
        "optimal",
        pytest.approx(finite.solve().value, abs=1e-6),
    )
    assert result.value <= ground_energy(relaxation.problem)


def test_the_certificate_needs_only_the_finite_group(relaxation, tmp_path):
    result = relaxation.solve()
    result.certify().save(tmp_path / "proof.json")
    assert symnpa.verify(tmp_path / "proof.json").value == pytest.approx(result.value, abs=1e-6)


def test_the_blocks_have_the_inertia_of_the_moment_matrix(relaxation):
    reduction = relaxation._reduction
    words, y = (
        reduction.sequence.words,
        np.random.default_rng(0).normal(size=relaxation.variables + 1),
    )
    entries = reduction.moments.vectors(words.lexicon.products(*all_pairs(words.rows, words.rows)))
    whole = np.linalg.eigvalsh((entries @ reduction.moments.basis @ y).reshape(len(words), -1))
    positive = sum(
        (np.linalg.eigvalsh(z) > 1e-9).sum()
        * b.dimension
        * (1 + (b.type == "complex" and reduction.has_conjugation))
        for b, z in zip(relaxation.blocks, relaxation.program.matrices(y), strict=True)
    )
    assert positive == (whole > 1e-9).sum()
    table = relaxation.multiplicity_table().irreps
    assert sum(row.dimension * row.multiplicity for row in table) == len(words)
    assert len({row.label for row in table}) == len(table)


@pytest.mark.parametrize("name", ["skew field", "hubbard", "two charges"])
def test_long_arithmetic_is_carried_over_to_the_blocks(name):
    relaxation = symnpa.relax(*MODELS[name]())
    result, program = relaxation.solve(digits=14), relaxation.program
    form = program.objective + program.traces(result.sos_blocks)
    assert [form[0], abs(form[1:]).max()] == pytest.approx([-result.value, 0], abs=1e-9)
    assert result.moment(relaxation.problem.objective) == pytest.approx(result.value, abs=1e-9)


def test_the_words_of_a_site_by_spin():
    relaxation = symnpa.relax("heisenberg:9", "near:4")
    words = Counter()
    for row in relaxation.multiplicity_table().irreps:
        words[row.label.partition(" (")[0]] += row.dimension * row.multiplicity
    assert words == {
        f"spin {j}": 9 * m * (2 * j + 1) + (j == 0) for j, m in enumerate([5, 11, 9, 4, 1])
    }
    assert max(block.size for block in relaxation.blocks) == 11


def test_a_long_certificate_lists_every_square(monkeypatch):
    monkeypatch.setattr("symnpa.certificates.rational.squares.needs_no_average", lambda _: True)
    monkeypatch.setattr("symnpa.certificates.rational.rounding.needs_no_average", lambda _: True)
    for source in ("heisenberg:6", "ising:5,1"):
        result = symnpa.relax(source, "near:2").solve()
        certificate = result.certify()
        assert certificate._document["averages"] == []
        assert certificate.value == pytest.approx(result.value, abs=1e-7)


def test_a_sequence_that_the_rotations_do_not_keep_is_left_as_it_is():
    problem = symnpa.load("heisenberg:4")
    words = [f"{a}{i}" for a in "XYZ" for i in range(4)] + ["X0 X1"]
    ours, finite = (symnpa.relax(problem, words, continuous=c) for c in (True, False))
    assert ours.sequence_length == finite.sequence_length
    assert "su(2) is not used" in ours.notes[-1]


def test_an_objective_with_less_symmetry_gets_blocks_of_its_own():
    relaxation = symnpa.relax("heisenberg:4", 2)
    cubic = "X0 X1 X2 X3 + Y0 Y1 Y2 Y3 + Z0 Z1 Z2 Z3"
    other = relaxation.with_objective(f"{cubic} + {relaxation.problem.objective}", minimize=False)
    assert other.variables > relaxation.variables
    assert other.solve().value == pytest.approx(
        symnpa.relax(other.problem, 2).solve().value, abs=1e-6
    )
    spins = ring(4, DOT)
    odd = symnpa.relax(spins, 2, relaxation.group.subgroup([])).replace_objective("X0 + Y1 + Z2")
    assert odd.solve().value == pytest.approx(-3, abs=1e-6)


def test_time_reversal_makes_spin_blocks_real():
    relaxation = symnpa.relax("ising:6,1", 2)
    assert not relaxation.is_real
    assert all(np.isrealobj(block.data) for block in relaxation.program.blocks)


def test_a_forbidden_event_is_certified_under_the_finite_group():
    result = symnpa.relax(
        ring(3, DOT).subject_to("(1 + Z0)(1 + Z1) = 0"), 1, words=["Z0 Z1"]
    ).solve()
    assert result.certify().value == pytest.approx(result.value, abs=1e-6)


@pytest.mark.parametrize("shear", [0.5, 1, 2, 5, 1000])
def test_sheared_operators(shear):
    oscillator = Operators("x p").where("x p - p x = i").minimize(f"(p + {shear} x)^2 + x^2")
    result = symnpa.relax(oscillator, 2).solve()
    assert (result.status, result.value) == ("optimal", pytest.approx(1, abs=1e-6))


def test_a_word_with_a_charge_has_the_moment_zero(monkeypatch):
    monkeypatch.setattr("symnpa.relaxation.moments.products.FEW_MOMENTS", 0)
    problem = Operators().unitaries("U V W").minimize("U V' + V U' + V W' + W V' + W U' + U W'")
    result = symnpa.relax(problem, 2).solve()
    assert result.relaxation._reduction.moments.orbits is not None
    assert result.moment("U V") == 0
    assert np.linalg.eigvalsh(result.moment_matrix())[0] > -1e-7
