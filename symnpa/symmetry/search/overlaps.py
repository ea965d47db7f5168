"""A matrix on the letters that stands for a polynomial's many long terms.

Its entry for a and b is Σ conj(c) c′ over the terms that differ only by a against b. Every symmetry
keeps it. Terms of equal size hide their pattern of signs from a search until several letters are
placed, and the matrix shows it at once.
"""

from collections.abc import Hashable, Iterable, Iterator
from functools import cache
from itertools import combinations, groupby

import scipy.sparse as sp

from symnpa.algebra import Polynomial
from symnpa.symmetry.centring import CentredLetters
from symnpa.symmetry.representatives import Vector

Matrix = dict[tuple[int, int], complex]
Part = tuple[Hashable, int, complex]
"""A term without one of its letters, that letter, and the coefficient."""

_TERMS_FOR_A_LETTER = 2


def vector_overlaps(vector: Vector) -> Matrix:
    """The overlaps of terms that are given in every arrangement of their letters."""

    def parts() -> Iterator[Part]:
        for monomial, c in vector.items():
            for k, word in enumerate(monomial):
                others = frozenset(monomial[:k] + monomial[k + 1 :])
                yield from (((others, word[:j], word[j + 1 :]), a, c) for j, a in enumerate(word))

    return _overlaps(parts())


def peeled(centred: Polynomial, letters: CentredLetters) -> tuple[Polynomial, Matrix]:
    """A polynomial without its highest plain terms, if they are many, and their overlaps.

    A plain term is a product of different self-adjoint letters, of which any two commute or
    anticommute. Its arrangements differ only by signs, so they need not be listed.
    """
    algebra = centred.algebra

    @cache
    def sign(a: int, b: int) -> int:
        if a == b or any(letters.adjoints[k] != (k, 0) for k in (a, b)):
            return 0
        forms = algebra.normal_form((a, b)), algebra.normal_form((b, a))
        return next((s for s in (1, -1) if forms == ({(a, b): 1}, {(a, b): s})), 0)

    if centred.degree < 3 or not algebra.confluent or any(len(w) != 2 for w in algebra.rules):
        return centred, {}
    rest, plain = dict(centred.terms), []
    for degree, same in groupby(sorted(rest, key=len, reverse=True), len):
        words = list(same)
        found = [w for w in words if all(sign(*pair) for pair in combinations(w, 2))]
        plain += found if degree > 2 else []
        if len(found) < len(words):  # The others' arrangements may hold shorter plain terms.
            break
    is_dense = len(plain) > _TERMS_FOR_A_LETTER * len({a for word in plain for a in word})
    if not is_dense or all(len({algebra.factors[a] for a in word}) == len(word) for word in plain):
        return centred, {}
    parts: list[Part] = []
    for word in plain:
        c = complex(rest.pop(word))
        for j, a in enumerate(word):
            swaps = sum(sign(b, a) < 0 for b in word[:j])
            parts.append((word[:j] + word[j + 1 :], a, c * (-1) ** swaps))
    return Polynomial(algebra, rest), _overlaps(parts)


def _overlaps(parts: Iterable[Part]) -> Matrix:
    places: dict[Hashable, int] = {}
    contexts, letters, values = zip(*parts, strict=True)
    rows = [places.setdefault(context, len(places)) for context in contexts]
    matrix = sp.csr_array((values, (rows, letters))) / max(map(abs, values))
    gram = (matrix.conj().T @ matrix).tocoo()
    pairs = zip(gram.row.tolist(), gram.col.tolist(), strict=True)
    return dict(zip(pairs, gram.data.tolist(), strict=True))
