"""The view of a curve."""

from symnpa.applications.curves import Curve
from symnpa.report.document import Document, Fields, Part, Table, notes_view
from symnpa.report.figures import lower_text


def curve_view(curve: Curve) -> Document:
    header = [key.replace("_", " ") for key in (curve.parameter, *curve.quantities, "status")]
    rows = [
        [f"{value:.9g}", *map(lower_text, bounds), str(status)]
        for value, *bounds, status in (row.values() for row in curve.rows())
    ]
    parts: list[Part] = [Table(header, rows, left=(len(header) - 1,))]
    if curve.threshold is not None:
        parts.append(Fields([("Threshold", f"{curve.parameter} {curve.threshold:.9g}")]))
    return Document(parts) + notes_view(curve.notes)
