"""Reading rainfall files as they were downloaded or saved."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal

from weathergen.errors import InputError, notify
from weathergen.readers import joining, limits
from weathergen.readers.dispatch import read_as_text, read_path
from weathergen.readers.request import Account, Options, listing
from weathergen.readers.series import Series, to_daily
from weathergen.readers.stations import described
from weathergen.record import Record, Source

__all__ = ["read"]

FilePath = str | PathLike[str]


def read(
    paths: FilePath | Iterable[FilePath],
    *,
    station: str | Sequence[str] | None = None,
    units: str | None = None,
    column: str | Sequence[str] | None = None,
    date_column: str | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    temperature_units: Literal["C", "F", "K", "0.1C"] | None = None,
    encoding: str | None = None,
    sheet: str | Sequence[str] | None = None,
    realization: int | None = None,
    stamps: Literal["start", "end"] | None = None,
    absent_dry: bool = False,
    join: bool = False,
    station_table: FilePath | None = None,
) -> Record:
    """Read daily rainfall from providers' files, general tables, workbooks or NetCDF, also in gzip or zip.

    Files of one station are joined; different stations stand side by side. What was decided for you is issued as a
    `Notice` and kept in `record.source.notes`. What cannot be decided raises `InputError`, which names the keyword
    that settles it in its command-line spelling (`--date-order` is `date_order`).

    Args:
        station: ids or names of the stations to keep, in this order.
        units: of the rainfall: mm, 0.1mm, cm, m, in, 0.01in, or a rate such as mm/h or kg m-2 s-1.
        column: the column or NetCDF variable with the rainfall; several columns are a station each.
        date_column: the column with the dates.
        date_order: of day, month and year.
        decimal: the decimal mark.
        missing: further words or numbers that mean missing.
        temperature_units: of the temperatures in a general table or NetCDF file.
        encoding: of a text file that is not UTF-8 or UTF-16.
        sheet: the sheets of a workbook; several are read like several files.
        realization: the number of the realization, in a file that has several.
        stamps: whether a time in hourly or finer data marks the start or the end of its step.
        absent_dry: days that a file does not list were dry, not missing.
        join: all files are parts of one station's record, whatever their names and ids.
        station_table: a table with the columns id, name, lat, lon and elevation.
    """
    files = list(dict.fromkeys(map(Path, [paths] if isinstance(paths, str | PathLike) else paths)))
    if not files:
        raise InputError("Give at least one file.")
    options = Options(
        station=_texts(station),
        units=units,
        column=_texts(column),
        date_column=date_column,
        date_order=date_order,
        decimal=decimal,
        missing=_texts(missing),
        temperature_units=temperature_units,
        encoding=encoding,
        sheet=_texts(sheet),
        realization=realization,
        stamps=stamps,
    )
    account, where = Account(), listing((path.name for path in files), 2)
    gauges = joining.group_gauges(_daily_series(files, options, account), account, join=join)
    if options.station:
        gauges = joining.pick(gauges, options.station, account, where)
    gauges = joining.with_rain(gauges, account, where)
    start, arrays = joining.on_calendar(gauges, where, absent_dry=absent_dry)
    stations = [joining.station_of(name, gauge) for name, gauge in gauges.items()]
    if station_table is not None:
        plain = replace(options, station=(), missing=(), sheet=(), decimal=None)
        stations = described(stations, read_as_text(Path(station_table), plain, account))
    if len(stations) > 1 and not options.station:
        joining.note_stations(gauges, stations, account, where)
    rainy = [part for gauge in gauges.values() for part in gauge if "pr" in part.values]
    source = Source(
        files=tuple(path.name for path in files),
        format=", ".join(dict.fromkeys(part.format for part in rainy)),
        units=", ".join(dict.fromkeys(part.unit.name for part in rainy)),
        notes=account.notes,
    )
    del gauges, rainy  # so that the rows are freed before the record copies the arrays
    for note in source.notes:
        notify(note)
    return Record(start, arrays.pop("pr"), tuple(stations), arrays, source)


def _texts(given: str | float | Iterable[str | float] | None) -> tuple[str, ...]:
    if given is None:
        return ()
    return tuple(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else (str(given),)


def _daily_series(files: Sequence[Path], options: Options, account: Account) -> list[Series]:
    parts: list[Series] = []
    held = 0
    for path in files:
        found = [to_daily(part) for part in read_path(path, options, account) if part.file.wants(part.station)]
        held += sum(len(part.times) * len(part.values) for part in found)
        limits.check_values(path.name, held, 1, 1)
        parts += found
    return parts
