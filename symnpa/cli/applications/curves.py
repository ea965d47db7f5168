"""What commands with `--sweep`, `--plot` and `--output` share."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from symnpa.applications.curves import Curve
from symnpa.certificates.certificate import Certificate
from symnpa.cli.program import Output
from symnpa.errors import InputError
from symnpa.report import view
from symnpa.report.document import Document, Paragraph
from symnpa.report.figures import lower_text
from symnpa.report.pictures import save_figure


def require_writable(*paths: str | None) -> None:
    """Refuse a file that cannot be written, before the work that would fill it."""
    for path in paths:
        if path is not None and (Path(path).is_dir() or not Path(path).parent.is_dir()):
            raise InputError(f"cannot write {path}: it is a folder, or its folder is missing")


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
    notes = [f"Note: {note}." for note in certificate.notes if note not in found.notes]
    saved = f"A proof of {lower_text(certificate.value)} is written to {path}."
    return view(found) + Document(list(map(Paragraph, [saved, *notes])))
