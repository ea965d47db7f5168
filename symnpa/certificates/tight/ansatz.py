"""From a solved relaxation to the plain data of a search for an exact identity."""

from __future__ import annotations

from collections.abc import Iterable

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Word
from symnpa.certificates.claim import Preamble, Stages, as_monomial, averaging_stages, working
from symnpa.certificates.monomial import NO_TURN, Monomial
from symnpa.certificates.tight.blocks import Symmetries, Task
from symnpa.certificates.tight.identity import Search
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation, random_elements
from symnpa.relaxation.relaxation import Relaxation
from symnpa.relaxation.result import Result

_SAMPLES = 200
_SMALL_SEQUENCE = 40
"""Up to this length, a smaller field is worth more than smaller blocks."""


def planned(result: Result, preamble: Preamble) -> Search:
    relaxation = result.relaxation
    problem, algebra = relaxation.problem, preamble.algebra
    words = relaxation.structure.sequence.words.words
    sequences: list[tuple[int | None, Polynomial, list[Word]]]
    sequences = [(None, Polynomial.word(algebra), words)]
    localising = {b.weight.degree: b.words for b in relaxation.blocks if b.weight is not None}
    sequences += [
        (number, working(relaxation, algebra, p), localising.get(p.degree, [()]))
        for number, p in enumerate(problem.positives)
        if p
    ]
    is_equality = [c.comparison == "=" for c in problem.constraints]
    slacks = [working(relaxation, algebra, c.slack) for c in problem.constraints]
    cofactors = preamble.nulls.cofactors(words, preamble.conjugates)
    sign = -1 if problem.minimize else 1
    task = Task(
        objective=sign * working(relaxation, algebra, problem.objective),
        sequences=sequences,
        inequalities=[p for p, flag in zip(slacks, is_equality, strict=True) if not flag],
        vanishing=[
            *(p for p, flag in zip(slacks, is_equality, strict=True) if flag),
            *(u * preamble.nulls.operators[k] for k, u in cofactors),
        ],
    )
    symmetries, averages = _symmetries(relaxation, preamble)
    value = result.value or 0.0
    tolerance = 100 * (result.accuracy or 0) + 1e-7 * max(1, abs(value))
    return Search(
        preamble, task, symmetries, averages, is_equality, cofactors, sign * value, tolerance
    )


def _symmetries(relaxation: Relaxation, preamble: Preamble) -> tuple[Symmetries, Stages]:
    """The group, or a subgroup if only that sends letters to letters."""
    algebra, group = preamble.algebra, relaxation.group.permutations

    def monomial(g: Permutation) -> Monomial | None:
        return as_monomial(algebra, relaxation.frame.action(relaxation.group, g))

    def monomials(elements: Iterable[Iterable[int]]) -> list[Monomial]:
        return list(filter(None, (monomial(tuple(g)) for g in elements)))

    if not all(map(monomial, group.generators)):
        samples = set(random_elements(group.generators, _SAMPLES, seed=0))
        group = PermutationGroup(group.degree, sorted(filter(monomial, samples))).reduced()
    found: dict[str, list[Permutation]] = {"generators": [], "normaliser": [], "inverters": []}
    letters = range(len(algebra.names))
    if not group.is_trivial:
        is_small = relaxation.sequence_length <= _SMALL_SEQUENCE
        found = group.ask("AbelianSubgroup", real=is_small and algebra.adjoints == tuple(letters))
    conjugations = []
    if mirror := preamble.conjugates:
        identity = Monomial(algebra, tuple(letters), (NO_TURN,) * len(letters))
        conjugations = [
            Monomial(
                algebra,
                tuple(g.letters[a] for a in mirror),
                tuple(g.turns[a] for a in mirror),
                True,
            )
            for g in (identity, *monomials(found["inverters"]))
        ]
    abelian, normaliser = monomials(found["generators"]), monomials(found["normaliser"])
    fixed = found["generators"] if len(relaxation.problem.polynomials) == 1 else []
    averages = averaging_stages(relaxation, preamble, group, fixed)
    return Symmetries(monomials(group.generators), abelian, normaliser, conjugations), averages
