"""Groups from stated automorphisms, and the part of a group that keeps a problem."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from math import inf
from typing import Any, TypeVar

from symnpa.algebra import Algebra, Constraint, Images, Polynomial, Problem, rewritten
from symnpa.algebra.images import images_text, read_images, require_automorphism
from symnpa.errors import InputError, TooLargeError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation
from symnpa.symmetry.centring import centred_letters
from symnpa.symmetry.closure import generated_group
from symnpa.symmetry.group import SymmetryGroup
from symnpa.symmetry.invariance import Feature, features
from symnpa.symmetry.search.graph import all_candidates
from symnpa.symmetry.search.tables import problem_tables

Group = TypeVar("Group", bound=SymmetryGroup)

_LONGEST_TEXT = 200
_SMALL_ORDER = 50


def group_from_images(
    algebra: Algebra, generators: Iterable[Any], parse: Callable[[str], Polynomial] | None = None
) -> SymmetryGroup:
    """The finite group that these automorphisms generate; they stay its generators.

    Each is a text "X -> Y, Y -> X", a mapping, the images of all letters, or a matrix ω with
    φ(X) = ω⁻¹X for X = (1, X₁, …, X_N). InputError names one that is not an affine automorphism.
    `parse` reads texts in a notation other than the algebra's letters.
    """
    maps = []
    sources = [generators] if isinstance(generators, str | Mapping) else generators
    for number, source in enumerate(sources, 1):
        name = f"symmetry {number}"
        try:
            images = read_images(algebra, source, parse)
            name += f" ({_short(images_text(algebra, images))})"
            require_automorphism(algebra, images)
        except InputError as error:
            raise type(error)(f"{name}: {error}") from None
        maps.append(images)
    return generated_group(algebra, maps)


def require_invariant(group: SymmetryGroup, problem: Problem) -> None:
    """Refuse a group unless it fixes the objective and any Hamiltonian, and keeps the constraints.

    It must keep the positive operators and the inequalities as sets, up to positive factors, and
    the span of the equalities.
    """
    maps = _generator_images(group, problem)
    for feature in features(problem, maps) if maps else ():
        for number, (g, images) in enumerate(zip(group.generators, maps, strict=True), 1):
            if lost := feature.first_lost(images):
                raise InputError(
                    f"symmetry {number} ({_short(group.describe(g))}) "
                    + _complaint(problem, feature, *lost)
                )


def problem_stabiliser(group: Group, problem: Problem) -> Group:
    """The subgroup that fixes the objective and keeps the constraints: see `require_invariant`."""
    maps = _generator_images(group, problem)
    kept = features(problem, maps)
    found = group
    if group.order > _SMALL_ORDER and any(f.first_lost(g) for f in kept for g in maps):
        found = _within_candidates(group, problem, kept)
    return replace(feature_stabiliser(found, kept), ambient_order=group.order)


def feature_stabiliser(group: Group, kept: Sequence[Feature], most_terms: float = inf) -> Group:
    """The subgroup that keeps these features, from the orbit of each in turn.

    TooLargeError is raised if that takes the images of more than `most_terms` terms.
    """
    images = cache(group.images)

    def moved(g: Permutation, feature: Feature) -> Feature:
        nonlocal most_terms
        most_terms -= len(group.points) + sum(len(p.terms) for p in feature.stated)
        if most_terms < 0:
            raise TooLargeError("the orbit of the problem is too long")
        return feature.moved(images(g))

    for feature in kept:
        group = group.stabiliser(feature, moved)
    return group


def _within_candidates(group: Group, problem: Problem, kept: Sequence[Feature]) -> Group:
    """A subgroup that still holds the stabiliser, if the group acts by signed permutations."""
    maps = _generator_images(group, problem)
    for positives in (problem.positives, ()):
        letters = centred_letters(group.algebra, positives)
        signed = [g for images in maps if (g := letters.permutation(images)) is not None]
        tables = problem_tables(letters, kept) if len(signed) == len(maps) else None
        if tables and (candidates := all_candidates(letters, tables)):
            common = PermutationGroup(candidates.degree, signed).intersection(candidates)
            place = {point: k for k, point in enumerate(group.points)}
            elements = [
                [place[point.substitute(images)] for point in group.points]
                for images in map(letters.images, common.generators)
            ]
            return replace(group, permutations=PermutationGroup(len(place), elements).reduced())
    return group


def _generator_images(group: SymmetryGroup, problem: Problem) -> list[Images]:
    if group.algebra != problem.algebra:
        raise InputError("the group acts on other operators than those of the problem")
    return [group.images(g) for g in group.generators]


def _complaint(problem: Problem, feature: Feature, source: object, image: Polynomial) -> str:
    image = rewritten(image, problem.algebra)
    if feature.kind == "polynomial":
        change = problem.text(image - source)
        return f"does not fix the {feature.name}: it adds {_short(change)}"
    if isinstance(source, Constraint):
        stated = f"<{_short(problem.text(source.expression))}> {source.comparison} {source.value}"
        outside = "does not follow from" if feature.is_span else "is not among"
        return f"moves the constraint {stated} to one that {outside} the {feature.name}"
    return (
        f"moves the positive operator {_short(str(source))} to {_short(problem.text(image))}, "
        f"which is not among the {feature.name}"
    )


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + " ..."
