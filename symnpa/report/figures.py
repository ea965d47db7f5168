"""Numbers written with no more digits than are right."""

import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Decimal

from symnpa.report.document import Math

_MOST_DIGITS = 8


def bound_text(value: float, accuracy: float) -> str:
    """`value` to at most eight digits, the last of which is right to within one unit."""
    size = max(abs(value), 1e-300)
    decimals = _MOST_DIGITS - 1 - math.floor(math.log10(size))
    if accuracy > 0:
        decimals = min(decimals, math.floor(-math.log10(2 * accuracy)))
    rounded = round(value, decimals) + 0.0
    if not rounded:
        return "0" if accuracy == 0 else f"{0:.{min(max(decimals, 0), _MOST_DIGITS)}f}"
    if decimals < 0 or size < 1e-4:
        return f"{rounded:.{max(0, decimals + math.floor(math.log10(abs(rounded))))}e}"
    return f"{rounded:.{decimals}f}"


def count_text(count: int) -> str:
    """A count with separators, or in powers of ten if it is long."""
    if count < 10**18:
        return f"{count:,}"
    exponent, fraction = divmod(math.log10(count), 1)
    return f"about {10**fraction:.2f}e{exponent:.0f}"


def lower_text(value: float, decimals: int = 7) -> str:
    """A lower bound, rounded down."""
    return f"{Decimal(value).quantize(Decimal(10) ** -decimals, ROUND_FLOOR) + 0:f}"


def at_least(bound: float, decimals: int = 7) -> Math:
    text = lower_text(bound, decimals)
    return Math(f"≥ {text}", rf"\geq {text}")


def network_text(network: Sequence[str], copies: Sequence[int]) -> str:
    counts = ", ".join(map(str, copies if len(set(copies)) > 1 else copies[:1]))
    noun = "copy" if counts == "1" else "copies"
    return (
        f"{' '.join(network)}, inflated to {counts} {noun}" + " of each source" * counts.isdigit()
    )
