"""Every command with its flags. Nothing here may import numpy: `--help` must be quick."""

from argparse import ArgumentParser, ArgumentTypeError, _ArgumentGroup

from symnpa import __version__
from symnpa.certificates import DEFAULT_SECONDS
from symnpa.cli.applications.flags import entropy_flags, selftest_flags

_LEVEL = "1, 2, ..., 1+AB, local or near:K; default: the smallest"
_SOLVER = "cvxopt, scs, qics, sdpa, csdp, mosek, ...; default: by size"


def command_parser() -> ArgumentParser:
    """Parsing sets `command`, and the `module` here whose function `run_<command>` runs it."""
    parser = ArgumentParser(
        prog="symnpa",
        description="Symmetry groups, reduced NPA relaxations and exact certificates.",
        epilog="example: symnpa bound cglmp:3 --level 1+AB",
    )
    parser.add_argument("--version", action="version", version=f"symnpa {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module, declarations in (
        ("groups", [_group, _characters]),
        ("relaxations", [_blocks, _bound]),
        ("certification", [_certify]),
        ("verification", [_verify]),
        ("relaxations", [_export, _plot]),
        ("bounds", [_bounds, _compare]),
        ("membership", [_membership]),
        ("applications.entropy", [_entropy]),
        ("applications.selftest", [_selftest]),
        ("files", [_convert]),
        ("batch", [_batch]),
        ("files", [_list]),
    ):
        for declare in declarations:
            name = declare.__name__.lstrip("_")
            command = commands.add_parser(name, help=declare.__doc__, description=declare.__doc__)
            command.set_defaults(command=name, module=module, style="text", needs_gap=False)
            declare(command)
            _common_flags(command)
    return parser


def _group(parser: ArgumentParser) -> None:
    """The symmetry group: its order, structure, generators and presentation."""
    _group_flags(parser)
    _network_flags(parser)
    parser.add_argument("--matrices", action="store_true", help="add each generator's matrix ω")


def _characters(parser: ArgumentParser) -> None:
    """The character table, with classes and kernels, in exact form."""
    _group_flags(parser)
    parser.add_argument(
        "-l", "--level", help="only the irreps that occur at this level: 1, 2, ..., 1+AB or local"
    )


def _blocks(parser: ArgumentParser) -> None:
    """The multiplicity table, and the sizes before and after the reduction."""
    _relaxation_flags(parser)
    _network_flags(parser)


def _bound(parser: ArgumentParser) -> None:
    """The NPA bound, with its status, its accuracy and the blocks' ranks."""
    _relaxation_flags(parser)
    _network_flags(parser)
    parser.add_argument("--digits", type=int, metavar="N", help="solve to N right digits")
    group = parser.add_argument_group("optimal strategy")
    group.add_argument("--strategy", action="store_true", help="show one that attains the bound")
    group.add_argument("-o", "--output", metavar="FILE.npz", help="save it")


def _certify(parser: ArgumentParser) -> None:
    """A proved bound with its sum of squares; with --exact, the optimum as an algebraic number."""
    _relaxation_flags(parser, f"{_LEVEL}; auto climbs until a strategy meets the bound")
    _network_flags(parser)
    group = parser.add_argument_group("certificate")
    group.add_argument(
        "--digits", type=int, metavar="N", help="prove a bound within 1e-N of the optimum"
    )
    group.add_argument("--exact", action="store_true", help="look for the exact optimum")
    group.add_argument(
        "--time-limit",
        type=float,
        default=DEFAULT_SECONDS,
        metavar="SECONDS",
        help=f"for that search, or for all of -l auto; default: {DEFAULT_SECONDS}",
    )
    group.add_argument("-o", "--output", metavar="FILE", help="write the certificate, as JSON")


def _verify(parser: ArgumentParser) -> None:
    """Check a certificate in exact or ball arithmetic, and print the statement that it proves."""
    parser.add_argument("file", metavar="FILE", help="a certificate, as `certify -o` writes it")
    parser.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="give up after this long; default: 20, and one more for each kilobyte",
    )
    parser.add_argument(
        "--upgrade", metavar="NEW", help="write a valid certificate in the current version"
    )


