"""One door for every way of naming a problem: a catalogue name, an expression or a file."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from symnpa.algebra.problem import Problem
from symnpa.bell.inequality import Inequality, parse_inequality
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.formats.bell_file import read_bell


def read_problem(
    source: str | Path,
    *,
    scenario: Scenario | str | None = None,
    constraints: Sequence[str] = (),
    minimize: bool = False,
    maximize: bool = False,
    index: int | None = None,
) -> Problem:
    """The problem that a catalogue name, an expression or a file stands for."""
    from symnpa.bell import catalogue

    problem: Problem
    if index:
        raise InputError(f"--index {index} is out of range: {source} holds one inequality")
    if isinstance(source, Path) or os.path.isfile(source) or re.search(r"\.[A-Za-z]+$", source):
        path = Path(source)
        try:
            text = path.read_text("utf-8-sig")
        except (OSError, UnicodeError) as error:
            raise InputError(f"cannot read the file {path}: {error}") from None
        if path.suffix.lower() == ".ncp":
            from symnpa.formats.ncp import read_ncp

            problem = read_ncp(text, path.stem).subject_to(*constraints)
        else:
            problem = replace(read_bell(text, scenario, constraints), name=path.stem)
    elif catalogue.looks_like_name(source):
        problem = catalogue.lookup(source)
        if scenario is not None:
            problem = replace(parse_inequality(str(problem), scenario), name=problem.name)
        problem = problem.subject_to(*constraints)
    else:
        problem = parse_inequality(source, scenario, constraints)
    if maximize and problem.minimize:
        problem = replace(problem, minimize=False)
        if isinstance(problem, Inequality):
            problem = replace(problem, claimed_bound=None)
    return problem.minimized() if minimize else problem
