"""The problems, the tools that run them, and the suites that group them."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from harness import references

FOLDER = Path(__file__).resolve().parents[1]

OURS, UNREDUCED = "symnpa", "no-symmetry"
TOOLS = {
    OURS: "symnpa",
    "mompy": "MoMPy + SDPA",
    "ncpoleon": "ncpoleon + PICOS + QICS",
    "ncpol2sdpa": "ncpol2sdpa + SDPA",
    UNREDUCED: "symnpa --no-symmetry",
}
PEERS = tuple(tool for tool in TOOLS if tool not in (OURS, UNREDUCED))

# Caps in seconds: for symnpa, for a case's main rival, and for the other rivals.
OUR_CAP, PEER_CAP, RIVAL_CAP = 600, 900, 90


@dataclass(frozen=True)
class Case:
    """One problem: Python's arguments for symnpa, and the numbers to `read` in its JSON output."""

    name: str
    title: str
    arguments: tuple[str, ...]
    expected: tuple[float, ...]
    read: Callable[[dict[str, Any]], list[float]] = lambda output: [output["value"]]
    problem: tuple[str, ...] = ()  # the inequality and the level, if this is a single bound
    family: str | None = None
    size: int = 0
    rivals: tuple[str, ...] = ()
    main_rival: str | None = None  # the peer that is given time to finish
    tolerance: float = 0  # of the expected values, where they have few digits

    def command(self, tool: str, gigabytes: float) -> list[str]:
        """The process that solves this case with `tool`."""
        if tool in PEERS:
            return [sys.executable, str(FOLDER / "peers" / f"with_{tool}.py"), *self.problem]
        limit = ["--max-memory", f"{gigabytes:g}"] if self.problem else []
        return [our_python(), *self.arguments, *limit, *["--no-symmetry"] * (tool == UNREDUCED)]

    def cap(self, tool: str) -> float:
        """The seconds that `tool` may take, unless the user says otherwise."""
        if tool == OURS:
            return OUR_CAP
        return PEER_CAP if tool == self.main_rival else RIVAL_CAP


def our_python() -> str:
    """The interpreter that has symnpa."""
    name = os.environ.get("PYTHON") or sys.executable
    return os.path.abspath(shutil.which(name) or name)


def _bound(name: str, title: str, inequality: str, level: str, value: float, **more: Any) -> Case:
    arguments = ("-m", "symnpa", "bound", inequality, "-l", level, "--json")
    title = f"{title}, level {level}"
    return Case(name, title, arguments, (value,), problem=(inequality, level), **more)


def _cglmp(d: int, main_rival: str | None = None) -> Case:
    case = _bound(f"cglmp-{d}", f"CGLMP {d}", f"cglmp:{d}", "1+AB", references.cglmp(d))
    rivals = ("mompy", "ncpol2sdpa", UNREDUCED) if d <= 10 else ()
    return replace(case, family="CGLMP", size=d, rivals=rivals, main_rival=main_rival)


def _i3322(level: int, main_rival: str | None = None) -> Case:
    case = _bound(f"i3322-{level}", "I3322", "i3322", str(level), references.I3322[level])
    rivals = (*PEERS, UNREDUCED) if level <= 4 else ()
    return replace(case, family="I3322", size=level, rivals=rivals, main_rival=main_rival)


def _mermin(n: int) -> Case:
    case = _bound(f"mermin-{n}", f"Mermin {n}", f"mermin:{n}", "local", 2 ** (n - 1))
    return replace(case, family="Mermin", size=n)


def _heisenberg(n: int) -> Case:
    value, tolerance = references.HEISENBERG[n]
    case = _bound(f"heisenberg-{n}", f"Heisenberg {n}", f"heisenberg:{n}", "near:4", value)
    return replace(case, family="Heisenberg", size=n, tolerance=tolerance)


def _table_sizes(output: dict[str, Any]) -> list[float]:
    """The numbers of classes and of irreps, and the group's order as each of them gives it."""
    sizes = [entry["size"] for entry in output["classes"]]
    squares = [irrep["dimension"] ** 2 for irrep in output["irreps"]]
    return [len(sizes), len(squares), sum(sizes), sum(squares)]


CASES = {
    case.name: case
    for case in (
        *map(_cglmp, (4, 6)),
        _cglmp(8, main_rival="mompy"),
        _cglmp(10, main_rival="mompy"),
        *map(_cglmp, (12, 16, 20, 30, 40, 64)),
        *map(_i3322, (2, 3)),
        _i3322(4, main_rival="ncpoleon"),
        *map(_i3322, (5, 6)),
        *map(_mermin, range(3, 11)),
        *map(_heisenberg, references.HEISENBERG),
        Case(
            "heisenberg-proof",
            "Heisenberg 32, level near:4, certified and verified",
            (str(FOLDER / "proof.py"), "heisenberg:32", "near:4"),
            references.HEISENBERG[32][:1],
            tolerance=references.HEISENBERG[32][1],
        ),
        Case(
            "characters",
            "Group and character table of CGLMP 40",
            ("-m", "symnpa", "characters", "cglmp:40", "--json"),
            (83, 83, 320, 320),  # the dihedral group of order 320
            _table_sizes,
        ),
        Case(
            "sliwa",
            "All 46 Sliwa bounds, level local",
            (str(FOLDER / "sliwa.py"),),
            references.SLIWA,
            lambda output: output["values"],
        ),
        _bound("chsh", "CHSH", "chsh", "1+AB", 8**0.5),
        _bound(
            "asymmetric",
            "A10 (no symmetry)",
            references.ASYMMETRIC,
            "local",
            references.ASYMMETRIC_VALUE,
            rivals=(UNREDUCED,),
        ),
    )
}

Job = tuple[str, str]  # a case's name and a tool


def _with_rivals(cases: Iterable[Case]) -> list[Job]:
    return [(case.name, tool) for case in cases for tool in (OURS, *case.rivals)]


SUITES = {
    "peers": _with_rivals(case for case in CASES.values() if case.main_rival),
    # The small runs of MoMPy give the plot a curve to compare with.
    "growth": [(case.name, OURS) for case in CASES.values() if case.family]
    + [(name, "mompy") for name in ("cglmp-4", "cglmp-6", "i3322-2", "i3322-3")],
    "other": _with_rivals(case for case in CASES.values() if not case.family),
}


def jobs(names: Iterable[str]) -> list[Job]:
    """The measurements that these suites and cases ask for, in order and once each."""
    lists = (SUITES.get(name) or _with_rivals([CASES[name]]) for name in names)
    return list(dict.fromkeys(job for chosen in lists for job in chosen))
