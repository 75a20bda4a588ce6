"""Calendar arithmetic, and seasons.

A slot is a day of the year from 0 to 365, the same for a date in every year: slot 59 is 29 February, and 60 is 1 March.
A day number counts days since 1 January 1970.
"""

from __future__ import annotations

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from weathergen.errors import InputError, check_count
from weathergen.system.arrays import Bools, Dates, Ints

SLOTS = 366
LEAP_SLOT = 59
_MAX_SEASONS = 73
DAYS_PER_YEAR = 365.2425
CYCLE_DAYS = 146_097  # the calendar repeats after 400 years
CYCLE_YEARS = np.arange(1970, 2370)
MONTH_STARTS = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
MONTH_OF_SLOT = np.repeat(np.arange(12), np.diff(MONTH_STARTS))


def new_year(years: int | Ints) -> Dates:
    """1 January of the given years, also past 9999."""
    return (np.asarray(years) - 1970).astype("datetime64[Y]").astype("datetime64[D]")


def year_of(dates: Dates) -> Ints:
    """Return the calendar year of each date, also past 9999."""
    return dates.astype("datetime64[Y]").astype(np.int64) + 1970


def is_leap(years: Ints) -> Bools:
    return (years % 4 == 0) & ((years % 100 != 0) | (years % 400 == 0))


def slot_of(dates: Dates) -> Ints:
    """Return each date's day of the year as a slot, from 0 to 365."""
    years = year_of(dates)
    day = (dates - new_year(years)).astype(np.int64)
    return day + ((day >= LEAP_SLOT) & ~is_leap(years))


def day_number(dates: Dates | np.datetime64) -> Ints:
    """Days since 1 January 1970, which is how simulated days are addressed."""
    return np.asarray(dates, dtype="datetime64[D]").astype(np.int64)


@cache
def cycle_slots() -> Ints:
    """The slot of every day number in one calendar cycle; day `n` has slot `cycle_slots()[n % CYCLE_DAYS]`."""
    return slot_of(np.arange(CYCLE_DAYS).astype("datetime64[D]")).astype(np.int16)


def from_cycle(cycle: np.ndarray, first: int, count: int) -> np.ndarray:
    """Look up `count` days from day number `first` in a table that covers one calendar cycle."""
    start = first % CYCLE_DAYS
    if start + count <= CYCLE_DAYS:
        return cycle[start : start + count]
    return np.resize(np.roll(cycle, -start), count)


def slots_from(first: int, count: int) -> Ints:
    """The slots of `count` days from day number `first`; quicker than `slot_of` on long runs."""
    return from_cycle(cycle_slots(), first, count)


@cache
def _cycle_months() -> Ints:
    """Return the month, counted from 0, of every day number in one calendar cycle."""
    return MONTH_OF_SLOT.take(cycle_slots()).astype(np.int8)


def months_from(first: int, count: int) -> Ints:
    """Return the months, counted from 0, of `count` days from day number `first`."""
    return from_cycle(_cycle_months(), first, count)


def _parse_slot(text: str, season: str) -> int:
    """Return the slot of `MM-DD`. `season` is the whole text, for the refusal."""
    month, day = (int(part) for part in text.split("-"))
    if not (1 <= month <= 12 and 1 <= day <= MONTH_STARTS[month] - MONTH_STARTS[month - 1]):
        raise InputError(f"season {season!r}: {text} is not a date. Write month first, as in 10-01:03-31.")
    return int(MONTH_STARTS[month - 1]) + day - 1


# Matches "oct-mar", "1 October to 15 March" and "jul".
_NAMED_SEASON = re.compile(
    r"""(\d\d?)? \s* ([a-z]{3,9}) \.?                   # the first day, if given, and the first month
    (?: (?: \s*[-:\u2013]\s* | \s+to\s+ ) (\d\d?)? \s* ([a-z]{3,9}) \.? )?   # the last day and month
    """,
    re.VERBOSE,
)


def _as_dates(season: str) -> str | None:
    """Return a season that is given by months' initials ("DJF") or names ("oct-mar") as `MM-DD:MM-DD`, or else None."""
    text = season.strip().lower()
    initials = "".join(name[0] for name in _MONTHS) * 2
    if 2 <= len(text) <= 12 and text in initials:  # any two initials in a row occur only once in a year
        first = initials.index(text)
        text = f"{_MONTHS[first]}-{_MONTHS[(first + len(text) - 1) % 12]}"
    match = _NAMED_SEASON.fullmatch(text)
    if not match or (match[1] and not match[4]):
        return None
    months = [n for word in (match[2], match[4] or match[2]) for n in range(12) if _MONTHS[n].startswith(word)]
    if len(months) != 2:
        return None
    first, last = months
    return f"{first + 1}-{match[1] or 1}:{last + 1}-{match[3] or np.diff(MONTH_STARTS)[last]}"


def _format_slot(slot: int) -> str:
    """Return a slot as `MM-DD`."""
    month = MONTH_OF_SLOT[slot]
    return f"{month + 1:02d}-{slot - MONTH_STARTS[month] + 1:02d}"


