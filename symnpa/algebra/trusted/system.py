"""A trusted system as one factor of an algebra.

Its first letters are, with 1, a basis of a *-algebra of matrices. So each product of two of them
has a rule, every other letter has a linear one, and no normal word has more than one letter. Any
representation of such an algebra is made of the blocks of the matrices themselves: the rules lose
nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from symnpa.algebra.trusted.matrices import Matrix
from symnpa.errors import InputError
from symnpa.numbers.algebraic import Number, simplest
from symnpa.numbers.vectors import Vector, echelon, independent, reduced

Terms = dict[tuple[int, ...], Number]


def adjoint_places(names: Sequence[str]) -> tuple[int, ...]:
    """The adjoint of a is a', if that is among the names, and else a itself."""
    place = {name: k for k, name in enumerate(names)}
    return tuple(place.get(name + "'", place[name.rstrip("'")]) for name in names)


@dataclass(frozen=True)
class System:
    """Matrices by name. Each that is not Hermitian is followed by its adjoint, with a prime."""

    names: tuple[str, ...]
    matrices: tuple[Matrix, ...]
    given: tuple[str, ...] = field(default=(), compare=False)
    """The names that the user chose, in their order. The others only complete the basis."""

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, Matrix]], given: Iterable[str] = ()) -> System:
        """From the matrices without their adjoints."""
        letters: dict[str, Matrix] = {}
        for name, matrix in pairs:
            letters[name] = matrix
            if (adjoint := matrix.adjoint()) != matrix:
                letters[name + "'"] = adjoint
        return cls(tuple(letters), tuple(letters.values()), tuple(given))

    @property
    def dimension(self) -> int:
        return self.matrices[0].size

    @property
    def stated(self) -> dict[str, Matrix]:
        """The matrices from which `of` makes it."""
        return {a: m for a, m in zip(self.names, self.matrices, strict=True) if a[-1] != "'"}

    @cached_property
    def adjoints(self) -> tuple[int, ...]:
        return adjoint_places(self.names)

    @cached_property
    def basis(self) -> tuple[int, ...]:
        """The letters that are no combination of 1 and earlier ones."""
        one, vectors = Matrix.identity(self.dimension), map(self._vector, self.matrices)
        return tuple(k - 1 for k in independent([self._vector(one), *vectors])[1:])

    def terms(self, matrix: Matrix, first: int = 0) -> Terms | None:
        """A matrix in the basis, if it lies in its span. The letters are counted from `first`."""
        rest = reduced(self._vector(matrix), self._echelon)
        if max(rest, default=0) > len(self.basis):
            return None
        return {(first + self.basis[k - 1],) if k else (): c for k, c in sorted(rest.items())}

    def matrix(self, terms: Terms, first: int = 0) -> Matrix:
        """The matrix of a combination of 1 and the letters, which are counted from `first`."""
        one = Matrix.identity(self.dimension)
        parts = ((self.matrices[w[0] - first] if w else one, c) for w, c in terms.items())
        pairs = ((place, x * c) for m, c in parts for place, x in m.entries.items())
        return Matrix.of(self.dimension, pairs)

    def rules(self, first: int) -> dict[tuple[int, ...], Terms]:
        """With the letters counted from `first`."""
        return {
            tuple(first + k for k in left): {
                tuple(first + k for k in word): simplest(c) for word, c in right.items()
            }
            for left, right in self._rules.items()
        }

    @cached_property
    def _rules(self) -> dict[tuple[int, ...], Terms]:
        others = [(k,) for k in range(len(self.names)) if k not in self.basis]
        rules, own = {}, self.matrices
        for word in (*others, *product(self.basis, repeat=2)):
            terms = self.terms(own[word[0]] @ own[word[1]] if word[1:] else own[word[0]])
            if terms is None:
                text = " ".join(self.names[k] for k in word)
                raise InputError(f"the product {text} is no combination of its system's matrices")
            rules[word] = terms
        return rules

    @cached_property
    def _echelon(self) -> dict[int, Vector[int]]:
        members = [Matrix.identity(self.dimension), *(self.matrices[k] for k in self.basis)]
        return echelon({**self._vector(m), k: -1} for k, m in enumerate(members))

    def _vector(self, matrix: Matrix) -> Vector[int]:
        """Its entries, after free places that keep track of the members of the basis."""
        d = self.dimension
        return {d * (d + i) + j: x for (i, j), x in matrix.entries.items()}
