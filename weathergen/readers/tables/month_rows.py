"""Tables with a row for each month and a column for each of its days."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from weathergen.readers.tables import dates, spellings
from weathergen.readers.tables.rain_column import sample_values
from weathergen.readers.tables.table import Table
from weathergen.readers.tables.times import Dating, Roles

_FIRST_OF_MONTH = re.compile(r"0?1\D|\d\d?\D0?1\D|\d{4}\D\d\d?\D0?1\b")


def dated_months(table: Table, roles: Roles, key: int, days: list[int]) -> Dating | None:
    """A row for each month, if the 31 columns are its days and not stations."""
    if "year" in roles and "month" in roles and roles.get("day", days[0]) in days:
        used = [roles["year"], roles["month"]]
        year, month = dates.years_of(table[used[0]], abbreviated=True), dates.whole(table[used[1]], 12)
        return Dating(dates.month_rows(year, month), used, days)
    cells = table[key]
    if cells.where(spellings.is_month).all():
        cells = cells.changed(_first_of_month)
    elif len(table) < 2 or not cells.where(_FIRST_OF_MONTH.match).all():
        return None
    day_first = cells.where(lambda text: re.match(r"0?1\D", text)).all()
    file = table.file.quiet().with_options(date_order="dmy" if day_first else "mdy")
    firsts = dates.parse_dates(replace(cells, file=file)).astype("datetime64[D]")
    months = firsts.astype("datetime64[M]")
    if (firsts != months).any():
        return None
    year, month = np.divmod(months.astype(np.int64), 12)
    return Dating(dates.month_rows(year + 1970, month + 1), [key], days)


def _first_of_month(month: str) -> str:
    if month.isdigit():
        return f"{month}01"
    return f"{month}-01" if month[:4].isdigit() else f"01-{month}"


def complete(table: Table, months: Dating) -> Dating:
    """A row may end with its month, but not before: then its values may stand under the wrong days."""
    lengths = (~np.isnat(months.times)).reshape(-1, 31).sum(axis=1)
    short = (table.widths <= np.array(months.block)[lengths - 1]) & (table.widths > months.block[0])
    if short.any():
        message = "the row has fewer values than its month has days. If the columns line up, give --widths."
        raise table.file.error(message, int(table.lines[short.argmax()]))
    return months


def first_day(table: Table, after_month: int) -> int:
    """The month's total may stand before its days or after them, and shows by being the largest."""
    count = len(table.names) - after_month
    if count == 31:
        return after_month
    values = np.array([sample_values(table, at) for at in range(after_month, len(table.names))])
    largest = (values >= np.fmax.reduce(values)).mean(axis=1)
    if count == 32 and max(largest[0], largest[-1]) > 0.9 > min(largest[0], largest[-1]):
        return after_month + int(largest[0] > largest[-1])
    raise table.file.error(f"the rows seem to be months, but have {count} values and no header to tell their days.")
