"""Does `symnpa batch` stay flat? Time for each row and memory, over many inequalities.

    python benchmarks/batch.py [COUNT]

The inequalities have three two-outcome settings a side and seeded random correlator coefficients.
One worker runs them, and its processes are sampled from outside each time a tenth is done.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np
import psutil

FLAGS = ["--scenario", "[2 2 2] [2 2 2]", "--layout", "fc", "--order", "AB", "--maximize"]
PARTS = 10


def usage(process: psutil.Process) -> tuple[float, float]:
    """CPU seconds and resident megabytes of a process with its descendants, GAP among them."""
    seconds = megabytes = 0.0
    for member in (process, *process.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            seconds += sum(member.cpu_times()[:4])
            megabytes += member.memory_info().rss / 1e6
    return seconds, megabytes


def measure(count: int, folder: Path) -> None:
    table, output = folder / "rows.txt", folder / "results.jsonl"
    # Spare rows keep the processes alive for the last sample.
    np.savetxt(table, np.random.default_rng(0).integers(-2, 3, (count + 10, 16)), "%d")
    output.touch()
    command = [sys.executable, "-m", "symnpa", "batch", table, *FLAGS, "-j", "1", "-o", output]
    samples, statuses = [], []
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as batch, output.open() as lines:
        for mark in (1, *(1 + count * k // PARTS for k in range(1, PARTS + 1))):
            while len(statuses) < mark:
                if line := lines.readline():
                    statuses.append(json.loads(line)["status"])
                elif batch.poll() is None:
                    time.sleep(0.01)
                else:
                    sys.exit("the batch ended early")
            samples.append((mark, time.perf_counter(), *usage(batch)))
    print("rows          wall s/row  CPU s/row  memory MB")
    for before, after in pairwise(samples):
        rows, wall, cpu, _ = np.subtract(after, before)
        print(
            f"{before[0]:5}-{after[0] - 1:<6}{wall / rows:12.3f}{cpu / rows:11.3f}{after[3]:11.0f}"
        )
    print(dict(Counter(statuses[1:])))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        measure(int(sys.argv[1]) if sys.argv[1:] else 1000, Path(folder))
