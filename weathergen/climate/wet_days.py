"""Changing the number of wet days, by drying or wetting short stretches of the baseline series."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.climate.ramp import Ramp, months_and_strengths
from weathergen.climate.summary import Climate, least_wet
from weathergen.errors import InputError
from weathergen.models.weather import Weather
from weathergen.system.arrays import Floats, Ints
from weathergen.system.kernels import kernel
from weathergen.system.randomness import Purpose, derive, uniform

# Days are dried or wetted in stretches of this length: day by day would break up the spells.
_STRETCH = 4


def chances(climate: Climate, factor: Floats, threshold: float, ids: Sequence[str]) -> Floats:
    """Return the chance of wetting (above 0) or drying (below 0) a stretch that multiplies the wet days by `factor`.

    Both are month x station. Raises InputError if a month cannot gain that many.
    """
    wet = climate.wet_share
    chance = (factor - 1) / np.where(factor > 1, np.maximum(1 - wet, 1e-9), 1)
    if chance.max() > 1:
        month, station = divmod(int(chance.argmax()), len(ids))
        counted = f"{threshold:g} mm or more" if threshold else "above 0 mm"
        advice = "" if threshold else " To count only days with 1 mm or more, give wet_day_threshold = 1."
        raise InputError(
            f"In {calendar.month_name[month + 1]} at {ids[station]!r}, {wet[month, station]:.0%} of the days are wet "
            f"already ({counted}), so their number can rise by {1 - wet[month, station]:.0%} at most.{advice}"
        )
    return chance


def drizzle_kept(climate: Climate, chance: Floats) -> Floats:
    """Return the share of the days below the threshold that are neither dried nor wetted."""
    return 1 - np.where(chance > 0, chance * climate.wet_share, -chance)


@dataclass(frozen=True, eq=False)
class WetDaysChanged:
    """Weather with more or fewer wet days. An added one takes its rain from a second, independent series."""

    weather: Weather
    chance: Floats
    threshold: float
    ramp: Ramp

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `Weather.days` with short stretches of the rain dried or wetted."""
        values = other = self.weather.days(key, first, count, rain_only=rain_only)
        if self.chance.max() > 0:
            other = self.weather.days(derive(key, Purpose.OVERLAY), first, count, rain_only=True)
        months, strength = months_and_strengths(self.ramp, first, count)
        own_key, least = derive(key, Purpose.FREQUENCY), least_wet(self.threshold)
        _change(values["pr"], other["pr"], months, strength, self.chance, least, own_key, first)
        return values


@kernel
def _change(
    rain: Floats, other: Floats, months: Ints, strength: Floats, chance: Floats, least: np.float32, key: int, first: int
) -> None:
    """Dry or wet stretches of `rain` in place. All stations share a stretch's random number."""
    for day in range(len(rain)):
        random = uniform(key, (first + day) // _STRETCH)
        for station in range(rain.shape[1]):
            now = strength[day] * chance[months[day], station]
            if random < -now:
                rain[day, station] = 0
            elif random < now and rain[day, station] < least <= other[day, station]:
                rain[day, station] = other[day, station]
