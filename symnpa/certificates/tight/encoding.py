"""Number fields and their elements in the form of the file."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from flint import arb, fmpq, fmpq_poly

from symnpa.numbers.algebraic import Number, terms_of
from symnpa.verifier.field import RATIONAL_COSINES
from symnpa.verifier.identity import Matrix


def number(x: fmpq_poly) -> Any:
    if x.degree() < 1:
        return str(x[0])
    return {"powers": list(map(str, x.numer().coeffs())), "over": str(x.denom())}


def numbers(matrix: Matrix) -> list[list[Any]]:
    return [list(map(number, row)) for row in matrix]


def constants_of(coefficients: Iterable[Number]) -> list[str]:
    """The constants that a field must list to hold these numbers' real and imaginary parts."""
    radicals = {radical for c in set(coefficients) for radical in terms_of(c)}
    orders = {(r - shift).denominator for _, r in radicals for shift in (0, Fraction(1, 4))}
    cosines = [f"cos(2*pi/{n})" for n in sorted(orders - set(RATIONAL_COSINES), reverse=True)]
    return cosines + [f"sqrt({k})" for k in sorted({k for k, _ in radicals} - {1})]


def constant_value(name: str) -> Any:
    """A constant at FLINT's current precision."""
    argument = int(name.rstrip(")").replace("(", "/").split("/")[-1])
    return (arb(argument).sqrt() if name[0] == "s" else arb.cos_pi_fmpq(fmpq(2, argument))).mid()
