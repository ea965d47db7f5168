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
    cases, measuring, results, publish = map(
        importlib.import_module,
        ["harness.cases", "harness.measuring", "harness.results", "publish"],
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
    ("ours", "rival", "faulty"),
    [
        ({}, {}, []),
        ({}, {"error": 2e-6}, []),
        ({}, {"error": 1e-3}, ["mompy"]),
        ({}, {"outcome": "time"}, []),
        ({}, {"outcome": "failed"}, ["mompy"]),
        ({"error": 2e-6}, {}, ["symnpa"]),
        ({"error": float("nan")}, {}, ["symnpa", "mompy"]),
        ({"status": "inaccurate"}, {}, ["symnpa"]),
    ],
)
def test_a_wrong_value_is_a_fault_and_a_passed_cap_is_not(ours, rival, faulty):
    measured = {"symnpa": done("cglmp-8", 2, **ours), "mompy": done("cglmp-8", 31, **rival)}
    assert [tool for tool in measured if results.faults("cglmp-8", measured, tool)] == faulty


def test_every_case_is_in_a_suite():
    assert {name for name, _ in cases.jobs(cases.SUITES)} == set(cases.CASES)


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
    page = publish.filled((ROOT / "docs" / "reference" / "performance.md").read_text(), stored)
    assert all(text in page for text in ["20.0×†", "> 90 s", "> 45.0× ", "## Method"])
    assert publish.filled(page, stored) == page
