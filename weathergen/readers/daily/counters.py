"""Running totals in rows finer than a day: a counter that starts again each day, month or year, at odd times, or never.

The hourly readings 38.0, 40.0, 39.9, 40.0, 0.5 are 2 mm, two dry hours, a restart, and 0.5 mm.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from weathergen.readers.series import Series
from weathergen.records.units import DAY, HOUR
from weathergen.system.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class _Counter:
    """The readings of a running total, without missing values or repeated times, usually `step` seconds apart."""

    seconds: Ints
    readings: Floats
    step: int

    @cached_property
    def before(self) -> Floats:
        """The previous reading of each reading; NaN for the first."""
        return np.r_[np.nan, self.readings[:-1]]

    @cached_property
    def after_gap(self) -> Bools:
        """Which readings do not come exactly one step after the previous one."""
        return np.r_[True, np.diff(self.seconds) != self.step]

    @cached_property
    def small_amount(self) -> float:
        """A small amount, whatever the unit: a few tips of the bucket, or the rain of an ordinary wet step."""
        rises = (self.readings - self.before)[~self.after_gap & (self.readings > self.before)]
        return float(max(5 * rises.min(), np.quantile(rises, 0.9))) if len(rises) else 0.0

    @cached_property
    def emptied(self) -> Bools:
        """The readings that are under half of the one before."""
        return self.readings < self.before / 2


@dataclass(frozen=True)
class _Schedule:
    """When a counter restarts: `first` marks each first reading after a restart, and `words` is for the note."""

    first: Bools
    words: str


def differenced(series: Series) -> Series:
    """Return the rain of each step, from a sorted series of running totals."""
    totals = series.values["pr"]
    rows = np.flatnonzero(~np.isnan(totals))
    if not len(rows):
        return series
    rows = rows[np.r_[True, np.diff(series.seconds[rows]) > 0]]
    counter = _Counter(series.seconds[rows], totals[rows], series.step)
    schedule = _era5_land_schedule(counter) if series.ecmwf else _regular_schedule(counter)
    rain = _increments(counter, schedule)
    file, unclear = series.file, (np.isnan(rain) & ~counter.after_gap).sum()
    file.note(f"the amounts are running totals {schedule.words}, and were not added up again. Else give --totals step.")
    file.count(unclear, "{step is|steps are} missing, where the running total fell without starting from 0.")
    # A row that is given twice has the same rain twice.
    at = np.searchsorted(counter.seconds, series.seconds).clip(max=len(rows) - 1)
    return replace(series.with_rain(np.where(totals == counter.readings[at], rain[at], np.nan)), stamps="end")


def _era5_land_schedule(counter: _Counter) -> _Schedule:
    """Find ERA5-Land's daily restart. It is at 00 UTC, which is another hour if the times were made local."""
    fell = counter.emptied & ~counter.after_gap & (counter.before > counter.readings.max() / 1000)
    clock = counter.seconds % DAY
    restart = int(np.bincount(clock[fell]).argmax()) if fell.any() else counter.step
    return _Schedule(clock == restart, f"since {_clock(restart - counter.step)}, like ERA5-Land's")


def _regular_schedule(counter: _Counter) -> _Schedule:
    """Find restarts at a fixed time of each day or month, as in a logger's `Rain today` column.

    Heavy rain in the first step can hide a restart (2.0 at 23:00, 3.5 at 00:00), so their times must be known
    beforehand.
    """
    seen = counter.emptied & ~counter.after_gap
    starts = counter.seconds - counter.step
    months = starts.astype("datetime64[s]").astype("datetime64[M]").astype("datetime64[s]").view(np.int64)
    for period, position in (("day", starts % DAY), ("month", starts - months)):
        places, counts = np.unique(position[seen], return_counts=True)
        usual = places[counts >= 0.2 * seen.sum()]
        marks = np.flatnonzero(seen & np.isin(position, usual))
        if not len(marks):
            continue
        # Summer time moves the restart, so a time holds only between two restarts that were seen at it.
        rows = np.arange(len(position))
        earlier = marks[(np.searchsorted(marks, rows, "right") - 1).clip(min=0)]
        later = marks[np.searchsorted(marks, rows).clip(max=len(marks) - 1)]
        due = (position == position[earlier]) & (position == position[later])
        tested = due & ~counter.after_gap & (counter.before > 0)
        skipped = tested & (counter.before > counter.small_amount) & (counter.readings == counter.before)
        if (counter.readings < counter.before)[tested].mean() >= 0.6 and skipped.sum() <= 0.05 * tested.sum():
            return _Schedule(due & ~skipped, f"that start again each {period} at {_clock(places[counts.argmax()])}")
    return _Schedule(np.zeros(len(seen), bool), "that start again where they fall by more than half")


def _increments(counter: _Counter, schedule: _Schedule) -> Floats:
    """Return what each reading adds to the highest before it; NaN where that cannot be told.

    A reading that slips and climbs back, as in 40.0, 39.9, 40.0, thus brings no rain.
    """
    readings = counter.readings
    dropout = _dropouts(counter) & ~schedule.first
    restart = counter.emptied & ~dropout
    fresh = schedule.first | restart | (counter.after_gap & ~dropout)
    highest = _highest_of_last_day(counter, fresh)
    rain = np.diff(highest, prepend=np.nan).clip(min=0)
    # A gauge that is emptied may keep some water, which is no rain.
    rain[restart] = np.where(readings[restart] <= 3 * counter.small_amount, readings[restart], np.nan)
    far_below = highest - readings > counter.small_amount
    rain[counter.after_gap | far_below | (np.r_[False, far_below[:-1]] & (rain > 0))] = np.nan
    if readings[0] == 0 and counter.seconds[0] % DAY:  # a counter that is still empty opens its day with a dry step
        rain[0] = 0.0
    return np.where(schedule.first, readings, rain)


def _dropouts(counter: _Counter) -> Bools:
    """Mark the falls that are no restarts, since the counter jumps back within a day: 40.0, 0, 0, 40.0."""
    changes = np.flatnonzero(counter.readings != counter.before)
    fall, back = changes[:-1], changes[1:]
    level, again = counter.before[fall], counter.readings[back]
    returns = (again == level) | ((again > level) & (level > counter.small_amount))
    dropouts = np.zeros(len(counter.readings), bool)
    dropouts[fall] = returns & (counter.seconds[back] - counter.seconds[fall] < DAY - HOUR)
    return dropouts & counter.emptied


def _highest_of_last_day(counter: _Counter, fresh: Bools) -> Floats:
    """Return the highest reading of the past 24 hours, looking no further back than the last `fresh` one.

    Older readings are forgotten, because what evaporates from a weighing gauge stays lost.
    """
    levels, ranks = np.unique(counter.readings, return_inverse=True)
    # Each fresh reading lifts all later ranks above the earlier ones, so one rolling maximum serves all stretches.
    ordered = pd.Series(np.cumsum(fresh) * len(levels) + ranks)
    highest = ordered.rolling(DAY // counter.step + 1, min_periods=1).max().to_numpy(np.int64)
    return levels[highest % len(levels)]


def _clock(seconds: int) -> str:
    """Return the time of day as `HH:MM`."""
    hours, minutes = divmod(seconds % DAY // 60, 60)
    return f"{hours:02d}:{minutes:02d}"
