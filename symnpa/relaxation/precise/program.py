"""A moment program in exact working letters, with the symmetries that send words to words."""

from collections.abc import Iterable
from dataclasses import dataclass

from symnpa.algebra import Algebra, Polynomial, Terms, Word, rewritten
from symnpa.algebra.equalities import widened
from symnpa.errors import NoResultError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation, random_elements
from symnpa.numbers.algebraic import IMAGINARY_UNIT, height_bits, reciprocal
from symnpa.numbers.normal_form import NO_TURN
from symnpa.relaxation.precise.blocks import ExactBlocks, Symmetries, WorkingProblem, exact_blocks
from symnpa.relaxation.precise.monomial import MonomialMap, NotMonomial, as_monomial
from symnpa.relaxation.program import MomentProgram
from symnpa.relaxation.reduction import Reduction
from symnpa.sdp.precision.program import ExactProgram
from symnpa.symmetry.automorphisms import problem_stabiliser

_SAMPLES = 200
_SMALL_SEQUENCE = 40
"""Up to this length, a smaller field is worth more than smaller blocks."""


@dataclass(frozen=True, eq=False)
class PreciseProgram:
    """The relaxation of `program`, whose rounded values are written out as intervals."""

    program: MomentProgram
    group: PermutationGroup
    """The symmetries under which its moments are invariant."""
    cofactors: list[tuple[int, Polynomial]]
    blocks: ExactBlocks
    sdp: ExactProgram

    @property
    def work(self) -> float:
        """About how many long multiplications ten digits take."""
        count = self.blocks.variables
        return sum(count * b.size**2 * (b.size + count) / 2 for b in self.blocks.blocks)


def precise_program(program: MomentProgram) -> PreciseProgram:
    reduction, group = program.reduction, program.reduction.group
    if any(c.tolerance for c in program.problem.constraints):
        program = MomentProgram(widened(program.problem), reduction)
        if group.generators:
            group = problem_stabiliser(group._within(program.problem.algebra), program.problem)
    algebra = reduction.letters.algebra
    working, cofactors = working_problem(program, algebra)
    try:
        symmetries, used, _ = monomial_symmetries(reduction, algebra, group.permutations)
        blocks = exact_blocks(working, symmetries)
    except NotMonomial:
        symmetries, used, _ = monomial_symmetries(
            reduction, algebra, PermutationGroup(len(group.points))
        )
        blocks = exact_blocks(working, symmetries)
    words = [word for word, _ in blocks.moments.numbers]
    norms = [reduction.letters.size({word: 1}) for word in words]
    polynomials = [working.objective, *working.inequalities, *working.vanishing]
    polynomials += [weight for _, weight, _ in working.sequences]
    terms = [*algebra.rules.values(), *(p.terms for p in polynomials)]
    linking = [*working.inequalities, *(weight for _, weight, _ in working.sequences)]
    sdp = ExactProgram(
        blocks.objective,
        [block.entries for block in blocks.blocks],
        blocks.vanishing,
        None if reduction.letters.unbounded else norms,
        list(map(len, words)),
        max(1, height_bits({c for own in terms for c in own.values()})),
        sum(_gain(p.terms) for p in linking),
    )
    return PreciseProgram(program, used, cofactors, blocks, sdp)


def _gain(terms: Terms) -> int:
    """The bits in the ratios of a polynomial's coefficients, but for its constant."""
    sizes = {c for word, c in terms.items() if word}
    unit = reciprocal(max(sizes, key=lambda c: abs(complex(c)), default=1))
    return max(0, height_bits(c * unit for c in sizes) - 1)


def working_problem(
    program: MomentProgram, algebra: Algebra
) -> tuple[WorkingProblem, list[tuple[int, Polynomial]]]:
    """The problem under this algebra's names, and the cofactors of its null operators.

    Its inequalities and its vanishing polynomials start with the problem's constraints.
    """
    problem, reduction = program.problem, program.reduction
    if problem.ground_state_of is not None:
        raise NoResultError("long arithmetic does not take the conditions of a ground state")
    words = reduction.sequence.words.words
    sequences: list[tuple[int | None, Polynomial, list[Word]]]
    sequences = [(None, Polynomial.word(algebra), words)]
    sequences += [
        (number, reduction.in_letters(p, algebra), reduction.localising_sequence(p).words.words)
        for number, p in enumerate(problem.positives)
        if rewritten(p, reduction.letters.source)
    ]
    slacks = [(c.comparison, reduction.in_letters(c.slack, algebra)) for c in problem.constraints]
    nulls = program.nulls.in_letters(reduction, algebra)
    cofactors = nulls.cofactors(words, reduction.conjugates)
    working = WorkingProblem(
        objective=reduction.in_letters(problem.objective, algebra)
        * (-1 if problem.minimize else 1),
        sequences=sequences,
        inequalities=[p for comparison, p in slacks if comparison != "="],
        vanishing=[
            *(p for comparison, p in slacks if comparison == "="),
            *(u * nulls.operators[k] for k, u in cofactors),
        ],
        basis=_own_basis(reduction, algebra) if len(reduction.sequence) < len(words) else (),
    )
    return working, cofactors


def _own_basis(reduction: Reduction, algebra: Algebra) -> list[Polynomial]:
    """The user's polynomials with their images under the group; with i times each, if complex."""
    units = [1] if reduction.is_real else [1, IMAGINARY_UNIT]
    return [
        reduction.in_letters(p, algebra) * unit for p in reduction.stated.basis for unit in units
    ]


def monomial_symmetries(
    reduction: Reduction, algebra: Algebra, group: PermutationGroup
) -> tuple[Symmetries, PermutationGroup, list[Permutation]]:
    """Those of a group, or of a subgroup if only that sends letters to letters.

    With them come the subgroup, and the generators of the abelian one that splits the blocks.
    """

    def monomial(g: Permutation) -> MonomialMap | None:
        return as_monomial(algebra, reduction.action.images(g))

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
    if mirror := reduction.conjugates:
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
    symmetries = Symmetries(monomials(group.generators), abelian, normaliser, conjugations)
    return symmetries, group, found["generators"]
