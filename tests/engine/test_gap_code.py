"""The tests that are written in GAP."""

import subprocess
from pathlib import Path

from symnpa.engine.transports import embedded_root
from symnpa.resources import resource


def test_the_gap_functions():
    root = embedded_root()
    script = """
        Read(Concatenation(GAPInfo.SystemEnvironment.CODE, "/init.g"));
        Symnpa.Load(GAPInfo.SystemEnvironment.CODE);
        QuitGap(Test("functions.tst"));
    """
    run = subprocess.run(
        [root / "gap", "-l", root, "-q", "-r", "-A", "--quitonbreak", "-c", script],
        cwd=Path(__file__).parent,
        env={"CODE": str(resource("gap"))},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stdout + run.stderr) == (0, "")
