"""The CGLMP tables of arXiv:2112.10803: sizes, and multiplicities with ranks.

Usage: python examples/cglmp_tables.py [LARGEST_D]
"""

import sys

import symnpa

largest = int(sys.argv[1]) if len(sys.argv) > 1 else 5
results = {d: symnpa.relax(f"cglmp:{d}", "1+AB").solve() for d in range(2, largest + 1)}

print(" d  |G|   |Q|     |M|  invariant  variables      bound")
for d, result in results.items():
    r = result.relaxation
    print(
        f"{d:2} {r.group.order:4} {r.sequence_length:5} {r.moments:7} {r.invariant_moments:10}"
        f" {r.variables:10}  {result.value:.7f}"
    )

for d, result in results.items():
    print(f"\nd = {d}: {result.relaxation.group.structure}")
    print(result.rank_table())
