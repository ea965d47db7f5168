"""Polynomials as tables of coefficients, with an axis for the words of each party."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from symnpa.algebra import Polynomial, Word
from symnpa.limits import require_memory
from symnpa.numbers.algebraic import Number


class Tables:
    def __init__(self, polynomials: Sequence[Polynomial], parties: int) -> None:
        self.words: list[dict[Word, int]] = [{(): 0} for _ in range(parties)]
        self._entries, factors = {}, polynomials[0].algebra.factors
        for k, polynomial in enumerate(polynomials):
            for word, c in polynomial.terms.items():
                own = (tuple(a for a in word if factors[a] == p) for p in range(parties))
                pairs = zip(self.words, own, strict=True)
                self._entries[k, *(known.setdefault(w, len(known)) for known, w in pairs)] = c
        self.shape = len(polynomials), *map(len, self.words)

    def array(self, convert: Callable[[Number], Any], scales: Sequence[float]) -> np.ndarray:
        """[polynomial, word, word, …], with each polynomial in units of its scale."""
        require_memory(64 * math.prod(self.shape), "the table of all coefficients")
        array = np.full(self.shape, convert(0))
        for place, c in self._entries.items():
            array[place] = convert(c) / float(scales[place[0]])
        return array
