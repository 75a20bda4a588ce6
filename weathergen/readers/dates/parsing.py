"""Parsing columns of dates and times of day, whether a date stands in one cell or in several."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from weathergen.readers.cells import spellings
from weathergen.readers.cells.column import Cells, groups
from weathergen.readers.cells.months import month_label
from weathergen.readers.cells.numbers import numbers
from weathergen.readers.cells.spellings import ORDERS
from weathergen.readers.dates.day_order import calendar_days, days_in_order, days_of_year, ordinal_days, written_days
from weathergen.readers.dates.years import refuse_stray_years, with_century
from weathergen.readers.series import MONTHLY
from weathergen.records.seasons import calendar_parts, is_leap, new_year
from weathergen.records.units import DAY
from weathergen.system.arrays import Dates, Floats, Ints

_UNIX_TIME = {"%s": 1, "%s000": 1000}  # the --date-format for Unix time, and its ticks in a second
NEEDS_START = {"start_date": "the date of the first row"}
# Formats that are not recognised unaided.
_RARE_FORMATS = (
    *("%d%m%Y", "%m%d%Y", "%y%m%d", "%d%m%y", "%m%d%y", "%Y%j", "%Y-%d-%m", "%d/%m/%Y %H", "%m/%d/%Y %H"),
    *("%a %b %d %H:%M:%S %Y", "%a %b %d %H:%M:%S %Z %Y", "%H:%M %d/%m/%Y", "%H:%M %m/%d/%Y", "X%Y.%m.%d", "X%Y%m%d"),
    *("%d-%b", "%d %b", "%b %d", "%b-%d", "%d/%m", "%m/%d", "%m-%d", "%d.%m.", "%a %d.%m."),
)


@dataclass(frozen=True)
class _SameShape:
    """The cells of a column that have one shape, so that their digits stand in the same places."""

    shape: str
    rows: Ints
    cells: Cells
    digits: Ints

    def number(self, span: tuple[int, int]) -> Ints:
        """Return the number that stands in this span of characters in each cell; 0 for an empty span."""
        places = self.digits[:, span[0] : span[1]]
        return places @ 10 ** np.arange(places.shape[1])[::-1]


def _by_shape(cells: Cells) -> list[_SameShape]:
    """Group the cells by shape (`2001-03-01` has that of `0000-00-00`), so that a pattern is matched once per group."""
    codes, shapes = replace(cells, texts=np.array(spellings.shapes(cells.texts), object)).distinct
    found = []
    for shape, rows in zip(shapes, groups(codes, len(shapes)), strict=True):
        own, shape = cells.take(rows), shape[:60]
        characters = own.texts.astype(f"U{len(shape) or 1}").view(np.uint32).reshape(len(rows), -1)
        found.append(_SameShape(shape, rows, own, (characters & 15).astype(np.int8)))
    return found


def parse_dates(cells: Cells) -> Dates:
    """Return the dates in a column, in seconds if any has a time of day. A date such as 30 February is NaT."""
    if cells.file.options.date_format:
        return _from_format(cells, cells.file.options.date_format)
    kinds = _by_shape(cells)
    # Bare digits start with the year, as in 20240131 or 202401, unless that leaves no month.
    packed = len(kinds) == 1 and bool(re.match(r"(0{6}|0{8})(?!0)", kinds[0].shape))
    packed = packed and (kinds[0].number((4, 6)) > 12).mean() > (0.3 if kinds[0].shape.startswith("0" * 8) else 0.1)
    if not packed and all(spellings.is_month(kind.shape) for kind in kinds):
        raise cells.file.no_table(MONTHLY, int(cells.lines[0]))
    if all(spellings.is_serial(kind.shape) for kind in kinds):
        return _from_day_numbers(cells)
    if len(kinds) == 1 and spellings.is_ordinal(cells.texts[0]):
        size = len(kinds[0].shape)
        return ordinal_days(kinds[0].number((0, 4)), kinds[0].number((size - 3, size)))
    return _from_written(cells, kinds, bool(packed))


def _from_written(cells: Cells, kinds: list[_SameShape], packed: bool) -> Dates:
    """Parse dates such as `2001-03-01` or `1 Mar 01 09:00`. `packed` digits may be in any order."""
    parts, seconds = np.zeros((3, len(cells)), np.int64), np.zeros(len(cells), np.int64)
    open_rows, short = np.zeros((2, len(cells)), bool)
    orders = set(ORDERS)
    for kind in kinds:
        spelling = spellings.spelling(kind.shape, packed)
        if spelling is None:
            raise kind.cells.bad_rows(np.ones(len(kind.rows), bool), "cannot be read as a date.")
        # A spelling that allows one order only is stored year first, and takes no part in the decision.
        settled = len(spelling.orders) == 1
        for slot, at in enumerate(ORDERS[spelling.orders[0] if settled else "ymd"]):
            named = spelling.month[1] if spelling.month and spelling.month[0] == at else None
            parts[slot, kind.rows] = named or kind.number(spelling.match.span(at + 1))
        seconds[kind.rows] = _seconds(kind, spelling.match)
        open_rows[kind.rows], short[kind.rows] = not settled, spelling.short_year
        orders &= set(ORDERS if settled else spelling.orders)
    refuse_stray_years(cells.take(~open_rows & ~short), parts[0, ~open_rows & ~short])
    refuse_stray_years(cells.take(open_rows & ~short), parts[2, open_rows & ~short])
    # Whole dates are those of the calendar, unless the user says otherwise.
    file = cells.file.with_options(water_year=cells.file.options.water_year or "no")
    days = days_in_order(replace(cells, file=file), parts, open_rows, short, sorted(orders))
    return days + seconds.astype("timedelta64[s]") if seconds.any() else days


def _seconds(kind: _SameShape, match: re.Match[str]) -> Ints:
    """Return the time of day in each cell, in seconds since midnight. `match` shows where its parts stand."""
    found = match.groupdict()
    hour, minute, second = (kind.number(match.span(part) if found.get(part) else (0, 0)) for part in "hms")
    if found.get("half"):
        hour = hour % 12 + 12 * found["half"].startswith("p")
    total = hour * 3600 + minute * 60 + second
    bad = (minute > 59) | (second > 59) | (total > DAY)
    if bad.any():
        raise kind.cells.bad_rows(bad, "has no valid time of day.")
    # 24:00 belongs to the date it is written with. One second short of it stays there, and is rounded up later.
    return np.minimum(total, DAY - 1)


def _has_year(form: str) -> bool:
    return bool(re.search("%[YyGcxs]", form))


def by_format(text: str, form: str) -> datetime.datetime | None:
    """Parse a date with a `strptime` format or as Unix time; None if it does not fit.

    A date without a year is put in 2000, a leap year.
    """
    if not _has_year(form):
        text, form = f"{text} 2000", f"{form} %Y"
    try:
        if form in _UNIX_TIME:
            return datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=float(text) / _UNIX_TIME[form])
        return datetime.datetime.strptime(text, form).replace(tzinfo=None)
    except (ValueError, OverflowError, re.error):
        return None


def formats_for(texts: Iterable[str]) -> list[dict[str, str]]:
    """Return each rare --date-format that fits most of the first of these texts."""
    sample = list(islice(texts, 60))
    fits = {form: sum(bool(by_format(text, form)) for text in sample) for form in _RARE_FORMATS}
    return [{"date_format": form} for form, count in fits.items() if count > 0.8 * len(sample)]


def _from_format(cells: Cells, form: str) -> Dates:
    """Parse a column with --date-format. Years that lack their century, or are absent, are completed."""
    codes, texts = cells.distinct
    found = np.array([by_format(text, form) for text in texts], "datetime64[s]")[codes]
    if np.isnat(found).any():
        raise cells.bad_rows(np.isnat(found), f"does not fit --date-format {form}.")
    if not _has_year(form):
        return _with_counted_years(cells, found, form)
    if cells.file.options.start_date:
        raise cells.file.error(f"--start-date cannot be applied to dates that have their year (--date-format {form}).")
    if "%y" not in form:
        return found
    # strptime would put 1961 in the future.
    years = found.astype("datetime64[Y]")
    written = years.astype(np.int64) + 1970
    full = with_century(written % 100, np.ones(len(found), bool))
    cells.file.note(f"two-digit years were read as {full.min()} to {full.max()}.")
    return (years + (full - written)).astype("datetime64[s]") + (found - years)


def _with_counted_years(cells: Cells, found: Dates, form: str) -> Dates:
    """Complete dates that lack the year (`31 Dec`, `1 Jan`), or the month too.

    The first is that of --start-date, and it goes up by one wherever the dates start again.
    """
    start = cells.file.options.start_date
    if not start or not re.search("%[dj]", form):
        raise cells.file.error(f"--date-format {form} lacks the day or the year.", needs=None if start else NEEDS_START)
    if cells.file.options.time_step:
        raise cells.file.error("--time-step cannot be applied to rows that are dated by --date-format.")
    days = found.astype("datetime64[D]")
    turns = np.cumsum(np.diff(days, prepend=days[0]).astype(int) < 0)
    year, first_month = int(start[:4]), int(start[5:7])
    if "%j" in form:
        dates = ordinal_days(year + turns, (days - np.datetime64("2000")).astype(int) + 1)
    else:
        _, month, day = calendar_parts(days)
        months_on = month - 1 + 12 * turns if re.search("%[mbB]", form) else first_month - 1 + turns
        dates = calendar_days(year + months_on // 12, months_on % 12 + 1, day)
    cells.file.note(f"the rows were taken to be in order, and dated from {dates[0]} to {dates[-1]}.")
    return dates + (found - days)


def _from_day_numbers(cells: Cells) -> Dates:
    """Parse dates that are one number: 1 March 2001 is 36951 in a spreadsheet, 01060 as YYDDD, or the year 2001.163.

    Spreadsheets count days from 1900. YYDDD looks the same, but jumps at New Year and never passes day 366.
    """
    file, serials = cells.file, numbers(cells)
    are_years = ((serials >= 1700) & (serials <= 2200)).all()
    if are_years and len(serials) > 2 and cells.among(spellings.DECIMAL_YEAR).mean() > 0.9:
        return _from_decimal_years(cells, serials)
    if are_years and (len(serials) < 2 or np.ptp(serials) < 200):
        raise file.no_table("the rows have years but no dates; weathergen needs daily rainfall.", cells.lines[0])
    years, days = np.divmod(serials.astype(np.int64), 1000)
    ordinal = ((days >= 1) & (days <= 366)).all() and not (serials % 1).any()
    if ordinal and (len(np.unique(years)) > 1 or re.fullmatch(r"0\d{4}", cells.texts[0])):
        years = with_century(years, np.ones(len(years), bool))
        file.note(f"the dates were read as a year and a day of the year, from {years.min()} to {years.max()}.")
        return ordinal_days(years, days)
    if serials.min() < 61 or serials.max() <= 366:
        raise cells.error(serials <= 366, "looks like a count of days, not a date.", needs=NEEDS_START)
    times = np.datetime64("1899-12-30") + (np.round(serials * 1440) * 60).astype("timedelta64[s]")
    other = " If they are a year and a day of the year, give --date-format %y%j." if ordinal else ""
    first = times.min().astype("datetime64[D]")
    file.note(f"the dates are spreadsheet day numbers and were read in the 1900 system, from {first}.{other}")
    return times


def _from_decimal_years(cells: Cells, decimal: Floats) -> Dates:
    """Return the days of decimal years, which may mark a day's start or its middle, to within a quarter of a day."""
    years = decimal.astype(np.int64)
    days = new_year(years) + (decimal % 1 * (365 + is_leap(years)) + 0.25).astype(np.int64)
    cells.file.note(f"the dates are decimal years, and were read from {days.min()}. Else give --start-date.")
    return days


