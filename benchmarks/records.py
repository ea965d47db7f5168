"""The best bounds on the ground energy of two Heisenberg models that take a few minutes."""

import time
from itertools import product

import symnpa

# Each with its level, and the sites of more words. The group adds their images.
CASES = [("heisenberg:20", "2+near:4", (0, 1, 3)), ("heisenberg:4x4", "3", ())]

for name, level, sites in CASES:
    start, model = time.perf_counter(), symnpa.load(name)
    spins = len(model.algebra.names) // 3
    words = [
        " ".join(map("{}{}".format, axes, sites)) for axes in product("XYZ", repeat=len(sites))
    ]
    relaxation = symnpa.relax(model.in_ground_state(), level, words=words if sites else None)
    result = relaxation.solve()
    print(
        f"{name}, level {relaxation.level}: {relaxation.variables:,} variables, "
        f"{result.value / spins:.7f} a site, {result.status} to {result.accuracy / spins:.0e}, "
        f"{time.perf_counter() - start:.0f} s"
    )
