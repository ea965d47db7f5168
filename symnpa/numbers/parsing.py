"""Exact numbers from text, and from the numbers of Python, numpy and sympy."""

import math
import numbers
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from symnpa.errors import InputError
from symnpa.numbers import algebraic
from symnpa.numbers.algebraic import IMAGINARY_UNIT, Algebraic, Number, reciprocal, simplest
from symnpa.syntax import CIRCULAR, Node, placed, read_statement

LARGEST_POWER = 200
_LONGEST_NUMBER = 4000
_LARGEST_EXPONENT = 300

_WithPi = tuple[Number, Number]
"""a + bπ. Only inside an angle may b be other than zero."""


def exact(value: Any) -> Number:
    """A Python, numpy or sympy number as an exact one.

    A float stands for the simple fraction that rounds to it, such as 1/3, or else for its decimals.
    """
    if isinstance(value, algebraic.EXACT_TYPES):
        return int(value) if isinstance(value, bool) else simplest(value)
    if isinstance(value, numbers.Rational):
        return simplest(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, numbers.Real):
        if not math.isfinite(value):
            raise InputError(f"a coefficient must be finite, not {value}")
        decimal = Fraction(str(value))
        simple = decimal.limit_denominator(10**6)
        return simplest(simple if float(simple) == float(value) else decimal)
    if isinstance(value, numbers.Complex):
        return exact(value.real) + IMAGINARY_UNIT * exact(value.imag)
    if isinstance(value, str) or getattr(value, "is_number", False) is True:
        return parse_number(str(value))
    raise InputError(f"{value!r} is not a number")


def parse_number(text: str) -> Number:
    """An exact number, such as 0.25, 1/3, 1 + sqrt(2) or cos(pi/8); also as sympy writes it."""
    statement = read_statement(re.sub(r"\bI\b", "i", text), "(?!)")
    if statement.comparison:
        raise InputError(f"expected an expression without '{statement.comparison}': {text}")
    return number_at(statement.left, statement.text)


def number_at(node: Node, text: str) -> Number:
    """The value of a part of `text` that holds no operator."""
    return simplest(_value(node, text, is_angle=False)[0])


def power(base: Number, exponent: Number) -> Number:
    """A whole or half power."""
    if isinstance(exponent, Algebraic) or exponent.denominator > 2:
        raise InputError("a power must be a whole number")
    base = algebraic.sqrt(base) if exponent.denominator == 2 else base
    if exponent < 0:
        base, exponent = reciprocal(base), -exponent
    require_small_power([base], exponent)
    return base**exponent.numerator


def require_small_power(coefficients: Iterable[Number], exponent: int | Fraction) -> None:
    """Refuse a power whose coefficients would be too long."""
    if exponent > 1 and algebraic.height_bits(coefficients) * exponent > 3 * _LONGEST_NUMBER:
        raise InputError("this power is out of range")
    if not 0 <= exponent.numerator <= LARGEST_POWER:
        raise InputError(f"a power must be a whole number from 0 to {LARGEST_POWER}")


def _value(node: Node, text: str, is_angle: bool) -> _WithPi:
    parts = [_value(child, text, is_angle or node.kind in CIRCULAR) for child in node.children]
    try:
        return _combined(node.kind, parts) if parts else _token(node, is_angle)
    except InputError as error:
        raise placed(error, text, node) from None


def _token(node: Node, is_angle: bool) -> _WithPi:
    if node.kind == "operator":
        raise InputError("an angle cannot hold an operator")
    if node.text != "pi":
        return _decimal(node.text) if node.kind == "number" else IMAGINARY_UNIT, 0
    if not is_angle:
        raise InputError("pi is exact only inside cos, sin, tan or exp")
    return 0, 1


def _combined(kind: str, parts: list[_WithPi]) -> _WithPi:
    (a, b), *rest = parts
    if kind in CIRCULAR:
        return _circular(kind, a, b), 0
    if kind == "^" and rest[0] in ((0, 0), (1, 0)) and b:
        return (a, b) if rest[0][0] else (1, 0)
    if sum(bool(d) for _, d in parts) > (kind == "*") and kind in ("*", "/", "^", "sqrt"):
        raise InputError("an angle must be a rational multiple of pi, without powers of pi")
    if kind in ("/", "^", "sqrt"):
        return power(a, rest[0][0] if rest else -1 if kind == "/" else Fraction(1, 2)), 0
    for c, d in rest:
        a, b = (a + c, b + d) if kind == "+" else (a * c, a * d + b * c)
    return (-a, -b) if kind == "-" else (a.conjugate(), b.conjugate()) if kind == "'" else (a, b)


def _decimal(text: str) -> Fraction:
    exponent = text.lower().partition("e")[2]
    if len(text) > _LONGEST_NUMBER or abs(int(exponent or 0)) > _LARGEST_EXPONENT:
        raise InputError("this number is out of range")
    return Fraction(text)


def _circular(function: str, rest: Number, multiple: Number) -> Number:
    multiple *= -IMAGINARY_UNIT if function == "exp" else 1
    if rest or isinstance(multiple, Algebraic):
        unit = "i*pi" if function == "exp" else "pi"
        raise InputError(f"{function} is exact only at rational multiples of {unit}")
    angle = Fraction(multiple)
    if function == "exp":
        return algebraic.root_of_unity(angle / 2)
    if function == "tan":
        return algebraic.sin_pi(angle) * reciprocal(algebraic.cos_pi(angle))
    return algebraic.cos_pi(angle) if function == "cos" else algebraic.sin_pi(angle)
