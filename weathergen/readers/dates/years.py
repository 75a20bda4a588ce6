"""Years that are not written as those of the calendar: with two digits, in another era, or as water years."""

from __future__ import annotations

import datetime

import numpy as np

from weathergen.readers.file import File
from weathergen.system.arrays import Bools, Ints

BUDDHIST_ERA = 543


def with_century(year: Ints, short: Bools) -> Ints:
    """Two-digit years are the latest that are not in the future. Rows in order may pass through centuries."""
    if not short.any():
        return year
    now, own = datetime.date.today().year, year[short]
    steps = np.diff(own, prepend=own[0])
    unrolled = own + 100 * np.cumsum((steps < -50).astype(int) - (steps > 50))
    in_order = (np.diff(unrolled) >= 0).all() or (np.diff(unrolled) <= 0).all()
    full = year.copy()
    full[short] = unrolled + (now - unrolled.max()) // 100 * 100 if in_order else now - (now - own) % 100
    return full


def of_common_era(file: File, year: Ints) -> Ints:
    """Thai records count from 543 BC. A single date is the start of a simulation."""
    first, last = year.min() - BUDDHIST_ERA, year.max() - BUDDHIST_ERA
    if len(year) < 2 or first < 1900 or last > datetime.date.today().year:
        return year
    file.note(f"the years were taken for those of the Buddhist era, and read {BUDDHIST_ERA} lower.")
    return year - BUDDHIST_ERA


def calendar_years(file: File, year: Ints, month: Ints) -> Ints:
    """The years as written, unless they run on from December into January."""
    first = first_month(year, month)
    told = file.options.water_year
    if first == 1 or told == "no":
        return year
    if not told:
        raise file.error(
            f"the months run across New Year under one year's number, from month {first} on. Give --water-year start "
            "if that is the year of the first month, --water-year end if it is that of the last, "
            "or --water-year no if the dates are right as they stand."
        )
    return year + (month < first) - (told == "end")


def first_month(year: Ints, month: Ints) -> int:
    """The month with which these years start. Stations that follow each other also go from December to January."""
    turns = np.flatnonzero(np.diff(month))
    before, after, years_on = month[turns], month[turns + 1], year[turns + 1] - year[turns]
    january = (before == 12) & (after == 1)
    if (years_on[january] == 0).sum() <= january.sum() / 2 or ((after - before) % 12 == 1).mean() < 0.7:
        return 1
    if (years_on == 1).any():
        return int(np.bincount(after[years_on == 1]).argmax())
    return int(month[0]) if month[-1] < month[0] else 1
