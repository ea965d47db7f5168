"""The flags that say how to read INEQ."""

from argparse import ArgumentParser, Namespace
from typing import Any

_OPTIONS = ("scenario", "constraints", "minimize", "maximize", "index")


def add_source_arguments(parser: ArgumentParser) -> None:
    """Add every flag that `source_options` reads."""
    group = parser.add_argument_group("reading the inequality")
    group.add_argument(
        "--scenario", help='outcomes of each setting of each party, as in "[2 2] [3 3 3]"'
    )
    direction = group.add_mutually_exclusive_group()
    direction.add_argument("--minimize", action="store_true", help="seek the least value")
    direction.add_argument("--maximize", action="store_true", help="seek the greatest value")
    group.add_argument(
        "--subject-to",
        dest="constraints",
        action="append",
        default=[],
        metavar="CONSTRAINT",
        help='constrain an expectation value, as in "A0 B0 >= 1/2"; may be repeated',
    )
    group.add_argument("--index", type=int, metavar="K", help="in a file of many, which, from 0")


def source_options(args: Namespace) -> dict[str, Any]:
    """The keyword arguments of `symnpa.formats.read_problem`."""
    return {name: getattr(args, name) for name in _OPTIONS}
