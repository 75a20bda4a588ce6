"""CF NetCDF, in the layout that the CF checker, xarray, xclim and cdo all accept."""

from __future__ import annotations

import math
import re
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.errors import InputError
from weathergen.models.weather import SOURCE
from weathergen.records.record import Record, Station
from weathergen.simulation import cf
from weathergen.simulation.cf_grid import MAPPING, CFGrid, describe_grid, require_grid
from weathergen.simulation.stream import Chunk, Simulation, time_axis
from weathergen.system.files import PathLike
from weathergen.system.memory import check_memory
from weathergen.system.netcdf import Packed, created, lazy_dataset, opened, pack
from weathergen.system.parallel import Progress, thread_map

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 1
_TIMES_PER_CHUNK = 65_536
_VALUES_PER_MAP_CHUNK = 65_536
_CALENDAR = {"calendar": "proleptic_gregorian", "units_metadata": "leap_seconds: none"}


def size(simulation: Simulation) -> float:
    """Estimate the file's bytes, a little above what compression usually leaves, and refuse too long a time axis."""
    if simulation.steps >= 2**31:
        raise InputError(
            "NetCDF output holds up to 240,000 years of hours in a realization. Ask for more realizations."
        )
    # Bytes per station and day. Gauge amounts repeat, so they shrink more than the unrounded further variables.
    rain = 2.0 if simulation.step == "day" else 14.0
    further = 3.6 * (len(simulation.variables) - 1) * simulation.per_day**0.5
    per_day = len(simulation.stations) * (rain + further) + (2 if simulation.source_dates else 0)
    return simulation.days * len(simulation.realizations) * per_day


def write(simulation: Simulation, path: Path, progress: Progress | None) -> None:
    """Write all realizations to one NetCDF file."""
    grid = simulation._described_grid()
    names = cf.variable_names(simulation.variables, grid.names if grid else ())
    with closing(_compressed_chunks(simulation, names, progress)) as chunks, created(path, then=chunks) as file:
        _define_file(file, simulation, names, grid)


def _steps_per_chunk(simulation: Simulation) -> int:
    """Return the time steps in a stored chunk of values.

    They divide the length of a simulated chunk, so that each of those fills whole stored ones. Grids are read a map at
    a time, so their chunks are small enough for those of several realizations to stay in the reader's cache.
    """
    steps = math.gcd(16_384, simulation.days_per_chunk * simulation.per_day)
    while (
        simulation.layout == "grid" and steps > 1 and steps * math.prod(simulation.step_shape) > _VALUES_PER_MAP_CHUNK
    ):
        steps //= 2
    return min(steps, simulation.steps)


def _compressed_chunks(simulation: Simulation, names: dict[str, str], progress: Progress | None) -> Generator[Packed]:
    """Simulate, and yield the file's chunks, compressed on several threads. `names` are the variables' stored names."""
    steps, origin = _steps_per_chunk(simulation), (0,) * len(simulation.step_shape)

    def values(chunk: Chunk) -> list[Packed]:
        first = int((chunk.start - simulation.start).astype(np.int64))
        corner, chunks = (first, simulation.realizations.index(chunk.realization)), []
        for name, rows in chunk.values.items():
            chunks += pack(names[name], (*corner, *origin), rows.astype(np.float32, copy=False), steps)
        if chunk.source_dates is not None:
            chunks += pack(SOURCE, corner, chunk.source_dates.astype(np.int32), steps)
        if chunk.realization == simulation.realizations[0]:
            chunks += packed_times(simulation, first, len(chunk.values["pr"]))
        return chunks

    for chunks in thread_map(values, simulation.chunks(progress=progress), simulation.threads):
        yield from chunks


def packed_times(simulation: Simulation, first: int, count: int, *, at_end: bool = False) -> list[Packed]:
    """Return the chunks of the time axis that begin within `count` steps from step `first`.

    Each step is stamped at its start, or else `at_end`.
    """
    length, chunks = min(_TIMES_PER_CHUNK, simulation.steps), []
    for start in range(first + -first % length, first + count, length):
        steps = np.arange(start, min(start + length, simulation.steps), dtype=np.int32)
        chunks += pack("time", (start,), steps + 1 if at_end else steps, length)
        chunks += pack("time_bnds", (start, 0), np.column_stack([steps, steps + 1]), length)
    return chunks


