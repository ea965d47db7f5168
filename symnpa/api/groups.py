"""Finding or checking the symmetry group of a problem."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from symnpa.algebra import Problem
from symnpa.algebra.equalities import settled
from symnpa.bell.discovery import bell_symmetries
from symnpa.bell.inequality import Inequality
from symnpa.bell.networks.network import Copies, NetworkSource
from symnpa.bell.networks.problem import NetworkProblem, in_network
from symnpa.bell.networks.symmetries import network_symmetries, require_commutation
from symnpa.bell.scenario import scenario_of
from symnpa.errors import InputError, SymnpaWarning
from symnpa.formats.reading import load
from symnpa.progress import stage
from symnpa.symmetry.automorphisms import group_from_images, require_invariant
from symnpa.symmetry.group import SymmetryGroup

Source = Problem | str | Path

_FINITE = Inequality, NetworkProblem


def as_problem(source: Source) -> Problem:
    """A problem, from itself or from whatever `symnpa.load` reads."""
    if isinstance(source, Problem):
        return source
    if isinstance(source, str | Path):
        return load(source)
    if hasattr(source, "algebra") and hasattr(source, "terms"):
        return (Inequality if scenario_of(source.algebra) else Problem)(source)
    raise InputError(f"expected a problem, a name, an expression or a file, not {source!r}")


def symmetry_group(
    problem: Source,
    generators: Sequence[Any] | None = None,
    *,
    network: NetworkSource | None = None,
    copies: Copies | None = None,
) -> SymmetryGroup:
    """The group G that fixes the objective and keeps the constraints.

    It carries the `lie_algebra` of the continuous symmetries that the problem states, or else of
    those that are discovered with G.

    If the search is cut short, this is a subgroup. Its `notes` and a `SymnpaWarning` say so.

    >>> symmetry_group("cglmp:3").structure
    'dihedral of order 24'

    Args:
        problem: A problem, or a name, expression or file that `load` reads.
        generators: Symmetries to check and to use, instead of discovering them. Each is a text
            such as "X -> Y, Y -> X", a mapping, the images of all operators, or a matrix ω.
        network: As for `relax`. The group is then that of the inflation.
        copies: As for `relax`.
    """
    problem = settled(in_network(as_problem(problem), network, copies))
    problem.require_float_range()
    with stage("symmetry group"):
        if isinstance(problem, NetworkProblem):
            group = _network_group(problem, generators)
        elif generators is not None:
            group = group_from_images(problem.algebra, generators, problem.polynomial)
            require_invariant(group, problem)
        elif isinstance(problem, Inequality) and not problem.symmetries:
            group = bell_symmetries(problem)
        else:
            from symnpa.symmetry.discovery import general_symmetries

            group = general_symmetries(problem)
        is_discovered = generators is None and not (problem.symmetries or problem.ambient)
        if problem.continuous or (is_discovered and not isinstance(problem, _FINITE)):
            group = _with_lie_algebra(group, problem)
    for note in group.notes:
        warnings.warn(note, SymnpaWarning, stacklevel=2)
    return group


def _network_group(problem: NetworkProblem, generators: Sequence[Any] | None) -> SymmetryGroup:
    if generators is None:
        group: SymmetryGroup = network_symmetries(problem)
    else:
        group = group_from_images(problem.algebra, generators, problem._unaveraged)
        require_commutation(group, problem.inflation)
    require_invariant(group, problem)
    return group


def _with_lie_algebra(group: SymmetryGroup, problem: Problem) -> SymmetryGroup:
    from symnpa.symmetry.continuous.discovery import continuous_symmetries
    from symnpa.symmetry.continuous.stated import stated_symmetries

    found = (stated_symmetries if problem.continuous else continuous_symmetries)(problem, group)
    return replace(group, _continuous=found if found.basis else None)
