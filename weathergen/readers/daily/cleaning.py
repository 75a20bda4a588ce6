"""Sorting a series, and dealing with its missing-value codes, blanks and negative amounts."""

from dataclasses import replace

import numpy as np

from weathergen.errors import InputError
from weathergen.readers.cells import codes
from weathergen.readers.series import Series
from weathergen.records.likeness import FULL_YEAR_DAYS, WORLD_RECORD, keeps_rising, runs
from weathergen.records.periods import chosen
from weathergen.records.units import DAY, MM
from weathergen.system.arrays import Bools, Floats
from weathergen.system.words import counted, listing

_NOISE_MM = 0.05  # how far below zero an amount may be and still count as dry
_NEEDS_COLUMN = {"column": "the column of rainfall"}


def cleaned(series: Series) -> Series:
    """Return the series sorted, with NaN for the usual codes and 0 for dry blanks. Unknown codes are refused."""
    rain = series.values["pr"] if series.scratch else series.values["pr"].copy()
    if series.coded and codes.any_in_rain(rain, series.unit or MM):
        doubtful = ~_between_counter_readings(series, rain)
        amounts = rain[doubtful]
        codes.blank_rain(series.file, amounts, series.unit or MM)
        rain[doubtful] = amounts
    series = in_order(series.with_rain(rain))
    rain = series.values["pr"]
    _fill_dry_blanks(series, rain)
    _settle_negatives(series, rain)
    if series.coded and series.unit:
        _refuse_high_codes(series, rain)
    return _with_ends_of_gaps(series) if series.unlisted == "held" else series


def _between_counter_readings(series: Series, rain: Floats) -> Bools:
    """Mark running totals that lie between their neighbours, and so are no codes: 999.7, 999.9, 1000.3."""
    passed = np.zeros(len(rain), bool)
    if series.file.options.totals == "running" or keeps_rising(rain):
        rows = np.flatnonzero(rain >= 0)
        new = np.diff(rain[rows], prepend=np.nan) != 0
        direction = np.sign(np.diff(rain[rows][new], prepend=np.nan, append=np.nan))
        passed[rows] = (direction[:-1] == direction[1:])[np.cumsum(new) - 1]
    return passed


def _with_ends_of_gaps(series: Series) -> Series:
    """Repeat each missing value in the last step before the next row, for formats in which it holds till then.

    With `01:00 missing` and `06:00 0.4`, 05:00 becomes missing too. Later steps take two missing values for the ends of
    a gap.
    """
    gaps = np.append(np.isnan(series.values["pr"][:-1]) & (np.diff(series.seconds) > series.step), False)
    twice = series.take(np.repeat(np.arange(len(gaps)), 1 + gaps))
    ends, times = np.cumsum(1 + gaps)[gaps] - 1, twice.times.astype("datetime64[s]")
    times[ends] = times[ends + 1] - series.step
    return replace(twice, times=times)


def in_order(series: Series) -> Series:
    """Return the series sorted by time, without dates such as 30 February. Rain on such a date is refused."""
    absent = np.isnat(series.times)
    if absent.any():
        wet = absent & (series.values.get("pr", np.zeros(len(absent))) > 0)
        if (wet.any() and not series.file.options.skip_bad_rows) or absent.all():
            message = "there is a value for a date that does not exist."
            raise series.error(int(wet.argmax()), message, tries=[{"skip_bad_rows": True}])
        filled = np.any([~np.isnan(values[absent]) for values in series.values.values()], axis=0)
        series.file.leave_out(filled.sum(), "row{|s} with a date that does not exist {was|were} left out.")
        series = series.take(~absent)
    ticks = series.times.view(np.int64)
    return series.take(np.argsort(ticks, kind="stable")) if (ticks[1:] < ticks[:-1]).any() else series


def _fill_dry_blanks(series: Series, rain: Floats) -> None:
    """Set the blanks that stand for dry to 0, in place. A year of them stays missing: the gauge did not run."""
    blank = (rain == 0) & np.signbit(rain)
    if not blank.any():
        return
    starts, ends = runs(blank | np.isnan(rain))
    long = series.seconds[ends - 1] - series.seconds[starts] >= FULL_YEAR_DAYS * DAY
    rain[blank] = 0.0
    for start, end in zip(starts[long], ends[long], strict=True):
        rain[start:end] = np.nan
    series.file.count((blank & (rain == 0)).sum(), "blank or unreported {value was|values were} read as dry.")
    unread = (blank & np.isnan(rain)).sum()
    series.file.count(unread, f"blank value{{|s}} in runs of {FULL_YEAR_DAYS} days {{stays|stay}} missing.")


def _settle_negatives(series: Series, rain: Floats) -> None:
    """Set amounts just below zero to 0, in place, and refuse lower ones as codes.

    Models and packed integers leave dry days at values such as -0.001. A code on a day that the user leaves out does no
    harm.
    """
    if not (rain < 0).any():
        return
    unit = series.unit
    least = _NOISE_MM / float(unit.daily_mm) if unit else min(_NOISE_MM, float(np.nanmax(rain)) / 1000)
    noise = (rain < 0) & (rain > -least)
    series.file.count(noise.sum(), f"value{{|s}} less than {_NOISE_MM} mm below zero {{was|were}} read as 0.")
    rain[noise] = 0.0
    options, days = series.file.options, series.times.astype("datetime64[D]")
    rain[(rain < 0) & ~chosen(days, options.period, options.exclude)] = np.nan
    if (rain < 0).any():
        raise _negatives_error(series, rain)


def _negatives_error(series: Series, rain: Floats) -> InputError:
    """Return the refusal of negative amounts, with their counts. A few may be codes for missing or dry."""
    negative = rain < 0
    row = int(negative.argmax())
    counts = {f"{code:g}": count for code, count in zip(*np.unique(rain[negative], return_counts=True), strict=True)}
    found = f"negative rainfall, {rain[row]:g} on {series.times[row]}."
    if len(counts) > 5:
        return series.error(row, f"{found} There are many such values, so this is not rainfall.", needs=_NEEDS_COLUMN)
    listed = listing(f"{code} in {counted(count, 'row{|s}')}" for code, count in counts.items())
    # A code that stands where the dry days should be cannot mean missing.
    many = negative.sum() > max((rain >= 0).sum() / 4, 2 * (rain == 0).sum(), 4)
    meanings = ["dry"] if many and len(runs(negative)[0]) > negative.sum() / 30 else ["missing", "dry"]
    return series.error(row, f"{found} In all: {listed}.", tries=[{meaning: list(counts)} for meaning in meanings])


def _refuse_high_codes(series: Series, rain: Floats) -> None:
    """Refuse an impossible amount that recurs, such as 8888, as a code. A single one is left for `inspect`."""
    high = (series.unit or MM).to_mm(rain, series.step) > WORLD_RECORD
    if not high.any():
        return
    values, counts = np.unique(rain[high], return_counts=True)
    if counts.max() > 1 and len(values) <= 5:
        code = values[counts.argmax()]
        message = f"{code:g} occurs {counts.max():,} times and is above the world record, so it is a code."
        tries = [{meaning: [f"{code:g}"]} for meaning in ("missing", "dry")]
        raise series.error(int((rain == code).argmax()), message, tries=tries)