def _export(parser: ArgumentParser) -> None:
    """Write the reduced SDP in SDPA's sparse format, for any external solver."""
    _relaxation_flags(parser)
    _network_flags(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FILE.dat-s")


def _plot(parser: ArgumentParser) -> None:
    """Draw the scenario tree, the moment matrix and its blocks, or bounds by level."""
    parser.add_argument("picture", choices=("tree", "blocks", "levels"))
    _relaxation_flags(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help=".png, .pdf or .svg")
    parser.add_argument("--element", metavar="WORD", help="for tree; default: the first generator")
    parser.add_argument("--levels", default="1,local,2", help="for levels; default: 1,local,2")


def _bounds(parser: ArgumentParser) -> None:
    """The local bound, an attained quantum value, and the NPA and no-signalling bounds."""
    _relaxation_flags(parser)
    group = parser.add_argument_group("see-saw")
    group.add_argument(
        "-d",
        "--dimension",
        type=_dimensions,
        metavar="D",
        help="of each party, as in 3 or 2,4; default: the largest number of outcomes",
    )
    group.add_argument("--restarts", type=int, metavar="N", help="default: by size, up to 192")
    group.add_argument("--seed", type=int, default=0, help="of the random starts; default: 0")
    group.add_argument("--strategy", action="store_true", help="show the state and measurements")
    group.add_argument("-o", "--output", metavar="FILE.npz", help="save them")
    parser.add_argument(
        "--skip",
        action="extend",
        type=lambda text: text.split(","),
        default=[],
        metavar="BOUNDS",
        help="leave out some of local,attained,npa,no-signalling",
    )


def _compare(parser: ArgumentParser) -> None:
    """Whether two inequalities are the same up to relabelling, scale and shift."""
    parser.add_argument("first", metavar="INEQ", help="read with the flags below")
    parser.add_argument("second", metavar="OTHER", help="read without them, unless --both")
    parser.add_argument("--both", action="store_true", help="read both with the flags below")
    parser.add_argument(
        "--other-index", type=int, metavar="K", help="which inequality of OTHER, from 0"
    )
    _source_flags(parser)


def _membership(parser: ArgumentParser) -> None:
    """Whether a behaviour is in a level; if not, its visibility and a violated inequality."""
    parser.add_argument("file", metavar="FILE", help="a table or an array of P(a b|x y)")
    parser.set_defaults(needs_gap=True)
    parser.add_argument(
        "--nearest",
        action="store_true",
        help="take counts or frequencies, and test the likeliest no-signalling behaviour",
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write the inequality's certificate, as JSON"
    )
    group = parser.add_argument_group("relaxation")
    group.add_argument("-l", "--level", help="1, 2, ..., 1+AB or local; default: local")
    group.add_argument("--solver", help=_SOLVER)
    _symmetry_flags(group, group)
    _network_flags(parser)
    group = parser.add_argument_group("reading the behaviour")
    _scenario_flag(group)
    _counting_flags(group, "labels")
    _table_flags(group)


def _entropy(parser: ArgumentParser) -> None:
    """A device-independent bound on an entropy or a key rate, with its tradeoff function."""
    entropy_flags(parser)
    _source_flags(parser)


def _selftest(parser: ArgumentParser) -> None:
    """A lower bound on the fidelity with the ideal state, from an observed value."""
    selftest_flags(parser)
    _problem_flags(parser)


def _convert(parser: ArgumentParser) -> None:
    """Show how an inequality is read, or write it in another format."""
    _problem_flags(parser)
    group = parser.add_argument_group("writing")
    group.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help=".bell, .ncp, .yaml (faacets), or with --to: .csv, .tsv, .txt, .npy, .npz, .mat",
    )
    group.add_argument("--to", metavar="LAYOUT", help="the layout to write: fp, fc, cg or xor")


def _batch(parser: ArgumentParser) -> None:
    """One row of results for each of many inequalities; it resumes where it was stopped."""
    parser.add_argument("sources", nargs="+", metavar="FILE", help="files or catalogue names")
    parser.add_argument("-o", "--output", required=True, metavar="RESULTS", help=".csv or .jsonl")
    _source_flags(parser)
    group = parser.add_argument_group("relaxation")
    group.add_argument("-l", "--level", help=_LEVEL)
    group.add_argument("--solver", help=_SOLVER)
    _symmetry_flags(group, group)
    group = parser.add_argument_group("running")
    group.add_argument("--timeout", type=float, metavar="SECONDS", help="for each inequality")
    where = group.add_mutually_exclusive_group()
    where.add_argument("-j", "--jobs", type=int, metavar="N", help="processes; default: one a core")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on an existing Dask cluster")


