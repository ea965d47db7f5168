"""Changes of letters in a dense polynomial, made on its table one factor at a time."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Terms, Word
from symnpa.numbers.algebraic import Algebraic, Number, simplest

_FEW_TERMS = 300
_ENTRIES_FOR_A_TERM = 30


def substituted_by_factors(polynomial: Polynomial, images: Sequence[Polynomial]) -> Polynomial:
    """`polynomial.substitute(images)`, far sooner if it is dense and factors go to factors."""
    found = _on_table(polynomial, images) if len(polynomial.terms) > _FEW_TERMS else None
    return polynomial.substitute(images) if found is None else found


def _on_table(polynomial: Polynomial, images: Sequence[Polynomial]) -> Polynomial | None:
    """The table has an axis for each factor, with a place for each part of a word that is in it."""
    source, target, count = polynomial.algebra, images[0].algebra, len(polynomial.terms)
    most = _ENTRIES_FOR_A_TERM * count
    if 2 ** len(source.factor_letters) > most:
        return None
    homes = [
        {target.factors[k] for letter in letters for word in images[letter].terms for k in word}
        for letters in source.factor_letters
    ]
    if any(len(home) != 1 for home in homes) or len(set().union(*homes)) < len(homes):
        return None
    parts: list[dict[Word, int]] = [{(): 0} for _ in homes]
    places = [[0] * count for _ in homes]
    for number, word in enumerate(polynomial.terms):
        for factor, letters in groupby(word, source.factors.__getitem__):
            own = parts[factor]
            places[factor][number] = own.setdefault(tuple(letters), len(own))
    if math.prod(map(len, parts)) > most or max(map(len, parts)) > count / 2:
        return None
    changes = [
        [Polynomial(source, {part: 1}).substitute(images).terms for part in own] for own in parts
    ]
    columns = [list(dict.fromkeys(word for terms in own for word in terms)) for own in changes]
    if math.prod(map(max, map(len, parts), map(len, columns))) > most:
        return None

    (whole,), denominator = _whole([polynomial.terms])
    table = np.zeros(list(map(len, parts)), dtype=object)
    table[tuple(places)] = np.array(list(whole.values()), dtype=object)
    for change, words in zip(changes, columns, strict=True):
        rows, divisor = _whole(change)
        table, denominator = _changed(table, rows, words), denominator * divisor
    order = sorted(range(len(homes)), key=lambda factor: min(homes[factor]))
    table = table.transpose(order)
    found, unit = np.nonzero(table), Fraction(1, denominator)
    lists = [map(columns[f].__getitem__, own.tolist()) for f, own in zip(order, found, strict=True)]
    words = [sum(own, ()) for own in zip(*lists, strict=True)]
    values = map(cache(lambda entry: simplest(entry * unit)), table[found])
    return Polynomial(target, dict(zip(words, values, strict=True)))


def _whole(rows: list[Terms]) -> tuple[list[Terms], int]:
    """The coefficients times the common denominator of the rational ones, and that."""
    values: set[Number] = {c for terms in rows for c in terms.values()}
    denominator = math.lcm(*(c.denominator for c in values if not isinstance(c, Algebraic)))
    scaled = {c: simplest(c * denominator) for c in values}
    return [{word: scaled[c] for word, c in terms.items()} for terms in rows], denominator


def _changed(table: np.ndarray, rows: list[Terms], words: list[Word]) -> np.ndarray:
    """The first axis is replaced by a last one, on the `words` in the image of each place."""
    sums: dict[Word, Any] = {}
    for entries, terms in zip(table.reshape(len(rows), -1), rows, strict=True):
        for word, c in terms.items():
            term = entries if c == 1 else entries * np.array([c], dtype=object)
            sums[word] = sums[word] + term if word in sums else term
    return np.stack([sums[word] for word in words], axis=-1).reshape(*table.shape[1:], -1)
