"""Where jobs run: in local processes, or on a Dask cluster. Both yield rows as they finish."""

import logging
import time
import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from typing import Any

from symnpa.batch.pool import Pool
from symnpa.batch.results import Record
from symnpa.errors import InputError, NoResultError, SymnpaWarning

Requests = Iterable[tuple[int, bytes]]
Finished = Generator[tuple[int, Record], None, None]

_CONNECT_SECONDS = 15
_LOOK_SECONDS = 2
_REMIND_SECONDS = 60
# The processes under one Dask worker. Jobs run there, and not in the Dask worker itself, so that
# a time-out can kill them and a crash costs the cluster nothing.
_cluster_pool = Pool()


def run_locally(requests: Requests, timeout: float | None, jobs: int) -> Finished:
    """Run on `jobs` processes of this machine."""
    requests, pool = iter(requests), Pool()
    running: dict[Future[Record], int] = {}
    with ThreadPoolExecutor(jobs) as threads:
        try:
            while True:
                for row, request in islice(requests, 2 * jobs - len(running)):
                    running[threads.submit(pool.run, request, timeout)] = row
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            pool.close()


def run_on_cluster(requests: Requests, timeout: float | None, scheduler: str) -> Finished:
    """Run on the Dask cluster at this address. Dask gives a lost worker's jobs to another."""
    client = _connect(scheduler)
    import distributed

    requests = iter(requests)
    running: dict[Any, int] = {}
    reminders = _reminders(scheduler)
    try:
        while True:
            threads = sum(client.nthreads().values())
            if threads:
                reminders = _reminders(scheduler)
            elif reminder := next(reminders):
                warnings.warn(reminder, SymnpaWarning, stacklevel=2)
            room = max(2 * threads, 8) - len(running)
            for row, request in islice(requests, max(room, 0)):
                running[client.submit(_run_remotely, request, timeout, pure=False)] = row
            if not running:
                return
            with suppress(TimeoutError):
                distributed.wait(list(running), _LOOK_SECONDS, return_when="FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                try:
                    record = future.result()
                except distributed.KilledWorker:
                    record = {"status": "crashed", "message": "each Dask worker that ran it died"}
                yield running.pop(future), record
    except NoResultError:
        raise
    except Exception as error:  # whatever the cluster raises; the rows so far are safe
        cause = f"{type(error).__name__}: {str(error).partition(chr(10))[0]}"
        raise NoResultError(f"the Dask cluster failed; run again to resume ({cause})") from None
    finally:
        with suppress(Exception):
            if client.status == "running":
                client.run(_stop_remotely, on_error="ignore")
        client.close()


def _reminders(scheduler: str) -> Iterator[str | None]:
    """What to say while there is no worker. A queue may yet start some, so the batch waits."""
    start, due = time.monotonic(), 0
    yield (
        f"the Dask cluster at {scheduler} has no workers, so the batch waits: start one with "
        f"`dask worker {scheduler}`, or stop with Ctrl-C and resume later"
    )
    while True:
        due = 2 * due or _REMIND_SECONDS
        while time.monotonic() < start + due:
            yield None
        yield f"the Dask cluster at {scheduler} still has no workers after {due // 60} min"


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "symnpa[dask]"') from None
    # Dask logs tracebacks when it loses the scheduler, which we report in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None


def _run_remotely(request: bytes, timeout: float | None) -> Record:
    return _cluster_pool.run(request, timeout)


def _stop_remotely() -> None:
    _cluster_pool.stop_idle()
