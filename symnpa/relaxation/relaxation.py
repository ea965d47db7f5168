"""The symmetry-reduced relaxation of a problem at one level."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from time import perf_counter
from typing import Any, ClassVar, Self

import numpy as np
import scipy.sparse as sp

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.problem import Problem
from symnpa.errors import InputError
from symnpa.progress import stage
from symnpa.relaxation.blocks import Block
from symnpa.relaxation.estimate import require_solve_fits
from symnpa.relaxation.faces import face_equalities, null_operators
from symnpa.relaxation.levels import Level
from symnpa.relaxation.multiplicities import MultiplicityTable, in_table_order
from symnpa.relaxation.reduction import Structure
from symnpa.relaxation.result import Result
from symnpa.relaxation.setting import LevelSource, moved, read_level, settle
from symnpa.relaxation.words import Lexicon
from symnpa.rendering import Renderable
from symnpa.sdp.export import export_sdpa
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.through_picos import picos_problem
from symnpa.sdp.solving import solve_program
from symnpa.symmetry.automorphisms import require_invariant
from symnpa.symmetry.group import SymmetryGroup
from symnpa.symmetry.letters import Frame


class Relaxation(Renderable):
    """The moment and sum-of-squares programs of a problem, reduced by a group of its symmetries.

    The caller vouches that the group keeps the problem; `symnpa.relax` checks it.
    """

    _result_type: ClassVar[type[Result]] = Result

    def __init__(self, problem: Problem, level: LevelSource, group: SymmetryGroup) -> None:
        self.problem = problem
        with stage("letters"):
            setting = settle(problem, read_level(problem, level), group)
        self.structure = Structure(setting, problem.positives)

    @property
    def level(self) -> str:
        generators = self.structure.setting.generators
        return generators.text if isinstance(generators, Level) else "custom"

    @property
    def group(self) -> SymmetryGroup:
        """The group in use: a subgroup of the one given, if that does not keep the level."""
        return self.structure.setting.action.group

    @property
    def frame(self) -> Frame:
        return self.structure.setting.action.frame

    @property
    def is_real(self) -> bool:
        """Whether conjugation symmetry holds, so that the moments are real."""
        return self.structure.setting.is_real

    @cached_property
    def sequence(self) -> tuple[Polynomial, ...]:
        """The generating sequence Q in the problem's operators; the user's own, as it was given."""
        generators, algebra = self.structure.setting.generators, self.frame.source
        if not isinstance(generators, Level):
            return generators
        return tuple(Polynomial(algebra, {w: 1}) for w in generators.words(Lexicon(algebra)).words)

    @property
    def sequence_length(self) -> int:
        """|Q|."""
        return len(self.structure.sequence)

    @property
    def moments(self) -> int:
        """|M|, with the identity."""
        return len(self.structure.moments.words)

    @property
    def invariant_moments(self) -> int:
        """|M̃|, with the identity."""
        return self.structure.moments.invariant_count

    @property
    def variables(self) -> int:
        """The real unknowns that remain after conjugation symmetry, without the identity."""
        return self.structure.moments.basis.shape[1] - 1

    @property
    def blocks(self) -> tuple[Block, ...]:
        return self.structure.blocks

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the bound should know about how it was relaxed."""
        notes = self.structure.setting.notes
        if added := self.structure.sequence.added:
            notes += (f"{added} polynomials were added to close the sequence under the group",)
        if self.null_operators:
            notes += (
                "some probabilities are constrained to zero, and that face of the SDP was removed; "
                "the multipliers of those constraints are not sensitivities",
            )
        return notes

    def multiplicity_table(self) -> MultiplicityTable:
        """The irreps that occur in ρ, with their dimensions d_i and multiplicities m_i."""
        return in_table_order([row for row, _ in self.structure.multiplicities])

    @cached_property
    def null_operators(self) -> tuple[Polynomial, ...]:
        """Projectors T for which the constraints force T|ψ⟩ = 0."""
        return null_operators(self.problem)

    @cached_property
    def program(self) -> BlockProgram:
        """The reduced SDP. It maximises, and has a block of size 1 for each inequality."""
        structure, problem = self.structure, self.problem
        blocks = structure.coefficients
        with stage("blocks"):
            rows = structure.rows([problem.objective, *(c.slack for c in problem.constraints)])
            is_equality = np.array([c.comparison == "=" for c in problem.constraints], dtype=bool)
            words, moments = structure.sequence.words, structure.moments
            face = face_equalities(self.null_operators, self.frame, words, moments)
        return BlockProgram(
            objective=-rows[0] if problem.minimize else rows[0],
            blocks=(*blocks, *(sp.csr_array(row[None]) for row in rows[1:][~is_equality])),
            equalities=np.vstack([rows[1:][is_equality], face]),
            is_independent=self.level != "custom",
        )

    def solve(self, solver: str | None = None) -> Result:
        """Solve with the named solver, or the one that suits the size, and check the answer."""
        start = perf_counter()
        generators, sizes = self.structure.setting.generators, [b.size for b in self.blocks]
        level = generators if isinstance(generators, Level) else None
        require_solve_fits(self.frame.source, level, self.variables, sizes)
        program = self.program
        with stage("solver"):
            solution = solve_program(program, solver)
        return self._result_type(self, solution, perf_counter() - start)

    def to_picos(self) -> Any:
        """The reduced moment program as a new PICOS problem in the variable "y"."""
        return picos_problem(self.program, self.problem.minimize)

    def export(self, path: str | Path) -> tuple[float, int]:
        """Write SDPA's sparse format, and return (offset, sign).

        The bound is offset + sign · (the file's optimum), as the file's header also says.
        """
        title = f"{self.problem.name or 'a problem'} at level {self.level}"
        return export_sdpa(self.program, self.problem.minimize, title, Path(path))

    def with_objective(self, objective: str | Polynomial, minimize: bool = False) -> Self:
        """The same moments and blocks with another objective, which the group must fix."""
        polynomial = self.problem.polynomial(objective)
        if self.is_real and not polynomial.is_real:
            raise InputError("this relaxation has real moments; relax a complex objective anew")
        return self._for(self.problem.with_objective(polynomial, minimize))

    def with_value(self, value: Any, constraint: int = 0) -> Self:
        """The same moments and blocks with another value in the constraint of that number."""
        constraints = list(self.problem.constraints)
        if not 0 <= constraint < len(constraints):
            raise InputError(f"there is no constraint {constraint}; they are counted from 0")
        constraints[constraint] = replace(constraints[constraint], value=value)
        return self._for(replace(self.problem, constraints=tuple(constraints)))

    def sweep(
        self, values: Iterable[Any], constraint: int = 0, solver: str | None = None
    ) -> list[Result]:
        """The result for each value of one constraint."""
        if not isinstance(values, Iterable) or isinstance(values, str):
            raise InputError(f"a sweep takes a list of values, not {values!r}")
        return [self.with_value(value, constraint).solve(solver) for value in values]

    def _for(self, problem: Problem) -> Self:
        try:
            require_invariant(self._original_group, problem)
        except InputError as error:
            raise InputError(
                f"{error}. Relax the changed problem anew, or use a subgroup"
            ) from None
        other = copy.copy(self)
        other.__dict__ = {"problem": problem, "structure": self.structure}
        return other

    @property
    def _original_group(self) -> SymmetryGroup:
        algebra = self.problem.algebra
        points = tuple(moved(point, algebra) for point in self.group.points)
        return replace(self.group, algebra=algebra, points=points)
