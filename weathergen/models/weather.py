"""The one interface between fitted models and all that follows, and two small things that wrap it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from weathergen.records.seasons import SLOTS, slots_from
from weathergen.system.arrays import Floats

SOURCE = "source_date"


class Weather(Protocol):
    """An endless series for every key. Any stretch of it has the same values however it is asked for."""

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """`pr` and the other variables as float32 time x station, for `count` days from day number `first`.

        Resampling models add, under SOURCE, the day number of each historical day.
        """
        ...


class Change(Protocol):
    """Something that turns one climate into another, such as `weathergen.ClimateChange`."""

    def apply(
        self, weather: Weather, ids: Sequence[str], variables: Sequence[str], span: tuple[int, int] | None
    ) -> Weather:
        """`span` is the run's first day number and length, for ramps; None asks for the final climate."""
        ...

    def describe(self) -> dict[str, object]: ...


@dataclass(frozen=True)
class Capped:
    """No day has more rain than `cap` mm."""

    weather: Weather
    cap: float

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        values = self.weather.days(key, first, count, rain_only=rain_only)
        np.minimum(values["pr"], self.cap, out=values["pr"])
        return values


def extraterrestrial_radiation(latitudes: Floats) -> Floats:
    """MJ per square metre and day, as slot x station (Allen et al. 1998, Eqs. 21 to 25)."""
    angle = 2 * np.pi * (np.arange(SLOTS)[:, None] + 1) / SLOTS
    latitude, declination = np.radians(latitudes), 0.409 * np.sin(angle - 1.39)
    sunset = np.arccos(np.clip(-np.tan(latitude) * np.tan(declination), -1, 1))
    geometry = sunset * np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.sin(sunset)
    return 24 * 60 / np.pi * 0.082 * (1 + 0.033 * np.cos(angle)) * geometry


@dataclass(frozen=True, eq=False)
class Hargreaves:
    """Adds `pet` in mm from tasmin and tasmax (Hargreaves & Samani 1985; Allen et al. 1998, Eq. 52)."""

    weather: Weather
    radiation: Floats

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        values = self.weather.days(key, first, count, rain_only=rain_only)
        if not rain_only:
            low, high = values["tasmin"], values["tasmax"]
            evaporable = 0.408 * self.radiation.take(slots_from(first, count), axis=0)
            pet = 0.0023 * np.maximum((low + high) / 2 + 17.8, 0) * np.sqrt(high - low) * evaporable
            values["pet"] = pet.astype(np.float32)
        return values
