"""Temperature and other variables that travel with the resampled days."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from weathergen.models.history import History
from weathergen.models.resampling.months import curve_with_means
from weathergen.records.annual_cycle import annual_cycle
from weathergen.records.record import TEMPERATURES
from weathergen.records.seasons import MONTH_OF_SLOT, SLOTS
from weathergen.records.variables import WEATHER
from weathergen.system.arrays import Floats, Ints

SEASONAL = (*TEMPERATURES, "pet", *WEATHER)  # follow their annual cycle; other variables are copied
_SMOOTHING_DAYS = 7  # the standard deviation of a running mean's weights


@dataclass(frozen=True, eq=False)
class SeasonalVariable:
    """A variable split into an annual cycle and daily scores: `centre[slot] + spread[slot] * score[day]`.

    A historical day can thus be used on a nearby date without a jump. Each array has a column per station.
    """

    score: Floats
    centre: Floats
    spread: Floats

    @classmethod
    def fit(cls, name: str, history: History, seasonal: Collection[str] = SEASONAL) -> "SeasonalVariable":
        """Split a variable: temperatures into standardised anomalies, and the others into ratios to their annual cycle.

        One that is not among the `seasonal` ones stays as it is.
        """
        values, slots = history.variables[name], history.slots
        centre: Floats = np.zeros((SLOTS, values.shape[1]))
        if name not in seasonal:
            spread = centre + 1
        elif name in TEMPERATURES:
            centre = annual_cycle(values, slots)
            spread = np.sqrt(_floored(annual_cycle((values - centre[slots]) ** 2, slots, 2)))
        elif name in ("rsds", "hurs"):
            spread = _running_mean(values, slots)
        else:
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
        return replace(self, centre=(self.centre + curve_with_means(by_month)).astype(np.float32))


def _floored(cycle: Floats) -> Floats:
    """Keep an annual cycle above a tenth of its mean: harmonics can dip through zero where the truth does not."""
    return np.maximum(cycle, 0.1 * np.abs(cycle.mean(axis=0)) + 1e-9)


def _running_mean(values: Floats, slots: Ints) -> Floats:
    """Return a smoothed mean for every day of the year. Unlike harmonics, it follows a monsoon or polar night."""
    from scipy.ndimage import gaussian_filter1d

    known = ~np.isnan(values).any(axis=1)
    sums = np.array([values[known & (slots == slot)].sum(axis=0) for slot in range(SLOTS)])
    counts = np.bincount(slots[known], minlength=SLOTS).astype(np.float64)[:, None]
    sums, counts = (gaussian_filter1d(own, _SMOOTHING_DAYS, axis=0, mode="wrap") for own in (sums, counts))
    return np.maximum(sums / np.maximum(counts, 1e-9), 1e-3 * np.abs(values[known].mean(axis=0)) + 1e-9)
