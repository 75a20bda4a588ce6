"""The statistics of a series that the wet and dry states are calibrated to."""

import numpy as np
from numba import njit

from weathergen.records.seasons import DAYS_PER_YEAR, LEAP_SLOT, MONTH_OF_SLOT, MONTH_STARTS, SLOTS
from weathergen.system.arrays import Bools, Floats, Ints

WET = 1.0  # mm
MEAN, WET_SHARE, SPELL_VARIANCE, LONGEST_DRY, TOTAL_VARIANCE, COUNT_VARIANCE = range(6)
_SPELL = 10
_WHOLE = 0.95  # of its days make a year count
_MONTH_DAYS = np.bincount(MONTH_OF_SLOT, np.where(np.arange(SLOTS) == LEAP_SLOT, DAYS_PER_YEAR - 365, 1))


class Moments:
    """The mean, the share of wet days, the variance of 10-day totals, the mean longest dry spell of a year, and the
    variances of yearly totals and of yearly counts of wet days.

    It is set up on a record, and takes simulated series over the same `months`. Months count by their length and not by
    their data, so gaps that favour a season bias nothing. Years start in January, unless that leaves few of them whole.
    """

    def __init__(self, rain: Floats, slots: Ints, months: Bools) -> None:
        self._month_of_slot = np.where(months, np.arange(12), -1)[MONTH_OF_SLOT]
        self._shares = _MONTH_DAYS * months / (_MONTH_DAYS @ months)
        self._needed = _WHOLE * (_MONTH_DAYS @ months)
        whole = [self._is_whole(_sums(rain, slots, self._month_of_slot, first)[1]).sum() for first in MONTH_STARTS[:12]]
        month = 0 if whole[0] >= 0.9 * max(whole) else int(np.argmax(whole))
        self._first_slot, self.years = MONTH_STARTS[month], int(whole[month])

    def _is_whole(self, by_year: Floats) -> Bools:
        return by_year[:, :, 0].sum(axis=1) >= self._needed

    def of(self, rain: Floats, slots: Ints) -> Floats:
        spells, by_year, longest = _sums(rain, slots, self._month_of_slot, self._first_slot)
        overall, whole = by_year.sum(axis=0), self._is_whole(by_year)
        normal = overall[:, 1:] / np.maximum(overall[:, :1], 1)
        first, second = self._shares @ (spells[:, 1:] / np.maximum(spells[:, :1], 1))
        yearly = np.zeros(3)
        if whole.sum() > 1:
            anomalies = (by_year[whole, :, 1:] - by_year[whole, :, :1] * normal).sum(axis=1)
            yearly[:] = longest[whole].mean(), *anomalies.var(axis=0, ddof=1)
        return np.array([*(self._shares @ normal), second - first**2, *yearly])


@njit(cache=True, nogil=True)
def _sums(rain: Floats, slots: Ints, month_of_slot: Ints, first_slot: int) -> tuple[Floats, Floats, Floats]:
    """Three tables. By month: the number, sum and sum of squares of the 10-day totals that end in it. By year and
    month: the days with data, the rain and the wet days. By year: the longest dry spell, which passes over gaps.
    """
    years = len(rain) // 365 + 2
    spells, by_year, longest = np.zeros((12, 3)), np.zeros((years, 12, 3)), np.zeros(years)
    total, measured, dry, year = 0.0, 0, 0, 0
    for day in range(len(rain)):
        month, amount = month_of_slot[slots[day]], rain[day]
        if slots[day] == first_slot and day > 0:
            year, dry = year + 1, 0
        if month < 0 or np.isnan(amount):
            total, measured = 0.0, 0
            continue
        by_year[year, month, 0] += 1
        by_year[year, month, 1] += amount
        by_year[year, month, 2] += amount >= WET
        dry = (dry + 1) * (amount < WET)
        longest[year] = max(longest[year], dry)
        measured += 1
        total += amount - (rain[day - _SPELL] if measured > _SPELL else 0.0)
        if measured >= _SPELL:
            spells[month, 0] += 1
            spells[month, 1] += total
            spells[month, 2] += total * total
    return spells, by_year, longest
