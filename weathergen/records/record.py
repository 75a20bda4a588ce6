"""Checked daily observations: what readers produce and generators are fitted to."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from weathergen.errors import InputError, notify, suggestion
from weathergen.records.grid import Grid
from weathergen.records.periods import days_kept
from weathergen.records.preview import Preview
from weathergen.records.units import TEMPERATURES as TEMPERATURES
from weathergen.records.variables import Variables
from weathergen.system.arrays import Dates, Floats
from weathergen.system.blocks import day_blocks, each_station
from weathergen.system.notebook import ShownInNotebook
from weathergen.system.words import counted

if TYPE_CHECKING:
    import pandas as pd

    from weathergen.extremes.resolution import Resolution

MAX_VALUES = 200_000_000  # in one record, which is 1.6 GB


@dataclass(frozen=True)
class Station:
    """A gauge or grid cell.

    Attributes:
        id: the key under which results name it; unique within a record.
        name: a description, or empty.
        lat: degrees north, or None.
        lon: degrees east, or None.
        elevation: metres above sea level, or None.

    Example:
        >>> wg.Station("04928", "Stuttgart", lat=48.83, lon=9.2).elevation is None
        True
    """

    id: str
    name: str = ""
    lat: float | None = None
    lon: float | None = None
    elevation: float | None = None


@dataclass(frozen=True)
class Source:
    """Where a record came from.

    Attributes:
        files: the files' names, without folders.
        format: the provider's format, or `table`, `NetCDF` or `memory`.
        units: the unit that the rainfall was in before it became mm.
        notes: what the reader decided for the user.
        paths: where the files lie, so that no output replaces one. They are never written to a file.
        has_hours: the days were summed from hourly or finer data. This is not written either.
        previews: the first rows of the first few files, with the role of each column. Nor are these.
    """

    files: tuple[str, ...] = ()
    format: str = "memory"
    units: str = "mm"
    notes: tuple[str, ...] = ()
    paths: tuple[Path, ...] = field(default=(), repr=False, compare=False)
    has_hours: bool = field(default=False, repr=False, compare=False)
    previews: tuple[Preview, ...] = field(default=(), repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields that are written to files and JSON, which leaves out the local paths."""
        return {"files": self.files, "format": self.format, "units": self.units, "notes": self.notes}


