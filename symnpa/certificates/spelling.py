"""Polynomials over a certificate's number field as text: in radicals, or else rounded."""

import re
from collections.abc import Callable, Sequence

from flint import fmpq_poly

from symnpa.algebra import word_order
from symnpa.numbers.algebraic import joined
from symnpa.numbers.closed_form import closed_form
from symnpa.verifier.bound import Bound
from symnpa.verifier.field import Field
from symnpa.verifier.identity import Sum

_LARGEST_EXACT_DEGREE = 8
_LONGEST_COEFFICIENT = 70

Writer = Callable[[fmpq_poly], str]
"""An element of the field as text."""


def exact_writer(field: Field, numbers: list[fmpq_poly]) -> Writer | None:
    """Radicals, if all of these numbers have short ones."""
    if field.degree > _LARGEST_EXACT_DEGREE:
        return None
    forms = {}
    for x in numbers:
        if str(x) not in forms:
            form = closed_form(Bound.of(field, x).root)
            if form is None or len(form.text()) > _LONGEST_COEFFICIENT:
                return None
            forms[str(x)] = form
    return lambda x: forms[str(x)].text()


def rounding_writer(field: Field, digits: int = 6) -> Writer:
    return lambda x: f"{float(field.ball(x)):.{digits}g}"


def polynomial_text(total: Sum, names: Sequence[str], write: Writer) -> str:
    terms = []
    for word in sorted(total, key=word_order):
        monomial = " ".join(names[letter] for letter in word)
        for part, unit in ((total[word].real, ""), (total[word].imaginary, "i ")):
            terms += [_signed_term(write(part), (unit + monomial).strip())] if part else []
    return joined(terms)


def _signed_term(coefficient: str, monomial: str) -> str:
    """A coefficient that is a sum gets brackets."""
    if monomial and re.search(" [-+] ", coefficient):
        return f"+ ({coefficient}) {monomial}"
    size = coefficient.removeprefix("-")
    product = monomial if size == "1" and monomial else f"{size} {monomial}".strip()
    return ("- " if coefficient[0] == "-" else "+ ") + product
