"""The fitted disaggregation of days into hours."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from weathergen.models.hourly.fragments import Fragments, collect, mean_of_gauges, usable
from weathergen.models.hourly.splitting import PEAK_GROWTH, PEAK_GROWTH_RANGE, Gauges, split
from weathergen.models.weather import Weather
from weathergen.records.hours import HOURS, WORLD_RECORD_HOUR, HourlyRecord
from weathergen.records.seasons import DAYS_PER_YEAR, slots_from, year_of
from weathergen.system.arrays import Floats, Ints
from weathergen.system.randomness import Purpose, derive

_HERSHFIELD_FACTOR = 20  # standard deviations of the annual maxima, from their mean to the probable maximum
_POSSIBLE_ANYWHERE = 100.0  # mm in an hour; a short record cannot rule it out
_FINEST_STEP = 0.01  # mm; the resolution that is assumed for unrounded data


@dataclass(frozen=True, eq=False)
class Hourly:
    """Splits simulated days into hours, by the patterns of an hourly record.

    Attributes:
        record: the observed hours.
        day_start: the hour at which the daily gauge's day begins.
        follows: for each station, the position of the gauge whose hours it takes; one past the last for their mean.
        measures: for each station, whether that gauge stands for the station's own observations.
        drawn: the observed days to borrow from, if they are a bootstrap sample.
        peak_growth: the power of a day's total with which its wettest hour grows; see `PEAK_GROWTH`.
        sharpness: the power to which the hours' shares of a day are raised; above 1, the wettest hours gain.
        patterns: the observed patterns, if they have been collected already.
    """

    record: HourlyRecord
    day_start: int
    follows: tuple[int, ...]
    measures: tuple[bool, ...]
    drawn: Ints | None = None
    peak_growth: float = PEAK_GROWTH
    sharpness: float = 1.0
    patterns: Fragments | None = None

    @cached_property
    def observed(self) -> tuple[int, Floats]:
        """The record cut into days: the first day number, and the rain as day x hour x gauge."""
        return self.record.by_day(self.day_start)

    @cached_property
    def mean(self) -> Floats:
        """The mean rain of the gauges, as day x hour."""
        return mean_of_gauges(self.observed[1])

    @property
    def years(self) -> float:
        """The number of years that the complete days add up to."""
        return float(np.isfinite(self.mean[:, 0]).sum() / DAYS_PER_YEAR)

    @cached_property
    def _year_of_day(self) -> Ints:
        return year_of((self.observed[0] + np.arange(len(self.mean))).astype("datetime64[D]"))

    @cached_property
    def _observed_patterns(self) -> Fragments:
        first, days = self.observed
        chosen = usable(self.mean) if self.drawn is None else self.drawn
        return self.patterns or collect(days, slots_from(first, len(days)), chosen)

    @cached_property
    def fragments(self) -> Fragments:
        """The patterns to borrow, with their look-up tables."""
        return self._observed_patterns if self.sharpness == 1 else self._observed_patterns.sharpened(self.sharpness)

    def sharpened(self, sharpness: float) -> Hourly:
        """Return the same disaggregation with each day's rain more concentrated, as in a warmer climate."""
        return replace(self, sharpness=sharpness, patterns=self._observed_patterns)

    @cached_property
    def gauges(self) -> Gauges:
        """Each station's gauge, with that gauge's resolution and the most rain that an hour may have."""
        each = [*np.moveaxis(self.observed[1], 2, 0), self.mean]
        steps = [max(np.quantile(rain[rain > 0], 0.01, method="lower"), _FINEST_STEP) for rain in each[:-1]]
        steps.append(min(steps))
        limits = [self._probable_maximum(rain) for rain in each[:-1]]
        limits.append(max(limits))
        follows = np.array(self.follows)
        return Gauges(
            follows, np.array(steps, np.float32)[follows], np.array(limits, np.float32)[follows], self.peak_growth
        )

    def _probable_maximum(self, rain: Floats) -> float:
        """Return a generous estimate of a gauge's probable maximum hour in mm, by Hershfield's method."""
        firsts = np.unique(self._year_of_day, return_index=True)[1]
        maxima = np.fmax.reduceat(np.fmax.reduce(rain, axis=1), firsts)
        estimate = np.nanmean(maxima) + _HERSHFIELD_FACTOR * np.nanstd(maxima)
        return float(min(max(estimate, 2 * np.nanmax(maxima), _POSSIBLE_ANYWHERE), WORLD_RECORD_HOUR))

    def measured(self, station: int) -> Floats | None:
        """Return a station's observed hours from the start of the first day, or None if it has no gauge of its own."""
        return self.observed[1][..., self.follows[station]].ravel() if self.measures[station] else None

    def split(self, key: int, first: int, rain: Floats) -> Floats:
        """Split daily rain into hours, returned as station x hour from day number `first`.

        `rain` is day x station, and has one further day at either end. `key` selects the random numbers.
        """
        slots = slots_from(first, len(rain) - 2)
        days = np.ascontiguousarray(rain, dtype=np.float32)
        return split(days, first, slots, derive(key, Purpose.HOURS), self.fragments, self.gauges)

    def hours(self, weather: Weather, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `Weather.days` by the hour: the rain is split, and every other variable repeats its day's value."""
        days = weather.days(key, first - 1, count + 2, rain_only=rain_only)
        rain = self.split(key, first, days.pop("pr")).T
        return {"pr": rain, **{name: values[1:-1].repeat(HOURS, axis=0) for name, values in days.items()}}

    def resampled(self, random: np.random.Generator) -> Hourly:
        """Return the disaggregation for a bootstrap sample of the hourly record's years, with a random peak growth."""
        days = usable(self.mean)
        by_year = np.split(days, np.unique(self._year_of_day[days], return_index=True)[1][1:])
        drawn = np.concatenate([by_year[year] for year in random.integers(len(by_year), size=len(by_year))])
        return replace(self, drawn=drawn, patterns=None, peak_growth=random.uniform(*PEAK_GROWTH_RANGE))

    def provenance(self) -> dict[str, Any]:
        """Return the attributes that tell in an output file which hourly record was used."""
        files = json.dumps(self.record.source.files)
        return {"hourly_files": files, "hourly_sha256": self.record.checksum, "day_start": self.day_start}
