from random import Random

import numpy as np
import pytest
import scipy.sparse as sp
from small_groups import QUATERNION, SMALL_GROUPS, cyclic, dihedral, product

from symnpa.groups.characters import character_table, label_irreps
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import compose, elements
from symnpa.symmetry.decomposition.components import decompose
from symnpa.symmetry.decomposition.unitary import UnitaryRepresentation

# Products have many irreps that a few group elements do not tell apart.
GROUPS = {name: group for name, (group, order) in SMALL_GROUPS.items() if order <= 64} | {
    "C3^3": product(cyclic(3), cyclic(3), cyclic(3)),
    "C4 C4 C2": product(cyclic(4), cyclic(4), cyclic(2)),
    "C2 D8": product(cyclic(2), dihedral(4)),
    "D8 D8": product(dihedral(4), dihedral(4)),
    "C4 Q8": product(cyclic(4), QUATERNION),
}


@pytest.mark.parametrize("is_real", [True, False])
@pytest.mark.parametrize("name", GROUPS)
def test_the_regular_representation_holds_each_irrep_by_its_dimension(name, is_real):
    given = GROUPS[name]
    listed = list(elements(given.generators, given.degree))
    place, n = {g: k for k, g in enumerate(listed)}, len(listed)
    group = PermutationGroup(given.degree, [*given.generators, Random(n).choice(listed)])

    def regular(g):
        return sp.csr_array((np.ones(n), ([place[compose(g, h)] for h in listed], range(n))))

    found = decompose(UnitaryRepresentation(group, regular, sp.eye_array(n, format="csr")), is_real)
    labels = label_irreps(group, found.characters)
    table = {irrep.label: irrep for irrep in character_table(group).irreps}
    assert {
        label: (c.dimension, c.multiplicity, c.type)
        for label, c in zip(labels, found.components, strict=True)
    } == {label: (i.dimension, i.dimension, i.type) for label, i in table.items()}
    kept = [
        table[k].values for k, c in zip(labels, found.components, strict=True) if not c.is_redundant
    ]
    for irrep in table.values():
        own, conjugate = (
            sum(np.allclose(v, row) for row in kept) for v in (irrep.values, np.conj(irrep.values))
        )
        assert own + conjugate * (is_real and irrep.type == "complex") == 1
