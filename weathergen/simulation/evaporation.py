"""Potential evaporation (PET) from simulated weather. Equations are numbered as in FAO-56 (Allen et al. 1998)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from weathergen.errors import InputError, notify, warn
from weathergen.models.assembly import Fit
from weathergen.models.weather import Weather
from weathergen.records import air
from weathergen.records.seasons import slots_from
from weathergen.records.sunlight import MJ_PER_WATT_DAY, extraterrestrial_radiation
from weathergen.simulation import cf
from weathergen.simulation.options import PetMethod
from weathergen.simulation.stand_ins import Sites, completed, day_of_year, stand_in_words
from weathergen.system.arrays import Floats
from weathergen.system.words import counted, listing

_MM_PER_MJ = 0.408  # the water that one MJ evaporates from a square metre
_GRASS_ALBEDO = 0.23
_STEFAN_BOLTZMANN = 4.903e-9  # MJ per square metre, day and K^4
_OVERCAST = 0.3  # the lowest share of the clear-sky radiation for which Eq. 39 is used


@dataclass(frozen=True, eq=False)
class Hargreaves:
    """Adds `pet` in mm from tasmin and tasmax (Hargreaves & Samani 1985; Eq. 52)."""

    weather: Weather
    radiation: Floats
    description: ClassVar[str] = "Hargreaves"

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `Weather.days` with `pet` added, unless only the rain is wanted."""
        values = self.weather.days(key, first, count, rain_only=rain_only)
        if not rain_only:
            low, high = values["tasmin"], values["tasmax"]
            evaporable = _MM_PER_MJ * self.radiation.take(slots_from(first, count), axis=0)
            pet = 0.0023 * np.maximum((low + high) / 2 + 17.8, 0) * np.sqrt(high - low) * evaporable
            values["pet"] = pet.astype(np.float32)
        return values


@dataclass(frozen=True, eq=False)
class PenmanMonteith:
    """Adds `pet` in mm as the reference evapotranspiration of grass (Eq. 6). `description` names what is assumed."""

    weather: Weather
    sites: Sites
    description: str

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `Weather.days` with `pet` added, unless only the rain is wanted."""
        values = self.weather.days(key, first, count, rain_only=rain_only)
        if not rain_only:
            dates = np.arange(first, first + count).astype("datetime64[D]")
            clear_sky = self.sites.clear_sky.take(day_of_year(dates), axis=0)
            values["pet"] = _reference_grass(completed(values, self.sites, dates), clear_sky, self.sites.pressure)
        return values


def _reference_grass(days: dict[str, Floats], clear_sky: Floats, pressure: Floats) -> Floats:
    """Return Eq. 6 in mm a day, without heat flow into the soil (Eq. 42). A day of dew counts as 0."""
    low, high = days["tasmin"], days["tasmax"]
    mean = (low + high) / 2
    wind = days["sfcWind"] * air.wind_factor(air.WIND_HEIGHT, 2)
    saturated = air.mean_saturation_pressure(low, high)
    vapour = days["hurs"] / 100 * saturated  # Eq. 19
    slope = 4098 * air.saturation_pressure(mean) / (mean + 237.3) ** 2  # Eq. 13
    psychrometric = 0.000665 * pressure  # Eq. 8
    by_radiation = _MM_PER_MJ * slope * _net_radiation(days["rsds"] * MJ_PER_WATT_DAY, clear_sky, low, high, vapour)
    by_wind = psychrometric * 900 / (mean + 273) * wind * (saturated - vapour)
    return np.maximum((by_radiation + by_wind) / (slope + psychrometric * (1 + 0.34 * wind)), 0).astype(np.float32)


def _net_radiation(solar: Floats, clear_sky: Floats, low: Floats, high: Floats, vapour: Floats) -> Floats:
    """Return the sunlight that grass absorbs less the heat that it radiates, in MJ per square metre (Eqs. 38 to 40).

    The polar night has no sunlight to tell the cloud by, and counts as overcast.
    """
    clearness = np.clip(solar / np.maximum(clear_sky, 1e-3), _OVERCAST, 1)
    clearness[clear_sky <= 0] = _OVERCAST
    emitted = _STEFAN_BOLTZMANN * ((low + 273.16) ** 4 + (high + 273.16) ** 4) / 2
    return (1 - _GRASS_ALBEDO) * solar - emitted * (0.34 - 0.14 * np.sqrt(vapour)) * (1.35 * clearness - 0.35)


def with_pet(method: PetMethod, weather: Weather, fit: Fit) -> Hargreaves | PenmanMonteith:
    """Return the weather with PET added by this method. Raises InputError if temperatures or latitudes are lacking."""
    name = f"{method.title()} PET"
    if not {"tasmin", "tasmax"} <= set(fit.variables):
        raise InputError(
            f"{name} needs daily minimum and maximum temperature, but the generator has only {listing(fit.variables)}. "
            "Fit a k-NN or bootstrap model to a record that has them, in columns such as tasmin and tasmax."
        )
    if unknown := [station.id for station in fit.stations if station.lat is None]:
        raise InputError(
            f"{name} needs the latitude of station {unknown[0]!r}. Give the record with --station-table, a CSV file "
            "with the columns id, lat, lon and elevation."
        )
    if "pet" in fit.variables:
        notify(f"{name} replaces the record's own PET.")
    if method == "hargreaves":
        return Hargreaves(weather, extraterrestrial_radiation(np.array([station.lat for station in fit.stations])))
    return PenmanMonteith(weather, Sites.of(fit.stations), " ".join(["FAO-56 Penman-Monteith.", *_assumptions(fit)]))


def _assumptions(fit: Fit) -> list[str]:
    """Tell the user what Penman-Monteith PET has to assume for lack of data, and return those sentences."""
    sentences = []
    if estimated := stand_in_words(fit.variables):
        sentences.append(estimated)
        unused = [name for name in fit.variables if name not in cf.ATTRIBUTES]
        advice = (
            (
                f" Not used: {listing(unused)}. "
                "If that is such data, put its unit in its heading, as in 'rsds (MJ/m2)', and fit again."
            )
            if unused
            else ""
        )
        notify(f"Penman-Monteith PET lacks data. {estimated}{advice}")
    if unknown := [station.id for station in fit.stations if station.elevation is None]:
        sentences.append(f"Sea level is taken for {counted(len(unknown), 'station{|s}')} of unknown elevation.")
        warn(
            f"Penman-Monteith PET takes sea level for {listing(unknown, 3)}, whose elevation is unknown. That makes it "
            "up to 3% wrong for each 1,000 m. Give elevations with --station-table."
        )
    return sentences
