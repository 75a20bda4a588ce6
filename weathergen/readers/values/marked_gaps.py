"""Gaps in NOAA's hourly files, which list only the first and the last hour of each.

`[` and `]` enclose missing hours, `{` and `}` deleted ones, and `a` and `A` hours whose rain is known only as a total:

    COOP:1,19800305 01:00,999.99,[
    COOP:1,19800325 10:00,0.12,]

Unlisted hours are dry unless they lie between two missing values, so both ends must be missing, whatever they hold.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from weathergen.readers.cells.table import CellTable
from weathergen.readers.series import Series
from weathergen.readers.values.flags import reject
from weathergen.records.likeness import runs
from weathergen.system.arrays import Bools, Floats

_OPENING, _CLOSING = ("[", "{", "a"), ("]", "}", "A")


def with_marked_gaps(series: Series, rows: CellTable, flag_columns: Sequence[str]) -> Series:
    """Return the series with a missing value at both ends of each gap. An end without a mark is the adjacent row."""
    rain = series.values["pr"].copy()
    columns = [name for name in flag_columns if name in rows]
    opens, closes, marked = _by_flags(rows, columns) if columns else _by_missing_values(rain)
    reject(series.file, rain, marked | np.r_[False, opens[:-1]] | np.r_[closes[1:], False])
    series = series.with_rain(rain)
    if closes[0]:
        series = _missing_to_edge_of_month(series, first=True)
    return _missing_to_edge_of_month(series, first=False) if opens[-1] else series


def _by_flags(rows: CellTable, columns: Sequence[str]) -> tuple[Bools, Bools, Bools]:
    """Return which rows leave a gap open, which close an earlier row's gap, and which have any mark."""
    opens, closes, marked = np.zeros((3, len(rows)), bool)
    for name in columns:
        opening, closing = rows[name].where(_OPENING.__contains__), rows[name].where(_CLOSING.__contains__)
        closes |= closing & ~marked
        opens = opening | (opens & ~closing)
        marked |= opening | closing
    return opens, closes, marked


def _by_missing_values(rain: Floats) -> tuple[Bools, Bools, Bools]:
    """Return what `_by_flags` does, for a file without flags. Missing values pair up, and an odd one opens a gap."""
    opens = np.zeros(len(rain), bool)
    starts, ends = runs(np.isnan(rain))
    opens[ends[(ends - starts) % 2 == 1] - 1] = True
    return opens, np.zeros(len(rain), bool), opens


def _missing_to_edge_of_month(series: Series, *, first: bool) -> Series:
    """Extend a gap that is open at the `first` row, or at the last, to the edge of that month: the download cut it."""
    row = 0 if first else len(series.times) - 1
    hour = np.timedelta64(int(series.stamps == "end"), "h")  # an hour is dated by its end, and a day by its start
    month = (series.times[row] - hour).astype("datetime64[M]")
    edge = month + hour if first else (month + 1) - (np.timedelta64(0, "h") if hour else np.timedelta64(1, "D"))
    if edge == series.times[row]:
        return series
    longer = series.take(np.append(np.arange(len(series.times)), row))
    return replace(longer, times=np.append(series.times, edge).astype(series.times.dtype))
