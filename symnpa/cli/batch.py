"""One row of results for each of many inequalities; it resumes where it was stopped."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from symnpa.cli.command import Output
from symnpa.cli.source import add_source_arguments, source_options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("sources", nargs="+", metavar="FILE", help="files or catalogue names")
    parser.add_argument("-o", "--output", required=True, metavar="RESULTS", help=".csv or .jsonl")
    add_source_arguments(parser)
    group = parser.add_argument_group("relaxation")
    group.add_argument("-l", "--level", help="1, 2, ..., 1+AB or local; default: the smallest")
    group.add_argument("--solver", help="cvxopt, qics, sdpa, csdp, mosek, ...; default: by size")
    group.add_argument("--no-symmetry", action="store_true", help="use the trivial group")
    group = parser.add_argument_group("running")
    group.add_argument("--timeout", type=float, metavar="SECONDS", help="for each inequality")
    where = group.add_mutually_exclusive_group()
    where.add_argument("-j", "--jobs", type=int, metavar="N", help="processes; default: one a core")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on an existing Dask cluster")


def run(args: Namespace) -> Output:
    from symnpa.batch.rows import Settings
    from symnpa.batch.running import run_batch
    from symnpa.formats.options import Options

    options = source_options(args)
    index = options.pop("index")
    with _progress_bar() as progress:
        statuses = run_batch(
            args.sources,
            Path(args.output),
            Options.of(**options),
            Settings(args.level, args.solver, not args.no_symmetry, args.max_memory, args.max_work),
            index=index,
            timeout=args.timeout,
            jobs=args.jobs,
            scheduler=args.scheduler,
            progress=progress,
        )

    def report() -> Any:
        from symnpa.report.document import Document, Fields

        counts = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
        return Document([Fields([("Written to", args.output), ("Rows", counts)])])

    data = {"file": args.output, "rows": statuses.total(), "statuses": dict(statuses)}
    no_result = statuses.keys() <= {"error", "crashed", "timeout", "failed"}
    return Output(lambda: data, report, status=int(no_result))


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Shows how many of the rows are done, on a terminal only."""
    from tqdm import tqdm

    bars: list[Any] = []

    def show(done: int, total: int) -> None:
        if not bars:
            bars.append(
                tqdm(total=total, initial=done, unit="row", disable=not sys.stderr.isatty())
            )
        bars[0].update(done - bars[0].n)

    try:
        yield show
    finally:
        for bar in bars:
            bar.close()