def whole(cells: Cells, high: int) -> Ints:
    """Return a column of years, months, days or hours as whole numbers from 0 to `high`. Months may be names."""
    codes, texts = cells.distinct
    found = [number if (number := spellings.integer(text)) is not None else month_label(text) or -1 for text in texts]
    values = np.array(found)[codes]
    if (bad := (values < 0) | (values > high)).any():
        raise cells.bad_rows(bad, f"is not a whole number from 0 to {high:,}.")
    return values


def years_of(cells: Cells) -> Ints:
    """Return a column of years. If all are below 100, their century is added."""
    years = whole(cells, 999_999)
    refuse_stray_years(cells, years)
    if years.max() < 100:
        years = with_century(years, np.ones(len(years), bool))
        cells.file.note(f"two-digit years were read as {years.min()} to {years.max()}.")
    return years


def from_parts(year: Cells, month: Cells | None, day: Cells, *, by_hand: bool = False) -> Dates:
    """Return the dates in separate columns. Without a month, `day` is the day of the year.

    Years are taken as written, unless the table may have been made `by_hand`. Then they may lack their century, be
    water years such as `2001/02`, or be those of the Buddhist era.
    """
    if not by_hand:
        years = whole(year, 999_999)
        return calendar_days(years, whole(month, 12), whole(day, 31)) if month else ordinal_days(years, whole(day, 366))
    if month and year.among(r"\d{4} ?[-/] ?\d{2,4}").all():
        year = replace(year.changed(lambda text: text[:4]), file=year.file.with_options(water_year="start"))
    years = years_of(year)
    if month is None:
        return days_of_year(year.file, years, whole(day, 366), year.name)
    return written_days(year.file, years, whole(month, 12), whole(day, 31))


