import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import symnpa
from symnpa.cli import main


@pytest.fixture(autouse=True)
def among_the_stored_files(tmp_path, monkeypatch):
    """Work in a copy, so that no test can change a stored file."""
    shutil.copytree(Path(__file__).with_name("files"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(symnpa.__file__).parents[1]))
    monkeypatch.delenv("SYMNPA_MAX_MEMORY", raising=False)
    monkeypatch.delenv("SYMNPA_MAX_WORK", raising=False)


@pytest.fixture
def command(capsys):
    """Run the command in this process; gives its status, its output and its errors."""

    def run(*arguments):
        try:
            status = main(list(arguments))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def answer(command):
    def run(*arguments):
        status, output, errors = command(*arguments, "--json")
        assert status == 0, errors
        return json.loads(output)

    return run


@pytest.fixture
def process():
    """Run `python -m symnpa`; gives its status and its errors.

    It gets Ctrl-C as soon as the path `until` exists. A variable set to None is removed.
    """

    def run(*arguments, until=None, **variables):
        with subprocess.Popen(
            [sys.executable, "-m", "symnpa", *arguments],
            env={k: v for k, v in (os.environ | variables).items() if v is not None},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            # A shell's background jobs inherit a SIGINT that is ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as child:
            try:
                if until is not None:
                    deadline = time.monotonic() + 120
                    while child.poll() is None and not Path(until).exists():
                        assert time.monotonic() < deadline, f"{until} did not appear"
                        time.sleep(0.02)
                    child.send_signal(signal.SIGINT)
                errors = child.communicate(timeout=120)[1]
            finally:
                child.kill()
        return child.returncode, errors

    return run
