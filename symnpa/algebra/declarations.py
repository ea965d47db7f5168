"""Declaring operators and the relations between them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product
from numbers import Integral
from typing import Any

from symnpa.algebra.completion import algebra_from_relations
from symnpa.algebra.expectations import as_operator
from symnpa.algebra.images import read_images
from symnpa.algebra.parser import parse_polynomial
from symnpa.algebra.polynomial import LARGEST_DEGREE, Polynomial
from symnpa.algebra.problem import Problem
from symnpa.algebra.relations import RELATION, as_relations, free_algebra, relation, transported
from symnpa.algebra.ring import Algebra, Relation, Terms, Word
from symnpa.algebra.trusted.declaring import (
    commuting_anyway,
    read_system,
    refuse_trusted,
    untrusted_relation,
)
from symnpa.algebra.trusted.joining import free_prefix, joined
from symnpa.algebra.trusted.matrices import is_matrix
from symnpa.algebra.trusted.problem import problem_on
from symnpa.algebra.trusted.system import System, adjoint_places
from symnpa.errors import InputError, TooLargeError
from symnpa.numbers.algebraic import IMAGINARY_UNIT
from symnpa.syntax import FUNCTIONS

MOST_LETTERS = 1200
_RESERVED = ("i", "I", "pi", *FUNCTIONS)

Names = str | Iterable[str]
Sides = tuple[Terms, Terms]


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Operators:
    """Named operators and the relations between them. Each method returns a new declaration.

    >>> qubits = Operators("X Y").where("X^2 = Y^2 = 1")
    >>> X, Y = qubits
    >>> problem = qubits.maximize(1j * (X * Y - Y * X))

    A family, such as `projectors`, declares those of its names that are new. Nothing commutes
    unless that is stated, or is said below of the family.

    Args:
        names: Self-adjoint operators, apart by spaces or as a list.
        non_hermitian: Other operators. The adjoint of a is a'.
    """

    _names: tuple[str, ...] = ()
    _relations: tuple[Relation, ...] = ()
    _qubits: tuple[tuple[int, ...], ...] = ()
    _modes: tuple[int, ...] = ()
    _systems: tuple[tuple[System, int], ...] = ()
    """Each with the number of letters that were declared before it."""

    def __init__(self, names: Names = (), non_hermitian: Names = ()) -> None:
        letters = _letter_names(_split(names), True) + _letter_names(_split(non_hermitian), False)
        vars(self)["_names"] = _checked(letters)

    def self_adjoint(self, names: Names) -> Operators:
        """More self-adjoint operators, with these `names`."""
        return self._with(_names=_checked(self._names + _letter_names(_split(names), True)))

    def non_hermitian(self, names: Names) -> Operators:
        """More operators, with these `names`, that need not be self-adjoint."""
        return self._with(_names=_checked(self._names + _letter_names(_split(names), False)))

    def where(self, *relations: str | Polynomial) -> Operators:
        """More `relations` between operators: texts such as "X Y = i Z", or zero polynomials."""
        free = free_algebra(self._names, self._adjoints)
        target = replace(free, relations=self._relations)
        added: list[Relation] = []
        for source in relations:
            if not isinstance(source, str | Polynomial):
                raise InputError(
                    f"a relation is a text or a polynomial that is zero, not {source!r}: "
                    "write X*X - 1, not X*X == 1"
                )
            if self._systems or (isinstance(source, Polynomial) and source.algebra.systems):
                source = untrusted_relation(source, self._names, self._trusted_names)
            if isinstance(source, str):
                added += as_relations(source, free)
            else:
                zero = transported(as_operator(source, RELATION), target)
                added += as_relations(zero.terms, free)
        return self._with(_relations=(*self._relations, *added))

    def projectors(self, names: Names, orthogonal: bool = False) -> Operators:
        """These `names` are projectors, P² = P; if they are `orthogonal`, then also PQ = 0."""
        new, letters = self._family(names)
        pairs = combinations(letters, 2) if orthogonal else ()
        new = new._stating(({(p, p): 1}, {(p,): 1}) for p in letters)
        return new._stating(({pair: 1}, {}) for pair in pairs)

    def measurement(self, names: Names) -> Operators:
        """These `names` are the projectors of one measurement: orthogonal, and with the sum 1."""
        new, letters = self._family(names)
        new = new.projectors([new._names[p] for p in letters], orthogonal=True)
        return new._stating([({(p,): 1 for p in letters}, {(): 1})])

    def observables(self, names: Names) -> Operators:
        """These `names` are observables with outcomes ±1: A² = 1."""
        new, letters = self._family(names)
        return new._stating(({(a, a): 1}, {(): 1}) for a in letters)

    def unitaries(self, names: Names, order: int | None = None) -> Operators:
        """These `names` are unitaries, U U' = U' U = 1; given an `order` d, then also U^d = 1."""
        if order is not None and not (isinstance(order, Integral) and 0 < order <= LARGEST_DEGREE):
            raise InputError(f"an order is a whole number from 1 to {LARGEST_DEGREE}, not {order}")
        new, letters = self._family(names, self_adjoint=False)
        words = [(u, new._adjoints[u]) for u in new._with_adjoints(letters)]
        powers: list[Word] = [(u,) * order for u in letters] if order else []
        return new._stating(({word: 1}, {(): 1}) for word in [*words, *powers])

    def paulis(self, names: Names) -> Operators:
        """Each three `names` are X, Y, Z of one qubit, with XY = iZ. Different qubits commute."""
        new, letters = self._family(names)
        if len(letters) % 3:
            raise InputError("Pauli operators come in threes, as in X Y Z")
        qubits = list(self._qubits)
        sides: list[Sides] = [({(a, a): 1}, {(): 1}) for a in letters]
        for x, y, z in zip(letters[::3], letters[1::3], letters[2::3], strict=True):
            earlier = [letter for qubit in qubits for letter in qubit]
            if {x, y, z}.intersection(earlier):
                raise InputError("a Pauli operator can belong to one qubit only")
            cyclic = (x, y, z), (y, z, x), (z, x, y)
            sides += [({(a, b): 1}, {(c,): IMAGINARY_UNIT}) for a, b, c in cyclic]
            sides += [({(a, b): 1}, {(b, a): 1}) for a, b in product(earlier, (x, y, z))]
            qubits.append((x, y, z))
        return new._stating(sides)._with(_qubits=tuple(qubits))

    def spins(self, count: int) -> Operators:
        """The Pauli operators X0 Y0 Z0, X1 Y1 Z1, ... of `count` qubits."""
        if not isinstance(count, Integral) or not 0 < count <= MOST_LETTERS // 3:
            raise InputError(f"there may be from 1 to {MOST_LETTERS // 3} spins, not {count}")
        return self.paulis([f"{axis}{site}" for site in range(count) for axis in "XYZ"])

    def fermions(self, names: Names) -> Operators:
        """These `names` annihilate modes: a a' + a' a = 1, a² = 0, and other modes anticommute."""
        new, letters = self._family(names, self_adjoint=False)
        if any(new._adjoints[a] == a for a in letters):
            raise InputError("an annihilation operator cannot be declared self-adjoint")
        modes = list(self._modes)
        sides: list[Sides] = []
        for a in letters:
            if a in (others := new._with_adjoints(modes)):
                raise InputError(f"the mode {new._names[a]} is declared twice")
            b = new._adjoints[a]
            sides += [({(a, a): 1}, {}), ({(a, b): 1, (b, a): 1}, {(): 1})]
            sides += [({(other, a): 1}, {(a, other): -1}) for other in others]
            modes.append(a)
        return new._stating(sides)._with(_modes=tuple(modes))

    def trusted(self, system: int | Mapping[str, Any] | None = None, /, **named: Any) -> Operators:
        """One more trusted system, whose operators are known matrices. It commutes with all else.

        >>> steering = Operators().observables("A0 A1").trusted(X=[[0, 1], [1, 0]])

        Args:
            system: Its matrices by name. Or its dimension: any matrix of that size may then stand
                in a polynomial, and R_0_1 names the matrix unit of row 0 and column 1.
            named: Its matrices by name, from numpy or sympy or as lists of rows. They need be
                neither Hermitian nor independent.
        """
        if isinstance(system, Mapping):
            _checked([*_split(list(system)), *named])
            named = {**system, **named}
        return self._with_system(None if isinstance(system, Mapping) else system, named, [*named])

    def commuting(self, *sets: Names) -> Operators:
        """Operators of different sets commute; in a single set, all do. So do their adjoints."""
        if self._systems:
            groups = commuting_anyway(list(map(_split, sets)), [own for own, _ in self._systems])
            self._letters([name for group in groups for name in group])
            return self._exchanging(groups, 1) if len(groups) > 1 else self
        return self._exchanging(sets, 1)

    def anticommuting(self, *sets: Names) -> Operators:
        """Operators of different sets anticommute; in a single set, any two different ones do."""
        return self._exchanging(sets, -1)

    @cached_property
    def algebra(self) -> Algebra:
        """The quotient ring, with the relations completed to rewriting rules."""
        untrusted = algebra_from_relations(self._names, self._adjoints, self._relations)
        return joined(untrusted, (system for system, _ in self._systems))

    def __getitem__(self, source: Any) -> Polynomial:
        """An operator by its name, any polynomial from its text, or a trusted matrix."""
        if isinstance(source, str):
            return parse_polynomial(source, self.algebra)
        if is_matrix(source):
            if any(isinstance(entry, Polynomial) for entry in getattr(source, "flat", ())):
                raise InputError(
                    "this is an array of polynomials, since numpy multiplies entry by entry: "
                    "write each matrix on the right, as in A0 * X"
                )
            return Polynomial.word(self.algebra) * source
        if not isinstance(source, Polynomial):
            raise InputError(f"expected an operator's name or a polynomial, not {source!r}")
        if source.algebra.systems and not self._systems:  # A product with a matrix brought one.
            return transported(source, joined(self.algebra, source.algebra.systems))
        return transported(source, self.algebra)

    def __iter__(self) -> Iterator[Polynomial]:
        """The operators in the order of their declaration, without their adjoints."""
        names = list(self._names)
        for system, place in reversed(self._systems):
            names[place:place] = system.given
        letters = {name: k for k, name in enumerate(self.algebra.names)}
        return (Polynomial.word(self.algebra, letters[name]) for name in names if name[-1] != "'")

    def maximize(
        self,
        objective: str | Polynomial,
        symmetries: Iterable = (),
        ambient: Iterable = (),
        continuous: Iterable = (),
    ) -> Problem:
        """The problem of the largest ⟨objective⟩. Its symmetries are discovered, unless given.

        Args:
            objective: A self-adjoint expression.
            symmetries: Generators of the group to use: texts such as "X -> Y, Y -> X", mappings
                or matrices ω.
            ambient: Generators of a larger group, in which the problem's stabiliser is taken.
            continuous: Generators of a compact group to use: derivations, such as
                "X -> Y, Y -> -X", which send the operators that are not named to 0.
        """
        polynomial = self[objective]
        algebra = polynomial.algebra
        stated, larger = (
            tuple(read_images(algebra, g) for g in ([maps] if isinstance(maps, str) else maps))
            for maps in (symmetries, ambient)
        )
        derivations = tuple(
            read_images(algebra, d, is_derivation=True)
            for d in ([continuous] if isinstance(continuous, str | Mapping) else continuous)
        )
        problem = problem_on(polynomial, objective if isinstance(objective, str) else "")
        return replace(problem, symmetries=stated, ambient=larger, continuous=derivations)

    def minimize(
        self,
        objective: str | Polynomial,
        symmetries: Iterable = (),
        ambient: Iterable = (),
        continuous: Iterable = (),
    ) -> Problem:
        """The problem of the least ⟨objective⟩.

        `symmetries`, `ambient` and `continuous` are as in `maximize`.
        """
        return self.maximize(objective, symmetries, ambient, continuous).minimized()

    def __repr__(self) -> str:
        names = [*self._names, *(name for system, _ in self._systems for name in system.given)]
        return f"<Operators {' '.join(names)} with {len(self._relations)} relations>"

    @cached_property
    def _adjoints(self) -> tuple[int, ...]:
        return adjoint_places(self._names)

    def _with(self, **changes: Any) -> Operators:
        new = Operators()
        vars(new).update({key: getattr(self, key) for key in self.__dataclass_fields__}, **changes)
        refuse_trusted(new._names, new._trusted_names)
        return new

    @property
    def _trusted_names(self) -> list[str]:
        return [name for system, _ in self._systems for name in system.names]

    def _with_system(self, size: Any, letters: dict[str, Any], given: list[str]) -> Operators:
        names = _letter_names(list(letters), True)
        prefix = free_prefix(_checked([*self._names, *self._trusted_names, *names]))
        system = read_system(size, letters, given, prefix)
        return self._with(_systems=(*self._systems, (system, len(self._names))))

    def _stating(self, sides: Iterable[Sides]) -> Operators:
        added = (relation(self._names, left, right) for left, right in sides)
        return self._with(_relations=(*self._relations, *added))

    def _with_adjoints(self, letters: Iterable[int]) -> list[int]:
        return list(dict.fromkeys(k for a in letters for k in (a, self._adjoints[a])))

    def _letters(self, names: Names) -> list[int]:
        listed = _split(names)
        refuse_trusted(listed, self._trusted_names)
        for name in listed:
            if name not in self._names:
                raise InputError(f"unknown operator '{name}': declare it first")
        return [self._names.index(name) for name in _checked(listed)]

    def _family(self, names: Names, self_adjoint: bool = True) -> tuple[Operators, list[int]]:
        """The declaration that has these names, and their letters."""
        listed = _split(names)
        if not listed:
            raise InputError("expected the names of some operators")
        fresh = _letter_names([name for name in listed if name not in self._names], self_adjoint)
        new = self._with(_names=_checked(self._names + fresh))
        letters = new._letters(listed)
        for letter in letters:
            if self_adjoint and new._adjoints[letter] != letter:
                raise InputError(
                    f"{new._names[letter]} must be self-adjoint, but is not declared so"
                )
        return new, letters

    def _exchanging(self, sets: Iterable[Names], sign: int) -> Operators:
        groups = [self._letters(names) for names in sets]
        if len(groups) == 1:
            groups = [[letter] for letter in groups[0]]
        if len(groups) < 2 or not all(groups):
            raise InputError("expected at least two operators, or two sets of them")
        _checked(self._names[letter] for group in groups for letter in group)
        pairs = (
            (a, b)
            for first, second in combinations(groups, 2)
            for a, b in product(first, self._with_adjoints(second))
        )
        return self._stating(({(a, b): 1}, {(b, a): sign}) for a, b in pairs if a != b)


def _split(names: Names) -> list[str]:
    if isinstance(names, str):
        return names.replace(",", " ").split()
    listed = list(names) if isinstance(names, Iterable) else [names]
    if not all(isinstance(name, str) for name in listed):
        raise InputError(f"expected names of operators, such as 'X Y', not {names!r}")
    return listed


def _letter_names(names: list[str], self_adjoint: bool) -> tuple[str, ...]:
    for name in names:
        if name in _RESERVED:
            raise InputError(f"'{name}' cannot name an operator: it has a meaning in expressions")
        if not re.fullmatch(r"[^\W\d]\w*", name):
            raise InputError(
                f"'{name}' cannot name an operator: start with a letter, then use letters, "
                "digits and _"
            )
    return tuple(name + mark for name in names for mark in ([""] if self_adjoint else ["", "'"]))


def _checked(names: Iterable[str]) -> tuple[str, ...]:
    listed = tuple(names)
    if len(listed) > MOST_LETTERS:
        raise TooLargeError(f"there may be up to {MOST_LETTERS} operators, adjoints included")
    if twice := [name for name, count in Counter(listed).items() if count > 1]:
        raise InputError(f"the operator {twice[0]} is named twice")
    return listed