def month_rows(year: Ints, month: Ints) -> Dates:
    """Return 31 dates for each month, one month after another; NaT for those that do not exist."""
    return calendar_days(np.repeat(year, 31), np.repeat(month, 31), np.tile(np.arange(1, 32), len(year)))


def day_fractions(clock: Cells) -> Floats | None:
    """Return a column's times as fractions of a day, if they are written so: 0.25, 0.5, 0.75, 0, 0.25 and so on."""
    codes, texts = clock.distinct
    if not all(re.fullmatch(r"0([.,]\d+)?|1([.,]0+)?", text) for text in texts):
        return None
    fractions = np.array([float(text.replace(",", ".")) for text in texts])[codes]
    # A quantity below 1, such as the hours of rain in a day, falls as often as it rises.
    return fractions if (fractions % 1).any() and (np.diff(fractions) > 0).sum() > 0.6 * len(fractions) else None


def add_clock(days: Dates, clock: Cells, minutes: Cells | None = None) -> Dates:
    """Add a column with the time of day to the days: `13:30`, `1330`, `0.5625`, or an hour with its `minutes`."""
    seconds: Ints = np.zeros(len(days), np.int64)
    if (fractions := day_fractions(clock)) is not None:
        seconds = np.minimum(np.round(fractions * DAY), DAY - 1).astype(np.int64)
    elif clock.where(lambda text: not re.fullmatch(r"\d+([.,]0)?", text)).any():
        for kind in _by_shape(clock):
            match = spellings.TIME.fullmatch(kind.shape)
            if not match:
                raise kind.cells.bad_rows(np.ones(len(kind.rows), bool), "is not a time of day.")
            seconds[kind.rows] = _seconds(kind, match)
    else:
        number = whole(clock, 2400)
        seconds = number * 3600 if number.max() <= 24 else number // 100 * 3600 + number % 100 * 60
        seconds = np.minimum(seconds + (0 if minutes is None else whole(minutes, 59) * 60), DAY - 1)
    return days.astype("datetime64[D]") + seconds.astype("timedelta64[s]")
