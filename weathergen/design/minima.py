"""Seasonal minima of long totals, observed and simulated."""

from dataclasses import dataclass

import numpy as np

from weathergen.design.maxima import Windows
from weathergen.system.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Lowest(Windows):
    """Moving totals of which each season's lowest counts."""

    def simulated_maxima(self, rain: Floats, first: int, starts: Ints, ends: Ints) -> Floats:
        """Minima as year x series. The first years of a series, which no whole total ends in, give infinity."""
        # A column holds the total of the days before it. The last is there for `reduceat` to end on.
        sums = np.zeros((len(rain), rain.shape[1] + 2))
        np.cumsum(rain, axis=1, dtype=np.float64, out=sums[:, 1:-1])
        totals = np.full(sums.shape, np.inf)
        np.subtract(sums[:, self.duration : -1], sums[:, : -self.duration - 1], out=totals[:, self.duration : -1])
        edges = np.column_stack([starts - self.reach + self.duration, ends + 1]) - first
        return np.minimum.reduceat(totals, edges.ravel(), axis=1)[:, ::2].T

    def ranked(self, rain: Floats, first: int) -> tuple[Floats, float]:
        amounts, seasons = super().ranked(rain, first)
        return amounts[::-1], seasons

    def extreme(self, totals: Floats) -> Ints:
        return np.nanargmin(totals, axis=-1)

    def _needed(self, totals: Ints) -> Ints:
        return totals
