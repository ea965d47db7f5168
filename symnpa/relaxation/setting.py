"""What is settled before anything is built: the level, the group in use, and the letters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from symnpa.algebra.completion import completed
from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.problem import Problem
from symnpa.algebra.ring import Algebra
from symnpa.errors import InputError
from symnpa.groups.permutations import Permutation
from symnpa.relaxation.action import Action, factor_permutation
from symnpa.relaxation.estimate import require_level_fits
from symnpa.relaxation.levels import Level, smallest_level
from symnpa.symmetry.group import SymmetryGroup
from symnpa.symmetry.letters import working_frame

LevelSource = str | int | Sequence[str | Polynomial] | None
Generators = Level | tuple[Polynomial, ...]
"""A level, or the user's own generating sequence."""

# With more terms than this the search for G takes seconds, so a hopeless level is refused first.
_SLOW_SEARCH = 20_000


@dataclass(frozen=True, eq=False)
class Setting:
    generators: Generators
    degree: int
    action: Action
    is_real: bool
    """Whether complex conjugation is a symmetry, so that real moments suffice."""
    notes: tuple[str, ...]


def read_level(problem: Problem, source: LevelSource) -> Generators:
    """The generating sequence that `source` names, checked for size and against the problem."""
    problem.require_float_range()
    algebra = problem.algebra
    if isinstance(source, Sequence) and not isinstance(source, str):
        return tuple(dict.fromkeys(filter(None, map(problem.polynomial, (1, *source)))))
    words = {word for polynomial in problem.polynomials for word in polynomial.terms}
    if source is None:
        level = smallest_level(algebra, words, is_local=True)
    else:
        level = Level.read(source, algebra)
        moments = level.doubled()
        missing = next((word for word in words if not moments.holds(word, algebra)), None)
        if missing is not None:
            enough = smallest_level(algebra, words, is_local=False).text
            raise InputError(
                f"level {level.text} is too small: the term {Polynomial(algebra, {missing: 1})} "
                f"is not among its moments. Level {enough} holds the problem"
            )
    if algebra.confluent and len(words) > _SLOW_SEARCH:
        require_level_fits(algebra, level, None)
    return level


def settle(problem: Problem, generators: Generators, group: SymmetryGroup) -> Setting:
    notes = []
    if isinstance(generators, Level):
        degree = generators.degree
        kept = _keeping(group, generators)
        if kept.order < group.order:
            notes.append(
                f"level {generators.text} is not closed under the group of order {group.order}, "
                f"so the subgroup of order {kept.order} that keeps it is used"
            )
        group = kept
    else:
        degree = max(polynomial.degree for polynomial in generators)
    algebra = completed(problem.algebra, 2 * degree, map(group.images, group.generators))
    if algebra is not problem.algebra:
        points = tuple(moved(point, algebra) for point in group.points)
        group = replace(group, algebra=algebra, points=points)
    if not algebra.confluent:
        notes.append(
            f"the relations have no known finite rewriting system; their consequences were used "
            f"up to degree {2 * degree}, so the bound is valid but may be loose"
        )
    if isinstance(generators, Level):
        require_level_fits(algebra, generators, group.order)
    own = () if isinstance(generators, Level) else generators
    is_real = algebra.is_real and all(
        p.is_real for p in (*problem.polynomials, *group.points, *own)
    )
    action = Action(group, working_frame(group, problem))
    return Setting(generators, degree, action, is_real, tuple(notes))


def moved(polynomial: Polynomial, algebra: Algebra) -> Polynomial:
    """The polynomial in an algebra with the same letters and more rules."""
    if polynomial.algebra is algebra:
        return polynomial
    return Polynomial.of(algebra, polynomial.terms.items())


def _keeping(group: SymmetryGroup, level: Level) -> SymmetryGroup:
    """The subgroup under which the level is closed."""
    if not any(any(shape.pattern) for shape in level.shapes):
        return group

    def act(g: Permutation, point: Level) -> Level:
        factors = factor_permutation(group.algebra.factors, [p.terms for p in group.images(g)])
        if factors is None:
            raise InputError(
                f"a symmetry mixes commuting operators, so it does not keep level {level.text}: "
                "use a level 1, 2, ..."
            )
        return point.permuted(factors)

    return group.stabiliser(level, act)
