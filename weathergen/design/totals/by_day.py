"""Simulated seasonal maxima of many stations, taken a day at a time across all of them.

The general way in `simulated` goes station by station, which suits a few. On a grid this one is several times quicker,
and gives the same maxima within single precision.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from weathergen.design.totals.maxima import Windows
from weathergen.design.totals.series import Totals
from weathergen.models.resampling import chain
from weathergen.models.resampling.resampler import Resampler
from weathergen.models.tails.by_day import DayTable
from weathergen.models.weather import Weather, WithOriginals
from weathergen.records.seasons import SLOTS, from_cycle
from weathergen.simulation.options import START_YEAR
from weathergen.simulation.plausibility import Watch
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.blocks import slices
from weathergen.system.kernels import kernel
from weathergen.system.randomness import Purpose, derive

_MIN_STATIONS = 100
_PIECE_VALUES = 2**19  # rain is made in pieces of whole years with about this many values, which stay in the cache
_PIECES_PER_CHUNK = 100  # their historical days are chosen in one go
_PARTIAL_SUMS = 32  # of the areal mean; side by side, they vectorise


@dataclass(frozen=True, eq=False)
class MaximaByDay:
    """Simulates the maxima of these `totals` from a resampling `model`, whose rain is in `table`."""

    model: Resampler
    table: DayTable
    totals: Totals

    @classmethod
    def if_suited(cls, weather: Weather, totals: Totals) -> MaximaByDay | None:
        """Return None unless the totals are plain maxima over days, at many stations, of unchanged resampled rain."""
        model = weather.weather if isinstance(weather, WithOriginals) else weather
        plain = all(type(windows) is Windows for windows in totals.windows) and not totals.has_hours
        if isinstance(model, Resampler) and plain and len(model.amounts.amounts) >= _MIN_STATIONS:
            return cls(model, DayTable.of(model.amounts), totals)
        return None

    @property
    def _piece_years(self) -> int:
        return max(_PIECE_VALUES // (SLOTS * len(self.totals.names)), 1)

    @property
    def chunk_years(self) -> int:
        """How many years to ask of `fill` at a time."""
        return _PIECES_PER_CHUNK * self._piece_years

    def fill(self, maxima: Floats, key: int, years: range, watch: Watch | None) -> None:
        """Simulate these years of the series `key`, counted from 0, into `maxima`: year x duration x series."""
        model, tail_key = self.model, derive(key, Purpose.TAIL)
        starts, ends = self.totals.season.bounds(START_YEAR + np.arange(years.start, years.stop))
        # A total may start before its season, but not before the series.
        firsts = starts - max(windows.reach for windows in self.totals.windows) * (np.array(years) > 0)
        origin = int(firsts[0])
        days = chain.draw_days(model.table, model.calendar, model.tilt, key, origin, int(ends[-1]) - origin)
        for piece in slices(len(years), self._piece_years):
            first, end = int(firsts[piece][0]), int(ends[piece][-1])
            rain = self.table.on(days[first - origin : end - origin], tail_key, first)
            if watch:
                watch.see(rain[starts[piece][0] - first :])
            self._store(maxima[piece], rain, first, starts[piece], ends[piece])

    def _store(self, maxima: Floats, rain: Floats, first: int, starts: Ints, ends: Ints) -> None:
        """Store the maxima of the stations and their mean, in seasons with these bounds, of rain from day `first`."""
        areal = np.empty((1, len(rain)), dtype=np.float32)
        _weighted_means(areal[0], rain, self.totals.weights, np.empty(_PARTIAL_SUMS))
        for d, windows in enumerate(self.totals.windows):
            opens = np.ones(len(rain), bool) if windows.opens is None else from_cycle(windows.opens, first, len(rain))
            totals, largest = np.zeros((2, len(starts), rain.shape[1]))
            _largest_totals(largest, totals, rain, *windows.positions(first, starts, ends), windows.duration, opens)
            maxima[:, d, :-1], maxima[:, d, -1:] = largest, windows.simulated_maxima(areal, first, starts, ends)


@kernel
def _weighted_means(means: Floats, rain: Floats, weights: Floats, sums: Floats) -> None:
    """Fill `means` with each day's weighted sum over the stations. `sums` is scratch space.

    A matrix product would do the same, but its rounding would depend on the chunk and the machine.
    """
    whole = len(weights) - len(weights) % _PARTIAL_SUMS
    for day in range(len(rain)):
        for k in range(_PARTIAL_SUMS):
            sums[k] = 0
        for start in range(0, whole, _PARTIAL_SUMS):
            for k in range(len(sums)):
                sums[k] += weights[np.uint64(start + k)] * rain[day, np.uint64(start + k)]
        total = 0.0
        for k in range(_PARTIAL_SUMS):
            total += sums[k]
        for station in range(whole, len(weights)):
            total += weights[np.uint64(station)] * rain[day, np.uint64(station)]
        means[day] = total


@kernel
def _largest_totals(
    largest: Floats, totals: Floats, rain: Floats, starts: Ints, ends: Ints, duration: int, opens: Bools
) -> None:
    """Fill `largest` with each season's largest total of `duration` days that starts on a day that `opens`.

    It and the running `totals` are year x station, and start as zeros. `rain` is time x station.
    """
    for year in range(len(starts)):
        for day in range(starts[year], starts[year] + duration - 1):
            for station in range(rain.shape[1]):
                totals[year, station] += rain[np.uint64(day), station]
        for day in range(starts[year], ends[year] - duration + 1):
            counts = 1.0 if opens[day] else 0.0
            for station in range(rain.shape[1]):
                total = totals[year, station] + rain[np.uint64(day + duration - 1), station]
                totals[year, station] = total - rain[np.uint64(day), station]
                before = largest[year, station]
                largest[year, station] = counts * total if counts * total > before else before
