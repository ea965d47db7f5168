"""The benchmark harness counts whole process trees, and neither hides nor excuses a bad result."""

import importlib
import sys
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).resolve().parents[2]
with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(ROOT / "benchmarks")
    cases, measuring, results, tables, publish = map(
        importlib.import_module,
        ["harness.cases", "harness.measuring", "harness.results", "harness.tables", "publish"],
    )

# A parent and its child hold 150 MB each, and wait.
TWO_PROCESSES = """
import os, time
os.fork()
os.write(1, b"%d " % os.getpid())
held = b"x" * 150_000_000
time.sleep(100)
"""


def done(name, seconds, error=0.0, **changes):
    values = [value + error for value in cases.CASES[name].expected]
    measurement = results.Measurement("one", "done", 90, 16, seconds, 0.1, 1, values, "optimal")
    return replace(measurement, **changes)


def test_the_memory_cap_counts_and_stops_the_whole_tree():
    execution = measuring.execute([sys.executable, "-c", TWO_PROCESSES], measuring.Caps(60, 0.3))
    assert execution.passed == "memory"
    pids = [int(pid) for pid in execution.output.split()]
    assert len(pids) == 2
    left = [process for process in psutil.process_iter() if process.pid in pids]
    _, left = psutil.wait_procs(left, timeout=2)
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in left)


def test_the_time_cap_stops_a_process():
    command = [sys.executable, "-c", "import time; time.sleep(100)"]
    execution = measuring.execute(command, measuring.Caps(0.2, 1))
    assert (execution.passed, execution.exit_status) == ("time", -9)


@pytest.mark.parametrize(
    ("d", "value"), [(2, 8**0.5), (3, 1 + (11 / 3) ** 0.5), (30, 3.3068382334)]
)
def test_the_cglmp_reference(d, value):
    assert cases.references.cglmp(d) == pytest.approx(value, abs=1e-10)


@pytest.mark.parametrize(
    ("ours", "rival", "verdict"),
    [
        (done("cglmp-8", 2), done("cglmp-8", 31), "met"),
        (done("cglmp-8", 2), done("cglmp-8", 29), "missed"),
        (done("cglmp-8", 2), done("cglmp-8", 31, error=2e-6), "met"),
        (done("cglmp-8", 2), done("cglmp-8", 31, error=1e-3), "open"),
        (done("cglmp-8", 2, error=2e-6), done("cglmp-8", 31), "missed"),
        (done("cglmp-8", 2, error=float("nan")), done("cglmp-8", 31), "missed"),
        (done("cglmp-8", 2, status="inaccurate"), done("cglmp-8", 31), "missed"),
        (done("cglmp-8", 2), done("cglmp-8", 90, outcome="time"), "met"),
        (done("cglmp-8", 7), done("cglmp-8", 90, outcome="time"), "open"),
    ],
)
def test_a_speedup_counts_only_with_right_values(ours, rival, verdict):
    case = cases.CASES["cglmp-8"]
    assert tables.verdict(case, case.target, {"symnpa": ours, "mompy": rival}) == verdict


@pytest.mark.parametrize(
    ("seconds", "gigabytes", "verdict"), [(19, 3.9, "met"), (21, 1, "missed"), (1, 4.1, "missed")]
)
def test_a_target_holds_time_and_memory(seconds, gigabytes, verdict):
    case, ours = cases.CASES["mermin-7"], done("mermin-7", seconds, gigabytes=gigabytes)
    assert tables.verdict(case, case.target, {"symnpa": ours}) == verdict


def test_runs_merge_and_reach_the_page(tmp_path):
    path = tmp_path / "results.json"
    machine = dict.fromkeys(["processor", "system", "cores", "threads", "gigabytes"], 2)
    for tool, measurement in [
        ("symnpa", done("cglmp-8", 5, run="old")),
        ("mompy", done("cglmp-8", 40)),
        ("ncpol2sdpa", done("cglmp-8", 90, outcome="time", run="two")),
        ("symnpa", done("cglmp-8", 2, run="two")),
    ]:
        stored = results.Results.load(path)
        stored.adding("cglmp-8", tool, measurement, machine | {"ours": {}, "peers": {}}).save(path)
    stored = results.Results.load(path)
    assert list(stored.runs) == ["one", "two"]
    page = publish.filled((ROOT / "docs" / "performance.md").read_text(), stored)
    assert all(text in page for text in ["20.0×†", "> 90 s", "> 45.0× ", "## Method"])
    assert publish.filled(page, stored) == page
