"""Turning two-digit years, years of the Buddhist era and water years into calendar years."""

import datetime

import numpy as np

from weathergen.readers.cells.column import Cells
from weathergen.readers.file import File
from weathergen.system.arrays import Bools, Ints

BUDDHIST_ERA = 543  # years by which it is ahead of the common era


def with_century(year: Ints, short: Bools) -> Ints:
    """Add the century to the years that are `short`, taking the latest that is not in the future.

    Years that are in order may pass through several centuries: 98, 99, 00, 01.
    """
    if not short.any():
        return year
    now, own = datetime.date.today().year, year[short]
    steps = np.diff(own, prepend=own[0])
    unrolled = own + 100 * np.cumsum((steps < -50).astype(int) - (steps > 50))
    in_order = (np.diff(unrolled) >= 0).all() or (np.diff(unrolled) <= 0).all()
    full = year.copy()
    full[short] = unrolled + (now - unrolled.max()) // 100 * 100 if in_order else now - (now - own) % 100
    return full


def refuse_stray_years(cells: Cells, year: Ints) -> None:
    """Refuse a mistyped year: that of a lone row, far from all others, as in 2003, 203, 2003 or 2003, 2030, 2003.

    The first or the last row may truly stand apart, so within 200 years of the rest it only gets a note.
    """
    if len(year) < 28:
        return
    found, counts = np.unique(year, return_counts=True)
    usual = found[counts > 2]
    if len(usual) and counts[counts > 2].sum() > 0.95 * len(year):
        outside = (year < usual[0] - 1) | (year > usual[-1] + 1)
        out_of_turn = np.r_[False, abs(year[2:] - year[:-2]) <= 1, False]
        far = (year < usual[0] - 200) | (year > usual[-1] + 200)
        if (stray := (outside & out_of_turn) | far).any():
            raise cells.bad_rows(stray, "has a year far from those of the rows around it.")
        for row in (0, -1):
            if outside[row]:
                cells.file.note(f"{cells.quoted(row)}, on line {cells.lines[row]}, is years from the rest. Check it.")


def of_common_era(file: File, year: Ints) -> Ints:
    """Convert years of the Buddhist era, as in Thai records (2544 is 2001), and return others unchanged.

    A single date is never converted, since it is the start of a simulation.
    """
    first, last = year.min() - BUDDHIST_ERA, year.max() - BUDDHIST_ERA
    if len(year) < 2 or first < 1900 or last > datetime.date.today().year:
        return year
    file.note(f"the years were taken for those of the Buddhist era, and read {BUDDHIST_ERA} lower.")
    return year - BUDDHIST_ERA


def calendar_years(file: File, year: Ints, month: Ints) -> Ints:
    """Return the calendar year of each row, converting water years as --water-year says.

    Water years show by keeping their number at New Year: `2001,12` is followed by `2001,1`.
    """
    first = first_month(year, month)
    told = file.options.water_year
    if first == 1 or told == "no":
        return year
    if not told:
        tries = [{"water_year": kind} for kind in ("start", "end", "no")]
        raise file.error(f"the months run across New Year under one year's number, from month {first} on.", tries=tries)
    return year + (month < first) - (told == "end")


def first_month(year: Ints, month: Ints) -> int:
    """Return the month in which the years' numbers go up: 1 for calendar years, 10 for water years from October.

    One station's December may be followed by the next one's January, so most New Years must keep their number.
    """
    turns = np.flatnonzero(np.diff(month))
    before, after, years_on = month[turns], month[turns + 1], year[turns + 1] - year[turns]
    january = (before == 12) & (after == 1)
    if (years_on[january] == 0).sum() <= january.sum() / 2 or ((after - before) % 12 == 1).mean() < 0.7:
        return 1
    if (years_on == 1).any():
        return int(np.bincount(after[years_on == 1]).argmax())
    return int(month[0]) if month[-1] < month[0] else 1
