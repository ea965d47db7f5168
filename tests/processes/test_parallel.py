import os
import time
from functools import partial

import pytest

from symnpa import InputError
from symnpa.processes import parallel
from symnpa.progress import listening


def slow_at_home(home, folder, item):
    """Here it waits until a worker has done something. A worker dies at the item 3."""
    if os.getpid() == home:
        while not (folder / "done").exists():
            time.sleep(0.02)
    else:
        (folder / "done").touch()
        if item == 3:
            os._exit(1)
    return item * item, os.getpid()


def test_workers_share_the_items_and_a_lost_one_is_done_again(monkeypatch, tmp_path):
    monkeypatch.setattr(parallel, "_WORTH_SECONDS", 0)
    answers = parallel.mapped(partial(slow_at_home, os.getpid(), tmp_path), range(6), jobs=2)
    assert [square for square, _ in answers] == [0, 1, 4, 9, 16, 25]
    assert answers[3][1] == os.getpid() != answers[1][1]


def test_quick_work_shows_a_bar_and_keeps_its_errors():
    lines = []
    with listening(lines.append):
        assert parallel.mapped(abs, [-1, 2, -3, 4]) == [1, 2, 3, 4]
    assert "[##########..........] 2 of 4" in lines
    with pytest.raises(ZeroDivisionError):
        parallel.mapped((1).__truediv__, [1, 0, 2])
    with pytest.raises(InputError, match="jobs"):
        parallel.mapped(abs, [1], jobs=0)
