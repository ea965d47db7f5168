"""The table of Sliwa's 46 inequalities in arXiv:2112.10803, regenerated.

Each row uses the shorter of the paper's two sequences if that gives the same bound.
An entry m×d stands for an irrep of dimension d that occurs m times.
"""

import textwrap

import symnpa

print(" n  |G|  |Q|  inv  var       bound  group: irreps")
for number in range(1, 47):
    inequality = symnpa.load(f"sliwa:{number}")
    group = symnpa.symmetry_group(inequality)
    short, full = (
        symnpa.relax(inequality, level, group).solve() for level in ("1+AB+AC+BC", "local")
    )
    result = short if short.value - full.value < 1e-6 else full
    r = result.relaxation
    irreps = " ".join(f"{i.multiplicity}×{i.dimension}" for i in r.multiplicity_table().irreps)
    sizes = f"{group.order:4} {r.sequence_length:4} {r.invariant_moments:4} {r.variables:4}"
    start = f"{number:2} {sizes} {result.value:11.7f}  "
    indents = {"initial_indent": start, "subsequent_indent": " " * len(start)}
    print(textwrap.fill(f"{group.structure}: {irreps}", 80, **indents))
