"""The options that say how to read rainfall files."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, get_args

from weathergen.errors import InputError, check_choice, check_count
from weathergen.system.options import Option, declared

if TYPE_CHECKING:
    from weathergen.records.units import Unit

_FORMS = {
    "station_column": (r"(?s).+", "station or 2"),
    "period": (r"[\d\s:-]+", "1961:2020"),
    "start_date": (r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?", "1961-01-31 or 1961-01-31T06:00"),
    "time_step": (r"1d|[1-9]\d*(h|min)", "1d, 1h or 10min"),
    "separator": (r"(?s)tab|space|[^\w\n\r\"]", "; or tab or space"),
    "widths": (r"[1-9]\d*(,[1-9]\d*)+", "4,2,2,5"),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `read`, checked. One value, a number too, may stand for a sequence of texts."""

    station: Annotated[Sequence[str], Option("The stations to keep, by id or name, in this order.", repeat=True)] = ()
    units: Annotated[
        str | None,
        Option(
            "Of the rainfall: mm, 0.1mm, cm, m, in, 0.01in, ft, or a rate such as mm/h or kg m-2 s-1; for tips, 0.2mm."
        ),
    ] = None
    column: Annotated[
        Sequence[str],
        Option(
            "The rainfall: a column by name or number, a NetCDF variable, or a parameter of a long table. "
            "Several columns are a station each, and rain+snow is the sum of two.",
            repeat=True,
        ),
    ] = ()
    period: Annotated[str | None, Option("The years or days to keep, such as 1961:2020 or 1961-10-01:.")] = None
    exclude: Annotated[
        Sequence[str],
        Option(
            "A year, month, day or period to treat as missing, such as 1990-03:1990-08, or 11-01:03-31 in every year.",
            repeat=True,
        ),
    ] = ()
    where: Annotated[
        Sequence[str], Option("Read only the rows with this text in this column, such as sensor=2.", repeat=True)
    ] = ()
    date_column: Annotated[
        Sequence[str],
        Option("The column with the dates, by name or number; or those with its parts, year first.", repeat=True),
    ] = ()
    date_format: Annotated[
        str | None, Option("How the dates are written, in strptime's codes: %d%m%y. %s is Unix time.")
    ] = None
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, Option("The order of day, month and year.")] = None
    water_year: Annotated[
        Literal["start", "end", "no"] | None,
        Option("Whether a year that runs across New Year is named after the year of its start or of its end."),
    ] = None
    start_date: Annotated[str | None, Option("The date of the first row, in a table without dates or years.")] = None
    time_step: Annotated[str | None, Option("From one row to the next, with a start date: 1d, 1h or 10min.")] = None
    station_column: Annotated[str | None, Option("The column that tells the stations apart, by name or number.")] = None
    columns_are: Annotated[
        Literal["hours", "days", "years", "stations"] | None,
        Option("What many columns of rainfall side by side stand for."),
    ] = None
    skip_rows: Annotated[int, Option("The number of lines to pass over at the top.")] = 0
    last_line: Annotated[int | None, Option("The number of the last line to read.")] = None
    skip_bad_rows: Annotated[bool, Option("Leave out the rows whose date or number of cells is wrong.")] = False
    separator: Annotated[str | None, Option("Between cells: one character, or tab or space.")] = None
    widths: Annotated[str | None, Option("Of columns that touch, in characters: 4,2,2,5.")] = None
    decimal: Annotated[Literal["point", "comma"] | None, Option("The decimal mark.")] = None
    missing: Annotated[Sequence[str], Option("Further words or numbers that mean missing.", repeat=True)] = ()
    dry: Annotated[Sequence[str], Option("Further words or numbers that mean 0 mm, or a trace.", repeat=True)] = ()
    marks: Annotated[str, Option("Letters or signs after numbers that are to be dropped, such as E*.")] = ""
    blank_dry: Annotated[bool, Option("Empty cells were dry days, not missing ones.")] = False
    temperature_units: Annotated[
        Literal["C", "F", "K", "0.1C"] | None, Option("Of the temperatures in a general table or NetCDF file.")
    ] = None
    encoding: Annotated[str | None, Option("Of text that is not UTF-8 or UTF-16, such as cp1251.")] = None
    sheet: Annotated[
        Sequence[str], Option("The sheets of a workbook; several are read like several files.", repeat=True)
    ] = ()
    realization: Annotated[int | None, Option("The number of the realization, in a file that has several.")] = None
    stamps: Annotated[
        Literal["start", "end"] | None,
        Option("Which end of its step a time marks, in hourly data, or in daily rows at 00:00."),
    ] = None
    totals: Annotated[
        Literal["step", "running", "hourly"] | None,
        Option("Whether each amount is the rain of its own time step, a running total, or that of the last hour."),
    ] = None
    absent_dry: Annotated[bool, Option("Days or hours that a file does not list were dry, not missing.")] = False
    join: Annotated[bool, Option("All files are parts of one station's record, whatever their names and ids.")] = False
    station_table: Annotated[Path | None, Option("A table with the columns id, name, lat, lon and elevation.")] = None

    def __post_init__(self) -> None:
        for field in declared(ReadOptions):
            value = getattr(self, field.name)
            if field.option.repeat:
                object.__setattr__(self, field.name, _texts(value))
            elif value is not None and (choices := [c for kind in get_args(field.kind) for c in get_args(kind)]):
                check_choice(field.name, value, choices)
        if self.units is not None and self.unit is None:
            raise InputError(f"units cannot be {self.units!r}. Choose from mm, 0.1mm, cm, m, in, 0.01in, ft, mm/h.")
        check_count("skip_rows", self.skip_rows, 0)
        if self.last_line is not None:
            check_count("last_line", self.last_line, self.skip_rows + 1)
        if re.search(r"[\d.,]", self.marks):
            raise InputError(f"marks cannot be {self.marks!r}. Give the letters or signs without commas, like E*.")
        for name, (pattern, example) in _FORMS.items():
            value = getattr(self, name)
            if value is not None:
                object.__setattr__(self, name, ",".join(_texts(value)))
                if not re.fullmatch(pattern, getattr(self, name)):
                    raise InputError(f"{name} cannot be {value!r}. Write it like {example}.")
        if lacking := [condition for condition in self.where if "=" not in condition[1:]]:
            raise InputError(f"where cannot be {lacking[0]!r}. Write it like sensor=2.")
        if self.columns_are == "days" and not self.counts_rows:
            raise InputError("columns_are days needs start_date, for the first of them.")
        if self.columns_are == "days" and self.skip_bad_rows:
            raise InputError("skip_bad_rows would shift the days after such a row. Give skip_rows or last_line.")
        if self.time_step and not self.start_date:
            raise InputError("time_step needs start_date; a table with dates shows its step itself.")
        if both := set(self.dry) & set(self.missing):
            raise InputError(f"{both.pop()!r} cannot mean both dry and missing. Give it to one of the two.")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(f"encoding cannot be {self.encoding!r}. Give a name like cp1251 or gbk.") from None

    @property
    def counts_rows(self) -> bool:
        """Whether rows are dated by their position. With a format, the start date gives only what that lacks."""
        return bool(self.start_date and not self.date_format)

    @cached_property
    def unit(self) -> "Unit | None":
        from weathergen.records.units import given_unit

        return None if self.units is None else given_unit(self.units)


def _texts(given: object) -> tuple[str, ...]:
    if given is None:
        return ()
    return tuple(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else (str(given),)
