"""Which reader a file goes to: by its extension if binary or ours, else by what it holds."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from symnpa.algebra import Problem
from symnpa.errors import InputError, SymnpaError
from symnpa.formats.arrays.matlab import matlab_variables
from symnpa.formats.arrays.variables import numpy_variables, variable_entries
from symnpa.formats.bell_file import read_bell
from symnpa.formats.cells import is_number
from symnpa.formats.entry import Entry, ignoring, located, notice, without_numbers
from symnpa.formats.faacets import faacets_entries
from symnpa.formats.ncp import read_ncp
from symnpa.formats.options import Options
from symnpa.formats.polytopes.programs import polytope_entries
from symnpa.formats.tables import listings
from symnpa.formats.tables.body import data_places
from symnpa.formats.tables.grid import Row, sheet_rows, text_rows
from symnpa.formats.tables.numeric import table_entries, without_remarks
from symnpa.formats.text import decode, read_bytes
from symnpa.processes.child import Died


def file_entries(path: Path, options: Options) -> list[Entry]:
    """Every problem in a file."""
    data, suffix = read_bytes(path), path.suffix.lower()
    if suffix in (".npy", ".npz", ".mat"):
        with _damaged(suffix):
            variables = matlab_variables(data) if suffix == ".mat" else numpy_variables(data)
        return variable_entries(variables, options)
    if suffix in (".xlsx", ".xlsm"):
        with _damaged(suffix):
            sheets = sheet_rows(data, options.variable)
        return _workbook_entries(sheets, options)
    if suffix in (".xls", ".ods", ".numbers"):
        raise InputError(f"we do not read {suffix} files: save the sheet as .xlsx or .csv")
    return ignoring(_text_entries(decode(data), suffix, options), "variable")


def _text_entries(text: str, suffix: str, options: Options) -> list[Entry]:
    if suffix == ".bell":
        return without_numbers([Entry(partial(read_bell, text, options))], options)
    if suffix == ".ncp":
        entry = Entry(partial(_read_ncp, text, options))
        return without_numbers([entry], options, "bound", "one_based")
    if suffix in (".yaml", ".yml"):
        ignored = ["bound"] * (options.bound == "constant")
        return without_numbers(faacets_entries(text, options), options, "one_based", *ignored)
    if (entries := polytope_entries(text, options)) is not None:
        return entries
    for reader in (listings.pitowsky_svozil_entries, listings.polynomial_entries):
        if (entries := reader(text, options)) is not None:
            return without_numbers(entries, options)
    return _row_entries(text_rows(text), options)


def _row_entries(rows: list[Row], options: Options) -> list[Entry]:
    if (entries := listings.column_entries(rows, options)) is None:
        if len(data_places(without_remarks(rows))) >= max(1, sum(map(listings.is_sum, rows))):
            return table_entries(rows, options)
        entries = listings.line_entries(rows, options)
    return without_numbers(entries, options)


def _workbook_entries(sheets: dict[str, list[Row]], options: Options) -> list[Entry]:
    """The entries of each sheet that holds more than notes."""
    tables = {
        title: rows
        for title, rows in sheets.items()
        if len(sheets) == 1 or data_places(rows) or listings.holds_expressions(rows)
    }
    for title, rows in sheets.items():
        if title not in tables and any(is_number(row.filled[0]) for row in rows):
            notice(f"the sheet {title} is skipped as notes: --variable reads it")
    if len(tables) == 1:
        return _row_entries(next(iter(tables.values())), options)
    entries = []
    for title, rows in tables.items():
        with located(f"sheet {title} (--variable picks one sheet)"):
            found = _row_entries(rows, options)
        for entry in found:
            name = entry.name or (title if len(found) == 1 else "")
            entries.append(replace(entry, name=name, place=f"sheet {title} {entry.place}".strip()))
    return entries


def _read_ncp(text: str, options: Options) -> Problem:
    if options.scenario is not None:
        raise InputError("a general problem has no scenario: leave --scenario out")
    return read_ncp(text)


@contextmanager
def _damaged(suffix: str) -> Iterator[None]:
    """Libraries fail on a damaged binary file in every way; the user needs one message."""
    try:
        yield
    except Died as death:
        raise InputError(f"damaged, or not a {suffix} file (its reader {death})") from None
    except SymnpaError:
        raise
    except Exception as error:
        raise InputError(
            f"damaged, or not a {suffix} file ({type(error).__name__}: {error})"
        ) from None
