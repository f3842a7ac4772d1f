"""The daemon's answers. A figure that is not known is None, and `json` has every field as the daemon sent it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Json = dict[str, Any]

# Wider than the daemon's bytes, so that arithmetic on states does not wrap round.
States = NDArray[np.int64]
ComplexArray = NDArray[np.complex128]


class Bearing(NamedTuple):
    """A direction from the surface. With a distance it is a point to focus on."""

    azimuth_deg: float
    elevation_deg: float = 0.0
    distance_m: float | None = None


@dataclass(frozen=True, eq=False)
class Pattern:
    """A pattern that the boards have confirmed."""

    states: States
    phase_bits: int
    columns: int
    hex: str
    confirmed_at: datetime
    json: Json = field(repr=False)

    @property
    def grid(self) -> States:
        """Rows by columns, seen from the front. Where the last row is short, -1 fills it."""
        missing = -len(self.states) % self.columns
        return np.append(self.states, np.full(missing, -1)).reshape(-1, self.columns)

    @classmethod
    def from_json(cls, json: Json) -> Pattern:
        confirmed_at = parse_time(json["confirmedAt"])
        return cls(_states(json), json["phaseBits"], json["columns"], json["hex"], confirmed_at, json)


@dataclass(frozen=True, eq=False)
class Receiver:
    """One of several receivers. Only in a reading does it have a `response`, Nr x Nt x K."""

    name: str
    gain_db: float | None
    power_dbm: float | None
    spectral_efficiency: float | None
    weight: float | None
    response: ComplexArray | None = field(repr=False)
    frequency_hz: NDArray[np.float64] | None = field(repr=False)
    json: Json = field(repr=False)

    @property
    def level_db(self) -> float:
        """The power in dBm or the gain in dB, whichever the sounder gives."""
        return _level_db(self.power_dbm, self.gain_db)

    @classmethod
    def from_json(cls, json: Json) -> Receiver:
        return cls(json["name"], *_figures(json), json.get("weight"), _response(json), _frequencies(json), json)


@dataclass(frozen=True, eq=False)
class Reading:
    """A reading, with the pattern that the boards held throughout. `response` is Nr x Nt x K, or None for a power."""

    time: datetime
    states: States
    power_dbm: float | None
    gain_db: float | None
    response: ComplexArray | None = field(repr=False)
    frequency_hz: NDArray[np.float64] | None = field(repr=False)
    receivers: dict[str, Receiver]
    simulated: bool
    json: Json = field(repr=False)

    @property
    def level_db(self) -> float:
        """The power in dBm or the gain in dB, whichever the sounder gives. NaN if receivers give some of each."""
        return _level_db(self.power_dbm, self.gain_db)

    @property
    def merit(self) -> float:
        """What Solver:Objective makes of it, where higher is better. For one link that is to be raised, the level."""
        merit = self.json.get("merit")
        return -float("inf") if merit is None else float(merit)

    @classmethod
    def from_json(cls, json: Json) -> Reading:
        return cls(
            time=parse_time(json["time"]),
            states=_states(json),
            power_dbm=json.get("powerDbm"),
            gain_db=json.get("gainDb"),
            response=_response(json),
            frequency_hz=_frequencies(json),
            receivers=_receivers(json),
            simulated=json["simulated"],
            json=json,
        )


def overturns(delay: Json | None, earlier: Json | None) -> bool:
    """Whether the daemon has found a lag since the earlier report, which puts the unproven readings in doubt."""
    if not (delay and earlier and any(each["state"] == "Late" for each in delay.get("receivers", [delay]))):
        return False
    return any(delay[key] > earlier[key] for key in ("settleMs", "staleReadings"))


@dataclass(frozen=True, eq=False)
class Link:
    """The link under one confirmed pattern, as measured or as an estimate predicts it."""

    gain_db: float | None
    power_dbm: float | None
    spectral_efficiency: float | None
    receivers: dict[str, Receiver]
    json: Json = field(repr=False)

    @classmethod
    def from_json(cls, json: Json) -> Link:
        return cls(*_figures(json), _receivers(json), json)


@dataclass(frozen=True, eq=False)
class Cycle(Link):
    """A newly chosen pattern that the boards have confirmed, and the link under it."""

    number: int
    states: States

    @classmethod
    def from_json(cls, json: Json) -> Cycle:
        return cls(*_figures(json), _receivers(json), json, json["cycle"], _states(json))


@dataclass(frozen=True, eq=False)
class Training:
    """What a training found. Its levels are in `unit`: dBm of power, or dB of gain."""

    method: str
    readings: int
    unit: str
    earlier_db: float | None
    predicted_db: float | None
    measured_db: float | None
    kept_earlier: bool
    notes: list[str]
    json: Json = field(repr=False)

    @classmethod
    def from_json(cls, json: Json) -> Training:
        return cls(
            method=json["method"],
            readings=json["readings"],
            unit=json["unit"],
            earlier_db=json["earlierDb"],
            predicted_db=json["predictedDb"],
            measured_db=json["measuredDb"],
            kept_earlier=json["keptEarlier"],
            notes=json["notes"],
            json=json,
        )


@dataclass(frozen=True, eq=False)
class Calibration:
    """What the bench really does. `fault` is None unless the patterns have no effect; `findings` says it all in words.

    `states` is each state's reflection, and `settings` is what to add to the settings file.
    """

    fault: str | None
    noise_db: float | None
    drift_db_per_minute: float | None
    settle_ms: float | None
    stale_readings: int | None
    range_db: float | None
    states: ComplexArray | None
    element_order: str | None
    suspect_elements: list[int] | None
    settings: Json
    findings: list[str]
    json: Json = field(repr=False)

    @classmethod
    def from_json(cls, json: Json) -> Calibration:
        return cls(
            fault=json["fault"],
            noise_db=json["noiseDb"],
            drift_db_per_minute=json["driftDbPerMinute"],
            settle_ms=json["settleMs"],
            stale_readings=json["staleReadings"],
            range_db=json["rangeDb"],
            states=None if json["states"] is None else _reflections(json["states"]),
            element_order=json["elementOrder"],
            suspect_elements=json["suspectElements"],
            settings=json["settings"],
            findings=json["findings"],
            json=json,
        )


@dataclass(frozen=True, eq=False)
class Status:
    """The sizes are None until a board that supplies its own has answered. `state_values` is each state's theta."""

    mode: str
    healthy: bool
    problems: list[str]
    simulated: bool
    elements: int | None
    phase_bits: int | None
    columns: int | None
    state_values: ComplexArray = field(repr=False)
    link: Link | None
    last_training: Training | None
    json: Json = field(repr=False)

    @classmethod
    def from_json(cls, json: Json) -> Status:
        surface = json["surface"]
        last_training = json["training"]["last"]
        return cls(
            mode=json["mode"],
            healthy=json["healthy"],
            problems=json["problems"],
            simulated=json["simulated"],
            elements=surface["elements"],
            phase_bits=surface["phaseBits"],
            columns=surface["columns"],
            state_values=_reflections(surface["stateValues"]),
            link=Link.from_json(json["link"]) if json["link"] else None,
            last_training=Training.from_json(last_training) if last_training else None,
            json=json,
        )


