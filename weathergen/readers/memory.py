"""Reading pandas and xarray objects, by the same rules as files."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from weathergen.readers.containers.text import Text
from weathergen.readers.dispatch import read_text
from weathergen.readers.file import File, ReadingLog
from weathergen.readers.options import ReadOptions
from weathergen.readers.series import Series
from weathergen.records.headings import understand

if TYPE_CHECKING:
    import xarray as xr


def read_pandas(data: pd.Series | pd.DataFrame, options: ReadOptions, log: ReadingLog) -> list[Series]:
    """Return the series in a pandas object, which is written as CSV and read like a file."""
    stem = "station" if isinstance(data, pd.DataFrame) or data.name is None else str(data.name)
    table = data.to_frame("rain" if data.name is None else data.name) if isinstance(data, pd.Series) else data
    if isinstance(table.index, pd.PeriodIndex):
        table = table.to_timestamp()
    numbered = table.index.nlevels == 1 and table.index.name is None and table.index.dtype.kind in "iu"
    text = table.to_csv(index=not numbered, lineterminator="\n")
    return read_text(Text(File(f"the {type(data).__name__}", stem, options, log), text))


def read_xarray(data: xr.DataArray | xr.Dataset, options: ReadOptions, log: ReadingLog) -> list[Series]:
    """Return the series in an xarray object, which is read like a NetCDF file."""
    import xarray as xr

    from weathergen.readers.netcdf.model import of_xarray
    from weathergen.readers.netcdf.variables import read_dataset

    file = File(f"the {type(data).__name__}", "station", options, log)
    if isinstance(data, xr.DataArray):
        # Its only variable is the rainfall, whatever it is called. A name that says so may also give the unit.
        data = data.to_dataset(name=data.name if understand(str(data.name)).role == "pr" else "pr")
    return read_dataset(file, of_xarray(data), [])
