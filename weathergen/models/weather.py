"""The one interface between fitted models and all that follows, and the cap that wraps it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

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
