"""Amounts that are not simply the rain of their own time step: running totals, and ECMWF's reanalyses.

ERA5 gives the rain of the hour that ends at each time, whichever hours were ordered. ERA5-Land gives the rain since
the last 00 UTC, so its value at 00 UTC is the total of the day before.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from weathergen.readers.daily.counters import differenced
from weathergen.readers.daily.summing import at_own_step
from weathergen.readers.series import Series
from weathergen.records.likeness import keeps_rising, runs, typical_amount
from weathergen.records.units import DAY, HOUR, METRES

_SAMPLE = 50
_ANY_SOURCE = ("table", "NetCDF")


def per_step(parts: Sequence[Series]) -> list[Series]:
    """The series of one file, each value being the rain of its own step."""
    parts = [_of_last_hour(part) if part.step < DAY else _of_days(part) for part in parts]
    fine = [part for part in parts if part.step < DAY]
    running = bool(fine) and _are_running(fine)
    daily = [part for part in parts if part.step == DAY and part.ecmwf]
    day_before = bool(daily) and _holds_day_before(daily)
    settled = []
    for part in parts:
        if part.step < DAY:
            part = differenced(part) if running else _of_steps(part)
        elif part.file.options.totals == "running":
            part = _ending_at_midnight(part) if part.file.options.stamps == "end" else part
        elif (day_before or part.file.options.stamps == "end") and (part.ecmwf or part.unit is METRES):
            part = _ending_at_midnight(part)
        elif part.file.options.stamps == "end":
            part = _dated_by_start(part)
        settled.append(part)
    return settled


def _of_last_hour(series: Series) -> Series:
    """Where each row holds the rain of the hour before it, one row an hour holds it all.

    Such values give themselves away: a single tip of the bucket stays for just an hour, whenever it came.
    """
    told, minutes = series.file.options.totals, series.seconds % HOUR // 60
    if told == "hourly":
        # The minute of the routine report may change over the years.
        month = np.unique(series.times.astype("datetime64[M]"), return_inverse=True)[1]
        counts = np.bincount(60 * month + minutes, minlength=60 * (month[-1] + 1)).reshape(-1, 60)
        kept = minutes == counts.argmax(axis=1)[month]
        series.file.count((~kept).sum(), "row(s) were left out, since the hourly totals of the others hold their rain.")
        hours = ((series.seconds + HOUR // 2) // HOUR).astype("datetime64[h]")
        return replace(series, times=hours, stamps="end").take(kept)
    if not told and series.step <= HOUR / 3:
        rain, steps = series.values["pr"], round(HOUR / series.step)
        starts, ends = runs(rain > 0)
        just_an_hour = starts[(ends - starts == steps) & (rain[starts] == rain[ends - 1])]
        if len(set(minutes[just_an_hour])) > 2 and len(just_an_hour) > 5 + 5 * (ends - starts < steps).sum():
            raise series.file.error(
                "rain never lasts under an hour, so each value seems to be that of the last hour. "
                "Give --totals hourly if it is, or --totals step if each is the rain since the row before."
            )
    return series


def _of_days(series: Series) -> Series:
    """Daily values may run through a month or a year. They start again where they fall by more than half."""
    file, rain = series.file, series.values["pr"]
    if not file.options.totals and keeps_rising(rain):
        raise file.error(
            "the amounts hardly ever fall, like a total since the start of a month or a year. Give --totals running, "
            "and --stamps end if each is that at the start of its day; or --totals step if they are no such totals."
        )
    if file.options.totals != "running":
        return series
    if not keeps_rising(rain):
        raise file.error("these daily amounts do not keep rising. Leave out --totals running.")
    before = np.r_[np.nan, np.where(np.diff(series.seconds // DAY) == 1, rain[:-1], np.nan)]
    # A total at the start of its day is 0 when it starts again, and the rain of the day before is lost.
    own = np.where((rain < before / 2) & (file.options.stamps != "end"), rain, np.round(rain - before, 10))
    file.count((own < 0).sum(), "day(s) on which the running total fell are missing.")
    return series.with_rain(np.where(own < 0, np.nan, own))


def _are_running(parts: Sequence[Series]) -> bool:
    """Whether amounts finer than a day are running totals.

    Rain stops at any hour. A running total falls at one time of day only, or hardly ever.
    """
    file, told = parts[0].file, parts[0].file.options.totals
    if told in ("step", "hourly"):
        return False
    clocks, falls, rises = [], [], []
    for part in parts[:: 1 + len(parts) // _SAMPLE]:
        rain = part.values["pr"]
        noise = 2e-4 * np.nan_to_num(np.fmax.reduce(rain))
        after_rain = (np.diff(part.seconds) == part.step) & (rain[:-1] > 5 * noise) & ~np.isnan(rain[1:])
        clocks.append(part.seconds[1:][after_rain] % DAY)
        falls.append(np.diff(rain)[after_rain] < -noise)
        rises.append(np.diff(rain)[after_rain] > noise)
    clock, fell = np.concatenate(clocks), np.concatenate(falls)
    times, counts = np.unique(clock[fell], return_counts=True)
    restart = int(times[counts.argmax()]) if fell.any() else parts[0].step
    others = fell[clock != restart]
    if parts[0].ecmwf:
        running = len(others) >= 8 and others.mean() <= 0.02
    else:
        running = len(others) >= 20 and fell.sum() >= 3 and others.sum() <= 0.1 * fell.sum()
    # A day's total that was spread evenly over its hours also falls at one time of day only, but never grows between.
    running = running and bool(np.concatenate(rises)[clock != restart].any() or parts[0].ecmwf)
    # In local time the restart moves by an hour twice a year, and a gauge may be emptied at any time.
    if not running and not told and len(others) >= 100 and fell.mean() < 0.1 and any(map(_rises, parts[:_SAMPLE])):
        raise file.error(
            "the amounts hardly ever fall, like running totals, but do not start again at one time of day. "
            "Give --totals running if they are a counter's readings, or --totals step if each is the rain of its step."
        )
    if (running or told) and parts[0].ecmwf and HOUR < parts[0].step != restart:
        raise file.error(
            "these are running totals like ERA5-Land's, but without the one at 00 UTC, which alone holds a whole day. "
            "Download 00:00 too."
        )
    return running or bool(told)


def _rises(series: Series) -> bool:
    """Whether a step after rain holds more, far more often than less but not nothing. Real showers ease off."""
    rain = series.values["pr"]
    change = np.diff(rain)[(rain[:-1] > 0) & (rain[1:] > 0)]
    return bool((change > 0).sum() > 3 * (change < 0).sum() + 10)


def _of_steps(series: Series) -> Series:
    is_rate = series.unit is not None and series.unit.seconds is not None
    if not series.ecmwf:
        if series.step > HOUR and not is_rate and not series.file.options.totals and series.format in _ANY_SOURCE:
            series.file.note("each value was taken for the rain of its whole step, as single hours of ERA5 are not.")
        return series
    if series.step > HOUR and not is_rate and not series.file.options.totals:
        hours = series.step // HOUR
        raise series.file.error(
            f"this looks like ERA5 at one hour in every {hours}. Each value is the rain of one hour only, so the file "
            f"holds 1/{hours} of the rain. Download all 24 hours; or, if these are sums over {hours} hours, give "
            "--totals step."
        )
    return replace(series, stamps="end")


def _holds_day_before(parts: Sequence[Series]) -> bool:
    """Whether one value a day from ECMWF is the total of the day before, and not a sum that someone has made."""
    first = parts[0]
    file = first.file
    if file.options.stamps or file.options.totals or (first.unit and first.unit.seconds):
        return False
    rain = (first.unit or METRES).to_mm(np.concatenate([part.values["pr"] for part in parts[:_SAMPLE]]))
    hour = int(first.seconds[0] % DAY // HOUR)
    one_hour = (rain > 0.1).sum() >= 30 and typical_amount(rain) < 2.5
    # The regional reanalysis CERRA gives whole days, in mm, at 06 UTC.
    if hour == 6 and first.unit is not METRES and not one_hour:
        return False
    if (first.ecmwf == "download" and hour) or (one_hour and first.unit):
        raise file.error(
            f"this looks like ERA5 or ERA5-Land at {hour:02d} UTC only, which holds a part of each day's rain. "
            "Download all 24 hours, or ERA5-Land at 00:00; or, if these are sums over whole days, give --totals step."
        )
    if first.ecmwf == "download":
        return True
    if not hour:
        choice = "Give --stamps end if this is ERA5-Land at 00 UTC, or --stamps start if it was summed by day."
        if first.unit is None:
            raise file.error(f"ECMWF's value at midnight is the total of the day before. {choice}")
        file.note(f"the dates were kept, though ECMWF's value at midnight is the total of the day before. {choice}")
    return False


def _dated_by_start(series: Series) -> Series:
    """A logger writes the row for 1 March, with all its variables, at 2 March 00:00."""
    series = at_own_step(series)
    if (series.times == series.times.astype("datetime64[D]")).mean() < 0.9:
        return series
    series.file.note("each row holds the day before its midnight, and was dated so. Else give --stamps start.")
    return replace(series, times=((series.seconds - 1) // DAY).astype("datetime64[D]"))


def _ending_at_midnight(series: Series) -> Series:
    """Daily rain dated by the midnight at its end moves to the day before. The other variables stay."""
    if (series.seconds % DAY).any():
        return series
    series.file.note(
        "each amount is the total of the day before its midnight, and was dated so (--stamps). "
        "The first one, which lies before the period, was left out."
    )
    days = series.times.astype("datetime64[D]")
    times = np.union1d(days - 1, days)
    values = {}
    for name, column in series.values.items():
        values[name] = np.full(len(times), np.nan)
        values[name][np.searchsorted(times, days - (name in ("pr", "pet")))] = column
    # The first midnight opens the period and the last one closes it, as in hourly data.
    inside = (times >= days[0]) & (times < days[-1]) if len(days) > 1 else times < days[0]
    return replace(series, times=times, values=values, lines=None).take(inside)
