"""Runs several searches on one bench, with equal budgets, and measures what each ends on."""

from __future__ import annotations

import re
import sys
import time
import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar, Union

import numpy as np

from .errors import ConflictError, DeviceError, IrsctlError, MethodError, UnreachableError
from .results import Json, Reading, States, Status, overturns
from .rows import Row, RowFile, sweep_row, to_hex
from .searches import BuiltIn, Search, Surface
from .setups import Setup
from .tables import NEWEST_VERSION

Method = Callable[[Surface, np.random.Generator], Union[Search, BuiltIn]]

_T = TypeVar("_T")
_FEWEST_FOR_BUILT_IN = 16
_MOST_READINGS = 200_000
_RETRY_S = 0.25


class Run(NamedTuple):
    method: str
    repeat: int
    budget: int


@dataclass(frozen=True)
class Plan:
    """`checks` is the number of readings of the reference before each run, and of the final pattern after it."""

    methods: Mapping[str, Method]
    budgets: Sequence[int]
    repeats: int
    seed: int
    checks: int
    patience_s: float

    def __post_init__(self) -> None:
        for name, method in self.methods.items():
            if not (isinstance(name, str) and name and name.isprintable() and name == name.strip()):
                raise ValueError(f"The method's name {name!r} is not a line of text.")
            if not callable(method):
                raise TypeError(f"The method {name!r} is {method!r}. Give its class, without calling it.")
        fewest = _FEWEST_FOR_BUILT_IN if BuiltIn in self.methods.values() else 1
        if not self.budgets or not all(fewest <= budget <= _MOST_READINGS for budget in self.budgets):
            raise ValueError(f"readings is {list(self.budgets)}. Give numbers from {fewest} to {_MOST_READINGS}.")
        if not self.methods or min(self.repeats, self.checks) < 1 or self.seed < 0:
            raise ValueError("A comparison needs a method, repeats and checks of 1 or more, and a seed of 0 or more.")

    def runs(self) -> Iterator[Run]:
        """The methods take turns, and each repeat begins with another, so that drift favours none."""
        names = list(self.methods)
        for repeat in range(self.repeats):
            for budget in dict.fromkeys(self.budgets):
                for place in range(len(names)):
                    yield Run(names[(repeat + place) % len(names)], repeat + 1, budget)


class _DelayFound(Exception):
    """The instrument lags, and the daemon did not know it when the earlier readings were taken."""


