"""Relaxations and their results: one door to the reduction, the solvers and the proofs."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np

from symnpa.algebra import Polynomial, Problem
from symnpa.algebra.equalities import settled
from symnpa.algebra.problem import warning_of_turns
from symnpa.api.groups import Source, as_problem, symmetry_group
from symnpa.api.merging import HUGE_GROUP, is_large, merging_note
from symnpa.api.unused import leaner_programs
from symnpa.bell.behaviour import behaviour_from_moments
from symnpa.bell.games.merged import MergedGame
from symnpa.bell.games.merging import merged_form
from symnpa.bell.networks.network import Copies, NetworkSource
from symnpa.bell.networks.problem import NetworkProblem, in_network
from symnpa.bell.scenario import scenario_of
from symnpa.errors import InputError, NoResultError, TooLargeError
from symnpa.numbers.floats import outward_decimal
from symnpa.progress import stage
from symnpa.relaxation.blocks import Block
from symnpa.relaxation.multiplicities import MultiplicityTable, in_table_order
from symnpa.relaxation.multipliers import multipliers
from symnpa.relaxation.program import MomentProgram
from symnpa.relaxation.reduction import Reduction
from symnpa.relaxation.sequences.reading import LevelSource, Words, read_level
from symnpa.relaxation.solving import solve
from symnpa.rendering import Renderable
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solution import Optimum, Solution, Status, block_ranks
from symnpa.sdp.solvers.sdpa_format import export_sdpa
from symnpa.sdp.solvers.through_picos import picos_problem
from symnpa.symmetry.automorphisms import require_invariant
from symnpa.symmetry.group import SymmetryGroup

if TYPE_CHECKING:
    import picos

    from symnpa.bell.strategies.attainment.candidates import Candidate
    from symnpa.bell.strategies.extraction.realisation import Realisation
    from symnpa.bell.strategies.strategy import Strategy
    from symnpa.certificates.certificate import Certificate
    from symnpa.exact.reduction import ExactReduction

_LINEAR = "constraints are not multiplied across copies, so the network may obey a tighter bound"


def relax(
    problem: Source,
    level: LevelSource = None,
    group: SymmetryGroup | None = None,
    *,
    words: Words | None = None,
    symmetry: bool = True,
    continuous: bool = True,
    merge: bool | None = None,
    network: NetworkSource | None = None,
    copies: Copies | None = None,
) -> Relaxation:
    """The NPA relaxation of a problem, reduced by its symmetries.

    >>> relax("cglmp:3", "1+AB").variables
    8

    Args:
        problem: A problem, or a name, expression or file that `load` reads.
        level: Such as 2, "1+AB", "local" or "near:3", or a list of your own words. By default,
            the smallest level that holds the problem.
        group: Symmetries of the problem, which are checked. By default they are discovered.
        words: More words or polynomials, beside those of the level.
        symmetry: False to use no group.
        continuous: False to use only the finite group, and none of its Lie algebra.
        merge: Whether a game with many alike answers is solved with those merged, which changes no
            bound. By default only a large one is. With your own words or group, or without
            symmetry, none is. The `group`, `sequence` and certificates are in the merged answers.
        network: The parties that each independent source reaches, such as "AB BC CA". The
            relaxation, its `problem` and its `group` are then those of a quantum inflation.
        copies: Of each source in that inflation: 2 by default, or a list with one number for each.
    """
    problem = in_network(as_problem(problem), network, copies)
    if not symmetry and group is not None:
        raise InputError("give either a group or symmetry=False")
    group = group if symmetry else SymmetryGroup.trivial(problem.algebra)
    is_named = group is None and words is None and isinstance(level, str | int | None)
    merged = merged_form(problem) if is_named and merge is not False else None
    if merged is None or not (merge or is_large(problem, merged, level)):
        relaxation = Relaxation(problem, level, group, words=words, continuous=continuous)
        relaxation._may_merge = merged is not None
        return relaxation
    relaxation = Relaxation(merged, level, None, continuous=continuous)
    relaxation._stated, relaxation._merged = problem, merged
    return relaxation


class Relaxation(Renderable):
    """The moment and sum-of-squares programs of a problem, reduced by a group of its symmetries.

    Args:
        problem: The problem.
        level: As for `relax`, which is the usual way to make one.
        group: Symmetries of the problem, or None to discover them.
        words: As for `relax`.
        continuous: As for `relax`.
    """

    _merged: MergedGame | None = None
    """What is solved in place of the problem, if its answers were merged."""
    _may_merge = False

    def __init__(
        self,
        problem: Problem,
        level: LevelSource,
        group: SymmetryGroup | None,
        *,
        words: Words | None = None,
        continuous: bool = True,
    ) -> None:
        self._stated, problem = problem, settled(problem)
        generators = read_level(problem, level, words)  # Refused, if need be, before G is sought.
        if isinstance(problem, NetworkProblem):
            generators = problem._on_all_copies(generators)
        if group is None:
            group = symmetry_group(problem)
        elif not isinstance(group, SymmetryGroup) or group.algebra != problem.algebra:
            raise InputError("the group must be a SymmetryGroup on this problem's operators")
        else:
            require_invariant(group, problem)
        with stage("letters"):
            self._reduction = Reduction(problem, generators, group, continuous)
        self._program = MomentProgram(problem, self._reduction)

    @property
    def problem(self) -> Problem:
        """What is relaxed."""
        return self._stated

    @property
    def level(self) -> str:
        """The level as text; "custom" stands for your own words."""
        return self._reduction.level_text

    @property
    def group(self) -> SymmetryGroup:
        """The group in use: a subgroup of the one given, if that does not keep the level."""
        return self._reduction.group

    @property
    def is_real(self) -> bool:
        """Whether conjugation symmetry holds, so that the moments are real."""
        return self._reduction.is_real

    @property
    def sequence(self) -> tuple[Polynomial, ...]:
        """The generating sequence Q in the problem's operators; your own, as it was given."""
        return self._reduction.stated.polynomials

    @property
    def sequence_length(self) -> int:
        """|Q|, the size of the unreduced moment matrix."""
        return len(self._reduction.sequence)

    @property
    def moments(self) -> int:
        """|M|, the number of moments, with the identity."""
        return self._reduction.products.count

    @property
    def invariant_moments(self) -> int:
        """|M̃|, the number of invariant moments, with the identity."""
        return self._reduction.moments.invariant_count

    @property
    def variables(self) -> int:
        """The real unknowns that remain after conjugation symmetry, without the identity."""
        return self._reduction.moments.variables

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The blocks of the reduced SDP, each with its `size`, `dimension` and `type`."""
        return self._reduction.blocks

    @property
    def null_operators(self) -> tuple[Polynomial, ...]:
        """Projectors T for which the constraints force T|ψ⟩ = 0."""
        return tuple(self._program.nulls.operators)

    @property
    def program(self) -> BlockProgram:
        """The reduced SDP as arrays."""
        return self._program.sdp

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the bound should know about how it was relaxed."""
        face = (
            "some probabilities are constrained to zero, and that face of the SDP was removed; "
            "the multipliers of those constraints are not sensitivities"
        )
        has_face = bool(self.null_operators) and not self._program.clash
        ground = self.problem.ground_state_of is not None
        return (
            *([merging_note(self._merged)] if self._merged else []),
            *self.group.notes,
            *self._reduction.notes,
            *[face] * has_face,
            *[_ground_note(self.problem)] * ground,
            *[_LINEAR]
            * bool(isinstance(self.problem, NetworkProblem) and self.problem.constraints),
        )

    def multiplicity_table(self) -> MultiplicityTable:
        """The irreps that occur in ρ, with their dimensions d_i and multiplicities m_i."""
        return in_table_order([row for row, _ in self._reduction.multiplicities])

    def solve(self, solver: str | None = None, digits: int | None = None) -> Result:
        """Solve the reduced SDP, and check the answer.

        Args:
            solver: Such as "cvxopt", "qics", "sdpa" or "mosek". By default it suits the size,
                and a small program for which floats fall short is solved in long arithmetic.
            digits: Solve in long arithmetic, so that `Result.decimal` has this many right digits.
        """
        start = perf_counter()
        return Result(self, solve(self._program, solver, digits), perf_counter() - start, digits)

    def exact(self) -> ExactReduction:
        """The paper's exact objects as sympy matrices: ρ, σ, projectors, I, C, M̃ and Ã."""
        from symnpa.exact.reduction import ExactReduction

        return ExactReduction(self._merged or self.problem, self.group, self.sequence)

    def to_picos(self) -> picos.Problem:
        """The reduced moment program as a new PICOS problem in the variable "y"."""
        return picos_problem(self.program, self.problem.minimize)

    def export(self, path: str | Path) -> tuple[float, int]:
        """Write the reduced SDP in SDPA's sparse format to the file `path`.

        Returns:
            (offset, sign). The bound is offset + sign · (the file's optimum).
        """
        if self._program.clash:
            raise NoResultError("the constraints are infeasible, so there is no SDP to write")
        title = f"{self.problem.name or 'a problem'} at level {self.level}"
        return export_sdpa(self.program, self.problem.minimize, title, Path(path))

    @warning_of_turns
    def with_objective(self, objective: str | Polynomial, minimize: bool = False) -> Self:
        """The same moments and blocks with another objective.

        Args:
            objective: An expression that the group fixes.
            minimize: Whether to minimise it. If leaving it out turns a minimisation around, that
                gives a warning; `replace_objective` keeps the direction.
        """
        polynomial = self.problem.polynomial(objective)
        if self.is_real and not polynomial.is_real:
            raise InputError("this relaxation has real moments; relax a complex objective anew")
        return self._for(self.problem.with_objective(polynomial, minimize))

    def replace_objective(self, objective: str | Polynomial) -> Self:
        """The same moments and blocks with another `objective`, in the same direction."""
        return self.with_objective(objective, self.problem.minimize)

    def with_value(self, value: Any, constraint: int = 0) -> Self:
        """The same moments and blocks with another `value` in the `constraint` of that number."""
        constraints = list(self.problem.constraints)
        if not 0 <= constraint < len(constraints):
            raise InputError(f"there is no constraint {constraint}; they are counted from 0")
        constraints[constraint] = replace(constraints[constraint], value=value)
        return self._for(replace(self.problem, constraints=tuple(constraints)))

    def sweep(
        self, values: Iterable[Any], constraint: int = 0, solver: str | None = None
    ) -> list[Result]:
        """The result for each of the `values` in one `constraint`, with the `solver` of `solve`."""
        if not isinstance(values, Iterable) or isinstance(values, str):
            raise InputError(f"a sweep takes a list of values, not {values!r}")
        return [self.with_value(value, constraint).solve(solver) for value in values]

    def _for(self, stated: Problem) -> Self:
        if self._merged:
            return cast(Self, relax(stated, self.level, merge=True))
        problem = settled(stated)
        try:
            require_invariant(self.group._within(problem.algebra), problem)
        except InputError as error:
            advice = "Relax the changed problem anew, or use a subgroup"
            raise InputError(f"{error}. {advice}") from None
        return self._on(stated, problem, self._reduction.serving(problem))

    def _leaner(self, certain: bool) -> Iterator[Self]:
        for program in leaner_programs(self._program, certain):
            yield self._on(self.problem, program.problem, program.reduction)

    def _on(self, stated: Problem, problem: Problem, reduction: Reduction) -> Self:
        other = copy.copy(self)
        other._stated, other._reduction = stated, reduction
        other._program = MomentProgram(problem, reduction)
        return other


