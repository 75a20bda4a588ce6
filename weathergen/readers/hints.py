"""What a provider's documentation says about a table that is otherwise read like any other."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from weathergen.readers.series import Stamps, Unlisted
from weathergen.records.units import Unit

Flags = Mapping[str, str]  # for a column, a pattern in capitals


@dataclass(frozen=True, kw_only=True)
class Hints:
    """Columns that a file does not have are passed over.

    Attributes:
        format: the name under which the format is reported.
        names: of the first columns, in a format without a usable header.
        below: a pattern for the last line above the table.
        rain: the column with the rainfall: the first of these that is present.
        date: likewise the column with the dates.
        date_format: for dates that could be misread.
        station: likewise the column with the station.
        ignored: columns whose names mislead.
        units: those that the rainfall may be in, unless its heading says.
        degrees: the unit of the temperatures.
        missing: codes for missing.
        dry: codes for 0 mm.
        blank_dry: empty cells are 0 mm.
        marks: letters that are written after a value, and are dropped.
        words: for a code, the word that the general reader knows.
        only: rows with other values are left out.
        without: rows with these values are left out.
        rejected: flags that make the rainfall missing.
        gap_flags: columns with NOAA's marks for the first and the last hour of a gap.
        doubted: flags that leave it as it is, and are counted.
        zero: flags that make it 0.
        presumed_dry: flags that make it a blank which is read as dry.
        spans: columns with the length of time that a value covers, and the seconds in their unit.
        stamps: which end of its step a time marks, in rows finer than a day.
        midnight_ends: that goes for daily rows too: one at 00:00 holds the day before.
        totals: what time each amount covers.
        unlisted: which of the times that are not listed were dry.
        revised: where files overlap, the one that starts first holds.
        model_years: years are counted from 1, and every fourth has a 29 February.
        facts: patterns for the station's id, name, lat, lon and elevation above the table.
    """

    format: str = "table"
    names: Sequence[str] = ()
    below: str = ""
    rain: Sequence[str] = ()
    date: Sequence[str] = ()
    date_format: str | None = None
    station: Sequence[str] = ()
    ignored: Sequence[str] = ()
    units: Sequence[Unit] = ()
    degrees: str | None = None
    missing: Sequence[str] = ()
    dry: Sequence[str] = ()
    blank_dry: bool = False
    marks: str = ""
    words: Mapping[str, str] = field(default_factory=dict)
    only: Flags = field(default_factory=dict)
    without: Flags = field(default_factory=dict)
    rejected: Flags = field(default_factory=dict)
    gap_flags: Sequence[str] = ()
    doubted: Flags = field(default_factory=dict)
    zero: Flags = field(default_factory=dict)
    presumed_dry: Flags = field(default_factory=dict)
    spans: Mapping[str, int] = field(default_factory=dict)
    stamps: Stamps | None = None
    midnight_ends: bool = False
    totals: str | None = None
    unlisted: Unlisted | None = None
    revised: bool = False
    model_years: bool = False
    facts: Mapping[str, str] = field(default_factory=dict)
