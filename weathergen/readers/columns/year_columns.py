"""Tables with a column for each year. The year in their dates means nothing: a spreadsheet added it to "1 Jan".

For example:

    date,1971,1972,1973
    2024-01-01,0,4.2,0
"""

import re
from collections.abc import Sequence

import numpy as np

from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns.samples import column_values
from weathergen.readers.dates.day_order import calendar_days
from weathergen.readers.dates.years import calendar_years
from weathergen.readers.finding import titles
from weathergen.records.seasons import calendar_parts
from weathergen.system.arrays import Dates

_LABEL = re.compile(rf"[XY]?({titles.YEAR})(?:\.0)?( ?[-/] ?\d\d(?:\d\d)?)?")  # 1971, X1971, 1971.0, 1971/72
_TOGETHER = 0.25  # the correlation of wet and dry turns that neighbouring gauges pass, and different years do not


def year_columns(table: CellTable, measurements: Sequence[int], times: Dates) -> list[int]:
    """Return the columns that are years, if any. Gauges may be numbered like years too, but are wet together."""
    file, told = table.file, table.file.options.columns_are
    if told not in (None, "years") or (file.options.station and not told):
        return []
    columns = [at for at in measurements if _LABEL.fullmatch(table.names[at])]
    days = times[~np.isnat(times)].astype("datetime64[D]")
    within_a_year = len(days) > 1 and np.ptp(days) <= np.timedelta64(366, "D")
    if told and not (columns and within_a_year):
        raise file.error("--columns-are years needs columns headed like 1971, beside the dates of one year.")
    if told:
        return columns
    if len(columns) < max(2, len(measurements) / 2) or not within_a_year or len(days) < 28:
        return []
    if _wet_together(table, columns):
        file.note("the columns were read as stations, since they are wet together. Else give --columns-are years.")
        return []
    file.note(
        "the columns were read as years, and the year in the dates was ignored. Else give --columns-are stations."
    )
    return columns


def _wet_together(table: CellTable, columns: Sequence[int]) -> bool:
    """Whether neighbouring columns turn wet and dry on the same days. Wet days alone could show a shared season."""
    turns = np.diff([column_values(table, at) > 0 for at in columns], axis=1, prepend=0).astype(float)
    left, right = turns[:-1], turns[1:]
    return bool((left * right).sum() > _TOGETHER * np.sqrt((left**2).sum() * (right**2).sum()))


def times_in_years(table: CellTable, columns: Sequence[int], times: Dates) -> Dates:
    """Return the time of each cell, as rows x columns; NaT for 29 February in a common year."""
    labels = [match for at in columns if (match := _LABEL.fullmatch(table.names[at]))]
    file = table.file.with_options(water_year="start") if any(label[2] for label in labels) else table.file
    days = times.astype("datetime64[D]")
    _, month, day = calendar_parts(days)
    years = [calendar_years(file, np.full(len(days), int(label[1])), month) for label in labels]
    return np.transpose([calendar_days(year, month, day) + (times - days) for year in years])
