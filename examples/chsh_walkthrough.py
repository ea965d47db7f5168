"""The CHSH walk-through of arXiv:2112.10803, from the expression to Tsirelson's bound, exactly."""

import sympy

import symnpa


def show(title, *items):
    print(f"\n{title}")
    for item in items:
        print(sympy.pretty(item) if isinstance(item, sympy.MatrixBase) else item)


chsh = symnpa.load("A0 B0 - A0 B1 + A1 B0 + A1 B1")
show("The objective, in Collins-Gisin projectors:", chsh.objective)

# The paper's generators: a rotation, and the reflection A0 <-> B1, A1 <-> B0.
found = symnpa.symmetry_group(chsh)
group = found.subgroup(["a", "a^2 x"])
show(f"Its group is {group.structure}, within {found.ambient_order} relabellings:")
print(group.presentation())
for name, g in zip(group.generator_names, group.generators, strict=True):
    print(f"{name}: {group.describe(g)}")
show("The character table:", group.character_table())

relaxation = symnpa.relax(chsh, 1, group)
exact = relaxation.exact()
show("The generating sequence Q:", exact.sequence)
show("At this level ρ = ω. For a and x:", exact.rho("a"), exact.rho("x"))
show("The invariant moments M̃:", *exact.invariant_moments)
show("The objective in that basis, b̃:", exact.coefficients())

constant, linear = exact.averaged_matrices()
moments = exact.moment_program()
(y,) = moments.variables
show("The averaged moment matrix Z̄:", constant + y * linear)
show("The irreps in ρ, with their multiplicities:", dict(exact.multiplicities))
show("The change of basis I:", exact.change_of_basis())
back = exact.inverse_change_of_basis()
show("I⁻¹ Z̄ I⁻† is diagonal:", (back * (constant + y * linear) * back.H).expand())

# All blocks have size 1, so both programs are linear.
show("The reduced moment program:", moments)
feasible = sympy.Intersection(*((block[0] >= 0).as_set() for block in moments.blocks.values()))
optimum = max(feasible.boundary, key=lambda end: moments.objective.subs(y, end))
bound = sympy.radsimp(moments.objective.subs(y, optimum)).expand()
print(f"Its optimum is {bound}, at {y} = {sympy.radsimp(optimum)}.")

# By complementarity, X̃ is zero wherever Z̃ is positive.
squares = exact.sos_program()
show("The reduced sum-of-squares program:", squares)
(label,) = (i for i, z in moments.blocks.items() if sympy.simplify(z[0].subs(y, optimum)) == 0)
zeros = {x[0]: 0 for i, x in squares.blocks.items() if i != label}
(weight,) = sympy.solve(squares.equations[0].subs(zeros), squares.blocks[label][0])
print(f"Only the block of {label} is needed, with X̃ = {weight}.")

# The irrep is unitary, so C = 1, and each of its d = 2 polynomials is squared with weight X̃/d.
polynomials = exact.adapted_sequence(label)
weight /= len(polynomials)
show(f"The certificate: {bound} - E = ({weight}) (T0* T0 + T1* T1), with")
for k, polynomial in enumerate(polynomials):
    print(f"T{k} = {polynomial}")
assert sum(t.adjoint() * t for t in polynomials) * weight == -chsh.objective + bound
print("Expanded exactly, both sides agree.")

value = relaxation.solve().value
assert abs(value - bound) < 1e-6
print(f"The solver finds {value:.6f}.")
