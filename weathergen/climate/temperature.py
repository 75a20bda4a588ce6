"""Warming or cooling the simulated temperatures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.climate.ramp import Ramp, months_and_strengths
from weathergen.models.weather import Weather
from weathergen.records.headings import understand
from weathergen.records.units import TEMPERATURES, judge_degrees
from weathergen.system.arrays import Floats

_SCALES = {"C": 1.0, "K": 1.0, "F": 1.8, "0.1C": 10.0}
_SAMPLE_DAYS = 3650


def temperature_scales(weather: Weather, variables: Sequence[str]) -> dict[str, float]:
    """Find the temperatures among the variables, and return for each how many of its units make one degree C.

    A variable that kept a heading such as `T2M_MAX` may be in any unit. It counts if its name or its values show which.
    """
    scales = {name: 1.0 for name in variables if name in TEMPERATURES}
    headed = [name for name in variables if name not in scales and understand(name).role in TEMPERATURES]
    sample = weather.days(0, 0, _SAMPLE_DAYS, rain_only=False) if headed else {}
    for name in headed:
        judged = judge_degrees(sample[name], metric=True)
        # Under a heading in F or tenths, the values may have been converted on reading.
        if unit := judged or understand(name).degrees:
            scales[name] = _SCALES[unit]
    return scales


@dataclass(frozen=True, eq=False)
class Shifted:
    """Weather whose temperatures are shifted by `shift` degrees C, by month. `scales` is from `temperature_scales`."""

    weather: Weather
    shift: Floats
    ramp: Ramp
    scales: Mapping[str, float]

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `Weather.days` with each month's shift added to the temperatures."""
        values = self.weather.days(key, first, count, rain_only=rain_only)
        if names := values.keys() & self.scales.keys():
            months, strength = months_and_strengths(self.ramp, first, count)
            for name in names:
                values[name] += (strength * self.shift[months] * self.scales[name]).astype(np.float32)[:, None]
        return values
