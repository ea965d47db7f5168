"""Character tables, labels and exact irreps, by their laws."""

from functools import cache

import numpy as np
import pytest
import sympy
from small_groups import SMALL_GROUPS, cyclic, dihedral, product, signed, symmetric

from symnpa.errors import NoResultError, TooLargeError
from symnpa.exact.decomposition import all_images
from symnpa.groups.characters import character_table, is_tabulated, label_irreps
from symnpa.groups.fingerprints import fingerprint_labels
from symnpa.groups.irreps import irreducible_representations
from symnpa.groups.naming import generator_names
from symnpa.groups.permutations import compose, cycles, element_order, elements, inverse
from symnpa.groups.words import read_word
from symnpa.numbers.matrices import ExactMatrix

each_group = pytest.mark.parametrize(
    "group", [group for group, _ in SMALL_GROUPS.values()], ids=SMALL_GROUPS
)


@cache
def class_numbers(group):
    """The column of each element, by brute force."""
    listed = elements(group.generators, group.degree)
    return {
        compose(h, compose(c.representative, inverse(h))): k
        for k, c in enumerate(character_table(group).classes)
        for h in listed
    }


@cache
def read(text):
    return complex(sympy.sympify(text))


@each_group
def test_the_classes_partition_the_group(group):
    classes, numbers = character_table(group).classes, list(class_numbers(group).values())
    assert len(numbers) == group.order
    assert [c.size for c in classes] == [numbers.count(k) for k in range(len(classes))]
    named = dict(zip(generator_names(group), group.generators, strict=True))
    for c in classes:
        assert read_word(c.word, named, group.degree) == c.representative
        assert c.order == element_order(c.representative)


@each_group
def test_orthogonality_types_and_kernels(group):
    table, number = character_table(group), class_numbers(group)
    rows = np.array([irrep.values for irrep in table.irreps])
    weights = np.array([c.size for c in table.classes]) / table.order
    assert np.allclose((rows * weights) @ rows.conj().T, np.eye(len(table.classes)))
    assert table.irreps[0].characters == ("1",) * len(table.classes)
    for irrep, row in zip(table.irreps, rows, strict=True):
        indicator = np.mean([row[number[compose(g, g)]] for g in number])
        assert np.isclose(indicator, {"real": 1, "complex": 0, "quaternionic": -1}[irrep.type])
        kernel = [k for k in number.values() if np.isclose(row[k], irrep.dimension)]
        assert (irrep.kernel_order, set(irrep.kernel_classes)) == (len(kernel), set(kernel))


@each_group
def test_sympy_reads_the_characters(group):
    for irrep in character_table(group).irreps:
        assert np.allclose(list(map(read, irrep.characters)), irrep.values)
        assert not any("." in text or "E(" in text for text in irrep.characters)


@pytest.mark.parametrize(
    ("group", "text", "symbol"),
    [
        (dihedral(8), "-sqrt(2)", "-√2"),
        (dihedral(10), "(1+sqrt(5))/2", "(1+√5)/2"),
        (dihedral(40), "2*cos(pi/20)", "2cos(π/20)"),
        (cyclic(5), "exp(2*I*pi/5)", "e^(2πi/5)"),
        (cyclic(4), "-I", "-i"),
        (SMALL_GROUPS["frobenius-21"][0], "(-1+I*sqrt(7))/2", "(-1+i√7)/2"),
    ],
)
def test_familiar_spellings(group, text, symbol):
    irreps = character_table(group).irreps
    assert any((text, symbol) in zip(i.characters, i.symbols, strict=True) for i in irreps)


