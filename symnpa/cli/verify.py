"""Check a certificate in exact or ball arithmetic, and print the statement that it proves."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import Any

from symnpa.cli.command import Output


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a certificate, as `certify -o` writes it")
    parser.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="give up after this long; default: 20, and one more for each kilobyte",
    )


def run(args: Namespace) -> Output:
    from symnpa.verifier import verify

    verification = verify(args.file, args.time_limit)

    def data() -> dict[str, Any]:
        statement, number = verification.statement, verification.number
        if statement is None or number is None:
            return {"valid": False, "value": None, "reason": verification.reason}
        from symnpa.numbers.closed_form import exact_text

        return {
            "valid": True,
            "value": verification.value,
            "bound": exact_text(number.root),
            **asdict(statement),
        }

    return Output(data, lambda: verification, status=int(not verification.valid))
