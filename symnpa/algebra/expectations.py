"""Expectation values, which share their polynomials with operators but do not multiply."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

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
    """The polynomial of a `text` that has <…> or P(…|…) at this `place`.

    It allows only sums and multiples. A problem keeps its operator, which is `unmarked`.
    """

    text: str
    place: int
    _is_expectation: ClassVar[bool] = True

    @classmethod
    def of(cls, algebra: Algebra, pairs: Iterable[tuple[Word, Number]]) -> Polynomial:
        return Polynomial.of(algebra, pairs)

    def _like(self, result: Polynomial) -> Polynomial:
        return Expectation(result.algebra, result.terms, self.text, self.place)

    def adjoint(self) -> Polynomial:
        return self._like(super().adjoint())

    def conjugate(self) -> Polynomial:
        return self._like(super().conjugate())

    def __add__(self, other: Any) -> Polynomial:
        return self._like(super().__add__(other))

    __radd__ = __add__

    def __neg__(self) -> Polynomial:
        return self._like(super().__neg__())

    def __mul__(self, other: Any) -> Polynomial:
        if isinstance(other, Expectation) or self.coerce(other).degree:
            raise InputError(NOT_LINEAR)
        return self._like(super().__mul__(other))

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Polynomial:
        return self * (self.coerce(1) / other)

    def __rtruediv__(self, other: Any) -> Polynomial:
        raise InputError("cannot divide by an expectation value: that is not linear")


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
