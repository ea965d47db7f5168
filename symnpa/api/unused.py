"""A relaxation without what the problem never mentions, for a proof.

Unused settings, outcomes and operators bring a huge group. A solver gains by it, but a certificate
would have to average over it. The problem, and so the statement, stays the same.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from symnpa.algebra import Polynomial, Problem
from symnpa.bell.networks.problem import NetworkProblem
from symnpa.bell.relabelling import RelabellingGroup
from symnpa.bell.scenario import Scenario, scenario_of
from symnpa.errors import InputError, TooLargeError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation
from symnpa.relaxation.levels import Level
from symnpa.relaxation.program import MomentProgram
from symnpa.relaxation.reduction import Reduction
from symnpa.relaxation.sequences.reading import Generators
from symnpa.symmetry.group import SymmetryGroup

# A group that is only this many times too large is cheaper than to solve again.
_SMALL_EXCESS = 100


def leaner_programs(program: MomentProgram, certain: bool) -> Iterator[MomentProgram]:
    """Under a subgroup: first on the words of the used letters, and then on all of the level's.

    The second has the same optimum. The first never has a better one, and the caller compares them.
    If the optimum must be `certain` to stay, the first is offered only where that follows from
    sending the other letters to numbers, or from taking a state of their factors.
    """
    problem, reduction = program.problem, program.reduction
    generators, whole = reduction.generators, reduction.group._within(problem.algebra)
    unused = _unused(problem, generators)
    if not unused or whole.order <= _SMALL_EXCESS or isinstance(problem, NetworkProblem):
        return
    scenario = scenario_of(problem.algebra)
    if scenario and isinstance(whole, RelabellingGroup):
        group, unused = _in_order(whole, scenario, unused)
    else:
        group = _fixing(whole, unused)
    if whole.order <= _SMALL_EXCESS * group.order:
        return
    factors = problem.algebra.factor_letters
    are_apart = all(unused.isdisjoint(own) or unused.issuperset(own) for own in factors)
    choices = [generators]
    is_localised = problem.positives or problem.ground_state_of is not None
    if not certain or ((scenario or are_apart) and not is_localised):
        words = (*_words(generators.level, unused), *generators.others)
        nothing = Level.read(0, problem.algebra)
        choices.insert(0, Generators(generators.text, nothing, tuple(dict.fromkeys(words))))
    for choice in choices:
        with suppress(InputError, TooLargeError):
            yield MomentProgram(problem, Reduction(problem, choice, group, continuous=False))


def _unused(problem: Problem, generators: Generators) -> set[int]:
    words = (word for p in (*problem.polynomials, *generators.others) for word in p.terms)
    used, adjoints = {k for word in words for k in word}, problem.algebra.adjoints
    if untrusted := problem.algebra.stated:  # A level holds all of a trusted system.
        adjoints = untrusted.adjoints
        used |= {left[0] for left in untrusted.rules if len(left) == 1}
    return {k for k, adjoint in enumerate(adjoints) if used.isdisjoint((k, adjoint))}


def _words(level: Level, unused: set[int]) -> Iterator[Polynomial]:
    algebra = level.algebra
    letters = tuple(k for own in algebra.factor_letters for k in own if k not in unused)
    words: list[tuple[int, ...]] = [()]
    while words:
        yield from (Polynomial(algebra, {word: 1}) for word in words)
        longer = (
            (*word, k)
            for word in words
            for k in letters
            if not word or algebra.factors[k] >= algebra.factors[word[-1]]
        )
        words = [w for w in longer if level.holds(w) and w in Polynomial.word(algebra, *w).terms]


def _fixing(group: SymmetryGroup, letters: set[int]) -> SymmetryGroup:
    permutations, points = group.permutations, [group._letter_points[k] for k in sorted(letters)]
    found = permutations.ask("PointwiseStabiliser", points=points)
    return replace(group, permutations=PermutationGroup(permutations.degree, found["generators"]))


def _in_order(
    group: RelabellingGroup, scenario: Scenario, unused: set[int]
) -> tuple[SymmetryGroup, set[int]]:
    """The relabellings that keep the order of all that is unused, and the letters to leave out.

    Parties that can be swapped stay so, which they would not if their unused settings were fixed.
    """
    leaves = scenario.leaves
    number = {leaf: k for k, leaf in enumerate(leaves)}
    free = [scenario.letters[k] for k in unused]
    idle = {number[p, x, b] for p, x, a in free for b in (a, scenario.outcomes[p][x] - 1)}
    while leaving := {k for k in idle for g in group.generators if g[k] not in idle}:
        idle -= leaving
    # The idle leaves of each used setting, and those of each used party's other settings.
    anchors = {leaves[k][:size]: k for k in range(len(leaves)) if k not in idle for size in (1, 2)}
    places: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for k in sorted(idle, key=lambda k: (scenario.outcomes[leaves[k][0]][leaves[k][1]], k)):
        places[leaves[k][: 2 if leaves[k][:2] in anchors else 1]].append(k)

    def straightened(g: Permutation) -> Permutation:
        images: dict[int, int] = {}
        for place, own in places.items():
            target = leaves[g[anchors[place]]][: len(place)] if place in anchors else place
            images |= dict(zip(own, places[target], strict=True))
        return tuple(images.get(k, image) for k, image in enumerate(g))

    permutations = PermutationGroup(len(leaves), dict.fromkeys(map(straightened, group.generators)))
    left_out = {k for k in unused if number[scenario.letters[k]] in idle}
    return replace(group, permutations=permutations.reduced()), left_out
