"""One problem of a source that may hold thousands."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from symnpa.algebra import Problem
from symnpa.bell.inequality import Inequality
from symnpa.bell.observed import Observed
from symnpa.bell.pasted import plain_expression, plain_symbols
from symnpa.errors import InputError
from symnpa.formats.options import Options


@dataclass(frozen=True)
class Entry:
    """A problem that is not built yet. It is small, can be pickled, and fails on its own."""

    build: Callable[[], Problem]
    """Gives the problem as the source states it."""
    name: str = ""
    place: str = ""
    """Where in the file it stands, for messages."""
    file: str = ""
    options: Options = field(default_factory=Options)
    observed: Callable[[], Observed] | None = None
    """Gives the same numbers as probabilities or counts, if the source is a table or an array."""

    @property
    def where(self) -> str:
        return ", ".join(filter(None, (self.file, self.place)))

    def load(self) -> Problem:
        """The problem, with the direction, the bound and the constraints that flags give."""
        with located(self.where):
            problem = self.build()
        options = self.options
        changes: dict = {"name": problem.name or self.name}
        turned = options.direction is not None and options.minimize != problem.minimize
        if turned:
            changes["minimize"] = options.minimize
        if isinstance(problem, Inequality):
            if options.bound is not None and not isinstance(options.bound, str):
                changes["claimed_bound"] = options.bound
            elif turned:
                changes["claimed_bound"] = None
            constraints = [plain_expression(c, options.one_based) for c in options.constraints]
        else:
            constraints = [plain_symbols(c) for c in options.constraints]
        return replace(problem, **changes).subject_to(*constraints)


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put `where` before the message of any input error."""
    try:
        yield
    except InputError as error:
        raise (type(error)(f"{where}: {error}") if where else error) from None
