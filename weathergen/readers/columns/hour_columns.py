"""Tables with a row for each day and a column for each of its hours.

For example:

    date,H01,H02,...,H24
    2001-03-01,0,0.4,...,0
"""

import re
from collections.abc import Sequence

import numpy as np

from weathergen.readers.cells import spellings
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns.samples import is_rainlike, sample_values
from weathergen.records.likeness import WETTEST_CLIMATE
from weathergen.records.seasons import DAYS_PER_YEAR
from weathergen.records.units import DAY
from weathergen.system.arrays import Dates

_HOUR_LABEL = re.compile(r"(?i)[^\W\d]{0,5}[_ ]?(\d\d?)(?::?00|[h時])?")  # 7, H07, hour_7, 07:00, 7h
_CLOCK_LABEL = re.compile(r"(?i)h|\d+:?00|\d+\D")  # H07, 0700 or 7h, which no station is called


def hour_columns(table: CellTable, free: Sequence[int], times: Dates, *, named: bool) -> list[int]:
    """Return those of the `free` columns that are the hours of each row's day; none if the table is not of this kind.

    With --columns-are hours, any equal parts of a day will do. `named` says whether the table has a header row.
    """
    told = table.file.options.columns_are
    has_clock = ((times.astype("datetime64[D]") != times) & ~np.isnat(times)).any()
    if told == "hours" and has_clock:
        raise table.file.error("--columns-are hours cannot be applied to rows that have a time of day.")
    if told == "stations" or has_clock:
        return []
    labels = _hour_labels(table, free) if named else {}
    has_total = not labels and len(free) == 25
    hours = _without_total(table, free) if has_total else list(labels or free)
    if told:
        return _dividing_day(table, hours)
    if _count_through_day(list(labels.values())):
        # Stations may be numbered from 1 to 24 too, but are not numbered from 0 or called `H01`.
        if labels[hours[0]] != 0 and not all(_CLOCK_LABEL.match(table.names[at]) for at in hours):
            _refuse_if_maybe_stations(table, hours, values_may_decide=True)
    elif not named and len(hours) == 24 and all(is_rainlike(table, at) for at in hours):
        _refuse_if_maybe_stations(table, hours, values_may_decide=has_total)
    else:
        return []
    table.file.note("the columns were read as the hours of each day. Else give --columns-are stations.")
    return hours


def _dividing_day(table: CellTable, hours: list[int]) -> list[int]:
    """Return the columns of --columns-are hours, after refusing a number of them that does not divide a day."""
    if not hours or (24 * 60) % len(hours):
        message = f"--columns-are hours needs columns that divide a day, not {len(hours)}."
        raise table.file.error(message, tries=[{"column": table.label(at)} for at in hours[-24:][:1]])
    return hours


def times_in_days(count: int, days: Dates) -> Dates:
    """Return the start of each of `count` equal parts of each day, as days x parts."""
    return days.astype("datetime64[D]")[:, None] + (np.arange(count) * (DAY // count)).astype("timedelta64[s]")


def _hour_labels(table: CellTable, columns: Sequence[int]) -> dict[int, int]:
    """Return the hour of each column whose heading could name one."""
    hours = {at: _hour_of(table.names[at]) for at in columns}
    return {at: hour for at, hour in hours.items() if hour is not None}


def _hour_of(label: str) -> int | None:
    if match := _HOUR_LABEL.fullmatch(label):
        return int(match[1])
    return None if label.isdecimal() else spellings.integer(label)


def _count_through_day(hours: list[int]) -> bool:
    """Whether four or more hours divide a day evenly, as 0, 1, ... 23 and 6, 12, 18, 24 do."""
    step = 24 // max(len(hours), 1) or 1
    return len(hours) >= 4 and hours in (list(range(0, 24, step)), list(range(step, 25, step)))


def _without_total(table: CellTable, columns: Sequence[int]) -> list[int]:
    """Return the columns without the day's total, which is the sum of the others."""
    values = np.nan_to_num([sample_values(table, at) for at in columns])
    return [at for at, own in zip(columns, values, strict=True) if not np.allclose(2 * own, values.sum(0), 0.05, 0.5)]


def _refuse_if_maybe_stations(table: CellTable, hours: Sequence[int], *, values_may_decide: bool) -> None:
    """Refuse columns that could be stations as well as hours, unless their values may decide and speak for hours.

    Neighbouring gauges are wet together, and hours half a day apart much less so. Gauges also add up to too much rain.
    """
    values = np.nan_to_num([sample_values(table, at) for at in hours])
    annual = values.sum(axis=0).mean() * DAYS_PER_YEAR
    early, late = np.split(values > 0, 2)
    wet_together = (early & late).sum() > 0.6 * early.sum()
    if not (values_may_decide and not wet_together and annual < WETTEST_CLIMATE / 2):
        kinds = ("stations", "hours") if wet_together or annual >= WETTEST_CLIMATE / 2 else ("hours", "stations")
        raise table.file.error("the columns may be hours or stations.", tries=[{"columns_are": kind} for kind in kinds])
