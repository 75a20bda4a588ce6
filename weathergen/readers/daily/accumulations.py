"""Amounts that are not simply the rain of their own time step: running totals, and ECMWF's reanalyses.

ERA5 gives the rain of the hour that ends at each time, whichever hours were ordered. ERA5-Land gives the rain since
the last 00 UTC, so its value at 00 UTC is the total of the day before.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from weathergen.readers.daily.counters import differenced
from weathergen.readers.daily.summing import at_own_step
from weathergen.readers.series import Series
from weathergen.records.likeness import grows_while_wet, keeps_rising, runs, typical_amount
from weathergen.records.measures import Measured
from weathergen.records.units import DAY, HOUR, METRES
from weathergen.system.arrays import Bools, Ints

_SAMPLE = 50  # stations from which the kind of a file's amounts is inferred
_ANY_SOURCE = ("table", "NetCDF")  # the formats that do not tell who made the data
_RUNNING, _STEP = {"totals": "running"}, {"totals": "step"}


def per_step(parts: Sequence[Series]) -> list[Series]:
    """Return the series of one file with each value being the rain of its own time step."""
    parts = [_from_past_hour_totals(part) if part.step < DAY else _from_daily_running_totals(part) for part in parts]
    fine = [part for part in parts if part.step < DAY]
    from_fine = differenced if fine and _are_running(fine) else _from_step_totals
    daily = [part for part in parts if part.step == DAY and part.ecmwf]
    day_before = bool(daily) and _holds_day_before(daily)
    return [from_fine(part) if part.step < DAY else _on_day_of_rain(part, day_before) for part in parts]


def dated_like_rain(series: Series) -> Series:
    """Date a sorted series without rainfall, such as a set's file of temperatures, as it would be beside the rain."""
    if series.step < DAY:
        return replace(series, stamps="end") if series.ecmwf else series
    as_delivered = series.ecmwf == "download" and not series.file.options.stamps
    return _on_day_of_rain(series, day_before=as_delivered and any(map(_is_amount, series.values)))


def _is_amount(name: str) -> bool:
    """Whether a variable adds up over its time step, as rain and radiation in J m-2 do, and temperature does not."""
    return name in ("pr", "pet") or (isinstance(name, Measured) and name.measure.units[0].per_step)


def _on_day_of_rain(series: Series, day_before: bool) -> Series:
    """Move daily rows back a day if they are dated by the midnight at their end, as --stamps or `day_before` says."""
    options = series.file.options
    dated_by_end = options.stamps == "end"
    if options.totals == "running":
        return _rain_to_day_before(series) if dated_by_end else series
    if (day_before or dated_by_end) and (series.ecmwf or series.unit is METRES):
        return _rain_to_day_before(series)
    return _rows_to_day_before(series) if dated_by_end else series


