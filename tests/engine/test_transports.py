"""Calls to GAP, and what happens when either side dies."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st
from small_groups import symmetric

from symnpa import engine
from symnpa.errors import GapError, InputError

pytestmark = pytest.mark.usefixtures("transport")

# S_90 has 56 million classes, so this does not end.
ENDLESS = {"generators": symmetric(90).generators, "order": None, "degree": 90}
TEXTS = st.text("ab ,:[]{}-1", max_size=5)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | TEXTS,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(TEXTS, inner, max_size=3),
)


def processes():
    """The parent and the process group of each live process, by its id."""
    if Path("/proc/self/stat").exists():
        rows = []
        for path in Path("/proc").glob("[0-9]*/stat"):
            try:
                rows.append([path.parent.name, *path.read_text().rsplit(")")[-1].split()[:3]])
            except OSError:
                continue
    else:
        listing = subprocess.check_output(["ps", "-axo", "pid=,state=,ppid=,pgid="], text=True)
        rows = [line.split() for line in listing.splitlines()]
    return {int(pid): (int(up), int(group)) for pid, state, up, group in rows if state[0] != "Z"}


def gap_of(parent):
    """The id of the GAP that `parent` started, and that of its watchdog, which leads its group."""
    table = processes()
    (found,) = (
        (pid, group)
        for pid, (up, group) in table.items()
        if up == parent and pid != group and table.get(group, (0,))[0] == parent
    )
    return found


def all_end(pids):
    for _ in range(400):
        if processes().keys().isdisjoint(pids):
            return True
        time.sleep(0.05)
    return False


def python(code):
    return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True)


def test_the_chosen_transport_answers(transport):
    assert engine.transport() == transport


@settings(derandomize=True, deadline=None, max_examples=150)
@given(VALUES)
def test_json_goes_there_and_back(value):
    assert engine.call("Echo", value) == value


def test_long_lists_go_there_and_back():
    numbers = list(range(-100_000, 100_000))
    assert engine.call("Echo", {"numbers": numbers}) == {"numbers": numbers}


def test_text_is_never_evaluated():
    assert engine.call("Echo", "QUIT; Error(1);") == "QUIT; Error(1);"
    with pytest.raises(GapError, match=r"there is no function Print\(1\)"):
        engine.call("Print(1)")
    assert engine.call("Echo", 1) == 1


@pytest.mark.parametrize("value", ['"', "é", 0.5])
def test_what_gap_cannot_read_is_refused(value):
    with pytest.raises((ValueError, GapError)):
        engine.call("Echo", value)


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda k: engine.call("Echo", k), range(100))) == list(range(100))


@pytest.mark.parametrize(
    ("number", "message"), [(signal.SIGKILL, "GAP died"), (signal.SIGINT, "GAP was interrupted")]
)
def test_a_signal_to_gap_is_reported_and_the_next_call_works(number, message):
    engine.call("Echo")
    pids = gap_of(os.getpid())
    threading.Timer(0.3, os.kill, (pids[0], number)).start()
    with pytest.raises(GapError, match=message):
        engine.call("CharacterTable", ENDLESS, seconds=60)
    assert all_end(pids)
    assert engine.call("Echo", 2) == 2


def test_a_death_between_calls_goes_unnoticed():
    engine.call("Echo")
    gap, _ = gap_of(os.getpid())
    os.kill(gap, signal.SIGKILL)
    os.waitid(os.P_PID, gap, os.WEXITED | os.WNOWAIT)
    assert engine.call("Echo", 3) == 3


def test_a_call_that_takes_too_long_is_stopped():
    engine.call("Echo")
    pids = gap_of(os.getpid())
    with pytest.raises(engine.GapTimeoutError):
        engine.call("CharacterTable", ENDLESS, seconds=0.1)
    assert all_end(pids)


def test_ctrl_c_stays_a_keyboard_interrupt_and_the_next_call_works():
    child = python(f"""
import os, signal, threading
from symnpa import engine
signal.signal(signal.SIGINT, signal.default_int_handler)
engine.call("Echo")
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    engine.call("CharacterTable", {ENDLESS})
except KeyboardInterrupt:
    print(engine.call("Echo", "recovered"), signal.getsignal(signal.SIGINT).__name__)
""")
    assert child.communicate(timeout=120)[0] == "recovered default_int_handler\n"


def test_nothing_outlives_a_python_that_is_killed_in_mid_call(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with python(f"""
from symnpa import engine
print(engine.call("Echo", "ready"), flush=True)
engine.call("CharacterTable", {ENDLESS})
""") as child:
        assert child.stdout.readline() == "ready\n"
        pids = gap_of(child.pid)
        time.sleep(0.2)
        child.kill()
    assert all_end(pids)
    assert not list(tmp_path.iterdir())


def test_a_forked_child_gets_its_own_gap_and_leaves_the_parents_alone():
    child = python("""
import os, sys
from symnpa import engine
engine.call("Echo")
if os.fork() == 0:
    print(engine.call("Echo", "child"))
    sys.exit()
os.wait()
process = engine.session._session.process
print(process.is_alive, engine.call("Echo", "parent"))
""")
    assert child.communicate(timeout=120)[0] == "child\nTrue parent\n"


def test_warming_up_imports_nothing_heavy():
    child = python("""
import sys
from symnpa import engine
engine.warm_up()
print(sorted({"numpy", "sympy", "gappy", "sage"} & sys.modules.keys()))
""")
    assert child.communicate(timeout=120)[0] == "[]\n"


def test_an_unknown_transport_is_refused(monkeypatch):
    engine.shut_down()
    monkeypatch.setenv("SYMNPA_GAP", "magma")
    engine.warm_up()
    with pytest.raises(InputError, match="SYMNPA_GAP"):
        engine.call("Echo")
