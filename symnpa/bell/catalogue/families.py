"""The formulas of the catalogue's inequalities. Each gives an objective and its local bound."""

import itertools
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from symnpa.algebra import Polynomial, Terms, Word
from symnpa.bell.inequality import parse_inequality
from symnpa.bell.scenario import Scenario
from symnpa.numbers.algebraic import IMAGINARY_UNIT, Number, from_terms, sign, simplest
from symnpa.resources import resource

Formula = tuple[Polynomial, Number | None]
Block = tuple[int, int, Sequence[Sequence[Number]]]

_CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"
ELEGANT = "A0 (B0 + B1 - B2 - B3) + A1 (B0 - B1 + B2 - B3) + A2 (B0 - B1 - B2 + B3)"

SQUARE_ROWS = tuple((*bits, sum(bits) % 2) for bits in itertools.product((0, 1), repeat=2))
"""What each outcome writes in a row of the magic square: three bits of even parity."""
SQUARE_COLUMNS = tuple((first, second, 1 - last) for first, second, last in SQUARE_ROWS)
"""What each outcome writes in a column: three bits of odd parity."""


def chsh() -> Formula:
    return parse_inequality(_CHSH).objective, 2


def tilted_chsh(alpha: Number) -> Formula:
    plain = parse_inequality(_CHSH)
    return plain.objective + plain.scenario.observable(0, 0) * alpha, 2 + sign(alpha) * alpha


def elegant() -> Formula:
    return parse_inequality(ELEGANT).objective, 6


def sliwa(number: int) -> Formula:
    lines = (resource("data") / "sliwa.txt").read_text(encoding="utf-8").splitlines()
    text = next(line for line in lines if line.startswith(f"{number}:")).partition(":")[2]
    inequality = parse_inequality(text, "[2 2] [2 2] [2 2]")
    return inequality.objective, inequality.claimed_bound


def imm22(m: int) -> Formula:
    algebra = Scenario([[2] * m] * 2).algebra
    terms: Terms = {(0,): -1, **{(m + y,): y + 1 - m for y in range(m - 1)}}
    for x, y in itertools.product(range(m), repeat=2):
        if x + y <= m:
            terms[x, m + y] = 1 if x + y < m else -1
    return Polynomial(algebra, terms), 0


def chained(m: int) -> Formula:
    return _chain(m, [1, -1]), 2 * m - 2


def cglmp(d: int) -> Formula:
    return _chain(2, [d - 1 - 2 * k for k in range(d)], Fraction(1, d - 1)), 2


def satwap(d: int, m: int = 2) -> Formula:
    """The form in correlators, whose quantum maximum is m(d − 1)."""
    tangent = _cot_pi(Fraction(m - 1, 2 * m))
    cotangents = (_cot_pi(Fraction(2 * m * k + 1, 2 * m * d)) for k in range(d))
    weights = [(tangent * cotangent - 1) * Fraction(1, 2) for cotangent in cotangents]
    return _chain(m, weights), (2 * m - 1) * weights[0] + weights[-1]


def chsh_mod(q: int) -> Formula:
    """The probability that a + b = xy modulo q. No formula gives its local bound."""
    sums = np.add.outer(range(q), range(q))
    blocks = (
        (x, y, ((sums - x * y) % q == 0).astype(int).tolist())
        for x, y in itertools.product(range(q), repeat=2)
    )
    return _bipartite(Scenario([[q] * q] * 2), blocks, Fraction(1, q * q)), None


def magic_square() -> Formula:
    blocks = (
        (x, y, [[int(row[y] == column[x]) for column in SQUARE_COLUMNS] for row in SQUARE_ROWS])
        for x, y in itertools.product(range(3), repeat=2)
    )
    return _bipartite(Scenario([[4] * 3] * 2), blocks, Fraction(1, 9)), Fraction(8, 9)


def mermin(n: int) -> Formula:
    return _real_product(n, 1), 2 ** (n // 2)


def mabk(n: int) -> Formula:
    return _real_product(n, (1 - 1j) ** (n - 1), 2 ** (n - 1)), 1


def svetlichny(n: int = 3) -> Formula:
    return _real_product(n, 1 - 1j), 2 ** ((n + 1) // 2)


def gyni(n: int = 3) -> Formula:
    """Σ P(x1 x2 … x0|x0 x1 …) over the x of even sum; if n is even, its last bit is free."""
    scenario = Scenario([[2, 2]] * n)
    wins = (scenario.probability((*x[1:], x[0]), x) for x in gyni_questions(n))
    return Polynomial.sum(scenario.algebra, wins), 1


def gyni_questions(n: int) -> list[tuple[int, ...]]:
    return [x for x in itertools.product((0, 1), repeat=n) if sum(x[: n - 1 + n % 2]) % 2 == 0]


def _cot_pi(q: Fraction) -> Number:
    """cot(πq) = i(1 + 2/(z − 1)), where z = exp(2πi q) has order n and n/(z − 1) = Σ j z^j."""
    n = q.denominator
    return IMAGINARY_UNIT * (1 + from_terms(((1, j * q % 1), Fraction(2 * j, n)) for j in range(n)))


def _chain(m: int, weights: Sequence[Number], scale: Number = 1) -> Polynomial:
    """Σ_x Σ_k weights[k] (P(A_x = B_x + k) + P(B_x = A_{x+1} + k)), where A_m is A_0 + 1."""
    d = len(weights)

    def table(direction: int, shift: int) -> list[list[Number]]:
        return [[weights[(direction * (a - b) - shift) % d] for b in range(d)] for a in range(d)]

    ahead, behind = table(1, 0), table(-1, 0)
    blocks = [(x, x, ahead) for x in range(m)] + [(x + 1, x, behind) for x in range(m - 1)]
    return _bipartite(Scenario([[d] * m] * 2), [*blocks, (0, m - 1, table(-1, 1))], scale)


def _bipartite(scenario: Scenario, blocks: Iterable[Block], scale: Number) -> Polynomial:
    """scale · Σ table[a][b] P(a b|x y) over the blocks (x, y, table); outcomes are equally many."""
    last = scenario.outcomes[0][0] - 1
    terms: Terms = {}
    for x, y, table in blocks:
        first, second = x * last, (len(scenario.outcomes[0]) + y) * last
        rows = [[c - row[last] for c in row[:last]] + [row[last]] for row in table]
        for a, b in itertools.product(range(last + 1), repeat=2):
            word = (first + a,) * (a < last) + (second + b,) * (b < last)
            c = rows[a][b] - rows[last][b] if a < last else rows[a][b]
            terms[word] = terms[word] + c if word in terms else c
    return Polynomial(scenario.algebra, {w: simplest(c * scale) for w, c in terms.items() if c})


def _real_product(n: int, factor: complex, divisor: int = 1) -> Polynomial:
    """Re(factor · Π (X0 + i X1)) / divisor over n parties X.

    In projectors, X0 + i X1 is −(1 + i) + 2 X(0|0) + 2i X(0|1). The products of these are powers
    of two times 1 ± i, ±1 or ±i, which floats hold exactly.
    """
    algebra = Scenario([[2, 2]] * n).algebra
    values = reduce(np.kron, [np.array([-1 - 1j, 2, 2j])] * n, np.array([factor])).real
    words: list[Word] = [()]
    for letter in range(0, 2 * n, 2):
        words = [word + end for word in words for end in ((), (letter,), (letter + 1,))]
    exact = {c: simplest(Fraction(int(c), divisor)) for c in np.unique(values).tolist()}
    return Polynomial(
        algebra, {w: exact[c] for w, c in zip(words, values.tolist(), strict=True) if c}
    )
