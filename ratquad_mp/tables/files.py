"""The table's file: a line of settings, then a line for each row. It is only ever appended to."""

from __future__ import annotations

import csv
import errno
import io
import json
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

from ratquad_mp.errors import InputError, RatquadError
from ratquad_mp.tables.grid import Grid
from ratquad_mp.tables.subjects import RESULT_COLUMNS, Row

FORMATS = ("csv", "jsonl")
_SIGNATURE = {"format": "ratquad-table", "version": 1}
_SYNC_SECONDS = 1  # a row outlives the process at once, and a power cut after about this long
_WAY_OUT = "It was left as it is. Write to another file, or delete this one."


class Format:
    """The lines of one table, which are ASCII. A line is whole when it has its newline."""

    def __init__(self, name: str, settings: dict[str, Any], grid: Grid) -> None:
        if name not in FORMATS:
            raise InputError(f"unknown format {name!r}. Choose {' or '.join(FORMATS)}.")
        self.is_csv, self.grid = name == "csv", grid
        self.columns = [*grid.axes, *RESULT_COLUMNS]
        parameters = [[name, str(axis)] for name, axis in grid.axes.items()]
        self.settings = {**_SIGNATURE, **settings, "parameters": parameters, "rows": grid.size}
        self.header = json.dumps(self.settings) + "\n"
        if self.is_csv:
            self.header = "# " + self.header + _csv_line(self.columns)

    def line(self, row: Row) -> str:
        return _csv_line(row.values()) if self.is_csv else json.dumps(row) + "\n"

    def opening(self, index: int) -> bytes:
        """How the line of a row starts, whatever its result."""
        line = self.line(self.grid.at(index) | {"value": ""})
        return line.removesuffix("\n").removesuffix('"}').encode()

    def row(self, line: bytes) -> Row | None:
        """The row, if the line is just as it would be written, with a result or a failure."""
        try:
            text = line.decode("ascii")
            cells = next(csv.reader([text])) if self.is_csv else json.loads(text).values()
            row = dict(zip(self.columns, map(str, cells), strict=True))
        except (ValueError, AttributeError, csv.Error):
            return None
        *result, failure = (bool(row[column]) for column in RESULT_COLUMNS)
        return row if self.line(row) == text and result == [not failure] * 3 else None


def _csv_line(cells: Iterable[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode("ascii", "backslashreplace").decode()


class TableFile:
    """An open table, read up to its last whole row. `rows` and `failed` count what it held."""

    def __init__(self, file: BinaryIO, path: Path, form: Format) -> None:
        self._file, self._path, self._form = file, path, form
        self.rows = self.failed = 0
        self._synced = time.monotonic()
        header = form.header.encode()
        file.seek(0)
        found = file.read(len(header))
        if found == header:
            self._read_rows()
        elif header.startswith(found):  # new, or cut short before its first row
            self.write(form.header[len(found) :])
        else:
            self._refuse(self._mismatch())

    def _refuse(self, reason: str) -> NoReturn:
        raise InputError(f"{self._path} {reason}. {_WAY_OUT}")

    def _read_rows(self) -> None:
        form, end = self._form, self._file.tell()
        for line in self._file:
            opening = form.opening(self.rows) if self.rows < form.grid.size else None
            if opening and not line.endswith(b"\n"):
                stump = line.rstrip(b"\0")  # a power cut can leave zeros
                if stump[: len(opening)] == opening[: len(stump)]:
                    self._file.truncate(end)
                    return
            if not (opening and line.startswith(opening) and (row := form.row(line))):
                number = form.header.count("\n") + self.rows + 1
                self._refuse(f"was changed by another program: line {number} does not belong")
            self.rows, end = self.rows + 1, end + len(line)
            self.failed += bool(row["failure"])

    def _mismatch(self) -> str:
        """Why the file does not start with this table's header."""
        self._file.seek(0)
        line, ours = self._file.readline(len(self._form.header) + 2**20), self._form.settings
        try:
            theirs = json.loads(line.removeprefix(b"# "))
        except (ValueError, RecursionError):
            theirs = None
        if not isinstance(theirs, dict) or theirs.get("format") != ours["format"]:
            return "exists, and is not a table as ratquad writes them"
        for key in (*ours, *theirs):
            if theirs.get(key) != ours.get(key):
                there, here = (json.dumps(side.get(key))[:200] for side in (theirs, ours))
                return f"was made with other settings: {key} is {there} there, and {here} here"
        if line.startswith(b"# ") != self._form.is_csv:
            return "was made in the other format"
        return "was changed by another program, perhaps in its encoding or its line ends"

    def write(self, text: str) -> None:
        try:
            self._file.write(text.encode())
            self._file.flush()
            if time.monotonic() > self._synced + _SYNC_SECONDS:
                self.sync()
        except OSError as error:
            raise RatquadError(
                f"cannot write to {self._path}: {error.strerror}. The rows so far are saved, "
                "and the same command resumes."
            ) from None

    def sync(self) -> None:
        with suppress(OSError):  # some file systems cannot
            os.fsync(self._file.fileno())
        self._synced = time.monotonic()


@contextmanager
def opened(path: Path, form: Format) -> Iterator[TableFile]:
    """Create the table's file, or take it up where it ends."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file. Name a file to hold the table.")
    try:
        file = path.open("a+b")
    except OSError as error:
        raise InputError(f"cannot open {path}: {error.strerror}.") from None
    try:
        _lock(file, path)
        table = TableFile(file, path, form)
        try:
            yield table
        finally:
            table.sync()
    finally:
        with suppress(OSError):  # only a failed write leaves something to flush, and it has spoken
            file.close()


def _lock(file: BinaryIO, path: Path) -> None:
    """Keep a second run out. The lock ends with this process, and no child inherits it."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):
            raise InputError(f"another run is writing {path}. Wait for it, or stop it.") from None
