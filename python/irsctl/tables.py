"""Reads a sweep's table with its record and traces. It needs neither the daemon nor the program."""

from __future__ import annotations

import csv
import io
import json
import os
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .results import ComplexArray, Json, States

NEWEST_VERSION = 1
_LONGEST_CELL = 1 << 20
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?")
# What a spreadsheet would run, and so gets an apostrophe. A sign alone or before a number runs nothing.
FORMULA = re.compile(r"'*([=@]|[-+](?!(([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?)?$))")
_NEEDED = {"time", "pattern", "format_version"}
_WHOLE = re.compile(r"-?[0-9]{1,18}")


@dataclass(frozen=True, eq=False)
class SweepTable:
    """`table["position"]` is a column, and `pandas.DataFrame(table.columns)` a data frame. `runs` is the record."""

    path: Path
    columns: dict[str, NDArray[Any]] = field(repr=False)
    runs: list[Json] = field(repr=False)

    def __len__(self) -> int:
        return len(self["time"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def levels_db(self, receiver: str | None = None) -> NDArray[np.float64]:
        """The power in dBm or the gain in dB, whichever the sounder gave."""
        suffix = "" if receiver is None else f":{receiver}"
        return self[f"power_dbm{suffix}" if f"power_dbm{suffix}" in self.columns else f"gain_db{suffix}"].astype(float)

    def patterns(self) -> States:
        """Rows x M."""
        rows = []
        for text, elements, bits in zip(self["pattern"], self["elements"], self["phase_bits"]):
            packed = np.frombuffer(bytes.fromhex(text[2:] + "0" * (len(text) % 2)), dtype=np.uint8)
            rows.append(np.unpackbits(packed)[: elements * bits].reshape(-1, bits) @ (1 << np.arange(bits)[::-1]))
        return np.array(rows, dtype=np.int64)

    def traces(self, path: str | os.PathLike[str] | None = None) -> dict[str, NDArray[Any]]:
        """The variables of the traces that the record names, once they are known to have this table's rows."""
        recorded = next((run["traces"] for run in reversed(self.runs) if run["traces"]), None)
        if path is None and recorded is None:
            raise ValueError(f"{self.path}: its record names no traces. Give their path.")
        file = Path(path) if path is not None else self.path.parent / str(recorded)
        remedy = "Run the sweep again with resume, which brings it in step and measures no row twice."
        if not file.exists() and Path(f"{file}.journal").exists():
            raise ValueError(f"{file}: is written when its sweep ends. If that was killed: {remedy}")
        arrays = _load_arrays(file)
        _require_version(arrays["format_version"], file)
        if list(arrays["time"]) != list(self["time"]):
            raise ValueError(f"{file}: does not have the {len(self)} rows of {self.path.name}. {remedy}")
        return arrays

    def responses(self) -> ComplexArray:
        """Rows x Nr x Nt x K, and NaN for a row that was measured without traces."""
        return self.traces()["responses"]


@dataclass(frozen=True, eq=False)
class Sweep:
    """What one run did. `resumed_rows` were in the file already, and `best` is the hex of the best pattern."""

    out: Path
    complete: bool
    saved_rows: int
    resumed_rows: int
    best: str | None
    json: Json = field(repr=False)

    def load(self) -> SweepTable:
        """The whole file, with the rows of every run."""
        return load_sweep(self.out)

    @classmethod
    def from_json(cls, json: Json) -> Sweep:
        best = json["best"]["hex"] if json["best"] else None
        return cls(Path(json["out"]).absolute(), json["complete"], json["savedRows"], json["resumedRows"], best, json)


def load_sweep(path: str | os.PathLike[str]) -> SweepTable:
    """A column of numbers has NaN for an empty cell; any other holds text. The sweep may still be running."""
    file = Path(path)
    text = file.read_bytes().decode("utf-8-sig", errors="replace").rstrip("\0")
    lines = csv_rows(text)
    header: list[str] = next((row for row in lines if _NEEDED <= set(row) or not row[0].startswith("#")), [])
    if not _NEEDED <= set(header):
        raise ValueError(f"{file}: is not a table as a sweep writes it.")
    rows = [row for row in lines if not _is_remark(row, header)]
    if rows and not text.endswith("\n") and not _is_whole(rows, header):
        warnings.warn(f"{file}: its last row has no end and may be cut short, so it is left out.", stacklevel=2)
        rows.pop()
    if any(len(row) != len(header) for row in rows):
        raise ValueError(f"{file}: a row does not have the header's {len(header)} cells.")
    columns = {unguarded(name): _column([row[place] for row in rows]) for place, name in enumerate(header)}
    _require_version(columns["format_version"], file)
    return SweepTable(file, columns, _runs(Path(f"{file}.json")))


def csv_rows(text: str) -> Iterator[list[str]]:
    """Without empty rows. The largest surface's pattern is longer than a cell may be by default."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    return (row for row in csv.reader(io.StringIO(text, newline="")) if any(row))


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def _is_remark(row: list[str], header: list[str]) -> bool:
    """A label such as #2 begins a row once a spreadsheet has moved its column to the front."""
    return row[0].startswith("#") and (len(row) != len(header) or header[0] == "time")


def _is_whole(rows: list[list[str]], header: list[str]) -> bool:
    last = rows[-1]
    repeats_its_end = len(rows) > 1 and last[-1] == rows[-2][-1]
    return len(last) == len(header) and (repeats_its_end or (header[-1] == "format_version" and last[-1] != ""))


def _column(cells: list[str]) -> NDArray[Any]:
    if all(_NUMBER.fullmatch(cell) for cell in cells if cell):
        if all(_WHOLE.fullmatch(cell) for cell in cells):
            return np.array([int(cell) for cell in cells], dtype=np.int64)
        return np.array([float(cell or "nan") for cell in cells])
    return np.array([unguarded(cell) for cell in cells])


def _runs(file: Path) -> list[Json]:
    if not file.exists():
        return []
    record = json.loads(file.read_text(encoding="utf-8-sig"))
    _require_version(record["version"], file)
    return list(record["runs"])


def _load_arrays(file: Path) -> dict[str, NDArray[Any]]:
    if file.suffix.lower() == ".npz":
        with np.load(file) as arrays:
            return dict(arrays)
    from scipy.io import loadmat

    loaded = {name: array for name, array in loadmat(file).items() if not name.startswith("__")}
    for name, array in loaded.items():
        if array.dtype == object:
            loaded[name] = np.array([str(cell[0]) for cell in array.ravel()])
        elif name != "patterns" and not name.startswith("responses"):
            loaded[name] = array.ravel()
    return loaded


def _require_version(found: Any, file: Path) -> None:
    if np.any(np.asarray(found) > NEWEST_VERSION):
        raise ValueError(f"{file}: has a format newer than version {NEWEST_VERSION}. Upgrade this package.")
