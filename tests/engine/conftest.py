from importlib.util import find_spec

import pytest

from symnpa import engine


@pytest.fixture(scope="module", params=["embedded", "gappy"])
def transport(request):
    """Each transport in turn, also for child processes."""
    if request.param == "gappy" and find_spec("gappy") is None:
        pytest.skip("gappy is not installed; scripts/install-gappy installs it")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SYMNPA_GAP", request.param)
        engine.shut_down()
        yield request.param
    engine.shut_down()
