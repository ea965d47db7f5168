"""What is computed for one row."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from symnpa.algebra import Problem
from symnpa.api.relaxations import relax
from symnpa.batch.results import Record
from symnpa.bell.coordinates import NotApplicableError
from symnpa.bell.games.merging import smallest_form
from symnpa.bell.inequality import Inequality
from symnpa.bell.polytopes.local import local_bound
from symnpa.bell.polytopes.no_signalling import no_signalling_bound
from symnpa.bell.scenario import Scenario
from symnpa.errors import SymnpaError, SymnpaWarning
from symnpa.formats.entry import Entry
from symnpa.formats.options import Options
from symnpa.formats.reading import bound_mismatch, source_entries
from symnpa.limits import limited
from symnpa.numbers.algebraic import Number
from symnpa.relaxation.levels import Level
from symnpa.sdp.solvers import solver_name

_MOST_PARTIES_IN_A_LEVEL = 12


@dataclass(frozen=True)
class Settings:
    """How each problem is relaxed. Stored runs are known by this `repr` and that of `Options`."""

    level: str | None = None
    solver: str | None = None
    symmetry: bool = True
    # A run may go on with other limits.
    max_memory: float | None = field(default=None, repr=False)
    max_work: float | None = field(default=None, repr=False)
    continuous: bool = field(default=True, repr=False)
    """It marks a stored run only if it is False."""

    def check(self, solver_is_here: bool, are_bell: bool) -> None:
        """Refuse at once what would fail in every row."""
        # A general problem names its own parties, and near:K is for the spin models of any list.
        if self.level is not None and are_bell and "near:" not in self.level.lower():
            Level.read(self.level, Scenario([[2]] * _MOST_PARTIES_IN_A_LEVEL).algebra)
        if self.solver is not None and solver_is_here:
            solver_name(self.solver)


def row_parts(entry: Entry, settings: Settings) -> Iterator[Record]:
    """The columns of a row, a few at a time, so that a time-out keeps what came before it."""
    messages: list[str] = []
    status = None
    try:
        with limited(settings.max_memory, settings.max_work), _warnings_into(messages):
            for part in _parts(entry, settings, messages):
                status = part.get("status", status)
                yield {**part, "message": "; ".join(messages)}
    except Exception as error:  # even a fault of ours must not stop the other rows
        messages.append(str(error) if isinstance(error, SymnpaError) else repr(error))
        yield {"status": status or "error", "message": "; ".join(messages)}


@contextmanager
def _warnings_into(messages: list[str]) -> Iterator[None]:
    """Nobody reads what a worker prints, so our warnings go into the row."""
    usual = warnings.showwarning

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if isinstance(message, SymnpaWarning):
            messages.append(str(message))

    warnings.showwarning = show
    try:
        yield
    finally:
        warnings.showwarning = usual


def warm_up() -> None:
    """Start GAP and import the solver, so that this does not count as the first row's time."""
    list(row_parts(source_entries("chsh", Options())[0], Settings()))


def _parts(entry: Entry, settings: Settings, messages: list[str]) -> Iterator[Record]:
    problem = entry.load()
    yield {"name": problem.name, "direction": "minimize" if problem.minimize else "maximize"}
    if isinstance(problem, Inequality):
        if entry.file and (mismatch := bound_mismatch(problem)):
            messages.append(mismatch)
        stated = problem.claimed_bound
        yield {"scenario": str(problem.scenario), "stated": None if stated is None else str(stated)}
    yield {"local": _exact_bound(lambda p: local_bound(p).value, problem, messages)}
    relaxation = relax(
        problem, settings.level, symmetry=settings.symmetry, continuous=settings.continuous
    )
    # Python gives the same warning only once.
    messages += [note for note in relaxation.group.notes if note not in messages]
    yield {"level": relaxation.level, "group_order": relaxation.group.order}
    yield {
        "sequence_length": relaxation.sequence_length,
        "variables": relaxation.variables,
        "blocks": [block.size for block in relaxation.blocks],
    }
    result = relaxation.solve(settings.solver)
    messages += [note for note in (result.reason, *result.notes) if note and note not in messages]
    yield {"status": str(result.status), "value": result.value, "solver": result.solver}
    yield {"no_signalling": _exact_bound(no_signalling_bound, problem, messages)}


def _exact_bound(
    bound: Callable[[Inequality], Number], problem: Problem, messages: list[str]
) -> str | None:
    """A bound as exact text; if it is out of reach, the row goes on without it."""
    try:
        return str(bound(smallest_form(problem))) if isinstance(problem, Inequality) else None
    except NotApplicableError:
        return None
    except SymnpaError as error:
        messages.append(str(error))
        return None
