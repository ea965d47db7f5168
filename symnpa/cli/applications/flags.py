"""The flags that only `entropy` or `selftest` has. Nothing here may import numpy."""

from argparse import ArgumentParser


def entropy_flags(parser: ArgumentParser) -> None:
    parser.set_defaults(needs_gap=True)
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="SOURCE",
        help="one or more inequalities; or the file of a behaviour, of counts or of a strategy",
    )
    group = parser.add_argument_group("question")
    group.add_argument(
        "--value",
        action="append",
        help='the least value of an inequality, as in 2.5 or "2*sqrt(2)"; one for each',
    )
    group.add_argument(
        "--of",
        default="A0",
        metavar="SETTINGS",
        help='those of the raw key, as in "A0 B0"; A0:0011 joins outcomes; default: A0',
    )
    group.add_argument(
        "--min", dest="min_entropy", action="store_true", help="the min-entropy, not von Neumann's"
    )
    group.add_argument("--flip", default=0, metavar="Q", help="the chance of flipping each symbol")
    key = group.add_mutually_exclusive_group()
    key.add_argument("--key", metavar="SETTINGS", help="the other side's, as in B2, for a key rate")
    key.add_argument("--error-rate", metavar="Q", help="for a key rate, in place of --key")
    group.add_argument(
        "--nearest",
        action="store_true",
        help="take counts or frequencies, and use the likeliest no-signalling behaviour",
    )
    group.add_argument("-o", "--output", metavar="FILE", help="write the certificate, as JSON")
    group = parser.add_argument_group("noise and curves")
    group.add_argument("--visibility", metavar="V", help="of the state, against white noise")
    group.add_argument("--efficiency", metavar="ETA", help="of the detectors, as in 0.9 or 1,0.8")
    group.add_argument(
        "--keep",
        nargs="?",
        const=True,
        default=False,
        metavar="SETTINGS",
        help="keep a missing click as an outcome; by default it is binned with outcome 0",
    )
    group.add_argument(
        "--strategy",
        metavar="FILE.npz",
        help="for an inequality with noise; default: the best found",
    )
    group.add_argument(
        "--sweep",
        metavar="NAME=VALUES",
        help="a curve over value, visibility or efficiency, as in visibility=0.8:1:11",
    )
    group.add_argument("--plot", metavar="FILE", help="draw the curve: .png, .pdf or .svg")
    group = parser.add_argument_group("relaxation")
    group.add_argument("--nodes", type=int, metavar="N", help="of the quadrature; default: 16")
    group.add_argument(
        "-l", "--level", help="as in 2+ABZ or 3, where Z is the adversary; default: by size"
    )
    group.add_argument("--solver", help="as for `bound`")
    group.add_argument("--no-symmetry", action="store_true", help="use the trivial group")
    group.add_argument("-j", "--jobs", type=int, metavar="N", help="processes; default: one a core")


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
