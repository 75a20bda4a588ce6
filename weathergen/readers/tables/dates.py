"""Dates and times in their usual spellings. The order of day and month is decided from the whole column."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from weathergen.readers.series import MONTHLY as MONTHLY
from weathergen.readers.tables.cells import Cells, groups
from weathergen.readers.tables.numbers import numbers
from weathergen.records.seasons import new_year
from weathergen.records.units import DAY
from weathergen.system.arrays import Bools, Dates, Ints

_ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# English, German, Dutch, French, Spanish, Italian and Portuguese.
_MONTH_NAMES = (
    "january januar januari janvier enero gennaio janeiro jänner",
    "february februar februari février fevrier febrero febbraio fevereiro",
    "march märz maerz mrz maart mrt mars marzo março",
    "april avril abril aprile",
    "may mai mei mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august augustus août aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
_WORD = rb"[a-z\x80-\xff]"
_PART = rb"(0{1,6}|" + _WORD + rb"{3,12})(?:st|nd|rd|th)?"
_GAP = rb"(?:[-/., ]{1,2}| de |\xe5\xb9\xb4|\xe6\x9c\x88)"
_CLOCK = rb"(?P<h>00?):(?P<m>00)(?::(?P<s>00)(?:\.0+)?)? ?(?P<half>[ap]m)? ?(?:z|utc|gmt|[-+]00(?::?00)?)?"
_PADDED = rb'[\s"]*(?:%b)[\s"]*'
_WEEKDAY = rb"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_THEN_CLOCK = rb"(?:\.|\xe6\x97\xa5)?(?:(?:t|,? +|_)" + _CLOCK + rb")?"
_SEPARATED = re.compile(_PADDED % (_WEEKDAY + _GAP.join([_PART] * 3) + _THEN_CLOCK))
_COMPACT = re.compile(_PADDED % (rb"(0000)(00)(00)(?:\.0)?" + _THEN_CLOCK))
_COMPACT_CLOCK = re.compile(_PADDED % rb"(0000)(00)(00)[t ]?(?P<h>00):?(?P<m>00)?(?P<s>00)?(?P<half>z)?")
_RUN_TOGETHER = re.compile(_PADDED % (rb"(00?)(" + _WORD + rb"{3})(0000|00)" + _THEN_CLOCK))
_PACKED = re.compile(_PADDED % (rb"(00)(00)(0000|00)" + _THEN_CLOCK))
_TIME = re.compile(_PADDED % _CLOCK)
_SERIAL = re.compile(_PADDED % rb"0{1,5}([.,]0+)?")
_MONTH_ONLY = re.compile(_PADDED % rb"0000[-/.m]00?|00?[-/.]0000|000000|[a-z]{3,9}[-/ ]00(00)?|0000[-/ ][a-z]{3,9}")


@lru_cache(maxsize=1024)
def month_number(word: str) -> int:
    """1 to 12 for a month's name or its abbreviation, else 0."""
    word = word.casefold().rstrip(".")
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())]
    return months[0] if len(months) == 1 and len(word) >= 3 else 0


@dataclass(frozen=True)
class _Spelling:
    """Where the three parts of a date stand, the month if it is named, and the orders that can be meant."""

    match: re.Match[bytes]
    month: tuple[int, int] | None
    orders: tuple[str, ...]

    @property
    def short_year(self) -> bool:
        return not any(len(part) >= 4 and part.isdigit() for part in self.match.group(1, 2, 3))


