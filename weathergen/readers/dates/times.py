"""The times of a table's rows, and the columns that add a time of day to their dates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from weathergen.readers.cells import spellings
from weathergen.readers.cells.numbers import is_value
from weathergen.readers.cells.table import CellTable
from weathergen.readers.dates import parsing as dates
from weathergen.system.arrays import Dates, Ints

Roles = dict[str, int]


@dataclass(frozen=True)
class Dating:
    """The `times` of the rows, from these `columns`; or of each cell in a `block` of columns, row after row."""

    times: Dates
    columns: Sequence[int]
    block: Sequence[int] = ()


def from_start(start: str, step: str | None, steps: Ints) -> Dates:
    """The times so many steps after the start."""
    number, unit = re.findall(r"(\d+)(\D+)", step or "1d")[0]
    seconds = int(number) * {"d": 86_400, "h": 3600, "min": 60}[unit]
    return np.datetime64(start, "s") + (steps.astype(np.int64) * seconds).astype("timedelta64[s]")


def steps_of(table: CellTable) -> Ints:
    """The position of each row in time. In a single column a blank line is a missing value, and takes a step."""
    double_spaced = len(table) > 2 and (np.diff(table.lines) == 2).all()
    if len(table.names) > 1 or double_spaced:
        return np.arange(len(table))
    steps = table.lines - table.above - 1
    table.file.count(steps[-1] + 1 - len(steps), "line(s) without a value were counted as missing steps.")
    return steps


def with_clock(table: CellTable, days: Dates, roles: Roles, used: list[int]) -> Dating:
    """Add the time of day, from a column of that name or from an unnamed one that follows the date."""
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


def integers(table: CellTable, at: int) -> Ints | None:
    if not 0 <= at < len(table.names):
        return None
    codes, texts = table[at].distinct
    found = list(takewhile(lambda number: number is not None and number < 10_000, map(spellings.integer, texts)))
    return np.array(found)[codes] if len(found) == len(texts) else None


def _is_clock(table: CellTable, at: int, days: Dates) -> bool:
    """Times as such; or whole hours that tell the rows of a day apart and reach into its evening."""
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
    """Whole numbers after the hour that step evenly through it, as rainfall would not."""
    if at >= len(table.names) - 1 or not re.fullmatch(r"(?i)column \d+|min|mi|mm|mn", table.names[at]):
        return False
    minutes = integers(table, at)
    if minutes is None or minutes.max() > 59 or integers(table, clock) is None:
        return False
    found = np.unique(minutes)
    return len(set(np.diff(found, append=found[0] + 60))) == 1
