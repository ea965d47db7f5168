"""Every example, and every console or Python block of the manual, runs."""

import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import yaml
from nbclient import NotebookClient

import symnpa

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SHOWN = {
    "cglmp_tables.py": " 5   40    81    1681         53         34  3.0157105",
    "sliwa_table.py": " 5    6   27   35   23   4.8885438",
    "chsh_walkthrough.py": "2*sqrt(2)",
}
ENVIRONMENT = {**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}


@pytest.fixture
def run(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")

    def output(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True
        )
        return done.returncode, done.stdout + done.stderr

    return output


@pytest.mark.parametrize("script", sorted(path.name for path in (ROOT / "examples").glob("*.py")))
def test_script(run, script):
    status, output = run(sys.executable, f"examples/{script}")
    assert status == 0, output
    assert SHOWN.get(script, "\n") in output


def test_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    kinds = [
        kind
        for cell in notebook.cells
        for out in cell.get("outputs", ())
        for kind in out.get("data", ())
    ]
    assert (kinds.count("image/png"), kinds.count("text/html")) == (3, 4)


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def steady(text):
    """The words of some output, without what differs between machines: the solver's last digits."""
    return re.sub(r"\d(\.\d+)?e-\d+", "", text).split()


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_page(run, page):
    """Output shown under a command must appear in that order; "..." stands for what is left out."""
    for block in blocks(page, "console"):
        for entry in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, shown = re.fullmatch(r"((?:.*\\\n)*.*)\n((?s:.*))", entry).groups()
            status, output = run("bash", "-c", command)
            assert status == 0 or shown.startswith("symnpa: error"), output
            rest = " ".join(steady(output))
            for part in filter(None, (" ".join(steady(part)) for part in shown.split("..."))):
                assert part in rest, f"{command}\n{output}"
                rest = rest.partition(part)[2]
    if code := "\n".join(blocks(page, "python")):
        status, output = run(sys.executable, "-c", code)
        assert status == 0, output


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#\s]+\.\w+)[^)]*\)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_python_reference_lists_what_exists():
    """mkdocstrings would pass over a listed member that is gone, without a word."""
    text = "".join(page.read_text() for page in PAGES)
    entries = re.findall(r"^::: symnpa\.(\w+)\n((?: .*\n)*)", text, re.MULTILINE)
    assert sorted(name for name, _ in entries) == sorted(symnpa.__all__)
    for name, settings in entries:
        if settings:
            kind = getattr(symnpa, name)
            present = set(dir(kind)).union(*map(inspect.get_annotations, kind.__mro__))
            assert set(yaml.safe_load(settings)["options"]["members"]) <= present, name
