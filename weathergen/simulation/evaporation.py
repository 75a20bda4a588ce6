"""Potential evaporation from simulated temperatures."""

from dataclasses import dataclass

import numpy as np

from weathergen.errors import InputError, notify
from weathergen.models.assembly import Fit
from weathergen.models.weather import Weather
from weathergen.records.seasons import slots_from
from weathergen.records.sunlight import extraterrestrial_radiation
from weathergen.system.arrays import Floats


def with_hargreaves(weather: Weather, fit: Fit) -> Weather:
    """Return the weather with Hargreaves PET added. Raises InputError if temperatures or latitudes are lacking."""
    if not {"tasmin", "tasmax"} <= set(fit.variables):
        raise InputError("Hargreaves PET needs daily minimum and maximum temperature in the record.")
    if unknown := [station.id for station in fit.stations if station.lat is None]:
        raise InputError(f"Hargreaves PET needs the latitude of station {unknown[0]!r}. Pass --station-table.")
    if "pet" in fit.variables:
        notify("Hargreaves PET replaces the record's own PET.")
    return Hargreaves(weather, extraterrestrial_radiation(np.array([station.lat for station in fit.stations])))


@dataclass(frozen=True, eq=False)
class Hargreaves:
    """Adds `pet` in mm from tasmin and tasmax (Hargreaves & Samani 1985; Allen et al. 1998, Eq. 52)."""

    weather: Weather
    radiation: Floats

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `Weather.days` with `pet` added, unless only the rain is wanted."""
        values = self.weather.days(key, first, count, rain_only=rain_only)
        if not rain_only:
            low, high = values["tasmin"], values["tasmax"]
            evaporable = 0.408 * self.radiation.take(slots_from(first, count), axis=0)
            pet = 0.0023 * np.maximum((low + high) / 2 + 17.8, 0) * np.sqrt(high - low) * evaporable
            values["pet"] = pet.astype(np.float32)
        return values
