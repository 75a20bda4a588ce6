"""The statistics of a series that the wet and dry states are calibrated to."""

import numpy as np

from weathergen.records.seasons import DAYS_PER_YEAR, LEAP_SLOT, MONTH_OF_SLOT, MONTH_STARTS, SLOTS
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.kernels import kernel

WET = 1.0  # mm; a day with this much counts as wet
# The positions in the result of `Moments.of`.
MEAN, WET_SHARE, SPELL_VARIANCE, LONGEST_DRY, TOTAL_VARIANCE, COUNT_VARIANCE = range(6)
_SPELL = 10  # days in the totals of SPELL_VARIANCE
_WHOLE = 0.95  # a year counts if it has this share of its days
_MONTH_DAYS = np.bincount(MONTH_OF_SLOT, np.where(np.arange(SLOTS) == LEAP_SLOT, DAYS_PER_YEAR - 365, 1))


class Moments:
    """Measures six statistics of daily rain, in the same way for a record and for simulated series.

    They are the mean, the share of wet days, the variance of 10-day totals, the mean longest dry spell of a year, and
    the variances of yearly totals and of yearly counts of wet days.

    It is set up on a record, and uses only the `months` that this covers. Months count by their length and not by their
    data, so gaps that favour a season bias nothing. Years start in January, unless that leaves few of them whole.
    """

    def __init__(self, rain: Floats, slots: Ints, months: Bools) -> None:
        self._months = months
        self._shares = _MONTH_DAYS * months / (_MONTH_DAYS @ months)
        self._needed = _WHOLE * (_MONTH_DAYS @ months)
        self._first_slot, self.years = 0, self._whole_years(rain, slots, 0)
        if self.years < 0.9 * np.isfinite(rain).sum() / self._needed:
            whole = [self._whole_years(rain, slots, first) for first in MONTH_STARTS[:12].tolist()]
            if self.years < 0.9 * max(whole):
                self._first_slot, self.years = int(MONTH_STARTS[np.argmax(whole)]), max(whole)

    def _whole_years(self, rain: Floats, slots: Ints, first_slot: int) -> int:
        """Count the nearly complete years, if years start on the day of the year `first_slot`."""
        return int(self._is_whole(self._sums(rain, slots, first_slot)[1]).sum())

    def _sums(self, rain: Floats, slots: Ints, first_slot: int) -> tuple[Floats, Floats, Floats]:
        """Return the three tables of sums from which the statistics follow.

        By month: the number, sum and sum of squares of the 10-day totals that end in it. By year and month: the days
        with data, the rain and the wet days. By year: the longest dry spell, which passes over gaps.
        """
        years = len(rain) // 365 + 2
        tables = np.zeros((12, 3)), np.zeros((years, 12, 3)), np.zeros(years)
        _add_up(*tables, rain, slots, self._months, first_slot)
        return tables

    def _is_whole(self, by_year: Floats) -> Bools:
        return by_year[:, :, 0].sum(axis=1) >= self._needed

    def of(self, rain: Floats, slots: Ints) -> Floats:
        """Return the six statistics of a series whose days of the year are `slots`."""
        spells, by_year, longest = self._sums(rain, slots, self._first_slot)
        overall, whole = by_year.sum(axis=0), self._is_whole(by_year)
        normal = overall[:, 1:] / np.maximum(overall[:, :1], 1)
        first, second = self._shares @ (spells[:, 1:] / np.maximum(spells[:, :1], 1))
        yearly = np.zeros(3)
        if whole.sum() > 1:
            anomalies = (by_year[whole, :, 1:] - by_year[whole, :, :1] * normal).sum(axis=1)
            yearly[:] = longest[whole].mean(), *anomalies.var(axis=0, ddof=1)
        return np.array([*(self._shares @ normal), second - first**2, *yearly])


@kernel
def _add_up(
    spells: Floats, by_year: Floats, longest: Floats, rain: Floats, slots: Ints, months: Bools, first_slot: int
) -> None:
    """Fill the tables of `Moments._sums` in one pass. It goes month by month, so that sums stay in registers."""
    total, measured, dry, year, day = 0.0, 0, 0, 0, 0
    while day < len(rain):
        if slots[day] == first_slot and day > 0:
            year, dry = year + 1, 0
        month, days, wet, most, totals = MONTH_OF_SLOT[slots[day]], 0, 0, 0, 0
        counted, amounts, first, second = months[month], 0.0, 0.0, 0.0
        while day < len(rain) and MONTH_OF_SLOT[np.uint64(slots[np.uint64(day)])] == month:
            amount = rain[np.uint64(day)]
            if not counted or amount != amount:
                total, measured = 0.0, 0
            else:
                days, amounts, wet, measured = days + 1, amounts + amount, wet + (amount >= WET), measured + 1
                dry = (dry + 1) * (amount < WET)
                most = dry if dry > most else most
                total += amount - (rain[np.uint64(day - _SPELL)] if measured > _SPELL else 0.0)
                if measured >= _SPELL:
                    totals, first, second = totals + 1, first + total, second + total * total
            day += 1
        if counted:
            by_year[year, month, 0], by_year[year, month, 1], by_year[year, month, 2] = days, amounts, wet
            spells[month, 0] += totals
            spells[month, 1] += first
            spells[month, 2] += second
            longest[year] = most if most > longest[year] else longest[year]
