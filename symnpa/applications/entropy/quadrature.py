"""A rational function below the logarithm, by Gauss-Radau quadrature.

With f_t(x) = (x − 1)/(1 + t (x − 1)), ln x is the integral of f_t(x) over t from 0 to 1, and a rule
whose last node is the end of its interval errs downwards (Brown, Fawzi and Fawzi,
arXiv:2106.13692). At t = 1 the adversary's operators have no bound, and the term is worth nothing
unless the statistics are exactly extremal. So the rule is laid on [0, 1 − END]. On the rest,
f_t ≥ f_1, whose term is never negative. A perfect bit then loses END/(2 ln 2).
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral

import numpy as np
from scipy.special import roots_jacobi

from symnpa.errors import InputError
from symnpa.sdp.solution import TOLERANCE

END = Fraction(1, 10_000)
MOST_NODES = 64


@dataclass(frozen=True)
class Node:
    place: Fraction
    weight: Fraction

    @property
    def norm(self) -> Fraction:
        """The adversary loses nothing if her operators have at most this norm."""
        return Fraction(3, 2) / min(self.place, 1 - self.place)

    @property
    def bits(self) -> float:
        """What a unit of the node's value is worth."""
        return float(self.weight / self.place) / math.log(2)

    def allows(self, gap: float) -> bool:
        """The tolerance of any solve, in the node's value or else in bits."""
        return gap * min(1, self.bits) <= TOLERANCE


def radau_rule(count: int) -> list[Node]:
    """`count` nodes, rounded to twelve digits."""
    if not (isinstance(count, Integral) and 1 <= count <= MOST_NODES):
        raise InputError(
            f"the number of nodes is a whole number from 1 to {MOST_NODES}, not {count!r}"
        )
    inner, weights = roots_jacobi(count - 1, 1, 0) if count > 1 else (np.zeros(0), np.zeros(0))
    places = np.append((1 + inner) / 2, 1) * float(1 - END)
    weights = np.append(weights / (1 - inner) / 2, 1 / count**2) * float(1 - END)
    pairs = zip(places, weights, strict=True)
    return [Node(Fraction(f"{t:.11e}"), Fraction(f"{w:.11e}")) for t, w in pairs]
