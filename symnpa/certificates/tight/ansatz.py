"""The form of the exact identity that is sought, as plain data for the process that seeks it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from symnpa.algebra import Polynomial
from symnpa.certificates.claim import Claim, Stages, averaging_stages
from symnpa.numbers.algebraic import root_of_unity
from symnpa.relaxation.precise.blocks import Symmetries, WorkingProblem
from symnpa.relaxation.precise.monomial import MonomialMap, as_monomial
from symnpa.relaxation.precise.program import monomial_symmetries, working_problem
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.solution import Optimum
from symnpa.verifier.terms import Notation, written

_MOST_PRODUCTS = 200


@dataclass(frozen=True)
class Ansatz:
    """The inequalities and vanishing polynomials start with the statement's constraints."""

    claim: Claim
    working: WorkingProblem
    symmetries: Symmetries
    averages: Stages
    is_equality: list[bool]
    cofactors: list[tuple[int, Polynomial]]
    estimate: float
    """The optimum of the working problem, by the solver."""
    tolerance: float
    fixed: Sequence[MonomialMap]
    """Symmetries that keep the terms before they are averaged."""

    def plainer_averages(self) -> Stages:
        """The same means with fewer roots of unity, by which a large field is slow to multiply."""
        return [list(map(self._plainer, stage)) for stage in self.averages[:1]] + self.averages[1:]

    def _plainer(self, images: list[Any]) -> list[Any]:
        """The plainest product of this symmetry with those that change nothing before it."""
        algebra, order = self.claim.algebra, list(range(len(images)))
        if self.claim.letters:
            order = [k for factor in algebra.factor_letters for k in factor]
        read = (Notation(algebra)(images[order.index(k)]) for k in range(len(order)))
        start = as_monomial(algebra, [{w: complex(c) for w, c in p.terms.items()} for p in read])
        if start is None:
            return images
        coset = [tuple(zip(start.letters, start.turns, strict=True))]
        for g in islice(coset, _MOST_PRODUCTS):
            for h in self.fixed:
                pairs = zip(h.letters, h.turns, strict=True)
                if (moved := tuple((g[k][0], (g[k][1] + t) % 1) for k, t in pairs)) not in coset:
                    coset.append(moved)
        best = min(coset, key=lambda g: sum(4 % turn.denominator > 0 for _, turn in g))
        found = [Polynomial(algebra, {(k,): root_of_unity(turn)}) for k, turn in best]
        return [written(found[k]) for k in order]


def ansatz_of(program: MomentProgram, optimum: Optimum, claim: Claim) -> Ansatz:
    problem, reduction = program.problem, program.reduction
    working, cofactors = working_problem(program, claim.algebra)
    symmetries, group, abelian = monomial_symmetries(
        reduction, claim.algebra, reduction.group.permutations
    )
    is_fixed = len(problem.polynomials) == 1 and not working.basis
    averages = averaging_stages(reduction, claim, group, abelian if is_fixed else [])
    fixed = symmetries.abelian if is_fixed else []
    is_equality = [c.comparison == "=" for c in problem.constraints]
    tolerance = 100 * optimum.accuracy + 1e-7 * max(1, abs(optimum.value))
    return Ansatz(
        claim,
        working,
        symmetries,
        averages,
        is_equality,
        cofactors,
        optimum.value,
        tolerance,
        fixed,
    )
