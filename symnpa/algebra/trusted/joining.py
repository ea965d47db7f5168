"""An algebra of untrusted operators, with trusted systems after its letters."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import count

from symnpa.algebra.ring import Algebra, Terms
from symnpa.algebra.trusted.matrices import Matrix
from symnpa.algebra.trusted.system import System
from symnpa.errors import InputError


def with_plain_names(algebra: Algebra) -> Algebra:
    """The algebra with names that can be declared: the projector A(0|1) becomes A_0_1."""
    names = tuple(re.sub(r"[^\w']+", "_", name.removesuffix(")")) for name in algebra.names)
    if names == algebra.names:
        return algebra
    return replace(algebra, names=names, relations=(), parties=())


def joined(untrusted: Algebra, systems: Iterable[System]) -> Algebra:
    """Each system is a factor of its own, so it commutes with all else."""
    if not (systems := tuple(systems)):
        return untrusted
    untrusted = with_plain_names(untrusted)
    names, adjoints, factors = untrusted.names, untrusted.adjoints, untrusted.factors
    rules = dict(untrusted.rules)
    for factor, system in enumerate(systems, len(set(factors))):
        rules |= system.rules(len(names))
        adjoints += tuple(len(names) + k for k in system.adjoints)
        factors += (factor,) * len(system.names)
        names += system.names
    if len(set(names)) < len(names):
        raise InputError(f"the operator {max(names, key=names.count)} is named twice")
    return Algebra(
        names, adjoints, factors, rules, untrusted.confluent, systems=systems, stated=untrusted
    )


def untrusted_part(algebra: Algebra) -> Algebra:
    """The algebra without its trusted systems. Its letters keep their numbers."""
    if (stated := algebra.stated) is None:
        return algebra
    if stated.confluent:
        return stated
    rules = {left: right for left, right in algebra.rules.items() if left[0] < len(stated.names)}
    return replace(stated, rules=rules, confluent=algebra.confluent)


def placed_systems(algebra: Algebra) -> Iterator[tuple[System, range]]:
    """Each system with its letters."""
    first = len(algebra.names) - sum(len(system.names) for system in algebra.systems)
    for system in algebra.systems:
        yield system, range(first, first := first + len(system.names))


def free_prefix(names: Collection[str]) -> str:
    """R, or else S, T, …: one under which a system can name the letters that it adds."""
    choices = (initial + "x" * k for k in count() for initial in "RSTUVW")
    return next(p for p in choices if not any(name.startswith(p + "_") for name in names))


@lru_cache(maxsize=16)
def with_any_matrix(algebra: Algebra, relations: tuple[str, ...], size: int) -> Algebra:
    """With a system of all matrices of this size. Equal algebras may differ in `relations`."""
    from symnpa.algebra.trusted.basis import system_of

    prefix = free_prefix(with_plain_names(algebra).names)
    return joined(algebra, [system_of(size, {}, (), prefix, is_full=True)])


def matrix_terms(algebra: Algebra, matrix: Matrix) -> Terms:
    """A matrix as an operator of the one system that has its size."""
    fitting = [pair for pair in placed_systems(algebra) if pair[0].dimension == matrix.size]
    what = f"this matrix is {matrix.size} by {matrix.size}"
    if not fitting:
        sizes = " and ".join(str(system.dimension) for system in algebra.systems)
        raise InputError(
            f"{what}, but the trusted operators have the dimension {sizes}"
            if sizes
            else f"{what}, but there is no trusted system: declare one with Operators.trusted"
        )
    if len(fitting) > 1:
        raise InputError(f"{what}, as several trusted systems are: give it a name in one of them")
    ((system, letters),) = fitting
    if (terms := system.terms(matrix, letters.start)) is None:
        raise InputError(
            f"this matrix is no polynomial in the trusted operators {' '.join(system.given)}: "
            f"name it with them, or declare the system by its dimension, {matrix.size}"
        )
    return terms
