"""A relation as a user reads it: as text, as exact numbers, or as JSON."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import fmpq_poly

from symnpa.algebra import Algebra, word_order
from symnpa.certificates.relations.constants import generator, with_constant
from symnpa.certificates.relations.derivation import derived_relations
from symnpa.certificates.relations.echelon import Place, as_row, as_sum
from symnpa.certificates.spelling import Writer, exact_writer, polynomial_text, rounding_writer
from symnpa.certificates.tight import encoding
from symnpa.limits import Allowance, TooMuchWork
from symnpa.numbers import closed_form
from symnpa.progress import stage
from symnpa.rendering import Renderable
from symnpa.verifier.field import Field, MissingConstant
from symnpa.verifier.identity import Sum

_STEPS_IN_A_REPORT = 800_000
_FLOAT_DIGITS = 17


@dataclass(frozen=True, eq=False, repr=False)
class StateRelation(Renderable):
    """An operator T with T|ψ⟩ = 0, from `Certificate.relations`.

    Its last word has the coefficient 1, and occurs in no other relation of the list.
    """

    _sum: Sum
    _algebra: Algebra
    _field: Field
    _description: Any
    """The field, as a certificate's file gives it."""

    def __reduce__(self) -> tuple[Any, ...]:
        """FLINT's polynomials cannot be pickled."""
        numbers = {place: encoding.number(x) for place, x in as_row(self._sum).items()}
        return _restored, (numbers, self._algebra, self._description)

    def __repr__(self) -> str:
        return self._text(self._radicals or rounding_writer(self._field))

    @property
    def decimal(self) -> str:
        """T with its coefficients to the precision of floats, as `Problem.polynomial` reads it."""
        return self._text(rounding_writer(self._field, _FLOAT_DIGITS))

    @cached_property
    def terms(self) -> dict[str, Any]:
        """The exact coefficient of each word, such as "A0 B1" or "1", as a sympy number."""
        from sympy import Add, I, Rational, sympify

        radicals = self._radicals
        theta = 0 if radicals else closed_form.to_sympy(generator(self._field))

        def number(x: fmpq_poly) -> Any:
            if radicals:
                return sympify(radicals(x))
            return Add(*(Rational(int(c.p), int(c.q)) * theta**k for k, c in enumerate(x.coeffs())))

        return self._by_word(lambda real, imaginary: number(real) + I * number(imaginary))

    @cached_property
    def _radicals(self) -> Writer | None:
        numbers = [part for x in self._sum.values() for part in (x.real, x.imaginary)]
        return exact_writer(self._field, numbers)

    def _text(self, write: Writer) -> str:
        return polynomial_text(self._sum, self._algebra.names, write)

    def _by_word(self, value: Callable[[fmpq_poly, fmpq_poly], Any]) -> dict[str, Any]:
        names, total = self._algebra.names, self._sum
        return {
            " ".join(names[k] for k in word) or "1": value(total[word].real, total[word].imaginary)
            for word in sorted(total, key=word_order)
        }

    def _exact_text(self, real: fmpq_poly, imaginary: fmpq_poly) -> str:
        """As sympy reads it: in radicals, or in the field's generator `theta`."""
        write = self._radicals or (lambda x: x.str(var="theta").replace("^", "**"))
        return write(real) + (f" + ({write(imaginary)})*I" if imaginary else "")


def _restored(numbers: dict[Place, Any], algebra: Algebra, description: Any) -> StateRelation:
    field = Field(description)
    row = {place: field.read(x) for place, x in numbers.items()}
    return StateRelation(as_sum(row, field.modulus), algebra, field, description)


@dataclass
class Relations:
    """Those of an exact certificate, each found once."""

    _document: dict[str, Any]
    _found: tuple[StateRelation, ...] | None = None
    _is_costly: bool = False

    def get(self, at_any_cost: bool) -> tuple[StateRelation, ...] | None:
        if self._found is None and (at_any_cost or not self._is_costly):
            allowance = Allowance(math.inf if at_any_cost else _STEPS_IN_A_REPORT)
            try:
                with stage("relations"):
                    sums, own = derived_relations(self._document, allowance)
                self._found = tuple(
                    StateRelation(s, own.algebra, own.field, self._document["field"]) for s in sums
                )
            except MissingConstant as missing:
                self._document = with_constant(self._document, missing.name)
                return self.get(at_any_cost)
            except TooMuchWork:
                self._is_costly = True
        return self._found


def relations_data(relations: Sequence[StateRelation] | None) -> dict[str, Any]:
    """The keys `relations` and `theta` of `certify --json`."""
    field = next((r._field for r in relations or () if not r._radicals), None)
    listed = [
        {"text": repr(r), "decimal": r.decimal, "terms": r._by_word(r._exact_text)}
        for r in relations or ()
    ]
    return {
        "relations": None if relations is None else listed,
        "theta": field and closed_form.exact_text(generator(field)),
    }
