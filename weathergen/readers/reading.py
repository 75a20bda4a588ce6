"""`weathergen.read`: from files to a record."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from weathergen.errors import InputError, notify
from weathergen.readers import joining, limits, memory
from weathergen.readers.account import Account, listing
from weathergen.readers.daily import to_daily
from weathergen.readers.dispatch import read_as_text, read_path
from weathergen.readers.folders import swat_places, with_listed_files
from weathergen.readers.options import ReadOptions
from weathergen.readers.series import Series
from weathergen.readers.tables.stations import described
from weathergen.records.frames import is_daily
from weathergen.records.record import Record, Source
from weathergen.system.options import takes

if TYPE_CHECKING:
    import xarray as xr

FilePath = str | PathLike[str]
Data: TypeAlias = "FilePath | Iterable[FilePath] | pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset"


@takes(ReadOptions)
def read(paths: Data, **keywords: Any) -> Record:
    """Read daily rainfall from text, workbooks, Parquet, JSON or NetCDF in any usual layout, also in gzip or zip.

    Files of one station are joined; different stations stand side by side. Finer data is summed to days. What was
    decided for you is issued as a `Notice` and kept in `record.source.notes`.

    Args:
        paths: one file or several; or a pandas or xarray object, which is read like a table or a NetCDF file.
        {options}

    Returns:
        The record, in mm and degrees C, with NaN for missing days.

    Raises:
        InputError: a file cannot be read or leaves something open. The message names the keyword that settles it in
            its command-line spelling: `--date-order` is `date_order`.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("gauge.csv").write_text("date;rain (mm)\\n30.01.2020;1,5\\n31.01.2020;-1\\n02.02.2020;7\\n")
        >>> record = wg.read("gauge.csv", dry=-1)
        >>> record
        <Record: 1 station(s), 2020-01-30 to 2020-02-02, pr>
        >>> record.pr[:, 0].tolist()
        [1.5, 0.0, nan, 7.0]
    """
    options, account = ReadOptions(**keywords), Account()
    files, lists = with_listed_files([] if is_in_memory(paths) else files_of(paths))
    where = listing((path.name for path in files), 2) or f"the {type(paths).__name__}"
    parts = _daily_series(where, batches_of(paths, files, options, account))
    gauges = joining.group_gauges(parts, account, join=options.join)
    if options.station:
        gauges = joining.pick(gauges, options.station, account, where)
    gauges = joining.with_rain(gauges, account, where)
    start, arrays = joining.on_calendar(gauges, where, absent_dry=options.absent_dry)
    stations = [joining.station_of(name, gauge) for name, gauge in gauges.items()]
    tables = [] if options.station_table is None else [Path(options.station_table)]
    for table in (path for path in lists if path.name.lower() == "pcp.txt"):
        stations = described(stations, swat_places(read_as_text(table, ReadOptions(), account)))
    for table in tables:
        stations = described(stations, read_as_text(table, ReadOptions(encoding=options.encoding), account))
    if len(stations) > 1 and not options.station:
        joining.note_stations(gauges, stations, account, where)
    rainy = [part for gauge in gauges.values() for part in gauge if "pr" in part.values]
    source = Source(
        files=tuple(path.name for path in files),
        format=", ".join(dict.fromkeys(part.format for part in rainy)) if files else "memory",
        units=", ".join(dict.fromkeys(part.unit.name for part in rainy if part.unit)),
        notes=account.notes,
        paths=tuple(path.resolve() for path in (*files, *lists, *tables)),
    )
    del parts, gauges, rainy  # so that the rows are freed before the record copies the arrays
    record = Record(start, arrays.pop("pr"), tuple(stations), arrays, source)
    if options.period or options.exclude:
        record = _chosen(record, options, where)
    for note in record.source.notes:
        notify(note)
    return record


def _chosen(record: Record, options: ReadOptions, where: str) -> Record:
    """The record within the period. Stations that have no rainfall there are left out."""
    part = record.between(options.period, options.exclude)
    left_out = np.isfinite(record.pr).sum() - np.isfinite(part.pr).sum()
    asked = [f"--period {options.period}"] * bool(options.period) + [f"--exclude {span}" for span in options.exclude]
    note = f"{where}: {left_out:,} value(s) were left out by {' '.join(asked)}."
    empty = [name for name, rain in zip(part.ids, part.pr.T, strict=True) if np.isnan(rain).all()]
    if empty and options.station:
        raise InputError(f"{where}: no rainfall is left for {listing(empty)} after {' '.join(asked)}.")
    if empty:
        note += f" Nothing is left of {listing(empty)}."
        part = part.select([name for name in part.ids if name not in empty])
    return replace(part, source=replace(part.source, notes=(*part.source.notes, note)))


def as_record(data: Record | Data) -> Record:
    """A record from whatever stands for one: itself, daily mm in pandas, or anything that `read` takes."""
    if isinstance(data, Record):
        return data
    if isinstance(data, pd.Series | pd.DataFrame) and is_daily(data):
        return Record.from_pandas(data)
    return read(data)


def is_in_memory(data: object) -> bool:
    """By the package of its type, so that xarray need not be imported, which another thread may be doing."""
    return isinstance(data, pd.Series | pd.DataFrame) or type(data).__module__.startswith("xarray.")


def files_of(paths: object) -> list[Path]:
    given: list[Any] = list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
    if not all(isinstance(path, str | PathLike) for path in given):
        raise InputError(
            f"Expected a Record, a path, or a pandas or xarray object indexed by date, not {type(paths).__name__}."
        )
    if not given:
        raise InputError("Give at least one file.")
    return list(dict.fromkeys(map(Path, given)))


def batches_of(data: Any, files: list[Path], options: ReadOptions, account: Account) -> Iterator[list[Series]]:
    if isinstance(data, pd.Series | pd.DataFrame):
        yield memory.read_pandas(data, options, account)
    elif not files:
        yield memory.read_xarray(data, options, account)
    for path in files:
        yield read_path(path, options, account)


def _daily_series(where: str, batches: Iterable[list[Series]]) -> list[Series]:
    """Each file is brought to days as it comes, but for ECMWF's: their last day ends in the next file."""
    parts: list[Series] = []
    waiting: list[Series] = []
    held = 0
    for batch in batches:
        wanted = (part for part in batch if part.file.wants(part.station))
        for _, group in groupby(wanted, lambda part: part.file.name):
            found = list(group)
            if found[0].ecmwf:
                waiting += found
            else:
                found = to_daily(found)
                parts += found
            held += sum(len(part.times) * len(part.values) for part in found)
            limits.check_values(where, held, 1, 1)
    return parts + to_daily(joining.end_to_end(waiting))
