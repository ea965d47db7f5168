"""A problem's relations and polynomials as vectors and matrices that its symmetries permute."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.algebra.relations import defining_relations
from symnpa.errors import TooLargeError
from symnpa.symmetry.centring import CentredLetters
from symnpa.symmetry.invariance import Feature
from symnpa.symmetry.representatives import NEGLIGIBLE, Monomial, Representatives, Vector
from symnpa.symmetry.search.overlaps import Matrix, peeled, vector_overlaps

MOST_ENTRIES = 300_000
_MOST_SPAN_ENTRIES = 3000
_FEW_LONG_TERMS = 200
_TERMS_FOR_A_LETTER = 10
_SHORT_WORD = 4

Manner = Literal["brief", "full", "literal"]
Place = tuple[Monomial | None, Monomial]
"""The row, which is None in a vector, and the column."""
Entries = dict[Place, complex]


class Table(NamedTuple):
    """Entries, the largest of size 1. A symmetry permutes the tables of one name.

    If it multiplies letters by phases, an entry takes those of its column, over those of its row.
    """

    name: str
    entries: Entries


def problem_tables(
    letters: CentredLetters, features: Sequence[Feature], manner: Manner = "full"
) -> list[Table] | None:
    """The tables of the relations and the features, or None if they would be huge.

    `brief` ones have overlaps in place of plain terms, and are None if there are few of those.
    `literal` ones take long rules and normal forms as they are written, so that not every symmetry
    keeps them.
    """
    polynomials = [list(map(letters.centred, feature.polynomials)) for feature in features]
    tables = []
    if manner == "brief":
        for feature, own in zip(features, polynomials, strict=True):
            for k, p in enumerate(() if feature.is_span else own):
                own[k], overlaps = peeled(p, letters)
                tables += [_matrix(f"plain terms in the {feature.name}", overlaps)] * bool(overlaps)
        if not tables:
            return None
    degree = max((len(w) for r in defining_relations(letters.original) for w in r.terms), default=0)
    try:
        representatives = Representatives(letters.algebra, manner == "literal")
        relations: Entries = {
            ((key,), (word,) if word else ()): c
            for key, row in representatives.relations(degree).items()
            for word, c in row.items()
        }
        tables.append(_table("relations", relations))
        for feature, own in zip(features, polynomials, strict=True):
            tables += feature_tables(feature, [vector_of(representatives, p) for p in own])
    except (TooLargeError, OverflowError):
        return None
    return tables


def feature_tables(feature: Feature, vectors: Sequence[Vector]) -> list[Table]:
    """From a vector for each of its polynomials."""
    if feature.is_span:
        return [_table(feature.name, _projector(vectors))]
    return [_table(feature.name, {(None, m): c for m, c in v.items()}) for v in vectors]


def pinning(letters: Iterable[int]) -> list[Table]:
    """Tables that a symmetry keeps only if it fixes each of these letters."""
    return [Table(f"letter {k}", {(None, ((k,),)): 1}) for k in letters]


def exponents(place: Place) -> Counter[int]:
    """The power to which an entry takes each letter's phase."""
    row, column = place
    found = Counter(letter for word in column for letter in word)
    found.subtract(letter for word in row or () for letter in word)
    return found


def sketches(tables: list[Table]) -> list[list[Table]]:
    """The tables with the overlaps of their long terms; first without those, if they are dense."""
    rest, overlaps = [], []
    for name, entries in tables:
        long = {m: c for (row, m), c in entries.items() if row is None and sum(map(len, m)) > 2}
        if len(long) > _FEW_LONG_TERMS:
            overlaps.append(_matrix(f"long terms in the {name}", vector_overlaps(long)))
            if len(long) > _TERMS_FOR_A_LETTER * len({a for m in long for w in m for a in w}):
                entries = {place: c for place, c in entries.items() if place[1] not in long}
        rest.append(Table(name, entries))
    return [[*own, *overlaps] for own in ([tables] if rest == tables else [rest, tables])]


def vector_of(representatives: Representatives, polynomial: Polynomial) -> Vector:
    total: Vector = {}
    work = 0  # Each arrangement of a long word costs as much as many short terms.
    for monomial, c in representatives.of(polynomial):
        total[monomial] = total.get(monomial, 0) + c
        work += any(len(word) > _SHORT_WORD for word in monomial)
        require_room(max(len(total), 10 * (work - len(polynomial.terms))))
    return total


def _matrix(name: str, matrix: Matrix) -> Table:
    return _table(name, {(((a,),), ((b,),)): c for (a, b), c in matrix.items()})


def _table(name: str, entries: Entries) -> Table:
    largest = max(map(abs, entries.values()), default=0)
    kept = ((place, c) for place, c in entries.items() if abs(c) > 100 * NEGLIGIBLE * largest)
    return Table(name, {place: c / largest for place, c in kept})


def require_room(count: int) -> None:
    if count > MOST_ENTRIES:
        raise TooLargeError("the search for symmetries is too large")


def _projector(vectors: Iterable[Vector]) -> Entries:
    """The orthogonal projector on a span; if it is large, its diagonal and the identity's row."""
    columns = list(vectors)
    monomials = list(dict.fromkeys([(), *(monomial for vector in columns for monomial in vector)]))
    require_room(len(monomials) * len(columns) // 20)
    matrix = np.array([[vector.get(m, 0) for vector in columns] for m in monomials], complex)
    basis = np.linalg.qr(matrix)[0]
    entries: Entries = {}
    for row, coordinates in zip(monomials, basis, strict=True):
        values = basis @ coordinates.conj()
        found = np.flatnonzero(abs(values) > NEGLIGIBLE)
        entries.update(((row, monomials[k]), complex(values[k])) for k in found)
        if len(entries) > _MOST_SPAN_ENTRIES:
            entries = {
                ((), m): complex(c) for m, c in zip(monomials, basis @ basis[0].conj(), strict=True)
            }
            sizes = np.sum(abs(basis) ** 2, axis=1)
            return entries | {(m, m): complex(c) for m, c in zip(monomials, sizes, strict=True)}
    return entries
