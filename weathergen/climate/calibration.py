"""Calibrating a warming so that the extremes of each duration grow at the rate that was asked for.

Growth is measured on a pilot run and its changed twin, as that of the mean of the largest tenth of the annual maxima.
The mean of all annual maxima counts too, at a lower weight, so that frequent events are not left far behind.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from weathergen.climate import intensity
from weathergen.climate.summary import Climate
from weathergen.climate.wet_periods import PERIOD_DAYS, WetPeriodsScaled
from weathergen.models.hourly.model import Hourly
from weathergen.models.weather import Weather
from weathergen.records.hours import HOURS
from weathergen.simulation.stream import chunk_days
from weathergen.system.arrays import Floats

REPORTED_DAYS = (1, *PERIOD_DAYS)
REPORTED_HOURS = (1, 3, 6, 12)
_YEAR = 365  # days; the pilot's years need not keep to the calendar
_STATION_YEARS, _STATION_YEARS_OF_HOURS, _FEWEST_YEARS = 2000, 600, 100
_MOST_STATIONS = 4  # stand for all
_MARGIN = max(PERIOD_DAYS)
_RARE, _WEIGHT_OF_ALL = 0.1, 0.7
_LARGEST_WEIGHT = 0.6
_RIDGE = 0.02  # the periods overlap, so of weights that do about as well we take the smaller
_SHARPNESS = (0.5, 3.0)


def _annual_maxima(rain: Floats, lengths: Sequence[int], per_year: int) -> Floats:
    """Return the largest total of each length in each year, as year x length x station, from rain as time x station."""
    years = len(rain) // per_year
    sums = np.cumsum(rain.T[:, : years * per_year].reshape(-1, years, per_year), axis=2, dtype=np.float64)
    return np.transpose([(sums[..., length:] - sums[..., :-length]).max(axis=2) for length in lengths], (2, 0, 1))


def _growth(before: Floats, after: Floats, share: float = _RARE) -> Floats:
    """Return the factor by which the largest `share` of the annual maxima grew, by length, as the stations' mean."""
    old, new = (np.sort(maxima, axis=0)[-round(share * len(maxima)) :].mean(axis=0) for maxima in (before, after))
    return np.divide(new, old, out=np.ones_like(old), where=old > 0).mean(axis=1)


def _solve(misfit: Callable[[Floats], Floats], count: int, low: float, high: float) -> Floats:
    """Return the `count` settings between the bounds that minimise the misfit, in a few wide steps from 1."""
    from scipy.optimize import least_squares

    effort: dict[str, Any] = {"diff_step": 0.04, "max_nfev": 3, "xtol": 2e-3}
    return least_squares(misfit, np.ones(count), bounds=(low, high), method="dogbox", **effort).x


@dataclass(frozen=True, eq=False)
class DailyPilot:
    """A pilot run of a few `stations`, held in memory from `_MARGIN` days before day 0. It is `Weather` itself."""

    rain: Floats
    stations: list[int]

    @classmethod
    def of(cls, weather: Weather, count: int) -> DailyPilot:
        """Simulate the pilot of weather with `count` stations."""
        stations = np.unique(np.linspace(0, count - 1, _MOST_STATIONS).round().astype(int)).tolist()
        end, step = _STATION_YEARS // len(stations) * _YEAR + _MARGIN, chunk_days(count)
        firsts = range(-_MARGIN, end, step)
        pieces = [weather.days(0, first, min(step, end - first), rain_only=True)["pr"][:, stations] for first in firsts]
        return cls(np.concatenate(pieces), stations)

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        return {"pr": self.rain[first + _MARGIN : first + _MARGIN + count].copy()}

    def _whole(self, weather: Weather) -> Floats:
        """Return the rain, without the margins, of weather that is made from this pilot."""
        return weather.days(0, 0, len(self.rain) - 2 * _MARGIN, rain_only=True)["pr"]

    def _after(self, weather: Weather) -> DailyPilot:
        """Return the pilot as it is after a step, so that the step need not be run again."""
        return DailyPilot(np.pad(self._whole(weather), ((_MARGIN, _MARGIN), (0, 0))), self.stations)

    def _climate(self, weather: Weather, threshold: float) -> Climate:
        return Climate.of([(0, {"pr": self._whole(weather)})], len(self.stations), threshold)

    def _maxima(self, weather: Weather) -> Floats:
        return _annual_maxima(self._whole(weather), REPORTED_DAYS, _YEAR)

    def growth_to(self, changed: DailyPilot) -> Floats:
        """Return the factor by which the extremes of each of `REPORTED_DAYS` are larger in the `changed` pilot."""
        return _growth(self._maxima(self), changed._maxima(changed))

    def dry_year(self) -> float:
        """Return the total that one year in ten falls below, for the mean of the pilot's stations."""
        rain = self._whole(self).mean(axis=1)
        return float(np.quantile(rain[: len(rain) // _YEAR * _YEAR].reshape(-1, _YEAR).sum(axis=1), 0.1))

    def wet_period_weights(self, wanted: Floats, mean: Floats, threshold: float) -> Floats:
        """Find the weights of `WetPeriodsScaled` at which the extremes of `REPORTED_DAYS` grow by the `wanted` factors.

        `mean` is the factor on each month's mean rainfall.
        """
        baseline, before = self._climate(self, threshold), self._maxima(self)
        ones = np.ones((12, len(self.stations)))

        def misfit(shifted: Floats) -> Floats:
            weights = shifted - 1
            scaled = self._after(WetPeriodsScaled.of(self, baseline, weights, threshold))
            climate = self._climate(scaled, threshold)
            left = mean[:, None] / climate.ratios_to(baseline)["mean_percent"]
            factors = intensity.Factors(left, ones, None, wanted[0] * ones, ones)
            try:
                changed = intensity.Rescaled.to_meet(scaled, climate, [factors], threshold, [""] * len(ones.T))
            except intensity.UnreachableError:  # these weights take more rain than the other days can give up
                return np.r_[np.ones(2 * len(wanted)), _RIDGE * weights]
            after = self._maxima(changed)
            rare, every = (np.log(_growth(before, after, share) / wanted) for share in (_RARE, 1))
            return np.r_[rare, _WEIGHT_OF_ALL * every, _RIDGE * weights]

        return _solve(misfit, len(PERIOD_DAYS), 1 - _LARGEST_WEIGHT, 1 + _LARGEST_WEIGHT) - 1


def sharpened_hours(hours: Hourly, before: Weather, after: Weather, wanted: Floats) -> tuple[Hourly, Floats]:
    """Concentrate each day's rain in its wettest hours until the extremes of `REPORTED_HOURS` grow as `wanted`.

    Returns those hours, and the growth that they achieve from the weather `before` to that `after` a change.
    """
    stations = len(hours.follows)
    years = max(_STATION_YEARS_OF_HOURS // stations, _FEWEST_YEARS)
    step = max(chunk_days(stations * HOURS) // _YEAR, 1) * _YEAR

    def maxima(own: Hourly, weather: Weather) -> Floats:
        pieces = (own.hours(weather, 0, first, step, rain_only=True)["pr"] for first in range(0, years * _YEAR, step))
        return np.concatenate([_annual_maxima(rain, REPORTED_HOURS, _YEAR * HOURS) for rain in pieces])

    baseline = maxima(hours, before)

    def growth(sharpness: Floats) -> Floats:
        return _growth(baseline, maxima(hours.sharpened(float(sharpness[0])), after))

    sharpness = _solve(lambda own: np.log(growth(own) / wanted), 1, *_SHARPNESS)
    return hours.sharpened(float(sharpness[0])), growth(sharpness)
