"""`with_mompy.py INEQ LEVEL`: MoMPy's real moment matrix, solved by the `sdpa` program."""

import json
import sys
from pathlib import Path

import inequalities
import numpy as np
import sdpa_program
from MoMPy import MomentProblem, OperatorSet

inequality = inequalities.named(sys.argv[1])
operators = OperatorSet()
alice, bob = (
    [
        projector
        for setting in operators.add_povm_family(inequality.settings, inequality.outcomes - 1)
        for projector in setting
    ]
    for _ in range(2)
)
operators.declare_commuting(alice, bob)
label = dict(zip(inequality.letters(0) + inequality.letters(1), alice + bob, strict=True))
sequence = [[label[letter] for letter in word] for word in inequality.sequence(sys.argv[2])[1:]]
moments = MomentProblem(sequence, operators.algebra(), dim=1, cyclicity=False).build()

# SDPA minimises c·x over Σ x_k F_k − F_0 ⪰ 0, so the identity is number 0, with the other sign.
free = sorted(set(moments.variable_indices) - {moments.identity_index, moments.zero_index})
number = {index: k for k, index in enumerate([moments.identity_index, *free])}
costs = np.zeros(len(number))
for word, coefficient in inequality.terms.items():
    costs[number[moments.index_of([label[x] for x in word])] if word else 0] -= coefficient


def write(path: Path) -> None:
    """Write the relaxation in SDPA's sparse format."""
    lines = [str(len(free)), "1", str(moments.n), " ".join(map(str, costs[1:]))]
    for i, row in enumerate(moments.matrix.tolist()):
        for j, index in enumerate(row[i:], i):
            if (k := number.get(index)) is not None:
                lines.append(f"{k} 1 {i + 1} {j + 1} {1 if k else -1}")
    path.write_text("\n".join(lines) + "\n")


value, status = sdpa_program.minimum(write)
print(json.dumps({"value": -value - costs[0], "status": status, "variables": len(free)}))
