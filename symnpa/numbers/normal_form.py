"""The normal form of sums of terms q·√k·exp(2πi r), with rational q and r and squarefree k.

These numbers make up the union of all cyclotomic fields, which is a tensor product over the
primes. At each prime p a number either lies in the quadratic subfield, and is written with √p, or
it does not, and is written in the power basis of the p-th power roots of unity. So equal numbers
have equal terms, and √1000003 stays one term.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from math import gcd, isqrt

Radical = tuple[int, Fraction]
Terms = dict[Radical, Fraction]

NO_TURN = Fraction(0)
QUARTER_TURN = Fraction(1, 4)
UNIT: Radical = (1, NO_TURN)
_SMALL = 10**6


@lru_cache(maxsize=4096)
def factorisation(n: int) -> tuple[tuple[int, int], ...]:
    """The primes of n with their exponents. A small n does not wait for FLINT's import."""
    if n > _SMALL:
        from flint import fmpz

        return tuple((int(p), int(e)) for p, e in fmpz(n).factor())
    if n == 1:
        return ()
    p = next((p for p in range(2, isqrt(n) + 1) if n % p == 0), n)
    rest = dict(factorisation(n // p))
    return ((p, rest.pop(p, 0) + 1), *rest.items())


def collect(pairs: Iterable[tuple[Radical, Fraction]]) -> Terms:
    """Add up like terms."""
    terms: Terms = {}
    for radical, q in pairs:
        terms[radical] = terms[radical] + q if radical in terms else q
    return {radical: q for radical, q in terms.items() if q}


def products(left: Terms, right: Terms) -> Iterator[tuple[Radical, Fraction]]:
    """The terms of a product, not yet in normal form."""
    for (k, r), p in left.items():
        for (m, s), q in right.items():
            common = gcd(k, m)
            yield (k * m // common**2, (r + s) % 1), p * q * common


def normalised(pairs: Iterable[tuple[Radical, Fraction]]) -> Terms:
    """The unique terms of a sum whose turns r lie in [0, 1)."""
    terms = collect(pairs)
    for p in _root_primes(terms):
        terms = _without_square_root(terms, p)
    terms = _in_power_basis(terms)
    for p in _root_primes(terms):
        terms = _with_square_root(terms, p) or terms
    return terms


def as_roots(terms: Terms) -> Terms:
    """The same number without square roots, in the power basis. Sums keep this form."""
    for p in {p for k, _ in terms for p, _ in factorisation(k)}:
        terms = _without_square_root(terms, p)
    return _in_power_basis(terms)


def zumbroich_terms(terms: Terms) -> Terms:
    """The same number in Zumbroich's basis of roots of unity, as GAP writes it."""
    terms = as_roots(terms)
    for p in _root_primes(terms) - {2}:
        pairs = []
        for (k, r), q in terms.items():
            shifts = [0] if round(p * _part(r, p)) % p else range(1, p)
            pairs += [((k, (r + Fraction(j, p)) % 1), -q if j else q) for j in shifts]
        terms = collect(pairs)
    return terms


def cosine_terms(terms: Terms) -> Terms:
    """The real part as Σ q·√k·cos(2π r), with each r below a quarter turn."""
    folded = (((k, min(r, 1 - r)), q) for (k, r), q in terms.items())
    return collect(
        ((k, r), q) if r < QUARTER_TURN else ((k, 2 * QUARTER_TURN - r), -q)
        for (k, r), q in folded
        if r != QUARTER_TURN
    )


def _without_square_root(terms: Terms, p: int) -> Terms:
    with_root = {(k // p, r): q for (k, r), q in terms.items() if k % p == 0}
    without = [(radical, q) for radical, q in terms.items() if radical[0] % p]
    return collect([*without, *products(with_root, _gauss_sum(p))]) if with_root else terms


def _root_primes(terms: Terms) -> set[int]:
    """The primes at which roots of unity other than ±1 and ±i occur."""
    orders = {r.denominator for _, r in terms} - {1, 2, 4}
    return {p for n in orders for p, e in factorisation(n) if p > 2 or e > 2}


def _legendre(j: int, p: int) -> int:
    return 1 if pow(j, (p - 1) // 2, p) == 1 else -1


def _gauss_sum(p: int) -> Terms:
    """√p as a sum of roots of unity."""
    if p == 2:
        return {(1, Fraction(1, 8)): Fraction(1), (1, Fraction(7, 8)): Fraction(1)}
    turn = NO_TURN if p % 4 == 1 else -QUARTER_TURN
    return {(1, (Fraction(j, p) + turn) % 1): Fraction(_legendre(j, p)) for j in range(1, p)}


def _part(turn: Fraction, p: int) -> Fraction:
    """The summand of `turn`, modulo 1, whose denominator is a power of p."""
    power = p ** dict(factorisation(turn.denominator)).get(p, 0)
    return Fraction(turn.numerator * pow(turn.denominator // power, -1, power) % power, power)


@lru_cache(maxsize=1 << 16)
def basis_roots(turn: Fraction) -> tuple[int, tuple[Fraction, ...]]:
    """exp(2πi turn) as a sign times a sum of roots of the power basis."""
    if turn.denominator <= 2 or turn.denominator == 4:
        return (1, (turn,)) if 2 * turn < 1 else (-1, (turn - Fraction(1, 2),))
    sign, turns = 1, [turn]
    for p, _ in factorisation(turn.denominator):
        if _part(turn, p) >= Fraction(p - 1, p):
            sign, turns = -sign, [(t + Fraction(j, p)) % 1 for t in turns for j in range(1, p)]
    return sign, tuple(turns)


def _in_power_basis(terms: Terms) -> Terms:
    pairs: list[tuple[Radical, Fraction]] = []
    for (k, r), q in terms.items():
        sign, turns = basis_roots(r)
        pairs += [((k, turn), q if sign > 0 else -q) for turn in turns]
    return collect(pairs)


def _with_square_root(terms: Terms, p: int) -> Terms | None:
    """The terms with √p in place of the roots of unity at p, if the number allows it."""
    size = 8 if p == 2 else p
    columns: dict[Radical, dict[int, Fraction]] = {}
    for (k, r), q in terms.items():
        part = _part(r, p)
        if size % part.denominator:
            return None
        columns.setdefault((k, (r - part) % 1), {})[int(part * size)] = q
    pairs: list[tuple[Radical, Fraction]] = []
    for radical, column in columns.items():
        quadratic = _quadratic(column, p)
        if quadratic is None:
            return None
        pairs += products({radical: Fraction(1)}, quadratic)
    return _in_power_basis(collect(pairs))


def _quadratic(column: dict[int, Fraction], p: int) -> Terms | None:
    """Σ column[j] ζ^j in terms of i and √p, if possible; ζ has order p, or 8 for p = 2."""
    if p == 2:
        a, b, c, d = (column.get(j, Fraction(0)) for j in range(4))
        return {
            UNIT: a,
            (1, QUARTER_TURN): c,
            (2, NO_TURN): (b - d) / 2,
            (2, QUARTER_TURN): (b + d) / 2,
        }
    last = _legendre(p - 1, p)
    gauss = {j: _legendre(j, p) - last for j in range(1, p - 1)}
    pivot = next(j for j, entry in gauss.items() if entry)
    multiple = column.get(pivot, Fraction(0)) / gauss[pivot]
    if any(column.get(j, 0) != multiple * entry for j, entry in gauss.items()):
        return None
    root = (p, NO_TURN if last == 1 else QUARTER_TURN)
    return {UNIT: column.get(0, 0) + multiple * last, root: multiple}
