"""The trend of annual maxima with a covariate, such as global warming, at one gauge or pooled over several."""

from typing import NamedTuple

import numpy as np

from weathergen.extremes.samples import Vector

MIN_YEARS = 20


class Trend(NamedTuple):
    """A growth in `percent` per unit of the covariate, its standard `error`, and the gauges and years behind it."""

    percent: float
    error: float
    gauges: int
    years: int

    def differs_from(self, percent: float, significance: float) -> bool:
        """Whether a two-sided t test rejects this growth."""
        from scipy.special import stdtrit

        return bool(abs(self.percent - percent) > self.error * stdtrit(self.years - 2, 1 - significance / 2))


def pooled_trend(maxima: Vector, covariate: Vector) -> Trend | None:
    """Regress the logarithms of `maxima`, as year x gauge with NaN for gaps, on each year's `covariate`.

    Each gauge has its own mean, and all share the slope. Neighbours have their storms in the same years, so the error
    treats a year, not a value, as independent. Returns None for under 20 years, or if the covariate does not vary.
    """
    known = maxima > 0
    maxima, known = maxima[:, known.any(axis=0)], known[:, known.any(axis=0)]
    years = int(known.any(axis=1).sum())
    if years < MIN_YEARS:
        return None
    logs, x = np.log(np.where(known, maxima, np.nan)), np.where(known, covariate[:, None], np.nan)
    logs, x = (np.nan_to_num(values - np.nanmean(values, axis=0)) for values in (logs, x))
    spread = (x * x).sum()
    if spread < 1e-12:
        return None
    slope = (x * logs).sum() / spread
    by_year = (x * (logs - slope * x)).sum(axis=1)
    # A year with much leverage pulls the line toward itself, and so hides part of its own error.
    error = np.sqrt(((by_year / (1 - 1 / years - (x * x).sum(axis=1) / spread)) ** 2).sum()) / spread
    return Trend(100 * float(slope), 100 * float(error), known.shape[1], years)
