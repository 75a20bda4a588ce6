"""Seasonal maxima of multi-day totals, observed and simulated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numba import njit

from weathergen.records.seasons import CYCLE_DAYS, CYCLE_YEARS, SLOTS, Season, from_cycle, year_of
from weathergen.system.arrays import Bools, Floats, Ints

# An observed season gives a maximum only if it has this share of its days, and of its totals.
_MIN_DAYS = 0.9
_MIN_TOTALS = 0.75
_YEARS_AT_ONCE = 6  # that fit the fastest cache


@dataclass(frozen=True, eq=False)
class Windows:
    """The totals of `duration` days that lie wholly in a season.

    `opens` marks, for each day of a calendar cycle, whether a total starts there. None is every day: moving windows.
    If the season is a whole year, a moving window belongs to the year in which it ends, so that none is lost.
    """

    season: Season
    duration: int
    opens: Bools | None = None

    @classmethod
    def blocks(cls, season: Season, duration: int, first_days: Ints | None = None) -> Windows:
        """Blocks that start on the given days of a cycle, or else end to end from the season's first day."""
        opens = np.zeros(CYCLE_DAYS, dtype=bool)
        opens[(season.every(duration, CYCLE_YEARS, whole=True) if first_days is None else first_days) % CYCLE_DAYS] = 1
        return cls(season, duration, opens)

    @property
    def reach(self) -> int:
        """How many days before the season a total may start."""
        return self.duration - 1 if self.opens is None and self.season.days == 365 else 0

    def first_days(self, year: int) -> Ints:
        """Day numbers on which the totals of one year's season start."""
        start, end = self.season.bounds(np.array(year))
        days = np.arange(int(start), int(end) - self.duration + 1)
        return days if self.opens is None else days[self.opens[days % CYCLE_DAYS]]

    def simulated_maxima(self, rain: Floats, first: int, starts: Ints, ends: Ints) -> Floats:
        """Maxima as year x series between the season's `bounds`, from series x time that starts on day `first`."""
        opens = np.empty(0, dtype=bool) if self.opens is None else from_cycle(self.opens, first, rain.shape[1])
        return _maxima(rain, np.maximum(starts - self.reach - first, 0), ends - first, self.duration, opens)

    def observed_maxima(self, rain: Floats, first: int) -> tuple[Floats, int]:
        """The maxima of one series with gaps, and the number of seasons with data that had too many gaps."""
        span = year_of(np.array([first, first + len(rain)]).astype("datetime64[D]"))
        margin = 3 * 366
        padded = np.pad(rain, margin, constant_values=np.nan)
        totals = np.lib.stride_tricks.sliding_window_view(padded, self.duration).sum(axis=1)
        opens = (
            np.ones(len(totals), bool) if self.opens is None else from_cycle(self.opens, first - margin, len(totals))
        )
        maxima, dropped = [], 0
        for start, end in np.transpose(self.season.bounds(np.arange(span[0] - 1, span[1] + 1))) - first + margin:
            measured = np.isfinite(padded[start:end]).mean()
            inside = slice(start - self.reach, end - self.duration + 1)
            own = totals[inside][opens[inside]]
            if measured >= _MIN_DAYS and np.isfinite(own).sum() >= max(_MIN_TOTALS * (len(own) - self.reach), 1):
                maxima.append(np.nanmax(own))
            elif measured > 0:
                dropped += 1
        return np.array(maxima), dropped


@njit(cache=True, nogil=True)
def _add(out: Floats, first: Floats, second: Floats) -> None:
    for n in range(len(second)):
        out[n] = first[n] + second[n]


@njit(cache=True, nogil=True)
def _totals(days: Floats, duration: int, buffers: Floats) -> Floats:
    """Moving totals by doubling, one binary digit of the duration at a time. Unlike a running sum, that vectorises."""
    totals, span, turn = days, 1, 0
    for digit in range(int(np.log2(duration)) - 1, -1, -1):
        for odd in range(1 + (duration >> digit & 1)):
            later = (days if odd else totals)[span:]
            _add(buffers[turn], totals, later)
            totals, span, turn = buffers[turn, : len(later)], span + 1 if odd else 2 * span, 1 - turn
    return totals


@njit(cache=True, nogil=True)
def _maxima(rain: Floats, starts: Ints, ends: Ints, duration: int, opens: Bools) -> Floats:
    # Floats that are not negative are ordered as their bits are, and a maximum of integers vectorises.
    maxima = np.empty((len(starts), len(rain)), dtype=np.int32)
    buffers = np.empty((2, (_YEARS_AT_ONCE + 1) * SLOTS), dtype=np.float32)
    for series in range(len(rain)):
        for batch in range(0, len(starts), _YEARS_AT_ONCE):
            last, origin = min(batch + _YEARS_AT_ONCE, len(starts)), starts[batch]
            totals = _totals(rain[series, origin : ends[last - 1]], duration, buffers).view(np.int32)
            for year in range(batch, last):
                own, largest = totals[starts[year] - origin : ends[year] - origin - duration + 1], np.int32(0)
                if len(opens):
                    allowed = opens[starts[year] :]
                    for day in range(len(own)):
                        largest = max(largest, np.int32(own[day] * allowed[day]))
                else:
                    for day in range(len(own)):
                        largest = max(largest, own[day])
                maxima[year, series] = largest
    return maxima.view(np.float32)
