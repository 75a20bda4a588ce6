"""Estimates that are made month by month, and blended so that they change without a step at a month's end."""

import numpy as np

from weathergen.records.seasons import MONTH_OF_SLOT, SLOTS
from weathergen.system.arrays import Bools, Floats, Ints

MIDDLES = np.bincount(MONTH_OF_SLOT, np.arange(SLOTS)) / np.bincount(MONTH_OF_SLOT)  # the months' middle slots
# The weight of each month on each day of the year, as slot x month: 1 in its middle, and 0 in its neighbours' middles.
WEIGHTS = np.transpose([np.interp(np.arange(SLOTS), MIDDLES, peak, period=SLOTS) for peak in np.eye(12)])


def blended(by_month: Floats) -> Floats:
    """Return twelve estimates of any shape as one for each day of the year, linear between the months' middles."""
    return np.einsum("sm,m...->s...", WEIGHTS, by_month)


def curve_with_means(by_month: Floats) -> Floats:
    """Return a curve without steps, as slot x column, whose monthly means are those given as month x column."""
    means = np.array([WEIGHTS[month == MONTH_OF_SLOT].mean(axis=0) for month in range(12)])
    return WEIGHTS @ np.linalg.solve(means, by_month)


def monthly_means(values: Floats, slots: Ints) -> Floats:
    """Return the means of day x column values, as month x column; 0 for a month without days."""
    months = MONTH_OF_SLOT[slots]
    sums = [values[months == month].sum(axis=0, dtype=np.float64) for month in range(12)]
    return np.array(sums) / np.maximum(np.bincount(months, minlength=12), 1)[:, None]


def days_around(month: int, slots: Ints, reach: int, least: int) -> Bools:
    """Mark the days within `reach` days of a month's middle, or within as many more as it takes to have `least`."""
    distance = np.abs((np.arange(SLOTS) - MIDDLES[month] + SLOTS / 2) % SLOTS - SLOTS / 2)
    nearest = np.argsort(distance)
    enough = np.searchsorted(np.bincount(slots, minlength=SLOTS)[nearest].cumsum(), min(least, len(slots)))
    return (distance <= max(reach, distance[nearest[enough]]))[slots]
