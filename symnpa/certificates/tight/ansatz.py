"""The form of the exact identity that is sought, as plain data for the process that seeks it."""

from collections.abc import Iterable
from dataclasses import dataclass

from symnpa.algebra import Polynomial, Word
from symnpa.certificates.claim import Claim, Stages, as_monomial, averaging_stages, in_letters
from symnpa.certificates.monomial import MonomialMap
from symnpa.certificates.tight.blocks import Symmetries, WorkingProblem
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation, random_elements
from symnpa.numbers.normal_form import NO_TURN
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.solving import Optimum

_SAMPLES = 200
_SMALL_SEQUENCE = 40
"""Up to this length, a smaller field is worth more than smaller blocks."""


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


def ansatz_of(program: MomentProgram, optimum: Optimum, claim: Claim) -> Ansatz:
    problem, reduction, algebra = program.problem, program.reduction, claim.algebra
    words = reduction.sequence.words.words
    sequences: list[tuple[int | None, Polynomial, list[Word]]]
    sequences = [(None, Polynomial.word(algebra), words)]
    localising = {
        b.weight.degree: b.sequence.words for b in reduction.blocks if b.weight is not None
    }
    sequences += [
        (number, in_letters(reduction, algebra, p), localising.get(p.degree, [()]))
        for number, p in enumerate(problem.positives)
        if p
    ]
    is_equality = [c.comparison == "=" for c in problem.constraints]
    slacks = [in_letters(reduction, algebra, c.slack) for c in problem.constraints]
    cofactors = claim.nulls.cofactors(words, claim.conjugates)
    sign = -1 if problem.minimize else 1
    working = WorkingProblem(
        objective=sign * in_letters(reduction, algebra, problem.objective),
        sequences=sequences,
        inequalities=[p for p, flag in zip(slacks, is_equality, strict=True) if not flag],
        vanishing=[
            *(p for p, flag in zip(slacks, is_equality, strict=True) if flag),
            *(u * claim.nulls.operators[k] for k, u in cofactors),
        ],
    )
    symmetries, averages = _symmetries(program, claim)
    tolerance = 100 * optimum.accuracy + 1e-7 * max(1, abs(optimum.value))
    return Ansatz(
        claim, working, symmetries, averages, is_equality, cofactors, optimum.value, tolerance
    )


def _symmetries(program: MomentProgram, claim: Claim) -> tuple[Symmetries, Stages]:
    """The group, or a subgroup if only that sends letters to letters."""
    reduction = program.reduction
    algebra, group = claim.algebra, reduction.group.permutations

    def monomial(g: Permutation) -> MonomialMap | None:
        return as_monomial(algebra, reduction.letters.action(reduction.group, g))

    def monomials(elements: Iterable[Iterable[int]]) -> list[MonomialMap]:
        return list(filter(None, (monomial(tuple(g)) for g in elements)))

    if not all(map(monomial, group.generators)):
        samples = set(random_elements(group.generators, _SAMPLES, seed=0))
        group = PermutationGroup(group.degree, sorted(filter(monomial, samples))).reduced()
    found: dict[str, list[Permutation]] = {"generators": [], "normaliser": [], "inverters": []}
    letters = range(len(algebra.names))
    if not group.is_trivial:
        is_small = len(reduction.sequence) <= _SMALL_SEQUENCE
        found = group.ask("AbelianSubgroup", real=is_small and algebra.adjoints == tuple(letters))
    conjugations = []
    if mirror := claim.conjugates:
        identity = MonomialMap(algebra, tuple(letters), (NO_TURN,) * len(letters))
        conjugations = [
            MonomialMap(
                algebra,
                tuple(g.letters[a] for a in mirror),
                tuple(g.turns[a] for a in mirror),
                True,
            )
            for g in (identity, *monomials(found["inverters"]))
        ]
    abelian, normaliser = monomials(found["generators"]), monomials(found["normaliser"])
    fixed = found["generators"] if len(program.problem.polynomials) == 1 else []
    averages = averaging_stages(reduction, claim, group, fixed)
    return Symmetries(monomials(group.generators), abelian, normaliser, conjugations), averages
