"""Totals and counts from a record with gaps: small gaps are bridged, and thinly observed months weigh more."""

import numpy as np

from weathergen.records.screening import monthly_means
from weathergen.records.seasons import months_from
from weathergen.system.arrays import Bools, Floats, Ints

# The share of a total's days, and of its normal rain, that may be missing.
SMALL_GAP = 0.05


def months_of_steps(first_step: int, count: int, per_day: int) -> Ints:
    """Return the month, counted from 0, of each day or hour of a series."""
    day, skipped = divmod(first_step, per_day)
    return months_from(day, -(-(skipped + count) // per_day)).repeat(per_day)[skipped : skipped + count]


def within_record(rain: Floats, starts: Ints, ends: Ints) -> Bools:
    """Tell whether each stretch (`ends` exclusive) lies between the record's first and last observation."""
    seen = np.flatnonzero(np.isfinite(rain))
    return (starts >= seen.min(initial=len(rain))) & (ends <= seen.max(initial=-1) + 1)


def bridged_totals(rain: Floats, months: Ints, starts: Ints, ends: Ints) -> Floats:
    """Return the total of each stretch, in which a missing step counts as the record's mean for its month.

    A total is NaN if it reaches beyond the record, or if its gaps are not small: over 5% of its steps, or over 5% of
    the rain that it normally has. So a year may lack two weeks of its dry season, but not of its monsoon.
    """

    def summed(values: np.ndarray) -> Floats:
        sums = np.r_[0, np.cumsum(values, dtype=np.float64)]
        return sums.take(ends, mode="clip") - sums.take(starts, mode="clip")

    missing, means = np.isnan(rain), monthly_means(rain, months)[months]
    normal = np.nan_to_num(means)
    estimated = summed(normal * missing)
    few_steps = summed(missing) <= SMALL_GAP * (ends - starts)
    little_rain = estimated.round(6) <= (SMALL_GAP * summed(normal)).round(6)
    has_normals = summed(np.isnan(means)) == 0
    counts = within_record(rain, starts, ends) & few_steps & little_rain & has_normals
    return np.where(counts, summed(np.nan_to_num(rain)) + estimated, np.nan).round(6)


def month_weights(months: Ints, possible: Bools, observed: Bools) -> Floats:
    """Return for each of the twelve months how many events one that was observed in it stands for.

    Of the steps that are `possible` in whole years, some were `observed`. If January was seen half as often as the
    average month, its events count twice. A month that was never seen has an infinite weight.
    """
    could, did = (np.bincount(months[steps], minlength=12) for steps in (possible, observed))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(could > 0, could / did * did.sum() / could.sum(), 0)
