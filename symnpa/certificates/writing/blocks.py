"""One block of squares in its shortest form.

A block Σ S[j, k] T_j* T_k is printed as weighted squares, in the best order of elimination, unless
its matrix is far shorter. Each T gets the best scale and phase, and the sums that several T share
may get names.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq_poly

from symnpa.algebra import word_order
from symnpa.certificates.writing.letters import Letters
from symnpa.certificates.writing.numerals import content
from symnpa.certificates.writing.shorthand import Shorthand, Term
from symnpa.numbers.flint_values import field_inverse
from symnpa.verifier.field import Complex
from symnpa.verifier.identity import Expansion, Matrix, Squares, Sum, symmetric

_MOST_SCALES = 5
_MOST_ROWS_IN_ANY_ORDER = 3
_LARGEST_MATRIX = 8
_PRICE_OF_A_MATRIX = 70
"""In characters: weights show that they are positive, and a matrix does not."""


@dataclass(frozen=True)
class Block:
    """Drafts. In these, @2 stands for the second of the `shared` sums."""

    sums: list[str]
    weights: list[fmpq_poly]
    """One for each sum; or else there is a `matrix`."""
    matrix: Matrix
    shared: dict[int, str]
    least_eigenvalue: float = math.inf
    """That of the matrix, or 0 if floats cannot tell."""


def diagonalised(squares: Squares, modulus: fmpq_poly, order: Sequence[int]) -> Squares:
    """The same sum with a diagonal Gram matrix, by its LDLᵀ decomposition in this order of rows."""
    if squares.diagonal:
        return squares
    rows = [squares.rows[k] for k in order]
    gram = [
        [squares.gram[max(j, k)][min(j, k)] for k in order[: n + 1]] for n, j in enumerate(order)
    ]
    for k in range(len(rows)):
        factor = field_inverse(gram[k][k], modulus)
        for i in range(k + 1, len(rows)):
            ratio = gram[i][k] * factor % modulus
            rows[k] = [(x + ratio * y) % modulus for x, y in zip(rows[k], rows[i], strict=True)]
            for j in range(k + 1, i + 1):
                gram[i][j] = (gram[i][j] - ratio * gram[j][k]) % modulus
    weights = [row[-1:] for row in gram]
    return Squares(squares.positive, squares.basis, rows, weights, True, squares.commutator)


class BlockWriter:
    def __init__(self, hand: Shorthand, letters: Letters) -> None:
        self._hand, self._letters, self._modulus = hand, letters, hand.field.modulus
        self._expansion = Expansion(letters.algebra, hand.field, exact=True)

    def block(self, squares: Squares) -> Block:
        count = len(squares.rows)
        orders: list[Sequence[int]] = [range(count)]
        if not squares.diagonal and self._hand.is_exact:
            is_small = count <= _MOST_ROWS_IN_ANY_ORDER
            orders = (
                [*itertools.permutations(orders[0])] if is_small else [*orders, orders[0][::-1]]
            )
        forms = [diagonalised(squares, self._modulus, order) for order in orders]
        is_matrix = len(orders) > 1 and count <= _LARGEST_MATRIX and squares.positive is None
        forms += [squares] * is_matrix
        ways = (way for form in forms for way in self._ways(form) if way.least_eigenvalue)
        return min(ways, key=self._length)

    def _length(self, block: Block) -> int:
        numbers = map(self._hand.number, itertools.chain(block.weights, *block.matrix))
        shared = (f"P1 = {text}" for text in block.shared.values())
        drafts = [*block.sums, *numbers, *shared]
        return self._hand.length(drafts) + _PRICE_OF_A_MATRIX * bool(block.matrix)

    def _ways(self, squares: Squares) -> Iterator[Block]:
        """With all sums written out, and with names for the members of the basis that repeat."""
        one = fmpq_poly([1])
        members = [
            dict(self._expansion.collected(self._expansion.multiple(one, b))) for b in squares.basis
        ]
        uses = Counter(k for row in squares.rows for k, x in enumerate(row) if x)
        repeated = [k for k, member in enumerate(members) if uses[k] > 1 and len(member) > 2]
        yield self._written(squares, members, {})
        if repeated:
            shared = {
                k: self._shortest(self._terms(members[k]), None, is_free=True) for k in repeated
            }
            yield self._written(squares, members, shared)

    def _written(
        self, squares: Squares, members: Sequence[Sum], shared: dict[int, tuple[str, Complex]]
    ) -> Block:
        real, sums, scales = self._hand.real, [], []
        for row, entries in zip(squares.rows, squares.gram, strict=True):
            parts = [(real(x), k) for k, x in enumerate(row) if x]
            terms = [(x * shared[k][1], f"@{k}") for x, k in parts if k in shared]
            rest = ((w, x * c) for x, k in parts if k not in shared for w, c in members[k].items())
            terms += self._terms(self._expansion.collected(rest))
            text, scale = self._shortest(terms, entries[-1], is_free=squares.diagonal)
            sums.append(text)
            scales.append(scale)
        named = {k: text for k, (text, _) in shared.items()}
        gram = self._scaled(squares, scales)
        if squares.diagonal:
            return Block(sums, [w for (w,) in gram], [], named)
        matrix = symmetric(gram)
        floats = np.array([[float(self._hand.field.ball(x)) for x in row] for row in matrix])
        values = np.linalg.eigvalsh(np.nan_to_num(floats))
        return Block(sums, [], matrix, named, values[0] * (values[0] > 1e-10 * values[-1]))

    def _scaled(self, squares: Squares, scales: Sequence[Complex]) -> Matrix:
        return [
            [
                (scales[j].conjugate() * scales[j if squares.diagonal else k]).real
                * x
                % self._modulus
                for k, x in enumerate(row)
            ]
            for j, row in enumerate(squares.gram)
        ]

    def _terms(self, total: Sum) -> list[Term]:
        return [(total[word], self._letters.word(word)) for word in sorted(total, key=word_order)]

    def relation(self, total: Sum) -> str:
        """A draft of some multiple of this sum."""
        return self._shortest(self._terms(total), None, is_free=True)[0]

    def _shortest(
        self, terms: Sequence[Term], weight: fmpq_poly | None, is_free: bool = False
    ) -> tuple[str, Complex]:
        """A draft of the sum over some scale, and the scale. Only if `is_free` has it a phase."""
        hand, ways = self._hand, []
        for scale in self._scales(terms, is_free):
            norm = (scale * scale.conjugate()).real
            factor = scale.conjugate() * hand.real(field_inverse(norm, self._modulus))
            drafts = [hand.sum((z * factor, word) for z, word in terms)]
            if weight:
                drafts.append(hand.number(weight * norm % self._modulus))
            ways.append((hand.length(drafts), drafts[0], scale))
        return min(ways, key=lambda way: way[0])[1:]

    def _scales(self, terms: Sequence[Term], is_free: bool) -> Iterator[Complex]:
        """Those that make some coefficient 1, or its rational multiples whole.

        Rounded sums are scaled only over the rationals, where dividing is quick.
        """
        hand = self._hand
        if not terms or (not hand.is_exact and hand.field.degree > 1):
            yield hand.real(1)
            return
        polar = [hand.polar(z) for z, _ in terms]
        if not hand.is_exact:
            largest, turn = max(polar, key=lambda pair: hand.field.ball(pair[0].real).mid())
            yield hand.turned(hand.real(largest.real), turn * is_free)
            return
        classes: dict[str, list[int]] = {}
        for k, (y, _) in enumerate(polar):
            classes.setdefault(str(y.real / content(y.real.coeffs())), []).append(k)
        for own in sorted(classes.values(), key=len, reverse=True)[:_MOST_SCALES]:
            first, turn = polar[own[0]]
            sizes = [content(polar[k][0].real.coeffs()) for k in own]
            for size in dict.fromkeys([content(sizes), sizes[0], sizes[-1]]):
                scale = hand.real(first.real * size / sizes[0])
                yield hand.turned(scale, turn) if is_free else scale
