"""How well an outcome can be guessed, given the value S of CHSH: one relaxation, swept over S."""

from math import log2, sqrt

import symnpa

chsh = "A0 B0 + A0 B1 + A1 B0 - A1 B1"
problem = symnpa.load("A(0|0)", scenario="[2 2] [2 2]").subject_to(f"{chsh} = 2")
relaxation = symnpa.relax(problem, 2)
plain = symnpa.relax(problem, 2, symmetry=False)
for name, each in (("without symmetry", plain), ("with symmetry", relaxation)):
    print(f"{name}: {each.variables} variables, blocks {[block.size for block in each.blocks]}")

values = [2.1, 2.2, 2.4, 2.6, 2.8]
print("\n   S     bound   formula     slope  min-entropy")
for s, result in zip(values, relaxation.sweep(values), strict=True):
    formula = 1 / 2 + sqrt(2 - s**2 / 4) / 2
    slope = result.multipliers[0]
    print(f"{s:4}  {result.value:.6f}  {formula:.6f}  {slope:8.4f}  {-log2(result.value):11.4f}")
