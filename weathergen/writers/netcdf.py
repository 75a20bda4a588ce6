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
from weathergen.records.record import Station
from weathergen.simulation import cf
from weathergen.simulation.stream import Chunk, Simulation, time_axis
from weathergen.system.files import PathLike
from weathergen.system.memory import check_memory
from weathergen.system.netcdf import Packed, created, lazy_dataset, opened, pack
from weathergen.system.parallel import Progress, thread_map

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 1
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
    names = cf.variable_names(simulation.variables)
    with closing(_compressed_chunks(simulation, names, progress)) as chunks, created(path, then=chunks) as file:
        _define_file(file, simulation, names)


def _chunk_lengths(simulation: Simulation) -> tuple[int, int]:
    """Return the time steps per stored chunk of the time axis, and of the values.

    The latter divides the length of a simulated chunk, so that each of those fills whole stored ones.
    """
    values = math.gcd(16_384, simulation.days_per_chunk * simulation.per_day)
    return min(65_536, simulation.steps), min(values, simulation.steps)


def _compressed_chunks(simulation: Simulation, names: dict[str, str], progress: Progress | None) -> Generator[Packed]:
    """Simulate, and yield the file's chunks, compressed on several threads. `names` are the variables' stored names."""
    of_time, of_values = _chunk_lengths(simulation)

    def values(chunk: Chunk) -> list[Packed]:
        first = int((chunk.start - simulation.start).astype(np.int64))
        corner, chunks = (first, simulation.realizations.index(chunk.realization)), []
        for name, rows in chunk.values.items():
            chunks += pack(names[name], (*corner, 0), rows.astype(np.float32, copy=False), of_values)
        if chunk.source_dates is not None:
            chunks += pack(SOURCE, corner, chunk.source_dates.astype(np.int32), of_values)
        if chunk.realization == simulation.realizations[0]:
            # The chunks of the axis that begin here.
            for start in range(first + -first % of_time, first + len(chunk.values["pr"]), of_time):
                steps = np.arange(start, min(start + of_time, simulation.steps), dtype=np.int32)
                chunks += pack("time", (start,), steps, of_time)
                chunks += pack("time_bnds", (start, 0), np.column_stack([steps, steps + 1]), of_time)
        return chunks

    for chunks in thread_map(values, simulation.chunks(progress=progress), simulation.threads):
        yield from chunks


def _define_file(file: Any, simulation: Simulation, names: dict[str, str]) -> None:
    """Create the file's attributes, dimensions and coordinates, and the empty variables that the chunks will fill."""
    stations = simulation.stations
    file.setncatts({"Conventions": "CF-1.11", **simulation.attributes, "weathergen_output_format": FORMAT_VERSION})
    # Time is unlimited and first: the checker and cdo want it so.
    for dimension, length in (
        ("time", None),
        ("realization", len(simulation.realizations)),
        ("station", len(stations)),
        ("bnds", 2),
    ):
        file.createDimension(dimension, length)

    def create_chunked(
        name: str, kind: str, dimensions: Sequence[str], chunks: Sequence[int], attributes: dict[str, str]
    ) -> None:
        # Shuffling helps counters, and harms amounts that repeat.
        options = {"zlib": True, "complevel": 1, "shuffle": kind == "i4", "fill_value": False}
        file.createVariable(name, kind, dimensions, chunksizes=chunks, **options).setncatts(attributes)

    of_time, step = _chunk_lengths(simulation)
    units = f"{simulation.step}s since {simulation.start.astype('datetime64[s]')}".replace("T", " ")
    create_chunked(
        "time", "i4", ["time"], [of_time], {**cf.ATTRIBUTES["time"], "units": units, **_CALENDAR, "bounds": "time_bnds"}
    )
    create_chunked("time_bnds", "i4", ["time", "bnds"], [of_time, 2], {})
    file.createVariable("realization", "i4", ["realization"]).setncatts(cf.ATTRIBUTES["realization"])
    file["realization"][:] = simulation.realizations
    links = _write_stations(file, stations)
    for name, safe in names.items():
        attributes = {**cf.variable_attributes(name, simulation.step), **links}
        create_chunked(safe, "f4", ["time", "realization", "station"], [step, 1, len(stations)], attributes)
    if simulation.source_dates:
        attributes = {**cf.ATTRIBUTES[SOURCE], "units": "days since 1970-01-01 00:00:00", **_CALENDAR}
        create_chunked(SOURCE, "i4", ["time", "realization"], [step, 1], attributes)


def _write_stations(file: Any, stations: Sequence[Station]) -> dict[str, str]:
    """Write the stations' ids, names and positions, and return the attributes that link a variable to them."""
    ids = [station.id for station in stations]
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
        `pr` in mm and the further variables. Time has a resolution of seconds, and `station` is indexed by id.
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
    coordinates: dict[str, Any] = {
        name: dataset[name] for name in ("lat", "lon", "elevation") if ours and name in dataset
    }
    if ours and axis:
        check_memory(8 * axis[1], "Open it with xarray.open_dataset(path, decode_times=False).")
        coordinates["time"] = ("time", time_axis(*axis), cf.ATTRIBUTES["time"])
    if "station_name" in dataset.variables and dataset["station_name"].dims == ("station",):
        coordinates["station"] = dataset["station_name"].to_numpy().astype(str)
    indexed = dataset.assign_coords(coordinates)
    indexed.set_close(dataset.close)
    return indexed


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
