"""Every Bell certificate that any test makes must pass the second checker too."""

import json
from functools import wraps

import pytest
from second_checker import accepted, check, is_bell

from symnpa.certificates.certificate import Certificate

made = []
seen = set()


@pytest.fixture(scope="session", autouse=True)
def collect_certificates():
    create = Certificate.__init__

    @wraps(create)
    def create_and_collect(self, *arguments, **keywords):
        create(self, *arguments, **keywords)
        made.append(self._document)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Certificate, "__init__", create_and_collect)
        yield


@pytest.fixture(autouse=True)
def second_opinion():
    yield
    while made:  # The last first, since a certificate with a strategy covers the one without.
        document = made.pop()
        if is_bell(document) and (text := json.dumps(document)) not in seen:
            status, report = check(json.loads(text))
            # A test may also put a false certificate together, which must then fail both.
            assert status == 0 or not any(accepted(document)), f"only one checker refuses: {report}"
            seen.update([text, json.dumps(document | {"strategy": None})])