def define_packed(
    file: Any, name: str, kind: str, chunks: dict[str, int], attributes: dict[str, str], *, masked: bool = False
) -> None:
    """Create an empty variable for `pack` to fill. `chunks` has its dimensions, with a chunk's length along each."""
    # Shuffling helps counters, and harms amounts that repeat.
    options = {"zlib": True, "complevel": 1, "shuffle": kind == "i4", "fill_value": np.nan if masked else False}
    file.createVariable(name, kind, list(chunks), chunksizes=list(chunks.values()), **options).setncatts(attributes)


def define_time(file: Any, simulation: Simulation) -> None:
    """Create the time axis and its bounds, for `packed_times` to fill."""
    file.createDimension("time", None)  # unlimited, and first in each variable: the checker and cdo want it so
    file.createDimension("bnds", 2)
    length = min(_TIMES_PER_CHUNK, simulation.steps)
    units = f"{simulation.step}s since {simulation.start.astype('datetime64[s]')}".replace("T", " ")
    attributes = {**cf.ATTRIBUTES["time"], "units": units, **_CALENDAR, "bounds": "time_bnds"}
    define_packed(file, "time", "i4", {"time": length}, attributes)
    define_packed(file, "time_bnds", "i4", {"time": length, "bnds": 2}, {})


def _define_file(file: Any, simulation: Simulation, names: dict[str, str], grid: CFGrid | None) -> None:
    """Create the file's attributes, dimensions and coordinates, and the empty variables that the chunks will fill."""
    file.setncatts({"Conventions": "CF-1.11", **simulation.attributes, "weathergen_output_format": FORMAT_VERSION})
    define_time(file, simulation)
    file.createDimension("realization", len(simulation.realizations))
    file.createVariable("realization", "i4", ["realization"]).setncatts(cf.ATTRIBUTES["realization"])
    file["realization"][:] = simulation.realizations
    links = write_grid(file, grid) if grid else _write_stations(file, simulation.stations)
    stretch = {"time": _steps_per_chunk(simulation), "realization": 1}
    places = dict(zip(grid.dimensions if grid else ["station"], simulation.step_shape, strict=True))
    for name, safe in names.items():
        attributes = {**cf.variable_attributes(name, simulation.step), **links}
        define_packed(file, safe, "f4", stretch | places, attributes, masked=grid is not None)
    if simulation.source_dates:
        attributes = {**cf.ATTRIBUTES[SOURCE], "units": "days since 1970-01-01 00:00:00", **_CALENDAR}
        define_packed(file, SOURCE, "i4", stretch, attributes)


def write_grid(file: Any, grid: CFGrid) -> dict[str, str]:
    """Write a grid's axes, coordinates and mapping, and return the attributes that link a variable to them."""
    for name, (dimensions, values, attributes) in grid.variables.items():
        for dimension, length in zip(dimensions, values.shape, strict=True):
            if dimension not in file.dimensions:
                file.createDimension(dimension, length)
        fill = {"fill_value": np.nan} if np.isnan(values).any() else {}
        file.createVariable(name, values.dtype, dimensions, **fill).setncatts(attributes)
        file[name][...] = values
    return dict(grid.links)


def write_gridded_record(record: Record, path: Path) -> None:
    """Write a gridded record as observations usually come: each variable as (time, y, x)."""
    grid = require_grid(record.grid)
    described = describe_grid(grid)
    with created(path) as file:
        file.setncatts({"Conventions": "CF-1.11", "title": record.source.format, "history": "Written by weathergen"})
        file.createDimension("time", None)
        time = file.createVariable("time", "i4", ["time"])
        time.setncatts({**cf.ATTRIBUTES["time"], "units": f"days since {record.start}", **_CALENDAR})
        time[:] = np.arange(len(record.pr))
        links = write_grid(file, described)
        chunks = {"time": 365, **dict(zip(described.dimensions, grid.shape, strict=True))}
        for name, values in {"pr": record.pr, **record.variables}.items():
            define_packed(file, name, "f4", chunks, {**cf.variable_attributes(name), **links}, masked=True)
            file[name][:] = grid.spread(values, record.ids)