@dataclass(frozen=True, eq=False, repr=False)
class Result(Renderable):
    """A solved relaxation: its bound, its status, both solutions, and the optimal moments.

    With s = −1 when minimising and 1 otherwise, the solution says that, averaged over G,
    s (value − E) = Σ_blocks Σ_jk X̃_kj B_j† p B_k + Σ_constraints multiplier · slack.

    Attributes:
        relaxation: What was solved.
        seconds: The time that `solve` took, with whatever it still had to build.
    """

    relaxation: Relaxation
    _solution: Solution
    seconds: float
    _digits: int | None = None
    _hint: Candidate | None = None
    """The best strategy, if that was sought already."""

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self.value}>"

    @property
    def status(self) -> Status:
        """How the solve ended. It equals its text, such as "optimal"."""
        return self._solution.status

    @property
    def solver(self) -> str:
        """The solver whose answer was kept, or "none"."""
        return self._solution.solver

    @property
    def value(self) -> float | None:
        """The bound, from the sum-of-squares side; None unless optimal or inaccurate.

        If every operator has a proved norm, it is never on the unsafe side.
        """
        sign = -1 if self.relaxation.problem.minimize else 1
        return None if self._solution.optimum is None else 0.0 + sign * float(self._optimum.value)

    @property
    def accuracy(self) -> float | None:
        """How far `value` may lie from the relaxation's optimum."""
        return None if self._solution.optimum is None else float(self._optimum.accuracy)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the bound should know."""
        return (*self.relaxation.notes, *self._solution.caveats)

    @property
    def reason(self) -> str:
        """Without a value: the witness of `infeasible` or `unbounded`, or why it `failed`."""
        return self._solution.reason

    @property
    def decimal(self) -> str | None:
        """The value as text: its right digits, and one more that is rounded to the safe side."""
        if self._solution.optimum is None:
            return None
        found = self._solution.long or self._optimum
        digits = self._digits if self.status == Status.OPTIMAL else None
        sign = -1 if self.relaxation.problem.minimize else 1
        return outward_decimal(Fraction(found.value), Fraction(found.accuracy), digits, sign)

    @cached_property
    def moment_blocks(self) -> list[np.ndarray]:
        """Z̃ for each of the relaxation's blocks."""
        return self.relaxation.program.matrices(self._optimum.y)[: len(self.relaxation.blocks)]

    @property
    def sos_blocks(self) -> list[np.ndarray]:
        """X̃ for each of the relaxation's blocks."""
        return self._optimum.duals[: len(self.relaxation.blocks)]

    @cached_property
    def ranks(self) -> list[tuple[int, int]]:
        """The ranks of Z̃ and X̃ for each of the relaxation's blocks."""
        return block_ranks(self.relaxation.program, self._optimum)[: len(self.relaxation.blocks)]

    @cached_property
    def multipliers(self) -> tuple[float, ...]:
        """One for each constraint: how fast the bound weakens as the constraint is relaxed.

        For an equality, relaxing means raising its value.
        """
        return multipliers(self.relaxation._program, self._optimum.duals)

    def rank_table(self) -> MultiplicityTable:
        """The multiplicity table with the ranks of Z̃ and X̃."""
        reduction, rows = self.relaxation._reduction, []
        pairs = zip(reduction.blocks, self.ranks, strict=True)
        ranks = {block.component: r for block, r in pairs if block.kind == "moments"}
        for row, component in reduction.multiplicities:
            moment_rank, sos_rank = ranks.get(component, (None, None))
            rows.append(replace(row, moment_rank=moment_rank, sos_rank=sos_rank))
        return in_table_order(rows)

    def moment(self, operator: str | Polynomial) -> Any:
        """The expectation value of `operator` at the optimum: a float, or else complex.

        A high moment of an unbounded operator is NaN if the optimum is only approached.
        """
        value = self.moments([operator])[0]
        return complex(value) if abs(value.imag) > 1e-14 * max(1, abs(value)) else float(value.real)

    def moments(self, operators: Sequence[str | Polynomial]) -> np.ndarray:
        """The expectation value of each of the `operators`."""
        polynomials = list(map(self.relaxation.problem.polynomial, operators))
        if merged := self.relaxation._merged:
            polynomials = list(map(merged._answers.shared, polynomials))
        return self._moments(polynomials)

    def _moments(self, polynomials: list[Polynomial]) -> np.ndarray:
        reduction = self.relaxation._reduction
        return reduction.vectors(polynomials) @ (reduction.moments.basis @ self._optimum.y)

    def moment_matrix(self) -> np.ndarray:
        """The unreduced matrix ⟨Q_i† Q_j⟩, for Q in `relaxation.sequence`."""
        return self.relaxation._reduction.moment_matrix(self._optimum.y)

    def behaviour(self) -> np.ndarray:
        """The optimal P[a, b, …, x, y, …]. It is averaged over the group, like every moment."""
        if merged := self.relaxation._merged:
            behaviour = behaviour_from_moments(merged.scenario, self._moments)
            return merged._answers.shared_behaviour(behaviour)
        problem = self.relaxation.problem
        scenario = getattr(problem, "scenario", None) or scenario_of(problem.algebra)
        if scenario is None:
            raise InputError("only a Bell problem has a behaviour")
        return behaviour_from_moments(scenario, self.moments)

    def strategy(self) -> Strategy | Realisation:
        """A state and measurements that attain the bound, as their evaluation has confirmed.

        They are read from the moment matrix if that is flat, and else sought in small dimensions.
        A problem that is not a Bell inequality gives a `Realisation`.

        Raises:
            NoResultError: If the matrix is not flat, and nothing was found.
        """
        from symnpa.bell.strategies.extraction.strategies import attaining

        return attaining(self.relaxation._program, self._optimum)

    def certify(
        self,
        exact: bool = False,
        time_limit: float | None = None,
        strategy: Strategy | None = None,
        digits: int | None = None,
    ) -> Certificate:
        """A proof of the bound, or of infeasibility, which `verify` checks.

        For a Bell inequality it also holds the best strategy that is found, in exact numbers.

        Args:
            exact: Prove the relaxation's optimum as an algebraic number, and not a rational bound
                just past it.
            time_limit: In seconds, 300 by default. If the exact optimum is not found by then, the
                rational bound is returned, with `tight` false.
            strategy: One of your own, to be tried first. It implies `exact`.
            digits: Prove a rational bound within 10^−digits of the optimum. By default, those
                that `solve` was given.
        """
        digits = self._digits if digits is None else digits
        result = self._leaner(exact or strategy is not None, digits)
        own = result.relaxation
        if own._may_merge and own.group.order > HUGE_GROUP:
            result = relax(own.problem, own.level, merge=True).solve(digits=digits)
        certificate = result._certify(exact, time_limit, strategy, digits)
        if merged := result.relaxation._merged:
            return replace(certificate, notes=(merging_note(merged), *certificate.notes))
        return certificate

    def _leaner(self, exact: bool, digits: int | None) -> Result:
        """The same result without the problem's unused operators, if those would slow a proof."""
        if self.value is None and self.status != Status.INFEASIBLE:
            return self
        for leaner in self.relaxation._leaner(exact):
            with suppress(InputError, TooLargeError):
                if self._agrees(result := leaner.solve(digits=digits)):
                    return result
        return self

    def _agrees(self, other: Result) -> bool:
        if self.value is None or other.value is None:
            return self.status == other.status
        room = 2 * (self._optimum.accuracy + other._optimum.accuracy) + 1e-9 * abs(self.value)
        return abs(self.value - other.value) <= room

    def _certify(
        self, exact: bool, time_limit: float | None, strategy: Strategy | None, digits: int | None
    ) -> Certificate:
        from symnpa.api.proofs import proved

        program = self.relaxation._program
        if program.nulls.operators and (plain := program.reduction.plain) is not program.reduction:
            # The terms of a null operator can be averaged only over what the verifier knows.
            finite = self.relaxation._on(self.relaxation.problem, program.problem, plain)
            return finite.solve(digits=digits)._certify(exact, time_limit, strategy, digits)
        try:
            return proved(program, self._solution, exact, time_limit, strategy, digits, self._hint)
        except NoResultError:
            own = self.relaxation
            if own.problem.algebra.confluent or not own.group.generators:
                raise
        # With relations that were not completed, the verifier may be unable to see a symmetry.
        level = own.level if own._reduction.level else own.sequence
        return (
            relax(own.problem, level, symmetry=False)
            .solve(digits=digits)
            .certify(exact, time_limit, strategy)
        )

    @property
    def _optimum(self) -> Optimum:
        if self._solution.optimum is None:
            raise NoResultError(f"there is no solution to read: the status is {self.status}")
        return self._solution.optimum


def _ground_note(problem: Problem) -> str:
    if problem._is_ground_energy:
        return "the conditions that hold in a ground state were used"
    return "only ground states of the Hamiltonian count, and the bound says nothing of other states"
