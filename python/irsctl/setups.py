"""Keeps a comparison to one set-up, from reading to reading and from call to call."""

from __future__ import annotations

import json
import os
from pathlib import Path

from .errors import IrsctlError
from .results import Json, Status
from .rows import write_file

_VERSION = 1

# These say how a device is reached or how late it answers. They change when the same bench is plugged in again.
_HARMLESS = set(
    "timeoutMs startTimeoutMs intervalMs baudRate readBack onExit checkErrors transmitter gpio port address path "
    "skipFrames delayMs staleReadings averagedReadings".split()
)


class Setup:
    """The settings that a table's rows were measured with, which are saved at `path`."""

    def __init__(self, path: Path, status: Status, has_rows: bool) -> None:
        self._path = path
        self._saved = self._read() if path.exists() else {}
        if not (has_rows and self._saved):
            self._saved = _record(status)
            write_file(path, json.dumps(self._saved, indent=2).encode() + b"\n")

    def require_same(self, status: Status) -> None:
        record = _record(status)
        before, now = self._saved["settings"], record["settings"]
        # Another release may have keys that this one lacks.
        keys = before.keys() | now.keys() if self._saved["irsctl"] == record["irsctl"] else before.keys() & now.keys()
        for key in sorted(keys, key=lambda key: (not key.endswith(":Driver"), key)):
            if before.get(key) != now.get(key):
                raise IrsctlError(
                    f"{key} is now {now.get(key)}, but {self._path} says that the comparison began with "
                    f"{before.get(key)}. Put it back and repeat the call, or choose another name."
                )

    def _read(self) -> Json:
        try:
            saved: Json = json.loads(self._path.read_bytes())
            if saved["version"] == _VERSION and {"irsctl", "settings"} <= set(saved):
                return saved
        except (OSError, ValueError, KeyError, TypeError):
            pass
        raise IrsctlError(f"{self._path}: is not a comparison's set-up, but has the name that it needs. Rename it.")


def _record(status: Status) -> Json:
    settings = status.json["settings"]
    names = ["surface", "sounder", "link", *(["simulation"] if status.json["sounder"]["simulated"] else [])]
    sections = {**{name: settings[name] for name in names}, "solver": {"objective": settings["solver"]["objective"]}}
    return {"version": _VERSION, "irsctl": status.json["version"], "settings": _flat(sections, "")}


def _flat(section: Json, prefix: str) -> Json:
    leaves: Json = {}
    for name, value in section.items():
        key = prefix + name[:1].upper() + name[1:]
        if isinstance(value, dict) and name not in _HARMLESS:
            leaves.update(_flat(value, f"{key}:"))
        elif name not in _HARMLESS:
            # A folder that was moved holds the same files.
            leaves[key] = os.path.basename(value) if isinstance(value, str) and os.path.isabs(value) else value
    return leaves
