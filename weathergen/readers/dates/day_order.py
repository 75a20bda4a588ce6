"""Making dates from a year, a month and a day, and deciding from the whole column in which order they are written."""

from collections.abc import Sequence

import numpy as np

from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.spellings import ORDERS
from weathergen.readers.dates.years import calendar_years, first_month, of_common_era, with_century
from weathergen.readers.file import File
from weathergen.readers.series import MONTHLY
from weathergen.records import vocabulary
from weathergen.records.headings import mentions, words_of
from weathergen.records.seasons import calendar_parts, is_leap, new_year
from weathergen.system.arrays import Bools, Dates, Ints

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def calendar_days(year: Ints, month: Ints, day: Ints) -> Dates:
    """Return the dates with these years, months and days; NaT for those that do not exist."""
    months = ((year.astype(np.int64) - 1970) * 12 + np.clip(month, 1, 12) - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (days < months + 1)
    return np.where(exists, days, np.datetime64("NaT"))


def written_days(file: File, year: Ints, month: Ints, day: Ints) -> Dates:
    """Return the dates of a file's rows, whose years may be water years or those of the Buddhist era."""
    if not is_leap(year[(month == 2) & (day == 29)]).any():
        year = of_common_era(file, year)
    if file.options.water_year in ("start", "end") and first_month(year, month) == 1:
        file.note("no year's number runs across New Year, so the years were read as calendar years, not water years.")
    return calendar_days(calendar_years(file, year, month), month, day)


def days_of_year(file: File, year: Ints, day: Ints, heading: str = "") -> Dates:
    """Return the dates of a file's years and days of the year. Water years, by option or by `heading`, are refused."""
    told = file.options.water_year
    if told in ("start", "end") or (not told and mentions(words_of(heading), vocabulary.WATER_YEAR)):
        tries, needs = [{"water_year": "no"}], {"start_date": "the date of the first value"}
        raise file.error("nothing shows on which day these water years start.", tries=tries, needs=needs)
    return ordinal_days(of_common_era(file, year), day)


def ordinal_days(year: Ints, day: Ints) -> Dates:
    """Return the dates of these days of the year, counted from 1; NaT for those that do not exist."""
    days = new_year(year) + (day - 1)
    return np.where((day >= 1) & (days < new_year(year + 1)), days, np.datetime64("NaT"))


def days_in_order(cells: Cells, parts: Ints, open_rows: Bools, short: Bools, orders: Sequence[str]) -> Dates:
    """Return the dates of a column, read in the order of --date-order or else the one that fits: `13/03/01` is no mdy.

    Args:
        cells: the column, for messages.
        parts: the three numbers of each date, as 3 x rows: as written in the `open_rows`, and else year first.
        open_rows: the rows whose order is still to be decided.
        short: the rows whose year has two digits.
        orders: the orders that the open rows may be in, of "dmy", "mdy" and "ymd".
    """

    def reading(order: str) -> tuple[Ints, Ints, Ints]:
        year, month, day = np.where(open_rows, parts[list(ORDERS[order])], parts)
        return with_century(year, short), month, day

    file, given = cells.file, cells.file.options.date_order
    order = "ymd"
    if open_rows.any() and given:
        if given not in orders:
            raise cells.error(open_rows, f"cannot be read with --date-order {given}.")
        order = given
    elif open_rows.any():
        order = _likely_order(cells, {order: calendar_days(*reading(order)) for order in orders}, open_rows)
        file.note(f"dates were read {_ORDER_NAMES[order]}, the only order that fits the whole file.")
    days = written_days(file, *reading(order))
    if short.any() and not np.isnat(days).all():
        file.note(f"two-digit years were read as {np.nanmin(days)} to {np.nanmax(days)}.")
    return _unswapped(cells, days)


def _likely_order(cells: Cells, readings: dict[str, Dates], open_rows: Bools) -> str:
    """Return the order that gives the fewest impossible dates; of several, the one without gaps between days."""
    impossible = {order: np.isnat(days) for order, days in readings.items()}
    # Some tables give every month 31 rows, so a few dates that do not exist are no proof against an order.
    fewest = min((bad.sum() for bad in impossible.values()), default=len(cells))
    if fewest > 0.02 * len(cells) + 3 or (fewest and sum(bad.sum() <= 4 * fewest for bad in impossible.values()) > 1):
        bad = min(impossible.values(), key=np.sum, default=open_rows)
        tries = _each_order(readings)
        raise cells.error(bad, "does not fit the order of day and month in the other rows.", tries=tries)
    fitting = [order for order, bad in impossible.items() if bad.sum() == fewest]
    if len(fitting) == 1:
        return fitting[0]
    return _unbroken_order(cells, {order: readings[order] for order in fitting}, open_rows)


def _unbroken_order(cells: Cells, fitting: dict[str, Dates], open_rows: Bools) -> str:
    """Return the only order in which the dates run day after day. Refuse monthly and ambiguous dates."""
    gaps = {order: np.diff(np.unique(days[~np.isnat(days)].view(np.int64))) for order, days in fitting.items()}
    if any(len(steps) > 12 and ((steps >= 28) & (steps <= 31)).mean() > 0.95 for steps in gaps.values()):
        raise cells.file.no_table(MONTHLY, int(cells.lines[0]))
    unbroken = [order for order, steps in gaps.items() if len(steps) > 12 and steps.mean() < 1.2]
    if len(unbroken) == 1:
        return unbroken[0]
    choices = " or ".join(_ORDER_NAMES[order] for order in fitting)
    message = f"is ambiguous, and no other date settles it: it could be {choices}."
    raise cells.error(open_rows, message, tries=_each_order(fitting))


def _each_order(readings: dict[str, Dates]) -> list[dict[str, str]]:
    """Return --date-order for each reading. That with the fewest impossible dates and steps back in time is first."""
    faults = {order: np.isnat(days).sum() + (days[1:] < days[:-1]).sum() for order, days in readings.items()}
    return [{"date_order": order} for order in sorted(faults, key=faults.__getitem__)]


def _unswapped(cells: Cells, days: Dates) -> Dates:
    """Refuse dates whose day and month a spreadsheet has swapped, or with --date-order swap them back.

    A spreadsheet in another locale swaps them wherever it can, which leaves a valid but shuffled year: 11, 12 and
    13 January become 1 November, 1 December and 13 January.
    """
    if len(days) < 40 or np.diff(days.view(np.int64)).min() >= 0 or np.isnat(days).any():
        return days
    year, month, day = calendar_parts(days)
    swapped = np.where(day <= 12, calendar_days(year, day, month), days)
    if (day <= 12).all() or (swapped[1:] < swapped[:-1]).any():
        return days
    if not cells.file.options.date_order:
        message = "has day and month swapped, like all dates up to the 12th: a spreadsheet misread them."
        raise cells.error(swapped != days, message, tries=[{"date_order": order} for order in ORDERS])
    cells.file.count((swapped != days).sum(), "date{|s} had day and month swapped, which was undone.")
    return swapped
