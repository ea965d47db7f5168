"""The flags that say how to read INEQ."""

from argparse import ArgumentParser, Namespace
from typing import Any

_OPTIONS = (
    "scenario",
    "constraints",
    "minimize",
    "maximize",
    "one_based",
    "index",
    "layout",
    "order",
    "bound",
    "variable",
)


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
    counting = group.add_mutually_exclusive_group()
    counting.add_argument(
        "--one-based", action="store_true", help="expressions count settings and outcomes from 1"
    )
    counting.add_argument(
        "--one-based-settings",
        dest="one_based",
        action="store_const",
        const="settings",
        help="expressions count settings from 1, and outcomes from 0",
    )

    group = parser.add_argument_group("reading a file of coefficients")
    group.add_argument("--index", type=int, metavar="K", help="in a file of many, which, from 0")
    group.add_argument(
        "--layout",
        help="fp (probabilities), fc (1, marginals and correlators), cg (Collins-Gisin) "
        "or xor (correlators alone)",
    )
    group.add_argument(
        "--order", help="indices from slowest to fastest: abxy, xayb, BA, or blocks as in A,B,AB"
    )
    group.add_argument(
        "--bound",
        help="the local bound: a number, the first or last column, or constant (the sum is "
        "compared with 0)",
    )
    group.add_argument("--variable", metavar="NAME", help="the one variable or sheet to read")


def source_options(args: Namespace) -> dict[str, Any]:
    """The keyword arguments of `symnpa.formats.read_problem`."""
    return {name: getattr(args, name) for name in _OPTIONS}
