"""A problem's relations and polynomials as vectors and matrices that its symmetries permute."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from symnpa.algebra import Polynomial
from symnpa.algebra.relations import defining_relations
from symnpa.errors import TooLargeError
from symnpa.symmetry.centring import CentredLetters
from symnpa.symmetry.invariance import Feature
from symnpa.symmetry.representatives import NEGLIGIBLE, Monomial, Representatives, Vector

MOST_ENTRIES = 300_000
_MOST_SPAN_ENTRIES = 3000
_FEW_LONG_TERMS = 200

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
    letters: CentredLetters, features: Sequence[Feature], literal: bool = False
) -> list[Table] | None:
    """The tables of the relations and the features, or None if they would be huge.

    `literal` ones are smaller, but take long rules and normal forms as they are written, so that
    not every symmetry keeps them.
    """
    degree = max((len(w) for r in defining_relations(letters.original) for w in r.terms), default=0)

    def vector(polynomial: Polynomial) -> Vector:
        total: Vector = {}
        for monomial, c in representatives.of(letters.centred(polynomial)):
            total[monomial] = total.get(monomial, 0) + c
            require_room(len(total))
        return total

    try:
        representatives = Representatives(letters.algebra, literal)
        relations: Entries = {
            ((key,), (word,) if word else ()): c
            for key, row in representatives.relations(degree).items()
            for word, c in row.items()
        }
        tables = [_table("relations", relations)]
        for feature in features:
            vectors = list(map(vector, feature.polynomials))
            if feature.is_span:
                tables.append(_table(feature.name, _projector(vectors)))
            else:
                tables += [
                    _table(feature.name, {(None, m): c for m, c in v.items()}) for v in vectors
                ]
    except (TooLargeError, OverflowError):
        return None
    return tables


def exponents(place: Place) -> Counter[int]:
    """The power to which an entry takes each letter's phase."""
    row, column = place
    found = Counter(letter for word in column for letter in word)
    found.subtract(letter for word in row or () for letter in word)
    return found


def sketch(tables: Sequence[Table]) -> tuple[list[Table], list[Table]] | None:
    """Without the long terms of vectors that have many: what is left, and what stands for them.

    Terms with equal sizes and a pattern of signs hide their structure from a search until several
    letters are placed. Their overlaps show it at once. None if there are no such vectors.
    """
    rest, overlaps = [], []
    for name, entries in tables:
        long = {m: c for (row, m), c in entries.items() if row is None and sum(map(len, m)) > 2}
        if len(long) > _FEW_LONG_TERMS:
            overlaps.append(_table(f"overlaps in the {name}", _overlaps(long)))
            entries = {place: c for place, c in entries.items() if place[1] not in long}
        rest.append(Table(name, entries))
    return (rest, overlaps) if overlaps else None


def _overlaps(vector: Vector) -> Entries:
    """For letters a and b, Σ conj(c) c′ over terms that differ only by a against b in one place."""
    contexts: dict[object, int] = {}
    rows, letters, values = [], [], []
    for monomial, c in vector.items():
        for k, word in enumerate(monomial):
            others = frozenset(monomial[:k] + monomial[k + 1 :])
            for j, letter in enumerate(word):
                rows.append(contexts.setdefault((others, word[:j], word[j + 1 :]), len(contexts)))
                letters.append(letter)
                values.append(c)
    matrix = sp.csr_array((values, (rows, letters)))
    gram = (matrix.conj().T @ matrix).tocoo()
    found = zip(gram.row.tolist(), gram.col.tolist(), gram.data.tolist(), strict=True)
    return {(((a,),), ((b,),)): c for a, b, c in found}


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
