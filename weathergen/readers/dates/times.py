"""The times of a table's rows, and the columns that add a time of day to their dates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.readers.cells import spellings
from weathergen.readers.cells.numbers import is_value
from weathergen.readers.cells.table import CellTable
from weathergen.readers.dates import parsing as dates
from weathergen.system.arrays import Dates, Ints

Roles = dict[str, int]  # the position of the column that has each role, such as {"year": 0, "id": 3}


@dataclass(frozen=True)
class Dating:
    """The times of a table's values, and where they were found.

    Attributes:
        times: the time of each row; with a block, that of each of its cells, row after row.
        columns: the columns that the times were read from.
        block: the columns of values, if a row holds several times, such as the days of a month.
    """

    times: Dates
    columns: Sequence[int]
    block: Sequence[int] = ()


def from_start(start: str, step: str | None, steps: Ints) -> Dates:
    """Return the times that lie `steps` time steps after `start`. A `step` is written as "1d", "3h" or "10min"."""
    number, unit = re.findall(r"(\d+)(\D+)", step or "1d")[0]
    seconds = int(number) * {"d": 86_400, "h": 3600, "min": 60}[unit]
    return np.datetime64(start, "s") + (steps.astype(np.int64) * seconds).astype("timedelta64[s]")


def steps_of(table: CellTable) -> Ints:
    """Return each undated row's number of time steps from the start. In a single column, blank lines count too."""
    double_spaced = len(table) > 2 and (np.diff(table.lines) == 2).all()
    if len(table.names) > 1 or double_spaced:
        return np.arange(len(table))
    steps = table.lines - table.above - 1
    table.file.count(steps[-1] + 1 - len(steps), "line{|s} without a value {was|were} counted as missing.")
    return steps


def with_clock(table: CellTable, days: Dates, roles: Roles, used: list[int]) -> Dating:
    """Add the time of day to the `days`, which were read from the `used` columns.

    It comes from a column headed as the time, or from an unheaded one after the date: `2001-03-01 09:00 4.2`.
    """
    clock, minute = roles.get("time"), roles.get("minute")
    if clock in used:
        clock = None
    if clock is not None and len(np.unique(days - days.astype("datetime64[D]"))) > 2:
        return Dating(days, [*used, clock])  # the dates have their own times
    if clock is None and days.dtype == "datetime64[D]" and _is_clock(table, after := max(used[-3:]) + 1, days):
        clock = after
    if clock is None or table[clock].where(lambda text: is_value(text) and not re.match(r"\d{1,6}\b", text)).any():
        return Dating(days, used)
    if minute is None and _is_minutes(table, clock + 1, clock):
        minute = clock + 1
    times = dates.add_clock(days, table[clock], None if minute is None else table[minute])
    return Dating(times, [*used, clock, clock if minute is None else minute])


def integers(table: CellTable, at: int, *, typos: float = 0) -> Ints | None:
    """Return a column's values if they are whole numbers below 10,000, as the parts of a date are; else None.

    A share of `typos` may be anything else, and is returned as -1.
    """
    if not 0 <= at < len(table.names):
        return None
    codes, texts = table[at].distinct
    found = np.array([-1 if number is None or number >= 10_000 else number for number in map(spellings.integer, texts)])
    return found[codes] if (found[codes] < 0).mean() <= typos else None


def _is_clock(table: CellTable, at: int, days: Dates) -> bool:
    """Whether a column is the time of day: `09:00`, or 9 or 900 if these rise through each day to past noon."""
    if at >= len(table.names) - 1 or len(table) < 2:
        return False
    if table[at].where(spellings.is_clock).all():
        return True
    hours, same_day = integers(table, at), days[1:] == days[:-1]
    if hours is None or same_day.mean() < 0.4 or hours.max() < 12 or (np.diff(hours)[same_day] < 0).mean() > 0.05:
        return False
    with_minutes = 1200 <= hours.max() <= 2400 and (hours % 100 < 60).all()
    return bool(with_minutes or (hours.max() <= 24 and hours.min() <= 9))


def _is_minutes(table: CellTable, at: int, clock: int) -> bool:
    """Whether the column after the hour holds minutes: they step evenly through it, as in 0, 15, 30, 45."""
    if at >= len(table.names) - 1 or not re.fullmatch(r"(?i)column \d+|min|mi|mm|mn", table.names[at]):
        return False
    minutes = integers(table, at)
    if minutes is None or minutes.max() > 59 or integers(table, clock) is None:
        return False
    found = np.unique(minutes)
    return len(set(np.diff(found, append=found[0] + 60))) == 1
