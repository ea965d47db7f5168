"""The command `verify`, which loads none of the code that makes certificates."""

from argparse import Namespace
from dataclasses import asdict
from typing import Any

from symnpa.cli.program import Output
from symnpa.numbers.closed_form import exact_text
from symnpa.verifier import verify


def run_verify(args: Namespace) -> Output:

    verification = verify(args.file, args.time_limit)

    def data() -> dict[str, Any]:
        statement, number = verification.statement, verification.number
        if statement is None or number is None:
            return {"valid": False, "value": None, "reason": verification.reason}

        return {
            "valid": True,
            "value": verification.value,
            "infeasible": verification.infeasible,
            "bound": exact_text(number.root),
            **asdict(statement),
        }

    return Output(data, lambda: verification, status=int(not verification.valid))