def _from_past_hour_totals(series: Series) -> Series:
    """Keep one row an hour where each row holds the rain of the past hour, as in airport reports.

    That takes --totals hourly. Without it, such values are refused if they give themselves away: in 10-minute rows, a
    single tip of the bucket shows as 0.2 six times running, whenever it came.
    """
    told, minutes = series.file.options.totals, series.seconds % HOUR // 60
    if told == "hourly":
        # The minute of the routine report may change over the years.
        month = np.unique(series.times.astype("datetime64[M]"), return_inverse=True)[1]
        counts = np.bincount(60 * month + minutes, minlength=60 * (month[-1] + 1)).reshape(-1, 60)
        kept = minutes == counts.argmax(axis=1)[month]
        left_out = (~kept).sum()
        series.file.count(left_out, "{row was|rows were} left out, since the other rows' hourly totals hold the rain.")
        hours = ((series.seconds + HOUR // 2) // HOUR).astype("datetime64[h]")
        return replace(series, times=hours, stamps="end").take(kept)
    if not told and series.step <= HOUR / 3:
        rain, steps = series.values["pr"], round(HOUR / series.step)
        starts, ends = runs(rain > 0)
        just_an_hour = starts[(ends - starts == steps) & (rain[starts] == rain[ends - 1])]
        if len(set(minutes[just_an_hour])) > 2 and len(just_an_hour) > 5 + 5 * (ends - starts < steps).sum():
            message = "rain never lasts under an hour, so each value seems to be that of the last hour."
            raise series.file.error(message, tries=[{"totals": "hourly"}, _STEP])
    return series


def _from_daily_running_totals(series: Series) -> Series:
    """Turn daily totals since the start of a month or a year into each day's rain: 3, 3, 8, 1 into NaN, 0, 5, 1.

    That takes --totals running; without it, amounts that keep rising are refused. A fall by more than half is a
    restart.
    """
    file, rain = series.file, series.values["pr"]
    if not file.options.totals and keeps_rising(rain):
        message = "the amounts hardly ever fall, like a total since the start of a month or a year."
        raise file.error(message, tries=[_RUNNING, {**_RUNNING, "stamps": "end"}, _STEP])
    if file.options.totals != "running":
        return series
    if not keeps_rising(rain):
        raise file.error("these daily amounts do not keep rising.", tries=[{"totals": None}])
    before = np.r_[np.nan, np.where(np.diff(series.seconds // DAY) == 1, rain[:-1], np.nan)]
    # A total at the start of its day is 0 when it starts again, and the rain of the day before is lost.
    own = np.where((rain < before / 2) & (file.options.stamps != "end"), rain, np.round(rain - before, 10))
    file.count((own < 0).sum(), "day{|s} on which the running total fell {is|are} missing.")
    return series.with_rain(np.where(own < 0, np.nan, own))


@dataclass(frozen=True)
class _Changes:
    """How the amounts change in each step that follows a wet one.

    Attributes:
        clock: the step's time of day, in seconds.
        fell: the amount is less than the one before, beyond the noise of packed values.
        rose: it is more.
        restart: the time of day at which amounts fall most often.
    """

    clock: Ints
    fell: Bools
    rose: Bools
    restart: int

    @property
    def fell_at_other_times(self) -> Bools:
        return self.fell[self.clock != self.restart]


def _changes_after_rain(parts: Sequence[Series]) -> _Changes:
    """Collect the changes after wet steps from a sample of the stations."""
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
    return _Changes(clock, fell, np.concatenate(rises), int(times[counts.argmax()]) if fell.any() else parts[0].step)


def _are_running(parts: Sequence[Series]) -> bool:
    """Whether amounts finer than a day are running totals, by --totals or by their look. Doubtful ones are refused."""
    first, told = parts[0], parts[0].file.options.totals
    if told in ("step", "hourly"):
        return False
    changes = _changes_after_rain(parts)
    if not told and not _restart_daily(changes, ecmwf=bool(first.ecmwf)):
        _refuse_irregular_counter(parts, changes)
        return False
    if first.ecmwf and HOUR < first.step != changes.restart:
        raise first.file.error(
            "these are running totals like ERA5-Land's, but without the one at 00 UTC, which alone holds a whole day. "
            "Download 00:00 too."
        )
    return True


def _restart_daily(changes: _Changes, *, ecmwf: bool) -> bool:
    """Whether the amounts fall at one time of day only, as in 0, 2, 2, 5 and 0 at midnight. Rain stops at any hour."""
    others, falls = changes.fell_at_other_times, changes.fell.sum()
    if ecmwf:
        return bool(len(others) >= 8 and others.mean() <= 0.02)
    # A day's total that was spread evenly over its hours also falls at one time of day only, but never grows between.
    grows = changes.rose[changes.clock != changes.restart].any()
    return bool(len(others) >= 20 and falls >= 3 and others.sum() <= 0.1 * falls and grows)


def _refuse_irregular_counter(parts: Sequence[Series], changes: _Changes) -> None:
    """Refuse amounts that hardly ever fall, though at no fixed time of day.

    In local time a restart moves by an hour twice a year, and a gauge may be emptied at any time.
    """
    seldom_fall = len(changes.fell_at_other_times) >= 100 and changes.fell.mean() < 0.1
    if seldom_fall and any(grows_while_wet(part.values["pr"]) for part in parts[:_SAMPLE]):
        message = "the amounts hardly ever fall, like running totals, but do not start again at one time of day."
        raise parts[0].file.error(message, tries=[_RUNNING, _STEP])


def _from_step_totals(series: Series) -> Series:
    """Accept amounts finer than a day as the rain of their own step.

    ERA5 ordered at 00:00, 06:00, 12:00 and 18:00 is refused, since it holds four single hours of each day.
    """
    is_rate = series.unit is not None and series.unit.seconds is not None
    may_be_single_hours = series.step > HOUR and not is_rate and not series.file.options.totals
    if may_be_single_hours and series.ecmwf:
        hours = series.step // HOUR
        raise series.file.error(
            f"this looks like ERA5 at one hour in every {hours}. Each value is the rain of one hour only, so the file "
            f"holds 1/{hours} of the rain. Download all 24 hours.",
            needs={"totals": f"step, only if these are sums over {hours} hours"},
        )
    if may_be_single_hours and series.format in _ANY_SOURCE:
        series.file.note("each value was taken for the rain of its whole step, as single hours of ERA5 are not.")
    return replace(series, stamps="end") if series.ecmwf else series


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
            "Download all 24 hours, or ERA5-Land at 00:00.",
            needs={"totals": "step, only if these are sums over whole days"},
        )
    if first.ecmwf == "download":
        return True
    if not hour:
        _question_midnight(first)
    return False


def _question_midnight(series: Series) -> None:
    """Say that converted ECMWF values at 00:00 may belong to either day: in a note, or without a unit in a refusal."""
    fact = "ECMWF's value at midnight is the total of the day before, unless it was summed by day."
    if series.unit is None:
        raise series.file.error(fact, tries=[{"stamps": "end"}, {"stamps": "start"}])
    series.file.note(f"the dates were kept, though {fact} For ERA5-Land at 00 UTC, give --stamps end.")


def _rows_to_day_before(series: Series) -> Series:
    """Move whole rows at 00:00 to the day before: a logger writes the row for 1 March at 2 March 00:00."""
    series = at_own_step(series)
    if (series.times == series.times.astype("datetime64[D]")).mean() < 0.9:
        return series
    series.file.note("each row holds the day before its midnight, and was dated so. Else give --stamps start.")
    return replace(series, times=((series.seconds - 1) // DAY).astype("datetime64[D]"))


def _rain_to_day_before(series: Series) -> Series:
    """Move rain, PET and other amounts at 00:00 to the day before. Other variables are of that instant, and stay."""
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
        values[name][np.searchsorted(times, days - _is_amount(name))] = column
    # The first midnight opens the period and the last one closes it, as in hourly data.
    inside = (times >= days[0]) & (times < days[-1]) if len(days) > 1 else times < days[0]
    return replace(series, times=times, values=values, lines=None).take(inside)
