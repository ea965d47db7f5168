"""The Python names of the release, as listed in names.txt."""

import inspect
from inspect import Parameter
from pathlib import Path

import pytest
import sympy

import symnpa

HERE = Path(__file__).parent
LINES = [x for x in (HERE / "names.txt").read_text().splitlines() if x and x[0] != "#"]
OWNERS = list(dict.fromkeys(line.partition(".")[0] for line in LINES))
STARRED = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def real_objects():
    inequality, operators = symnpa.load("chsh"), symnpa.Operators("X")
    relaxation = symnpa.relax(inequality, 1)
    result, exact = relaxation.solve(), relaxation.exact()
    table = relaxation.group.character_table()
    bounds, comparison = symnpa.bounds(inequality, restarts=1), symnpa.compare("chsh", "ch")
    strategy = symnpa.known_strategy("chsh")
    return {
        "symnpa": symnpa,
        "Bounds": bounds,
        "Certificate": result.certify(),
        "Constraint": symnpa.Constraint(inequality.objective, "=", 2),
        "Inequality": inequality,
        "Operators": operators,
        "Polynomial": inequality.objective,
        "Problem": operators.maximize("X"),
        "Relaxation": relaxation,
        "Result": result,
        "Scenario": inequality.scenario,
        "Strategy": strategy,
        "SymmetryGroup": relaxation.group,
        "Verification": symnpa.verify(HERE / "files" / "bell_exact.json"),
        "character_table": table,
        "conjugacy_class": table.classes[0],
        "irrep": table.irreps[0],
        "multiplicity_table": relaxation.multiplicity_table(),
        "multiplicity": relaxation.multiplicity_table().irreps[0],
        "rank_table": result.rank_table(),
        "block": relaxation.blocks[0],
        "exact": exact,
        "moment_program": exact.moment_program(),
        "sos_program": exact.sos_program(),
        "seesaw": symnpa.seesaw(inequality, restarts=1),
        "comparison": comparison,
        "equivalence": comparison.equivalence,
        "deterministic": bounds.local_strategies[0][1],
        "exact_root": strategy.exact_root(inequality),
    }


@pytest.fixture(scope="module")
def objects():
    return real_objects()


def changes(pinned, function):
    """How the arguments of `function` differ from the text `pinned`, other than by additions."""
    old = list(inspect.signature(eval(f"lambda {pinned}: None")).parameters.values())
    new = inspect.signature(function).parameters
    # A starred argument is known by its kind, since no caller can name it.
    unmatched = {p.kind if p.kind in STARRED else p.name: p for p in new.values()}
    after_private = False
    for position, was in enumerate(old):
        if was.name == "_":
            after_private = True
            continue
        now = unmatched.pop(was.kind if was.kind in STARRED else was.name, None)
        if now is None:
            yield f"{was} is gone"
        elif now.kind != was.kind:
            yield f"{was} is now {now.kind.description}"
        elif was.default is not was.empty and repr(now.default) != repr(was.default):
            yield f"{was} is now {now}"
        elif was.kind < Parameter.KEYWORD_ONLY:
            has_moved = list(new).index(now.name) != position
            yield from [f"{was} has moved"] * (has_moved and not after_private)
    for now in unmatched.values():
        if now.default is now.empty and now.kind not in STARRED and not after_private:
            yield f"{now.name} is new, and required"


def faults(line, value):
    path, bracket, arguments = line.partition("(")
    for name in path.split(".")[1:]:
        if not hasattr(value, name):
            return ["it is gone"]
        value = getattr(value, name)
    if bracket:
        return list(changes(arguments[:-1], value)) if callable(value) else ["it is not callable"]
    return ["it is now a method"] * inspect.isroutine(value)


@pytest.mark.parametrize("owner", OWNERS)
def test_names_and_arguments_are_kept(owner, objects):
    if owner[0].isupper():
        assert isinstance(objects[owner], getattr(symnpa, owner))
    own = [line for line in LINES if line.startswith(f"{owner}.")]
    assert [f"{line}: {fault}" for line in own for fault in faults(line, objects[owner])] == []


