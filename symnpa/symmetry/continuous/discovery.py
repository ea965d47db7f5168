"""The continuous symmetries of a problem.

The entries of an affine derivation are unknowns, and to annihilate a relation or a polynomial is
linear in them. Few entries can be nonzero: a letter's image leaves its factor only if the letter
can be translated, as a position can and a spin cannot. The problem's own polynomials then force
most of the rest to zero, before the relations, which are many, are looked at.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from symnpa.algebra import Algebra, Problem, Terms, rewritten
from symnpa.algebra.completion import completed
from symnpa.errors import TooLargeError
from symnpa.numbers.algebraic import IMAGINARY_UNIT, Number
from symnpa.symmetry.continuous.compact import Spanned, compact_part, generated, is_compact
from symnpa.symmetry.continuous.derivations import (
    ONE,
    Entry,
    Matrix,
    as_images,
    combination,
    commutators,
    equations,
    generating_rules,
    irreducible_letters,
    primitive,
    starred,
)
from symnpa.symmetry.continuous.elimination import Allowance, forced_to_zero, null_space
from symnpa.symmetry.continuous.lie_algebra import LieAlgebra
from symnpa.symmetry.group import SymmetryGroup

_LEAST_STEPS = 20_000
_STEPS_PER_TERM = 200
_MOST_STEPS = 400_000
_WORTH_OF_A_FIND = 4
"""How many times more work may go into checking derivations than into the search for any."""


def continuous_symmetries(problem: Problem, group: SymmetryGroup) -> LieAlgebra:
    """A compact Lie algebra that annihilates each of the problem's polynomials.

    The finite `group` of the problem normalises it. It holds every such affine derivation if those
    form a compact algebra, and are not too much work to find.
    """
    stated = problem.algebra
    if not _has_only_projectors(stated):
        with suppress(TooLargeError):
            return LieAlgebra(stated, tuple(as_images(stated, m) for m in _basis(problem, group)))
    return LieAlgebra(stated, ())


def _has_only_projectors(algebra: Algebra) -> bool:
    """Whether the rules only make the letters projectors, some orthogonal, as in a Bell scenario.

    Then D(P) = P D(P) + D(P) P leaves no derivation.
    """
    letters = range(len(algebra.names))
    return (
        all(algebra.rules.get((p, p)) == {(p,): 1} for p in letters)
        and sum(map(bool, algebra.rules.values())) == len(letters)
        and max(map(len, algebra.rules), default=2) == 2
    )


def _basis(problem: Problem, group: SymmetryGroup) -> list[Matrix]:
    rules = generating_rules(problem.algebra)
    degrees = [p.degree for p in problem.polynomials] + [len(w) for r in rules for w in r]
    algebra = completed(problem.algebra, max(degrees))
    if irreducible_letters(algebra) != irreducible_letters(problem.algebra):
        return []
    polynomials = [rewritten(p, algebra).terms for p in problem.polynomials]
    size = sum(map(len, polynomials)) + len(rules)
    steps = min(_LEAST_STEPS + _STEPS_PER_TERM * size, _MOST_STEPS)
    for attempt, entries in enumerate(_patterns(algebra, polynomials, rules)):
        allowance = Allowance(steps)
        with suppress(TooLargeError):
            if not (found := _solved(algebra, polynomials, rules, entries, allowance)):
                return []
            found = _real_form(algebra, found, allowance)
            closed = len(found) if algebra.confluent and not attempt else 0
            allowance = Allowance(min(_WORTH_OF_A_FIND * steps, _MOST_STEPS))
            found = list(generated(found, group, allowance, closed))
            if not _is_known_compact(found, allowance):
                found = compact_part(found, group, Allowance(steps / 2))
            return found if _are_symmetries(algebra, found, [*polynomials, *rules]) else []
    return []


def _is_known_compact(basis: Sequence[Matrix], allowance: Allowance) -> bool:
    with suppress(TooLargeError):
        return is_compact(basis, allowance)
    return False


def _patterns(
    algebra: Algebra, polynomials: Sequence[Terms], rules: Sequence[Terms]
) -> Iterator[list[Entry]]:
    """The entries that may be nonzero; then, in case those are too much work, ever fewer of them.

    The second pattern mixes letters that meet in a word, and the last has only phases.
    """
    letters = irreducible_letters(algebra)
    shifts: dict[int, Matrix] = {x: {(x, ONE): 1} for x in letters}
    movable = set(letters) - forced_to_zero(equations(algebra, rules, shifts, Allowance()))
    own = [[y for y in factor if y in shifts] for factor in algebra.factor_letters]
    entries = [
        (x, y)
        for x in letters
        for y in [*(letters if x in movable else own[algebra.factors[x]]), ONE]
    ]
    yield entries
    near: dict[int, set[int]] = defaultdict(set)
    for word in [*(w for terms in polynomials for w in terms), *((x,) for x in letters)]:
        mixed = {*word, *algebra.adjoint_word(word)}
        for x in mixed:
            near[x] |= mixed
    if len(fewer := [(x, y) for x, y in entries if y == ONE or y in near[x]]) < len(entries):
        yield fewer
    yield [(x, x) for x in letters]


def _solved(
    algebra: Algebra,
    polynomials: Sequence[Terms],
    rules: Sequence[Terms],
    entries: Sequence[Entry],
    allowance: Allowance,
) -> list[Matrix]:
    """A basis of the complex derivations with these entries that annihilate the polynomials."""
    allowance.spend(len(entries))
    units: dict[int, Matrix] = {k: {entry: 1} for k, entry in enumerate(entries)}
    rows = equations(algebra, polynomials, units, allowance)
    for k in forced_to_zero(rows):
        del units[k]
    relations = [*rules, *commutators(algebra, (entries[k] for k in units))]
    rows += equations(algebra, relations, units, allowance)
    solutions = null_space(rows, units, allowance)
    allowance.spend(len(solutions) * len(algebra.names) + 10 * sum(map(len, solutions)))
    return [{entries[k]: c for k, c in solution.items()} for solution in solutions]


def _real_form(algebra: Algebra, basis: Sequence[Matrix], allowance: Allowance) -> list[Matrix]:
    """A real basis of those combinations that respect the adjoint."""
    span = Spanned(allowance)
    phases: tuple[Number, ...] = (1, IMAGINARY_UNIT)
    for matrix in basis:
        star = starred(algebra, matrix)
        for phase in phases[: 1 + (star != matrix)]:
            if part := combination([(phase, matrix), (phase.conjugate(), star)]):
                span.add(primitive(part))
    return span.basis


def _are_symmetries(algebra: Algebra, basis: Sequence[Matrix], kept: Sequence[Terms]) -> bool:
    """The exact check of what was found, on which alone its use rests."""
    kept = [*kept, *commutators(algebra, (at for matrix in basis for at in matrix))]
    return all(starred(algebra, matrix) == matrix for matrix in basis) and not equations(
        algebra, kept, dict(enumerate(basis)), Allowance()
    )
