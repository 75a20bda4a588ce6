"""Temperature and other variables that travel with the resampled days."""

from dataclasses import dataclass, replace

import numpy as np

from weathergen.models.history import History
from weathergen.records.annual_cycle import annual_cycle
from weathergen.records.record import TEMPERATURES
from weathergen.records.seasons import MONTH_OF_SLOT, SLOTS
from weathergen.system.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class SeasonalVariable:
    """A variable split into an annual cycle and daily scores: `centre[slot] + spread[slot] * score[day]`.

    A historical day can thus be used on a nearby date without a jump. Each array has a column per station.
    """

    score: Floats
    centre: Floats
    spread: Floats

    @classmethod
    def fit(cls, name: str, history: History) -> "SeasonalVariable":
        """Split a variable: temperatures into standardised anomalies, PET into ratios to its annual cycle.

        Other variables stay as they are.
        """
        values, slots = history.variables[name], history.slots
        centre: Floats = np.zeros((SLOTS, values.shape[1]))
        spread = centre + 1
        if name in TEMPERATURES:
            centre = annual_cycle(values, slots)
            spread = np.sqrt(_floored(annual_cycle((values - centre[slots]) ** 2, slots, 2)))
        elif name == "pet":
            spread = _floored(annual_cycle(values, slots))
        score = (values - centre[slots]) / spread[slots]
        return cls(score.astype(np.float32), centre.astype(np.float32), spread.astype(np.float32))

    def on(self, days: Ints, slots: Ints) -> Floats:
        """Return the values of the historical `days`, moved to the days of the year `slots`."""
        return self.centre.take(slots, axis=0) + self.spread.take(slots, axis=0) * self.score.take(days, axis=0)

    def monthly_errors(self, history: History, days: Ints, slots: Ints) -> Floats:
        """Return the record's monthly means minus those of the simulated `days`, as month x station."""
        recorded = np.flatnonzero(history.usable)
        own, made = self._monthly_means(recorded, history.slots[recorded]), self._monthly_means(days, slots)
        return np.where(history.months[:, None], own - made, 0)

    def _monthly_means(self, days: Ints, slots: Ints) -> Floats:
        months = MONTH_OF_SLOT[slots]
        sums = [np.bincount(months, values, 12) for values in self.on(days, slots).T]
        return np.transpose(sums / np.maximum(np.bincount(months, minlength=12), 1))

    def shifted(self, by_month: Floats) -> "SeasonalVariable":
        """Return the variable with `by_month` added to its monthly means, by a curve without jumps."""
        middles = np.bincount(MONTH_OF_SLOT, np.arange(SLOTS)) / np.bincount(MONTH_OF_SLOT)
        tents = np.transpose([np.interp(np.arange(SLOTS), middles, peak, period=SLOTS) for peak in np.eye(12)])
        means = np.array([tents[month == MONTH_OF_SLOT].mean(axis=0) for month in range(12)])
        return replace(self, centre=(self.centre + tents @ np.linalg.solve(means, by_month)).astype(np.float32))


def _floored(cycle: Floats) -> Floats:
    """Keep an annual cycle above a tenth of its mean: harmonics can dip through zero where the truth does not."""
    return np.maximum(cycle, 0.1 * np.abs(cycle.mean(axis=0)) + 1e-9)


def order_temperatures(values: dict[str, Floats]) -> None:
    """Make tasmin <= tas <= tasmax, in place. Their separate annual cycles can make close values cross."""
    if "tasmin" in values and "tasmax" in values:
        middle = (values["tasmin"] + values["tasmax"]) / 2
        np.minimum(values["tasmin"], middle, out=values["tasmin"])
        np.maximum(values["tasmax"], middle, out=values["tasmax"])
    if "tas" in values:
        np.clip(values["tas"], values.get("tasmin", -np.inf), values.get("tasmax", np.inf), out=values["tas"])
