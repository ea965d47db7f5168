"""A batch from its sources to its file of results."""

import hashlib
import os
import pickle
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from symnpa.batch.executors import run_locally, run_on_cluster
from symnpa.batch.results import open_results
from symnpa.batch.rows import Settings, row_parts
from symnpa.errors import InputError
from symnpa.formats.entry import Entry, notice_ignored
from symnpa.formats.options import Options
from symnpa.formats.reading import select, source_entries
from symnpa.formats.text import read_bytes
from symnpa.processes.parallel import cores


def complete_batch(
    sources: Sequence[str],
    output: Path,
    options: Options,
    settings: Settings,
    *,
    index: int | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Counter[str]:
    """Write the rows that `output` still lacks; returns how many rows have each status."""
    if timeout is not None and not timeout > 0:
        raise InputError(f"--timeout must be a positive number of seconds, not {timeout:g}")
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    are_bell = not any(source.lower().endswith(".ncp") for source in sources)
    settings.check(solver_is_here=scheduler is None, are_bell=are_bell)
    rows: list[tuple[str, int, Entry]] = []
    digest = hashlib.sha256(repr((options, settings, index)).encode())
    digest.update(b"" if settings.continuous else b"no continuous symmetries")
    for source in sources:
        entries = source_entries(source, options)
        if index is None:
            rows += [(source, k, entry) for k, entry in enumerate(entries)]
        else:
            rows.append((source, index, select(entries, index)))
        contents = read_bytes(Path(source).expanduser()) if entries[0].file else os.fsencode(source)
        digest.update(hashlib.sha256(contents).digest())
    notice_ignored([entry for _, _, entry in rows], options)
    # The letter keeps a spreadsheet from taking the digest for a number.
    with open_results(output, "r" + digest.hexdigest()[:12], len(rows)) as results:
        progress(len(results.statuses), len(rows))
        missing = [row for row in range(len(rows)) if row not in results.statuses]
        requests = (
            (row, pickle.dumps(partial(row_parts, rows[row][2], settings))) for row in missing
        )
        if scheduler and missing:
            finished = run_on_cluster(requests, timeout, scheduler)
        else:
            finished = run_locally(requests, timeout, jobs or cores())
        with closing(finished):
            for row, record in finished:
                source, k, entry = rows[row]
                name = record.get("name") or entry.name or source
                record.update(row=row, source=source, index=k, name=name)
                results.append(record)
                progress(len(results.statuses), len(rows))
        results.sort()
        return Counter(results.statuses.values())