@lru_cache(maxsize=1024)
def _spelling(shape: bytes, packed: bool = False) -> _Spelling | None:
    shape = shape.lower()
    patterns = (_PACKED,) if packed else (_SEPARATED, _COMPACT, _COMPACT_CLOCK, _RUN_TOGETHER)
    match = next((found for pattern in patterns if (found := pattern.fullmatch(shape))), None)
    if not match:
        return None
    parts = match.group(1, 2, 3)
    named = [(at, month_number(part.decode(errors="replace"))) for at, part in enumerate(parts) if not part.isdigit()]
    if len(named) > 1 or (named and not named[0][1]):
        return None
    orders = tuple(
        order
        for order, (year, month, day) in _ORDERS.items()
        if parts[year].isdigit()
        and len(parts[year]) not in (1, 3)
        and len(parts[day]) <= 2
        and (named[0][0] == month if named else len(parts[month]) <= 2)
    )
    return _Spelling(match, named[0] if named else None, orders) if orders else None


def is_date(shape: bytes) -> bool:
    return _spelling(shape) is not None


def is_month(shape: bytes) -> bool:
    return bool(_MONTH_ONLY.fullmatch(shape.lower()))


def is_clock(shape: bytes) -> bool:
    return bool(_TIME.fullmatch(shape.lower()))


def is_dated(shape: bytes) -> bool:
    """Whether a cell can date its row: a date, a month, a year or a spreadsheet's day number."""
    return is_date(shape) or is_month(shape) or bool(_SERIAL.fullmatch(shape))


def calendar_days(year: Ints, month: Ints, day: Ints) -> Dates:
    """The dates; NaT for those that do not exist."""
    months = (year.astype(np.int64) - 1970) * 12 + np.clip(month, 1, 12) - 1
    low, high = int(months.min()), int(months.max())
    starts = np.arange(low, high + 2).astype("datetime64[M]").astype("datetime64[D]").view(np.int64)
    months -= low
    days = starts[months] + (day - 1)
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (days < starts[1:][months])
    dated = days.view("datetime64[D]")
    dated[~exists] = np.datetime64("NaT")
    return dated


def parse_dates(cells: Cells) -> Dates:
    """Dates as written, in seconds if any has a time of day. A date that does not exist is NaT."""
    codes, shapes = cells.shapes
    # Bare digits start with the year, as in 20240131 or 202401, unless that leaves no month.
    bare = _PACKED.fullmatch(shapes[0]) if len(shapes) == 1 else None
    packed = bool(bare and (cells.whole_numbers(slice(None), bare.start(3), bare.start(3) + 2) > 12).mean() > 0.3)
    spellings = [_spelling(shape, packed) for shape in shapes]
    if not packed and all(map(is_month, shapes)):
        raise cells.file.error(MONTHLY, int(cells.lines[0]))
    if all(map(_SERIAL.fullmatch, shapes)):
        return _from_serials(cells)
    if None in spellings:
        raise cells.error(codes == spellings.index(None), "cannot be read as a date. Write it as 2024-01-31.")
    parts = np.zeros((3, len(cells)), np.int32)
    seconds = np.zeros(len(cells), np.int32)
    open_rows, short = np.zeros((2, len(cells)), bool)
    orders = set(_ORDERS)
    for spelling, rows in zip(spellings, _rows_by_shape(cells), strict=True):
        assert spelling is not None
        # A spelling that allows one order only is stored year first, and takes no part in the decision.
        settled = len(spelling.orders) == 1
        for slot, at in enumerate(_ORDERS[spelling.orders[0] if settled else "ymd"]):
            if spelling.month and spelling.month[0] == at:
                parts[slot, rows] = spelling.month[1]
            else:
                parts[slot, rows] = cells.whole_numbers(rows, *spelling.match.span(at + 1))
        if spelling.match["h"]:
            seconds[rows] = _seconds(cells, rows, spelling.match)
        open_rows[rows], short[rows] = not settled, spelling.short_year
        orders &= set(_ORDERS if settled else spelling.orders)
    days = _decide(cells, parts, open_rows, short, sorted(orders))
    return days + seconds.astype("timedelta64[s]") if seconds.any() else days


def _rows_by_shape(cells: Cells) -> Sequence[Ints | slice]:
    codes, shapes = cells.shapes
    return [slice(None)] if len(shapes) == 1 else groups(codes, len(shapes))


