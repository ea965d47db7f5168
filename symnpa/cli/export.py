"""Write the reduced SDP in SDPA's sparse format, for any external solver."""

from argparse import ArgumentParser, Namespace
from typing import Any

from symnpa.cli.command import Output, add_relaxation_arguments, relaxation_of


def add_arguments(parser: ArgumentParser) -> None:
    add_relaxation_arguments(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FILE.dat-s")


def run(args: Namespace) -> Output:
    relaxation = relaxation_of(args)
    offset, sign = relaxation.export(args.output)

    def report() -> Any:
        from symnpa.report.document import Document, Fields
        from symnpa.report.relaxations import notes_view, reduction_view

        formula = f"{offset!r} {'+' if sign > 0 else '-'} (the file's optimum)"
        written = Document([Fields([("Written to", args.output), ("Bound", formula)])])
        return reduction_view(relaxation) + written + notes_view(relaxation.notes)

    return Output(lambda: {"file": args.output, "offset": offset, "sign": sign}, report)
