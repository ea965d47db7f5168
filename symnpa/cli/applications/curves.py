"""What commands with `--sweep`, `--plot` and `--output` share."""

from argparse import Namespace
from typing import Any

from symnpa.applications.curves import Curve
from symnpa.certificates.certificate import Certificate
from symnpa.cli.program import Output, require_writable
from symnpa.errors import InputError
from symnpa.report import view
from symnpa.report.document import Document, Paragraph, notes_view
from symnpa.report.figures import lower_text
from symnpa.report.pictures import save_figure


def require_sweep_flags(args: Namespace) -> None:
    if args.plot is not None and args.sweep is None:
        raise InputError("--plot draws a curve, and needs --sweep")
    if args.output is not None and args.sweep is not None:
        raise InputError("a certificate is for one point: give either --output or --sweep")
    require_writable(args.plot, args.output)


def curve_output(curve: Curve, args: Namespace) -> Output:
    if args.plot is not None:
        save_figure(curve.plot(), args.plot)
    data = {
        "parameter": curve.parameter,
        "points": curve.rows(),
        "threshold": curve.threshold,
        "notes": curve.notes,
        "file": args.plot,
        "seconds": args.elapsed(),
    }
    return Output(lambda: data, lambda: curve)


def with_proof(found: Any, certificate: Certificate | None, path: str | None) -> Document:
    """The view of a bound, and what became of its certificate."""
    if certificate is None:
        return view(found)
    notes = notes_view(note for note in certificate.notes if note not in found.notes)
    saved = f"A proof of {lower_text(certificate.value)} is written to {path}."
    return view(found) + Document([Paragraph(saved)]) + notes
