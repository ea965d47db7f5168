import ast
from pathlib import Path

import pytest

import symnpa

PACKAGE = Path(symnpa.__file__).parent
LAYERS = ["algebra", "engine", "symmetry", "relaxation", "certificates", "bell", "formats"]
LAYERS += ["report", "api", "batch", "cli", "__main__"]
SOURCES = sorted(PACKAGE.rglob("*.py"))


def layer(parts):
    return LAYERS.index(parts[0]) if parts and parts[0] in LAYERS else -1


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_each_layer_imports_only_from_earlier_ones():
    upward = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in SOURCES
        for name in imported(path)
        if name.startswith("symnpa.")
        and layer(name.split(".")[1:]) > layer(path.relative_to(PACKAGE).with_suffix("").parts)
    ]
    assert upward == []


def test_only_the_command_line_prints():
    printing = {
        path.relative_to(PACKAGE).parts[0]
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Name) and node.id in ("print", "eval", "exec")
    }
    assert printing == {"cli"}


@pytest.mark.parametrize("name", symnpa.__all__)
def test_every_public_name_is_documented(name):
    assert getattr(symnpa, name).__doc__
    assert name in (Path(__file__).parents[1] / "docs" / "python.md").read_text()
