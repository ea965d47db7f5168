"""What the commands share: the problem that the flags name, and the form of an answer."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from symnpa.algebra import Problem
from symnpa.formats.reading import load
from symnpa.progress import stage

_OPTIONS = "scenario constraints minimize maximize one_based index layout order bound variable"


def source_options(args: Namespace) -> dict[str, Any]:
    """The keyword arguments of `symnpa.load`."""
    return {name: getattr(args, name) for name in _OPTIONS.split()}


def problem_of(args: Namespace) -> Problem:
    with stage("reading"):
        return load(args.problem, **source_options(args))


def problem_data(problem: Problem) -> dict[str, Any]:
    """The JSON keys that say what was read."""
    scenario = getattr(problem, "scenario", None)
    return {
        "scenario": scenario and str(scenario),
        "scenario_inferred": getattr(problem, "scenario_inferred", False),
        "direction": "minimize" if problem.minimize else "maximize",
    }


@dataclass(frozen=True)
class Output:
    """A command's answer. Only the form that was asked for is computed."""

    data: Callable[[], Any]
    """The value for --json."""
    report: Callable[[], Any]
    """A Document, or a value that has a view."""
    status: int = 0
