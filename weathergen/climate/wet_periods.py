"""Making wet periods of 3 to 30 days wetter or drier, so that multi-day extremes can grow at a rate of their own.

If the mean is held while the heaviest days grow, all other days must shrink, and a 30-day extreme grows by less than a
1-day one. This step moves rain between the ordinary days inside and outside wet periods. The heaviest days are left to
`intensity`, which comes after it and also restores the mean.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from weathergen.climate.intensity import log_anchor
from weathergen.climate.ramp import Ramp, months_and_strengths
from weathergen.climate.summary import Climate, least_wet
from weathergen.models.weather import Weather
from weathergen.records.seasons import MONTH_OF_SLOT, slots_from
from weathergen.system.arrays import Floats, Ints
from weathergen.system.kernels import inner, kernel

PERIOD_DAYS = (3, 10, 30)
# A period begins to count as wet, and counts in full, at so many standard deviations of independent days above normal.
_BEGINS, _FULL = 1.0, 2.5
_PER_MM = 1024  # running totals are kept as whole numbers of such parts, so that they do not depend on where they start


@dataclass(frozen=True, eq=False)
class WetPeriodsScaled:
    """Weather in which the days of a wet period are multiplied by up to exp(weight), for each of `PERIOD_DAYS`.

    Attributes:
        weights: one for each length of period.
        normal: the mean total of a period, as length x day of the year at its middle x station.
        spread: the standard deviation that such totals would have if days were independent.
        heavy: the daily amount, as month x station, toward which the factor fades to 1.
    """

    weather: Weather
    weights: Floats
    normal: Floats
    spread: Floats
    heavy: Floats
    threshold: float
    ramp: Ramp = None

    @classmethod
    def of(cls, weather: Weather, climate: Climate, weights: Floats, threshold: float) -> WetPeriodsScaled:
        """Set the step up for weather with this `climate`. Days below `threshold` mm stay as they are."""
        from scipy.ndimage import convolve1d

        mean = (climate.total.sum(axis=-1) + climate.drizzle) / climate.days
        variance = np.maximum(climate.squares.sum(axis=-1) / climate.days - mean**2, 1e-12)
        normal, squares = (
            np.array([convolve1d(daily[MONTH_OF_SLOT], np.ones(days), axis=0, mode="wrap") for days in PERIOD_DAYS])
            for daily in (mean, variance)
        )
        heavy = np.nan_to_num(np.exp(log_anchor(climate, np.ones_like(mean))), nan=1.0)
        return cls(weather, weights, normal, np.sqrt(squares), heavy, threshold)

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `Weather.days` with wet periods scaled. A margin is simulated too, as periods cross the ends."""
        margin = max(PERIOD_DAYS) - 1
        first, count = first - margin, count + 2 * margin
        values = self.weather.days(key, first, count, rain_only=rain_only)
        months, strength = months_and_strengths(self.ramp, first, count)
        slots, lengths = slots_from(first, count), np.array(PERIOD_DAYS)
        tables = lengths, self.weights, self.normal, self.spread, self.heavy
        _scale(values["pr"], slots, months, strength, least_wet(self.threshold), *tables)
        return {name: series[margin:-margin] for name, series in values.items()}


@kernel
def _scale(
    rain: Floats,
    slots: Ints,
    months: Ints,
    strength: Floats,
    least: np.float32,
    lengths: Ints,
    weights: Floats,
    normal: Floats,
    spread: Floats,
    heavy: Floats,
) -> None:
    """Multiply each wet day's rain, in place, by the factor that its periods' wetness and the weights give."""
    parts, exponent, wetness = np.empty(len(rain), np.int64), np.empty(len(rain)), np.empty(len(rain))
    for station in range(rain.shape[1]):
        for day in range(len(rain)):
            parts[day], exponent[day] = rain[day, station] * _PER_MM, 0.0
        for number, length in enumerate(lengths):
            _rate_wetness(wetness, parts, slots, length, normal[number, :, station], spread[number, :, station])
            for day in range(len(rain)):
                exponent[day] += weights[number] * wetness[day]
        for day in range(len(rain)):
            amount = rain[day, station]
            if amount >= least and exponent[day] != 0:
                fading = max(1 - amount / heavy[months[day], station], 0.0)
                rain[day, station] = max(amount * math.exp(strength[day] * exponent[day] * fading), least)


@inner
def _rate_wetness(wetness: Floats, parts: Ints, slots: Ints, length: int, normal: Floats, spread: Floats) -> None:
    """Give each day the wetness, from 0 to 1, of the wettest period of this length that it lies in."""
    total = 0
    for day in range(length - 1):
        total, wetness[day] = total + parts[day], 0.0
    for first in range(len(parts) - length + 1):
        last, middle = first + length - 1, np.uint64(slots[np.uint64(first + (length - 1) // 2)])
        total, wetness[np.uint64(last)] = total + parts[np.uint64(last)], 0.0
        above = total / _PER_MM - normal[middle] - _BEGINS * spread[middle]
        if above > 0:
            share = min(above / ((_FULL - _BEGINS) * spread[middle]), 1.0)
            # Earlier days have been in more periods, so once one is as wet, all before it are.
            while last >= first and wetness[last] < share:
                wetness[last], last = share, last - 1
        total -= parts[np.uint64(first)]
