"""The cells of an Excel workbook.

A worker reads them. openpyxl warns of every feature that it passes over, and warnings cannot be
silenced for one thread alone.
"""

import datetime
import io
import re
import zipfile
from typing import Any

from symnpa.errors import InputError
from symnpa.formats.text import require_size, require_small_archive

Sheets = dict[str, dict[int, list[Any]]]
"""For each title, the cells of each row that is not blank, by its number."""


class _Formula(str):
    """The text of a formula, as opposed to a text that starts with an equals sign."""


def sheet_cells(data: bytes, only: str | None) -> tuple[Sheets, list[str]]:
    """The cells as text, and the titles of the hidden sheets that hold numbers.

    Nothing is evaluated: a formula gives its stored value, or else its own text.
    """
    require_small_archive(data)
    sheets, hidden = _values(data, only, stored=False)
    formulas = [
        (title, number, k)
        for title, rows in sheets.items()
        for number, cells in rows.items()
        for k, cell in enumerate(cells)
        if isinstance(cell, _Formula)
    ]
    if formulas:
        stored = _values(data, only, stored=True)[0]
        values = {(t, n, k): stored[t][n][k] for t, n, k in formulas if n in stored[t]}
        # XlsxWriter stores 0 for every formula, and asks the spreadsheet to compute them.
        if any(values.values()) or not _asks_for_calculation(data):
            for (title, number, k), value in values.items():
                if value is not None:
                    sheets[title][number][k] = value
    texts = {
        title: {number: [*map(_text, cells)] for number, cells in rows.items()}
        for title, rows in sheets.items()
    }
    return texts, hidden


def _values(data: bytes, only: str | None, stored: bool) -> tuple[Sheets, list[str]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=stored)
    if only is not None and only not in book.sheetnames:
        raise InputError(f"there is no sheet '{only}': the sheets are {', '.join(book.sheetnames)}")
    sheets, hidden, count = {}, [], 0
    for sheet in (sheet for sheet in book.worksheets if only in (None, sheet.title)):
        sheet.reset_dimensions()
        is_hidden, rows = only is None and sheet.sheet_state != "visible", {}
        for number, cells in enumerate(sheet.iter_rows(), 1):
            count += 1 + len(cells)
            require_size(2 * count)
            values = [*map(_value, cells)]
            if is_hidden and any(isinstance(value, int | float | _Formula) for value in values):
                hidden.append(sheet.title)
                break
            if any(value is not None for value in values):
                rows[number] = values
        if not is_hidden:
            sheets[sheet.title] = rows
    return sheets, hidden


def _value(cell: Any) -> Any:
    if cell.data_type == "f":
        text = getattr(cell.value, "text", cell.value)
        return _Formula(text if isinstance(text, str) and text.strip("=") else "=…")
    return "" if cell.value is None and cell.data_type == "str" else cell.value


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        return "{}:{:02}".format(*divmod(round(abs(value.total_seconds()) / 60), 60))
    return "" if value is None else str(value).replace("\t", " ").strip()


def _asks_for_calculation(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        return any(re.search(rb'fullCalcOnLoad="(?:1|true)"', archive.read(n)) for n in names)