def _write_stations(file: Any, stations: Sequence[Station]) -> dict[str, str]:
    """Write the stations' ids, names and positions, and return the attributes that link a variable to them."""
    ids = [station.id for station in stations]
    file.createDimension("station", len(ids))
    write_text(file, "station_name", ("station", "name_strlen"), ids, cf.ATTRIBUTES["station_name"])
    if any(station.name for station in stations):
        described, name = [station.name for station in stations], "station_description"
        write_text(file, name, ("station", "description_strlen"), described, cf.ATTRIBUTES[name])
    for name, values in cf.station_coordinates(stations).items():
        fill = {"fill_value": np.nan} if np.isnan(values).any() else {}
        file.createVariable(name, "f8", ["station"], **fill).setncatts(cf.ATTRIBUTES[name])
        file[name][:] = values
    if any(station.lat is None or station.lon is None for station in stations):
        return {"coordinates": "station_name"}
    file.featureType = "timeSeries"
    file["station_name"].cf_role = "timeseries_id"
    return {"coordinates": "lat lon station_name", "CDI_grid_type": "unstructured"}


def write_text(
    file: Any, name: str, dimensions: tuple[str, str], texts: Sequence[str], attributes: dict[str, str]
) -> None:
    """Write texts as a variable of UTF-8 characters. Its second dimension, that of the characters, is created here."""
    encoded = np.array([text.encode() for text in texts])
    file.createDimension(dimensions[1], encoded.itemsize)
    variable = file.createVariable(name, "S1", dimensions)
    variable[:] = encoded.view("S1").reshape(len(texts), -1)
    variable.setncatts({**attributes, "_Encoding": "utf-8"})


def open_dataset(path: PathLike) -> xr.Dataset:
    """Open simulated series quickly, however long. Values are read when they are used.

    Args:
        path: a NetCDF file from `write` or `weathergen simulate`.

    Returns:
        `pr` in mm and the further variables. Time has a resolution of seconds, and a `station` axis is indexed by id.
        Close it, or use `with`, before the file is replaced: Windows does not allow that while it is open.

    Raises:
        InputError: the file is not NetCDF, or is from a newer weathergen.
    """
    import xarray as xr

    try:
        with opened(path) as file:
            version, axis = getattr(file, "weathergen_output_format", None), _regular_axis(file)
    except OSError as error:
        raise InputError(f"Cannot open {path} as NetCDF: {error.strerror or error}.") from None
    if version is not None and version > FORMAT_VERSION:
        raise InputError(f"{path} has output format {version}, from a newer weathergen. Upgrade to open it.")
    ours = version is not None and axis is not None
    decoder = xr.coders.CFDatetimeCoder(time_unit="s")
    dataset = lazy_dataset(path, decode_times=decoder, drop_variables=["time", "time_bnds"] if ours else [])
    coordinates: dict[str, Any] = {name: dataset[name] for name in _places(dataset) if version is not None}
    if ours and axis:
        check_memory(8 * axis[1], "Open it with xarray.open_dataset(path, decode_times=False).")
        coordinates["time"] = ("time", time_axis(*axis), cf.ATTRIBUTES["time"])
    if "station_name" in dataset.variables and dataset["station_name"].dims == ("station",):
        coordinates["station"] = dataset["station_name"].to_numpy().astype(str)
    indexed = dataset.assign_coords(coordinates)
    indexed.set_close(dataset.close)
    return indexed


def _places(dataset: xr.Dataset) -> list[Any]:
    """Return the variables that say where the values are: positions, and a grid's mapping and corners."""
    corners = [own.attrs.get("bounds") for own in dataset.coords.values() if own.ndim == 2]
    mappings = [name for name, own in dataset.data_vars.items() if own.attrs.get("long_name") == MAPPING]
    return [name for name in ("lat", "lon", "elevation", *corners, *mappings) if name in dataset.data_vars]


def _regular_axis(file: Any) -> tuple[np.datetime64, int] | None:
    """Return the time axis's start and length if it is still as weathergen wrote it; it then need not be read."""
    time = file.variables.get("time")
    if time is None or not time.size or getattr(time, "calendar", "") != _CALENDAR["calendar"]:
        return None
    ours = re.fullmatch(r"(days|hours) since (\d{4}-01-01) (\d\d):00:00", getattr(time, "units", ""))
    if not ours or time[-1] - time[0] != len(time) - 1 or (ours[1] == "days" and ours[3] != "00"):
        return None
    origin = np.datetime64(ours[2] if ours[1] == "days" else f"{ours[2]}T{ours[3]}")
    return origin + int(time[0]), len(time)
