"""Thresholds above which the logarithms look exponential (Langousis et al. 2016, section 2.4)."""

from statistics import NormalDist

import numpy as np

from weathergen.extremes.samples import Vector
from weathergen.extremes.thresholds.scan import Scan, Search, first


def _statistics(search: Search) -> dict[str, Vector]:
    """Return by threshold Hill's estimator (Eq. 13) and the standardised Jackson and Lewis statistics (Eq. 14)."""
    tally, thresholds = search.tally, search.thresholds()
    thresholds = thresholds[thresholds > 0]
    logs = np.log(np.repeat(tally.values, tally.counts.astype(np.int64))[::-1])
    m = tally.exceedances(thresholds).astype(np.int64)
    j = np.arange(1, len(logs))
    spacings = -j * np.diff(logs)
    # The m-th spacing ends at the threshold, which need not be a recorded value.
    last = m * (logs[m - 1] - np.log(thresholds))

    def weighted_mean(weights: Vector, last_weight: Vector) -> Vector:
        """Return the mean of the weighted log-spacings above each threshold."""
        return (np.append(0, np.cumsum(weights * spacings))[m - 1] + last_weight * last) / m

    hill = weighted_mean(np.ones(len(j)), np.ones(len(m)))
    jackson = (np.log(m + 1) - 1) * hill - weighted_mean(np.log(j), np.log(m))
    lewis = weighted_mean(j * 1.0, m * 1.0) / (m + 1) - hill / 2
    return {
        "threshold": thresholds,
        "hill": hill,
        "jackson": np.sqrt(m) * jackson / hill,
        "lewis": np.sqrt(12 * m) * lewis / hill,
    }


def kernel_test(search: Search, kernel: str) -> Scan:
    """Choose the lowest threshold that the "jackson" or "lewis" statistic does not reject; the shape is Hill's."""
    columns = _statistics(search)
    chosen = first(abs(columns[kernel]) < NormalDist().inv_cdf(1 - search.significance / 2))
    return Scan(columns, chosen, None if chosen is None else float(columns["hill"][chosen]))


def hill_plot(search: Search) -> Scan:
    """Choose the lowest threshold above which Hill's estimator is stable; the shape is Hill's.

    The paper reads the start of the straight part of the Pareto quantile plot by eye. Here its slope above the
    threshold must agree with that above every higher one, within three standard errors of their difference.
    """
    columns = _statistics(search)
    hill, m = columns["hill"], search.tally.exceedances(columns["threshold"])
    for row, slope in enumerate(hill):
        if (abs(hill[row:] - slope) <= 3 * slope * np.sqrt(1 / m[row:] - 1 / m[row]) + 1e-12).all():
            return Scan(columns, row if row < len(hill) - 1 else None, float(slope))
    return Scan(columns, None)
