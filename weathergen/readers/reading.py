"""`weathergen.read`: from files to a record."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from weathergen.errors import InputError, notify
from weathergen.readers import joining, limits
from weathergen.readers.account import Account, listing
from weathergen.readers.dispatch import read_as_text, read_path
from weathergen.readers.options import ReadOptions
from weathergen.readers.series import Series, to_daily
from weathergen.readers.tables.stations import described
from weathergen.records.record import Record, Source
from weathergen.system.options import takes

FilePath = str | PathLike[str]


@takes(ReadOptions)
def read(paths: FilePath | Iterable[FilePath], **keywords: Any) -> Record:
    """Read daily rainfall from providers' files, general tables, workbooks or NetCDF, also in gzip or zip.

    Files of one station are joined; different stations stand side by side. What was decided for you is issued as a
    `Notice` and kept in `record.source.notes`.

    Args:
        paths: one file or several.
        {options}

    Returns:
        The record, in mm and degrees C, with NaN for missing days.

    Raises:
        InputError: a file cannot be read or leaves something open. The message names the keyword that settles it in
            its command-line spelling: `--date-order` is `date_order`.
    """
    files = list(dict.fromkeys(map(Path, [paths] if isinstance(paths, str | PathLike) else paths)))
    if not files:
        raise InputError("Give at least one file.")
    options = ReadOptions(**keywords)
    tables = [] if options.station_table is None else [Path(options.station_table)]
    account, where = Account(), listing((path.name for path in files), 2)
    gauges = joining.group_gauges(_daily_series(files, options, account), account, join=options.join)
    if options.station:
        gauges = joining.pick(gauges, options.station, account, where)
    gauges = joining.with_rain(gauges, account, where)
    start, arrays = joining.on_calendar(gauges, where, absent_dry=options.absent_dry)
    stations = [joining.station_of(name, gauge) for name, gauge in gauges.items()]
    for table in tables:
        plain = replace(options, station=(), missing=(), sheet=(), decimal=None)
        stations = described(stations, read_as_text(table, plain, account))
    if len(stations) > 1 and not options.station:
        joining.note_stations(gauges, stations, account, where)
    rainy = [part for gauge in gauges.values() for part in gauge if "pr" in part.values]
    source = Source(
        files=tuple(path.name for path in files),
        format=", ".join(dict.fromkeys(part.format for part in rainy)),
        units=", ".join(dict.fromkeys(part.unit.name for part in rainy)),
        notes=account.notes,
        paths=tuple(path.resolve() for path in (*files, *tables)),
    )
    del gauges, rainy  # so that the rows are freed before the record copies the arrays
    for note in source.notes:
        notify(note)
    return Record(start, arrays.pop("pr"), tuple(stations), arrays, source)


def _daily_series(files: Sequence[Path], options: ReadOptions, account: Account) -> list[Series]:
    parts: list[Series] = []
    held = 0
    for path in files:
        found = [to_daily(part) for part in read_path(path, options, account) if part.file.wants(part.station)]
        held += sum(len(part.times) * len(part.values) for part in found)
        limits.check_values(path.name, held, 1, 1)
        parts += found
    return parts