def _seconds(cells: Cells, rows: Ints | slice, match: re.Match[bytes]) -> Ints:
    hour, minute, second = (cells.whole_numbers(rows, *match.span(part)) for part in "hms")
    if match["half"] in (b"am", b"pm"):
        hour = hour % 12 + 12 * (match["half"] == b"pm")
    total = hour * 3600 + minute * 60 + second
    bad = (minute > 59) | (second > 59) | (total > DAY)
    if bad.any():
        raise cells.take(rows).error(bad, "has no valid time of day.")
    # 24:00 belongs to the date it is written with. One second short of it stays there, and is rounded up later.
    return np.minimum(total, DAY - 1)


def _decide(cells: Cells, parts: Ints, open_rows: Bools, short: Bools, orders: list[str]) -> Dates:
    @cache
    def reading(order: str) -> Dates:
        year, month, day = np.where(open_rows, parts[list(_ORDERS[order])], parts) if order != "ymd" else parts
        return calendar_days(_with_century(year, short) if short.any() else year, month, day)

    file, given = cells.file, cells.file.options.date_order
    order = "ymd"
    if open_rows.any() and given:
        if given not in orders:
            raise cells.error(open_rows, f"cannot be read with --date-order {given}.")
        order = given
    elif open_rows.any():
        order = _likely_order(cells, {order: reading(order) for order in orders}, open_rows)
        file.note(f"dates were read {_ORDER_NAMES[order]}, the only order that fits the whole file.")
    days = reading(order)
    if short.any() and not np.isnat(days).all():
        file.note(f"two-digit years were read as {np.nanmin(days)} to {np.nanmax(days)}.")
    _refuse_swapped(cells, days)
    return days


def _likely_order(cells: Cells, readings: dict[str, Dates], open_rows: Bools) -> str:
    impossible = {order: np.isnat(days) for order, days in readings.items()}
    # Some tables give every month 31 rows, so a few dates that do not exist are no proof against an order.
    fewest = min((bad.sum() for bad in impossible.values()), default=len(cells))
    if fewest > 0.02 * len(cells) + 3 or (fewest and sum(bad.sum() <= 4 * fewest for bad in impossible.values()) > 1):
        bad = min(impossible.values(), key=np.sum, default=open_rows)
        raise cells.error(bad, "does not fit the order of day and month in the other rows. Correct the dates.")
    fitting = [order for order, bad in impossible.items() if bad.sum() == fewest]
    if len(fitting) == 1:
        return fitting[0]
    gaps = {order: np.diff(np.unique(readings[order][~impossible[order]].view(np.int64))) for order in fitting}
    if any(len(steps) > 12 and ((steps >= 28) & (steps <= 31)).mean() > 0.95 for steps in gaps.values()):
        raise cells.file.error(MONTHLY, int(cells.lines[0]))
    unbroken = [order for order, steps in gaps.items() if len(steps) > 12 and steps.mean() < 1.2]
    if len(unbroken) == 1:
        return unbroken[0]
    choices = " or ".join(f"{_ORDER_NAMES[order]} (--date-order {order})" for order in fitting)
    raise cells.error(open_rows, f"is ambiguous, and no other date settles it: it could be {choices}.")


def _with_century(year: Ints, short: Bools) -> Ints:
    """Two-digit years are the latest that are not in the future. Rows in order may pass through centuries."""
    now, own = datetime.date.today().year, year[short]
    steps = np.diff(own, prepend=own[0])
    unrolled = own + 100 * np.cumsum((steps < -50).astype(int) - (steps > 50))
    in_order = (np.diff(unrolled) >= 0).all() or (np.diff(unrolled) <= 0).all()
    full = year.copy()
    full[short] = unrolled + (now - unrolled.max()) // 100 * 100 if in_order else now - (now - own) % 100
    return full


