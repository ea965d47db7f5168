"""Whether two inequalities are the same up to relabelling, scale and shift."""

from argparse import ArgumentParser, Namespace
from typing import Any

from symnpa.cli.command import Output
from symnpa.cli.source import add_source_arguments, source_options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("first", metavar="INEQ", help="read with the flags below")
    parser.add_argument("second", metavar="OTHER", help="read without them, unless --both")
    parser.add_argument("--both", action="store_true", help="read both with the flags below")
    parser.add_argument(
        "--other-index", type=int, metavar="K", help="which inequality of OTHER, from 0"
    )
    add_source_arguments(parser)


def run(args: Namespace) -> Output:
    from symnpa.api.bounds import compare
    from symnpa.formats import read_problem

    options = source_options(args)
    others = dict(options) if args.both else {}
    if args.other_index is not None:
        others["index"] = args.other_index
    comparison = compare(read_problem(args.first, **options), read_problem(args.second, **others))
    found = comparison.equivalence

    def data() -> dict[str, Any]:
        return {
            "equivalent": bool(comparison),
            "scale": found and str(found.scale),
            "shift": found and str(found.shift),
            "relabelling": found and list(found.relabelling.items()),
        }

    return Output(data, lambda: comparison)
