"""The flags that only `selftest` has. Nothing here may import numpy."""

from argparse import ArgumentParser


def selftest_flags(parser: ArgumentParser) -> None:
    parser.set_defaults(needs_gap=True)
    group = parser.add_argument_group("self-testing")
    values = group.add_mutually_exclusive_group()
    values.add_argument(
        "--value", help='the observed value, as in 2.7 or "2*sqrt(2)"; default: the maximum'
    )
    values.add_argument(
        "--sweep",
        nargs="?",
        const="",
        metavar="VALUES",
        help="a curve, as in 2.5,2.7 or 2.4:2.8:9; default: from the local bound to the maximum",
    )
    group.add_argument(
        "--strategy",
        metavar="FILE.npz",
        help="the ideal, on qubits, as `bounds -o` writes it; default: the best that is found",
    )
    group.add_argument("-o", "--output", metavar="FILE", help="write the certificate, as JSON")
    group.add_argument("--plot", metavar="FILE", help="draw the curve: .png, .pdf or .svg")
    group = parser.add_argument_group("relaxation")
    group.add_argument(
        "-l", "--level", help="1, 2, ... or 2+AAB; default: the first that gives 1 at the maximum"
    )
    group.add_argument("--solver", help="as for `bound`")
    group.add_argument("--no-symmetry", action="store_true", help="use the trivial group")
