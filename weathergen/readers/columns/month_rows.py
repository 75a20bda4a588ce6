"""Tables with a row for each month and a column for each of its days.

For example:

    year,month,1,2,...,31
    2001,3,0,4.2,...,0
"""

import re
from dataclasses import replace

import numpy as np

from weathergen.readers.cells import spellings
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns.samples import column_values
from weathergen.readers.dates import parsing as dates
from weathergen.readers.dates.times import Dating, Roles
from weathergen.readers.dates.years import calendar_years, of_common_era
from weathergen.records.seasons import calendar_parts
from weathergen.system.arrays import Dates

_FIRST_OF_MONTH = re.compile(r"0?1\D|\d\d?\D0?1\D|\d{4}\D\d\d?\D0?1\b")  # 01/03/2001, 03/01/2001, 2001-03-01


def dated_months(table: CellTable, roles: Roles, key: int, days: list[int]) -> Dating | None:
    """Return the date of each cell in the 31 `days` columns; None if the rows are not months, so these may be stations.

    A month is given by a year and a month column, or in column `key` as `2001-03` or as its first day.
    """
    if "year" in roles and "month" in roles and roles.get("day", days[0]) in days:
        used = [roles["year"], roles["month"]]
        year, month = dates.years_of(table[used[0]]), dates.whole(table[used[1]], 12)
        year = calendar_years(table.file, of_common_era(table.file, year), month)
        return Dating(dates.month_rows(year, month), used, days)
    cells = table[key]
    if cells.where(spellings.is_month).all():
        cells = cells.changed(_first_of_month)
    elif len(table) < 2 or not cells.where(_FIRST_OF_MONTH.match).all():
        return None
    day_first = cells.where(lambda text: re.match(r"0?1\D", text)).all()
    file = table.file.quiet().with_options(date_order="dmy" if day_first else "mdy")
    firsts = dates.parse_dates(replace(cells, file=file)).astype("datetime64[D]")
    if np.isnat(firsts).any():
        raise table[key].bad_rows(np.isnat(firsts), "is no month.")
    year, month, day = calendar_parts(firsts)
    return Dating(dates.month_rows(year, month), [key], days) if (day == 1).all() else None


def _first_of_month(month: str) -> str:
    """Turn a month such as `200103`, `2001-03` or `Mar 2001` into the date of its first day."""
    if month.isdigit():
        return f"{month}01"
    return f"{month}-01" if month[:4].isdigit() else f"01-{month}"


def refuse_short_months(table: CellTable, months: Dating) -> Dating:
    """Return `months`, after refusing a row that ends before its month does: its values may be under the wrong days."""
    lengths = (~np.isnat(months.times)).reshape(-1, 31).sum(axis=1)
    short = (table.widths <= np.array(months.block)[lengths - 1]) & (table.widths > months.block[0])
    if short.any():
        needs = {"widths": "the widths of the columns, if they line up"} if short.mean() > 0.5 else None
        month = table[months.columns[-1]]
        raise month.bad_rows(short, "heads a row with fewer values than its month has days.", needs=needs)
    return months


def first_day(table: CellTable, after_month: int, days: Dates) -> int:
    """Return the column of day 1, where no header tells the 31 days from further columns such as the month's total.

    The days are those 31 neighbours that have no rain on dates such as 30 February, and do not include the total.
    """
    count, asked = len(table.names) - after_month, table.file.options.column
    if count == 31 and asked in ((), ("rain",)):
        return after_month
    firsts = list(range(after_month, len(table.names) - 30))
    if asked and asked[0] != "rain":
        firsts = [first for first in firsts if first == table.position(asked[0])]
    else:
        values = np.array([column_values(table, at) for at in range(len(table.names))])
        absent = np.isnat(days).reshape(-1, 31).T
        firsts = [first for first in firsts if not (values[first : first + 31][absent] > 0).any()]
        is_total = (values >= np.fmax.reduce(values[after_month:])).mean(axis=1) > 0.9
        firsts = [first for first in firsts if len(firsts) == 1 or not is_total[first : first + 31].any()]
    if len(firsts) != 1:
        message = f"the rows seem to be months, but have {count} values and no header to tell their days."
        raise table.file.error(message, tries=[{"column": str(first + 1)} for first in firsts])
    return firsts[0]
