"""Lower bounds on the energy of the Heisenberg ring, and what its symmetries save."""

import symnpa

print("spins  group  sequence  moments  variables  largest block  energy per spin")
for size in (4, 6, 8, 12):
    spins = symnpa.Operators().spins(size)
    bonds = (spins[f"{axis}{k} {axis}{(k + 1) % size}"] for k in range(size) for axis in "XYZ")
    relaxation = symnpa.relax(spins.minimize(sum(bonds)), 2)
    result = relaxation.solve()
    print(
        f"{size:5}  {relaxation.group.order:5}  {relaxation.sequence_length:8}"
        f"  {relaxation.moments:7}  {relaxation.variables:9}"
        f"  {max(block.size for block in relaxation.blocks):13}  {result.value / size:15.6f}"
    )
