"""One method per route of the daemon's HTTP API."""

from __future__ import annotations

import io
import operator
import os
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Union
from urllib.parse import urlencode

import numpy as np
from numpy.typing import ArrayLike

from .comparison import Comparison, Method, Plan
from .connection import Connection, Json
from .errors import ConflictError, IrsctlError
from .loans import Loan
from .plays import Play
from .results import (
    Bearing,
    Calibration,
    Channel,
    ComplexArray,
    Cycle,
    Health,
    Pattern,
    Reading,
    Status,
    Training,
    overturns,
)
from .rows import write_file
from .sweeps import Sweep, run_sweep, write_codebook
from .tables import SweepTable, load_sweep
from .trainings import TrainingTable, await_training

# A confirmed pattern, its hex, or one state per element as a list or a grid.
PatternLike = Union[Pattern, str, ArrayLike]

# An azimuth in degrees, a Bearing, or a tuple of a Bearing's fields.
BearingLike = Union[float, Bearing, tuple[float, ...]]

# One angle in degrees, or the first, the last and the step.
AnglesLike = Union[float, tuple[float, float, float]]

FilePath = Union[str, os.PathLike[str]]


class Client:
    """Talks to a running daemon. Threads may share one.

    `url` and `token` default to the variables IRS_Http__Url and IRS_Http__Token, as the command line's do.
    `timeout_s` is the longest that the daemon may stay silent on one request, unless it is at work on a reading.
    """

    def __init__(self, url: str | None = None, token: str | None = None, timeout_s: float = 120.0) -> None:
        self._token = _variable("IRS_Http__Token") if token is None else token
        self._http = Connection(url or _variable("IRS_Http__Url") or "http://127.0.0.1:7470", self._token, timeout_s)
        self._stopped_plays: set[str] = set()
        self._loan: Loan | None = None
        self._last_reading: Json = {}

    def __repr__(self) -> str:
        return f"Client({self._http.url!r})"

    def request(self, method: str, route: str, body: Json | bytes | None = None) -> Json:
        """Any route under /api/v1, such as `request("GET", "openapi.json")`."""
        with nullcontext() if method == "GET" else self._ending_loan():
            return self._http.json(method, f"/api/v1/{route}", body)

    def status(self) -> Status:
        return Status.from_json(self.request("GET", "status"))

    def health(self) -> Health:
        """True while the loop, the boards and the sounder work. It needs no token."""
        answer = self._http.json("GET", "/healthz", accept=[503])
        return Health(answer["healthy"], answer["problems"])

    def metrics(self) -> dict[str, float]:
        """Each Prometheus sample by its name, labels included."""
        lines = self._http.download("/metrics").decode().splitlines()
        samples = (line.rpartition(" ") for line in lines if line and not line.startswith("#"))
        return {name: float(value) for name, _, value in samples}

    def events(self) -> Iterator[Status | Pattern | None]:
        """The status up to ten times a second, and the pattern when it changes: None while none is confirmed."""
        for name, json in self._http.events("/api/v1/events"):
            if name == "status":
                yield Status.from_json(json)
            elif name == "pattern":
                yield Pattern.from_json(json) if json else None

    def pattern(self) -> Pattern:
        """The pattern, after the boards have confirmed it again."""
        return Pattern.from_json(self.request("GET", "pattern"))

    def set_pattern(self, pattern: PatternLike) -> Pattern:
        """Returns once the boards have confirmed the pattern, which is held until `resume`."""
        return Pattern.from_json(self.request("PUT", "pattern", self._pattern_body(pattern)))

    def steer(self, to: BearingLike, source: BearingLike | None = None) -> Pattern:
        """Sets and holds the pattern that reflects from `source`, by default the last one given, towards `to`."""
        body = {"to": _bearing_body(to)}
        if source is not None:
            body["from"] = _bearing_body(source)
        return Pattern.from_json(self.request("POST", "steer", body))

    def measure(self, pattern: PatternLike | None = None, *, prove: bool = False) -> Reading:
        """Sets and holds a pattern, by default the present one, and takes a reading under it.

        A quick loop's readings are proven free of lag only now and then. `prove` proves this one and all before it.
        """
        body = {} if pattern is None else self._pattern_body(pattern)
        return self._reading("measure", body, prove)

    def probe(self, pattern: PatternLike, *, prove: bool = False) -> Reading:
        """Takes a reading under a pattern that is only borrowed, as by `borrow`. Nothing is held."""
        return self._reading("loan/measure", self._pattern_body(pattern), prove)

    def read(self, *, prove: bool = False) -> Reading:
        """Takes a reading under the pattern in force, and holds nothing. A play is left alone: ConflictError."""
        return self._reading("read", None, prove)

    def borrow(self, pattern: PatternLike) -> Pattern:
        """Shows a pattern until this client's next command, or this script's end. Then the daemon goes on as it was.

        That command, such as `end_loan`, raises ConflictError if the pattern did not stay.
        """
        shown = self.request("PUT", "loan", self._pattern_body(pattern))
        self._loan = Loan(shown, lambda: self._http.json("POST", "/api/v1/loan/renew"))
        return Pattern.from_json(shown)

    def end_loan(self) -> Pattern:
        """Gives the surface back at once, and returns the pattern that it then holds."""
        return Pattern.from_json(self.request("DELETE", "loan"))

    def sweep(
        self,
        out: FilePath,
        *,
        codebook: FilePath | Iterable[PatternLike] | None = None,
        labels: Mapping[str, Sequence[object]] | None = None,
        azimuth: AnglesLike | None = None,
        elevation: AnglesLike | None = None,
        source: BearingLike | None = None,
        random: int | None = None,
        seed: int | None = None,
        repeats: int | None = None,
        tags: Mapping[str, object] | None = None,
        append: bool = False,
        resume: bool = False,
        traces: FilePath | None = None,
        objective: str | None = None,
        patience_s: float | None = None,
    ) -> Sweep:
        """Runs `irsctl pattern sweep`, whose flags these are, and raises SweepError unless it completes.

        `codebook` is a file, or patterns, which `labels` can give columns of their own. `source` is --from.
        """
        is_file = isinstance(codebook, (str, os.PathLike))
        if labels and (codebook is None or is_file):
            raise TypeError("labels go with a list of patterns. A codebook's file has its own columns.")
        if any("=" in name for name in tags or {}):
            raise ValueError("A tag's name cannot hold '='.")
        with tempfile.TemporaryDirectory() as folder:
            if codebook is not None and not isinstance(codebook, (str, os.PathLike)):
                codebook = write_codebook(Path(folder), self._patterns(codebook), labels or {})
            values = {
                "out": out,
                "codebook": codebook,
                "azimuth": _angles(azimuth),
                "elevation": _angles(elevation),
                "from": None if source is None else ",".join(map(str, _bearing_body(source).values())),
                "random": random,
                "seed": seed,
                "repeats": repeats,
                "traces": traces,
                "objective": objective,
                "patience-s": patience_s,
                "url": self._http.url,
            }
            flags = [f"--{flag}={value}" for flag, value in values.items() if value is not None]
            flags += [f"--tag={name}={value}" for name, value in (tags or {}).items()]
            with self._ending_loan():
                return run_sweep(flags + ["--append"] * append + ["--resume"] * resume, self._token)

    def play(self, patterns: Iterable[PatternLike], period_ms: float, loops: int = 1) -> Play:
        """Has the daemon show the patterns in turn, and returns the whole log or raises PlayError. Ctrl-C stops it."""
        return self.start_play(patterns, period_ms, loops).wait()

    def start_play(self, patterns: Iterable[PatternLike], period_ms: float, loops: int = 1) -> Play:
        """Returns at once, so that the script can record meanwhile. With `loops` 0 it plays until it is stopped."""
        body = {"patterns": self._patterns(patterns), "periodMs": float(period_ms), "loops": int(loops)}
        return Play(self._http, self.request("POST", "play", body), self._stopped_plays)

    def stop_play(self) -> None:
        """Stops the last play, whoever began it."""
        # Noted first, since another thread may be waiting for that play.
        last = self.request("GET", "play")
        if last["state"] == "Playing":
            self._stopped_plays.add(last["id"])
        self.request("DELETE", "play")

    def hold(self) -> Pattern:
        """Holds the pattern in force until `resume`."""
        return Pattern.from_json(self.request("POST", "hold"))

    def resume(self) -> Status:
        return Status.from_json(self.request("POST", "resume"))

    def start_training(
        self,
        *,
        readings: int | None = None,
        tolerance_db: float | None = None,
        seed: int | None = None,
        fresh: bool = False,
    ) -> Status:
        """Ends a hold and starts a training, unless one is under way. The keywords are as for `train`."""
        return self._start_training(readings, tolerance_db, seed, fresh, log=False)

    def train(
        self,
        timeout_s: float | None = None,
        *,
        readings: int | None = None,
        tolerance_db: float | None = None,
        seed: int | None = None,
        fresh: bool = False,
        out: FilePath | None = None,
    ) -> Training:
        """Starts a training and waits for its result, also through a device's outage, for at most `timeout_s`.

        `readings`, `tolerance_db` and `seed` replace the settings' for this training. With `fresh` it gets no help from
        the pattern in force. `out` gets its readings as a sweep's table.
        """
        with ExitStack() as files:
            table = None if out is None else files.enter_context(TrainingTable(out))
            first = self._start_training(readings, tolerance_db, seed, fresh, log=table is not None)

            def look() -> Status:
                status = self.status()
                if table:
                    table.catch_up(first, status, lambda start: self.request("GET", f"train?from={start}"))
                return status

            training = await_training(first, look, timeout_s)
        return training

    def compare(
        self,
        methods: Mapping[str, Method],
        readings: int | Iterable[int],
        repeats: int,
        out: FilePath,
        *,
        seed: int = 1,
        checks: int = 4,
        patience_s: float = 60.0,
    ) -> SweepTable:
        """Runs each search `repeats` times with each budget in `readings`, and returns the table that `out` has.

        Every reading goes into a second table, NAME.readings.csv. If `out` exists, only missing runs are made.
        The daemon only lends its surface, so it ends in the mode and on the pattern that it had.
        """
        budgets = [operator.index(each) for each in (readings if isinstance(readings, Iterable) else [readings])]
        plan = Plan(dict(methods), budgets, operator.index(repeats), seed, checks, patience_s)
        status = self.status()
        if status.json["sounder"]["driver"] == "None":
            raise ConflictError("A comparison needs readings. Set Sounder:Driver, now None, to your receiver's driver.")
        if status.json["sounder"]["measures"] == "Channel":
            raise ConflictError("A comparison needs readings. Set Sounder:Measures to Power or Response.")

        def measure(body: Json, prove: str) -> Json:
            return self._post_while_busy(f"loan/measure?prove={prove}", body)

        def train(body: Json) -> Json:
            self.request("DELETE", "loan")
            return self._post_while_busy("trial", body)

        try:
            Comparison(plan, status, self.status, measure, train).run(Path(out), self.pattern().hex)
        finally:
            # If this fails, the loan runs out by itself.
            with suppress(IrsctlError):
                self.end_loan()
        return load_sweep(out)

    def calibrate(
        self, readings: int | None = None, on_progress: Callable[[int, int], object] | None = None
    ) -> Calibration:
        """Measures the bench over the air, and leaves the mode and the pattern as they were.

        `on_progress` is told how many readings of how many are taken. Look at the result's `fault` first.
        """

        def report(status: Json) -> None:
            progress = status["calibration"]["progress"]
            if on_progress and progress:
                on_progress(progress["readings"], progress["plannedReadings"])

        body = {} if readings is None else {"readings": int(readings)}
        return Calibration.from_json(self._post_while_busy("calibrate", body, report))

    def channel(self, receiver: str | None = None) -> Channel:
        """The learnt channel, or the last estimate: one receiver's, or all antennas in a row."""
        with np.load(io.BytesIO(self._channel_file("npz", receiver))) as arrays:
            return Channel(_with_axes(arrays["direct"], 3), _with_axes(arrays["cascaded"], 4))

    def save_channel(self, path: str | os.PathLike[str], receiver: str | None = None) -> None:
        """Writes that channel as .npz, .mat or .json, by the extension."""
        file = Path(path)
        kind = file.suffix[1:].lower()
        if kind not in ("npz", "mat", "json"):
            raise ValueError(f"{file}: end the name in .npz, .mat or .json.")
        if file.is_file() and file.stat().st_size > 0:
            with open(file, "rb") as earlier:
                # In each format this is the first variable of a channel.
                if b"irsctl_format_version" not in earlier.read(256):
                    raise IrsctlError(f"{file}: already exists, and is not a channel. Choose another name.")
        write_file(file, self._channel_file(kind, receiver))

    def submit_channel(self, channel: Channel | str | os.PathLike[str] | None = None, **arrays: ArrayLike) -> Cycle:
        """Has the daemon solve a channel and apply the pattern. Sounder:Driver must be Http.

        Give a Channel, a file's path, or a channel file's variables: `direct=..., incident=..., reflected=...`.
        """
        if (channel is None) == (not arrays):
            raise TypeError("Give either a channel or its arrays.")
        if isinstance(channel, Channel):
            return self.submit_channel(direct=channel.direct, cascaded=channel.cascaded)
        if channel is not None:
            return Cycle.from_json(self.request("POST", "channel", Path(channel).read_bytes()))
        content = io.BytesIO()
        np.savez(content, **{name: np.asarray(array, dtype=np.complex128) for name, array in arrays.items()})
        return Cycle.from_json(self.request("POST", "channel", content.getvalue()))

    def _start_training(
        self, readings: int | None, tolerance_db: float | None, seed: int | None, fresh: bool, log: bool
    ) -> Status:
        terms = {"readings": readings, "toleranceDb": tolerance_db, "seed": seed}
        body: Json = {name: float(value) for name, value in terms.items() if value is not None}
        body.update({name: True for name, is_set in (("fresh", fresh), ("log", log)) if is_set})
        return Status.from_json(self.request("POST", "train", body))

    @contextmanager
    def _ending_loan(self) -> Iterator[None]:
        """Around a command. One that is refused leaves the loan as it is."""
        loan, self._loan = self._loan, None
        if loan:
            try:
                loan.require_unbroken()
            except IrsctlError:
                loan.end()
                raise
        try:
            yield
        except BaseException:
            self._loan = loan
            raise
        if loan:
            loan.end()

    def _reading(self, route: str, body: Json | None, prove: bool) -> Reading:
        json = self._post_while_busy(f"{route}?prove=now" if prove else route, body)
        before, self._last_reading = self._last_reading, json
        if before.get("unproven") and overturns(json.get("delay"), before.get("delay")):
            warnings.warn(
                f"The instrument has begun to lag. This reading is right, but up to {before['unproven']} before it "
                "may belong to other patterns. Take them again.",
                stacklevel=3,
            )
        return Reading.from_json(json)

    def _post_while_busy(self, route: str, body: Json | None, on_status: Callable[[Json], None] | None = None) -> Json:
        """Measuring and outwaiting an instrument's delay takes as long as the instrument makes it."""
        published = None

        def is_at_work() -> bool:
            nonlocal published
            status = self.request("GET", "status")
            before, published = published, status["time"]
            if on_status:
                on_status(status)
            return bool(status["busy"]) and published != before

        with self._ending_loan():
            return self._http.post_while(f"/api/v1/{route}", body, is_at_work)

    def _channel_file(self, kind: str, receiver: str | None) -> bytes:
        query = {"format": kind} if receiver is None else {"format": kind, "receiver": receiver}
        return self._http.download(f"/api/v1/channel?{urlencode(query)}")

    def _patterns(self, patterns: Iterable[PatternLike]) -> list[str | list[int]]:
        """Each as hex or a list of states."""
        if isinstance(patterns, (str, os.PathLike)):
            raise TypeError("Give a list of patterns. A codebook's file is played by 'irsctl pattern play'.")
        return [next(iter(self._pattern_body(pattern).values())) for pattern in patterns]

    def _pattern_body(self, pattern: PatternLike) -> Json:
        if isinstance(pattern, str):
            return {"hex": pattern}
        states = pattern.states if isinstance(pattern, Pattern) else np.asarray(pattern)
        if states.dtype.kind not in "biuf" or not np.all(np.isfinite(states) & (states == np.round(states))):
            raise ValueError("A pattern has a whole number for each element: its state, not its phase or reflection.")
        if sum(length > 1 for length in states.shape) > 1:
            # A transposed grid has the right size, and would silently be another pattern.
            columns = self.status().columns
            if columns is not None and states.shape[1:] != (columns,):
                raise ValueError(f"The grid has the shape {states.shape}, but the surface has {columns} columns.")
        return {"states": states.astype(np.int64).ravel().tolist()}


def _variable(name: str) -> str | None:
    """Whatever its case, as the daemon reads it."""
    return next((value for key, value in os.environ.items() if key.lower() == name.lower()), None)


def _angles(angles: AnglesLike | None) -> str | None:
    if angles is None or isinstance(angles, str):
        return angles
    if np.ndim(angles) > 0 and not (isinstance(angles, tuple) and len(angles) == 3):
        raise TypeError("Give one angle, or the tuple (first, last, step).")
    return ":".join(str(float(angle)) for angle in np.ravel(angles))


def _bearing_body(bearing: BearingLike) -> Json:
    fields = Bearing(*np.atleast_1d(np.asarray(bearing, dtype=object)))
    names = ("azimuthDeg", "elevationDeg", "distanceM")
    return {name: float(value) for name, value in zip(names, fields) if value is not None}


def _with_axes(array: ComplexArray, count: int) -> ComplexArray:
    """A channel file may leave out trailing axes of length 1."""
    return array.astype(np.complex128).reshape(array.shape + (1,) * (count - array.ndim))
