import pytest

from symnpa.errors import SymnpaWarning


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name, and gives the path."""

    def save(name, contents):
        path = tmp_path / name
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    return save


@pytest.fixture
def no_worker(monkeypatch):
    """Reads workbooks and MATLAB files in this process, which is much quicker."""
    for module in ("tables.grid", "arrays.matlab"):
        monkeypatch.setattr(f"symnpa.formats.{module}.call", lambda read, *given: read(*given))


@pytest.fixture(autouse=True)
def no_unexpected_warning(recwarn):
    """A stated bound that differs from ours means that a test's file was misread."""
    yield
    assert not [str(w.message) for w in recwarn if w.category is SymnpaWarning]
