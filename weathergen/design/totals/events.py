"""Independent rainfall events, observed and simulated, which make up a partial-duration series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weathergen.design.totals.gaps import month_weights, months_of_steps
from weathergen.design.totals.maxima import Ranked, Windows, doubling_totals, moving_totals
from weathergen.errors import InputError
from weathergen.records.durations import duration_adjective
from weathergen.records.seasons import DAYS_PER_YEAR, day_number, new_year, slots_from
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.kernels import inner, kernel


class ObservedEvents(NamedTuple):
    """A record's events from the largest down: `amounts` in mm, the steps they start on, and the `seasons` observed."""

    amounts: Floats
    firsts: Ints
    seasons: float


@dataclass(frozen=True, eq=False)
class Events(Windows):
    """Windows that pick independent events: totals that are the largest of all that overlap or touch them.

    So a clear day lies between any two events. Of each simulated year the `kept` largest are kept.
    """

    kept: int = 1

    @classmethod
    def for_periods(cls, windows: Windows, periods: Sequence[float]) -> Events:
        """Return the events of these windows, keeping enough a year for the shortest of the return periods.

        A year then hardly ever has more events above that period's amount than are kept. Raises InputError if the
        season cannot hold events so often.
        """
        rate, season = 1 / min(periods), windows.season
        events = cls(
            season, windows.duration, day_start=windows.day_start, kept=math.ceil(2 * rate + 4 * math.sqrt(rate) + 1)
        )
        # Where totals are in random order, one in so many is the largest within the radius.
        most = season.days * events.per_day / (2 * events.radius + 1)
        if rate > most:
            raise InputError(
                f"The season {season} holds only about {most:.2g} independent {duration_adjective(events.label)} "
                f"events. Ask for return periods of {math.ceil(100 / most) / 100:g} years or more."
            )
        return events

    @property
    def radius(self) -> int:
        """The distance in time steps within which the starts of two totals make them one event."""
        return self.duration + self.per_day - 1

    @property
    def _around(self) -> int:
        """How many steps beyond a season to look for a larger total: none, unless the season is the whole year."""
        return self.radius if self.season.days == 365 else 0

    @property
    def margins(self) -> tuple[int, int]:
        return math.ceil((self.reach + self._around) / self.per_day), math.ceil(self._around / self.per_day)

    @property
    def per_year(self) -> int:
        return self.kept

    def simulated_maxima(self, rain: Floats, first: int, starts: Ints, ends: Ints) -> Floats:
        """Return each year's largest events, as (year and rank) x series; 0 where a year has fewer."""
        lows, highs = self.positions(first, starts, ends)
        events = _largest_events(rain, lows, highs, self.duration, self.radius, self._around, self.kept)
        return events.reshape(-1, len(rain))

    def ranked(self, rain: Floats, first: int) -> Ranked:
        """Return the independent events of a record that starts on day number `first`, the largest first.

        An event weighs more if gaps hide much of its calendar month. There are none if a month was never observed.
        """
        amounts, starts, seasons = self.observed_events(rain, first)
        weights = self._month_weights(rain, first)
        if not np.isfinite(weights).all():
            return Ranked(np.empty(0), np.empty(0), 0)
        months = months_of_steps(first * self.per_day, len(rain), self.per_day)
        return Ranked(amounts, weights[months[starts - first * self.per_day]], seasons)

    def _month_weights(self, rain: Floats, first: int) -> Floats:
        """Return the weight of an event in each calendar month, which is larger where gaps hide more totals."""
        years = self.years_around(first, len(rain))
        low, high = day_number(new_year(np.array([years[0], years[-1] + 1]))).tolist()
        steps = (high - low) * self.per_day
        possible = self._in_season(low, steps + self.duration - 1)
        seen = np.flatnonzero(np.isfinite(self._season_totals(rain, first))) + (first - low) * self.per_day
        observed = np.isin(np.arange(steps), seen)
        return month_weights(months_of_steps(low * self.per_day, steps, self.per_day), possible, observed)

    def _in_season(self, first: int, steps: int) -> Bools:
        """Tell for each total in so many steps from day `first` whether it lies wholly in the season."""
        outside = ~self.season.mask()[slots_from(first, -(-steps // self.per_day))].repeat(self.per_day)[:steps]
        return moving_totals(outside.astype(np.float64), self.duration) == 0

    def _season_totals(self, rain: Floats, first: int) -> Floats:
        """Return the record's moving totals; NaN for those that leave the season or have too many gaps."""
        totals = self.observed_totals(rain, first * self.per_day)
        return np.where(self._in_season(first, len(rain)), totals, np.nan).round(6)

    def observed_events(self, rain: Floats, first: int) -> ObservedEvents:
        """Return the independent events of an observed series that starts on day `first`."""
        totals = self._season_totals(rain, first)
        padded = np.pad(np.nan_to_num(totals), self.radius)
        around = np.lib.stride_tricks.sliding_window_view(padded, self.radius).max(axis=1)
        peaks = np.flatnonzero((totals > around[: len(totals)]) & (totals >= around[self.radius + 1 :]))
        peaks = peaks[np.argsort(-totals[peaks], kind="stable")]
        within_season = self.season.days * self.per_day - self.duration + 1
        per_season = DAYS_PER_YEAR * self.per_day if self.season.days == 365 else within_season
        return ObservedEvents(totals[peaks], first * self.per_day + peaks, np.isfinite(totals).sum() / per_season)


@kernel
def _largest_events(
    rain: Floats, starts: Ints, ends: Ints, duration: int, radius: int, around: int, kept: int
) -> Floats:
    """Return the `kept` largest independent events of each year, as year x rank x series.

    A total is no event if a larger total lies within `radius`, even up to `around` steps outside its year.
    """
    events = np.zeros((len(starts), kept, len(rain)), dtype=np.float32)
    buffers = np.empty((2, (ends - starts).max() + 2 * around), dtype=np.float32)
    for series in range(len(rain)):
        for year in range(len(starts)):
            low, top = max(starts[year] - around, 0), events[year, :, series]
            days = rain[series, low : ends[year] + around]
            totals = buffers[doubling_totals(days, duration, buffers), : len(days) - duration + 1]
            for at in range(starts[year] - low, ends[year] - low - duration + 1):
                total = totals[at]
                if total <= top[-1] or not _is_peak(totals, at, radius):
                    continue
                rank = kept - 1
                while rank > 0 and top[rank - 1] < total:
                    top[rank] = top[rank - 1]
                    rank -= 1
                top[rank] = total
    return events


@inner
def _is_peak(totals: Floats, at: int, radius: int) -> bool:
    """Tell whether the total at a position is the largest within `radius`. Of equal totals, the first is."""
    for apart in range(1, radius + 1):
        if at >= apart and totals[at - apart] >= totals[at]:
            return False
        if at + apart < len(totals) and totals[at + apart] > totals[at]:
            return False
    return True