@dataclass(frozen=True)
class Health:
    healthy: bool
    problems: list[str]

    def __bool__(self) -> bool:
        return self.healthy


@dataclass(frozen=True, eq=False)
class Channel:
    """`direct` is Nr x Nt x K, and `cascaded` M x Nr x Nt x K. If learnt from powers, their common phase is open."""

    direct: ComplexArray
    cascaded: ComplexArray

    def response(self, theta: ArrayLike) -> ComplexArray:
        """Nr x Nt x K under each element's reflection, such as `status.state_values[pattern.states]`."""
        return self.direct + np.tensordot(np.ravel(theta), self.cascaded, axes=1)


def _level_db(power_dbm: float | None, gain_db: float | None) -> float:
    return next((level for level in (power_dbm, gain_db) if level is not None), float("nan"))


def _figures(json: Json) -> tuple[float | None, float | None, float | None]:
    return json.get("gainDb"), json.get("powerDbm"), json.get("spectralEfficiency")


def _reflections(states: list[Json]) -> ComplexArray:
    values = [state["magnitude"] * np.exp(1j * np.radians(state["phaseDeg"])) for state in states]
    return np.array(values, dtype=np.complex128)


def _states(json: Json) -> States:
    return np.array(json["states"], dtype=np.int64)


def _receivers(json: Json) -> dict[str, Receiver]:
    return {receiver["name"]: Receiver.from_json(receiver) for receiver in json.get("receivers") or []}


def _response(json: Json) -> ComplexArray | None:
    if json.get("re") is None:
        return None
    values = np.array(json["re"], dtype=np.complex128) + 1j * np.array(json["im"])
    shape = json["shape"]
    return values.reshape(shape["subcarriers"], shape["rxAntennas"], shape["txAntennas"]).transpose(1, 2, 0)


def _frequencies(json: Json) -> NDArray[np.float64] | None:
    return None if json.get("frequencyHz") is None else np.array(json["frequencyHz"], dtype=np.float64)


def parse_time(text: str) -> datetime:
    # Before Python 3.11, fromisoformat takes no Z, and only three or six decimals.
    microseconds = re.sub(r"\.(\d+)", lambda match: "." + match[1][:6].ljust(6, "0"), text)
    return datetime.fromisoformat(microseconds.replace("Z", "+00:00"))
