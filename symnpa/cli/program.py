"""Parse the command line, run one command, and print its answer or its error."""

import argparse
import gc
import json
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from time import perf_counter
from typing import Any

from symnpa.cli.arguments import command_parser
from symnpa.cli.status_line import status_line
from symnpa.errors import InputError, SymnpaError
from symnpa.limits import limited
from symnpa.progress import listening


@dataclass(frozen=True)
class Output:
    """A command's answer. Only the form that was asked for is computed."""

    data: Callable[[], Any]
    """The value for --json."""
    report: Callable[[], Any]
    """A Document, or a value that has a view."""
    status: int = 0
    summary: Callable[[], Any] | None = None
    """What a terminal shows of a huge report; by default, a corner of each huge table."""


@dataclass(frozen=True)
class Printed:
    """A command's answer in the form that was asked for."""

    text: str
    status: int


@dataclass(frozen=True)
class Form:
    """How an answer is to be printed."""

    style: str
    show_all: bool
    is_watched: bool

    @classmethod
    def of(cls, args: argparse.Namespace) -> "Form":
        return cls(args.style, args.all, sys.stdout.isatty())

    def printed(self, output: Output) -> Printed:
        is_json = self.style == "json"
        text = json.dumps(output.data(), indent=1) if is_json else _rendered(output, self)
        return Printed(text, output.status)


def whole_process() -> int:
    """`main` for a process of its own, which saves a fifth of a second on garbage collection."""
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status is 0 when done, 1 for no result, 2 for bad input and 130 on Ctrl-C."""
    start = perf_counter()
    args = command_parser().parse_args(_protected(sys.argv[1:] if arguments is None else arguments))
    try:
        return _run(args, start)
    except SymnpaError as error:
        _complain(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        _complain("error: out of memory")
        return 1
    except KeyboardInterrupt:
        _complain("interrupted")
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _run(args: argparse.Namespace, start: float) -> int:
    with limited(args.max_memory, args.max_work), warnings.catch_warnings(), ExitStack() as stack:
        warnings.showwarning = lambda message, *_, **__: _complain(f"warning: {message}")
        args.stages = stack.enter_context(listening(stack.enter_context(status_line())))
        args.elapsed = lambda: perf_counter() - start
        if args.needs_gap and not args.no_symmetry:
            import_module("symnpa.engine").warm_up()  # GAP starts while numpy is imported.
        output = getattr(import_module(f"symnpa.cli.{args.module}"), f"run_{args.command}")(args)
        answer = output if isinstance(output, Printed) else Form.of(args).printed(output)
    encoding = sys.stdout.encoding or "utf-8"
    print(answer.text.rstrip("\n").encode(encoding, "replace").decode(encoding), flush=True)
    return answer.status


def _rendered(output: Output, form: Form) -> str:
    from symnpa.report import document, render, text, view

    token = document.SHOW_ALL.set(form.show_all)
    try:
        report = view(output.report())
    finally:
        document.SHOW_ALL.reset(token)
    whole = render(report, form.style)
    is_watched = form.style == "text" and form.is_watched and not form.show_all
    if not is_watched or whole.count("\n") < text.MOST_LINES:
        return whole
    return render(output.summary() if output.summary else text.in_brief(report), "text")


def _complain(message: str) -> None:
    print("\r\033[K" * sys.stderr.isatty() + f"symnpa: {message}", file=sys.stderr)


def _protected(arguments: Sequence[str]) -> list[str]:
    """argparse takes an expression such as -A0+B0 for a flag, unless it holds a space."""
    return [f"{a} " if re.match(r"-([^-a-z]|[a-z]+\()", a) else a for a in arguments]


def require_writable(*paths: str | None) -> None:
    """Refuse a file that cannot be written, before the work that would fill it."""
    for path in paths:
        if path is not None and (Path(path).is_dir() or not Path(path).parent.is_dir()):
            raise InputError(f"cannot write {path}: it is a folder, or its folder is missing")
