"""One door for every way of naming a problem: a catalogue name, an expression or a file."""

import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from symnpa.algebra import Problem
from symnpa.bell.catalogue import entries as catalogue
from symnpa.bell.inequality import Inequality
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError, SymnpaWarning
from symnpa.formats.bell_file import flagged
from symnpa.formats.entry import Entry, located, notice_ignored, without_numbers
from symnpa.formats.options import Options
from symnpa.formats.tables.listings import read_named

# A stated bound is compared with ours if that takes a fraction of a second.
_CHEAP_SEARCH = 10**7
_TOLERANCE = 1e-9
_PATH = re.compile(r".*\.[A-Za-z]{2}[A-Za-z0-9]{0,6}|(?:[.~]*|[a-z][\w.-]+)(?:/[\w.-]+)+/?")
_QUOTIENTS = re.compile(  # as a0b0/2 and ab/2-b
    r"(?:i?[a-hA-H]_?\d++|(?=[a-d])a?+b?+c?+d?+(?![a-z])|/?pi|/\d[\d.]*+|-[\d.]*+)++"
)


def load(
    source: str | os.PathLike[str],
    *,
    scenario: Scenario | str | None = None,
    constraints: Sequence[str] = (),
    minimize: bool = False,
    maximize: bool = False,
    index: int | None = None,
    layout: str | None = None,
    order: str | None = None,
    bound: Any = None,
    one_based: bool | str = False,
    variable: str | None = None,
) -> Problem:
    """The problem that a catalogue name, an expression or a file stands for.

    >>> load("A0 B0 + A0 B1 + A1 B0 - A1 B1 <= 2").claimed_bound
    2

    A `SymnpaWarning` tells of a file's local bound that is not the one that we find, of a row
    that was skipped but may be data, and of an argument that has no effect.

    Args:
        source: Such as "cglmp:3", "A0 B0 - A1 B1" or "facets.ine".
        scenario: Such as "[2 2] [3 3 3]". By default, the smallest that holds the expression.
        constraints: On expectation values, such as "A0 B0 >= 1/2".
        minimize: Seek the least value.
        maximize: Seek the greatest value.
        index: Which inequality of a file, from 0.
        layout: Of a file of coefficients: "fp", "fc", "cg" or "xor".
        order: Its indices from the slowest to the fastest, such as "abxy" or "A,B,AB".
        bound: The local bound: a number, the "first" or "last" column, or "constant".
        one_based: True if settings and outcomes count from 1, or "settings" for those alone.
        variable: The one variable or sheet to read.
    """
    options = Options.of(
        scenario=scenario,
        constraints=constraints,
        minimize=minimize,
        maximize=maximize,
        layout=layout,
        order=order,
        bound=bound,
        one_based=one_based,
        variable=variable,
    )
    entry = select(source_entries(source, options), index)
    notice_ignored([entry], options)
    return _checked(entry)


def load_all(source: str | os.PathLike[str], **options: Any) -> list[Problem]:
    """Every problem of the file `source`, with the `options` of `load` but `index`."""
    entries = source_entries(source, Options.of(**options))
    notice_ignored(entries, entries[0].options)
    return list(map(_checked, entries))


def _checked(entry: Entry) -> Problem:
    problem = entry.load()
    if entry.file and (mismatch := bound_mismatch(problem)):
        warnings.warn(f"{entry.where}: {mismatch}", SymnpaWarning, stacklevel=3)
    return problem


def source_entries(source: str | os.PathLike[str], options: Options) -> list[Entry]:
    """The problems of a source, not yet built; there is at least one."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a name, an expression or a path, not {type(source).__name__}")
    if isinstance(source, str) and not is_path(source):
        entry = Entry(partial(_named, source, options), options=options)
        ignored = ["one_based"] * catalogue.looks_like_name(source)
        return without_numbers([entry], options, "variable", *ignored)
    from symnpa.formats.files import file_entries

    path = Path(os.path.expanduser(source))
    with located(str(source)):
        entries = file_entries(path, options)
        if not entries:
            raise InputError("found no inequality in the file")
    names = [path.stem] if len(entries) == 1 else [f"{path.stem}[{k}]" for k in range(len(entries))]
    return [
        replace(entry, name=entry.name or name, file=str(source), options=options)
        for entry, name in zip(entries, names, strict=True)
    ]


def _named(text: str, options: Options) -> Problem:
    problem = read_named(text, options)
    return flagged(problem, options) if isinstance(problem, Inequality) else problem


def select(entries: list[Entry], index: int | None) -> Entry:
    """The entry that --index names."""
    count, source = len(entries), entries[0].file or "the input"
    if index is None and count > 1:
        raise InputError(
            f"{source} holds {count:,} inequalities: choose one with --index 0 to {count - 1}, "
            "or run them all with `symnpa batch`"
        )
    if index not in (None, *range(count)):
        held = "one inequality" if count == 1 else f"{count:,} inequalities, counted from 0"
        raise InputError(f"--index {index} is out of range: {source} holds {held}")
    return entries[index or 0]


def bound_mismatch(problem: Problem) -> str | None:
    """A message if the stated local bound is not ours, as far as that is cheap to find out."""
    if not isinstance(problem, Inequality) or problem.claimed_bound is None or problem.constraints:
        return None
    from symnpa.bell.polytopes.enumeration import search_cost
    from symnpa.bell.polytopes.local import local_bound

    if search_cost(problem.scenario.outcomes) > _CHEAP_SEARCH:
        return None
    try:
        ours, stated = local_bound(problem).value, problem.claimed_bound
        if abs(float(ours - stated)) <= _TOLERANCE * abs(float(stated)):
            return None
    except (InputError, OverflowError):
        return None
    return (
        f"the stated local bound is {stated}, but the local "
        f"{'minimum' if problem.minimize else 'maximum'} is {ours}. A transposed table looks like "
        "this: check --scenario, --layout, --order and the direction"
    )


def is_path(text: str) -> bool:
    """Whether a text is meant as a file, even a missing one. A catalogue name comes first."""
    if not os.path.exists(text):
        return bool(_PATH.fullmatch(text)) and not _QUOTIENTS.fullmatch(text)
    return not catalogue.is_listed(text)
