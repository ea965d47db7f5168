import csv
import json
import math
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from symnpa.batch.rows import Settings, row_parts
from symnpa.cli import main
from symnpa.formats.options import Options
from symnpa.formats.reading import source_entries

COUNT = 16


@pytest.fixture
def multiples(tmp_path):
    """Row k is k + 1 times CHSH, but for row 3, which is no expression."""
    lines = [f"{k + 1} (A0 B0 + A0 B1 + A1 B0 - A1 B1)" for k in range(COUNT)]
    lines[3] = "A0 + * B0"
    (path := tmp_path / "many.txt").write_text("\n".join(lines))
    return path


def command(*arguments):
    line = [sys.executable, "-m", "symnpa", "batch", *map(str, arguments)]
    return subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def lines_in(path):
    return path.read_text().count("\n") if path.exists() else 0


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def assert_complete(rows):
    assert [int(row["row"]) for row in rows] == [*range(COUNT)]
    assert rows[3]["status"] == "error"
    assert "line 4" in rows[3]["message"]
    for k, row in enumerate(rows, 1):
        if k != 4:
            assert float(row["value"]) == pytest.approx(k * math.sqrt(8), rel=1e-6)
            assert (row["local"], row["no_signalling"]) == (str(2 * k), str(4 * k))
            assert (row["status"], int(row["group_order"])) == ("optimal", 16)


def test_a_killed_batch_leaves_no_process_and_resumes(multiples, tmp_path, capsys):
    output = tmp_path / "results.csv"
    with command(multiples, "-o", output, "-j", 1) as first:
        wait_until(lambda: lines_in(output) >= 3 or first.poll() is not None)
        children = psutil.Process(first.pid).children(recursive=True)
        first.kill()
    assert children
    wait_until(lambda: all(map(is_gone, children)))
    before = output.read_text().split("\n")[:-1]

    assert main(["batch", str(multiples), "-o", str(output), "-j", "2", "--json"]) == 0
    printed = capsys.readouterr()
    assert (json.loads(printed.out)["statuses"], printed.err) == ({"optimal": 15, "error": 1}, "")
    after = output.read_text().splitlines()
    assert after[: len(before)] == before
    assert_complete(list(csv.DictReader(after)))

    assert main(["batch", str(multiples), "-o", str(output), "-l", "2"]) == 2
    multiples.write_text(multiples.read_text().replace("16 ", "17 "))
    assert main(["batch", str(multiples), "-o", str(output)]) == 2
    assert capsys.readouterr().err.count("other inputs or other options") == 2
    assert output.read_text().splitlines() == after


def test_a_dask_cluster_that_loses_a_worker(multiples, tmp_path):
    distributed = pytest.importorskip("distributed")
    output = tmp_path / "results.jsonl"
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, command(multiples, "-o", output, "--scheduler", cluster.scheduler_address) as run:
        wait_until(lambda: lines_in(output) >= 1 or run.poll() is not None)
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        assert run.wait(300) == 0
    assert_complete([*map(json.loads, output.read_text().splitlines())])


@pytest.mark.parametrize(
    "flags", [["-l", "two"], ["--solver", "none"], ["--timeout", "0"], ["-j", "0"], ["gone.txt"]]
)
def test_what_would_fail_every_row_is_refused_before_the_start(tmp_path, flags):
    assert main(["batch", "chsh", *flags, "-o", str(tmp_path / "results.csv")]) == 2
    assert not list(tmp_path.iterdir())


def test_a_row_reports_a_wrong_stated_bound_and_keeps_the_direction(tmp_path):
    (path := tmp_path / "low.bell").write_text("A0 B0 + A0 B1 + A1 B0 - A1 B1 >= -1")
    parts = row_parts(source_entries(path, Options())[0], Settings())
    row = {key: value for part in parts for key, value in part.items()}
    assert (row["direction"], row["stated"], row["local"]) == ("minimize", "-1", "-2")
    assert row["value"] == pytest.approx(-math.sqrt(8))
    assert "local minimum is -2" in row["message"]
