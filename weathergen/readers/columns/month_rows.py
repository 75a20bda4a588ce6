"""Tables with a row for each month and a column for each of its days."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from weathergen.readers.cells import spellings
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns.rain_column import column_values
from weathergen.readers.dates import parsing as dates
from weathergen.readers.dates.times import Dating, Roles
from weathergen.readers.dates.years import calendar_years, of_common_era
from weathergen.system.arrays import Dates

_FIRST_OF_MONTH = re.compile(r"0?1\D|\d\d?\D0?1\D|\d{4}\D\d\d?\D0?1\b")


def dated_months(table: CellTable, roles: Roles, key: int, days: list[int]) -> Dating | None:
    """A row for each month, if the 31 columns are its days and not stations."""
    if "year" in roles and "month" in roles and roles.get("day", days[0]) in days:
        used = [roles["year"], roles["month"]]
        year, month = dates.years_of(table[used[0]]), dates.whole(table[used[1]], 12)
        return Dating(
            dates.month_rows(calendar_years(table.file, of_common_era(table.file, year), month), month), used, days
        )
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


def complete(table: CellTable, months: Dating) -> Dating:
    """A row may end with its month, but not before: then its values may stand under the wrong days."""
    lengths = (~np.isnat(months.times)).reshape(-1, 31).sum(axis=1)
    short = (table.widths <= np.array(months.block)[lengths - 1]) & (table.widths > months.block[0])
    if short.any():
        message = "the row has fewer values than its month has days. If the columns line up, give --widths."
        raise table.file.error(message, int(table.lines[short.argmax()]))
    return months


def first_day(table: CellTable, after_month: int, days: Dates) -> int:
    """Among further columns, the days have no rain on dates that do not exist, and are below their total."""
    count, asked = len(table.names) - after_month, table.file.options.column
    if count == 31:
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
        raise table.file.error(
            f"the rows seem to be months, but have {count} values and no header to tell their days. "
            "Give --column with the number of the first day's column."
        )
    return firsts[0]
