"""Converts a CF time axis, in any calendar, to Gregorian dates."""

import re

import cftime
import numpy as np

from weathergen.readers.file import File
from weathergen.readers.netcdf.model import Variable
from weathergen.readers.series import MONTHLY
from weathergen.records.seasons import LEAP_SLOT, is_leap, new_year
from weathergen.records.units import DAY
from weathergen.system.arrays import Dates, Floats, Ints

# The seconds in each unit of time, by a pattern for its names.
_SECONDS = {"d|days?": DAY, "h|hrs?|hours?": 3600, "mins?|minutes?": 60, "s|secs?|seconds?": 1}
_SECONDS_BELOW = {"milliseconds?": 1e-3, "microseconds?": 1e-6, "nanoseconds?": 1e-9}
# The days in a year, in the calendars of climate models whose years are all equally long.
_YEAR_LENGTHS = {"noleap": 365, "365_day": 365, "all_leap": 366, "366_day": 366, "360_day": 360}
_JULIAN_DAY_OF_1970 = 2_440_588


def is_time(variable: Variable) -> bool:
    """Return whether a variable is an axis in a unit like `days since 1950-01-01`."""
    return len(variable.shape) == 1 and bool(re.search(r"(?i)\S\s+since\s+\S", variable.units))


def decode_times(file: File, values: Floats, units: str, calendar: str) -> Dates:
    """Convert values in `units` like "days since 1950-01-01" to times, to the second.

    A 29 February that the Gregorian calendar does not have becomes NaT. Only the origin goes through cftime, whose
    objects take 100 times the memory and end after 290,000 years.
    """
    step, _, origin = re.split(r"(?i)\s+(since)\s+", units.strip(), maxsplit=1)
    if re.fullmatch(r"(?i)months?|years?", step):
        raise file.error(MONTHLY)
    calendar = calendar.casefold()
    try:
        scale = next(s for name, s in (_SECONDS | _SECONDS_BELOW).items() if re.fullmatch(name, step.casefold()))
        # Times stay as written, so the origin's time zone is dropped rather than applied.
        origin = re.sub(r"(?<=:\d\d)(\.\d*)? ?([-+]\d\d?:?\d*|Z|UTC)$", "", origin)
        zero = cftime.num2date(0, f"days since {origin}", calendar)
    except (StopIteration, ValueError, TypeError):
        raise file.error(f"the time axis, in {units!r} and calendar {calendar!r}, does not follow CF.") from None
    if not (abs(values * scale) < 1e15).all():
        raise file.error("the time axis has missing or impossible values. The file may be truncated.")
    seconds = np.round(values * scale).astype(np.int64) + zero.hour * 3600 + zero.minute * 60 + zero.second
    if calendar in _YEAR_LENGTHS:
        return _from_model_calendar(file, seconds, zero, calendar)
    elapsed = seconds + (zero.toordinal() - _JULIAN_DAY_OF_1970) * DAY
    if calendar == "julian":
        elapsed -= _julian_offset(file, elapsed) * DAY
    return elapsed.view("datetime64[s]")


def _from_model_calendar(file: File, seconds: Ints, zero: cftime.datetime, calendar: str) -> Dates:
    """Convert seconds since the start of day `zero`, in a calendar of 360, 365 or 366 days, to Gregorian times."""
    length = _YEAR_LENGTHS[calendar]
    days, clock = np.divmod(seconds, DAY)
    years, day = np.divmod(days + zero.dayofyr - 1, length)
    years += zero.year
    leap = is_leap(years)
    impossible = np.zeros(len(day), bool)
    if length == 365:
        file.note(f"the calendar is {calendar}, so each 29 February is missing.")
        day += leap & (day >= LEAP_SLOT)
    elif length == 366:
        impossible = ~leap & (day == LEAP_SLOT)
        message = f"{{value was|values were}} left out for a 29 February that only the {calendar} calendar has."
        file.count(impossible.sum(), message)
        day -= ~leap & (day > LEAP_SLOT)
    else:
        file.note("the calendar is 360_day; its days were spread evenly over each year, leaving 5 or 6 missing.")
        day = (2 * day + 1) * (365 + leap) // 720
    times = new_year(years) + (day * DAY + clock).astype("timedelta64[s]")
    return np.where(impossible, np.datetime64("NaT"), times)


def _julian_offset(file: File, elapsed: Ints) -> int:
    """Return the days to subtract from dates that were converted from the Julian calendar: 13 or 0.

    From 1901 to 2099 both calendars have the same leap days, and a `julian` date is meant as written, so the conversion
    is undone: IMERG labels ordinary dates so, and a model's seasons follow its labels.
    """
    first, last = (elapsed[[elapsed.argmin(), elapsed.argmax()]] - 13 * DAY).view("datetime64[s]")
    if first >= np.datetime64("1900-03-01") and last < np.datetime64("2100-03-01"):
        file.note("the calendar is labelled julian, as in IMERG; its dates were read as written.")
        return 13
    file.note("dates in the Julian calendar were converted to Gregorian.")
    return 0
