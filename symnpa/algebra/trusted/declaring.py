"""Trusted systems as a user declares them, and what may be said of their operators afterwards."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product
from numbers import Integral
from typing import Any

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.relations import as_relations, free_algebra
from symnpa.algebra.trusted.joining import untrusted_part
from symnpa.algebra.trusted.matrices import read_matrix, require_dimension
from symnpa.algebra.trusted.system import System, adjoint_places
from symnpa.errors import InputError


def read_system(size: Any, letters: Mapping[str, Any], given: Sequence[str], prefix: str) -> System:
    """The `system_of` some matrices. The `size` may be None, and otherwise makes it full."""
    from symnpa.algebra.trusted.basis import system_of

    if size is not None and not (isinstance(size, Integral) and int(size) > 0):
        raise InputError(
            "a trusted system is given by its dimension, or by matrices with names, as in "
            "trusted(X=[[0, 1], [1, 0]])"
        )
    matrices = {a: read_matrix(m, f"the matrix {a}") for a, m in letters.items()}
    if size is None and not matrices:
        raise InputError("a trusted system needs a dimension, or some matrices")
    first = next(iter(matrices), "")
    require_dimension(d := int(size or matrices[first].size))
    for name, matrix in matrices.items():
        if matrix.size != d:
            fault = f"its system has the dimension {d}" if size else f"{first} is {d} by {d}"
            raise InputError(f"the matrix {name} is {matrix.size} by {matrix.size}, but {fault}")
    return system_of(d, matrices, given, prefix, size is not None)


def refuse_trusted(names: Sequence[str], trusted: Sequence[str]) -> None:
    """For names that are about to be declared, or bound by a relation."""
    if taken := set(names).intersection(trusted):
        raise InputError(
            f"{min(taken)} is a trusted operator: its matrix fixes its relations, so it can "
            "neither be declared again nor take part in others"
        )


def untrusted_relation(
    relation: str | Polynomial, untrusted: Sequence[str], trusted: Sequence[str]
) -> str | Polynomial:
    """The same relation, which may hold only untrusted operators, in their own algebra."""
    if isinstance(relation, str):
        names = (*untrusted, *trusted)
        found = as_relations(relation, free_algebra(names, adjoint_places(names)))
        refuse_trusted([names[k] for r in found for word in r.terms for k in word], trusted)
        return relation
    algebra, own = relation.algebra, untrusted_part(relation.algebra)
    names = tuple(algebra.names[k] for word in relation.terms for k in word)
    refuse_trusted(names, algebra.names[len(own.names) :])
    return relation._like(Polynomial(own, relation.terms))


def commuting_anyway(groups: list[list[str]], systems: Sequence[System]) -> list[list[str]]:
    """The sets without their trusted operators, which commute with all but their own system's."""
    groups = [[name] for name in groups[0]] if len(groups) == 1 else groups
    for system in systems:
        matrices = dict(zip(system.names, system.matrices, strict=True))
        for first, second in combinations(groups, 2):
            for a, b in product(*([a for a in own if a in matrices] for own in (first, second))):
                if matrices[a] @ matrices[b] != matrices[b] @ matrices[a]:
                    raise InputError(f"the matrices {a} and {b} do not commute")
        groups = [[name for name in group if name not in matrices] for group in groups]
    return list(filter(None, groups))
