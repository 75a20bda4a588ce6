"""The options that say how to read rainfall files."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args, get_origin

from weathergen.errors import InputError, check_between, check_choice, check_count
from weathergen.readers.box import FORM, Box
from weathergen.system.options import Option, declared

if TYPE_CHECKING:
    from weathergen.records.units import Unit

# For each option that is a text of a set form: its pattern, and an example for the refusal.
_FORMS = {
    "station_column": (r"(?s).+", "station or 2"),
    "period": (r"[\d\s:-]+", "1961:2020"),
    "start_date": (r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?", "1961-01-31 or 1961-01-31T06:00"),
    "time_step": (r"1d|[1-9]\d*(h|min)", "1d, 1h or 10min"),
    "separator": (r"(?s)tab|space|[^\w\n\r\"]", "; or tab or space"),
    "widths": (r"[1-9]\d*(,[1-9]\d*)+", "4,2,2,5"),
}
# The options that only some readers take, by reader. The rest apply to any input.
OF_VALUES = ("column", "missing", "dry", "blank_dry")
OF_TEXT = (*OF_VALUES, "skip_rows", "last_line", "widths", "where", "marks", "decimal", "encoding")
OF_DATES = ("date_column", "date_format", "date_order", "water_year", "start_date", "time_step")
OF_TABLES = (*OF_DATES, "station_column", "columns_are", "separator", "temperature_units")
OF_SOME = (*OF_TEXT, *OF_TABLES, "sheet", "realization")
EACH_UNIT = [{"units": unit} for unit in ("mm", "0.1mm", "in", "0.01in", "cm", "m", "kg m-2 s-1")]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `read`, checked. Where a sequence of texts is expected, one text or number will do."""

    station: Annotated[Sequence[str], Option("Stations to read, by id or name, in the order wanted.", repeat=True)] = ()
    bbox: Annotated[
        str | Sequence[float] | None,
        Option(
            "Area to read, in degrees, such as 6,49,7.5,50: the cells of a grid or the gauges within it. "
            "For a projected grid's own coordinates, add xy as a fifth item.",
            metavar=FORM,
        ),
    ] = None
    units: Annotated[
        str | None,
        Option(
            "Unit of the rainfall in the file: mm, 0.1mm, cm, m, in, 0.01in, ft, or a rate such as mm/h or "
            "kg m-2 s-1. For counts of a tipping bucket, give its size, such as 0.2mm."
        ),
    ] = None
    column: Annotated[
        Sequence[str],
        Option(
            "Column that holds the rainfall, by name or number; or a NetCDF variable, or a parameter of a long table. "
            "Several columns are a station each, and rain+snow is the sum of two.",
            repeat=True,
        ),
    ] = ()
    period: Annotated[str | None, Option("Period to keep, in years or dates, such as 1961:2020 or 1961-10-01:.")] = None
    exclude: Annotated[
        Sequence[str],
        Option(
            "Year, month, day or period to treat as missing, such as 1990-03:1990-08, or 11-01:03-31 in every year.",
            repeat=True,
        ),
    ] = ()
    where: Annotated[
        Sequence[str], Option("Row filter: sensor=2 reads only the rows with 2 in the column sensor.", repeat=True)
    ] = ()
    date_column: Annotated[
        Sequence[str],
        Option(
            "Column that holds the dates, by name or number; or the year, month and day columns in turn.", repeat=True
        ),
    ] = ()
    date_format: Annotated[
        str | None, Option("Format of the dates in strptime's codes, such as %d%m%y. %s is Unix time.")
    ] = None
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, Option("Order of day, month and year in dates such as 01/02/03.")
    ] = None
    water_year: Annotated[
        Literal["start", "end", "no"] | None,
        Option("Whether a table's water years are named after the calendar year of their start or of their end."),
    ] = None
    start_date: Annotated[
        str | None, Option("Date of the first row, such as 1961-01-31, for a table without dates or years.")
    ] = None
    time_step: Annotated[
        str | None, Option("Time between rows that are counted from a start date, such as 1d, 1h or 10min.")
    ] = None
    station_column: Annotated[str | None, Option("Column that holds each row's station, by name or number.")] = None
    columns_are: Annotated[
        Literal["hours", "days", "years", "stations"] | None,
        Option("What the columns stand for, in a table with many columns of rainfall."),
    ] = None
    skip_rows: Annotated[int, Option("Number of lines to skip at the top of the file.")] = 0
    last_line: Annotated[int | None, Option("Number of the last line to read, to leave out a footer.")] = None
    skip_bad_rows: Annotated[bool, Option("Leave out the rows whose date or number of cells is wrong.")] = False
    separator: Annotated[str | None, Option("Separator between cells: one character, or tab or space.")] = None
    widths: Annotated[str | None, Option("Widths of fixed-width columns in characters, such as 4,2,2,5.")] = None
    decimal: Annotated[Literal["point", "comma"] | None, Option("Decimal mark: point for 1.5, comma for 1,5.")] = None
    missing: Annotated[
        Sequence[str], Option("Further codes for a missing value, such as -88 or n.d.", repeat=True)
    ] = ()
    dry: Annotated[Sequence[str], Option("Further codes for 0 mm or a trace, such as -1 or nil.", repeat=True)] = ()
    marks: Annotated[str, Option("Letters or signs to ignore after numbers: E* reads 4.2E and 4.2* as 4.2.")] = ""
    blank_dry: Annotated[bool, Option("Read empty cells as dry days, not as missing ones.")] = False
    temperature_units: Annotated[
        Literal["C", "F", "K", "0.1C"] | None, Option("Unit of the temperatures in a general table or NetCDF file.")
    ] = None
    wind_height: Annotated[
        float | None, Option("Height in m at which the wind was measured. By default as the file says, or else 10.")
    ] = None
    encoding: Annotated[
        str | None, Option("Character encoding of a file that is not UTF-8 or UTF-16, such as cp1251.")
    ] = None
    sheet: Annotated[
        Sequence[str], Option("Sheets of a workbook to read; several are read like several files.", repeat=True)
    ] = ()
    realization: Annotated[int | None, Option("Number of the realization to read, in a file that has several.")] = None
    stamps: Annotated[
        Literal["start", "end"] | None,
        Option("Whether a timestamp marks the start or the end of its step, in hourly data or daily rows at 00:00."),
    ] = None
    totals: Annotated[
        Literal["step", "running", "hourly"] | None,
        Option("What each amount is: the rain of its own time step, a running total, or the rain of the past hour."),
    ] = None
    absent_dry: Annotated[bool, Option("Read the days or hours that a file does not list as dry, not as missing.")] = (
        False
    )
    join: Annotated[bool, Option("Join all files into one station's record, whatever their names and ids.")] = False
    station_table: Annotated[
        Path | None, Option("File that describes the stations, with the columns id, name, lat, lon and elevation.")
    ] = None

    def __post_init__(self) -> None:
        self._check_kinds()
        self._check_values()
        self._check_forms()
        self._check_combinations()

    def _check_kinds(self) -> None:
        """Make None the default and each repeatable option a tuple of texts, and check those with fixed choices."""
        for field in declared(ReadOptions):
            value = getattr(self, field.name)
            choices = [one for kind in get_args(field.kind) if get_origin(kind) is Literal for one in get_args(kind)]
            if field.option.repeat or value is None:
                object.__setattr__(self, field.name, _texts(value) if field.option.repeat else field.default)
            elif choices:
                check_choice(field.name, value, choices)

    def _check_values(self) -> None:
        """Refuse an unknown unit or encoding, impossible line numbers, and marks that are part of a number."""
        if self.units is not None and self.unit is None:
            raise InputError(f"units cannot be {self.units!r}. Choose from mm, 0.1mm, cm, m, in, 0.01in, ft, mm/h.")
        check_count("skip_rows", self.skip_rows, 0)
        if self.wind_height is not None:
            check_between("wind_height", self.wind_height, 0.5, 50)
        if self.last_line is not None:
            check_count("last_line", self.last_line, self.skip_rows + 1)
        if re.search(r"[\d.,]", self.marks):
            raise InputError(f"marks cannot be {self.marks!r}. Give the letters or signs without commas, like E*.")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(f"encoding cannot be {self.encoding!r}. Give a name like cp1251 or gbk.") from None

    def _check_forms(self) -> None:
        """Make each option in `_FORMS` one text, and refuse it, or a row filter, if it is not written as it must be."""
        for name, (pattern, example) in _FORMS.items():
            value = getattr(self, name)
            if value is not None:
                object.__setattr__(self, name, ",".join(_texts(value)))
                if not re.fullmatch(pattern, getattr(self, name)):
                    raise InputError(f"{name} cannot be {value!r}. Write it like {example}.")
        if self.bbox is not None:
            object.__setattr__(self, "bbox", ",".join(_texts(self.bbox)))
            Box.parse(str(self.bbox))
        for condition in self.where:
            if "=" not in condition[1:]:
                raise InputError(f"where cannot be {condition!r}. Write it like sensor=2.")

    def _check_combinations(self) -> None:
        """Refuse options that contradict each other, or lack one that they depend on."""
        if self.columns_are == "days" and not self.counts_rows:
            raise InputError("columns_are days needs start_date, for the first of them.")
        if self.columns_are == "days" and self.skip_bad_rows:
            raise InputError("skip_bad_rows would shift the days after such a row. Give skip_rows or last_line.")
        if self.time_step and not self.start_date:
            raise InputError("time_step needs start_date; a table with dates shows its step itself.")
        both = set(self.dry) & set(self.missing)
        if both:
            raise InputError(f"{both.pop()!r} cannot mean both dry and missing. Give it to one of the two.")

    def added(self, earlier: Mapping[str, Any], further: Mapping[str, Any]) -> dict[str, Any] | None:
        """Return the keywords to put over these options for both sets of changes; None if the two are at odds.

        Codes, marks, filters and periods to exclude add to those that are already there.
        """
        keywords = dict(earlier)
        for name, value in further.items():
            before = earlier.get(name, getattr(self, name))
            if value and before and name in ("missing", "dry", "where", "exclude"):
                value = list(dict.fromkeys(_texts(before) + _texts(value)))
            elif value and name == "marks":
                value = "".join(dict.fromkeys(before + value))
            elif name in earlier or (value is None and not before and before != 0):
                return None
            keywords[name] = value
        return keywords

    @property
    def counts_rows(self) -> bool:
        """Whether rows are dated by their position. With a format, the start date gives only what that lacks."""
        return bool(self.start_date and not self.date_format)

    @cached_property
    def box(self) -> Box | None:
        """The rectangle that `bbox` gives, if any."""
        return None if self.bbox is None else Box.parse(str(self.bbox))

    @cached_property
    def unit(self) -> "Unit | None":
        """The unit that `units` names; None if it is not given, or unknown."""
        from weathergen.records.units import given_unit

        return None if self.units is None else given_unit(self.units)


def _texts(given: object) -> tuple[str, ...]:
    """Return None, one value or several as a tuple of texts."""
    if given is None:
        return ()
    return tuple(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else (str(given),)
