"""Lower bounds on the energy of the Heisenberg ring, and what its symmetries save."""

import symnpa

ring = symnpa.load("heisenberg:10")
group = symnpa.symmetry_group(ring)
print("level     sequence  moments  variables  largest block  energy per spin")
for level in ("near:2", "2", "near:3", "2+near:3"):
    relaxation = symnpa.relax(ring, level, group)
    print(
        f"{level:8}  {relaxation.sequence_length:8}  {relaxation.moments:7}"
        f"  {relaxation.variables:9}  {max(block.size for block in relaxation.blocks):13}"
        f"  {relaxation.solve().value / 10:15.7f}"
    )
