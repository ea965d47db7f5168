"""Values from arXiv:2112.10803, or computed independently without symmetry."""

import math

import numpy as np
import pytest

import symnpa


def solved(source, level=None):
    relaxation = symnpa.relax(source, level)
    result = relaxation.solve()
    assert result.status == "optimal"
    return relaxation, result


def irreps(relaxation):
    return sorted((i.dimension, i.multiplicity) for i in relaxation.multiplicity_table().irreps)


def sizes(r):
    return r.sequence_length, r.moments, r.invariant_moments, r.variables


def test_chsh():
    relaxation, result = solved("chsh", 1)
    assert (relaxation.group.order, relaxation.group.ambient_order) == (16, 128)
    assert sizes(relaxation) == (5, 13, 2, 1)
    assert irreps(relaxation) == [(1, 1), (2, 1), (2, 1)]
    assert 0 <= result.value - 2 * math.sqrt(2) <= result.accuracy < 1e-8


@pytest.mark.parametrize(
    ("d", "expected", "ranks"),
    [
        (2, (9, 25, 3, 2), [1, 1, 1, 0, 0]),
        (3, (25, 169, 11, 8), [2, 1, 1, 1, 0, 0, 1]),
        (4, (49, 625, 26, 17), [2, 2, 2, 1, 1, 0, 0, 1, 1]),
        (5, (81, 1681, 53, 34), [3, 2, 2, 2, 1, 1, 0, 0, 1, 1, 2]),
    ],
)
def test_cglmp_sizes_and_ranks(d, expected, ranks):
    relaxation, result = solved(f"cglmp:{d}", "1+AB")
    assert sizes(relaxation) == expected
    assert sorted(i.moment_rank for i in result.rank_table().irreps) == sorted(ranks)


@pytest.mark.parametrize("d", [*range(2, 9), 12])
def test_cglmp_meets_the_conjectured_strategy(d):
    relaxation, result = solved(f"cglmp:{d}", "1+AB")
    steps = np.subtract.outer(range(d), range(d))
    operator = 2 / ((d - 1) * np.cos(np.pi * steps / (2 * d))) * (steps != 0)
    assert 0 <= result.value - np.linalg.eigvalsh(operator)[-1] < 1e-7
    assert (relaxation.group.order, relaxation.group.ambient_order) == (
        8 * d,
        8 * math.factorial(d) ** 4,
    )
    assert irreps(relaxation) == [(1, d - 1), (1, d)] + [(2, d - 1)] * (2 * d - 1)


@pytest.mark.parametrize(
    ("level", "length", "value"),
    [(1, 7, 0.375), ("1+AB", 16, 0.2514709), (2, 28, 0.25093972), (3, 88, 0.25087556)],
)
def test_i3322(level, length, value):
    relaxation, result = solved("i3322", level)
    assert relaxation.sequence_length == length
    assert result.value == pytest.approx(value, abs=1e-7)


def test_i3322_at_level_4_stays_above_the_best_strategy():
    relaxation, result = solved("i3322", 4)
    assert relaxation.variables == 593
    assert sorted(block.size for block in relaxation.blocks) == [26, 30, 31, 35, 61]
    assert 0.2508753845139766 <= result.value <= 0.25087539


@pytest.mark.parametrize(("n", "order"), [(3, 192), (4, 3072), (5, 61440), (6, 1474560)])
def test_mermin(n, order):
    relaxation, result = solved(f"mermin:{n}")
    assert relaxation.group.order == order
    assert max(block.size for block in relaxation.blocks) == 2
    assert result.value == pytest.approx(2 ** (n - 1), rel=1e-7)


def test_chained():
    assert solved("chained:7")[1].value == pytest.approx(14 * math.cos(math.pi / 14), rel=1e-7)


@pytest.mark.parametrize(
    ("number", "level", "order", "table", "invariant", "variables", "value"),
    [
        (1, "1+AB+AC+BC", 48, [(1, 3), (2, 2), (3, 1), (3, 1), (3, 2)], 4, 3, 1.1666667),
        (2, "local", 192, [(1, 1), (1, 2), (3, 1), (3, 1), (6, 1), (6, 2)], 3, 2, 4),
        (3, "1+AB+AC+BC", 64, [(1, 1), (2, 1), (2, 2), (4, 1), (4, 2)], 2, 1, 2.8284271),
        (5, "1+AB+AC+BC", 6, [(1, 1), (1, 6), (2, 6)], 25, 17, 5.0619111),
        (5, "local", 6, [(1, 1), (1, 10), (2, 8)], 35, 23, 4.8885438),
        (25, "local", 1, [(1, 27)], 125, 75, 6.8242616),
    ],
)
def test_sliwa(number, level, order, table, invariant, variables, value):
    relaxation, result = solved(f"sliwa:{number}", level)
    assert (relaxation.group.order, irreps(relaxation)) == (order, table)
    assert sizes(relaxation)[2:] == (invariant, variables)
    assert result.value == pytest.approx(value, rel=1e-7)


def test_a_cyclic_group_keeps_one_block_of_each_conjugate_pair():
    terms = [
        f"- 2 A{k} B{k} - A{k} B{(k + 1) % 3} + 2 A{k} B{(k + 2) % 3} - 2 A{k} B3 + 2 A{k} + B{k}"
        for k in range(3)
    ]
    relaxation, result = solved(" ".join(terms))
    assert (relaxation.group.order, len(irreps(relaxation)), len(relaxation.blocks)) == (3, 3, 2)
    assert result.value == pytest.approx(14.3175989, rel=1e-7)


@pytest.mark.parametrize(("text", "value"), [("0", 0), ("5/2", 2.5), ("3 + A0 B0 - B0 A0", 3)])
def test_constants(text, value):
    assert solved(text)[1].value == value


@pytest.mark.parametrize("scale", ["1e-9", "1e9"])
def test_tiny_and_huge_coefficients(scale):
    value = solved(f"{scale} (A0 B0 + A0 B1 + A1 B0 - A1 B1)")[1].value
    assert value / float(scale) == pytest.approx(math.sqrt(8), rel=1e-7)


def test_minimising_gives_a_lower_bound():
    result = solved(symnpa.load("1 + A0 B0 + A0 B1 + A1 B0 - A1 B1 >= -1"))[1]
    assert -1e-7 < result.value - (1 - math.sqrt(8)) <= 0


def test_products_within_a_party_are_ordered():
    problem = symnpa.load("(A0 A1 - A1 A0) (B0 B1 - B1 B0) + i (A0 A1 - A1 A0) + A0 B0")
    relaxation, result = solved(problem, 2)
    assert not relaxation.is_real
    plain = symnpa.relax(problem, 2, symmetry=False).solve().value
    assert result.value == pytest.approx(plain, rel=1e-7)
