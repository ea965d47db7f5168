"""The command `membership`."""

from argparse import Namespace
from typing import Any

from symnpa.applications.membership import membership
from symnpa.cli.program import Output, require_writable
from symnpa.report import view
from symnpa.report.document import Document, Paragraph

_OPTIONS = "scenario nearest solver layout order index one_based variable network copies"


def run_membership(args: Namespace) -> Output:
    require_writable(args.output)
    options = {name: getattr(args, name) for name in _OPTIONS.split()}
    found = membership(args.file, args.level, symmetry=not args.no_symmetry, **options)
    file = args.output if found.certificate else None
    if found.certificate and file is not None:
        found.certificate.save(file)

    def data() -> dict[str, Any]:
        estimate = {"distance": found.distance, "behaviour": found.behaviour.tolist()}
        return {
            "inside": found.inside,
            "visibility": found.visibility,
            "accuracy": found.accuracy,
            "inequality": None if found.inside else f"{found.inequality} <= {found.bound}",
            "expression": None if found.inside else str(found.inequality),
            "bound": None if found.inside else str(found.bound),
            "value": found.value,
            "violation": found.violation,
            **(estimate if args.nearest else {}),
            "level": found.level,
            "scenario": str(found.scenario),
            **({"network": found.network, "copies": found.copies} if found.network else {}),
            "notes": found.notes,
            "file": file,
            "seconds": args.elapsed(),
        }

    def report() -> Document:
        if args.output is None:
            return view(found)
        saved = f"The certificate is written to {file}."
        unsaved = f"No inequality separates it, so {args.output} is not written."
        return view(found) + Document([Paragraph(unsaved if file is None else saved)])

    return Output(data, report)
