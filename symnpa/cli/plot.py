"""Draw the scenario tree, the moment matrix and its blocks, or bounds by level."""

from argparse import ArgumentParser, Namespace
from typing import Any

from symnpa.cli.command import Output, add_relaxation_arguments, group_of, problem_of, relaxation_of
from symnpa.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("picture", choices=("tree", "blocks", "levels"))
    add_relaxation_arguments(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help=".png, .pdf or .svg")
    parser.add_argument("--element", metavar="WORD", help="for tree; default: the first generator")
    parser.add_argument("--levels", default="1,local,2", help="for levels; default: 1,local,2")


def run(args: Namespace) -> Output:
    problem = problem_of(args)
    from symnpa.api.relaxations import relax
    from symnpa.report import pictures
    from symnpa.report.document import Document, Fields

    figure: Any
    if args.picture == "blocks":
        figure = pictures.plot_blocks(relaxation_of(args, problem).solve(args.solver))
    elif args.picture == "tree":
        figure = pictures.plot_tree(group_of(args, problem), args.element)
    else:
        group = group_of(args, problem)
        levels = args.levels.split(",")
        figure = pictures.plot_levels([relax(problem, k, group).solve(args.solver) for k in levels])
    try:
        figure.savefig(args.output)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {args.output}: {error}") from None
    return Output(
        lambda: {"file": args.output}, lambda: Document([Fields([("Written to", args.output)])])
    )
