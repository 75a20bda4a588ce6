"""Seasonal maxima of multi-day totals, observed and simulated."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from weathergen.design.totals.gaps import SMALL_GAP, bridged_totals, months_of_steps, within_record
from weathergen.records.hours import HOURS
from weathergen.records.seasons import CYCLE_DAYS, CYCLE_YEARS, SLOTS, Season, from_cycle, year_of
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.kernels import inner, kernel

# An observed season gives a maximum only if it has this share of its days, and of its totals.
_MIN_DAYS = 0.9
_MIN_TOTALS = 0.75
# Daily totals are taken for this many years at a time, which fit the processor's fastest cache.
_YEARS_AT_ONCE = 6


class ObservedSeasons(NamedTuple):
    """The extreme total of each observed season that is complete enough; `dropped` seasons had too many gaps.

    `years` are those in which the seasons start, and `firsts` the steps on which their `amounts` start.
    """

    amounts: Floats
    years: Ints
    firsts: Ints
    dropped: int


class Ranked(NamedTuple):
    """A record's maxima, minima or events, the most extreme first, and the number of `seasons` observed.

    `weights` say how many amounts each stands for: 1, unless some months were observed less often than others.
    """

    amounts: Floats
    weights: Floats
    seasons: float


@dataclass(frozen=True, eq=False)
class Windows:
    """The windows of `duration` days in a season, and how to find each season's largest total over them.

    `opens` marks, for each day of a calendar cycle, whether a total starts there. None is every day: moving windows.
    If the season is a whole year, a moving window belongs to the year in which it ends, so that none is lost.

    With a `day_start`, the hour at which the gauge's day begins, the `duration` is in hours, and so are the steps of a
    series: step 24 n is the first hour of day number n.
    """

    season: Season
    duration: int
    opens: Bools | None = None
    day_start: int | None = None

    @classmethod
    def blocks(cls, season: Season, duration: int, first_days: Ints | None = None) -> Windows:
        """Return blocks that do not overlap: from the given days of a calendar cycle, or from the season's start."""
        opens = np.zeros(CYCLE_DAYS, dtype=bool)
        opens[(season.every(duration, CYCLE_YEARS, whole=True) if first_days is None else first_days) % CYCLE_DAYS] = 1
        return cls(season, duration, opens)

    @property
    def per_day(self) -> int:
        """The time steps in a day: 1 or 24."""
        return 1 if self.day_start is None else HOURS

    @property
    def label(self) -> int | str:
        """The duration as users give it."""
        return int(self.duration) if self.day_start is None else f"{self.duration}h"

    def stamp(self, step: int) -> str:
        """Return the date, or the date and hour, at which a time step begins."""
        if self.day_start is None:
            return str(np.datetime64(step, "D"))
        return f"{np.datetime64(step + self.day_start, 'h')}:00".replace("T", " ")

    @cached_property
    def reach(self) -> int:
        """How many steps before the season a total may start."""
        return self.duration - 1 if self.opens is None and self.season.days == 365 else 0

    @property
    def margins(self) -> tuple[int, int]:
        """The days before and after the season that `simulated_maxima` looks at."""
        return -(-self.reach // self.per_day), 0

    @property
    def per_year(self) -> int:
        """The rows that `simulated_maxima` gives for each year."""
        return 1

    def first_days(self, year: int) -> Ints:
        """Return the day numbers on which the totals of one year's season start."""
        start, end = self.season.bounds(np.array(year))
        days = np.arange(int(start), int(end) - self.duration + 1)
        return days if self.opens is None else days[self.opens[days % CYCLE_DAYS]]

    def simulated_maxima(self, rain: Floats, first: int, starts: Ints, ends: Ints) -> Floats:
        """Return each season's largest total, as year x series.

        `rain` is series x time, from day number `first`. `starts` and `ends` are the seasons' `Season.bounds`.
        """
        opens = np.empty(0, dtype=bool) if self.opens is None else from_cycle(self.opens, first, rain.shape[1])
        lows, highs = self.positions(first, starts, ends)
        at_once = _YEARS_AT_ONCE if self.per_day == 1 else 1
        maxima = np.empty((len(starts), len(rain)), dtype=np.int32)
        buffers = np.empty((2, (at_once + 1) * SLOTS * self.per_day + self.reach), dtype=np.float32)
        _maxima(maxima, rain, lows, highs, self.duration, opens, at_once, buffers, buffers.view(np.int32))
        return maxima.view(np.float32)

    def positions(self, first: int, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """Return where the steps in each season's totals begin and end, in a series that starts on day `first`."""
        return np.maximum((starts - first) * self.per_day - self.reach, 0), (ends - first) * self.per_day

    def observed_totals(self, rain: Floats, first_step: int) -> Floats:
        """Return the total that starts at each step of a record, or NaN if it has a gap.

        Totals of 20 days or more may bridge small gaps: see `bridged_totals`.
        """
        totals = moving_totals(rain, self.duration)
        if SMALL_GAP * self.duration >= self.per_day:
            broken = np.flatnonzero(np.isnan(totals))
            broken = broken[within_record(rain, broken, broken + self.duration)]
            if len(broken):
                months = months_of_steps(first_step, len(rain), self.per_day)
                totals[broken] = bridged_totals(rain, months, broken, broken + self.duration)
        return totals

    def observed_maxima(self, rain: Floats, first: int) -> tuple[Floats, int]:
        """Return the maxima of one observed series, and the number of seasons that were dropped for their gaps."""
        seasons = self.observed(rain, first)
        return seasons.amounts, seasons.dropped

    def observed(self, rain: Floats, first: int) -> ObservedSeasons:
        """Return each season's extreme total in an observed series that starts on day `first` and may have gaps."""
        years = self.years_around(first, len(rain))
        margin = 3 * SLOTS * self.per_day + self.reach
        padded, origin = np.pad(rain, margin, constant_values=np.nan), first * self.per_day - margin
        totals = self.observed_totals(padded, origin)
        opens = np.ones(len(totals), bool) if self.opens is None else from_cycle(self.opens, origin, len(totals))
        starts, ends = np.multiply(self.season.bounds(years), self.per_day) - origin
        seen = np.r_[0, np.cumsum(np.isfinite(padded))]
        measured = (seen[ends] - seen[starts]) / (ends - starts)
        firsts = (starts - self.reach)[:, None] + np.arange((ends - starts).max() + self.reach)
        counting = opens.take(firsts, mode="clip") & (firsts <= (ends - self.duration)[:, None])
        own = np.where(counting, totals.take(firsts, mode="clip"), np.nan)
        needed = np.maximum(_MIN_TOTALS * counting.sum(axis=1), 1)
        kept = (measured >= _MIN_DAYS) & (np.isfinite(own).sum(axis=1) >= needed)
        at = firsts[kept, self.extreme(own[kept])]
        return ObservedSeasons(totals[at], years[kept], at + origin, int((measured[~kept] > 0).sum()))

    def ranked(self, rain: Floats, first: int) -> Ranked:
        """Return the seasonal extremes of a record that starts on day `first`, the most extreme first."""
        amounts = self.observed(rain, first).amounts
        return Ranked(np.sort(amounts)[::-1], np.ones(len(amounts)), len(amounts))

    def years_around(self, first: int, steps: int) -> Ints:
        """Return every year whose season can overlap a series of so many `steps` from day `first`."""
        span = year_of(np.array([first, first + steps // self.per_day]).astype("datetime64[D]"))
        return np.arange(span[0] - 1, span[1] + 1)

    def extreme(self, totals: Floats) -> Ints:
        """Return the position of each season's largest total, given totals as season x start."""
        return np.nanargmax(totals, axis=-1)


def moving_totals(values: Floats, duration: int) -> Floats:
    """Return the total of `duration` values from each position; NaN if it holds a gap.

    Totals are rounded, so that equal ones compare as equal whatever the order of their terms.
    """
    totals, span = values.astype(np.float64), 1
    for digit in f"{duration:b}"[1:]:
        totals, span = totals[:-span] + totals[span:], 2 * span
        if digit == "1":
            totals, span = totals[:-1] + values[span:], span + 1
    return totals if duration == 1 else totals.round(9)


@inner
def doubling_totals(days: Floats, duration: int, buffers: Floats) -> int:
    """Write the moving totals of `days` into one of the two rows of `buffers`, and return that row's index.

    They are built by doubling, one binary digit of the duration at a time. Unlike a running sum, that vectorises.
    """
    digits, turn, span = 0, 0, 1
    while duration >> digits > 1:
        digits += 1
    for day in range(len(days)):
        buffers[0, day] = days[day]
    for digit in range(digits - 1, -1, -1):
        for odd in range(1 + (duration >> digit & 1)):
            later, span = days[span:] if odd else buffers[turn, span:], span + 1 if odd else 2 * span
            for day in range(len(days) - span + 1):
                buffers[1 - turn, day] = buffers[turn, day] + later[day]
            turn = 1 - turn
    return turn


@kernel
def _maxima(
    maxima: Ints,
    rain: Floats,
    starts: Ints,
    ends: Ints,
    duration: int,
    opens: Bools,
    at_once: int,
    buffers: Floats,
    bits: Ints,
) -> None:
    """Fill `maxima` (year x series) with the bit pattern of each season's largest total.

    `bits` is `buffers` viewed as integers. Floats that are not negative are ordered as their bits are, and a maximum of
    integers vectorises.
    """
    for series in range(len(rain)):
        for batch in range(0, len(starts), at_once):
            last, origin = min(batch + at_once, len(starts)), starts[batch]
            row = doubling_totals(rain[series, origin : ends[last - 1]], duration, buffers)
            for year in range(batch, last):
                first, count, largest = starts[year], ends[year] - starts[year] - duration + 1, np.int32(0)
                for day in range(count):
                    allowed = opens[np.uint64(first + day)] if len(opens) else True
                    largest = max(largest, np.int32(bits[row, np.uint64(first - origin + day)] * allowed))
                maxima[year, series] = largest
