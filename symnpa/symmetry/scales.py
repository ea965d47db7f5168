"""How large each letter is: by its proved norm, or else by a guess.

A solver takes the moments to be of order one. If the optimum lies at x = 100, then ⟨x⁴⟩ is 10⁸, and
a residual far below any tolerance can hide that optimum altogether. So the working letters are
divided by their sizes. A guess affects only the rounding, never the relaxation.
"""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from symnpa.algebra import Algebra, Polynomial, Problem
from symnpa.algebra.relations import defining_relations, free_algebra
from symnpa.algebra.shifts import shifted_algebra
from symnpa.numbers.algebraic import Number, simplest

_CLOSE_TO_ONE = math.log2(3)
_FARTHEST = 100
"""In bits."""


def letter_sizes(
    problem: Problem, algebra: Algebra, centres: Sequence[Number]
) -> tuple[list[Number], list[float]]:
    """For each letter X, a power of two near the size of X − centre, and its norm after division.

    The power is 1 if that is near enough, and the norm is infinite if none is proved.
    """
    from symnpa.algebra.norms import norm_bounds

    centred = shifted_algebra(algebra, centres) if any(centres) else algebra
    originals = [Polynomial.word(centred, k) + c for k, c in enumerate(centres)]
    positives = [p.substitute(originals) for p in problem.positives]
    norms = {k: float(x) * (1 + 1e-15) for k, x in norm_bounds(centred, positives).items()}
    logs = {k: math.log2(x) if x else 0 for k, x in norms.items()}
    if any(k not in logs and (k,) not in algebra.rules for k in range(len(centres))):
        logs = _balanced(problem, centres, logs)
    scales = [_power_of_two(logs.get(k, 0)) for k in range(len(centres))]
    return scales, [norms.get(k, math.inf) / float(scale) for k, scale in enumerate(scales)]


def _power_of_two(log: float) -> Number:
    if abs(log) <= _CLOSE_TO_ONE:
        return 1
    return simplest(Fraction(2) ** round(min(max(round(log, 6), -_FARTHEST), _FARTHEST)))


def _balanced(
    problem: Problem, centres: Sequence[Number], known: dict[int, float]
) -> dict[int, float]:
    """The logarithms of sizes at which the terms of each polynomial are most nearly equal.

    This is Curtis and Reid's scaling by least squares, and follows any rescaling of a letter.
    """
    algebra = problem.algebra
    free = free_algebra(algebra.names, algebra.adjoints)
    shifted = [Polynomial.word(free, k) + c for k, c in enumerate(centres)]
    stated = [p.terms for p in problem.polynomials] + [r.terms for r in defining_relations(algebra)]
    unknown = sorted({min(pair) for pair in enumerate(algebra.adjoints) if pair[0] not in known})
    rows = [np.zeros((0, 1 + len(unknown)))]
    for number, terms in enumerate(stated):
        terms = Polynomial(free, terms).substitute(shifted).terms if any(centres) else terms
        own = []
        for word, c in terms.items():
            if (word or number) and (size := abs(complex(c))):
                letters = Counter(min(k, algebra.adjoints[k]) for k in word)
                fixed = math.log2(size) + sum(known.get(k, 0) for k in word)
                own.append([fixed, *(letters[k] for k in unknown)])
        rows += [np.array(own) - np.mean(own, axis=0)] if own else []
    matrix = np.vstack(rows)
    found = dict(zip(unknown, np.linalg.lstsq(matrix[:, 1:], -matrix[:, 0], 1e-9)[0], strict=True))
    return {k: known.get(k, found.get(min(k, j), 0)) for k, j in enumerate(algebra.adjoints)}
