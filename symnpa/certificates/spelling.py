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

Writer = Callable[[fmpq_poly, bool], str]
"""An element of the field as text, or as LaTeX."""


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
    return lambda x, latex: forms[str(x)].text(latex)


def rounding_writer(field: Field, digits: int = 6) -> Writer:
    return lambda x, latex: _rounded(float(field.ball(x)), digits, latex)


def _rounded(x: float, digits: int, latex: bool) -> str:
    mantissa, _, exponent = f"{x:.{digits}g}".partition("e")
    power = rf" \cdot 10^{{{int(exponent or 0)}}}" if latex else f"e{exponent}"
    return mantissa + power * bool(exponent)


def polynomial_text(total: Sum, names: Sequence[str], write: Writer, latex: bool) -> str:
    terms = []
    for word in sorted(total, key=word_order):
        monomial = " ".join(names[letter] for letter in word)
        for part, unit in ((total[word].real, ""), (total[word].imaginary, "i ")):
            terms += (
                [signed_term(write(part, latex), (unit + monomial).strip(), latex)] if part else []
            )
    return joined(terms)


def signed_term(coefficient: str, monomial: str, latex: bool) -> str:
    """A signed term. A coefficient that is a sum gets brackets, and braces that keep it whole."""
    if monomial and re.search(" [-+] ", coefficient):
        whole = rf"{{\left({coefficient}\right)}}" if latex else f"({coefficient})"
        return f"+ {whole} {monomial}"
    size = coefficient.removeprefix("-")
    product = monomial if size == "1" and monomial else f"{size} {monomial}".strip()
    return ("- " if coefficient[0] == "-" else "+ ") + product