def test_every_name_is_still_exported():
    paths = [line.partition("(")[0].split(".") for line in LINES]
    assert {path[1] for path in paths if path[0] == "symnpa"} <= set(symnpa.__all__)
    assert isinstance(symnpa.__version__, str)


@pytest.mark.parametrize(
    ("arguments", "is_kept"),
    [
        ("a, b=1, *, c=None", True),
        ("a=0, b=1, new=2, *, newer=3, c=None", True),
        ("a, b=1", False),
        ("a, b=True, *, c=None", False),
        ("a, b, *, c=None", False),
        ("z, b=1, *, c=None", False),
        ("a, new=2, b=1, *, c=None", False),
        ("a, *, b=1, c=None", False),
        ("a, /, b=1, *, c=None", False),
        ("a, b=1, *, c=None, new", False),
    ],
)
def test_only_additions_pass_for_the_same_arguments(arguments, is_kept):
    assert is_kept != any(changes("a, b=1, *, c=None", eval(f"lambda {arguments}: None")))


def test_class_relations():
    assert issubclass(symnpa.SymnpaError, Exception)
    assert issubclass(symnpa.InputError, symnpa.SymnpaError)
    assert issubclass(symnpa.InputError, ValueError)
    assert issubclass(symnpa.TooLargeError, symnpa.InputError)
    assert issubclass(symnpa.NoResultError, symnpa.SymnpaError)
    assert not issubclass(symnpa.NoResultError, symnpa.InputError)
    assert issubclass(symnpa.SymnpaWarning, UserWarning)
    assert issubclass(symnpa.Inequality, symnpa.Problem)


@pytest.mark.parametrize("text", ["optimal", "inaccurate", "infeasible", "unbounded", "failed"])
def test_a_status_equals_its_text(text):
    status = symnpa.Status(text)
    assert status is symnpa.Status[text.upper()]
    assert status == status.value == str(status) == text


def test_load_all_takes_the_options_of_load():
    options = {"scenario": "[2 2] [2 2]", "layout": "xor", "order": "BA", "bound": "last"}
    options |= {"constraints": ["A1 = 0"], "one_based": "settings", "variable": None}
    options |= {"minimize": True, "maximize": False}
    problems = symnpa.load_all("rows.txt", **options)
    assert problems == [symnpa.load("rows.txt", index=k, **options) for k in range(3)]


def test_arithmetic_and_unpacking():
    operators = symnpa.Operators("X Y")
    x, y = operators
    assert 1 + (+x) * 2 - 3 * y**2 / 4 + (1 - (-x) * y) == operators["2 + 2 X - 3/4 Y Y + X Y"]
    assert x and not x - x
    assert len({x, operators["X"], y}) == 2


def test_truth_and_text(objects):
    assert objects["comparison"] and not symnpa.compare("chsh", "i3322")
    assert objects["Verification"] and not symnpa.Verification(reason="it is wrong")
    assert str(objects["SymmetryGroup"].presentation()) == "⟨a, x | a^8 = x^2 = (x a)^2 = 1⟩"
    assert str(objects["Scenario"]) == "[2 2] [2 2]"


def test_what_has_latex_also_prints_and_renders(objects):
    for owner in (line.partition(".")[0] for line in LINES if line.endswith(".to_latex()")):
        value = objects[owner]
        assert "<table" in value._repr_html_()
        assert str(value) != repr(value) and value.to_latex() and value.to_csv()


def test_the_kinds_of_values(objects):
    bounds, result = objects["Bounds"], objects["Result"]
    for number in (bounds.local, bounds.no_signalling, objects["Certificate"].bound):
        assert isinstance(number, sympy.Expr)
    assert isinstance(result.status, symnpa.Status)
    assert isinstance(objects["seesaw"].strategy, symnpa.Strategy)
    assert objects["exact_root"].minimal_polynomial == (-8, 0, 1)
    low, high = objects["exact_root"].interval
    assert low**2 <= 8 <= high**2
