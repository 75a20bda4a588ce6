"""A baseline's weather under a climate change, day by day on the baseline's random numbers."""

from __future__ import annotations

import calendar
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numba import njit

from weathergen.climate import intensity
from weathergen.climate.summary import Climate
from weathergen.errors import InputError
from weathergen.models.weather import Weather
from weathergen.records.record import TEMPERATURES
from weathergen.records.seasons import CYCLE_DAYS, MONTH_OF_SLOT, slots_from
from weathergen.simulation.stream import chunk_days
from weathergen.system.arrays import Floats, Ints
from weathergen.system.randomness import Purpose, derive, uniform

_PILOT_DAYS = 10 * CYCLE_DAYS
_RAMP_STEPS = 8
# Days are dried or wetted in stretches of this length: day by day would break up the spells.
_STRETCH = 4
_PILOTS: WeakKeyDictionary[Weather, Climate] = WeakKeyDictionary()
_PILOT_LOCK = threading.Lock()


def _pilot(weather: Weather, stations: int) -> Climate:
    """The baseline's climate from 4,000 years on fixed random numbers, so that a change does not depend on the seed."""
    with _PILOT_LOCK:
        if weather not in _PILOTS:
            step = chunk_days(stations)
            spans = ((first, min(step, _PILOT_DAYS - first)) for first in range(0, _PILOT_DAYS, step))
            _PILOTS[weather] = Climate.of(((f, weather.days(0, f, n, rain_only=True)) for f, n in spans), stations)
        return _PILOTS[weather]


@dataclass(frozen=True, eq=False)
class RainChange:
    """`chance`, by month and station, is that of wetting a stretch (above 0) or of drying it (below 0)."""

    chance: Floats
    settings: Floats
    anchor: Floats

    @classmethod
    def fit(cls, weather: Weather, ids: Sequence[str], factors: intensity.Factors, *, ramped: bool) -> RainChange:
        climate = _pilot(weather, len(ids))
        wet = climate.wet_share
        chance = (factors.wet_days - 1) / np.where(factors.wet_days > 1, np.maximum(1 - wet, 1e-9), 1)
        if chance.max() > 1:
            month, station = divmod(int(chance.argmax()), len(ids))
            raise InputError(
                f"In {calendar.month_name[month + 1]} at {ids[station]!r}, {wet[month, station]:.0%} of the days are "
                f"wet already, so their number can rise by {1 - wet[month, station]:.0%} at most."
            )
        anchor = intensity.log_anchor(climate, factors)
        strengths = np.linspace(1, 0, _RAMP_STEPS + 1)[: None if ramped else 1]
        settings = [intensity.solve(climate, anchor, factors.part(strength), ids) for strength in strengths]
        return cls(chance, np.array(settings[::-1]), anchor)


@dataclass(frozen=True, eq=False)
class Changed:
    """`shift` is in degrees by month. `ramp` holds the day numbers on which the change is nil and full."""

    weather: Weather
    rain: RainChange | None
    shift: Floats
    ramp: tuple[int, int] | None

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        values = self.weather.days(key, first, count, rain_only=rain_only)
        months = MONTH_OF_SLOT.take(slots_from(first, count))
        strength = np.ones(count) if self.ramp is None else np.interp(first + np.arange(count), self.ramp, (0, 1))
        if self.rain is not None:
            rain, chance = values["pr"], self.rain.chance
            if chance.any():
                # A dry day that is wetted takes its rain from a second, independent series.
                other = (
                    self.weather.days(derive(key, Purpose.OVERLAY), first, count, rain_only=True)
                    if chance.max() > 0
                    else values
                )
                _change_frequency(rain, other["pr"], months, strength, chance, derive(key, Purpose.FREQUENCY), first)
            intensity.rescale(rain, months, strength, self.rain.settings, self.rain.anchor)
        for name in values.keys() & TEMPERATURES:
            values[name] += (strength * self.shift[months]).astype(np.float32)[:, None]
        return values


@njit(cache=True, nogil=True)
def _change_frequency(
    rain: Floats, other: Floats, months: Ints, strength: Floats, chance: Floats, key: int, first: int
) -> None:
    for day in range(len(rain)):
        random = uniform(key, (first + day) // _STRETCH)
        for station in range(rain.shape[1]):
            now = strength[day] * chance[months[day], station]
            if random < -now:
                rain[day, station] = 0
            elif random < now and rain[day, station] == 0:
                rain[day, station] = other[day, station]
