"""The catalogue of named inequalities, with their sources."""

from argparse import ArgumentParser, Namespace

from symnpa.cli.command import Output


def add_arguments(parser: ArgumentParser) -> None:
    """It takes only the shared flags."""


def run(args: Namespace) -> Output:
    from symnpa.bell.catalogue.entries import entries
    from symnpa.report.bounds import catalogue_view

    rows = [
        {"name": e.pattern, "description": e.description, "source": e.source} for e in entries()
    ]
    return Output(lambda: {"entries": rows}, catalogue_view)