def _refuse_swapped(cells: Cells, days: Dates) -> None:
    """A spreadsheet in another locale swaps day and month wherever it can, which leaves a valid but shuffled year."""
    if len(days) < 40 or np.diff(days.view(np.int64)).min() >= 0 or np.isnat(days).any():
        return
    months = days.astype("datetime64[M]")
    day, (year, month) = (days - months).astype(np.int64) + 1, np.divmod(months.astype(np.int64), 12)
    swapped = np.where(day <= 12, calendar_days(year + 1970, day, month + 1), days)
    if (day > 12).any() and (swapped[1:] >= swapped[:-1]).all():
        raise cells.error(
            swapped != days,
            "has day and month swapped, like all dates up to the 12th: a spreadsheet misread them. "
            "Use the original file.",
        )


def _from_serials(cells: Cells) -> Dates:
    serials = numbers(cells)
    if ((serials >= 1700) & (serials <= 2200)).all():
        raise cells.file.error("the rows have years but no dates; weathergen needs daily rainfall.", cells.lines[0])
    if serials.min() < 61:
        raise cells.error(serials < 61, "looks like a count of days, not a date. Write dates as 2024-01-31.")
    times = np.datetime64("1899-12-30") + (np.round(serials * 1440) * 60).astype("timedelta64[s]")
    first = times.min().astype("datetime64[D]")
    cells.file.note(f"the dates are spreadsheet day numbers and were read in the 1900 system, from {first}.")
    return times


def whole(cells: Cells, high: int) -> Ints:
    """A column of years, months, days or hours."""
    codes, texts = cells.distinct
    found = [int(m[1]) if (m := re.fullmatch(r"([0-9]{1,9})([.,]0*)?", t)) else month_number(t) or -1 for t in texts]
    values = np.array(found)[codes]
    if (bad := (values < 0) | (values > high)).any():
        raise cells.error(bad, f"is not a whole number from 0 to {high:,}.")
    return values


def from_parts(year: Cells, month: Cells | None, day: Cells, *, abbreviated: bool = False) -> Dates:
    """Dates from separate columns; without a month, `day` counts through the year.

    Years below 100 are taken as written, unless they may be `abbreviated`.
    """
    years = whole(year, 999_999)
    if abbreviated and years.max() < 100:
        years = _with_century(years, np.ones(len(years), bool))
        year.file.note(f"two-digit years were read as {years.min()} to {years.max()}.")
    if month is not None:
        return calendar_days(years, whole(month, 12), whole(day, 31))
    number = whole(day, 366)
    days = new_year(years) + (number - 1)
    return np.where((number >= 1) & (days < new_year(years + 1)), days, np.datetime64("NaT"))


def month_rows(year: Ints, month: Ints) -> Dates:
    """The dates of rows that hold 31 days each, row after row."""
    return calendar_days(np.repeat(year, 31), np.repeat(month, 31), np.tile(np.arange(1, 32), len(year)))


def add_clock(days: Dates, clock: Cells, minutes: Cells | None = None) -> Dates:
    """Add a column with the time of day: 13:30, 1330, or the hour alone."""
    matches = [_TIME.fullmatch(shape.lower()) for shape in clock.shapes[1]]
    seconds: Ints = np.zeros(len(days), np.int64)
    if any(matches):
        for code, (match, rows) in enumerate(zip(matches, _rows_by_shape(clock), strict=True)):
            if not match:
                raise clock.error(clock.shapes[0] == code, "is not a time of day.")
            seconds[rows] = _seconds(clock, rows, match)
    else:
        number = whole(clock, 2400)
        seconds = number * 3600 if number.max() <= 24 else number // 100 * 3600 + number % 100 * 60
        seconds = np.minimum(seconds + (0 if minutes is None else whole(minutes, 59) * 60), DAY - 1)
    return days.astype("datetime64[D]") + seconds.astype("timedelta64[s]")
