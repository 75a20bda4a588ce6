"""One station's rows from one file, as a reader hands them on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from weathergen.errors import InputError
from weathergen.readers.file import File
from weathergen.records.grid import Grid
from weathergen.records.record import Station
from weathergen.records.units import DAY, HOUR, MM, Unit
from weathergen.system.arrays import Bools, Dates, Floats, Ints
from weathergen.system.words import listing

MONTHLY = "the data is monthly; weathergen needs daily or finer rainfall. Download the daily series."
TOTALS_LEFT_OUT = "total{|s} over several days {was|were} left out, and those days are missing."  # after a count
# A blank that is read as dry. It is 0 in every sum, and can still be told from a measured 0 until the dates are known.
BLANK = -0.0
Stamps = Literal["start", "end"]
Origin = Literal["download", "converted"]
Unlisted = Literal["all", "months", "held"]
_NEARLY_A_DAY = 23 * HOUR


class Cell(NamedTuple):
    """A station's place on a grid.

    Attributes:
        grid: the grid, as yet without stations. All files that lie on it share the one object.
        row: the cell's row in it.
        column: its column.
        rank: its position among the cells within --bbox, in the order of the file.
        total: the number of those, masked ones included.
    """

    grid: Grid
    row: int
    column: int
    rank: int
    total: int


@dataclass(frozen=True, eq=False)
class Clock:
    """The times of a series in other forms. The thousands of cells of a grid share one, which saves memory and time."""

    times: Dates

    @cached_property
    def seconds(self) -> Ints:
        """The times in seconds since 1970, rounded to the minute: spreadsheets and float axes are a little off."""
        return (self.times.astype("datetime64[s]").view(np.int64) + 30) // 60 * 60

    @cached_property
    def by_day(self) -> Clock:
        """The same times cut to their day."""
        return Clock(self.times.astype("datetime64[D]", copy=False))

    @cached_property
    def is_daily(self) -> bool:
        """Whether each time is exactly a day after the one before."""
        return bool((np.diff(self.seconds) == DAY).all())


_NO_CLOCK = Clock(np.array([], "datetime64[s]"))


@dataclass(frozen=True)
class Series:
    """The rows of one station in one file: `values` at `times`, in any order.

    A station without an id is known by its file's name only.

    Attributes:
        values: `pr` in `unit`, `pet` in `pet_unit`, and the rest in final units.
        unit: None if the file does not say.
        units: the units that the format allows, the usual one first; empty if it allows any.
        unlisted: which of the times without a row were dry: "all", those in "months" that have a row, or ("held")
            those that follow no missing value. None if they are missing.
        stamps: which end of its step a time marks, where the format says so.
        lines: the file's line number of each row, for messages.
        format: the provider's format, or `table` or `NetCDF`.
        revised: the provider checks its data later, so where two such files overlap, the one that starts first holds.
        coded: the rainfall may still hold codes for missing.
        ecmwf: the rainfall has the marks of ECMWF's accumulations; "download" if its times are as delivered too.
        has_hours: these days were summed from hourly or finer steps.
        held_over: the days whose rain was left in the gauge, and measured with a later day's.
        cell: where the station lies, if it is a cell of a grid.
        scratch: nothing else holds the values, so they can be cleaned without a copy.
        clock: what follows from `times` alone. It is made anew when they change.
    """

    file: File
    station: Station
    times: Dates
    values: Mapping[str, Floats]
    lines: Ints | None = None
    _: KW_ONLY
    unit: Unit | None = MM
    units: tuple[Unit, ...] = ()
    unlisted: Unlisted | None = None
    pet_unit: Unit = MM
    format: str = ""
    stamps: Stamps | None = None
    revised: bool = False
    coded: bool = False
    ecmwf: Origin | None = None
    has_hours: bool = False
    held_over: Dates | None = None
    cell: Cell | None = None
    scratch: bool = False
    clock: Clock = _NO_CLOCK

    def __post_init__(self) -> None:
        if self.clock.times is not self.times:
            object.__setattr__(self, "clock", Clock(self.times))

    @property
    def size(self) -> int:
        """The number of values of all variables."""
        return len(self.times) * len(self.values)

    @property
    def has_rain(self) -> bool:
        """Whether any row has a value of rainfall."""
        return "pr" in self.values and not np.isnan(self.values["pr"]).all()

    def take(self, rows: Ints | Bools) -> Series:
        """Return the series of these rows, given by position or as a mask."""
        values = {name: column[rows] for name, column in self.values.items()}
        lines = None if self.lines is None else self.lines[rows]
        return replace(self, times=self.times[rows], values=values, lines=lines)

    def with_rain(self, rain: Floats) -> Series:
        """Return the series with its rainfall replaced."""
        return replace(self, values={**self.values, "pr": rain})

    @property
    def seconds(self) -> Ints:
        """The times in seconds since 1970, rounded to the minute."""
        return self.clock.seconds

    @cached_property
    def step(self) -> int:
        """The time step of a sorted series in seconds; a day for anything that is not finer.

        Rain that is measured at regular times only, among rows for other variables, has the step of those.
        """
        if self.clock.is_daily:
            return DAY
        measured = ~np.isnan(self.values.get("pr", np.zeros(len(self.times))))
        if 2 < measured.sum() < 0.6 * len(measured):
            lengths, counts = np.unique(np.diff(self.seconds[measured]), return_counts=True)
            if counts.max() > 0.8 * counts.sum() and 0 < lengths[counts.argmax()] <= DAY:
                return int(lengths[counts.argmax()])
        gaps = np.diff(self.seconds)
        # A rate in a list of wet times holds for one step of the clock behind it, which may seldom come twice in a row.
        if self.lists_wet_times and self.unit and self.unit.seconds and gaps.any():
            return min(int(np.gcd.reduce(gaps)), DAY)
        short = gaps[(gaps > 0) & (gaps < _NEARLY_A_DAY)]
        if len(short) < (0.02 if self.lists_wet_times else 0.4) * (gaps > 0).sum() or not len(short):
            return DAY
        lengths, counts = np.unique(short, return_counts=True)
        return int(lengths[counts.argmax()])

    @cached_property
    def lists_wet_times(self) -> bool:
        """Whether the times without a row were dry, as the format or --absent-dry says.

        Even with --absent-dry, a file of mostly whole days with many zeros is taken to have gaps instead.
        """
        if self.unlisted or not (self.file.options.absent_dry and "pr" in self.values):
            return bool(self.unlisted)
        times = np.unique(self.seconds)
        gaps, counts = np.unique(np.diff(times), return_counts=True)
        usual = gaps[counts.argmax()] if len(gaps) else DAY
        uneven = len(gaps) > 1 and (gaps[0] < min(HOUR, usual) or (usual < _NEARLY_A_DAY and DAY % usual))
        in_parts = many_partial_days(np.unique(times // DAY, return_counts=True)[1], usual)
        return bool(uneven or in_parts or (self.values["pr"] == 0).mean() < 0.3)

    def in_mm(self, step: int = DAY) -> dict[str, Floats]:
        """Return the values, with rainfall and PET as mm in each time step of `step` seconds."""
        units = {"pr": self.unit or MM, "pet": self.pet_unit}
        return {name: units.get(name, MM).to_mm(values, step) for name, values in self.values.items()}

    def error(self, row: int, message: str, **ways_out: Any) -> InputError:
        """Return an error, to be raised, that names the file and the line of this row."""
        return self.file.error(message, None if self.lines is None else int(self.lines[row]), **ways_out)

    def place(self, row: int) -> str:
        """Return where a row stands, such as `rain.csv, line 12`."""
        return self.file.name + ("" if self.lines is None else f", line {self.lines[row]}")


def many_partial_days(rows_a_day: Ints, step: int) -> bool:
    """Whether more days lack some of their rows than a record's two ends and its gaps explain."""
    return bool((rows_a_day < DAY // step).sum() > 2 + 0.3 * len(rows_a_day))


def choose_realization(file: File, present: Sequence[int]) -> int:
    """Return the position in `present` of the realization to read: that of --realization, or the only one."""
    wanted = file.options.realization
    file.log.obeyed.add("realization")
    if wanted in present:
        return present.index(wanted)
    if wanted is None and len(present) == 1:
        return 0
    problem = "there are several realizations" if wanted is None else f"there is no realization {wanted}"
    raise file.error(f"{problem}: the file has {listing(present)}.", tries=[{"realization": at} for at in present[:3]])
