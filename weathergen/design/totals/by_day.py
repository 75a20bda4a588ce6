"""Simulated seasonal maxima of many stations, taken a day at a time across all of them.

The general way in `simulated` goes station by station, which suits a few. On a grid this one is several times quicker,
and gives the same maxima within single precision.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weathergen.design.totals.maxima import Windows
from weathergen.design.totals.series import Totals
from weathergen.models.resampling import chain
from weathergen.models.resampling.resampler import Resampler
from weathergen.models.tails.by_day import DayTable, Redrawn
from weathergen.models.weather import Weather, WithOriginals
from weathergen.records.seasons import SLOTS, from_cycle
from weathergen.simulation.options import START_YEAR
from weathergen.simulation.plausibility import Watch
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.blocks import day_blocks, slices
from weathergen.system.kernels import kernel
from weathergen.system.randomness import Purpose, derive
from weathergen.system.repeats import Repeats

_MIN_STATIONS = 100
_PIECE_VALUES = 2**21  # station-days whose heavy values are drawn in one go, and then stay in the cache
_PIECES_PER_CHUNK = 40  # the historical days of so many pieces are chosen in one go
_MOST_CHUNK_YEARS = 1000  # so that all threads get work


@dataclass(frozen=True, eq=False)
class MaximaByDay:
    """Simulates the maxima of these `totals` from a resampling `model`, whose rain is in `table`.

    The table has only the distinct stations among `repeats`. Their `weights` in the areal mean include those of the
    stations that repeat them, and `light_means` are the areal means of each historical day's light values.
    """

    model: Resampler
    table: DayTable
    totals: Totals
    repeats: Repeats
    weights: Floats
    light_means: Floats

    @classmethod
    def if_suited(cls, weather: Weather, totals: Totals) -> MaximaByDay | None:
        """Return None unless the totals are plain maxima over days, at many stations, of unchanged resampled rain."""
        model = weather.weather if isinstance(weather, WithOriginals) else weather
        plain = all(type(windows) is Windows for windows in totals.windows) and not totals.has_hours
        if not (isinstance(model, Resampler) and plain and len(model.amounts.amounts) >= _MIN_STATIONS):
            return None
        assert totals.weights is not None
        repeats = model.amounts.repeats()
        table = DayTable.of(model.amounts.of_stations(repeats.distinct))
        weights = np.bincount(repeats.source, totals.weights).astype(np.float64)
        means = [(table.light[days, : len(weights)] * weights).sum(axis=1) for days in day_blocks(table.light)]
        return cls(model, table, totals, repeats, weights, np.concatenate(means))

    @property
    def _piece_years(self) -> int:
        return max(_PIECE_VALUES // (SLOTS * self.table.light.shape[1]), 1)

    @property
    def chunk_years(self) -> int:
        """How many years to ask of `fill` at a time."""
        return min(_PIECES_PER_CHUNK * self._piece_years, _MOST_CHUNK_YEARS)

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
            own = days[first - origin : end - origin]
            heavy = self.table.redrawn(own, tail_key, first)
            if watch:  # light values are as in the record, and so within their limits
                new = slice(heavy.starts[starts[piece][0] - first], None)
                watch.see_values(heavy.stations[new], heavy.amounts[new], self.repeats)
            self._store(maxima[piece], own, heavy, first, starts[piece], ends[piece])

    def _store(self, maxima: Floats, days: Ints, heavy: Redrawn, first: int, starts: Ints, ends: Ints) -> None:
        """Store the maxima of the seasons with these bounds, given the historical `days` from day number `first` on."""
        light, windows = self.table.light, self.totals.windows
        durations, opens = np.array([own.duration for own in windows]), np.ones((len(windows), len(days)), dtype=bool)
        for row, own in zip(opens, windows, strict=True):
            if own.opens is not None:
                row[:] = from_cycle(own.opens, first, len(days))
        lows = np.column_stack([own.positions(first, starts, ends)[0] for own in windows])
        spans = _Spans(durations, opens, lows, lows.min(axis=1), ends - first)
        totals, largest = np.zeros((2, len(starts), len(windows), light.shape[1]), dtype=np.float32)
        recent = np.empty((durations.max(), light.shape[1]), dtype=np.float32)
        _largest_totals(largest, totals, recent, light, days, heavy, spans)
        maxima[..., :-1] = largest.take(self.repeats.source, axis=2)
        areal = self.light_means[days]
        _add_heavy(areal, heavy, self.weights)
        for d, own in enumerate(windows):
            maxima[:, d, -1:] = own.simulated_maxima(areal[None].astype(np.float32), first, starts, ends)


class _Spans(NamedTuple):
    """Which totals count, with days as positions in a stretch of simulated days.

    Attributes:
        durations: the days in a total.
        opens: whether a total starts on a day, as duration x day.
        lows: the day on which each season's first total starts, as year x duration.
        firsts: the earliest of those in each year.
        ends: the day after each season's last.
    """

    durations: Ints
    opens: Bools
    lows: Ints
    firsts: Ints
    ends: Ints


@kernel
def _add_heavy(means: Floats, heavy: Redrawn, weights: Floats) -> None:
    """Add the weighted sum of each day's heavy values to `means`."""
    starts, stations, amounts = heavy
    for day in range(len(means)):
        total = 0.0
        for k in range(np.uint64(starts[day]), np.uint64(starts[day + 1])):
            total += weights[stations[k]] * amounts[k]
        means[day] += total


@kernel
def _largest_totals(
    largest: Floats, totals: Floats, recent: Floats, light: Floats, days: Ints, heavy: Redrawn, spans: _Spans
) -> None:
    """Fill `largest` with each season's largest totals. It and the running `totals` are year x duration x station.

    Both start as zeros. The rows of `recent` take turns to hold a day's rain, so a longer series is never stored.
    """
    (durations, opens, lows, firsts, ends), (starts, stations, amounts) = spans, heavy
    for year in range(len(ends)):
        for day in range(firsts[year], ends[year]):
            today, source = np.uint64(day % len(recent)), np.uint64(days[day])
            for station in range(light.shape[1]):
                recent[today, station] = light[source, station]
            for k in range(np.uint64(starts[day]), np.uint64(starts[day + 1])):
                recent[today, stations[k]] = amounts[k]
            for d in range(len(durations)):
                start = day - durations[d] + 1
                if start < firsts[year]:
                    for station in range(light.shape[1]):
                        totals[year, d, station] += recent[today, station]
                    continue
                oldest, counts = np.uint64(start % len(recent)), np.float32(start >= lows[year, d] and opens[d, start])
                for station in range(light.shape[1]):
                    total, before = totals[year, d, station] + recent[today, station], largest[year, d, station]
                    totals[year, d, station] = total - recent[oldest, station]
                    largest[year, d, station] = counts * total if counts * total > before else before
