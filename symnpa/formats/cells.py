"""Numbers as they stand in the cells of a table."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from symnpa.bell.pasted import plain_expression, plain_symbols
from symnpa.errors import InputError
from symnpa.numbers.algebraic import Algebraic, Number, simplest, to_text
from symnpa.numbers.parsing import parse_number

_RATIONAL = re.compile(r"[-+]? ?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|\d+ ?/ ?\d+)")
_FORMULA = re.compile(r"(?:sqrt|cos|sin|tan|frac)(?![A-Za-z])|^[-+]?\(\d+/\d+\)$")
# Spreadsheets print this many digits of a float, and programs up to 17 or 19.
_FLOAT_DIGITS = 15
_MOST_FLOAT_DIGITS = 20
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
ERROR_VALUE = (
    r"(?:#[¡¿]?[^\W\d][\w/.]{1,15}[!?]|#(?:N/[ADB]|N\.A\.|NV|Н/Д|GETTING_DATA)|Err:\d{3})"
    r"(?![^\s,;\"|&])"
)
"""What a spreadsheet, in any language, shows for a formula that failed."""
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
_TIME = r"\d+:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?"
_DATE = (
    rf"\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}|\d\d?[-/. ]+{_MONTH}(?:[-/ ]\d+)?|{_MONTH}[-/ ]\d[\d, ]*"
)
_SPOILED = {
    re.compile(pattern, re.IGNORECASE): description
    for pattern, description in (
        (ERROR_VALUE, "a spreadsheet's error value: mend its formula"),
        (
            r"=[^=<>].*",
            "a formula without a stored value: "
            "save the file in a spreadsheet program, or write the number",
        ),
        (
            rf"(?:{_DATE})(?:[ T]{_TIME})?|{_TIME}",
            "a date or a time, which spreadsheets make of entries such as 1/2: "
            "format the cell as a number, and type it again",
        ),
        ("true|false", "a truth value: write 1 or 0"),
    )
}


@lru_cache(maxsize=4096)
def spoilage(cell: str) -> str | None:
    """What a spreadsheet has left in a cell in place of a number, with the remedy; or None."""
    return next((text for pattern, text in _SPOILED.items() if pattern.fullmatch(cell)), None)


def require_unspoiled(cell: str) -> None:
    """Refuse an error value, a formula, a date or a truth value."""
    if description := spoilage(cell):
        raise InputError(f"'{cell[:40]}' is {description}")


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    """Whether a cell is written as a number, with a decimal point or comma."""
    text = plain_symbols(cell)
    return bool(_RATIONAL.fullmatch(text.replace(",", ".", 1)) or _FORMULA.search(text))


def is_numeric(cell: str) -> bool:
    """Whether a cell is a number, or looks like a damaged one rather than like a word."""
    return is_number(cell) or bool(re.search(r"\d", cell) and not re.search("[A-Za-z#:]", cell))


@lru_cache(maxsize=4096)
def read_number(cell: str) -> Number:
    """The exact number in a cell. A float printed in full, such as 0.333333333333333, is 1/3."""
    if not cell:
        raise InputError("a cell is empty: write 0 in it")
    require_unspoiled(cell)
    if not is_number(cell) or "," in cell:
        raise InputError(f"'{cell[:40]}' is not a number")
    number = parse_number(plain_expression(cell.replace("E", "e")))
    digits = re.fullmatch(r"\D?[0.]*([0-9.]*)(?:[eE].*)?", cell)
    if isinstance(number, Fraction) and digits and len(digits[1].replace(".", "")) >= _FLOAT_DIGITS:
        simple = number.limit_denominator(10**6)
        if abs(simple - number) * 10**_FLOAT_DIGITS <= 5 * abs(number):
            return simplest(simple)
    return number


def read_observations(cells: Sequence[tuple[int, str]]) -> list[Number | float]:
    """The probabilities or counts in cells, each after the number of its line.

    A float printed in full stays a float, since its last digits are only rounding.
    """
    values: list[Number | float] = []
    for _, cell in cells:
        decimal = re.fullmatch(r"\D?(\d*\.\d+)(?:[eE]\D?\d+)?", cell)
        digits = decimal[1].replace(".", "") if decimal else ""
        is_float = len(digits) >= _FLOAT_DIGITS and len(digits.lstrip("0")) <= _MOST_FLOAT_DIGITS
        values.append(float(plain_symbols(cell)) if is_float else read_number(cell))
    points = [(line, cell) for line, cell in cells if "." in cell]
    has_counts = any(cell.isdigit() and int(cell) for _, cell in cells)
    if has_counts and points and all(_THOUSANDS.fullmatch(cell) for _, cell in points):
        line, cell = points[0]
        raise InputError(
            f"line {line}: a count may be {cell} or {cell.replace('.', '')}: "
            "write thousands with no separator, or add a decimal"
        )
    return values


def number_text(number: Number) -> str:
    """A cell that `read_number` reads back; a decimal if that does, since any program reads it."""
    if isinstance(number, Fraction) and 1e-12 < abs(number) < 1e12:
        decimal = repr(float(number))
        if read_number(decimal) == number:
            return decimal
    return to_text(number).replace(" ", "") if isinstance(number, Algebraic) else str(number)
