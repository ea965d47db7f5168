"""The view of a verdict on a behaviour."""

import math

from symnpa.applications.membership import Membership
from symnpa.numbers.floats import as_decimals
from symnpa.report.document import Cell, Document, Expression, Fields, notes_view
from symnpa.report.figures import bound_text, network_text

_DECIMALS = 8


def membership_view(found: Membership) -> Document:
    rows: list[tuple[str, Cell]] = [("Scenario", str(found.scenario)), ("Level", found.level)]
    if found.network:
        rows.insert(1, ("Network", network_text(found.network, found.copies)))
    if found.distance is not None:
        moved = f"{found.distance:.3g} at most, from a frequency to its no-signalling probability"
        rows.append(("Distance", moved))
    parts = [Fields(rows)]
    if found.certificate is None:
        parts.append(Fields([("Verdict", "inside the level"), ("Visibility", "1")]))
    else:
        verdict = "outside the level, so no quantum strategy"
        verdict += " in this network gives it" if found.network else " gives it"
        parts.append(Fields([("Verdict", verdict), ("Visibility", _visibility(found))]))
        # Enough decimals to show the violation. The bound is rounded up, and so stays proved.
        bound, violation = found.certificate._number.high, found._violation
        decimals = max(_DECIMALS, 2 - math.floor(math.log10(violation)))
        upper, value = math.ceil(bound * 10**decimals), round((bound + violation) * 10**decimals)
        text = as_decimals(str(found.inequality))
        rows = [
            ("Inequality", Expression(text, is_answer=True)),
            ("Proved bound", _decimal(upper, decimals)),
            ("Value", f"{_decimal(value, decimals)}, which passes it by {float(violation):.4g}"),
        ]
        parts.append(Fields(rows))
    return Document(parts) + notes_view(found.notes)


def _visibility(found: Membership) -> str:
    text = bound_text(found.visibility, found.accuracy)
    if float(text) < 1:
        return text
    gap = 1 - found.visibility
    if gap < 2 * found.accuracy:
        return f"below 1, by less than {gap + found.accuracy:.0e}"
    return f"1 - {gap:.{min(2, max(0, int(math.log10(gap / found.accuracy)) - 1))}e}"


def _decimal(units: int, decimals: int) -> str:
    whole, rest = divmod(abs(units), 10**decimals)
    return f"{'-' * (units < 0)}{whole}.{rest:0{decimals}d}".rstrip("0").rstrip(".")
