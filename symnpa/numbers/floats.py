"""How well a float that a user gives is known.

A float such as 0.25, 0.7 or 1/3 stands for that simple number. Any other was rounded, and is known
to its last digit, but to no more than a few bits short of its type: it has been through some
arithmetic. Among rounded floats the simple ones are in doubt too, since 1e-17 may have become 0.
"""

import math
import re
import sys
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal, localcontext
from fractions import Fraction
from numbers import Complex, Rational
from typing import Any

from symnpa.numbers.algebraic import Number

_ROUNDINGS = 8
_TINY = 1e-14
_PRINTED = re.compile(r"(?<![\w.])[0-9]*\.[0-9]+(?:[eE][-+]?[0-9]+)?")
_PRINTED_DIGITS = range(15, 20)


def printed_floats(text: str) -> tuple[float, ...]:
    """The decimals in a text that a program may have printed of a float."""
    return tuple(float(d) for d in map(Decimal, _PRINTED.findall(text)) if _is_printed(d))


def _is_printed(decimal: Decimal) -> bool:
    """A long one is a float only if it goes on with the digits of that binary fraction."""
    _, digits, exponent = decimal.as_tuple()
    if len(digits) < _PRINTED_DIGITS.stop or not math.isfinite(decimal):
        return len(digits) in _PRINTED_DIGITS and math.isfinite(decimal)
    return abs(Fraction(decimal) - Fraction(float(decimal))) <= Fraction(10) ** int(exponent)


def floats_in(value: Any) -> tuple[Any, ...]:
    """The floats from which a real number of any kind was made."""
    if isinstance(value, str):
        return printed_floats(value)
    if isinstance(value, Rational) or not isinstance(value, Complex):
        return ()
    return (value.real if hasattr(value, "dtype") else complex(value).real,)


def uncertainties(floats: Sequence[Any], sizes: Sequence[float]) -> list[Fraction]:
    """How far each may lie from the truth; zeros if all are simple.

    `sizes` are those of the numbers from which each was computed, such as 1 for a probability.
    """
    places = [_last_place(x) for x in floats]
    sizes = [max(size, abs(float(x))) for x, size in zip(floats, sizes, strict=True)]
    if not any(places) and not any(0 < abs(x) < _TINY for x in floats):
        return [Fraction(0)] * len(floats)
    finest = min((p / size for p, size in zip(places, sizes, strict=True) if p), default=0)
    return [
        _power_of_two(max(_ROUNDINGS * _epsilon(x) * size, (place or finest * size) / 2))
        for x, place, size in zip(floats, places, sizes, strict=True)
    ]


def is_full(x: Any) -> bool:
    """Whether it is a double that was not rounded for print, as far as its digits tell."""
    return _epsilon(x) == sys.float_info.epsilon and _last_place(x) <= 1e-13 * max(1, abs(x))


def is_simple(x: Any) -> bool:
    """Whether a float stands for a simple number, such as 0.7 or 1/3."""
    return not _last_place(x) and not 0 < abs(x) < _TINY


def rounding_error(x: Any) -> float:
    """Relative to the numbers from which a float of this type was computed."""
    return _ROUNDINGS * _epsilon(x)


def merged(values: Sequence[Any], tolerances: Sequence[Fraction]) -> list[Number]:
    """Rationals, each moved by at most its tolerance, so that those that nearly agree do agree."""
    result = list(values)
    size, room, common = Fraction(-1), Fraction(0), Fraction(0)
    for k in sorted((k for k, t in enumerate(tolerances) if t), key=lambda k: abs(values[k])):
        if abs(values[k]) - size > min(room, tolerances[k]) / 2:
            size, room = Fraction(abs(values[k])), tolerances[k]
            simple = size.limit_denominator(1000)
            common = simple if abs(simple - size) <= room / 2 else size
        if abs(common - abs(values[k])) <= tolerances[k]:
            result[k] = common if values[k] >= 0 else -common
    return result


def _epsilon(x: Any) -> float:
    bits = {2: 10, 4: 23}.get(getattr(x, "itemsize", 8))
    return 2.0**-bits if bits else sys.float_info.epsilon


def _last_place(x: Any) -> float:
    """The unit of the last digit; 0 for a simple number."""
    _, digits, exponent = Decimal(str(x)).normalize().as_tuple()
    if _epsilon(x) > sys.float_info.epsilon:
        is_simple = len(digits) <= 4
    else:
        is_simple = len(digits) <= 9 or float(Fraction(str(x)).limit_denominator(10**4)) == x
    return 0 if is_simple else 10.0 ** int(exponent)


def _power_of_two(x: float) -> Fraction:
    """The nearest one above, so that floats of about the same size get the same tolerance."""
    return Fraction(2) ** math.ceil(math.log2(x)) if x else Fraction(0)


def outward_decimal(bound: Fraction, accuracy: Fraction, digits: int | None, sign: int) -> str:
    """sign · bound, where the upper `bound` is rounded up after its right digits and one more.

    At most `digits` count as right, and of a number near zero none that `accuracy` does not back.
    """
    with localcontext(
        prec=(digits or 17) + 2 * len(str(int(abs(bound)))) + 50, rounding=ROUND_CEILING
    ):
        value, error = (Decimal(x.numerator) / Decimal(x.denominator) for x in (bound, accuracy))
        magnitude = value.adjusted() if abs(value) > error else 0
        place = magnitude - (digits or 16)
        place = max(place, error.adjusted()) if error else place
        if not digits:
            place = min(place, magnitude - 7)
        return f"{sign * value.quantize(Decimal(1).scaleb(place)) + 0:f}"


def as_decimals(text: str) -> str:
    """A text in which each fraction that equals a decimal is written as that."""

    def decimal(match: re.Match[str]) -> str:
        number = Fraction(match[0])
        places = number.denominator.bit_length()
        if (units := number * 10**places).denominator != 1:
            return match[0]
        whole, rest = divmod(int(units), 10**places)
        return f"{whole}.{rest:0{places}d}".rstrip("0").rstrip(".")

    return re.sub(r"(?<![\w.^/])\d+/[1-9]\d*(?![\w.^])", decimal, text)