def _list(parser: ArgumentParser) -> None:
    """The catalogue of named inequalities and spin models, with their sources."""


def _problem_flags(parser: ArgumentParser) -> None:
    parser.add_argument("problem", metavar="INEQ", help="a catalogue name, an expression or a file")
    _source_flags(parser)


def _group_flags(parser: ArgumentParser) -> None:
    _problem_flags(parser)
    parser.set_defaults(needs_gap=True)
    group = parser.add_argument_group("symmetry")
    choice = group.add_mutually_exclusive_group()
    _symmetry_flags(group, choice)
    choice.add_argument(
        "--subgroup",
        metavar="WORDS",
        help='use the subgroup generated by words in the generators, as in "a^2, x"',
    )


def _symmetry_flags(group: _ArgumentGroup, choice: _ArgumentGroup) -> None:
    group.add_argument(
        "--no-continuous", action="store_true", help="use the finite group without its Lie algebra"
    )
    choice.add_argument("--no-symmetry", action="store_true", help="use the trivial group")


def _relaxation_flags(parser: ArgumentParser, levels: str = _LEVEL) -> None:
    _group_flags(parser)
    group = parser.add_argument_group("relaxation")
    group.add_argument("-l", "--level", help=levels)
    group.add_argument(
        "--words",
        action="append",
        help='your own words, beside any level, as in "A0; B0; A0 B0"; may be repeated',
    )
    group.add_argument(
        "--ground-state",
        action="store_true",
        help="tighten it by the conditions that hold in a ground state of the objective",
    )
    group.add_argument("--solver", help=_SOLVER)


def _network_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("network")
    group.add_argument(
        "--network",
        metavar="SOURCES",
        help='the parties that each independent source reaches, as in "AB BC CA"',
    )
    group.add_argument(
        "--copies", metavar="N", help="of each source in the inflation, as in 3 or 2,3; default: 2"
    )


def _source_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading the inequality")
    _scenario_flag(group)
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
    _counting_flags(group, "expressions")
    group = parser.add_argument_group("reading a file of coefficients")
    _table_flags(group)
    group.add_argument(
        "--bound",
        help="the local bound: a number, the first or last column, or constant (the sum is "
        "compared with 0)",
    )


def _scenario_flag(group: _ArgumentGroup) -> None:
    group.add_argument(
        "--scenario", help='outcomes of each setting of each party, as in "[2 2] [3 3 3]"'
    )


def _counting_flags(group: _ArgumentGroup, what: str) -> None:
    counting = group.add_mutually_exclusive_group()
    counting.add_argument(
        "--one-based", action="store_true", help=f"{what} count settings and outcomes from 1"
    )
    counting.add_argument(
        "--one-based-settings",
        dest="one_based",
        action="store_const",
        const="settings",
        help=f"{what} count settings from 1, and outcomes from 0",
    )


def _table_flags(group: _ArgumentGroup) -> None:
    group.add_argument("--index", type=int, metavar="K", help="in a file of many, which, from 0")
    group.add_argument(
        "--layout",
        help="fp (probabilities), fc (1, marginals and correlators), cg (Collins-Gisin) "
        "or xor (correlators alone)",
    )
    group.add_argument(
        "--order", help="indices from slowest to fastest: abxy, xayb, BA, or blocks as in A,B,AB"
    )
    group.add_argument("--variable", metavar="NAME", help="the one variable or sheet to read")


def _common_flags(parser: ArgumentParser) -> None:
    output = parser.add_argument_group("output")
    styles = output.add_mutually_exclusive_group()
    for name in ("JSON", "LaTeX", "CSV"):
        style = name.lower()
        styles.add_argument(
            f"--{style}", dest="style", action="store_const", const=style, help=f"print {name}"
        )
    output.add_argument(
        "--all",
        action="store_true",
        help="print long expressions, and huge tables on a terminal, in full",
    )
    limits = parser.add_argument_group("limits")
    limits.add_argument("--max-memory", type=float, metavar="GB", help="default: 8")
    limits.add_argument(
        "--max-work", type=float, metavar="TFLOP", help="for each solver step; default: 2"
    )


def _dimensions(text: str) -> list[int]:
    try:
        return [int(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise ArgumentTypeError(f"expected whole numbers, as in 3 or 2,4, not {text!r}") from None
