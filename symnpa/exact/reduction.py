"""The paper's reduction in exact arithmetic, with every object on request as a sympy matrix."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

from symnpa.algebra import Polynomial, Problem
from symnpa.errors import InputError, TooLargeError
from symnpa.exact.decomposition import IsotypicComponent, SequenceRepresentation
from symnpa.exact.moments import ExactMoments
from symnpa.exact.programs import ExactProgram, moment_program, sos_program
from symnpa.groups.permutations import Permutation
from symnpa.numbers.algebraic import to_sympy
from symnpa.progress import stage
from symnpa.symmetry.group import SymmetryGroup

Element = Permutation | str

LONGEST_SEQUENCE = 100


@dataclass(frozen=True, eq=False, repr=False)
class ExactReduction:
    """A problem's relaxation on the generating sequence Q, reduced as in arXiv:2112.10803.

    An element g is a word in the group's generators, such as "a^2 x", or a permutation. An irrep
    is its label "σ5", or the number 5. Each object is computed when it is first asked for.
    """

    problem: Problem
    group: SymmetryGroup
    sequence: Sequence[Polynomial]

    def __post_init__(self) -> None:
        if len(self.sequence) > LONGEST_SEQUENCE:
            raise TooLargeError(
                f"exact matrices for a generating sequence of length {len(self.sequence):,} would "
                f"take too long: the limit is length {LONGEST_SEQUENCE}. Choose a lower level."
            )
        sequence = tuple(map(self.problem.polynomial, self.sequence))
        object.__setattr__(self, "sequence", sequence)
        objective = self.problem.objective
        if self.group.algebra != self.problem.algebra:
            raise InputError("the group acts on another scenario or algebra than the problem's")
        if any(self.group.apply(g, objective) != objective for g in self.group.generators):
            raise InputError("the group does not leave the objective unchanged")
        for g in self.group.generators:
            self._rho(g)  # refuses a sequence that is not closed

    def __repr__(self) -> str:
        return f"<ExactReduction of {len(self.sequence)} operators, group order {self.group.order}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """FLINT's matrices cannot be pickled, so a copy computes them again."""
        return ExactReduction, (self.problem, self.group, self.sequence)

    def omega(self, g: Element) -> Any:
        """ω, with g(X) = ω⁻¹X for the letters X = (1, X₁, …, X_N)."""
        return self.group.omega(self.group.element(g)).as_immutable()

    def rho(self, g: Element) -> Any:
        """ρ, with g(Q) = ρ⁻¹Q."""
        return self._rho(self.group.element(g)).to_sympy()

    def sigma(self, irrep: str | int, g: Element) -> Any:
        """σ⁽ⁱ⁾(g), for any irrep of the group. It need not be unitary."""
        return self._component(irrep).sigma[self.group.element(g)].to_sympy()

    def form(self, irrep: str | int) -> Any:
        """C_i, positive definite with σ†Cσ = C. It is the identity if σ is unitary."""
        return self._component(irrep).form.to_sympy()

    def projector(self, irrep: str | int, alpha: int = 0, beta: int = 0) -> Any:
        """Serre's P⁽ⁱ⁾_αβ, with α and β counted from 0."""
        component = self._component(irrep)
        if not {alpha, beta} <= set(range(component.dimension)):
            raise InputError(
                f"for {component.label}, α and β go from 0 to {component.dimension - 1}"
            )
        return component.projector(alpha, beta).to_sympy()

    @cached_property
    def multiplicities(self) -> Mapping[str, int]:
        """m_i for the label of each irrep that occurs in ρ, in the order of the blocks."""
        counts = {c.label: c.multiplicity for c in self._rho.components if c.multiplicity}
        return MappingProxyType(counts)

    def change_of_basis(self, irrep: str | int | None = None) -> Any:
        """I, with I⁻¹ρI = ⊕ 1 ⊗ σ⁽ⁱ⁾; or its columns I⁽ⁱ⁾ for one irrep."""
        first, *rest = (c.injection.to_sympy() for c in self._occurring(irrep))
        return first.hstack(first, *rest)

    def inverse_change_of_basis(self, irrep: str | int | None = None) -> Any:
        """I⁻¹; or its rows I⁻⁽ⁱ⁾ for one irrep."""
        first, *rest = (c.projection.to_sympy() for c in self._occurring(irrep))
        return first.vstack(first, *rest)

    def adapted_sequence(self, irrep: str | int | None = None) -> tuple[Polynomial, ...]:
        """I⁻¹Q, or I⁻⁽ⁱ⁾Q: the polynomials of which the squares are made."""
        algebra = self.problem.algebra
        return tuple(
            Polynomial.sum(algebra, (q * c for q, c in zip(self.sequence, row, strict=True)))
            for component in self._occurring(irrep)
            for row in component.projection.rows()
        )

    @property
    def invariant_moments(self) -> tuple[Polynomial, ...]:
        """M̃: a self-adjoint basis, from 1 on, of the averaged entries of Ξ = QQ†."""
        with stage("exact moments"):
            return self._moments.basis

    def coefficients(self, polynomial: Polynomial | str | None = None) -> tuple[Any, ...]:
        """A polynomial's average over G in the basis M̃; by default b̃, that of the objective."""
        source = self.problem.objective if polynomial is None else polynomial
        return tuple(map(to_sympy, self._moments.coefficients(self.problem.polynomial(source))))

    def averaged_matrices(self) -> tuple[Any, ...]:
        """A′_0, A′_1, ..., with Ξ̄ = Σ A′_ℓ M̃_ℓ."""
        return tuple(matrix.to_sympy() for matrix in self._moments.matrices)

    def blocks(self, irrep: str | int) -> tuple[Any, ...]:
        """Ã⁽ⁱ⁾_0, Ã⁽ⁱ⁾_1, ..., with I⁻¹A′_ℓI⁻† = ⊕ Ã⁽ⁱ⁾_ℓ ⊗ C_i⁻¹."""
        (component,) = self._occurring(irrep)
        if component.label not in self._blocks:
            with stage(f"exact block {component.label}"):
                blocks = component.blocks(self._moments.matrices)
                self._blocks[component.label] = tuple(block.to_sympy() for block in blocks)
        return self._blocks[component.label]

    def moment_program(self) -> ExactProgram:
        """The reduced program in the moments ỹ_ℓ = ⟨M̃_ℓ⟩, with the blocks Z̃⁽ⁱ⁾."""
        return moment_program(*self._program_data())

    def sos_program(self) -> ExactProgram:
        """Its dual, the reduced sum-of-squares program in the blocks X̃⁽ⁱ⁾."""
        return sos_program(*self._program_data())

    def _program_data(self) -> tuple[dict[str, tuple[Any, ...]], tuple[Any, ...], bool]:
        if len(self.problem.polynomials) > 1:
            raise InputError(
                "the exact programs are for problems without constraints or other conditions; "
                "blocks() and coefficients() give their parts"
            )
        labels, b = self.multiplicities, self.coefficients()
        return {label: self.blocks(label) for label in labels}, b, self.problem.minimize

    @cached_property
    def _rho(self) -> SequenceRepresentation:
        return SequenceRepresentation(self.group, tuple(self.sequence))

    @cached_property
    def _moments(self) -> ExactMoments:
        return ExactMoments(self.group, tuple(self.sequence))

    @cached_property
    def _blocks(self) -> dict[str, tuple[Any, ...]]:
        return {}

    def _component(self, irrep: str | int) -> IsotypicComponent:
        components = self._rho.components
        for number, component in enumerate(components, 1):
            if irrep in (number, component.label):
                return component
        raise InputError(
            f"there is no irrep {irrep!r}: give a label from the character table, "
            f"or a number from 1 to {len(components)}"
        )

    def _occurring(self, irrep: str | int | None) -> list[IsotypicComponent]:
        if irrep is None:
            return [self._component(label) for label in self.multiplicities]
        component = self._component(irrep)
        if not component.multiplicity:
            raise InputError(
                f"{component.label} does not occur in ρ; these do: {', '.join(self.multiplicities)}"
            )
        return [component]
