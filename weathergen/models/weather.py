"""`Weather`, the interface through which all later steps get simulated days, and what can be wrapped around it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from weathergen.records.variables import Formula
from weathergen.system.arrays import Floats

SOURCE = "source_date"  # the variable that says which historical day a simulated day was resampled from


class Weather(Protocol):
    """A source of simulated days.

    Each random `key` selects one endless series. A day of it has the same values in whatever stretch it is asked for,
    so results do not depend on chunks or threads.
    """

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `pr` and the other variables as float32 time x station, for `count` days from day number `first`.

        Resampling models add, under SOURCE, the day number of each historical day.
        """
        ...


class Change(Protocol):
    """Something that turns one climate into another, such as `weathergen.ClimateChange`."""

    def apply(
        self, weather: Weather, ids: Sequence[str], variables: Sequence[str], span: tuple[int, int] | None
    ) -> Weather:
        """Return `weather` in the changed climate.

        `span` is the run's first day number and length, for a gradual change; None asks for the final climate.
        """
        ...

    def describe(self) -> dict[str, object]:
        """Return the change's settings as JSON values."""
        ...


@dataclass(frozen=True)
class WithOriginals:
    """A `Weather` that also gives the file's own columns, such as `T2M_MAX`, by their `formulas`."""

    weather: Weather
    formulas: Mapping[str, Formula]

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        values = self.weather.days(key, first, count, rain_only=rain_only)
        return values if rain_only else values | {name: formula(values) for name, formula in self.formulas.items()}


@dataclass(frozen=True)
class Capped:
    """A `Weather` whose daily rain is limited to `cap` mm."""

    weather: Weather
    cap: float

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        values = self.weather.days(key, first, count, rain_only=rain_only)
        np.minimum(values["pr"], self.cap, out=values["pr"])
        return values
