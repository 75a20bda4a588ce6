"""Shifted temperatures."""

from dataclasses import dataclass

import numpy as np

from weathergen.climate.ramp import Ramp, months_and_strengths
from weathergen.models.weather import Weather
from weathergen.records.record import TEMPERATURES
from weathergen.system.arrays import Floats


@dataclass(frozen=True, eq=False)
class Shifted:
    """`shift` is in degrees, by month."""

    weather: Weather
    shift: Floats
    ramp: Ramp

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        values = self.weather.days(key, first, count, rain_only=rain_only)
        if names := values.keys() & TEMPERATURES:
            months, strength = months_and_strengths(self.ramp, first, count)
            for name in names:
                values[name] += (strength * self.shift[months]).astype(np.float32)[:, None]
        return values
