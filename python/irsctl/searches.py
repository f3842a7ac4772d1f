"""The usual searches for a pattern, as `Client.compare` takes them. They work at any number of bits."""

from __future__ import annotations

import itertools
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .results import Reading, States

# Four quarter turns come within 0.9 dB of any finer states, so those are tried only once these have been.
_COARSE_STATES = 4

# Single flips begin from the best of so many random patterns, on at most this share of the budget.
_STARTS = 32
_SHARE_FOR_STARTS = 0.125

# Noise can raise the reading that the flips have to beat. So after so many refusals in a row they read their own
# pattern again, and give that this weight. More would let a small surface wander downhill.
_REFUSALS_PER_CHECK = 16
_WEIGHT_OF_CHECK = 0.25


@dataclass(frozen=True, eq=False)
class Surface:
    """What a search is told. Elements are numbered row by row, and their states run from 0 to 2**phase_bits - 1.

    `budget` is the number of readings that it gets. `minimises` says that a weaker signal is better. Elements with the
    same number in `groups` must switch together, and those with -1 are dead.
    """

    elements: int
    phase_bits: int
    columns: int
    budget: int
    groups: NDArray[np.int64] = field(repr=False)
    minimises: bool = False

    def random_pattern(self, rng: np.random.Generator) -> States:
        return np.asarray(rng.integers(2**self.phase_bits, size=self.groups.max() + 1)[self.groups])


class Search(Protocol):
    """Its class is called with a Surface and a numpy Generator. `suggest` and `ingest` then take turns."""

    def suggest(self) -> ArrayLike:
        """The next pattern to measure."""

    def ingest(self, states: States, reading: Reading) -> None:
        """Is given that pattern as the boards confirmed it, and its reading."""

    def best(self) -> ArrayLike:
        """The answer, once the budget is spent. It need not have been measured."""


class BuiltIn:
    """The daemon's own training. It starts from nothing, and uses the whole budget unless `tolerance_db` is set."""

    def __init__(self, surface: Surface, rng: np.random.Generator, tolerance_db: float = 0.0) -> None:
        seed = int(rng.integers(2**31))
        self.request = {"readings": surface.budget, "toleranceDb": tolerance_db, "seed": seed}


class RandomSearch:
    """The best of random patterns."""

    def __init__(self, surface: Surface, rng: np.random.Generator) -> None:
        self._surface = surface
        self._rng = rng
        self._best = np.zeros(surface.elements, dtype=np.int64)
        self._merit = -np.inf

    def suggest(self) -> States:
        return self._surface.random_pattern(self._rng)

    def ingest(self, states: States, reading: Reading) -> None:
        if reading.merit > self._merit:
            self._best = states
            self._merit = reading.merit

    def best(self) -> States:
        return self._best


class SampleMean(RandomSearch):
    """Random patterns. Each element then takes the state under which the mean power was highest.

    With more than four states, too few readings fall on each, so a cosine is fitted over them. Without a direct path
    the means say little; so the last reading tries the result, and the best pattern of all is the answer.
    """

    def __init__(self, surface: Surface, rng: np.random.Generator) -> None:
        super().__init__(surface, rng)
        self._left = surface.budget
        self._sums = np.zeros((surface.elements, 2**surface.phase_bits))
        self._counts = np.zeros_like(self._sums)

    def suggest(self) -> States:
        return self._by_means() if self._left == 1 < self._surface.budget else super().suggest()

    def ingest(self, states: States, reading: Reading) -> None:
        super().ingest(states, reading)
        self._left -= 1
        power = 10 ** (reading.level_db / 10) * (-1 if self._surface.minimises else 1)
        shown = (np.arange(len(states)), states)
        self._sums[shown] += reading.merit if reading.receivers else power
        self._counts[shown] += 1

    def _by_means(self) -> States:
        count = self._sums.shape[1]
        excess = self._sums - self._counts * self._sums[0].sum() / self._counts[0].sum()
        if count <= _COARSE_STATES:
            return np.asarray((excess / np.maximum(self._counts, 1)).argmax(axis=1))
        turns = np.angle(excess @ np.exp(2j * np.pi * np.arange(count) / count)) / (2 * np.pi)
        return np.asarray(np.round(turns * count).astype(np.int64) % count)


class SingleFlips:
    """Tries one element's other states, keeps what measures better, and goes on to the next."""

    def __init__(self, surface: Surface, rng: np.random.Generator) -> None:
        self._surface = surface
        self._rng = rng
        self._best = np.zeros(surface.elements, dtype=np.int64)
        self._trials = self._search()
        self._next = next(self._trials)

    def suggest(self) -> States:
        return self._next

    def ingest(self, states: States, reading: Reading) -> None:
        self._next = self._trials.send(reading.merit)

    def best(self) -> States:
        return self._best

    def _starts(self) -> Iterator[States]:
        count = max(1, min(_STARTS, int(_SHARE_FOR_STARTS * self._surface.budget)))
        return (self._surface.random_pattern(self._rng) for _ in range(count))

    def _moves(self) -> Iterator[NDArray[np.bool_]]:
        """The elements that each trial of one pass turns together."""
        groups = self._surface.groups
        return (groups == group for group in self._rng.permutation(groups.max() + 1))

    def _search(self) -> Generator[States, float, None]:
        count = 2**self._surface.phase_bits
        merit = -np.inf
        for start in self._starts():
            if (found := (yield start)) > merit:
                self._best, merit = start, found
        refusals = 0
        for steps in itertools.cycle(_passes(count)):
            # A beam can form against the direct path, and only a turn of all elements gets it out of there.
            for turned in itertools.chain(self._moves(), [self._surface.groups >= 0]):
                before = self._best
                for step in steps:
                    trial = (before + step * turned) % count
                    found = yield trial
                    refusals = 0 if found > merit else refusals + 1
                    if found > merit:
                        self._best, merit = trial, found
                    elif refusals % _REFUSALS_PER_CHECK == 0:
                        merit += _WEIGHT_OF_CHECK * ((yield self._best) - merit)


class RowsAndColumns(SingleFlips):
    """The same for whole columns and then whole rows, from a plain mirror. That can form any one plane beam."""

    def _starts(self) -> Iterator[States]:
        return iter([self._best])

    def _moves(self) -> Iterator[NDArray[np.bool_]]:
        groups = self._surface.groups
        rows, columns = np.divmod(np.arange(len(groups)), self._surface.columns)
        for lines in columns, rows:
            last = None
            for line in range(lines.max() + 1):
                turned = np.isin(groups, groups[lines == line]) & (groups >= 0)
                if turned.any() and (last is None or (turned & ~last).any()):
                    yield turned
                    last = turned


def _passes(count: int) -> list[list[int]]:
    """The steps in state that each pass tries: half and quarter turns, and then ever finer ones."""
    coarse = [count // 2, count // 4, -count // 4] if count >= _COARSE_STATES else [1]
    return [coarse] + [[step, -step] for step in (count >> shift for shift in range(3, count.bit_length()))]
