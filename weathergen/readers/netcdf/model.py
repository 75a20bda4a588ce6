"""One small interface to a dataset, whether it is an open NetCDF file or an xarray object."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import xarray as xr

Index = tuple[int | slice, ...]


@dataclass(frozen=True)
class Variable:
    """A NetCDF variable, whose values are read on demand. Times are numbers in the `units` of the attributes.

    `kind` is NumPy's letter for the data type, and `stored` are the attributes in their own types. `read` takes an
    index for each dimension, or `()` for everything, and returns the values with the missing ones masked. `chunks`
    is the shape of the pieces in which the values are stored, or empty.
    """

    name: str
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    kind: str
    stored: Mapping[str, Any]
    read: Callable[[Index], np.ma.MaskedArray]
    chunks: tuple[int, ...] = ()

    @cached_property
    def attributes(self) -> dict[str, str]:
        """The attributes as text."""
        return {key: str(value) for key, value in self.stored.items()}

    @property
    def units(self) -> str:
        """The `units` attribute; empty if there is none."""
        return self.attributes.get("units", "")

    def floats(self) -> np.ndarray:
        """Read all values as floats, with NaN for missing."""
        return np.ma.filled(self.read(()).astype(float), np.nan)


@dataclass(frozen=True)
class Dataset:
    """The variables of a dataset by name, and its global attributes as text."""

    variables: Mapping[str, Variable]
    attributes: Mapping[str, str]


def of_file(file: Any) -> Dataset:
    """Wrap an open `netCDF4.Dataset`."""
    variables = {}
    for name, stored in file.variables.items():
        stored.set_auto_chartostring(False)
        kind = np.dtype(stored.dtype).kind if isinstance(stored.dtype, np.dtype | type) else "V"
        attributes = {key: stored.getncattr(key) for key in stored.ncattrs()}
        read = partial(_read_from_file, stored)
        chunks = tuple(stored.chunking()) if isinstance(stored.chunking(), list) else ()
        variables[name] = Variable(name, stored.dimensions, stored.shape, kind, attributes, read, chunks)
    return Dataset(variables, {key: str(file.getncattr(key)) for key in file.ncattrs()})


def _read_from_file(variable: Any, index: Index) -> np.ma.MaskedArray:
    return np.ma.asarray(variable[index or ...])


def of_xarray(data: xr.Dataset) -> Dataset:
    """Wrap an xarray dataset so that it looks like a file: times become numbers, and packed integers are unpacked."""
    import xarray as xr

    variables = {}
    for name, variable in data.variables.items():
        # Keep the source file's time unit, which helps to recognise ERA5. xarray refines it if it is too coarse.
        kept = {key: variable.encoding[key] for key in ("units", "calendar") if key in variable.encoding}
        if variable.dtype.kind in "MO":
            variable = variable.copy(deep=False)
            variable.encoding = {**kept, "dtype": np.dtype(float)}
            variable = xr.coders.CFDatetimeCoder().encode(variable)
        elif variable.dtype.kind in "iu" and name in data.data_vars:  # it may have been opened without unpacking
            variable = variable.copy(deep=False)
            variable.encoding = {}
            packed = xr.Dataset({name: variable})
            variable = xr.decode_cf(packed, decode_times=False, decode_timedelta=False).variables[name]
        elif variable.dtype.kind == "S":
            variable = variable.copy(data=np.strings.decode(variable.to_numpy(), "utf-8", "replace"))
        attributes = {str(key): value for key, value in variable.attrs.items()}
        if "grid_mapping" in data.variables[name].encoding:  # where decode_coords="all" has moved it
            attributes["grid_mapping"] = data.variables[name].encoding["grid_mapping"]
        dimensions = tuple(map(str, variable.dims))
        read = partial(_read_from_xarray, variable)
        kind, chunks = variable.dtype.kind, _chunks_of(data.variables[name])
        variables[str(name)] = Variable(str(name), dimensions, variable.shape, kind, attributes, read, chunks)
    return Dataset(variables, {str(key): str(value) for key, value in data.attrs.items()})


def _chunks_of(variable: xr.Variable) -> tuple[int, ...]:
    """Return the shape of a variable's dask chunks, or else of those in the file that it came from."""
    sizes = {name: max(parts) for name, parts in variable.chunksizes.items()}
    sizes = sizes or variable.encoding.get("preferred_chunks", {})
    return tuple(max(1, sizes.get(name, 1)) for name in variable.dims)


def _read_from_xarray(variable: xr.Variable, index: Index) -> np.ma.MaskedArray:
    return np.ma.asarray(variable[index].to_numpy())
