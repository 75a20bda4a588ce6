"""Putting the daily series of all stations on one calendar, and checking the days that are given twice."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from weathergen.errors import InputError
from weathergen.readers import limits
from weathergen.readers.file import File
from weathergen.readers.joining.grouping import Gauge
from weathergen.records.likeness import rainless_seasons
from weathergen.records.measures import Measured
from weathergen.records.periods import within
from weathergen.records.seasons import DAYS_PER_YEAR
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.words import counted

_MOST_EXCLUDED = 20  # days in conflict that may be slips; more point to a second gauge
_VALUES_AT_ONCE = 500_000  # many stations are set side by side together, as a column at a time is slow


class DailyArrays(NamedTuple):
    """Each variable as day x station, from the day `start` on."""

    start: np.datetime64
    values: dict[str, Floats]


def on_calendar(gauges: dict[str, Gauge], where: str, *, absent_dry: bool) -> DailyArrays:
    """Return every variable of every station on consecutive days, without the empty days at either end."""
    start, days = _span(gauges, where)
    parts = [part for gauge in gauges.values() for part in gauge]
    names = dict.fromkeys(name for part in parts for name, values in part.values.items() if not np.isnan(values).all())
    limits.check_values(where, days, len(gauges), len(names), gridded=parts[0].cell is not None)
    arrays = {name: np.empty((days, len(gauges))) for name in names}
    used = np.zeros(days, bool)
    stations = list(gauges.values())
    width = max(1, _VALUES_AT_ONCE // days)
    for column in range(0, len(stations), width):
        for name, array in arrays.items():
            block = np.array(
                [_joined(gauge, name, start, days, absent_dry) for gauge in stations[column : column + width]]
            )
            array[:, column : column + width] = block.T
            if not isinstance(name, Measured):
                used |= ~np.isnan(block).all(axis=0)
    first, end = int(used.argmax()), days - int(used[::-1].argmax())
    return DailyArrays(start + first, {name: array[first:end] for name, array in arrays.items()})


def _joined(gauge: Gauge, name: str, start: np.datetime64, days: int, absent_dry: bool) -> Floats:
    """Return one variable of one station on all days, with --absent-dry applied to its rainfall."""
    placed = _placed([part for part in gauge if name in part.values], name, start, days)
    if name == "pr":
        _fill_unlisted_days(gauge, placed, start, absent_dry)
        _restore_unread_seasons(gauge[0].file, placed, start)
    return placed


def _span(gauges: dict[str, Gauge], where: str) -> tuple[np.datetime64, int]:
    """Return the first day and the number of days to the last. Refuse a span that suggests a mistyped year."""
    parts = [part for gauge in gauges.values() for part in gauge]
    earliest, latest = min(parts, key=lambda part: part.times[0]), max(parts, key=lambda part: part.times[-1])
    start = earliest.times[0]
    days = int((latest.times[-1] - start).astype(np.int64)) + 1
    span = f"the dates run from {start} ({earliest.place(0)}) to {latest.times[-1]} ({latest.place(-1)})"
    if days > limits.MAX_YEARS * DAYS_PER_YEAR + 1:
        raise limits.LimitError(f"{where}: {span}, more than the limit of {limits.MAX_YEARS:,} years.")
    if days > 1000 * DAYS_PER_YEAR and days > 4 * max(sum(len(part.times) for part in g) for g in gauges.values()):
        raise limits.LimitError(f"{where}: {span}, over 1,000 years that are mostly empty. Check those dates.")
    return start, days


def _placed(parts: Gauge, name: str, start: np.datetime64, days: int) -> Floats:
    """Return one variable of one station on `days` days from `start`. Two different values for a day are refused.

    The exception is a provider's checked archive, whose values hold against those of its file of recent days.
    """
    placed = np.full(days, np.nan)
    settled = -1
    for number, part in enumerate(parts):
        if part.clock.is_daily and not part.revised:  # most series are, and meet no other
            own = placed[int((part.times[0] - start).astype(np.int64)) :][: len(part.times)]
            if np.isnan(own).all():
                own[:] = part.values[name]
                continue
        rows, values = (part.times - start).view(np.int64), part.values[name]
        present = ~np.isnan(values)
        if part.revised:
            old = rows <= settled
            changed = (old & present & (placed[rows] != values)).sum() if name == "pr" else 0
            part.file.count(changed, "{day differs|days differ} from the older, fully checked file, whose values hold.")
            present &= ~old
            settled = max(settled, int(rows[present].max(initial=-1)))
        for span in part.file.options.exclude:  # a day that is to go cannot conflict
            present &= ~within(part.times, "exclude", span) | _is_first(rows, present, placed)
        before = placed[rows]
        placed[rows[present]] = values[present]
        clash = present & ((abs(before - values) > 1e-9) | (placed[rows] != values))
        if isinstance(name, Measured):  # radiation, humidity and wind never refuse a file
            placed[rows[clash]] = np.nan
            part.file.count(clash.sum(), f"{{day|days}} with two values {{lacks|lack}} {name.measure.heading!r}.")
        elif clash.any():
            raise _conflict_error(parts[: number + 1], name, int(clash.argmax()))
        if name == "pr":
            part.file.count((np.diff(rows[present]) == 0).sum(), "repeated {date was|dates were} counted once.")
    return placed


def _is_first(rows: Ints, present: Bools, placed: Floats) -> Bools:
    """Mark the values that are the first for their day, in this series and among those already `placed`."""
    first = np.zeros(len(rows), bool)
    first[np.flatnonzero(present)[np.unique(rows[present], return_index=True)[1]]] = True
    return first & np.isnan(placed[rows])


def _conflict_error(parts: Gauge, name: str, row: int) -> InputError:
    """Return the error for a row of the last series whose day has another value elsewhere, naming both places."""
    part = parts[-1]
    day, value = part.times[row], part.values[name][row]
    other, at = next(
        (other, int(at))
        for other in parts
        for at in np.flatnonzero((other.times == day) & (abs(other.values[name] - value) > 0))
    )
    if other is part and at > row:
        row, at, value = at, row, part.values[name][at]
    what = "rainfall" if name == "pr" else name
    message = f"conflicting duplicate dates: {what} on {day} is {value:g} here and {other.values[name][at]:g} in "
    days = _days_in_conflict(parts, name)
    message += f"{other.place(at)}. In all, {counted(len(days), '{day has|days have}')} two values."
    if len(days) <= min(_MOST_EXCLUDED, 1 + len(part.times) // 20):
        return part.error(row, message, tries=[{"exclude": days}])
    if other is not part and part.cell:
        return part.error(row, f"{message} Give the files of one version or run only, or --exclude the overlap.")
    if other is not part:
        return part.error(row, f"{message} If these are different gauges, read them one at a time.")
    rows_a_day = len(part.times) / len(np.unique(part.times))
    undated = rows_a_day > 2 and not 1440 % rows_a_day
    tries = [{"start_date": str(part.times[0]), "time_step": f"{1440 / rows_a_day:.0f}min"}] if undated else []
    return part.error(row, message, tries=tries, needs={"station_column": "the column that tells gauges apart"})


def _days_in_conflict(parts: Gauge, name: str) -> list[str]:
    """Return the days for which the series have different values of a variable."""
    rows = pd.concat(pd.Series(part.values[name], part.times.view(np.int64)) for part in parts).groupby(level=0)
    spread = rows.max() - rows.min()
    return np.array(spread.index[spread > 1e-9], "datetime64[D]").astype(str).tolist()


def _fill_unlisted_days(gauge: Gauge, rain: Floats, start: np.datetime64, absent_dry: bool) -> None:
    """Set the days without a row to 0, in place, with --absent-dry. Else note a file that lists wet days only."""
    if not absent_dry and (rain == 0).any():
        return
    unlisted = np.zeros(len(rain), bool)
    rows = [(part.times - start).view(np.int64) for part in gauge]
    for listed in rows:
        unlisted[listed[0] : listed[-1]] = True
    unlisted[np.concatenate(rows)] = False
    if absent_dry:
        rain[unlisted] = 0.0
        message = "{day that is|days that are} not listed {was|were} read as dry, as --absent-dry asks."
        gauge[0].file.count(unlisted.sum(), message)
    elif unlisted.sum() > max(10, 0.2 * (rain > 0).sum()):
        gauge[0].file.note("only wet days are listed. The others are missing; if they were dry, give --absent-dry.")


def _restore_unread_seasons(file: File, rain: Floats, start: np.datetime64) -> None:
    """Set a seasonal gauge's unread months back to missing, in place, after --absent-dry or --blank-dry.

    A gauge that is read from May to October has rain up to both ends of that time. A real dry season fades in, and only
    gets a note.
    """
    if file.options.absent_dry or file.options.blank_dry:
        dates = start + np.arange(len(rain))
        for season, abrupt in rainless_seasons(rain, dates):
            if abrupt:
                rain[season.contains(dates)] = np.nan
                file.note(f"{season} never has rain, unlike the days around it, and stays missing.")
            else:
                file.note(f"{season} never has rain. If the gauge was not read then, give --exclude {season}.")
