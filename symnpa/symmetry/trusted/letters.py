"""Working letters of a problem with trusted systems: the untrusted ones, and a basis of each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from symnpa.algebra import Algebra, Polynomial, Problem, Terms, Word, algebra_letters
from symnpa.algebra.measurements import measurements
from symnpa.algebra.trusted.joining import joined, placed_systems, untrusted_part
from symnpa.algebra.trusted.matrices import Matrix
from symnpa.algebra.trusted.system import System
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.symmetry.continuous.derivations import irreducible_letters
from symnpa.symmetry.group import SymmetryGroup
from symnpa.symmetry.letters import Change, Floats, WorkingLetters, floats, working_letters
from symnpa.symmetry.trusted.basis import working_basis
from symnpa.symmetry.trusted.points import is_untrusted


@dataclass(frozen=True, eq=False)
class _WithMeans(WorkingLetters):
    untrusted: WorkingLetters = field(kw_only=True)
    """The first letters, which know their own means."""

    def free_traces(self, words: Sequence[Word]) -> list[complex]:
        """Each system is maximally mixed."""
        count = len(self.untrusted.algebra.names)
        means = [complex(m.mean) for system in self.algebra.systems for m in system.matrices]
        own = iter(self.untrusted.free_traces([w for w in words if not w or w[0] < count]))
        return [next(own) if not w or w[0] < count else means[w[0] - count] for w in words]


def suited_letters(group: SymmetryGroup, problem: Problem) -> WorkingLetters:
    """`working_letters` for any problem, with trusted systems or without."""
    source = group.algebra
    if not source.systems:
        return working_letters(group, problem)
    untrusted = _untrusted_letters(_on_untrusted(group), _without_trusted(problem))
    systems = [_system(working_basis(group, *pair), *pair) for pair in placed_systems(source)]
    # The names of working letters, such as (P - 1/2), are none that `joined` would keep.
    base = replace(untrusted.algebra, names=tuple(f"u{k}" for k in range(len(untrusted.norms))))
    algebra = joined(base, systems)
    algebra = replace(algebra, names=untrusted.algebra.names + algebra.names[len(base.names) :])
    meanings: list[Terms] = []
    originals: list[Terms] = []
    for (old, before), (new, after) in zip(*map(placed_systems, (source, algebra)), strict=True):
        meanings += [old.terms(m, before.start) or {} for m in new.matrices]
        originals += [new.terms(m, after.start) or {} for m in old.matrices]
    sizes = [np.linalg.norm(m.floats, 2) * (1 + 1e-13) for own in systems for m in own.matrices]
    change = partial(_followed, untrusted._change, meanings, originals)
    return _WithMeans(source, algebra, change, [*untrusted.norms, *sizes], untrusted=untrusted)


def _followed(
    first: Change | None, meanings: list[Terms], originals: list[Terms], exact: bool
) -> tuple[list[Floats], list[Floats]]:
    """The change of the first letters, and then these."""
    before = first(exact) if first else ([], [])
    after = [[t if exact else floats(t) for t in own] for own in (meanings, originals)]
    return before[0] + after[0], before[1] + after[1]


def _untrusted_letters(group: SymmetryGroup, problem: Problem) -> WorkingLetters:
    """The last projector of a declared measurement is dropped, so that characters can be used."""
    source = group.algebra
    place = {k: j for j, k in enumerate(irreducible_letters(source))}
    if len(place) == len(source.names) or any(source.adjoints[k] != k for k in place):
        return working_letters(group, problem)

    def moved(terms: Terms) -> Terms:
        return {tuple(place[k] for k in word): c for word, c in terms.items()}

    names, factors = tuple(source.names[k] for k in place), tuple(source.factors[k] for k in place)
    rules = {tuple(place[k] for k in w): moved(t) for w, t in source.rules.items() if w[1:]}
    algebra = Algebra(names, tuple(place.values()), factors, rules)
    if measurements(algebra) is None or set(factors) != set(source.factors):
        return working_letters(group, problem)
    points = tuple(Polynomial(algebra, moved(p.terms)) for p in group.points)
    found = working_letters(
        SymmetryGroup(algebra, points, group.permutations), Problem(Polynomial(algebra, {}))
    )
    letters = [Polynomial(source, {(k,): 1}) for k in place]
    meanings = [p.substitute(letters).terms for p in found.meanings]
    stated = (Polynomial(algebra, moved(x.terms)) for x in algebra_letters(source))
    originals = [x.substitute(found.originals).terms for x in stated]
    change = partial(_followed, None, meanings, originals)
    return _WithMeans(source, found.algebra, change, found.norms, untrusted=found)


def _system(basis: list[Matrix], source: System, letters: range) -> System:
    """The letters of a basis. An adjoint that is not in it is one more, with a linear rule."""
    chosen: dict[Matrix, str] = {}
    for k, matrix in enumerate(basis or source.matrices[:1]):
        if matrix.adjoint() not in chosen:
            chosen[matrix] = f"W{letters[k]}"
    return System.of((name, matrix) for matrix, name in chosen.items())


def _on_untrusted(group: SymmetryGroup) -> SymmetryGroup:
    """The action on the untrusted letters; none, if it mixes those with the others."""
    algebra = untrusted_part(group.algebra)
    kept = {k: j for j, k in enumerate(k for k, p in enumerate(group.points) if is_untrusted(p))}
    if any(g[k] not in kept for g in group.generators for k in kept):
        return SymmetryGroup.trivial(algebra)
    points = tuple(Polynomial(algebra, group.points[k].terms) for k in kept)
    moves = ([kept[g[k]] for k in kept] for g in group.generators)
    return SymmetryGroup(algebra, points, PermutationGroup(len(kept), moves))


def _without_trusted(problem: Problem) -> Problem:
    """What tells the sizes of the untrusted letters."""
    algebra = untrusted_part(problem.algebra)
    count, terms = len(algebra.names), problem.objective.terms
    sizes = {tuple(k for k in word if k < count): c for word, c in terms.items()}
    objective = Polynomial(algebra, sizes)
    positives = (Polynomial(algebra, p.terms) for p in problem.positives if is_untrusted(p))
    return Problem(objective + objective.adjoint(), positives=tuple(positives))
