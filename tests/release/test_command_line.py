"""The commands, flags, variables and exit statuses of the release."""

import re
import shlex
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest

import symnpa


def read_commands():
    found = {}
    for line in Path(__file__).with_name("commands.txt").read_text().splitlines():
        if line and line[0] != "#":
            name, words = line.split(":")
            for word in words.split():
                found.setdefault(name, []).extend(found[word] if word[0] == "@" else [word])
    return {name: words for name, words in found.items() if name[0] != "@"}


COMMANDS = read_commands()


@pytest.fixture
def help_of(command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")
    monkeypatch.setenv("NO_COLOR", "1")
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def run(*arguments):
        status, output, _ = command(*arguments, "--help")
        assert status == 0
        return output

    return run


def flags_in(text):
    """Each spelling of a flag in a help text, with all its spellings and its value's name."""
    found = {}
    for heading in re.findall(r"^  (-\S+(?: \S+)*)", text, re.MULTILINE):
        spellings = [part.split()[0] for part in heading.split(", ")]
        value = heading.split(", ")[-1].partition(" ")[2]
        found |= dict.fromkeys(spellings, (set(spellings), value))
    return found


@pytest.mark.parametrize("name", COMMANDS)
def test_flags_are_kept(name, help_of):
    text = help_of(name)
    flags = flags_in(text)
    for word in (word for word in COMMANDS[name] if not word.isupper()):
        spellings = word.strip("!=").split(",")
        assert spellings[0] in flags, word
        now, value = flags[spellings[0]]
        assert set(spellings) <= now, word
        assert len(value.split()) == word.endswith("="), word
    assert re.search(rf"^ +{name}\b", help_of(), re.MULTILINE)


@pytest.mark.parametrize("name", COMMANDS)
def test_nothing_more_is_required(name, command):
    """An unknown flag is reported only once everything that is required has been given."""
    given = ["tree" if word == "PICTURE" else "x" for word in COMMANDS[name] if word.isupper()]
    given += [f"{word.split(',')[1]}x" for word in COMMANDS[name] if word[0] == "!"]
    status, _, errors = command(name, *given, "--no-such-flag")
    assert status == 2 and errors.endswith("unrecognized arguments: --no-such-flag\n")


def test_version(command):
    assert command("--version") == (0, f"symnpa {symnpa.__version__}\n", "")


@pytest.mark.parametrize(
    ("name", "flag", "default"),
    [
        ("certify", "--time-limit", "300"),
        ("bounds", "--seed", "0"),
        ("plot", "--levels", "1,local,2"),
        ("bound", "--max-memory", "8"),
        ("bound", "--max-work", "2"),
    ],
)
def test_stated_defaults(name, flag, default, help_of):
    assert re.search(rf"^  {flag} \S+\s+.*default: {default}$", help_of(name), re.MULTILINE)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("bound chsh", {"level": "local", "direction": "maximize", "group_order": 16}),
        ("bound chsh -l 1+AB", {"level": "1+AB", "solver": "cvxopt"}),
        ("bound chsh -l 2 --minimize", {"level": "2", "direction": "minimize"}),
        ("bound chsh --no-symmetry", {"group_order": 1}),
        ("bound source.ncp", {"level": "1", "direction": "minimize"}),
        ("blocks chsh --words 'A0; A1; B0; B1'", {"sequence_length": 5}),
        ("group chsh --subgroup 'a^2, x'", {"order": 8}),
        ("certify chsh -l 1", {"tight": False, "file": None}),
        ("convert -A0+B0", {"scenario": "[2] [2]", "scenario_inferred": True}),
        ("convert 'A(1|1)' --one-based", {"scenario": "[2]"}),
        ("convert 'A(2|1)' --one-based-settings", {"scenario": "[3]"}),
        ("convert A0 --subject-to A0=0 --subject-to B0=1", {"constraints": ["A0 = 0", "B0 = 1"]}),
        ("convert 'A0 B0' --bound 3/2", {"local": "3/2"}),
        ("bounds cglmp:3 --restarts 1 --skip npa", {"dimensions": [3, 3]}),
        ("bounds chsh -d 2,3 --restarts 4 --seed 1 --skip npa", {"dimensions": [2, 3]}),
        (
            "bounds chsh --skip npa,attained --skip no-signalling",
            {"local": "2", "value": None, "attained": None, "no_signalling": None},
        ),
        ("bounds chsh --skip local,attained", {"local": None, "no_signalling": "4"}),
        ("compare chsh list.txt --other-index 0", {"equivalent": True}),
        ("compare A0 A0+1 --minimize", {"scale": "-1"}),
        ("compare A0 A0+1 --minimize --both", {"scale": "1"}),
    ],
)
def test_defaults_and_values_of_flags(line, expected, answer):
    found = answer(*shlex.split(line))
    assert {key: found[key] for key in expected} == expected


def test_the_default_seed_is_zero(answer):
    line = ("bounds", "i3322", "--restarts", "1", "--skip", "npa", "--strategy")
    assert answer(*line)["strategy"] == answer(*line, "--seed", "0")["strategy"]


