"""A record in one line, and whether it can be rain: enough to choose between two readings of a file."""

from __future__ import annotations

import zlib
from dataclasses import dataclass

import numpy as np

from weathergen.records import likeness
from weathergen.records.record import Record
from weathergen.records.screening import annual_mean, screen
from weathergen.records.seasons import DAYS_PER_YEAR, day_number, months_from
from weathergen.system.arrays import Dates, Floats, Ints
from weathergen.system.words import counted

_ENOUGH_DAYS = 60  # fewer may all be wet, and alike
_SAMPLE = 9  # stations that are screened
# The findings that speak against a reading, and not only against the gauge.
_DOUBTS = {
    "units": "an unusual climate",
    "impossible": "impossible days",
    "wet_only": "hardly any dry day",
    "zeros": "long runs of zeros",
}


@dataclass(frozen=True)
class Glance:
    """The main facts of a record.

    Attributes:
        stations: their number.
        years: the first and the last, in words.
        days: the number of days on which some station has a value.
        amount: the mean annual total in words, or the total of a record under a year.
        details: the gaps and the wettest day, which tell similar records apart.
        plausible: whether most stations can be daily rain in mm.
        doubt: what is odd about most stations; empty if nothing is.
        checksum: the same for records with the same rain on the same days.
    """

    stations: int
    years: str
    days: int
    amount: str
    details: str
    plausible: bool
    doubt: str
    checksum: tuple[object, ...]

    def brief(self, *, dated: bool = True) -> str:
        """Return a line like `12 stations, 1961 to 2020, 840 mm a year`. If not `dated`, it counts the days instead."""
        period = self.years if dated else counted(self.days, "day{|s}")
        return ", ".join(filter(None, [counted(self.stations, "station{|s}"), period, self.amount, self.doubt]))


def glance(record: Record) -> Glance:
    """Return the main facts of a record. Of many stations, a sample stands for the climate."""
    rain, dates = record.pr, record.dates
    months = months_from(int(day_number(record.start)), len(dates))
    sample = list(rain.T[:: 1 + rain.shape[1] // _SAMPLE])
    days = int(np.isfinite(rain).any(axis=1).sum())
    wettest = int(np.nanargmax(rain)) // rain.shape[1]
    missing = counted(int(np.isnan(rain).sum()), "value{|s} missing")
    doubts = sorted(_doubt(station, dates, months) for station in sample)
    return Glance(
        stations=rain.shape[1],
        years=" to ".join(dict.fromkeys(np.datetime_as_string(dates[[0, -1]], "Y"))),
        days=days,
        amount=_amount(sample, months, days),
        details=f"{missing}, at most {np.nanmax(rain):.4g} mm on {dates[wettest]}",
        plausible=2 * sum(map(_can_be_rain, sample)) >= len(sample),
        doubt=doubts[(len(doubts) - 1) // 2] or ("most days missing" if 2 * days < len(dates) else ""),
        checksum=(record.start, rain.shape, zlib.crc32(np.nan_to_num(rain + 0.0, nan=-1).tobytes())),
    )


def _amount(stations: list[Floats], months: Ints, days: int) -> str:
    """Return the stations' mean annual total in words; of a record under a year, its total."""
    if days < likeness.FULL_YEAR_DAYS:
        return f"{np.nansum(stations) / len(stations):,.1f} mm in {counted(days, 'day{|s}')}"
    totals = [annual_mean(rain, months) or np.nanmean(rain) * DAYS_PER_YEAR for rain in stations]
    return f"{np.nanmean(totals):,.0f} mm a year"


def _can_be_rain(rain: Floats) -> bool:
    """Whether a station's values vary like rain, and are possible in mm. A few impossible days do not count."""
    usual = rain[rain <= likeness.WORLD_RECORD]
    wet = usual[usual > 0]
    too_even = len(usual) >= _ENOUGH_DAYS and not likeness.looks_like_rain(usual)
    if too_even or (rain > likeness.WORLD_RECORD).sum() > len(wet) / 20:
        return False
    if len(usual) < likeness.FULL_YEAR_DAYS:
        return bool(usual.sum() <= likeness.WETTEST_CLIMATE)
    # A desert has little rain because it has few wet days, not because every one of them is tiny.
    too_dry = not len(wet) or (likeness.typical_amount(wet) < 1.5 and len(wet) > 0.03 * len(usual))
    return not (too_dry or usual.mean() * DAYS_PER_YEAR > likeness.WETTEST_CLIMATE or likeness.is_steady(rain))


def _doubt(rain: Floats, dates: Dates, months: Ints) -> str:
    """Return the first thing that speaks against this reading of a station, or nothing."""
    kinds = {finding.kind for finding in screen(rain, dates, months)} if (rain > 0).any() else set()
    return next((words for kind, words in _DOUBTS.items() if kind in kinds), "")
