"""The shape of the source: layers, no cycles, small folders, and one place for each job."""

import ast
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

import symnpa

PACKAGE = Path(symnpa.__file__).parent
LAYERS = [
    "numbers",
    "processes",
    "algebra",
    "engine",
    "groups",
    "sdp",
    "symmetry",
    "relaxation",
    "exact",
    "verifier",
    "certificates",
    "bell",
    "formats",
    "api",
    "applications",
    "report",
    "batch",
    "cli",
    "__main__",
]
# Packages that stand above others without needing them.
APART = {
    "groups": {"algebra"},
    "sdp": {"algebra", "engine", "groups"},
    "verifier": {"engine", "groups", "sdp", "symmetry", "relaxation", "exact"},
}


def name_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


SOURCES = {
    name_of(path).removesuffix(".__init__"): path.read_text() for path in PACKAGE.rglob("*.py")
}


def imported(source):
    """Every name that is imported: at the top, inside a function, or for type checkers alone."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def import_graph(sources):
    """The root lists the public names without importing them, so no edge starts there."""
    graph = nx.DiGraph()
    for module in sources.keys() - {"symnpa"}:
        for name in imported(sources[module]):
            home = name if name in sources else name.rpartition(".")[0]
            if home in sources:
                graph.add_edge(module, home)
    return graph


def cycles(sources):
    components = nx.strongly_connected_components(import_graph(sources))
    return [sorted(component) for component in components if len(component) > 1]


def package(module):
    return [*module.split("."), ""][1]


def floor(module):
    """The few modules beside the packages lie below them all."""
    is_package = package(module) in LAYERS or (PACKAGE / package(module) / "__init__.py").exists()
    return LAYERS.index(package(module)) if is_package and package(module) else -1


def users(*names):
    """The packages that import or mention one of these."""
    return {
        package(module)
        for module, source in SOURCES.items()
        for node in ast.walk(ast.parse(source))
        if {getattr(node, key, None) for key in ("id", "attr", "name", "module")} & set(names)
    }


def test_each_layer_imports_only_from_earlier_ones():
    wrong = [
        f"{module} imports {other}"
        for module, other in import_graph(SOURCES).edges
        if floor(other) > floor(module) or package(other) in APART.get(package(module), ())
    ]
    assert wrong == []


def test_the_public_names_are_not_imported_from_within():
    inner = (name for module in SOURCES.keys() - {"symnpa"} for name in imported(SOURCES[module]))
    assert {"symnpa", *(f"symnpa.{name}" for name in symnpa.__all__)}.isdisjoint(inner)


def test_there_is_no_import_cycle():
    assert cycles(SOURCES) == []


@pytest.mark.parametrize("guard", ["def late():", "if TYPE_CHECKING:"])
def test_a_hidden_cycle_is_seen(guard):
    line = f"{guard}\n    from symnpa.algebra.parser import parse_polynomial\n"
    (cycle,) = cycles({**SOURCES, "symnpa.algebra.polynomial": line})
    assert {"symnpa.algebra.parser", "symnpa.algebra.polynomial"} <= set(cycle)


def test_no_folder_is_crowded():
    counts = Counter(path.parent for path in PACKAGE.rglob("*.py"))
    assert max(counts.values()) <= 16, counts.most_common(1)


def test_only_the_command_line_prints_or_sets_warning_filters():
    assert users("print", "exec") == {"cli"}
    assert users("eval") == {"engine"}, "only gappy's own method"
    assert users("catch_warnings", "simplefilter", "filterwarnings") == {"cli"}


def test_processes_start_in_one_place():
    assert users("subprocess", "multiprocessing", "fork", "killpg") == {"processes"}
