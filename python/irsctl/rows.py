"""Writes rows as a sweep does: each on disk before the next is measured, and never over what a person saved."""

from __future__ import annotations

import contextlib
import itertools
import os
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO, TypeVar

import numpy as np

from .errors import IrsctlError
from .results import Json, States
from .tables import FORMULA, NEWEST_VERSION, csv_rows, unguarded

Row = dict[str, object]
_Result = TypeVar("_Result")

# A sync for every row would slow a fast bench down, and wear out an SD card.
_SYNC_S = 1.0
# On Windows a script that reads the file, or a virus scanner, lets go within this. A spreadsheet does not.
_IN_USE_S = 2.0
_RETRY_S = 0.01


def to_hex(states: States, phase_bits: int) -> str:
    bits = (states[:, None] >> np.arange(phase_bits - 1, -1, -1)) & 1
    return "0x" + np.packbits(bits.ravel()).tobytes().hex().upper()[: (bits.size + 3) // 4]


def sweep_row(reading: Json, columns: int) -> Row:
    """The cells that a sweep gives a reading."""
    row: Row = {
        "time": reading["time"],
        "pattern": to_hex(np.array(reading["states"]), reading["phaseBits"]),
        **_levels(reading, ""),
        "simulated": int(reading["simulated"]),
        "elements": reading["elements"],
        "phase_bits": reading["phaseBits"],
        "format_version": NEWEST_VERSION,
        "columns": columns,
    }
    for receiver in reading.get("receivers") or []:
        row.update(_levels(receiver, f":{receiver['name']}"))
        row[f"weight:{receiver['name']}"] = receiver["weight"]
    return row


class RowFile:
    """A table that one writer adds to. `earlier` has the rows that it held, and `path` says where all are now."""

    def __init__(self, path: Path) -> None:
        self.asked = self.path = path.absolute()
        with _writing(self.path):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        self._lock = _lock(self.path)
        self._synced = time.monotonic()
        try:
            with _writing(self.path):
                self._content = bytearray(self._whole_lines())
            self._header, self.earlier = self._parse()
        except BaseException:
            self._unlock()
            raise

    @property
    def has_header(self) -> bool:
        return bool(self._header)

    def has_columns(self, *names: str) -> bool:
        return set(names) <= set(self._header)

    def add(self, row: Mapping[str, object]) -> None:
        if self._header and not self.has_columns(*row):
            lacking = next(name for name in row if name not in self._header)
            raise IrsctlError(f"{self.path}: has no column {lacking!r}, so it is of another bench. Use another file.")
        lines = b"" if self._header else _line(row)
        self._header = self._header or list(row)
        lines += _line(row.get(name) for name in self._header)
        if self._size() != len(self._content):
            self._rescue()
        with _writing(self.path):
            try:
                with self._open_at_end() as file:
                    file.write(lines)
                    if time.monotonic() - self._synced > _SYNC_S:
                        file.flush()
                        os.fsync(file.fileno())
                        self._synced = time.monotonic()
            except OSError:
                os.truncate(self.path, len(self._content))
                raise
        self._content += lines

    def keep_only(self, rows: Iterable[Mapping[str, object]], mark: str) -> Path:
        """Takes all other rows off the table. Returns the name of a copy that still has them."""
        self._rescue()
        copy = _free_name(self.asked, mark)
        write_file(copy, self._content)
        lines = [_line(row.get(name) for name in self._header) for row in rows]
        self._content = bytearray(b"".join([_line(self._header), *lines]))
        write_file(self.path, self._content)
        return copy

    def rows(self) -> list[dict[str, str]]:
        return self._parse()[1]

    def close(self) -> None:
        try:
            if self._content:
                self._rescue()
                with _writing(self.path), self._open_at_end() as file:
                    os.fsync(file.fileno())
        finally:
            self._unlock()

    def require_in_place(self) -> None:
        """A script that goes on to read the file that it named must not take this for a success."""
        if self.path != self.asked:
            raise IrsctlError(f"{self.asked} was changed by another program meanwhile, so the rows are in {self.path}.")

    def _unlock(self) -> None:
        os.close(self._lock)
        # On Windows it stays if the next writer has opened it already.
        with contextlib.suppress(FileNotFoundError, PermissionError):
            Path(f"{self.asked.resolve()}.lock").unlink()

    def _open_at_end(self) -> BinaryIO:
        """The rows go on under another name if the file has been locked, as a spreadsheet does on Windows."""
        try:
            return _retry_in_use(lambda: open(self.path, "ab"))
        except PermissionError:
            if not self._content:
                raise
        self.path = _free_name(self.asked, "rescued")
        write_file(self.path, self._content)
        warnings.warn(f"{self.asked} is locked or read-only. {self.path} has all rows.", stacklevel=2)
        return open(self.path, "ab")

    def _size(self) -> int:
        return self.path.stat().st_size if self.path.exists() else 0

    def _whole_lines(self) -> bytes:
        content = self.path.read_bytes() if self.path.exists() else b""
        whole, _, torn = content.rpartition(b"\n")
        if whole and torn:
            copy = _free_name(self.asked, "torn")
            write_file(copy, content)
            write_file(self.path, whole + b"\n")
            warnings.warn(f"{self.path}: its last row may be cut short, and stays only in {copy}.", stacklevel=2)
        return whole + b"\n" if whole else content

    def _parse(self) -> tuple[list[str], list[dict[str, str]]]:
        lines = csv_rows(self._content.decode("utf-8-sig", errors="replace"))
        header, *rows = [[unguarded(cell) for cell in line] for line in lines] or [[]]
        if any(len(row) != len(header) for row in rows):
            raise IrsctlError(f"{self.path}: is not a table with commas and a header. Save it so, or use another file.")
        return header, [dict(zip(header, row)) for row in rows]

    def _rescue(self) -> None:
        """A file that is gone or cut short is made whole. One that holds anything else is left alone."""
        found = self.path.read_bytes() if self.path.exists() else b""
        if found == self._content:
            return
        if not self._content.startswith(found):
            self.path = _free_name(self.asked, "rescued")
        write_file(self.path, self._content)
        warnings.warn(f"{self.asked} was changed while it was being written. {self.path} has all rows.", stacklevel=2)


def _levels(part: Json, suffix: str) -> Row:
    is_power = any(each.get("powerDbm") is not None for each in [part, *(part.get("receivers") or [])])
    row: Row = {f"power_dbm{suffix}": part["powerDbm"]} if is_power else {f"gain_db{suffix}": part["gainDb"]}
    if len(part.get("re") or []) == 1:
        row.update({f"re{suffix}": part["re"][0], f"im{suffix}": part["im"][0]})
    return row


def _line(cells: Iterable[object]) -> bytes:
    return (",".join(map(_cell, cells)) + "\n").encode()


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    if not isinstance(value, str):
        return text
    text = "'" + text if FORMULA.match(text) else text
    return '"' + text.replace('"', '""') + '"' if re.search('[,";#]', text) else text


def _free_name(path: Path, mark: str) -> Path:
    names = (path.with_name(f"{path.stem}.{mark}{number}{path.suffix}") for number in itertools.count(1))
    return next(name for name in names if not name.exists())


def write_file(path: Path, content: bytes | bytearray) -> None:
    """In one step, so a failure leaves the old content."""
    target = path.resolve()
    temporary = Path(f"{target}.tmp")
    with _writing(path):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with open(temporary, "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        except OSError:
            temporary.unlink(missing_ok=True)
            raise
        try:
            _retry_in_use(lambda: temporary.replace(target))
        except PermissionError as error:
            raise IrsctlError(
                f"{path}: cannot be replaced, so its content is in {temporary}. Close any program that has it open."
            ) from error


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise IrsctlError(
            f"{path}: cannot be written: {error.strerror}. Free some space, or choose another place."
        ) from error


def _retry_in_use(attempt: Callable[[], _Result]) -> _Result:
    """Windows refuses to rename over a file that is open, and to write to one that a reader has locked."""
    deadline = time.monotonic() + _IN_USE_S
    while sys.platform == "win32" and time.monotonic() < deadline:
        with contextlib.suppress(PermissionError):
            return attempt()
        time.sleep(_RETRY_S)
    return attempt()


def _lock(path: Path) -> int:
    """The lock that a sweep takes too. It ends with the process."""
    descriptor = None
    try:
        descriptor = os.open(f"{path.resolve()}.lock", os.O_CREAT | os.O_WRONLY)
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return descriptor
    except OSError as error:
        if descriptor is not None:
            os.close(descriptor)
        raise IrsctlError(
            f"{path}: another program is writing to it, or its folder is full or read-only. Wait, or use another name."
        ) from error
