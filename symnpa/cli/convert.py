"""Show how an inequality is read, or write it in another format."""

from argparse import ArgumentParser, Namespace
from typing import Any

from symnpa.cli.command import Output, add_problem_arguments
from symnpa.cli.source import source_options
from symnpa.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    add_problem_arguments(parser)
    group = parser.add_argument_group("writing")
    group.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help=".bell, .ncp, .yaml (faacets), or with --to: .csv, .tsv, .txt, .npy, .npz, .mat",
    )
    group.add_argument("--to", metavar="LAYOUT", help="the layout to write: fp, fc, cg or xor")


def run(args: Namespace) -> Output:
    from symnpa.formats import read_problem, write_problem

    if args.to is not None and args.output is None:
        raise InputError("--to is the layout of a file: name the file with -o")
    problem = read_problem(args.problem, **source_options(args))
    if args.output is not None:
        write_problem(problem, args.output, args.to)
    scenario, bound = getattr(problem, "scenario", None), getattr(problem, "claimed_bound", None)

    def data() -> dict[str, Any]:
        sign = -1 if problem.minimize else 1
        return {
            "scenario": scenario and str(scenario),
            "scenario_inferred": getattr(problem, "scenario_inferred", False),
            "expression": problem.text(sign * problem.objective),
            "local": None if bound is None else str(sign * bound),
            "negated": problem.minimize,
            "constraints": [
                f"{problem.text(c.expression)} {c.comparison} {c.value}"
                for c in problem.constraints
            ],
            "name": problem.name,
            "file": args.output,
        }

    def report() -> Any:
        from symnpa.report.document import Document, Fields
        from symnpa.report.problems import problem_view

        rows = [("Stated bound", str(bound))] * (bound is not None)
        rows += [("Written to", args.output)] * (args.output is not None)
        return problem_view(problem) + Document([Fields(rows)])

    return Output(data, report)
