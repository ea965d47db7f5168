"""What scripts rely on: types, docstrings, pickles and threads."""

import ast
import doctest
import inspect
import multiprocessing
import pickle
import re
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from mypy import api as mypy

import symnpa

ROOT = Path(__file__).parents[1]
SPINS = symnpa.Operators().spins(2)
PROBLEMS = {
    "Fourier letters": lambda: (symnpa.load("cglmp:3"), "1+AB"),
    "a zero probability": lambda: (symnpa.load("chsh", constraints=["P(0 0|0 0) = 0"]), 2),
    "own words": lambda: (symnpa.load("chsh"), ["A0", "A1", "B0", "B1"]),
    "spins": lambda: (SPINS.minimize("X0 X1 + Y0 Y1 + Z0 Z1"), 2),
    "positive": lambda: (symnpa.Operators("x").maximize("x").with_positive("4 - x^2"), 2),
}


def test_editors_are_shown_the_names_that_exist():
    tree = ast.parse(Path(symnpa.__file__).read_text())
    guarded = next(node for node in tree.body if isinstance(node, ast.If)).body
    shown = {alias.asname: node.module for node in guarded for alias in node.names}
    assert shown == {name: getattr(symnpa, name).__module__ for name in symnpa.__all__}


def test_mypy_knows_the_public_types(tmp_path, monkeypatch):
    script = tmp_path / "script.py"
    lines = ["import symnpa", *(f"reveal_type(symnpa.{name})" for name in symnpa.__all__)]
    lines += ['reveal_type(symnpa.relax("chsh").solve().certify().value)']
    lines += ['symnpa.relax("chsh", symetry=False)', "symnpa.relx"]
    lines += ['symnpa.Strategy([1], [[[[1]]]]).ranks(symnpa.relax("chsh"))']
    script.write_text("\n".join(lines))
    monkeypatch.chdir(ROOT)
    report = mypy.run([str(script), "--no-implicit-reexport"])[0]
    types = re.findall('Revealed type is "(.*)"', report)
    assert len(types) == len(symnpa.__all__) + 1 and "Any" not in types
    assert types[-1].endswith("float")
    errors = re.findall(r"error: (.*)", report)
    assert len(errors) == 2 and "symetry" in errors[0] and "relx" in errors[1], report


def test_help_imports_nothing_heavy():
    program = (
        "import atexit, sys; from symnpa.cli import main; "
        "atexit.register(lambda: print(*sys.modules)); main(['bound', '--help'])"
    )
    words = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "--level" in words
    assert {"numpy", "scipy", "sympy", "flint", "symnpa.algebra"}.isdisjoint(words)


def documented():
    """Each public name, and each public method and property of the classes."""
    for name in symnpa.__all__:
        yield name, (value := getattr(symnpa, name))
        for key, member in inspect.getmembers(value) if inspect.isclass(value) else ():
            function = getattr(member, "fget", None) or getattr(member, "func", member)
            is_ours = str(getattr(function, "__module__", "")).startswith("symnpa")
            is_code = inspect.isroutine(member) or isinstance(member, property | cached_property)
            if is_code and is_ours and not key.startswith("_"):
                yield f"{name}.{key}", function


def test_every_public_name_explains_its_arguments():
    lacking = []
    for name, value in documented():
        text = inspect.getdoc(value) or ""
        takes_own = not (inspect.isclass(value) and issubclass(value, Exception | str))
        arguments = inspect.signature(value).parameters if takes_own else ()
        lacking += [name] * (not text)
        lacking += [
            f"{name}({argument})"
            for argument in arguments
            if argument != "self" and argument[0] != "_" and not re.search(rf"\b{argument}\b", text)
        ]
    assert lacking == []


@pytest.mark.parametrize("name", symnpa.__all__)
def test_the_examples_in_docstrings_hold(name):
    value = getattr(symnpa, name)
    names = {key: getattr(symnpa, key) for key in symnpa.__all__}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(value), names, name, None, None)
    assert doctest.DocTestRunner().run(example).failed == 0


def copied(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("case", PROBLEMS)
def test_a_pickle_can_go_on_from_every_stage(case):
    problem, level = PROBLEMS[case]()
    assert copied(problem) == problem
    group = copied(symnpa.symmetry_group(copied(problem)))
    fresh = symnpa.relax(problem, level, group)
    result = copied(fresh).solve()
    shown, certificate = str(result), result.certify()

    again = copied(result)
    assert (again.value, str(again)) == (result.value, shown)
    assert np.array_equal(again.moment_matrix(), result.moment_matrix(), equal_nan=True)
    assert again.relaxation.solve().value == pytest.approx(fresh.solve().value, abs=1e-9)
    assert again.certify().value == pytest.approx(certificate.value, abs=1e-8)
    assert copied(fresh.group).character_table() == group.character_table()
    assert (copied(certificate).bound, str(copied(certificate))) == (
        certificate.bound,
        str(certificate),
    )


def test_the_other_answers_can_be_pickled(tmp_path):
    relaxation = symnpa.relax("chsh")
    certificate, exact = relaxation.solve().certify(exact=True), relaxation.exact()
    certificate.save(tmp_path / "proof.json")
    values = [certificate, symnpa.verify(tmp_path / "proof.json"), symnpa.known_strategy("chsh")]
    values += [symnpa.bounds("chsh"), symnpa.compare("chsh", "ch"), relaxation.multiplicity_table()]
    values += [exact.moment_program(), exact]
    for value in values:
        assert str(value) == str(copied(value))
    assert copied(exact).rho("a") == exact.rho("a")
    root = symnpa.known_strategy("chsh").exact_root(relaxation.problem)
    assert copied(root) == root


def test_a_pool_returns_results_that_can_be_used():
    problems = ["chsh", "cglmp:3"]
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        results = pool.map(symnpa.Relaxation.solve, pool.map(symnpa.relax, problems))
    assert [r.value for r in results] == pytest.approx([8**0.5, 1 + (11 / 3) ** 0.5], abs=1e-6)
    assert results[0].moment("A0 B0") == pytest.approx(0.5**0.5, abs=1e-6)


def test_threads_get_the_same_answers_and_leave_the_filters_alone(tmp_path, capfd):
    book = openpyxl.Workbook()
    for row in (["A0 B0", "A0 B1", "A1 B0", "A1 B1"], [1, 1, 1, -1]):
        book.active.append(row)
    book.save(tmp_path / "chsh.xlsx")
    problems = [symnpa.load(name) for name in ("chsh", "cglmp:3", "i3322")]
    relaxations = [symnpa.relax(problem, 2) for problem in problems]
    alone = [relaxation.solve().value for relaxation in relaxations]
    filters, seen = list(warnings.filters), []

    def solve(k):
        if k % 12 == 0:
            symnpa.load(tmp_path / "chsh.xlsx", maximize=True)
        seen.append(warnings.filters == filters)
        return symnpa.relax(problems[k % 3], 2, relaxations[k % 3].group).solve().value

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as threads:
            values = list(threads.map(solve, range(24)))
    finally:
        sys.setswitchinterval(interval)
    assert values == pytest.approx(alone * 8, abs=1e-12)
    assert all(seen) and warnings.filters == filters
    assert capfd.readouterr() == ("", "")