def test_the_papers_table_for_chsh():
    table = character_table(dihedral(8))
    assert [c.word for c in table.classes] == ["1", "a^4", "a^2", "a", "a^3", "x", "a x"]
    assert [(i.label, i.kernel_order, " ".join(i.symbols)) for i in table.irreps] == [
        ("σ1", 16, "1 1 1 1 1 1 1"),
        ("σ2", 8, "1 1 1 1 1 -1 -1"),
        ("σ3", 8, "1 1 1 -1 -1 1 -1"),
        ("σ4", 8, "1 1 1 -1 -1 -1 1"),
        ("σ5", 1, "2 -2 0 √2 -√2 0 0"),
        ("σ6", 2, "2 2 -2 0 0 0 0"),
        ("σ7", 1, "2 -2 0 -√2 √2 0 0"),
    ]


@pytest.mark.parametrize("name", [name for name, (_, order) in SMALL_GROUPS.items() if order <= 64])
def test_the_irreps_are_homomorphisms_with_the_tables_characters(name):
    group = SMALL_GROUPS[name][0]
    table = character_table(group)
    representations = irreducible_representations(group)
    assert tuple(sigma.irrep for sigma in representations) == table.irreps
    for sigma in representations:
        matrices = list(map(ExactMatrix.of, sigma.matrices))
        images = all_images(group, matrices, sigma.irrep.dimension)
        for g, matrix in zip(group.generators, matrices, strict=True):
            assert all(images[compose(g, h)] == matrix @ images[h] for h in list(images)[::3])
        traces = [images[c.representative].trace() for c in table.classes]
        assert traces == list(sigma.irrep.entries)


@each_group
def test_numerical_irreps_get_their_rows_labels(group):
    irreps, number = character_table(group).irreps[::-2], class_numbers(group)
    labels = label_irreps(group, lambda g: [i.values[number[g]] + 1e-9 for i in irreps])
    assert labels == [irrep.label for irrep in irreps]


@pytest.mark.parametrize("characters", [[2], [1, 1], [float("nan")]])
def test_what_is_no_list_of_irreps_gets_no_labels(characters):
    with pytest.raises(NoResultError):
        label_irreps(symmetric(3), lambda g: characters)


def some_characters(g):
    """Of a symmetric group: the trivial, the sign, the standard, and the product of those two."""
    sign = (-1) ** sum(len(cycle) - 1 for cycle in cycles(g))
    standard = sum(k == image for k, image in enumerate(g)) - 1
    return [1, sign + 1e-10, standard - 1e-10j, sign * standard]


def test_fingerprints_agree_with_the_table_but_do_not_need_it():
    group = symmetric(8)
    labels = label_irreps(group, some_characters)
    assert not is_tabulated(group)
    assert "_character_table" not in vars(group)
    table = character_table(group)
    rows = {irrep.label: irrep.values for irrep in table.irreps}
    assert len(rows) == 22
    assert labels[0] == "σ1"
    expected = np.array([some_characters(c.representative) for c in table.classes]).T
    assert np.allclose([rows[label] for label in labels], expected)


def test_a_fingerprint_does_not_depend_on_the_other_irreps():
    group = symmetric(30)
    labels = label_irreps(group, some_characters)
    assert len(set(labels)) == 4
    assert label_irreps(group, lambda g: some_characters(g)[3:]) == labels[3:]


def test_twins_get_longer_labels_or_an_error():
    rounds = [[(0, 1, 2)], [(1, 0, 2)]]
    labels = fingerprint_labels([2, 2], rounds, lambda g: [2, 2 if g[0] == 0 else -2])
    assert labels[0] != labels[1]
    assert labels[0].split(".")[:2] == labels[1].split(".")[:2]
    with pytest.raises(NoResultError, match="told apart"):
        fingerprint_labels([2, 2], rounds, lambda g: [2, 2])


@pytest.mark.parametrize(
    ("request_", "group", "limit"),
    [
        (character_table, symmetric(20), "order 100,000,000"),
        (character_table, product(*[cyclic(2)] * 20), "512 classes"),
        (irreducible_representations, signed(5), "order 1,000"),
    ],
)
def test_what_would_take_too_long_is_refused(request_, group, limit):
    with pytest.raises(TooLargeError, match=limit):
        request_(group)
