"""Waits for a training, and saves its readings as they come."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Callable
from pathlib import Path

from .errors import IrsctlError, TrainingError
from .results import Json, Status, Training
from .rows import RowFile, sweep_row

_POLL_S = 0.1


class TrainingTable:
    """A sweep's table, with the columns `reading` and `objective`."""

    def __init__(self, out: str | os.PathLike[str]) -> None:
        path = Path(out)
        if path.exists() and path.stat().st_size > 0:
            raise IrsctlError(f"{path}: already exists, and is not overwritten. Choose another name.")
        self._file = RowFile(path)
        self._count = 0
        self._start = 0

    def __enter__(self) -> TrainingTable:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self._file.close()
        if error is None:
            self._file.require_in_place()

    def catch_up(self, first: Status, now: Status, page_from: Callable[[int], Json]) -> None:
        """`first` is the status that answered the request."""
        while (page := page_from(self._count))["request"] == first.json["training"]["request"]:
            is_anew = page["start"] != self._start and self._count > 0
            self._start = page["start"]
            if is_anew:
                copy = self._file.keep_only([], "doubtful")
                warnings.warn(f"The training has begun again. Its rows so far stay only in {copy}.", stacklevel=2)
                self._count = 0
                continue
            for reading in page["readings"]:
                self._count += 1
                own = {"reading": self._count, "objective": now.json["settings"]["solver"]["objective"]}
                self._file.add({**sweep_row(reading, now.columns or 1), **own})
            if self._count >= page["count"]:
                return
        raise TrainingError("Another client has begun a training of its own.")


def await_training(first: Status, look: Callable[[], Status], timeout_s: float | None) -> Training:
    """`first` is the status that answered the request, and `look` gives the present one."""
    started = time.monotonic()
    status = first
    while status.json["training"]["ended"] == first.json["training"]["ended"]:
        if status.mode not in ("Starting", "Training"):
            raise TrainingError("The training was abandoned, because a pattern was set or the settings changed.")
        if timeout_s is not None and time.monotonic() - started > timeout_s:
            raise TrainingError(f"The training has not ended within {timeout_s:g} s, and goes on.{_fault(status)}")
        time.sleep(_POLL_S)
        status = look()
        if status.json["training"]["request"] > first.json["training"]["request"]:
            raise TrainingError("The training was abandoned, because another client began one on other terms.")
    error = status.json["training"]["lastError"]
    if error or status.last_training is None:
        raise TrainingError(error or "The daemon was restarted during the training.")
    return status.last_training


def _fault(status: Status) -> str:
    sounder = status.json["sounder"]
    fault = status.json["surface"]["fault"] or (sounder["lastError"] if sounder["state"] == "Failed" else None)
    return f" It waits: {fault}" if fault else ""
