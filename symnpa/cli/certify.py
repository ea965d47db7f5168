"""A proved bound with its sum of squares; with --exact, the optimum as an algebraic number."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from symnpa.certificates import DEFAULT_SECONDS
from symnpa.cli.command import Output, add_relaxation_arguments, problem_data, relaxation_of
from symnpa.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    add_relaxation_arguments(parser)
    group = parser.add_argument_group("certificate")
    group.add_argument("--exact", action="store_true", help="look for the exact optimum")
    group.add_argument(
        "--time-limit",
        type=float,
        default=DEFAULT_SECONDS,
        metavar="SECONDS",
        help=f"for that search, before a rational bound is given; default: {DEFAULT_SECONDS}",
    )
    group.add_argument("-o", "--output", metavar="FILE", help="write the certificate, as JSON")


def run(args: Namespace) -> Output:
    from symnpa.verifier import seconds

    time_limit = seconds(args.time_limit)
    if args.output is not None and (
        Path(args.output).is_dir() or not Path(args.output).parent.is_dir()
    ):
        raise InputError(f"cannot write {args.output}: it is a folder, or its folder is missing")
    relaxation = relaxation_of(args)
    certificate = relaxation.solve(args.solver).certify(args.exact, time_limit)
    if args.output is not None:
        certificate.save(args.output)

    def data() -> dict[str, Any]:
        from symnpa.numbers.closed_form import exact_text, polynomial_text

        return {
            "bound": exact_text(certificate._number.root),
            "value": certificate.value,
            "tight": certificate.tight,
            "squares": certificate.squares,
            "minimal_polynomial": polynomial_text(certificate._number.polynomial),
            "tightness": certificate.tightness,
            "attained_by": certificate.attained_by,
            "level": certificate.level,
            "notes": certificate.notes,
            "file": args.output,
            **problem_data(relaxation.problem),
            "seconds": args.elapsed(),
        }

    return Output(data, lambda: certificate)
