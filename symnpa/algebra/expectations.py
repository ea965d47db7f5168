"""Expectation values, which share their polynomials with operators but cannot stand for them."""

from collections.abc import Iterable
from dataclasses import dataclass

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Algebra, Word
from symnpa.errors import InputError
from symnpa.numbers.algebraic import Number
from symnpa.syntax import excerpt

NOT_LINEAR = (
    "a product of expectation values, or of one and an operator, is not linear: put the operators "
    "in one bracket, as in <A0 B0>, or fix the value by a constraint and write that number"
)


@dataclass(frozen=True, eq=False, repr=False)
class Expectation(Polynomial):
    """The polynomial of a `text` that has <…> or P(…|…) at this `place`."""

    text: str
    place: int

    @classmethod
    def of(cls, algebra: Algebra, pairs: Iterable[tuple[Word, Number]]) -> Polynomial:
        return Polynomial.of(algebra, pairs)


def as_operator(polynomial: Polynomial, role: str) -> Polynomial:
    """The polynomial, unless it was written with an expectation value and so cannot be `role`."""
    if not isinstance(polynomial, Expectation):
        return polynomial
    text, place = polynomial.text, polynomial.place
    advice = "write P(a b|x y) as A(a|x) B(b|y)" if text[place:][:1] == "P" else "leave out < and >"
    raise InputError(
        f"{role} cannot hold an expectation value: {advice} for the operator. "
        f"State a condition on expectation values as a constraint.\n{excerpt(text, place)}"
    )


def unmarked(polynomial: Polynomial) -> Polynomial:
    """The operator of which an objective or a constraint takes the expectation value."""
    if isinstance(polynomial, Expectation):
        return Polynomial(polynomial.algebra, polynomial.terms)
    return polynomial
