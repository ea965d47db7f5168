"""The flags `--strategy` and `-o FILE.npz`."""

from argparse import Namespace
from dataclasses import replace

from symnpa.api.relaxations import Result
from symnpa.cli.program import Output
from symnpa.errors import InputError, NoResultError
from symnpa.report import view
from symnpa.report.document import Document, Paragraph


def require_npz(path: str | None) -> None:
    if path and not path.lower().endswith(".npz"):
        raise InputError(f"a strategy is saved in numpy's .npz format, not as {path}")


def with_strategy(output: Output, result: Result, args: Namespace) -> Output:
    """The answer of `bound`. If no strategy is found, the bound is still shown, with status 1."""
    if not (args.strategy or args.output):
        return output
    from symnpa.report.strategies import strategy_data

    try:
        strategy = result.strategy()
    except (NoResultError, InputError) as error:
        why = str(error)
        return Output(
            lambda: {**output.data(), "strategy": None, "no_strategy": why},
            lambda: view(result) + Document([Paragraph(f"No strategy: {why.rstrip('.')}.")]),
            status=1,
        )
    if args.output:
        strategy.save(args.output)
    if not args.strategy:
        return output
    return replace(
        output,
        data=lambda: {**output.data(), "strategy": strategy_data(strategy)},
        report=lambda: view(result) + view(strategy),
    )
