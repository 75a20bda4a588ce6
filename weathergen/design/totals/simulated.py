"""Seasonal maxima of the simulated series, a chunk of years at a time, and for as many years as precision needs."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from weathergen.design.options import ENOUGH_PER_PERIOD
from weathergen.design.totals.by_day import MaximaByDay
from weathergen.design.totals.series import Totals
from weathergen.errors import warn
from weathergen.models.assembly import Fit
from weathergen.models.hourly.model import Hourly
from weathergen.models.weather import Change, Weather
from weathergen.records.hours import HOURS
from weathergen.simulation.options import MAX_YEARS, START_YEAR
from weathergen.simulation.plausibility import Watch, plausible_limits
from weathergen.simulation.stream import chunk_days, realization_key
from weathergen.system.arrays import Floats, Ints
from weathergen.system.memory import check_memory
from weathergen.system.parallel import Progress, part_of, thread_map

# A run goes on until the Monte Carlo error is this share of the amount, for return periods up to the one below.
PRECISION = 0.007
LONGEST_PRECISE_PERIOD = 1000
_NEGLIGIBLE_MM = 0.05  # an error that is precise enough for any amount, so that dry seasons come to an end
# A factor on the years that seem to be needed, so that one extension of a run is mostly enough.
_MARGIN = 1.15
_MANY_SERIES = 100
# Hourly rain is made for this many station-years at a time, so that it stays in the cache.
_STATION_YEARS_OF_HOURS = 48
# The most values that a run collects unless the user gives the years.
_MAX_MAXIMA = 100_000_000


def least_years(longest_period: float) -> int:
    """Return the years that a run starts with: 100 times the longest return period, and 20,000 at least.

    Past two million years the factor falls, to 10 at the least.
    """
    return math.ceil(max(20_000, min(100 * longest_period, 2e6), ENOUGH_PER_PERIOD * longest_period))


def simulate_maxima(
    weather: Weather,
    totals: Totals,
    key: int,
    years: range,
    *,
    threads: int | None,
    hours: Hourly | None = None,
    watch: Watch | None = None,
    progress: Progress | None = None,
) -> Floats:
    """Simulate these years of a series, counted from 0, and return their maxima as year x duration x series.

    A partial-duration series has `totals.per_year` rows for each year, its largest event first. Durations in
    hours need `hours`.
    """
    rows = totals.per_year
    shape = (rows * len(years), len(totals.windows), len(totals.names))
    check_memory(8 * np.prod(shape, dtype=float), "Ask for fewer years, durations or stations.")
    maxima = np.empty(shape, dtype=np.float32)
    by_day = MaximaByDay.if_suited(weather, totals)
    # Chunks do not queue here, and may be twice as large.
    step = by_day.chunk_years if by_day else max(chunk_days(-(-len(totals.names) // 2)) // 366, 4)
    before, after = np.max([windows.margins for windows in totals.windows], axis=0).tolist()

    hours = hours if totals.has_hours else None
    edge = int(hours is not None)  # a day's hours depend on the days beside it

    def span(own: range) -> tuple[int, int, Ints, Ints]:
        """Return the first day that these years need, the day after their last, and their seasons' bounds."""
        starts, ends = totals.season.bounds(START_YEAR + np.arange(own.start, own.stop))
        return int(starts[0]) - (before if own.start else 0), int(ends[-1]) + after, starts, ends

    def store_maxima(own: range, rain: Floats, per_day: int) -> None:
        """Store these years' maxima for the durations whose time step is that of `rain`."""
        first, _, starts, ends = span(own)
        groups, place = totals.groups(rain), slice(rows * (own.start - years.start), rows * (own.stop - years.start))
        for number, windows in enumerate(totals.windows):
            if windows.per_day == per_day:
                maxima[place, number] = np.hstack([windows.simulated_maxima(g, first, starts, ends) for g in groups])

    def simulate_chunk(offset: int) -> int:
        """Simulate the chunk of years at `offset`, store its maxima, and return the offset of the next."""
        own = years[offset : offset + step]
        if by_day:
            by_day.fill(maxima[offset : offset + step], key, own, watch)
            return offset + len(own)
        first, end, _, _ = span(own)
        rain = weather.days(key, first - edge, end - first + 2 * edge, rain_only=True)["pr"]
        days = rain[edge : len(rain) - edge]
        if watch:
            watch.see(days)
        store_maxima(own, days, 1)
        if hours is not None:
            at_once = max(_STATION_YEARS_OF_HOURS // rain.shape[1], 2)
            for few in (own[start : start + at_once] for start in range(0, len(own), at_once)):
                low, high, _, _ = span(few)
                store_maxima(few, hours.split(key, low, rain[low - first : high - first + 2]).T, HOURS)
        return offset + len(own)

    for done in thread_map(simulate_chunk, range(0, len(years), step), threads):
        if progress:
            progress(done / len(years))
    return maxima


class MaximaRun:
    """The simulated maxima of a seed's first realization, as year x duration x series. It can be extended."""

    def __init__(self, fit: Fit, totals: Totals, seed: int, threads: int | None, change: Change | None) -> None:
        self.weather, self.key = fit.weather(change), realization_key(seed, 1)
        self._totals, self._threads, self._hours = totals, threads, fit.hours
        self.watch = Watch(plausible_limits(fit), fit.ids)
        self.maxima: Floats = np.empty((0, len(totals.windows), len(totals.names)), dtype=np.float32)

    @property
    def years(self) -> int:
        """The years simulated so far."""
        return len(self.maxima) // self._totals.per_year

    @property
    def most_years(self) -> int:
        """The most years to simulate unless the user asks for more."""
        totals = self._totals
        return min(MAX_YEARS, _MAX_MAXIMA // (totals.per_year * len(totals.windows) * len(totals.names)))

    def extend(self, years: int, progress: Progress | None = None) -> None:
        """Continue the simulation until it has this many years in all."""
        further = range(self.years, years)
        more = simulate_maxima(
            self.weather,
            self._totals,
            self.key,
            further,
            threads=self._threads,
            hours=self._hours,
            watch=self.watch,
            progress=progress,
        )
        self.maxima = np.concatenate([self.maxima, more]) if len(self.maxima) else more

    def refine(self, estimate: Callable[[Floats], Sequence[Floats]], progress: Progress | None = None) -> None:
        """Extend the run until the Monte Carlo errors are within `PRECISION`, or warn at `most_years`.

        `estimate` takes the maxima, and returns the amounts and their errors.
        """
        start = 0.0
        while True:
            amounts, errors = estimate(self.maxima)
            excess = errors / np.maximum(PRECISION * amounts, _NEGLIGIBLE_MM)
            worst = float(excess.max(initial=0))
            if worst <= 1:
                return
            if self.years >= self.most_years:
                warn(
                    f"After {self.years:,} simulated years the Monte Carlo error is still up to "
                    f"{worst * PRECISION:.1%}. Give --years for more, or ask for fewer durations or stations."
                )
                return
            # The worst of many stations' estimated errors is overstated already, and needs no margin.
            growth = max(worst**2, _MARGIN) if len(self._totals.names) > _MANY_SERIES else worst**2 * _MARGIN
            needed = math.ceil(self.years * growth / 1000) * 1000
            end = start + 0.9 * (1 - start)
            self.extend(min(needed, self.most_years), part_of(progress, start, end))
            start = end


def check_years(years: int, longest: float) -> None:
    """Warn if the years that the user gave are too few for the longest return period."""
    if years < ENOUGH_PER_PERIOD * longest:
        effect = "gives no estimate" if years + 1 < longest else "leaves a large Monte Carlo error"
        warn(
            f"{years:,} simulated years are too few for a return period of {longest:,.10g}, which {effect}. "
            f"Use {math.ceil(ENOUGH_PER_PERIOD * longest):,} or more, or leave the years out."
        )
