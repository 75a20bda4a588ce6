"""Estimates that stand in for radiation, humidity and wind where a record has none, as FAO-56 advises (chapter 3)."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.records import air
from weathergen.records.record import Station
from weathergen.records.sunlight import MJ_PER_WATT_DAY, clear_sky_radiation, extraterrestrial_radiation
from weathergen.system.arrays import Dates, Floats, Ints

_RULES = {
    "rsds": "radiation (rsds) from the day's temperature range",
    "hurs": "humidity (hurs) from a dew point at the minimum temperature",
    "sfcWind": "wind (sfcWind) as 2 m/s at 2 m",
}
_INLAND = 0.16  # the coefficient of Eq. 50, away from the coast
_WIND_AT_2_M = 2.0


@dataclass(frozen=True, eq=False)
class Sites:
    """What follows from the stations' positions. An unknown latitude or elevation counts as 0.

    Attributes:
        extraterrestrial: the radiation above the atmosphere in MJ per square metre, as `day_of_year` x station.
        clear_sky: that at the ground on a cloudless day.
        pressure: each station's air pressure in kPa.
    """

    extraterrestrial: Floats
    clear_sky: Floats
    pressure: Floats

    @classmethod
    def of(cls, stations: Sequence[Station]) -> Sites:
        latitudes, elevations = np.array([(station.lat or 0, station.elevation or 0) for station in stations]).T
        return cls(
            extraterrestrial_radiation(latitudes, year=365).astype(np.float32),
            clear_sky_radiation(latitudes, elevations, year=365).astype(np.float32),
            air.air_pressure(elevations).astype(np.float32),
        )


def day_of_year(dates: Dates) -> Ints:
    """Return the days since 1 January, by which the tables of `Sites` are looked up."""
    return (dates - dates.astype("datetime64[Y]")).astype(np.int64)


def completed(values: Mapping[str, Floats], sites: Sites, dates: Dates) -> dict[str, Floats]:
    """Return days that have tasmin and tasmax, with estimates for those of rsds, hurs and sfcWind that they lack."""
    days = dict(values)
    low, high = days["tasmin"], days["tasmax"]
    if "rsds" not in days:
        rows = day_of_year(dates)
        solar = _INLAND * np.sqrt(high - low) * sites.extraterrestrial.take(rows, axis=0)  # Eq. 50
        days["rsds"] = np.minimum(solar, sites.clear_sky.take(rows, axis=0)) / MJ_PER_WATT_DAY
    if "hurs" not in days:
        days["hurs"] = air.relative_humidity(air.saturation_pressure(low), low, high)  # Eq. 48
    if "sfcWind" not in days:
        days["sfcWind"] = np.full_like(low, _WIND_AT_2_M * air.wind_factor(2))
    return days


def stand_in_words(variables: Collection[str]) -> str:
    """Return a sentence on what `completed` estimates beside these simulated variables; empty if nothing."""
    rules = [rule for name, rule in _RULES.items() if name not in variables]
    return f"Not simulated, and estimated as FAO-56 advises: {'; '.join(rules)}." if rules else ""
