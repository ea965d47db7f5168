"""The command `verify`, which loads none of the code that makes certificates."""

from argparse import Namespace
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from symnpa.cli.program import Form, Output, Printed, require_writable
from symnpa.errors import InputError, writing_to
from symnpa.numbers.closed_form import exact_text
from symnpa.verifier import Verification, verify_then
from symnpa.verifier.bound import interval
from symnpa.verifier.layout import file_text
from symnpa.verifier.reading import read_bytes, read_document
from symnpa.verifier.texts import upgraded


def run_verify(args: Namespace) -> Printed:
    require_writable(args.upgrade)
    if args.upgrade and Path(args.upgrade).resolve() == Path(args.file).resolve():
        raise InputError("--upgrade needs a new name, so that the old file is kept")
    content = read_bytes(args.file)
    use = partial(_answer, Form.of(args), content if args.upgrade else b"")
    answer, new = verify_then(use, content, args.file, args.time_limit)
    if new:
        with writing_to(args.upgrade):
            Path(args.upgrade).write_text(new, encoding="ascii")
    return answer


def _answer(form: Form, old: bytes, verification: Verification) -> tuple[Printed, str]:
    """What is printed, and the text of an `old` file's content in the current version."""
    output = Output(partial(_data, verification), lambda: verification, int(not verification))
    new = file_text(upgraded(read_document(old, "the file"))) if old and verification else ""
    return form.printed(output), new


def _data(verification: Verification) -> dict[str, Any]:
    statement, number = verification.statement, verification.number
    outcome = ("valid", "finished", "value", "attained", "exact")
    data = {key: getattr(verification, key) for key in outcome}
    if statement is None or number is None:
        return data | {"reason": verification.reason}
    return {
        **data,
        "interval": interval(number, verification._attained),
        "infeasible": verification.infeasible,
        "bound": exact_text(number.root),
        **{key: value for key, value in asdict(statement).items() if key[0] != "_"},
    }
