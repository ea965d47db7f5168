"""The symmetry group of a general problem."""

from contextlib import suppress
from dataclasses import replace

from symnpa.algebra import Images, Problem
from symnpa.algebra.images import broken_relation
from symnpa.errors import TooLargeError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.symmetry.automorphisms import (
    feature_stabiliser,
    group_from_images,
    problem_stabiliser,
    require_invariant,
)
from symnpa.symmetry.centring import CentredLetters, centred_letters
from symnpa.symmetry.closure import generated_group
from symnpa.symmetry.group import SymmetryGroup
from symnpa.symmetry.invariance import features
from symnpa.symmetry.signed_graph import signed_candidates

_MOST_LETTERS_FOR_AMBIENT = 50
_LONGEST_SEARCH = 500


def general_symmetries(problem: Problem) -> SymmetryGroup:
    """The group that the problem states, or its stabiliser in the ambient group that it states.

    If it states neither, this is the group of the signed permutations of the centred letters that
    keep the relations and the problem. Those that keep the relations are then the ambient group.
    """
    if problem.symmetries:
        group = group_from_images(problem.algebra, problem.symmetries)
        require_invariant(group, problem)
        if not problem.ambient:
            return group
    if problem.ambient:
        larger = group_from_images(problem.algebra, (*problem.ambient, *problem.symmetries))
        return problem_stabiliser(larger, problem)
    return _discovered(problem)


def _discovered(problem: Problem) -> SymmetryGroup:
    letters = centred_letters(problem.algebra, problem.positives)
    if not letters.letters:
        return SymmetryGroup.trivial(problem.algebra)
    kept = features(problem)
    candidates = signed_candidates(letters, kept)
    ambient = _ambient(letters)
    if candidates is None:
        candidates = signed_candidates(letters, kept, literal=True) or PermutationGroup(0)
        if ambient and ambient.order <= _LONGEST_SEARCH * candidates.order:
            candidates = ambient
    maps = _automorphisms(letters, candidates)
    kept = features(problem, maps)
    exact = [images for images in maps if not any(f.first_lost(images) for f in kept)]
    group = generated_group(problem.algebra, exact)
    if len(exact) < len(maps):
        with suppress(TooLargeError):
            group = feature_stabiliser(generated_group(problem.algebra, maps), kept)
    return replace(group, ambient_order=ambient.order if ambient else None)


def _automorphisms(letters: CentredLetters, candidates: PermutationGroup) -> list[Images]:
    """The generators that are automorphisms, as an exact check shows."""
    found = []
    for g in candidates.generators:
        images = letters.images(g)
        if letters.permutation(images) == g and not broken_relation(letters.original, images):
            found.append(images)
    return found


def _ambient(letters: CentredLetters) -> PermutationGroup | None:
    """The signed permutations that keep the relations, if there are few enough letters to ask."""
    if len(letters.letters) > _MOST_LETTERS_FOR_AMBIENT:
        return None
    try:
        ambient = signed_candidates(letters, [])
    except TooLargeError:
        return None
    if ambient is None or len(_automorphisms(letters, ambient)) < len(ambient.generators):
        return None
    return ambient
