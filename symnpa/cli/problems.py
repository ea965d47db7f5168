"""From the flags to the problem, and back to the keys that say what was read."""

from argparse import Namespace
from typing import Any

from symnpa.algebra import Problem
from symnpa.bell.networks.problem import NetworkProblem, in_network
from symnpa.formats.reading import load
from symnpa.progress import stage

_OPTIONS = "scenario constraints minimize maximize one_based index layout order bound variable"


def source_options(args: Namespace) -> dict[str, Any]:
    """The keyword arguments of `symnpa.load`."""
    return {name: getattr(args, name) for name in _OPTIONS.split()}


def problem_of(args: Namespace) -> Problem:
    with stage("reading"):
        problem = load(args.problem, **source_options(args))
        problem = problem.in_ground_state() if getattr(args, "ground_state", False) else problem
        return in_network(problem, getattr(args, "network", None), getattr(args, "copies", None))


def problem_data(problem: Problem) -> dict[str, Any]:
    """The JSON keys that say what was read."""
    scenario = getattr(problem, "scenario", None)
    return {
        "scenario": scenario and str(scenario),
        "scenario_inferred": getattr(problem, "scenario_inferred", False),
        "direction": "minimize" if problem.minimize else "maximize",
        **(problem.inflation.network.keys if isinstance(problem, NetworkProblem) else {}),
    }
