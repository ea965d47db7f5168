"""Finite groups of affine automorphisms of a quotient ring."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from symnpa.algebra import Algebra, Images, Polynomial, algebra_letters, rewritten
from symnpa.errors import InputError
from symnpa.groups.characters import CharacterTable, character_table
from symnpa.groups.naming import generator_names, structure
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation, Point, inverse
from symnpa.groups.presentations import Presentation, presentation
from symnpa.groups.words import read_word
from symnpa.numbers.algebraic import to_sympy
from symnpa.rendering import Renderable

if TYPE_CHECKING:
    from symnpa.symmetry.continuous.lie_algebra import LieAlgebra

OUT_OF_TIME = (
    "the search for symmetries ran out of time or memory, so the group is only the subgroup that "
    "was found by then. Bounds stay valid, but may take longer. State the symmetries, or allow "
    "more with SYMNPA_MAX_SEARCH=SECONDS or --max-memory GB"
)


@dataclass(frozen=True, eq=False, repr=False)
class SymmetryGroup(Renderable):
    """A finite group G of affine automorphisms, as `symmetry_group` finds it.

    An element is a permutation g of the points: its automorphism φ sends point k to point g(k).

    Attributes:
        algebra: The operators on which G acts.
        points: Polynomials of degree at most one, among which are all the letters.
        permutations: G as a group of permutations of them.
        ambient_order: The order of the group Ω in which G was found as a stabiliser.
        notes: Why the problem may have more symmetries than G, if the search was not complete.
    """

    algebra: Algebra
    points: tuple[Polynomial, ...]
    permutations: PermutationGroup
    ambient_order: int | None = None
    notes: tuple[str, ...] = ()
    _continuous: LieAlgebra | None = None

    @classmethod
    def trivial(cls, algebra: Algebra) -> SymmetryGroup:
        """The group that holds only the identity on this `algebra`."""
        letters = tuple(dict.fromkeys(algebra_letters(algebra)))
        return cls(algebra, letters, PermutationGroup(len(letters), ()))

    @property
    def order(self) -> int:
        """The number of elements."""
        return self.permutations.order

    @property
    def generators(self) -> tuple[Permutation, ...]:
        """Elements that generate G."""
        return self.permutations.generators

    @property
    def generator_names(self) -> tuple[str, ...]:
        """a and x for a dihedral group's rotation and reflection; else a, b, c, …"""
        return generator_names(self.permutations)

    @property
    def structure(self) -> str:
        """A true description, such as "dihedral of order 24"; for a large group a rough one."""
        return structure(self.permutations)

    @property
    def lie_algebra(self) -> str | None:
        """The Lie algebra of the continuous symmetries beside G, such as "su(2)", or None."""
        return self._continuous.name if self._continuous else None

    def presentation(self) -> Presentation | None:
        """Relations that define G on its generators, or None if none were found in time."""
        return presentation(self.permutations)

    def character_table(self) -> CharacterTable:
        """The conjugacy `classes` and the characters of the complex `irreps`."""
        return character_table(self.permutations)

    def __repr__(self) -> str:
        return f"<SymmetryGroup of order {self.order}>"

    @cached_property
    def _letter_points(self) -> list[int]:
        place = {point: k for k, point in enumerate(self.points)}
        return [place[letter] for letter in algebra_letters(self.algebra)]

    def images(self, g: Permutation) -> Images:
        """The image of each letter under the element `g`."""
        return tuple(self.points[g[k]] for k in self._letter_points)

    def apply(self, g: Permutation, polynomial: Polynomial) -> Polynomial:
        """The image of a `polynomial` under the element `g`."""
        return polynomial.substitute(self.images(g))

    def omega(self, g: Permutation) -> Any:
        """The paper's sympy matrix ω of `g`, with φ(X) = ω⁻¹X for X = (1, X₁, …, X_N)."""
        import sympy

        matrix = sympy.zeros(len(self.algebra.names) + 1)
        matrix[0, 0] = 1
        for row, image in enumerate(self.images(inverse(g)), 1):
            for word, c in image.terms.items():
                matrix[row, word[0] + 1 if word else 0] = to_sympy(c)
        return matrix

    def describe(self, g: Permutation) -> str:
        """The element `g` in words, by the images of the operators that it moves."""
        moves = [
            f"{name} -> {image}"
            for letter, (name, image) in enumerate(
                zip(self.algebra.names, self.images(g), strict=True)
            )
            if image != Polynomial.word(self.algebra, letter)
            and self.algebra.adjoints[letter] >= letter
        ]
        return ", ".join(moves) or "identity"

    def subgroup(self, generators: Sequence[Permutation | str]) -> Self:
        """The subgroup with these `generators`: elements, or words such as "a^2 x"."""
        elements = tuple(self.element(g) for g in generators)
        return replace(
            self, permutations=PermutationGroup(len(self.points), elements), _continuous=None
        )

    def element(self, source: Permutation | str) -> Permutation:
        """The element that `source` names: a word such as "a^2 x", or a permutation."""
        g = self._read_element(source) if isinstance(source, str) else tuple(source)
        if sorted(g) != list(range(len(self.points))) or g not in self.permutations:
            raise InputError(f"{source} is not in the symmetry group")
        return g

    def stabiliser(self, point: Point, act: Callable[[Permutation, Point], Point]) -> Self:
        """The subgroup that fixes `point` under the action `act`."""
        return replace(
            self, permutations=self.permutations.stabiliser(point, act), _continuous=None
        )

    def _within(self, algebra: Algebra) -> Self:
        """The same group on an algebra with the same letters, and more or fewer rules."""
        if algebra is self.algebra:
            return self
        return replace(
            self,
            algebra=algebra,
            points=tuple(rewritten(p, algebra) for p in self.points),
            _continuous=self._continuous and self._continuous.within(algebra),
        )

    def _read_element(self, text: str) -> Permutation:
        generators = dict(zip(self.generator_names, self.generators, strict=True))
        return read_word(text, generators, len(self.points))
