"""The file of results, which is also the only record of what is done.

Rows are appended whole, one a line, so that a kill can tear the last line only. Each row names
the format and the run: the file stays plain CSV or JSON Lines, and still says whose it is.
"""

import csv
import fcntl
import io
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from symnpa.errors import InputError, NoResultError, writing_to
from symnpa.report.markup import csv_cell

Record = dict[str, Any]

FORMAT = "symnpa-batch-1"
COLUMNS = (
    "row",
    "source",
    "index",
    "name",
    "status",
    "value",
    "local",
    "no_signalling",
    "stated",
    "direction",
    "scenario",
    "level",
    "group_order",
    "sequence_length",
    "variables",
    "blocks",
    "solver",
    "seconds",
    "message",
    "format",
    "run",
)
_USERS_TEXT = ("source", "name", "message")


class Results:
    """An open and locked file of results. `statuses` holds the status of each finished row."""

    def __init__(self, path: Path, file: BinaryIO, run: str, total: int) -> None:
        self._path, self._file, self._run, self._total = path, file, run, total
        self._is_csv = path.suffix.lower() == ".csv"
        self._header = _csv_line(COLUMNS) if self._is_csv else b""
        self._starts: dict[int, int] = {}
        self.statuses: dict[int, str] = {}
        self._resume()

    def append(self, record: Record) -> None:
        """Write a row through to the disk."""
        values = {"format": FORMAT, "run": self._run, **record}
        if self._is_csv:
            line = _csv_line(_cell(column, values.get(column)) for column in COLUMNS)
        else:
            ordered = {column: values.get(column) for column in ("format", "run", *COLUMNS)}
            line = json.dumps(ordered).encode() + b"\n"
        self._starts[record["row"]] = self._write(line)
        self.statuses[record["row"]] = record["status"]

    def sort(self) -> None:
        """Put a complete file in the order of the input, in one atomic step."""
        if list(self._starts) == sorted(self._starts):
            return
        path = self._path.resolve()
        draft = path.with_name(f".{path.name}.sorting")
        try:
            with path.open("rb") as old, draft.open("wb") as new:
                new.write(self._header)
                for row in sorted(self._starts):
                    old.seek(self._starts[row])
                    new.write(old.readline())
                new.flush()
                os.fsync(new.fileno())
            shutil.copymode(path, draft)
            draft.replace(path)
        except OSError as error:
            raise NoResultError(f"{path} is complete, but not sorted: {error.strerror}") from None

    def _write(self, line: bytes) -> int:
        """Append a line; returns where it starts."""
        try:
            start, rest = self._file.seek(0, os.SEEK_END), memoryview(line)
            while rest:
                rest = rest[self._file.write(rest) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise NoResultError(f"cannot write to {self._path}: {error.strerror}") from None
        return start

    def _resume(self) -> None:
        """Read what is done, and drop a torn last line. Change nothing in a file not ours."""
        end = 0
        with self._path.open("rb") as lines:
            for number, line in enumerate(lines, 1):
                if number == 1 and not self._may_open(line):
                    raise self._refusal("is not the results of this batch")
                if not line.endswith(b"\n"):
                    break
                if number > 1 or not self._is_csv:
                    self._note(line, number, end)
                end += len(line)
        self._file.truncate(end)
        if not end:
            self._write(self._header)

    def _may_open(self, line: bytes) -> bool:
        """Whether a line, perhaps torn, is how our files start."""
        opening = self._header or b'{"format": "symnpa-batch-'
        return line.startswith(opening) or opening.startswith(line)

    def _note(self, line: bytes, number: int, start: int) -> None:
        try:
            text = line.decode()
            cells = next(csv.reader([text])) if self._is_csv else None
            record = dict(zip(COLUMNS, cells, strict=True)) if cells else json.loads(text)
            row, status, mark = int(record["row"]), record["status"], record["format"]
            same_run = record["run"] == self._run
        except (ValueError, KeyError, TypeError, csv.Error):
            raise self._refusal(f"is damaged at line {number}") from None
        if mark != FORMAT:
            raise self._refusal(f"is in the format {mark}, and this symnpa writes {FORMAT}")
        if not same_run:
            raise self._refusal("holds the results of other inputs or other options")
        if row in self.statuses or not 0 <= row < self._total:
            raise self._refusal(f"is damaged at line {number}")
        self._starts[row], self.statuses[row] = start, status

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self._path} {reason}: remove it, or give -o another name")


@contextmanager
def open_results(path: Path, run: str, total: int) -> Iterator[Results]:
    """The file for the `total` rows of this run, new or to be continued."""
    if path.suffix.lower() not in (".csv", ".jsonl"):
        raise InputError(f"the results file must end in .csv or .jsonl, not '{path}'")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"cannot write {path}: it is not a file")
    with writing_to(path):
        file = path.open("ab", buffering=0)
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another batch is writing to {path}") from None
        except OSError as error:
            raise InputError(f"cannot lock {path} ({error.strerror}): use a local disk") from None
        yield Results(path, file, run, total)


def _cell(column: str, value: Any) -> str:
    """A value on one line. A user's text must not start like a spreadsheet's formula."""
    if isinstance(value, list):
        value = " ".join(map(str, value))
    text = "" if value is None else " ".join(str(value).replace("\0", " ").split())
    return csv_cell(text) if column in _USERS_TEXT else text


def _csv_line(cells: Iterable[str]) -> bytes:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue().encode(errors="backslashreplace")
