"""`entropy_with_ncpol2sdpa.py VALUE`: H(A0|E) from CHSH at level 2+ABZ, by ncpol2sdpa and `sdpa`.

The relaxation is built once. Of the 16 nodes, the one at t = 1 is left out, as is usual.
"""

import json
import math
import sys
from itertools import product

import sdpa_program
from ncpol2sdpa import Probability, SdpRelaxation, flatten, generate_operators
from scipy.special import roots_jacobi

scenario = Probability([2, 2], [2, 2])
alice, bob = map(flatten, scenario.parties)
eve = generate_operators("Z", 2, hermitian=False)
letters = [*eve, *(z.adjoint() for z in eve)]
chsh = sum((-1) ** (x * y) * (2 * alice[x] - 1) * (2 * bob[y] - 1) for x in (0, 1) for y in (0, 1))


def objective(t: float) -> object:
    pairs = zip([alice[0], 1 - alice[0]], eve, strict=True)
    terms = (
        m * (z + z.adjoint() + (1 - t) * z.adjoint() * z) + t * z * z.adjoint() for m, z in pairs
    )
    return sum(terms).expand()


relaxation = SdpRelaxation([*alice, *bob, *eve])
relaxation.get_relaxation(
    2,
    objective=objective(0.5),
    momentinequalities=[(chsh - float(sys.argv[1])).expand()],
    substitutions=scenario.substitutions | {z * p: p * z for z in letters for p in alice + bob},
    extramonomials=[a * b * z for a, b, z in product(alice, bob, letters)],
)
total = 0.0
for root, weight in zip(*roots_jacobi(15, 1, 0), strict=True):
    t, w = (1 + root) / 2, weight / (1 - root) / 2
    relaxation.set_objective(objective(t))
    value, _ = sdpa_program.minimum(lambda path: relaxation.write_to_file(str(path)))
    total += w / (t * math.log(2)) * (1 + value)
print(json.dumps({"entropy": total}))
