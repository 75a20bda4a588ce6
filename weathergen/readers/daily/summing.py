"""Bringing a series to calendar days: finer data is summed, and coarser data refused."""

from dataclasses import replace

import numpy as np

from weathergen.readers.daily.weather import for_averaging
from weathergen.readers.series import MONTHLY, Series, Stamps, many_partial_days
from weathergen.records.measures import Measured
from weathergen.records.units import DAY, HOUR, TEMPERATURES
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.words import listing


def on_days(series: Series) -> Series:
    """Return a sorted series as one row a day, with rainfall in mm."""
    series = at_own_step(series)
    if series.step < DAY:
        series = _summed(_without_twins(series))
    else:
        refuse_coarse(series)
        days = series.clock.by_day
        series = replace(series, times=days.times, values=series.in_mm(), clock=days)
    return _with_unlisted_days(series) if series.unlisted else series


def at_own_step(series: Series) -> Series:
    """Drop the variables that are measured more often than the rain, such as hourly temperature beside daily rain."""
    if "pr" not in series.values or series.times.dtype == "datetime64[D]" or series.clock.is_daily:
        return series
    gaps = np.diff(series.seconds)
    if ((gaps > 0) & (gaps < series.step * 0.8)).sum() <= 0.4 * len(gaps):
        return series
    days, kept = series.seconds // DAY, {}
    for name, values in series.values.items():
        if name == "pr" or (series.step == DAY and np.diff(days[~np.isnan(values)]).all()):
            kept[name] = values
    if others := [name for name in series.values if name not in kept and not isinstance(name, Measured)]:
        series.file.note(f"left out {listing(map(repr, others))}, at another time step than the rainfall.")
    series = replace(series, values=kept)
    return series if series.step == DAY else series.take(~np.isnan(kept["pr"]))


def _with_unlisted_days(series: Series) -> Series:
    """Add the days that a list of wet days leaves out, as dry. Those between two missing values stay a gap."""
    days, rain, months = series.times, series.values["pr"], series.times.astype("datetime64[M]")
    span = days[0] + np.arange((days[-1] - days[0]).astype(int) + 1)
    # A list without a gap may simply have been cut short.
    if series.unlisted == "months" and len(span) > len(days):
        span = np.arange(months[0], months[-1] + 1, dtype="datetime64[D]")
        span = span[np.isin(span.astype("datetime64[M]"), months)]
    absent = np.setdiff1d(span, days)
    after = np.searchsorted(days, absent)
    marked = np.concatenate([[False], np.isnan(rain), [False]])
    absent = absent[~(marked[after] & marked[after + 1])]
    added = len(absent)
    series.file.count(added, "{day that is|days that are} not listed {was|were} read as dry, as this format means.")
    values = {name: np.r_[own, np.full(added, 0.0 if name == "pr" else np.nan)] for name, own in series.values.items()}
    times = np.concatenate([days, absent])
    return replace(series, times=times, values=values, lines=None).take(np.argsort(times, kind="stable"))


def refuse_coarse(series: Series) -> None:
    """Raise `NoTableError` if the rows are weekly, monthly, yearly or otherwise regularly over a day apart."""
    if series.clock.is_daily:
        return
    gaps = np.diff(np.sort(series.seconds)).astype(np.int64)
    gaps = gaps[gaps > 0]
    line = None if series.lines is None or not len(series.lines) else int(series.lines[0])
    if series.unlisted or len(gaps) < 2 or gaps.min() < 1.5 * DAY:
        return
    days = np.round(gaps / DAY)
    if ((days >= 28) & (days <= 31)).mean() >= 0.8:
        raise series.file.no_table(MONTHLY, line)
    usual = np.median(days)
    if len(days) >= 8 and (abs(days - usual) <= usual / 5).mean() >= 0.8:
        name = "yearly" if usual >= 365 else "weekly" if usual == 7 else f"given every {usual:g} days"
        raise series.file.no_table(f"the data is {name}; weathergen needs daily or finer rainfall.", line)


def stamps_of(series: Series) -> Stamps:
    """Return which end of its step each time marks: as the user or the format says, or else as the times show.

    Times that include 24:00, or run from one step past midnight to midnight, mark the end.
    """
    seconds = series.seconds
    whole_days = seconds[0] % DAY == series.step and seconds[-1] % DAY == 0
    writes_24 = (series.times.astype("datetime64[s]").view(np.int64) % DAY == DAY - 1).any()
    return series.file.options.stamps or series.stamps or ("end" if whole_days or writes_24 else "start")


def off_step(gaps: Ints, step: int) -> Bools:
    """Mark the gaps that are no multiple of the step. Steps of several hours may slip by one when clocks change."""
    return ~np.isin(gaps % step, (0, HOUR, step - HOUR) if step >= 2 * HOUR else 0)


