"""The roots of unity by which a symmetry can multiply each letter.

The phases θ of a symmetry solve n · θ = b, for the exponents n of each entry and the angle b
between that entry and its image. If e times a letter lies in the lattice of the n, and r times
each b is whole, then the letter's phase is a root of unity of an order that divides e r.
"""

import cmath
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import fmpz_mat

from symnpa.algebra import word_order
from symnpa.numbers.algebraic import reciprocal
from symnpa.symmetry.centring import CentredLetters
from symnpa.symmetry.search.tables import Table, exponents

_HIGHEST_ORDER = 1000

Charge = frozenset[tuple[int, int]]
"""The nonzero exponents of an entry, in which a letter's adjoint counts as its inverse."""


def phase_orders(letters: CentredLetters, tables: Sequence[Table]) -> tuple[int, ...]:
    """For each letter an even m, such that its phase under any symmetry is an m-th root of 1.

    A letter that a whole circle of symmetries turns is allowed only signs.
    """
    firsts = [min(k, j) for k, (j, _) in enumerate(letters.adjoints)]
    orders = dict.fromkeys(firsts, 2)
    if not (free := _free_letters(letters)):
        return (2,) * len(firsts)
    charges: set[Charge] = set()
    by_size: dict[tuple[str, float], set[float]] = {}
    for name, entries in tables:
        for place, c in entries.items():
            net: Counter[int] = Counter()
            for k, n in exponents(place).items():
                net[firsts[k]] += n if firsts[k] == k else -n
            if charge := frozenset((k, n) for k, n in net.items() if (n if k in free else n % 2)):
                charges.add(charge)
                turn = round(cmath.phase(c) / math.tau, 11)
                by_size.setdefault((name, round(abs(c) * math.e, 8)), set()).add(turn)
    if free := free - _on_circles(charges, sorted(free)):
        ratios = math.lcm(*map(_order_of_ratios, by_size.values()))
        for k, order in _orders_modulo(charges, free).items():
            choices = (math.lcm(2, order * ratios), math.lcm(2, order), 2)
            orders[k] = next(m for m in choices if m <= _HIGHEST_ORDER)
    return tuple(orders[k] for k in firsts)


def _free_letters(letters: CentredLetters) -> set[int]:
    """The first of each letter and its adjoint, unless one is a multiple of another letter."""
    pairs = [(k, j) for k, (j, _) in enumerate(letters.adjoints) if k < j]
    if not pairs:
        return set()
    rays = [v * reciprocal(v.terms[max(v.terms, key=word_order)]) for v in letters.letters]
    counts = Counter(rays)
    return {k for k, j in pairs if counts[rays[k]] == counts[rays[j]] == 1}


def _matrix(charges: Iterable[Charge], columns: Sequence[int]) -> fmpz_mat:
    rows = {tuple(row.get(k, 0) for k in columns) for row in map(dict, charges)}
    return fmpz_mat([[0] * len(columns), *map(list, sorted(rows))])


def _on_circles(charges: set[Charge], letters: list[int]) -> set[int]:
    """The letters that some real solution of n · θ = 0 turns."""
    matrix = _matrix(charges, letters)
    kernel, _ = (matrix.transpose() * matrix).nullspace()
    return {k for k, row in zip(letters, kernel.tolist(), strict=True) if any(row)}


def _orders_modulo(charges: set[Charge], free: set[int]) -> dict[int, int]:
    """The order of each free letter modulo the charges and the squares of the other letters."""
    columns = sorted({k for charge in charges for k, _ in charge})
    squares = {frozenset([(k, 2)]) for k in columns if k not in free}
    basis = fmpz_mat(_matrix(charges | squares, columns).hnf().tolist()[: len(columns)])
    rows = zip(columns, basis.inv().tolist(), strict=True)
    return {k: math.lcm(*(int(x.q) for x in row)) for k, row in rows if k in free}


def _order_of_ratios(turns: set[float]) -> int:
    """The common order of those differences between these angles that are roots of unity."""
    order, unrelated = 1, list[float]()
    for turn in sorted(turns):
        for other in unrelated:
            difference = Fraction(turn - other).limit_denominator(_HIGHEST_ORDER)
            if abs(turn - other - difference) < 1e-10:
                order = math.lcm(order, difference.denominator)
                break
        else:
            unrelated.append(turn)
    return order