@pytest.mark.parametrize("layout", ["fp", "fc", "cg", "xor"])
def test_layouts(layout, answer):
    answer("convert", "chsh", "-o", "new.npy", "--to", layout)
    flags = ["--scenario", "[2 2] [2 2]", "--layout", layout, "--maximize"]
    flags += ["--order", "abxy"] * (layout == "fp")
    assert answer("compare", "new.npy", "chsh", *flags)["scale"] == "1"


@pytest.mark.parametrize(
    ("place", "row"),
    [
        ("first", "2 0 0 0 0 1 1 0 1 -1"),
        ("last", "0 0 0 0 1 1 0 1 -1 2"),
        ("constant", "-2 0 0 0 1 1 0 1 -1"),
    ],
)
def test_the_place_of_the_bound(place, row, answer):
    Path("row.txt").write_text(row)
    flags = ["--scenario", "[2 2] [2 2]", "--layout", "fc", "--order", "AB", "--maximize"]
    assert answer("convert", "row.txt", *flags, "--bound", place)["local"] == "2"


@pytest.mark.parametrize("solver", ["cvxopt", "qics", "csdp", "sdpa"])
def test_solvers(solver, answer):
    if solver in ("csdp", "sdpa") and not shutil.which(solver):
        pytest.skip(f"{solver} is not installed")
    found = answer("bound", "chsh", "-l", "1", "--solver", solver)
    assert (found["solver"], found["value"]) == (solver, pytest.approx(8**0.5, abs=1e-5))


@pytest.mark.parametrize(
    ("picture", "file", "start"),
    [("tree", "a.svg", b"<?xml"), ("blocks", "a.png", b"\x89PNG"), ("levels", "a.pdf", b"%PDF")],
)
def test_pictures(picture, file, start, answer):
    pytest.importorskip("matplotlib")
    answer("plot", picture, "chsh", "-o", file)
    assert Path(file).read_bytes().startswith(start)


def test_styles(command):
    assert re.search(r"^Order +16", command("group", "chsh")[1], re.MULTILINE)
    assert "\nOrder,16" in command("group", "chsh", "--csv")[1]
    assert r"\begin{tabular}" in command("group", "chsh", "--latex")[1]


def test_the_catalogue_keeps_its_names(answer):
    names = "chsh ch tilted-chsh chained i3322 imm22 elegant cglmp satwap chsh-mod magic-square"
    names += " sliwa mermin mabk svetlichny gyni"
    listed = {re.match(r"[\w-]+", entry["name"])[0] for entry in answer("list")["entries"]}
    assert set(names.split()) <= listed


@pytest.mark.parametrize(
    ("variable", "flag"), [("SYMNPA_MAX_MEMORY", "--max-memory"), ("SYMNPA_MAX_WORK", "--max-work")]
)
def test_a_limit_comes_from_the_flag_before_the_variable(variable, flag, command, monkeypatch):
    line = ("bound", "i3322", "-l", "2")
    monkeypatch.setenv(variable, "1e-12")
    status, _, errors = command(*line)
    assert status == 2 and flag in errors
    assert command(*line, flag, "1")[0] == 0


def test_the_transport_comes_from_its_variable(process):
    status, errors = process("group", "chsh", SYMNPA_GAP="neither")
    assert status == 2 and all(word in errors for word in ("SYMNPA_GAP", "gappy", "embedded"))


@pytest.mark.skipif(find_spec("gappy") is None, reason="gappy is not installed")
def test_gappy_looks_for_the_library_in_gap_root(process, tmp_path):
    status, errors = process("group", "chsh", SYMNPA_GAP="gappy", GAP_ROOT=str(tmp_path))
    assert status == 1 and "GAP" in errors


@pytest.mark.parametrize(
    ("variable", "folder"),
    [("SYMNPA_CACHE", ""), ("XDG_CACHE_HOME", "symnpa"), ("HOME", ".cache/symnpa")],
)
def test_the_folder_of_the_cache(variable, folder, process, tmp_path):
    variables = {"SYMNPA_GAP": "embedded", "SYMNPA_CACHE": None, "XDG_CACHE_HOME": None}
    variables[variable] = str(tmp_path / "new")
    cache = tmp_path / "new" / folder
    process("group", "chsh", until=cache, **variables)
    assert cache.is_dir()


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("bound A0 --subject-to A0=2", 0),
        ("compare chsh i3322", 0),
        ("certify A0 --subject-to A0=2", 0),
        ("bounds chsh --skip local,attained,npa,no-signalling", 1),
        ("batch 'A0 A1' -j 1 -o new.csv", 1),
        ("", 2),
        ("no-such-command", 2),
        ("bound 'A0 +'", 2),
        ("bound missing.bell", 2),
        ("bound i3322 -l 50", 2),
        ("bound chsh --json --csv", 2),
        ("plot no-such-picture chsh -o a.png", 2),
        ("verify missing.json", 2),
        ("verify list.txt", 2),
        ("batch missing.txt -o new.csv", 2),
    ],
)
def test_exit_statuses(line, expected, command):
    status, output, errors = command(*shlex.split(line))
    assert status == expected
    if status == 2:
        assert output == "" and "error: " in errors


def test_the_status_after_ctrl_c(process):
    status, _ = process("batch", "i3322", "-l", "4", "-j", "1", "-o", "new.csv", until="new.csv")
    assert status == 130
