"""`weathergen.read_hours`: the files that `read` takes, kept by the hour."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from weathergen.errors import InputError, held_back, notify, warn
from weathergen.readers import limits
from weathergen.readers.advice import advice
from weathergen.readers.box import Box
from weathergen.readers.daily import rain_per_step
from weathergen.readers.daily.summing import at_own_step, check_regular, stamps_of
from weathergen.readers.file import File, ReadingLog
from weathergen.readers.inputs import Data, Input
from weathergen.readers.options import OF_SOME, ReadOptions
from weathergen.readers.series import Series
from weathergen.records.headings import understand
from weathergen.records.hours import HOURS, WORLD_RECORD_HOUR, HourlyRecord
from weathergen.records.periods import days_kept
from weathergen.records.record import Record, Station
from weathergen.records.seasons import day_number
from weathergen.records.units import HOUR, MM, TEMPERATURES
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.options import takes
from weathergen.system.words import counted

_MOST_UNASKED = 20_000_000  # the most hourly values that `own_hours` reads without being asked
_AGREEING = 0.95  # the share of wet days on which those hours must add up to the record


@takes(ReadOptions)
def read_hours(paths: Data, **keywords: Any) -> HourlyRecord:
    """Read hourly or finer rainfall, for `Generator.fit(daily, hourly=...)`. That takes paths too.

    Finer data is summed to hours, and an hour that lacks a part is missing. So is rain in the hour right after a gap,
    which may be the total of the gap, and an hour above the world record.

    Args:
        paths: what `read` takes. A Series or DataFrame with a time index is in mm and stamped at the start of each
            step, unless the options say otherwise.
        {options}

    Returns:
        The hours in mm, with NaN for missing, on the clock of the file.

    Raises:
        InputError: a file cannot be read, or its time step is longer than an hour.

    Example:
        >>> times = pd.date_range("2020-01-01", periods=6, freq="30min")
        >>> wg.read_hours(pd.Series([0, 0, 1.5, 2, 0, np.nan], times)).pr[:, 0].tolist()
        [0.0, 3.5]
    """
    given = Input(paths, ReadOptions(**keywords))
    with advice(given, _summed_hours):
        hours = _read_hours(given)
    for note in hours.source.notes:
        notify(note)
    return hours


def _summed_hours(given: Input) -> Record:
    """Return the hours as daily totals, by which a set of options is judged."""
    hours = _read_hours(given)
    first, days = hours.by_day(0)
    totals = np.where(np.isnan(days).all(axis=1), np.nan, np.nansum(days, axis=1))
    return Record(np.datetime64(first, "D"), totals, hours.stations)


def _read_hours(given: Input) -> HourlyRecord:
    """Return the hours without issuing their notes."""
    data, options, log, where = given.data, given.options, given.log, given.where
    is_plain = all(getattr(options, name) == getattr(ReadOptions, name) for name in OF_SOME)
    if is_plain and isinstance(data, pd.Series | pd.DataFrame) and isinstance(data.index, pd.DatetimeIndex):
        files: Iterable[list[Series]] = [_from_pandas(data, File(where, "station", options, log))]
    else:
        files = given.by_file()
    rainy = ([replace(one, values={"pr": one.values["pr"]}) for one in parts if "pr" in one.values] for parts in files)
    gauges = given.gauges([_on_hours(part) for part in _fine_enough(chain.from_iterable(map(rain_per_step, rainy)))])
    start, rain = _side_by_side(list(gauges.values()), where, options)
    _drop_doubtful_hours(rain, log, where)
    measured = np.flatnonzero(~np.isnan(rain).all(axis=1))
    if not len(measured):
        raise InputError(f"{where}: no hour is complete.")
    stations, source = given.described(gauges), given.source(gauges)
    return HourlyRecord(start + measured[0], rain[measured[0] : measured[-1] + 1], stations, source)


def _from_pandas(data: pd.Series | pd.DataFrame, file: File) -> list[Series]:
    """Return a series for each rain column of a pandas object. Going through text, as `read` does, is too slow."""
    table = data.to_frame("station" if data.name is None else data.name) if isinstance(data, pd.Series) else data
    index, file = pd.DatetimeIndex(table.index), file.with_options(totals=file.options.totals or "step")
    if index.tz is not None:
        # Standard time all year, so that no hour is skipped or repeated.
        universal = index.tz_convert(None)
        index = universal + (index.tz_localize(None) - universal).min()
    try:
        values = table.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError):
        raise file.error("the hourly rainfall must be numbers, with NaN for missing.") from None
    if not values.size:
        raise file.error("there are no rainfall values.")
    parts = []
    for name, rain in zip(map(str, table.columns), values.T, strict=True):
        heading = understand(name)
        if table.shape[1] == 1 or heading.role not in (*TEMPERATURES, "pet"):
            stated = file.settle_unit(heading.depth) or MM
            parts.append(Series(file, Station(name), index.to_numpy(), {"pr": rain}, unit=stated, stamps="start"))
    return parts


def _fine_enough(parts: Iterable[Series]) -> list[Series]:
    """Return the series whose step divides an hour. The others get a note, or a refusal if there are only such."""
    fine: list[Series] = []
    coarse: list[Series] = []
    for part in (at_own_step(part) for part in parts if part.has_rain):
        divides = HOUR % part.step == 0 or (part.step < HOUR and part.lists_wet_times)
        (fine if divides else coarse).append(part)
    for part in coarse:
        length = "daily" if part.step >= HOURS * HOUR else f"given every {part.step / 60:g} minutes"
        if not fine:
            raise part.file.error(f"the rainfall is {length}. Hours need a step of one hour, or of a part of one.")
        in_part = any(other.station.id == part.station.id for other in fine)
        what = "the times in which the rainfall" if in_part else f"station {part.station.id!r}, whose rainfall"
        part.file.note(f"left out {what} is {length}.")
    return fine


def _on_hours(series: Series) -> Series:
    """Return the series summed to hours, with a row for every hour that it covers, dated by the hour's start."""
    step, wet_only = series.step, series.lists_wet_times
    gaps = np.diff(series.seconds)
    if not wet_only:
        check_regular(series, gaps)
    stamps, rain = stamps_of(series), series.in_mm(step)["pr"]
    # Hours that end at ten to, as some services' do, count for the hour that they mostly lie in.
    middles = series.seconds + (1 if wet_only and step < HOUR else step // 2) * (-1 if stamps == "end" else 1)
    hour = middles // HOUR - middles[0] // HOUR
    limits.check_values(series.file.name, int(hour[-1]) + 1, 1, 1)
    repeated = np.r_[False, series.times[1:] == series.times[:-1]]
    spoilt = np.bincount(hour, np.isnan(rain) | (repeated & (rain != np.roll(rain, 1)))) > 0
    listed = np.bincount(hour, ~repeated)
    totals = np.bincount(hour, np.where(repeated, 0, np.nan_to_num(rain))).clip(min=0).round(10)
    totals[spoilt | (listed != HOUR // step) & (not wet_only)] = np.nan
    times = np.datetime64(int(middles[0] // HOUR), "h") + np.arange(len(totals))
    if wet_only:
        totals[_unobserved(series, times, listed > 0, spoilt)] = np.nan
    if series.format:
        series.file.note(f"each time was taken to mark the {stamps} of its step (stamps=).")
    return replace(series, times=times, values={"pr": totals}, lines=None)


def _unobserved(series: Series, times: np.ndarray, listed: Bools, missing: Bools) -> Bools:
    """Mark the hours that a list of wet times leaves out and that are not dry but missing.

    They lie between two missing values, or in a month without any row.
    """
    rows: Ints = np.flatnonzero(listed)
    after = np.searchsorted(rows, np.arange(len(times)))
    unobserved = ~listed & missing[rows[after]] & missing[rows[after - 1]]
    if series.unlisted == "months":
        months = times.astype("datetime64[M]")
        unobserved |= ~np.isin(months, months[listed])
    return unobserved


def _side_by_side(gauges: Sequence[list[Series]], where: str, options: ReadOptions) -> tuple[np.datetime64, Floats]:
    """Return the first hour, and the rain as hour x gauge. Where files overlap, the one that starts first holds."""
    start = min(part.times[0] for gauge in gauges for part in gauge)
    hours = int((max(part.times[-1] for gauge in gauges for part in gauge) - start).astype(np.int64)) + 1
    limits.check_values(where, hours, len(gauges), 1)
    rain = np.full((hours, len(gauges)), np.nan)
    for column, gauge in enumerate(gauges):
        for part in gauge:
            rows, given = (part.times - start).astype(np.int64), part.values["pr"]
            held = rain[rows, column]
            differing = (abs(held - given) > 1e-9).sum()
            part.file.count(differing, "{hour differs|hours differ} from an earlier file, whose values hold.")
            rain[rows, column] = np.where(np.isnan(held), given, held)
    if options.period or options.exclude:
        dates = (start + np.arange(hours)).astype("datetime64[D]")
        rain[~days_kept(dates, options.period, options.exclude)] = np.nan
    return start, rain


def _drop_doubtful_hours(rain: Floats, log: ReadingLog, where: str) -> None:
    """Set to missing, in place, the hours above the world record and those that may be the total of a gap."""
    impossible = rain > WORLD_RECORD_HOUR
    if impossible.any():
        warn(
            f"{where}: {counted(impossible.sum(), '{hour is|hours are}')} left out for passing the world record, with "
            f"up to {rain[impossible].max():,.0f} mm. Check the unit, and for codes or totals of longer times."
        )
        rain[impossible] = np.nan
    # A gauge that was not read for a while often reports all that it caught at once, and then much less.
    following = np.nan_to_num(np.pad(rain[2:], ((0, 1), (0, 0))))
    accumulated = np.isnan(rain[:-1]) & (rain[1:] > 2 * following[: len(rain) - 1])
    if count := int(accumulated.sum()):
        log.add(where, "wet hour{|s} right after a gap may be its total, and {is|are} left out.", count)
        rain[1:][accumulated] = np.nan


def own_hours(
    record: Record, data: Data | None = None, options: Mapping[str, Any] | None = None
) -> HourlyRecord | None:
    """Read again the hours that a daily record was summed from; None if there are none, or they no longer agree.

    Args:
        record: as `read` gave it.
        data: what it was read from; by default its files.
        options: those that it was read with, as far as they are known.
    """
    source = record.source
    if not source.has_hours or record.pr.size * HOURS > _MOST_UNASKED or (data is None and not source.paths):
        return None
    if data is None:
        data = [path for path in source.paths if path.name in source.files]
    lat, lon = np.array([(own.lat, own.lon) for own in record.stations], float).T
    if record.grid and not np.isnan(lat + lon).any():  # it may have been cut from a grid too large to read
        options = {"bbox": str(Box.around(lat, lon)), **(options or {})}
    try:
        with held_back():  # reading the days has said it all
            hours = _read_hours(Input(data, ReadOptions(**options or {}), shared=True))
    except InputError:
        return None
    return _matched_to(record, hours)


def _matched_to(record: Record, hours: HourlyRecord) -> HourlyRecord | None:
    """Return the hours of the record's stations and days; None if they do not add up to its daily values."""
    # One series is the record's, whatever it is called here.
    names = record.ids if len(hours.ids) == len(record.ids) == 1 else hours.ids
    if not set(record.ids) <= set(names):
        return None
    columns = [names.index(name) for name in record.ids]
    first, days = replace(hours, pr=hours.pr[:, columns], stations=record.stations).by_day(0)
    rows = first - int(day_number(record.start)) + np.arange(len(days))
    in_record = (rows >= 0) & (rows < len(record.pr))
    daily = np.where(in_record[:, None], record.pr.take(rows, axis=0, mode="clip"), np.nan)
    totals = days.sum(axis=1)
    wet = (daily > 0) & ~np.isnan(totals)
    if not wet.any() or np.isclose(totals[wet], daily[wet]).mean() < _AGREEING:
        return None
    # Days that were left out of the record on purpose are left out of its hours too.
    kept = np.where((np.isnan(daily) & ~np.isnan(totals))[:, None], np.nan, days).reshape(-1, len(record.ids))
    source = replace(hours.source, notes=())
    return HourlyRecord(np.datetime64(first * HOURS, "h"), kept, record.stations, source, 0, own=True)
