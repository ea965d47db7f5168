import math
import os
import pty
import signal
import subprocess
import sys

import psutil
import pytest
import sympy

SYMNPA = [sys.executable, "-m", "symnpa"]


def test_group(answer):
    found = answer("group", "CGLMP:3", "--matrices")
    assert (found["order"], found["ambient_order"]) == (24, 8 * 6**4)
    assert found["structure"] == "dihedral of order 24"
    assert "a^12" in found["presentation"] and len(found["generators"]) == 2
    a, x = map(sympy.Matrix, found["matrices"])
    assert a**12 == (x * a) ** 2 == sympy.eye(9) != a**6


def test_characters_and_blocks_share_their_labels(answer):
    table, blocks = answer("characters", "chsh"), answer("blocks", "chsh", "-l", 1)
    rows = {
        irrep["label"]: list(map(sympy.sympify, irrep["characters"])) for irrep in table["irreps"]
    }
    assert sum(c["size"] for c in table["classes"]) == 16
    assert sympy.sqrt(2) in rows["σ5"]
    assert [irrep["label"] for irrep in blocks["irreps"]] == ["σ1", "σ5", "σ7"]
    keys = ("sequence_length", "moments", "invariant_moments", "variables")
    assert [blocks[key] for key in keys] == [5, 13, 2, 1]


def test_bound(answer):
    found = answer("bound", "cglmp:3", "-l", "1+AB")
    assert found["value"] == pytest.approx(1 + math.sqrt(11 / 3), abs=1e-8)
    assert (found["status"], found["level"], found["solver"]) == ("optimal", "1+AB", "cvxopt")
    assert (found["group_order"], found["variables"]) == (24, 8)
    assert sorted(found["blocks"]) == [2] * 6 + [3] and found["seconds"] > 0


@pytest.mark.parametrize(
    ("flags", "order", "sign"),
    [(["--no-symmetry"], 1, 1), (["--subgroup", "a^4, x"], 4, 1), (["--minimize"], 16, -1)],
)
def test_flags(answer, flags, order, sign):
    found = answer("bound", "-A0B0-A0B1-A1B0+A1B1", *flags)
    assert (found["group_order"], found["value"]) == (order, pytest.approx(sign * math.sqrt(8)))


def test_an_infeasible_problem_has_no_number(answer):
    found = answer("bound", "A0", "--subject-to", "A0 B0 + A0 B1 + A1 B0 - A1 B1 = 3")
    assert (found["status"], found["value"]) == ("infeasible", None)


@pytest.mark.parametrize("name", ["group", "characters", "blocks", "bound"])
@pytest.mark.parametrize("source", ["cglmp:7", "magic-square", "0"])
def test_text_fits_a_terminal(command, name, source):
    flags = {"group": ["--matrices"], "characters": []}.get(name, ["-l", 1])
    status, output, _ = command(name, source, *flags)
    assert status == 0 and 0 < max(map(len, output.splitlines())) <= 80


def test_the_text_says_what_was_assumed(command):
    output = command("bound", "A0 B0 + A0 B1 + A1 B0 - A1 B1")[1]
    assert "the smallest that holds" in output and "Upper bound  2.8284271\n" in output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bound", "chhs"], "chsh"),
        (["bound", "A0 B0 +* B1"], "^"),
        (["bound", "A0 A1"], "self-adjoint"),
        (["bound", "sliwa:2", "-l", "1"], "too small"),
        (["bound", "chsh", "--subgroup", "b"], "'b'"),
        (["bound", "chsh", "--max-memory", "-1"], "positive"),
        (["bound", "1e200*1e200 A0"], "floating point"),
        (["bound", "cglmp:500"], "--max-memory"),
        (["bound", "mermin:40"], "--max-memory"),
        (["bound", "chsh", "-l", "100"], "Raise the limit"),
        (["export", "chsh", "-o", "/no/such/folder/x.dat-s"], "cannot write"),
    ],
)
def test_bad_input(command, arguments, message):
    status, output, errors = command(*arguments)
    assert (status, output) == (2, "")
    assert errors.startswith("symnpa: error: ") and message in errors


def test_help_loads_nothing_heavy():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *SYMNPA[1:], "--help"], capture_output=True, text=True
    )
    assert run.returncode == 0 and "bound" in run.stdout
    assert not any(name in run.stderr for name in ("numpy", "sympy", "flint"))


def test_a_terminal_shows_the_stage_and_ctrl_c_stops_cleanly():
    terminal, side = pty.openpty()
    with subprocess.Popen([*SYMNPA, "bound", "i3322", "-l", "5"], stderr=side) as process:
        os.close(side)
        shown = b""
        while b"step" not in shown:
            shown += os.read(terminal, 1000)
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    shown += os.read(terminal, 10_000)
    os.close(terminal)
    assert b"interrupted" in shown and b"Traceback" not in shown
    assert children and not psutil.wait_procs(children, timeout=10)[1]
