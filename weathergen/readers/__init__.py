"""Reading rainfall files."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from weathergen.errors import InputError
from weathergen.record import Record, Source, Station

_VARIABLES = {"tmin_c": "tasmin", "tmax_c": "tasmax", "pet_mm": "pet"}


def read(
    paths: str | PathLike[str] | Sequence[str | PathLike[str]],
    *,
    station: str | Sequence[str] | None = None,
    units: str | None = None,
    column: str | None = None,
) -> Record:
    """Read a CSV of ISO dates and daily rainfall in mm."""
    files = [Path(paths)] if isinstance(paths, str | PathLike) else [Path(path) for path in paths]
    if len(files) != 1 or units not in (None, "mm"):
        raise InputError("Give one CSV file in mm.")
    (path,) = files
    try:
        table = pd.read_csv(path, index_col=0, parse_dates=True).astype(float)
    except (OSError, ValueError) as error:
        raise InputError(f"{path.name}: {error}") from None
    rain = column or ("precip_mm" if "precip_mm" in table else None)
    stations = [Station(path.stem)] if rain else [Station(name) for name in table]
    variables = {_VARIABLES.get(name, name): table[name] for name in table if rain and name != rain}
    record = Record.from_dates(
        table.index, table[rain] if rain else table, stations, variables=variables, source=Source((path.name,), "table")
    )
    return record.select(station) if station else record
