"""A list of patterns that the daemon plays, and its log."""

from __future__ import annotations

import time
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from .connection import Connection, Json
from .errors import IrsctlError, PlayError
from .results import parse_time

_POLL_S = 0.25
_UNKNOWN = {"outcome": "Unknown", "sentMs": None, "confirmedMs": None}


class Play:
    """Each array has one entry per step fetched so far. Times count from `started_at`, when step 0 was due.

    The daemon keeps the last 262,144 steps. Call `update` or `wait` more often than that, or steps are "unknown".
    """

    def __init__(self, http: Connection, json: Json, stopped_here: set[str]) -> None:
        self._http = http
        self._stopped_here = stopped_here
        self._steps: list[Json] = []
        self.json = json

    def __repr__(self) -> str:
        return f"Play({self.state}, {len(self._steps)} steps, {self.missed} not confirmed in time)"

    @property
    def state(self) -> str:
        """Playing, Finished, or Stopped before its end."""
        return str(self.json["state"])

    @property
    def started_at(self) -> datetime:
        return parse_time(self.json["schedule"]["startedAt"])

    @property
    def fault(self) -> str | None:
        """The boards' latest fault in this play."""
        return None if self.json["fault"] is None else str(self.json["fault"])

    @property
    def missed(self) -> int:
        """How many steps were missed, failed or late."""
        return int(self.json["logged"] - self.json["confirmed"])

    @property
    def outcomes(self) -> NDArray[np.str_]:
        """confirmed, late, missed, failed or unknown."""
        return np.array([step["outcome"].lower() for step in self._steps], dtype=np.str_)

    @property
    def indices(self) -> NDArray[np.int64]:
        """Each step's place in the list."""
        return np.arange(len(self._steps), dtype=np.int64) % int(self.json["schedule"]["patterns"])

    @property
    def scheduled_ms(self) -> NDArray[np.float64]:
        return np.arange(len(self._steps), dtype=np.float64) * float(self.json["schedule"]["periodMs"])

    @property
    def sent_ms(self) -> NDArray[np.float64]:
        return np.array([step["sentMs"] for step in self._steps], dtype=np.float64)

    @property
    def confirmed_ms(self) -> NDArray[np.float64]:
        """NaN unless the boards confirmed the step and held it."""
        return np.array([step["confirmedMs"] for step in self._steps], dtype=np.float64)

    def update(self) -> Play:
        """Fetches the steps that are over."""
        while True:
            self.json = self._http.json("GET", f"/api/v1/play?id={self.json['id']}&from={len(self._steps)}")
            for step in self.json["log"]:
                self._steps += [_UNKNOWN] * (step["step"] - len(self._steps)) + [step]
            if len(self._steps) >= self.json["logged"]:
                return self

    def wait(self) -> Play:
        """Follows the play to its end. Ctrl-C stops it, and the log so far stays here.

        It raises PlayError if the play was ended early, unless this client stopped it.
        """
        try:
            while self.update().state == "Playing":
                time.sleep(_POLL_S)
            if self.state == "Stopped" and self.json["id"] not in self._stopped_here:
                raise PlayError(
                    f"The play was ended after {len(self._steps)} steps, by another request, by new settings or by "
                    "the daemon's stop. This error's `play` has those steps."
                )
        except KeyboardInterrupt:
            self.stop()
            raise
        except IrsctlError as error:
            error.play = self
            raise
        return self

    def stop(self) -> Play:
        self._stopped_here.add(self.json["id"])
        self._http.json("DELETE", f"/api/v1/play?id={self.json['id']}")
        return self.update()
