"""Longer or shorter dry and wet spells, on the baseline's own random numbers.

The changed series follows the baseline from wet to dry and back, but at times ends a spell early or lets it run on.
While the two differ, its spell ends at the rate that the wanted mean length implies, or the baseline comes back to it.
"""

from __future__ import annotations

import calendar
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.climate.pilot import CYCLES, pilot_run
from weathergen.climate.ramp import Ramp, months_and_strengths
from weathergen.climate.summary import Climate, count_spells, ending_rates, least_wet
from weathergen.errors import InputError
from weathergen.models.weather import Weather
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.kernels import kernel
from weathergen.system.randomness import Purpose, derive, uniform

_REJOIN = 2048  # the series takes the baseline's state every so many days, so any stretch can be computed alone
_QUANTILES = 200
_ROUNDS = 40
_TOLERANCE = 0.02
_ENOUGH_SPELLS = 200  # in a month of the pilot run, for its rate to be held to the tolerance
_STATION_CYCLES = 60  # of the pilot run that are held in memory


@dataclass(frozen=True, eq=False)
class SpellsChanged:
    """Weather with longer or shorter dry and wet spells.

    Attributes:
        control: as month x station x (dry, wet). Above 0 it is the daily chance of ending a spell early; below 0,
            that of letting it run past the baseline's end.
        rate: the wanted daily chance that a spell ends, in the same shape.
        amounts: quantiles of the wet days by month and station. An added wet day takes its rain from a second
            series, or from these if that is dry too.
    """

    weather: Weather
    control: Floats
    rate: Floats
    amounts: Floats
    threshold: float
    ramp: Ramp

    @classmethod
    def fit(
        cls, weather: Weather, climate: Climate, lengths: Floats, threshold: float, ids: Sequence[str]
    ) -> SpellsChanged:
        """Find the changes in the daily chance of ending a spell that give the wanted lengths in the pilot run.

        `lengths` are the factors on the mean spell lengths, as month x station x (dry, wet).
        """
        cycles = min(max(_STATION_CYCLES // len(ids), 1), CYCLES)
        wet = np.concatenate([piece["pr"] >= least_wet(threshold) for _, piece in pilot_run(weather, len(ids), cycles)])
        months, strength = months_and_strengths(None, 0, len(wet))
        counts = count_spells(wet, months)
        before, common = ending_rates(counts), counts[..., 0, 1:] >= _ENOUGH_SPELLS
        if not common.any():
            raise InputError(f"Days of {threshold:g} mm hardly alternate with others. Give another wet_day_threshold.")
        rate = _wanted_rates(before, lengths)
        shift = rate - before
        for _ in range(_ROUNDS):
            control = np.where(shift > 0, shift / np.maximum(1 - before, 1e-9), shift / np.maximum(before, 1e-9))
            control = control.clip(-1, 1)
            reached = ending_rates(count_spells(_respell(wet, months, strength, control, rate, 0, 0), months))
            misfit = np.where(common, np.abs(reached - rate) / np.maximum(rate, 1e-12), 0)
            if misfit.max() < _TOLERANCE / 10:
                break
            shift = np.clip(shift + rate - reached, -before, 1 - before)
        if misfit.max() > _TOLERANCE:
            at = month, station, state = tuple(np.argwhere(misfit == misfit.max())[0].tolist())
            raise InputError(
                f"In {calendar.month_name[month + 1]} at {ids[station]!r}, {('dry', 'wet')[state]} spells last "
                f"{1 / before[at]:.2f} days on average, and cannot be brought to {1 / rate[at]:.2f}. Ask for less."
            )
        shares = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
        amounts = np.stack([climate.exceeded(share * climate.wet_share) for share in shares], axis=-1)
        return cls(weather, control, rate, np.fmax(amounts, least_wet(threshold)), threshold, None)

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `Weather.days` with days dried or wetted so that the spells have their new lengths."""
        skip, least = first % _REJOIN, least_wet(self.threshold)
        first, count = first - skip, count + skip
        values = self.weather.days(key, first, count, rain_only=rain_only)
        other = self.weather.days(derive(key, Purpose.OVERLAY), first, count, rain_only=True)["pr"]
        months, strength = months_and_strengths(self.ramp, first, count)
        own_key = derive(key, Purpose.FREQUENCY)
        wet = _respell(values["pr"] >= least, months, strength, self.control, self.rate, own_key, first)
        _impose(values["pr"], wet, other, months, self.amounts, least, derive(own_key, Purpose.OVERLAY), first)
        return {name: series[skip:] for name, series in values.items()}


def _wanted_rates(before: Floats, lengths: Floats) -> Floats:
    """Return the daily chances of ending a spell that multiply the mean lengths by `lengths`.

    A change that is the same in all months is meant for the year's mean lengths. Those move less than each month's,
    since longer dry spells take the most days from the wettest months, so the rates are adjusted until they do.
    """

    def of_year(rate: Floats) -> Floats:
        shares = (rate[..., ::-1] + np.array([1e-12, 0])) / (rate.sum(axis=-1, keepdims=True) + 1e-12)
        return shares.sum(axis=0) / (shares * rate).sum(axis=0)

    rate = before / lengths
    for _ in range(_ROUNDS if (lengths == lengths[0]).all() else 0):
        rate = rate * of_year(rate) / of_year(before) / lengths
    return rate


@kernel
def _respell(wet: Bools, months: Ints, strength: Floats, control: Floats, rate: Floats, key: int, first: int) -> Bools:
    """Return which days are wet in the changed series.

    `first` is a multiple of _REJOIN. All stations share a day's random number.
    """
    changed = wet.copy()
    for day in range(len(wet)):
        if day % _REJOIN == 0:
            continue
        random = uniform(key, first + day)
        for station in range(wet.shape[1]):
            state = changed[day - 1, station]
            at = months[day], station, int(state)
            baseline_differs = wet[day, station] != state
            if wet[day - 1, station] != state:
                ends = baseline_differs and random < rate[at]
            elif baseline_differs:
                ends = random >= -strength[day] * control[at]
            else:
                ends = random < strength[day] * control[at]
            changed[day, station] = state != ends
    return changed


@kernel
def _impose(
    rain: Floats, wet: Bools, other: Floats, months: Ints, amounts: Floats, least: np.float32, key: int, first: int
) -> None:
    """Dry or wet the days of `rain`, in place, so that exactly those in `wet` are wet."""
    stations = rain.shape[1]
    for day in range(len(rain)):
        for station in range(stations):
            if wet[day, station] == (rain[day, station] >= least):
                continue
            if not wet[day, station]:
                rain[day, station] = 0
            elif other[day, station] >= least:
                rain[day, station] = other[day, station]
            else:
                quantile = int(_QUANTILES * uniform(key, (first + day) * stations + station))
                rain[day, station] = amounts[months[day], station, quantile]
