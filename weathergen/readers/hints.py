"""Hints for the general reader: what a provider's documentation says about its tables and the file itself does not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from weathergen.readers.series import Stamps, Unlisted
from weathergen.records.units import Unit

Flags = Mapping[str, str]  # a column's name and a pattern for its cells, in capitals: {"QUALITY": "M|X"}


@dataclass(frozen=True, kw_only=True)
class Hints:
    """What is known about one provider's format. A hint about a column that the file lacks is ignored.

    Attributes:
        format: the name under which the format is reported.
        names: the names of the first columns, for a format without a usable header row.
        below: a pattern for the last line above the table.
        rain: names of the rainfall column. The first that is present is taken.
        date: names of the date column, likewise.
        date_format: the format of dates that could be misread.
        station: names of the station column, likewise.
        ignored: columns that are not read, because their names mislead.
        units: the units that the rainfall may be in, if its heading names none.
        degrees: the unit of the temperatures.
        weather: columns of radiation, humidity and wind, each with a general heading that says what it holds. In that,
            `{height}` stands for the `wind_height`.
        wind_height: a pattern that finds the height of the wind's measurement in m, and the height if it finds none.
        missing: codes for a missing value.
        dry: codes for 0 mm.
        blank_dry: whether an empty cell means 0 mm.
        marks: letters that are written after a value, and are dropped.
        words: codes, each with a word of the same meaning that the general reader knows: `{"-4": "Acum"}`.
        only: only rows with these values are read.
        without: rows with these values are left out.
        rejected: flags that make the rainfall missing.
        gap_flags: columns with NOAA's marks for the first and the last hour of a gap.
        doubted: flags of doubtful rainfall, which is kept and counted in a note.
        zero: flags that make the rainfall 0.
        presumed_dry: flags that make the rainfall a blank which is read as dry.
        spans: columns that give the length of time that a value covers, each with its unit in seconds.
        stamps: whether a time marks the start or the end of its step, in rows finer than a day.
        midnight_ends: whether a daily row at 00:00 holds the rain of the day before.
        totals: what time each amount covers, as for --totals.
        unlisted: which of the times that have no row were dry.
        revised: whether, where files overlap, the values of the one that starts first are kept.
        model_years: whether years are counted from 1, with a 29 February in every fourth.
        facts: patterns that find the station's id, name, lat, lon and elevation above the table.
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
    weather: Mapping[str, str] = field(default_factory=dict)
    wind_height: tuple[str, int] | None = None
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
