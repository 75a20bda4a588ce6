"""A sample as its distinct values with counts. A century of rainfall has a few hundred, so fits on them are quick."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from weathergen.extremes.samples import Vector, as_series

# A value within this fraction of a threshold lies on it. Wide enough for data that was stored in single precision.
_TOLERANCE = 3e-7
# Values that differ by less than this fraction are counted as one.
_SAME = 1e-12


def just_above(threshold: float | Vector) -> Vector:
    """Return the limit that a value must exceed to count as above the threshold, allowing for floating-point error."""
    return np.multiply(threshold, 1 + _TOLERANCE)


@dataclass(frozen=True, eq=False)
class Tally:
    """A sample as a frequency table: its distinct positive `values` in rising order, and their `counts`.

    `observed` is the number of values that are not missing, zeros included.
    """

    values: Vector
    counts: Vector
    observed: float

    @classmethod
    def of(cls, series: ArrayLike) -> Tally:
        """Count the distinct values of a series in which NaN is missing.

        Values that differ only by floating-point error count as the same.
        """
        array = as_series(series)
        positive = np.sort(array.compress(array > 0))
        firsts = np.flatnonzero(np.diff(positive, prepend=0) > _SAME * positive)
        counts = np.diff(firsts, append=len(positive)).astype(np.float64)
        return cls(positive[firsts], counts, float(len(array) - np.isnan(array).sum()))

    def first_above(self, threshold: float | Vector) -> NDArray[np.intp]:
        """Return the index in `values` of the first value above each threshold."""
        return np.asarray(np.searchsorted(self.values, just_above(threshold), side="right"))

    def above(self, threshold: float) -> tuple[Vector, Vector]:
        """Return the distinct values above a threshold, and their counts."""
        first = self.first_above(threshold)
        return self.values[first:], self.counts[first:]

    def exceedances(self, thresholds: float | Vector) -> Vector:
        """Return how many of the sample's values lie above each threshold."""
        return self._counts_from_each[self.first_above(thresholds)]

    @cached_property
    def _counts_from_each(self) -> Vector:
        """For each distinct value, the number of values that are at least as large; then a 0."""
        return np.append(np.cumsum(self.counts[::-1])[::-1], 0)

    def ties(self, thresholds: float | Vector) -> Vector:
        """Return how many of the sample's values lie exactly on each threshold."""
        return self.exceedances(np.multiply(thresholds, 1 - 2 * _TOLERANCE)) - self.exceedances(thresholds)

    def between(self, targets: Vector) -> Vector:
        """Return the target thresholds, each moved to halfway between the recorded values on either side of it.

        Those are the edges of the rounding intervals. Targets in the same gap become one, and those above all values
        go.
        """
        upper = np.unique(self.first_above(targets))
        upper = upper[upper < len(self.values)]
        lower = np.where(upper > 0, self.values[upper - 1], 0)
        middles = (lower + self.values[upper]) / 2
        # Below the smallest value there is no gap to halve if the data starts far above zero.
        return np.where(upper > 0, middles, np.maximum(middles, targets.min()))
