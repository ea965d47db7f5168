"""The cells of an Excel workbook.

A worker reads them. openpyxl warns of every feature that it passes over, and warnings cannot be
silenced for one thread alone.
"""

import io

from symnpa.errors import InputError
from symnpa.formats.text import require_size, require_small_archive


def sheet_cells(data: bytes, only: str | None) -> dict[str, list[tuple[int, tuple[str, ...]]]]:
    """The number and the cells of each row that is not blank, by sheet."""
    import openpyxl

    require_small_archive(data)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    if only is not None and only not in book.sheetnames:
        raise InputError(f"there is no sheet '{only}': the sheets are {', '.join(book.sheetnames)}")
    sheets, count = {}, 0
    for sheet in book.worksheets:
        if sheet.title != only and (only is not None or sheet.sheet_state != "visible"):
            continue
        sheet.reset_dimensions()
        rows = []
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            count += 1 + len(values)
            require_size(2 * count)
            cells = tuple("" if value is None else str(value).strip() for value in values)
            if any(cells):
                rows.append((number, cells))
        sheets[sheet.title] = rows
    return sheets
