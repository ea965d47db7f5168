"""The cache of the embedded GAP's workspace."""

import pytest

from symnpa import engine


@pytest.fixture
def restart(monkeypatch):
    """Start the embedded GAP anew with this cache, and see that it works."""

    def run(cache):
        monkeypatch.setenv("SYMNPA_GAP", "embedded")
        monkeypatch.setenv("SYMNPA_CACHE", str(cache))
        engine.shut_down()
        assert engine.call("Order", {"generators": [[1, 2, 0]], "order": None}) == 3

    yield run
    engine.shut_down()


def test_a_workspace_is_saved_reused_and_replaced_when_damaged(restart, tmp_path):
    cache = tmp_path / 'a "strange" fólder'
    restart(cache)
    (saved,) = cache.iterdir()
    assert saved.suffix == ".workspace"
    written = saved.stat().st_mtime_ns
    restart(cache)
    assert [path.stat().st_mtime_ns for path in cache.iterdir()] == [written]

    with saved.open("r+b") as file:
        file.seek(saved.stat().st_size // 2)
        file.write(b"damage" * 100)
    restart(cache)
    (replaced,) = cache.iterdir()
    assert b"damage" * 100 not in replaced.read_bytes()
    replaced.unlink()


def test_a_cache_that_cannot_be_written_is_done_without(restart, tmp_path):
    (tmp_path / "file").touch()
    restart(tmp_path / "file" / "cache")


def test_an_unfinished_workspace_is_removed(monkeypatch, tmp_path):
    monkeypatch.setenv("SYMNPA_GAP", "embedded")
    monkeypatch.setenv("SYMNPA_CACHE", str(tmp_path))
    engine.shut_down()
    engine.warm_up()
    assert [path.suffix for path in tmp_path.iterdir()] == [".draft"]
    engine.shut_down()
    assert not list(tmp_path.iterdir())
