"""`weathergen.read`: from files to a record."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from weathergen.errors import InputError, notify
from weathergen.readers import limits
from weathergen.readers.advice import advice
from weathergen.readers.daily import to_daily
from weathergen.readers.inputs import Data, Input
from weathergen.readers.joining.calendar import on_calendar
from weathergen.readers.joining.grids import cells_of, common_grid, note_changing_mask, note_partial_variables
from weathergen.readers.joining.stations import note_stations, note_successive_files
from weathergen.readers.options import ReadOptions
from weathergen.readers.series import Series
from weathergen.records.conversion import with_known_variables
from weathergen.records.frames import is_daily
from weathergen.records.record import Record
from weathergen.system.options import takes
from weathergen.system.words import counted, listing


@takes(ReadOptions)
def read(paths: Data, **keywords: Any) -> Record:
    """Read daily rainfall from text, workbooks, Parquet, JSON or NetCDF in any usual layout, also in gzip or zip.

    Files of one station are joined; different stations stand side by side. NetCDF may come as a file for each variable
    and period. Finer data is summed to days. What was decided for you is issued as a `Notice` and kept in
    `record.source.notes`.

    Args:
        paths: one file or several, a pattern such as `data/*.nc`, or a folder of NetCDF files; or a pandas or xarray
            object, which is read like a table or a NetCDF file.
        {options}

    Returns:
        The record, in mm and degrees C, with NaN for missing days.

    Raises:
        InputError: a file cannot be read or leaves something open, or an option cannot be applied to it. The error's
            `suggestions` are keywords that were tried and work, the likeliest first:
            `read(path, **(keywords | error.suggestions[0]))`. The message has them as flags, with what each gives.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("gauge.csv").write_text("date;rain (mm)\\n30.01.2020;1,5\\n31.01.2020;-1\\n02.02.2020;7\\n")
        >>> record = wg.read("gauge.csv", dry=-1)
        >>> record
        <Record: 1 station, 2020-01-30 to 2020-02-02, pr>
        >>> record.pr[:, 0].tolist()
        [1.5, 0.0, nan, 7.0]
    """
    given = Input(paths, ReadOptions(**keywords))
    with advice(given, read_record):
        record = read_record(given)
    for note in record.source.notes:
        notify(note)
    return record


def read_record(given: Input, *, list_stations: bool = True) -> Record:
    """Return the record without issuing its notes. With `list_stations`, one of them lists the stations found."""
    options, log, where = given.options, given.log, given.where
    gauges = given.gauges(_daily_series(given))
    start, arrays = on_calendar(gauges, where, absent_dry=options.absent_dry)
    stations = given.described(gauges)
    if len(stations) > 1 and not options.station:
        if list_stations:
            note_stations(stations, cells_of(gauges), log, where)
        note_successive_files(gauges, log, where)
    rain = arrays.pop("pr")
    variables = with_known_variables(arrays, start, stations, partial(log.add, where), options.wind_height)
    if options.wind_height and "sfcWind" not in variables:
        log.add(where, "--wind-height has no effect, since no wind speed was read.")
    grid = common_grid(gauges)
    if grid:
        note_changing_mask(gauges, log, where)
        note_partial_variables(rain, variables, start, list(gauges), partial(log.add, where))
    source = given.source(gauges)
    del gauges  # so that the rows are freed before the record copies the arrays
    record = Record(start, rain, stations, variables, source, grid)
    return _within_period(record, options, where) if options.period or options.exclude else record


def _daily_series(given: Input) -> list[Series]:
    """Return the daily series of all files. Each is summed to days before the next is read, to save memory."""
    parts, held = [], 0
    for found in map(to_daily, given.by_file()):
        parts += found
        held += sum(part.size for part in found)
        limits.check_held(given.where, held, gridded=any(part.cell for part in found))
    return parts


def _within_period(record: Record, options: ReadOptions, where: str) -> Record:
    """Return the record after --period and --exclude, with a note. Stations left without rainfall are dropped."""
    part = record.between(options.period, options.exclude)
    left_out = np.isfinite(record.pr).sum() - np.isfinite(part.pr).sum()
    asked = [f"--period {options.period}"] if options.period else []
    asked += [f"--exclude {span}" for span in options.exclude]
    note = f"{where}: {counted(left_out, '{value was|values were}')} left out by {' '.join(asked)}."
    empty = [name for name, rain in zip(part.ids, part.pr.T, strict=True) if np.isnan(rain).all()]
    if empty and options.station:
        raise InputError(f"{where}: no rainfall is left for {listing(empty)} after {' '.join(asked)}.")
    if empty:
        note += f" Nothing is left of {listing(empty)}."
        part = part.select([name for name in part.ids if name not in empty])
    return replace(part, source=replace(part.source, notes=(*part.source.notes, note)))


def as_record(data: Record | Data) -> Record:
    """Return a `Record` as it is, or make one from daily mm in pandas or from anything that `read` takes."""
    if isinstance(data, Record):
        return data
    if isinstance(data, pd.Series | pd.DataFrame) and is_daily(data):
        return Record.from_pandas(data)
    return read(data)