class Comparison:
    """`look` gives the present status. `measure` and `train` post a body to the routes loan/measure and trial.

    `measure` is also told when to prove the reading.
    """

    def __init__(
        self,
        plan: Plan,
        status: Status,
        look: Callable[[], Status],
        measure: Callable[[Json, str], Json],
        train: Callable[[Json], Json],
    ) -> None:
        if status.elements is None or status.phase_bits is None or status.columns is None:
            raise DeviceError(f"The boards have not answered yet. {status.json['surface']['fault'] or ''}".strip())
        self._plan = plan
        self._status = status
        self._look = look
        self._post_measure = measure
        self._post_trial = train
        self._size = (status.elements, status.phase_bits, status.columns)
        self._groups = _groups(status.json["settings"]["surface"], status.elements, status.columns)
        self._objective: str = status.json["settings"]["solver"]["objective"]
        self._delay: Json | None = None
        self._constants: Row = {
            "objective": self._objective,
            "seed": plan.seed,
            "simulated": int(status.simulated),
            "elements": status.elements,
            "phase_bits": status.phase_bits,
            "columns": status.columns,
            "format_version": NEWEST_VERSION,
        }

    def run(self, out: Path, in_force: str) -> None:
        """`in_force` is the hex of the pattern that serves as the reference, unless earlier rows name one."""
        with ExitStack() as files:
            self._results = files.enter_context(closing(RowFile(out)))
            self._require_same_bench()
            self._readings = files.enter_context(closing(RowFile(out.with_name(f"{out.stem}.readings.csv"))))
            earlier = self._results.earlier
            self._setup = Setup(out.with_name(f"{out.stem}.setup.json"), self._status, has_rows=bool(earlier))
            self._setup.require_same(self._status)
            self._reference = earlier[0]["reference"] if earlier else in_force
            done = {_run_of(row, self._results.path) for row in earlier}
            self._set_aside(self._readings, done, "unfinished")
            due = [run for run in self._plan.runs() if run not in done]
            if earlier:
                print(f"{out} has {len(done)} of {len(done) + len(due)} runs already.", file=sys.stderr)
            for number, run in enumerate(due, 1):
                row = self._run_proven(run, done)
                self._results.add(row)
                done.add(run)
                print(
                    f"Run {number} of {len(due)}: {run.method} ends on {row['final_db']:.2f} {row['unit']} "
                    f"after {row['readings']} readings.",
                    file=sys.stderr,
                )
        self._results.require_in_place()
        self._readings.require_in_place()

    def _run_proven(self, run: Run, done: set[Run]) -> Row:
        """Each run ends on a proof, so a lag that shows later leaves the earlier runs beyond doubt."""
        while True:
            self._delay = None
            try:
                return self._run_one(run)
            except _DelayFound:
                warnings.warn("The instrument turns out to lag, so this run is made again.", stacklevel=4)
                self._set_aside(self._readings, done, "doubtful")

    def _run_one(self, run: Run) -> Row:
        before = [self._measure(run, {"hex": self._reference}, "reference") for _ in range(self._plan.checks)]
        states, count = self._search(run)
        finals = [self._measure(run, {"states": states.tolist()}, "final") for _ in range(self._plan.checks - 1)]
        finals.append(self._measure(run, {"states": states.tolist()}, "final", prove="now"))
        row: Row = {
            "time": finals[-1].json["time"],
            **run._asdict(),
            "readings": count,
            "final_db": np.mean([reading.level_db for reading in finals]).item(),
            "reference_db": np.mean([reading.level_db for reading in before]).item(),
            "unit": "dB" if finals[0].power_dbm is None else "dBm",
        }
        if finals[0].receivers:
            row["final_merit"] = np.mean([reading.merit for reading in finals]).item()
        for name in finals[0].receivers:
            row[f"final_db:{name}"] = np.mean([reading.receivers[name].level_db for reading in finals]).item()
        pattern = to_hex(finals[0].states, self._size[1])
        return {**row, "pattern": pattern, "reference": self._reference, **self._constants}

    def _search(self, run: Run) -> tuple[States, int]:
        """The pattern that a method ends on, and the readings that it took."""
        surface = Surface(*self._size, run.budget, self._groups.copy(), self._objective == "Minimise")
        rng = np.random.default_rng([self._plan.seed, run.repeat, run.budget, zlib.crc32(run.method.encode())])
        with self._blame(run, "its constructor"):
            search = self._plan.methods[run.method](surface, rng)
        if isinstance(search, BuiltIn):
            trial = self._insist(partial(self._post_trial, search.request))
            self._require_same_setup()
            self._note_delay(trial["training"]["delay"])
            for number, json in enumerate(trial["readings"], 1):
                self._file(run, json, "search", number)
            return np.array(trial["states"]), len(trial["readings"])
        for number in range(1, run.budget + 1):
            with self._blame(run, "suggest()"):
                states = self._checked(search.suggest())
            reading = self._measure(run, {"states": states.tolist()}, "search", number)
            with self._blame(run, "ingest()"):
                search.ingest(reading.states.copy(), reading)
        with self._blame(run, "best()"):
            return self._checked(search.best()), run.budget

    def _measure(
        self, run: Run, pattern: Json, purpose: str, number: int | None = None, prove: str = "later"
    ) -> Reading:
        while True:
            json = self._insist(lambda: self._post_measure({**pattern, "phaseBits": self._size[1]}, prove))
            if json["setup"] != self._status.json["setup"]:
                self._require_same_setup()
            if json["setup"] == self._status.json["setup"]:
                break
        self._note_delay(json.get("delay"))
        self._file(run, json, purpose, number)
        return Reading.from_json(json)

    def _require_same_setup(self) -> None:
        self._status = self._insist(self._look)
        self._setup.require_same(self._status)

    def _file(self, run: Run, json: Json, purpose: str, number: int | None) -> None:
        if json["simulated"] != self._constants["simulated"]:
            raise IrsctlError(
                f"{self._results.path}: a script has begun or ceased to pretend, and simulated and real readings "
                "cannot share a table. Choose another name."
            )
        own = {**run._asdict(), "purpose": purpose, "reading": number, "objective": self._objective}
        self._readings.add({**sweep_row(json, self._size[2]), **own})

    def _insist(self, request: Callable[[], _T]) -> _T:
        """A reading that failed has told the search nothing, so it is taken again and not counted."""
        give_up = None
        while True:
            try:
                return request()
            except (ConflictError, DeviceError, UnreachableError):
                give_up = give_up or time.monotonic() + self._plan.patience_s
                if time.monotonic() >= give_up:
                    raise
                time.sleep(_RETRY_S)

    def _note_delay(self, now: Json | None) -> None:
        before, self._delay = self._delay, now
        if overturns(now, before):
            raise _DelayFound

    def _checked(self, pattern: object) -> States:
        elements, phase_bits, columns = self._size
        states = np.asarray(pattern)
        if states.shape not in ((elements,), (elements / columns, columns)):
            raise ValueError(f"it gave the shape {states.shape}, and not one state for each of {elements} elements")
        if states.dtype.kind not in "biuf" or not np.isin(states, np.arange(2**phase_bits)).all():
            raise ValueError(f"it gave other values than the states 0 to {2**phase_bits - 1}")
        return states.astype(np.int64).ravel()

    @contextmanager
    def _blame(self, run: Run, where: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise MethodError(
                f"The method {run.method!r} failed in {where}, in repeat {run.repeat}: {error!r}. The runs so far are "
                f"in {self._results.path}. Mend it, and the same call goes on from there.",
                run.method,
            ) from error

    def _require_same_bench(self) -> None:
        path = self._results.path
        if self._results.has_header and not self._results.has_columns(*Run._fields, "reference", *self._constants):
            raise IrsctlError(f"{path}: already exists, and is not a comparison's table. Choose another name.")
        for row in self._results.earlier:
            for name, value in self._constants.items():
                if row[name] != str(value):
                    raise IrsctlError(f"{path}: has {name} {row[name]}, and it is now {value}. Choose another name.")

    def _set_aside(self, table: RowFile, done: set[Run], mark: str) -> None:
        """A run is never taken up halfway: the room may have changed since."""
        rows = table.rows()
        kept = [row for row in rows if _run_of(row, table.path) in done]
        if len(kept) < len(rows):
            copy = table.keep_only(kept, mark)
            print(f"The rows of {mark} runs stay only in {copy}.", file=sys.stderr)


def _run_of(row: Mapping[str, str], path: Path) -> Run:
    try:
        return Run(row["method"], int(row["repeat"]), int(row["budget"]))
    except (KeyError, ValueError) as error:
        raise IrsctlError(f"{path}: a row has no method, repeat and budget. Mend it, or use another name.") from error


def _groups(settings: Json, elements: int, columns: int) -> States:
    """Each element's group by Surface:Group and Surface:DeadElements, counted from 0."""
    height, width = map(int, re.findall("[0-9]+", settings["group"]))
    row, column = np.divmod(np.arange(elements), columns)
    alive = ~np.isin(np.arange(elements), [int(element) for element in settings["deadElements"]])
    groups = np.full(elements, -1)
    groups[alive] = np.unique((row // height * columns + column // width)[alive], return_inverse=True)[1]
    return groups