@dataclass(frozen=True, eq=False, repr=False)
class Record(ShownInNotebook):
    """Checked daily observations on consecutive days. `weathergen.read` makes one from files.

    The arrays are copied, and cannot be changed.

    Attributes:
        start: the first day.
        pr: rainfall in mm as days x stations, with NaN for missing. One station may be given as a flat sequence.
        stations: a `Station` for each column.
        variables: further arrays of the same shape: `tasmin`, `tasmax` and `tas` in degrees C, `pet` in mm, the daily
            means `rsds` in W m-2, `hurs` in % and `sfcWind` in m/s at 10 m, and any others under their own names. A
            column that became one of these, such as `T2M_MAX` or `wind_km_h`, is still found under its heading, in
            its own unit.
        source: where the record came from.
        grid: the axes and map projection of a gridded input, whose cells are the stations; None for gauges.

    Raises:
        InputError: the record is empty, a shape does not fit, an id repeats, or a value is negative rain or infinite.

    Example:
        >>> wg.Record("2020-01-30", [0.0, 4.2, np.nan], [wg.Station("a")])
        <Record: 1 station, 2020-01-30 to 2020-02-01, pr>
    """

    start: np.datetime64
    pr: Floats
    stations: tuple[Station, ...]
    variables: Mapping[str, Floats] = field(default_factory=dict)
    source: Source = Source()
    grid: Grid | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", np.datetime64(self.start).astype("datetime64[D]"))
        object.__setattr__(self, "stations", tuple(self.stations))
        object.__setattr__(self, "pr", self._checked("rainfall", self.pr, len(self.pr)))
        variables = Variables(self.variables).changed(lambda name, values: self._checked(name, values, len(self.pr)))
        object.__setattr__(self, "variables", variables)
        if self.pr.size == 0:
            raise InputError("The record is empty.")
        repeated = [name for name, count in Counter(self.ids).items() if count > 1]
        if repeated:
            raise InputError(f"Station {repeated[0]!r} appears more than once. Give each station its own name.")
        self._refuse(self.pr < 0, self.pr, "negative rainfall", "If that is a code, put NaN for missing or 0 for dry.")

    def _checked(self, name: str, values: ArrayLike, days: int) -> Floats:
        """Return a read-only copy of a variable as days x stations. Refuse another shape, or infinite values."""
        array = np.array(values, dtype=np.float64, order="C")
        if array.ndim == 1:
            array = array[:, None]
        if array.shape != (days, len(self.stations)):
            raise InputError(f"{name} has shape {array.shape}; expected {days} days x {len(self.stations)} stations.")
        self._refuse(np.isinf(array), array, f"infinite {name}", "Mark missing days with NaN.")
        array.flags.writeable = False
        return array

    def _refuse(self, bad: np.ndarray, values: Floats, what: str, advice: str) -> None:
        """Raise an error that names the first station and day that `bad` marks, if it marks any."""
        if bad.any():
            day, station = np.argwhere(bad)[0]
            raise InputError(
                f"Station {self.ids[station]!r} has {what} on {counted(bad[:, station].sum(), 'day{|s}')}, "
                f"first {values[day, station]:g} on {self.start + day}. {advice}"
            )

    @classmethod
    def from_dates(
        cls,
        dates: ArrayLike,
        pr: ArrayLike,
        stations: Sequence[Station],
        *,
        variables: Mapping[str, ArrayLike] | None = None,
        source: Source | None = None,
    ) -> Record:
        """Build a record from rows in any order.

        Args:
            dates: the day of each row.
            pr: rainfall in mm as rows x stations, with NaN for missing.
            stations: a `Station` for each column.
            variables: further arrays of the same shape, in the units of `Record.variables`.
            source: where the rows came from.

        Returns:
            The record. Days without a row are missing.

        Raises:
            InputError: a row has no date, two rows for one day differ, or the dates span too long a time.

        Example:
            >>> wg.Record.from_dates(["2020-01-03", "2020-01-01"], [3.0, 1.0], [wg.Station("a")]).pr[:, 0].tolist()
            [1.0, nan, 3.0]
        """
        days = np.asarray(dates, dtype="datetime64[D]")
        if days.size == 0:
            raise InputError("The record is empty.")
        if np.isnat(days).any():
            raise InputError(f"Row {np.isnat(days).argmax() + 1} has no date.")
        start = days.min()
        rows = (days - start).astype(np.int64)
        shape = (int(rows.max()) + 1, len(stations))
        if shape[0] * shape[1] > MAX_VALUES:
            raise InputError(
                f"{start} to {days.max()} at {counted(shape[1], 'station{|s}')} is more than {MAX_VALUES:,} values. "
                "Check the dates, or read fewer stations."
            )

        def on_calendar(name: str, values: ArrayLike) -> Floats:
            given = np.asarray(values, dtype=np.float64).reshape(len(rows), -1)
            placed = np.full(shape, np.nan)
            present = ~np.isnan(given)
            for column in range(shape[1]):
                placed[rows[present[:, column]], column] = given[present[:, column], column]
            conflict = present & (placed[rows] != given)
            if conflict.any():
                row, column = np.argwhere(conflict)[0]
                raise InputError(
                    f"Station {stations[column].id!r} has conflicting duplicate dates: {name} on {days[row]} is both "
                    f"{given[row, column]:g} and {placed[rows[row], column]:g}. Keep one row for that date."
                )
            return placed

        others = {name: on_calendar(name, values) for name, values in (variables or {}).items()}
        return cls(start, on_calendar("rainfall", pr), tuple(stations), others, source or Source())

    @classmethod
    def from_pandas(cls, data: pd.Series | pd.DataFrame) -> Record:
        """Build a record from daily rainfall indexed by date.

        Names are understood as in a file: `Precip (in)` is converted, and `Tmin` beside it is no gauge but a further
        variable. For finer data, codes or another unit, give the same object to `weathergen.read`.

        Args:
            data: a Series, or a DataFrame with a column per station or variable. Rainfall is in mm, unless its name
                says otherwise, with NaN for missing.

        Returns:
            The record. Dates that are not in the index are missing.

        Raises:
            InputError: the index is not daily dates, or no column is rainfall.

        Example:
            >>> days = pd.date_range("2020-01-01", periods=3)
            >>> table = pd.DataFrame({"Rain (in)": [0, 0.5, 0], "Tmax (C)": [4.5, 6.1, 5.0]}, days)
            >>> wg.Record.from_pandas(table).pr[:, 0].tolist()
            [0.0, 12.7, 0.0]
        """
        from weathergen.records.conversion import with_known_variables
        from weathergen.records.frames import daily_columns

        found = daily_columns(data)
        given = cls.from_dates(found.days, found.rain, [Station(name) for name in found.ids], variables=found.variables)
        return replace(given, variables=with_known_variables(given.variables, given.start, given.stations, notify))

    @property
    def ids(self) -> list[str]:
        """The stations' ids, in the order of the columns."""
        return [station.id for station in self.stations]

    @property
    def dates(self) -> Dates:
        """The day of each row, as `datetime64[D]`."""
        return self.start + np.arange(len(self.pr))

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the dates, station ids and values: the same for the same data in any file format."""
        digest = hashlib.sha256(repr((str(self.start), self.ids, sorted(self.variables))).encode())
        for values in (self.pr, *(self.variables[name] for name in sorted(self.variables))):
            for block in (values[days] for days in day_blocks(values)):
                digest.update(np.where(np.isnan(block), np.nan, block + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()

    @cached_property
    def resolution(self) -> tuple[Resolution, ...]:
        """For each station, the steps in mm to which its rainfall was rounded."""
        from weathergen.extremes.resolution import detect_resolution

        return tuple(detect_resolution(values[~np.isnan(values)]) for values in each_station(self.pr))

    def select(self, stations: str | Sequence[str]) -> Record:
        """The record of some of the stations.

        Args:
            stations: an id, or several in the order wanted.

        Returns:
            A new record on the same days.

        Raises:
            InputError: the record has no station with such an id.
        """
        column_of = {name: column for column, name in enumerate(self.ids)}
        wanted = [stations] if isinstance(stations, str) else list(stations)
        for name in wanted:
            if name not in column_of:
                raise InputError(f"The record has no station {name!r}. {suggestion(name, column_of)}")
        columns = [column_of[name] for name in wanted]
        return replace(
            self,
            pr=self.pr[:, columns],
            stations=tuple(self.stations[column] for column in columns),
            variables=Variables(self.variables).changed(lambda _, values: values[:, columns]),
            grid=self.grid and replace(self.grid, cells={name: self.grid.cells[name] for name in wanted}),
        )

    def between(self, period: str | None = None, exclude: str | Sequence[str] = ()) -> Record:
        """The record within a period, with other periods set to missing.

        Args:
            period: the first and last year, month or day to keep, such as `1961:2020`. Either end may be left open.
            exclude: years, months, days or periods whose values are all set to missing. `11-01:03-31` is that
                part of every year.

        Returns:
            A new record, without the empty days at either end.

        Raises:
            InputError: a period is badly written or outside the record, or no rainfall is left.

        Example:
            >>> record = wg.Record("2020-01-30", [1.0, 2.0, 3.0, 4.0], [wg.Station("a")])
            >>> record.between("2020-01-31:", exclude="2020-02-01").pr[:, 0].tolist()
            [2.0, nan, 4.0]
        """
        kept = days_kept(self.dates, period, [exclude] if isinstance(exclude, str) else exclude)
        left = np.flatnonzero(kept & ~np.isnan(self.pr).all(axis=1))
        if not len(left):
            raise InputError("No rainfall is left after --period and --exclude.")
        span = slice(left[0], left[-1] + 1)

        def cut(values: Floats) -> Floats:
            return np.where(kept[span, None], values[span], np.nan)

        variables = Variables(self.variables).changed(lambda _, values: cut(values))
        return replace(self, start=self.start + left[0], pr=cut(self.pr), variables=variables)

    def to_pandas(self, variable: str = "pr") -> pd.DataFrame:
        """One variable as a table.

        Args:
            variable: `pr`, or a key of `variables`.

        Returns:
            A copy, with a row per day and a column per station, in mm or the variable's unit.

        Raises:
            KeyError: the record has no such variable.
        """
        import pandas as pd

        values = self.pr if variable == "pr" else self.variables[variable]
        return pd.DataFrame(values.copy(), index=pd.DatetimeIndex(self.dates, name="date"), columns=self.ids)

    def __repr__(self) -> str:
        names = ", ".join(["pr", *self.variables])
        stations = counted(len(self.stations), "station{|s}")
        return f"<Record: {stations}, {self.start} to {self.start + len(self.pr) - 1}, {names}>"
