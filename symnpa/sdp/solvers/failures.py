"""Whatever a solver raises, as one line that names the solver and quotes it."""

import importlib
import re
from collections.abc import Callable
from contextlib import suppress
from types import ModuleType

from symnpa.processes.child import Died, Stopped
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.cone import Answer, Attempt, SolverFailure, SolverUnavailable

Solve = Callable[[BlockProgram, Attempt], Answer]
"""A way into a solver. The messages of its failures read on from the solver's name."""

_LONGEST = 400
_COLOURS = re.compile(r"\x1b\[[\d;]*m")


def one_line(text: str) -> str:
    """Plain text of a readable length, without colours and line breaks."""
    printable = (c if c.isprintable() else " " for c in _COLOURS.sub("", text))
    line = " ".join("".join(printable).split())
    return line if len(line) <= _LONGEST else line[: _LONGEST - 3] + "..."


def words(error: BaseException) -> str:
    """What an error says, or else its type. This never raises."""
    kind, text = type(error).__name__, ""
    with suppress(Exception):
        # str() raises if __str__ returns one of PICOS's own strings, whose __init__ it calls again.
        text = one_line(format(error))
    # A KeyError says nothing but its key.
    return f"{kind}: {text}" if text and isinstance(error, KeyError) else text or kind


def imported(module: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except MemoryError:
        raise
    except Exception as error:  # A broken installation raises more than ImportError.
        raise SolverUnavailable(f"cannot be imported: {words(error)}") from error


def guarded(solve: Solve, program: BlockProgram, attempt: Attempt) -> Answer:
    """Solve, and raise only SolverFailure or MemoryError. Unlike a solver's errors, they pickle."""
    try:
        return solve(program, attempt)
    except (SolverFailure, MemoryError):
        raise
    except Died as error:
        raise SolverFailure(words(error)) from error
    except Stopped as error:  # With no time limit, it is the start that has failed.
        raise SolverUnavailable(words(error)) from error
    except ImportError as error:
        raise SolverUnavailable(f"cannot be imported: {words(error)}") from error
    except Exception as error:  # Each solver, and PICOS around it, breaks down in its own way.
        raise SolverFailure(f"broke down: {words(error)}") from error
