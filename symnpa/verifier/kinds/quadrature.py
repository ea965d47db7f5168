"""How far the logarithm lies above a sum of the functions f_t(x) = (x − 1)/(1 + t (x − 1))."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import arb, fmpq_poly

from symnpa.numbers.flint_values import as_fmpq, ends, working_precision
from symnpa.verifier.reading import require

Rule = Sequence[tuple[Fraction, Fraction]]
"""Places t in (0, 1), with positive weights. What these lack of 1 is the weight of t = 1."""


def margin(rule: Rule) -> Fraction:
    """A number below ln x − Σ weight · f_t(x), for all x > 0.

    That difference tends to +∞ at both ends: at 0 through f_1, and at ∞ through the logarithm. So
    it is least at a root of its derivative, 1/x − Σ weight/(1 + t (x − 1))².
    """
    require(all(0 < t < 1 and w > 0 for t, w in rule), "a node lies in (0, 1), and has a weight")
    rest = 1 - sum(w for _, w in rule)
    require(rest > 0, "the weights of the nodes must leave something to t = 1")
    nodes = [(as_fmpq(t), as_fmpq(w)) for t, w in [*rule, (Fraction(1), rest)]]
    numerator, denominator = fmpq_poly([1]), fmpq_poly([0, 1])
    for t, w in nodes:
        square = fmpq_poly([1 - t, t]) ** 2
        numerator, denominator = numerator * square - denominator * w, denominator * square
    with working_precision(192):
        # FLINT isolates every root, and gives a real one an imaginary part of exactly zero.
        found: list[Any] = numerator.complex_roots()
        roots = (root for root, _ in found if root.imag.contains(0))
        places = [root.real for root in roots if not root.real <= 0]
        values = [x.log() - sum(w * (x - 1) / (1 + t * (x - 1)) for t, w in nodes) for x in places]
        require(all(map(arb.is_finite, values)), "the quadrature could not be checked")
        return min(ends(value)[0] for value in values)
