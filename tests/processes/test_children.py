"""Every kind of child process, from awkward folders and to an early end."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil
import pytest
from scipy.io import savemat

import symnpa
from symnpa import engine
from symnpa.cli import main
from symnpa.engine.transports import embedded_root
from symnpa.processes.child import Child, Died, Stopped, TimedOut
from symnpa.processes.worker import call, within


@pytest.fixture
def every_child(tmp_path, monkeypatch, capsys):
    """Use GAP, a file's reader, the exact search, the verifier and a batch's worker."""

    def run():
        monkeypatch.chdir(tmp_path)
        engine.shut_down()
        savemat("chsh.mat", {"M": np.array([[1, 1], [1, -1]])})
        chsh = symnpa.load("chsh.mat", scenario="[2 2] [2 2]", layout="xor", maximize=True)
        certificate = symnpa.relax(chsh).solve().certify(exact=True)
        certificate.save("proof.json")
        assert certificate.tight and symnpa.verify("proof.json").value == pytest.approx(8**0.5)
        assert main(["batch", "chsh", "-o", "rows.csv", "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["statuses"] == {"optimal": 1}

    yield run
    engine.shut_down()


def test_the_import_path_may_hold_more_than_strings(every_child, monkeypatch):
    monkeypatch.setattr(sys, "path", [Path("tools"), *sys.path])
    every_child()


def test_no_character_is_special_in_a_folders_name(every_child, tmp_path, monkeypatch):
    folder = tmp_path / "a=b; c:d 'é' \"$e\""
    folder.mkdir()
    (folder / "gap").symlink_to(embedded_root())
    (folder / "environment").symlink_to(sys.prefix)
    python = folder / "environment" / Path(sys.executable).relative_to(sys.prefix)
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("SYMNPA_GAP", "embedded")
    monkeypatch.setenv("SYMNPA_CACHE", str(folder / "cache"))
    every_child()


def test_a_worker_passes_on_its_answer_and_its_error():
    assert call(divmod, 7, 2) == (3, 1)
    assert call(bytes, 3_000_000) == bytes(3_000_000)
    with pytest.raises(ZeroDivisionError):
        call(divmod, 7, 0)
    with pytest.raises(Died, match="exit status 3"):
        call(os._exit, 3)


def test_a_worker_is_held_to_the_limits():
    with pytest.raises(Stopped, match=r"time limit of 0\.1 s"):
        within(0.1, signal.pause)
    with symnpa.memory_limit(0.1), pytest.raises(Stopped, match="out of memory"):
        within(60, bytearray, 4 * 10**9)


def test_a_child_that_never_stops_talking_still_times_out():
    with closing(Child(["yes"])) as child, pytest.raises(TimedOut):
        child.receive(0.1)


def test_a_missing_command_is_named_and_leaves_no_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(Stopped, match="no-such-solver"):
        Child(["no-such-solver"], files={"problem": "1"})
    assert not list(tmp_path.iterdir())


def test_a_busy_worker_dies_with_a_parent_that_is_killed():
    program = """
import pickle, signal
from symnpa.processes.worker import Worker
worker = Worker()
worker.start(pickle.dumps(signal.pause))
print(flush=True)
signal.pause()
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children()
        parent.kill()

    def is_running(child):
        try:
            return child.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    assert len(children) == 2
    for _ in range(400):
        if not any(map(is_running, children)):
            return
        time.sleep(0.05)
    pytest.fail("a child outlived its parent")


def test_a_worker_finds_us_after_a_change_of_directory(monkeypatch, tmp_path):
    root = str(Path(symnpa.__file__).parents[1])
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry != root])
    monkeypatch.chdir(tmp_path)
    assert root in call(eval, "__import__('sys').path")


def test_a_worker_keeps_its_time_limit_without_its_parent():
    assert 60 < call(signal.alarm, 0, seconds=100) <= 102