@dataclass(frozen=True)
class Season:
    """The dates from slot `first` to slot `last`, both included. It crosses New Year if `last` comes first."""

    first: int = 0
    last: int = SLOTS - 1

    @classmethod
    def parse(cls, season: str | Season | None) -> Season:
        """Read `MM-DD:MM-DD`, months such as `oct-mar`, or their initials, such as `DJF`. None is the calendar year."""
        if season is None:
            return cls()
        if isinstance(season, Season):
            return season
        match = re.fullmatch(r"\s*(\d\d?-\d\d?)\s*:\s*(\d\d?-\d\d?)\s*", _as_dates(str(season)) or str(season))
        if not match:
            raise InputError(f"season must look like DJF, oct-mar or 10-01:03-31 (MM-DD:MM-DD), not {season!r}.")
        return cls(_parse_slot(match[1], season), _parse_slot(match[2], season))

    def __str__(self) -> str:
        return f"{_format_slot(self.first)}:{_format_slot(self.last)}"

    @property
    def crosses_new_year(self) -> bool:
        return self.last < self.first

    @property
    def slots(self) -> Ints:
        """The season's slots, in the order in which they pass."""
        return (self.first + np.arange((self.last - self.first) % SLOTS + 1)) % SLOTS

    @property
    def days(self) -> int:
        """The length in a year without 29 February."""
        return int((self.slots != LEAP_SLOT).sum())

    def mask(self, widen: int = 0) -> Bools:
        """For each slot, whether it lies in the season or within `widen` days of it."""
        inside = np.zeros(SLOTS, dtype=bool)
        inside[(self.first + np.arange(-widen, len(self.slots) + widen)) % SLOTS] = True
        return inside

    def contains(self, dates: Dates) -> Bools:
        """Mark the dates that lie in the season."""
        return self.mask()[slot_of(dates)]

    def bounds(self, years: Ints) -> tuple[Ints, Ints]:
        """Day numbers of the first day of the season that starts in each year, and of the day after its last."""

        def number(years: Ints, slot: int) -> Ints:
            return day_number(new_year(years)) + slot - ((slot > LEAP_SLOT) & ~is_leap(years))

        return number(years, self.first), number(years + self.crosses_new_year, self.last + 1)

    def every(self, days: int, years: Ints, *, whole: bool) -> Ints:
        """Return the day numbers on which blocks of `days` days start, laid end to end from each season's first day.

        With `whole`, a last block that runs past the season's end is left out.
        """
        starts, ends = self.bounds(years)
        firsts = starts[:, None] + np.arange(0, SLOTS, days)
        return firsts[firsts + (days if whole else 1) <= ends[:, None]]


def divide_year(seasons: int | Sequence[str]) -> tuple[Season, ...]:
    """Split the year into a number of seasons (whole months where that divides 12), or around the given ones.

    Dates that no given season covers form further seasons, after the given ones.
    """
    if isinstance(seasons, str):
        seasons = [seasons]
    if not isinstance(seasons, Sequence):
        check_count("seasons", seasons, 1, _MAX_SEASONS)
        edges = MONTH_STARTS[:: 12 // seasons] if 12 % seasons == 0 else np.arange(seasons + 1) * SLOTS // seasons
        return tuple(Season(int(first), int(end) - 1) for first, end in pairwise(edges))
    return _completed([Season.parse(season) for season in seasons])


def _completed(given: list[Season]) -> tuple[Season, ...]:
    """Return the given seasons, followed by those that cover the rest of the year. Refuse seasons that overlap."""
    if not 1 <= len(given) <= _MAX_SEASONS // 2 or min(season.days for season in given) == 0:
        raise InputError(f"seasons must list 1 to {_MAX_SEASONS // 2} spans such as 10-01:03-31, each in every year.")
    cover = np.sum([season.mask() for season in given], axis=0)
    if cover.max() > 1:
        raise InputError(f"seasons overlap on {_format_slot(int(cover.argmax()))}. Give each date to one season.")
    # "12-01:02-28" next to "03-01:05-31" means the end of February in leap years too.
    if not cover[LEAP_SLOT] and cover[LEAP_SLOT - 1]:
        given = [Season(s.first, LEAP_SLOT) if s.last == LEAP_SLOT - 1 else s for s in given]
        cover[LEAP_SLOT] = 1
    return (*given, *spans_of(cover == 0))


def spans_of(slots: Bools) -> list[Season]:
    """Return each run of marked slots as a season, which may cross New Year; none if all slots are marked."""
    firsts, lasts = np.flatnonzero(slots & ~np.roll(slots, 1)), np.flatnonzero(slots & ~np.roll(slots, -1))
    return [Season(int(first), int(min(lasts, key=lambda last: (last - first) % SLOTS))) for first in firsts]


def season_of_slot(seasons: Sequence[Season]) -> Ints:
    """For each slot, the index of its season in a division of the year."""
    return np.argmax([season.mask() for season in seasons], axis=0)


WHOLE_YEAR = "01-01:12-31"


def season_words(season: str) -> str:
    """Return a season as text: `1 Oct to 31 Mar` for `10-01:03-31`."""
    return "calendar year" if season == WHOLE_YEAR else " to ".join(map(date_words, season.split(":")))


def date_words(date: str) -> str:
    """Return a day of the year as text: `1 Oct` for `10-01`."""
    month, day = map(int, date.split("-"))
    return f"{day} {calendar.month_abbr[month]}"


def calendar_parts(dates: Dates) -> tuple[Ints, Ints, Ints]:
    """Year, month and day, also past the year 9999."""
    dates = dates.astype("datetime64[D]", copy=False)
    months = dates.astype("datetime64[M]")
    return year_of(dates), months.astype(np.int64) % 12 + 1, (dates - months).astype(np.int64) + 1
