"""The command `batch`."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from symnpa.batch.rows import Settings
from symnpa.batch.running import complete_batch
from symnpa.cli.problems import source_options
from symnpa.cli.program import Output
from symnpa.formats.options import Options
from symnpa.report.document import Document, Fields


def run_batch(args: Namespace) -> Output:

    options = source_options(args)
    index = options.pop("index")
    with _progress_bar() as progress:
        statuses = complete_batch(
            args.sources,
            Path(args.output),
            Options.of(**options),
            Settings(
                args.level,
                args.solver,
                not args.no_symmetry,
                args.max_memory,
                args.max_work,
                not args.no_continuous,
            ),
            index=index,
            timeout=args.timeout,
            jobs=args.jobs,
            scheduler=args.scheduler,
            progress=progress,
        )

    def report() -> Any:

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
