"""The keys of each command's JSON and the types of their values, as listed in json.txt."""

import json
import shlex
from pathlib import Path

import pytest


def read_cases():
    cases = {}
    for line in Path(__file__).with_name("json.txt").read_text().splitlines():
        if line.startswith("$"):
            arguments, _, status = line[2:].partition("  # exits with ")
            types = cases[arguments, int(status or 0)] = {}
        elif line and line[0] != "#":
            kind, paths = line.split(":")
            for path in paths.split():
                types.setdefault(path, set()).add(kind)
    return cases


CASES = read_cases()


def leaves(value, path=""):
    """The path and the type of each value that holds no other."""
    if isinstance(value, dict) and value:
        for key, item in value.items():
            yield from leaves(item, f"{path}.{key.replace(' ', '~')}".lstrip("."))
    elif isinstance(value, list) and value:
        for item in value:
            yield from leaves(item, f"{path}[]")
    else:
        yield path, "null" if value is None else type(value).__name__


def types_in(value):
    found = {}
    for path, kind in leaves(value):
        found.setdefault(path, set()).add(kind)
        for end, mark in enumerate(path):
            if mark in ".[":
                found.setdefault(path[:end], set()).add("dict" if mark == "." else "list")
    return found


def write_inputs():
    proof = json.loads(Path("bell_rational.json").read_text())
    Path("false.json").write_text(json.dumps(proof | {"bound": "2"}))
    Path("unbounded.ncp").write_text("operators: X\nmaximize: X\n")
    Path("turn.ncp").write_text(
        "operators: x y\nminimize: x^2 + y^2\n"
        "symmetry: x -> (sqrt(3) y - x)/2, y -> -(sqrt(3) x + y)/2\n"
    )


@pytest.mark.parametrize(("line", "status"), CASES)
def test_keys_and_types_are_kept(line, status, command):
    if line.startswith("plot"):
        pytest.importorskip("matplotlib")
    write_inputs()
    found, output, _ = command(*shlex.split(line), "--json")
    assert found == status
    types, pinned = types_in(json.loads(output)), CASES[line, status]
    assert {path: types.get(path) for path in pinned} == pinned
