"""One problem of a source that may hold thousands."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

from symnpa.algebra import Problem
from symnpa.bell.inequality import Inequality
from symnpa.bell.observed import Observed
from symnpa.bell.pasted import plain_expression, plain_symbols
from symnpa.errors import InputError, SymnpaWarning
from symnpa.formats.options import Options

_places: ContextVar[tuple[str, ...]] = ContextVar("places", default=())


@dataclass(frozen=True)
class Entry:
    """A problem that is not built yet. It is small, can be pickled, and fails on its own."""

    build: Callable[[], Problem]
    """Gives the problem as the source states it; the flags' direction only if it states none."""
    name: str = ""
    place: str = ""
    """Where in the file it stands, for messages."""
    file: str = ""
    options: Options = field(default_factory=Options)
    observed: Callable[[], Observed] | None = None
    """Gives the same numbers as probabilities or counts, if the source is a table or an array."""
    ignored: tuple[str, ...] = ()
    """The fields of `Options` that mean nothing to its reader."""

    @property
    def where(self) -> str:
        return ", ".join(filter(None, (self.file, self.place)))

    def load(self) -> Problem:
        """The problem, with the direction, the bound and the constraints that flags give."""
        options = self.options
        with located(self.where):
            problem = self.build()
            turned = options.direction is not None and options.minimize != problem.minimize
            changes: dict = {"name": problem.name or self.name}
            if turned:
                changes["minimize"] = options.minimize
            if isinstance(problem, Inequality):
                if options.bound is not None and not isinstance(options.bound, str):
                    changes["claimed_bound"] = options.bound
                elif turned:
                    changes["claimed_bound"] = None
            if turned and (self.file or not problem.name):  # A catalogue name asks no direction.
                source = "file" if self.file else "comparison"
                notice(_turning(problem, source, dropped=changes.get("claimed_bound") is None))
        if isinstance(problem, Inequality):
            constraints = [plain_expression(c, options.one_based) for c in options.constraints]
        else:
            constraints = [plain_symbols(c) for c in options.constraints]
        return replace(problem, **changes).subject_to(*constraints)


def _turning(problem: Problem, source: str, dropped: bool) -> str:
    flag, stated = ("maximize", "minimised") if problem.minimize else ("minimize", "maximised")
    bound = getattr(problem, "claimed_bound", None)
    loss = f", and drops its bound {bound}" * (dropped and bound is not None)
    return f"--{flag} goes against the {source}, in which this is {stated}{loss}"


def ignoring(entries: list[Entry], *keys: str) -> list[Entry]:
    """The entries, marked as making no use of these options."""
    return [replace(entry, ignored=(*entry.ignored, *keys)) for entry in entries]


def notice_ignored(entries: list[Entry], options: Options) -> None:
    """Warn of each flag that was given, and that none of these entries uses."""
    for key in dict.fromkeys(entries[0].ignored):
        value = getattr(options, key)
        is_given = value is not None and value is not False
        if key == "one_based" and options.constraints:
            continue
        if is_given and all(key in entry.ignored for entry in entries):
            flag = f"--{key} {value}"
            if key == "one_based":
                flag = "--one-based" + "-settings" * (value == "settings")
            notice(f"{flag} has no effect: {_USES[key]}")


_USES = {
    "layout": "it is for numbers without labels",
    "order": "it is for numbers without labels",
    "variable": "it is for .mat and .npz files and for workbooks",
    "one_based": "it is for the indices in Bell expressions and labels",
    "bound": "the input has a bound of its own, or no place for this one",
}


def without_numbers(entries: list[Entry], options: Options, *keys: str) -> list[Entry]:
    """`ignoring` for a source that is no table or array, and ignores these `keys` too."""
    has_column = options.bound in ("first", "last")
    return ignoring(entries, "layout", "order", *["bound"] * has_column, *keys)


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put `where` before the message of any input error or notice."""
    token = _places.set((*_places.get(), where))
    try:
        yield
    except InputError as error:
        raise (type(error)(f"{where}: {error}") if where else error) from None
    finally:
        _places.reset(token)


def notice(message: str) -> None:
    """Warn of what was skipped or overruled, and say where."""
    warnings.warn(": ".join(filter(None, (*_places.get(), message))), SymnpaWarning, stacklevel=2)
