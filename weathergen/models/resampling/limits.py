"""The physical limits of the simulated variables."""

from dataclasses import dataclass, field

import numpy as np

from weathergen.models.history import History
from weathergen.models.resampling.months import blended, days_around
from weathergen.records.seasons import SLOTS
from weathergen.records.sunlight import MJ_PER_WATT_DAY, clear_sky_radiation
from weathergen.system.arrays import Floats, Ints

_HIGHEST = {"hurs": 100.0, "sfcWind": np.inf, "pet": np.inf}
_NARROWEST = 0.0005  # the quantile of the daily temperature range that counts as the least; those below may be errors
_CLEAREST = 0.99  # the quantile of a month's days that counts as cloudless; those above may be errors
_MONTH_REACH, _LEAST_DAYS = 15, 300
_ENVELOPE_DAYS = 15  # the width of the window for the record's brightest day


@dataclass(frozen=True, eq=False)
class Limits:
    """What the simulated values must keep to.

    Attributes:
        highest: by variable, as slot x station. These variables cannot be negative either.
        least_range: the smallest tasmax - tasmin at each station.
    """

    highest: dict[str, Floats] = field(default_factory=dict)
    least_range: Floats | float = 0.0

    @classmethod
    def of(cls, history: History) -> "Limits":
        """Return the limits of a record's variables."""
        shape, variables = (SLOTS, len(history.ids)), history.variables
        highest = {name: np.broadcast_to(np.float32(top), shape) for name, top in _HIGHEST.items() if name in variables}
        if "rsds" in variables:
            highest["rsds"] = _radiation_limit(history).astype(np.float32)
        if not {"tasmin", "tasmax"} <= variables.keys():
            return cls(highest)
        ranges = (variables["tasmax"] - variables["tasmin"])[history.usable]
        return cls(highest, np.quantile(ranges, _NARROWEST, axis=0).clip(min=0).astype(np.float32))

    def apply(self, values: dict[str, Floats], slots: Ints) -> None:
        """Bring the values, which fall on the days of the year `slots`, within the limits, in place.

        That includes tasmin <= tas <= tasmax: their separate annual cycles can make close values cross.
        """
        for name, highest in self.highest.items():
            np.clip(values[name], 0, highest[slots], out=values[name])
        if "tasmin" in values and "tasmax" in values:
            middle = (values["tasmin"] + values["tasmax"]) / 2
            np.minimum(values["tasmin"], middle - self.least_range / 2, out=values["tasmin"])
            np.maximum(values["tasmax"], middle + self.least_range / 2, out=values["tasmax"])
        if "tas" in values:
            np.clip(values["tas"], values.get("tasmin", -np.inf), values.get("tasmax", np.inf), out=values["tas"])


def _radiation_limit(history: History) -> Floats:
    """Return the radiation of a cloudless day in W m-2.

    It is FAO-56's, raised in the months in which the record's clearest days pass it: the formula is an average over
    clean and hazy air. A station without a latitude gets the record's highest value at that time of the year.
    """
    known = ~np.isnan(history.variables["rsds"]).any(axis=1)
    values, slots = history.variables["rsds"][known], history.slots[known]
    latitudes = np.array([station.lat for station in history.stations], dtype=float)
    elevations = np.array([station.elevation or 0 for station in history.stations], dtype=float)
    formula = clear_sky_radiation(np.nan_to_num(latitudes), np.nan_to_num(elevations)) / MJ_PER_WATT_DAY
    shares = values / np.maximum(formula, 1)[slots]
    months = (days_around(month, slots, _MONTH_REACH, _LEAST_DAYS) for month in range(12))
    excess = np.array([np.quantile(shares[near], _CLEAREST, axis=0) for near in months])
    return np.where(np.isnan(latitudes), _envelope(values, slots), formula * blended(np.maximum(excess, 1)))


def _envelope(values: Floats, slots: Ints) -> Floats:
    """Return the highest value within a week of each day of the year, as slot x station; infinite without any."""
    from scipy.ndimage import maximum_filter1d

    highest = [values[slots == slot].max(axis=0, initial=-np.inf) for slot in range(SLOTS)]
    envelope = maximum_filter1d(highest, _ENVELOPE_DAYS, axis=0, mode="wrap")
    return np.where(np.isfinite(envelope), envelope.clip(min=0), np.inf)
