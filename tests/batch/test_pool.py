import pickle
from contextlib import closing

import psutil
from batch import jobs

from symnpa.batch.pool import Pool


def test_workers_live_on_and_are_killed_when_their_time_is_up():
    with closing(Pool()) as pool:
        first = pool.run(pickle.dumps(jobs.report), None)
        stopped = pool.run(pickle.dumps(jobs.hang), 1)
        assert (first["status"], first["threads"]) == ("optimal", "1")
        assert (stopped["status"], stopped["pid"]) == ("timeout", first["pid"])
        assert not psutil.pid_exists(first["pid"])

        crashed = pool.run(pickle.dumps(jobs.crash), None)
        assert (crashed["status"], crashed["level"]) == ("crashed", "2")
        assert "the worker died" in crashed["message"]

        last = pool.run(pickle.dumps(jobs.report), None)
        assert last["status"] == "optimal"
    assert not psutil.pid_exists(last["pid"])
