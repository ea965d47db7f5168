"""The commands `convert` and `list`."""

from argparse import Namespace
from typing import Any

from symnpa.algebra import Polynomial
from symnpa.bell.catalogue.entries import entries
from symnpa.bell.notation import shortest_text
from symnpa.cli.problems import source_options
from symnpa.cli.program import Output
from symnpa.errors import InputError
from symnpa.formats.reading import load
from symnpa.formats.writing import save
from symnpa.report.document import Document, Fields
from symnpa.report.problems import catalogue_view, stated_view


def run_convert(args: Namespace) -> Output:

    if args.to is not None and args.output is None:
        raise InputError("--to is the layout of a file: name the file with -o")
    problem = load(args.problem, **source_options(args))
    if args.output is not None:
        save(problem, args.output, args.to)
    scenario, bound = getattr(problem, "scenario", None), getattr(problem, "claimed_bound", None)

    def text(polynomial: Polynomial) -> str:
        """Scripts compare this, so it does not depend on how the source was written."""
        return shortest_text(polynomial, scenario) if scenario else problem.text(polynomial)

    def data() -> dict[str, Any]:
        sign = -1 if problem.minimize else 1
        return {
            "scenario": scenario and str(scenario),
            "scenario_inferred": getattr(problem, "scenario_inferred", False),
            "expression": text(sign * problem.objective),
            "local": None if bound is None else str(sign * bound),
            "negated": problem.minimize,
            "constraints": list(map(problem._constraint_text, problem.constraints)),
            "name": problem.name,
            "file": args.output,
        }

    def report() -> Any:

        rows = [("Written to", args.output)] * (args.output is not None)
        return stated_view(problem) + Document([Fields(rows)])

    return Output(data, report)


def run_list(args: Namespace) -> Output:

    rows = [
        {"name": e.pattern, "description": e.description, "source": e.source} for e in entries()
    ]
    return Output(lambda: {"entries": rows}, catalogue_view)
