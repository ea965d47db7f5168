"""The checker of one file: what it accepts, what it says, and what it is made of."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import pytest
from second_checker import (
    ROOT_TWO,
    SCRIPT,
    accepted,
    certificate,
    check,
    field,
    is_bell,
    letters,
    qubit,
    square,
    stage,
    terms,
    theta,
)

from symnpa.verifier.texts import upgraded

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests" / "release" / "files"
HALF = square("1/2", "1, -1 A0")
SWAP = stage("1 A1", "1 A0")
PRIME = 2**31 - 1


def example():
    """CHSH from both sides."""
    page = (ROOT / "docs" / "reference" / "certificate-format.md").read_text()
    return json.loads(page.split("```json")[1].split("```")[0])


def report(document):
    assert accepted(document) == (True, True)
    return check(document)[1]


def test_it_is_short_and_needs_only_flint():
    source = SCRIPT.read_text()
    nodes = list(ast.walk(ast.parse(source)))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {a.name for node in nodes if isinstance(node, ast.Import) for a in node.names}
    assert {module.split(".")[0] for module in modules} - sys.stdlib_module_names == {"flint"}
    assert not any(isinstance(node, ast.Assert) for node in nodes), "python -O drops them"
    assert len(source.splitlines()) <= 460
    assert sum(1 for line in source.splitlines() if line) <= 400


def test_a_copy_runs_alone_and_its_exit_status_is_the_verdict(tmp_path):
    def run(*names):
        command = [sys.executable, "-I", "copy.py", *names]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert not done.stderr
        return done.returncode, done.stdout

    (tmp_path / "copy.py").write_bytes(SCRIPT.read_bytes())
    (tmp_path / "true.json").write_text(json.dumps(example()))
    (tmp_path / "false.json").write_text(json.dumps(example() | {"bound": "2"}))
    assert run("true.json") == (0, report(example()) + "\n")
    assert run("false.json") == (1, "Invalid: the identity does not hold.\n")
    assert run("absent.json")[0] == run()[0] == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(tmp_path, encoding):
    (path := tmp_path / "proof.json").write_text(
        json.dumps(example(), indent=1), encoding, newline="\r\n"
    )
    assert check(path)[0] == 0


@pytest.mark.parametrize(
    ("damage", "status"),
    [
        (lambda content: content[:300], 2),
        (lambda content: b"", 2),
        (lambda content: b"[]", 2),
        (lambda content: b"\x80\xff" + content, 2),
        (lambda content: b"[" * 100_000, 2),
        (lambda content: content.replace(b'"version": 2', b'"version": 3'), 2),
        (lambda content: content.replace(b"symnpa-certificate", b"another"), 2),
        (lambda content: content.replace(b'"bound":', b'"bound": "0", "bound":'), 1),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, damage, status):
    (path := tmp_path / "proof.json").write_bytes(damage(json.dumps(example()).encode()))
    assert check(path)[0] == status


def test_released_files_pass_once_upgraded_or_are_said_not_to_be_covered():
    documents = [json.loads(path.read_text()) for path in sorted(STORED.rglob("*.json"))]
    old = [document for document in documents if document["version"] == 1]
    assert sum(map(is_bell, old)) >= 6 and not all(map(is_bell, old))
    for document in old:
        assert "symnpa verify OLD --upgrade NEW" in check(document)[1]
        status, text = check(upgraded(document))
        assert status == 0 if is_bell(document) else status == 2 and "Bell scenario" in text


def test_the_whole_statement_is_printed():
    text = report(example())
    assert "[[2, 2], [2, 2]]" in text and "projective" in text and "commute" in text
    assert "<1 A0 B0 + 1 A0 B1 + 1 A1 B0 - 1 A1 B1> <= b" in text
    # 2√2 = 2.82842712474619009760337744841939615713934…
    assert "b <= 2.8284271247461900976033774484193961571394\n" in text
    assert "b = 2*x, where x is the root of x^2 + (-2) between 7/5 and 3/2." in text
    assert "b is a root of x^2 + (-8)." in text
    assert text.endswith("The maximum is exactly b.")


def test_every_condition_is_printed():
    conditions = {"positive": ["1, 1@1/4 A0 A1, -1@1/4 A1 A0"], "hamiltonian": "1 A1"}
    text = report(certificate("", "0", given=[("1 A0", "<=", "1√2")], field=None, **conditions))
    assert "<1 A0> <= <1 sqrt(2)>" in text and "ground state of 1 A1." in text
    assert "1 + 1 exp(2 pi i 1/4) A0 A1 - 1 exp(2 pi i 1/4) A1 A0 is a positive operator" in text
    assert "infeasible" not in text


@pytest.mark.parametrize(
    ("direction", "bound", "printed"),
    [
        ("maximize", "100", "<= 100\n"),
        ("maximize", "-1/3", "<= -0." + "3" * 40 + "\n"),
        ("minimize", "-1/3", ">= -0." + "3" * 39 + "4\n"),
        ("minimize", "2/3", ">= 0." + "6" * 40 + "\n"),
        ("maximize", f"1/{10**50}", "<= 0." + "0" * 39 + "1\n"),
    ],
)
def test_decimals_are_rounded_to_the_safe_side(direction, bound, printed):
    text = report(certificate(bound, bound, direction=direction))
    assert printed in text and "infeasible" not in text


def test_infeasibility_is_said():
    given, squares = [("1 A0", ">=", "2")], [HALF]
    assert "infeasible" in report(
        certificate("", "-1", given=given, multipliers=["1"], squares=squares)
    )


def test_a_strategy_that_falls_short_gives_an_interval():
    tilted = qubit(state=("2", "1"))
    assert report(certificate("1 A0", "1", squares=[HALF], strategy=tilted)).endswith(
        "lies in [0.6, 1]."
    )
    least = certificate("-1 A0", "-1", squares=[HALF], strategy=tilted, direction="minimize")
    assert report(least).endswith("The minimum lies in [-1, -0.6].")


def test_the_conjugate_of_the_bound_is_not_the_bound():
    document = example()
    document["strategy"]["field"]["interval"] = ["-3/2", "-7/5"]
    assert "lies in [-2.8284271247461900976033774484193961571394, 2.828" in report(document)


def test_a_value_very_near_the_bound_is_not_the_bound():
    near = qubit(state=(str(10**200), "1"))
    text = report(certificate("1 A0", "1", squares=[HALF], strategy=near))
    assert text.endswith(f"lies in [0.{'9' * 40}, 1].")


def test_a_strategy_may_be_complex_and_have_a_field_of_its_own():
    """i [A0, A1]/2 is −Y for A0 = Z and A1 = X, whose eigenvector is (1, −i)."""
    half = "1/2@1/4 A0 A1, -1/2@1/4 A1 A0"
    strategy = qubit(state=(theta(0, 1), ["0", theta(0, -1)]), weights=("3", "3"), field=ROOT_TWO)
    squares = [square("1/2", "1 A0, -1@1/4 A1")]
    assert report(certificate(half, "1", squares=squares, strategy=strategy)).endswith("exactly b.")


ROOT_THREE = field([-3, 0, 1], "1", "2", {"cos(2*pi/12)": theta(0, "1/2"), "sqrt(3)": theta(0, 1)})
DEPENDENT = "1@1/12 A0 A1, 1@11/12 A0 A1, -1√3 A0 A1"
CENTRED = letters(
    ["U V"],
    {
        "U U": "2/9, 1/3 U",
        "U V": "-1/9, -1/3 U, -1/3 V",
        "V U": "-1/9, -1/3 U, -1/3 V",
        "V V": "2/9, 1/3 V",
    },
    ["-1/3, 1 A(0|0)", "-1/3, 1 A(1|0)"],
    ["1/3, 1 U", "1/3, 1 V"],
)
TRUE = {
    "radicals that cancel": certificate(DEPENDENT, "0", field=None),
    "radicals that cancel in a field": certificate(DEPENDENT, "0", field=ROOT_THREE),
    "a large prime": certificate(
        f"1√{PRIME} A0 A1, 1√{PRIME}@1/3 A0 A1, 1√{PRIME}@2/3 A0 A1", "0", field=None
    ),
    "the last outcome": certificate(
        "1 A(2|0)", "1", scenario=[[3]], squares=[square("1", "1 A(0|0), 1 A(1|0)")]
    ),
    "centred letters": certificate(
        "1 A(0|0)", "1001/1000", scenario=[[3]], letters=CENTRED, field=None
    ),
    "a positive operator": certificate(
        "1 A0, 1 A1",
        "0",
        positive=["-1 A0", "-3 A1"],
        squares=[square("2", "1", 0)],
        averages=[SWAP],
    ),
    "a ground state": certificate(
        "1 A0, -1 A1 A0 A1", "0", hamiltonian="1 A0", squares=[square("1", "1 A1", "ground")]
    ),
    "a stationary state": certificate(
        "2@1/4 A0 A1, -2@1/4 A1 A0",
        "0",
        hamiltonian="1 A0",
        squares=[square("-2", "1, 1 A1", "stationary")],
    ),
    "a span of equalities": certificate(
        "1 A0, 1 A1",
        "0",
        given=[("1 A0, 1√2 A1", "=", ""), ("1√3 A0", "=", ""), ("2 A0", "=", "")],
        multipliers=["0", "0", "1"],
        averages=[SWAP],
        field=None,
    ),
    "an inequality modulo equalities": certificate(
        "1 A0, 1 A1",
        "0",
        given=[("1 A0", "=", "1 A1"), ("1 A0", "<=", "")],
        multipliers=["0", "2"],
        averages=[SWAP],
    ),
    "a null operator": certificate(
        "1 A0",
        "-1",
        given=[("1 A0", "<=", "-1")],
        null={
            "operators": [terms("1, 1 A0")],
            "weights": ["1"],
            "multipliers": ["2"],
            "terms": [[["-1/2", terms("1")]]],
        },
    ),
}


@pytest.mark.parametrize("name", TRUE)
def test_both_checkers_accept_a_true_certificate(name):
    assert accepted(TRUE[name]) == (True, True)