def check_regular(series: Series, gaps: Ints) -> None:
    """Refuse rows finer than a day whose step is irregular, or that list wet times only.

    Irregular gaps on 2% of the days are allowed, since a logger's clock is set now and then.
    """
    step, off, days = series.step, off_step(gaps, series.step), series.seconds[1:] // DAY
    if DAY % step or (off.any() and len(np.unique(days[off])) > 0.02 * len(np.unique(days))):
        # It may list each tip of a bucket, or have extra reports that repeat the rain of hourly ones.
        message = "the data is finer than daily but has no regular time step, so complete days cannot be told."
        tries = [{"absent_dry": True}, {"totals": "hourly"}]
        has_zeros = (series.values.get("pr", np.zeros(1)) == 0).mean() > 0.3
        raise series.error(int(off.argmax()) + 1, message, tries=tries[::-1] if has_zeros else tries)
    if not (series.values.get("pr", np.zeros(1)) == 0).any() and (gaps > step).mean() > 0.1 and len(gaps) > 20:
        raise series.error(0, "only wet times are listed, so no day is complete.", tries=[{"absent_dry": True}])


def _without_twins(series: Series) -> Series:
    """Drop the earlier row of each pair that is given in both standard and summer time.

    Some archives list steps of several hours so: 05:00, 06:00, 11:00, 12:00.
    """
    early = np.append(np.diff(series.seconds) == HOUR, False)
    if series.step < 3 * HOUR or series.lists_wet_times or not early.any() or (early[1:] & early[:-1]).any():
        return series
    twins = early.sum()
    series.file.count(twins, "{value that overlaps|values that overlap} the next, an hour later, {was|were} left out.")
    return series.take(~early)


def _summed(series: Series) -> Series:
    """Combine rows finer than a day into calendar days. A day that lacks a step is missing."""
    step, gaps, wet_only = series.step, np.diff(series.seconds), series.lists_wet_times
    if not wet_only:
        check_regular(series, gaps)
    stamps = stamps_of(series)
    day = (series.seconds - (stamps == "end")) // DAY
    # A bucket may tip twice in a minute.
    repeated = np.concatenate([[False], series.times[1:] == series.times[:-1] if wet_only else gaps == 0])
    days, index = np.unique(day, return_inverse=True)
    odd_gaps = ((gaps > 0) & (gaps < step - HOUR)) | off_step(gaps, step)
    out_of_step = np.concatenate([[False], odd_gaps & (np.diff(day) == 0) & (not wet_only)])
    starts = np.searchsorted(index[~repeated], np.arange(len(days)))
    daily = {}
    for name, values in for_averaging(series, series.in_mm(step), day).items():
        complete = np.bincount(index, ~np.isnan(values) & ~repeated) == DAY // step
        if wet_only and name == "pr":
            complete = np.bincount(index, np.isnan(values)) == 0
        complete &= np.bincount(index, _conflicting_repeats(series, name, values, repeated, index) | out_of_step) == 0
        daily[name] = np.where(complete, np.round(_daily_values(name, values[~repeated], starts, step), 10), np.nan)
    _note_summing(series, daily, stamps, np.bincount(index))
    lines = None if series.lines is None else series.lines[np.searchsorted(index, np.arange(len(days)))]
    return replace(series, times=days.astype("datetime64[D]"), values=daily, lines=lines, has_hours=step <= HOUR)


def _conflicting_repeats(series: Series, name: str, values: Floats, repeated: Bools, day_index: Ints) -> Bools:
    """Mark the rows that repeat a time with another value, and refuse the file if over a day a year has such rows.

    One day a year is explained by the hour that repeats when the clocks go back.
    """
    differs = repeated & (values != np.roll(values, 1)) & ~(np.isnan(values) & np.isnan(np.roll(values, 1)))
    if not isinstance(name, Measured) and len(np.unique(day_index[differs])) > 1 + (day_index.max() + 1) // 300:
        row = int(differs.argmax())
        message = f"conflicting duplicate times: {series.times[row]} is given twice."
        raise series.error(row, message, needs={"station_column": "the column that tells gauges apart"})
    return differs


def _daily_values(name: str, values: Floats, starts: Ints, step: int) -> Floats:
    """Return a variable's daily sum, minimum, maximum or mean, as suits it. Each day begins at a row in `starts`."""
    combined = {"tasmin": np.minimum, "tasmax": np.maximum}.get(name, np.add).reduceat(values, starts)
    if name == "pr":
        return np.maximum(combined, 0)
    return combined if name in ("pet", "tasmin", "tasmax") else combined / (DAY // step)


def _note_summing(series: Series, daily: dict[str, Floats], stamps: Stamps, rows_a_day: Ints) -> None:
    """Tell the user how the days were made, and how many are incomplete."""
    file, step = series.file, series.step
    averaged = [name for name in daily if name not in ("pr", "pet", *TEMPERATURES) and not isinstance(name, Measured)]
    if averaged:
        file.note(f"averaged over each day: {listing(map(repr, averaged))}.")
    interval = "hourly" if step == HOUR else f"{step // HOUR}-hourly" if step % HOUR == 0 else f"{step // 60}-minute"
    file.note(f"{interval} data was summed to calendar days, each time marking the {stamps} of its step (--stamps).")
    sparse = not series.lists_wet_times and many_partial_days(rows_a_day, step)
    advice = " If the times that are not listed were dry, give --absent-dry." if sparse else ""
    file.count(np.isnan(daily.get("pr", [])).sum(), "incomplete {day is|days are} missing." + advice)
