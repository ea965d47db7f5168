import json

import pytest

from symnpa.cli import main


@pytest.fixture
def command(capsys):
    """Run the command in this process; gives its status, its output and its errors."""

    def run(*arguments):
        status = main(list(map(str, arguments)))
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def answer(command):
    def run(*arguments):
        status, output, errors = command(*arguments, "--json")
        assert (status, errors) == (0, "")
        return json.loads(output)

    return run
