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
from symnpa.formats.entry import Entry
from symnpa.formats.faacets import faacets_entries
from symnpa.formats.ncp import read_ncp
from symnpa.formats.options import Options
from symnpa.formats.polytopes import polytope_entries
from symnpa.formats.tables import listings
from symnpa.formats.tables.grid import Row, sheet_rows, text_rows
from symnpa.formats.tables.numeric import table_entries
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
    text = decode(data)
    if suffix == ".bell":
        return [Entry(partial(read_bell, text, options))]
    if suffix == ".ncp":
        return [Entry(partial(_read_ncp, text, options))]
    if suffix in (".yaml", ".yml"):
        return faacets_entries(text, options)
    for reader in (polytope_entries, listings.pitowsky_svozil_entries, listings.polynomial_entries):
        if (entries := reader(text, options)) is not None:
            return entries
    return _row_entries(text_rows(text), options)


def _row_entries(rows: list[Row], options: Options) -> list[Entry]:
    if (entries := listings.column_entries(rows, options)) is not None:
        return entries
    if sum(row.is_data for row in rows) >= max(1, sum(map(listings.is_sum, rows))):
        return table_entries(rows, options)
    return listings.line_entries(rows, options)


def _workbook_entries(sheets: dict[str, list[Row]], options: Options) -> list[Entry]:
    """The entries of each sheet that holds more than notes."""
    tables = {
        title: rows
        for title, rows in sheets.items()
        if len(sheets) == 1 or any(row.is_data or listings.is_sum(row) for row in rows)
    }
    if len(tables) == 1:
        return _row_entries(next(iter(tables.values())), options)
    entries = []
    for title, rows in tables.items():
        try:
            found = _row_entries(rows, options)
        except InputError as error:
            raise InputError(f"sheet {title} (--variable picks one sheet): {error}") from None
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
