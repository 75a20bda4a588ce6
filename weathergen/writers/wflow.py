"""The forcing file of wflow: NetCDF with `precip`, `pet` and `temp` as (time, y, x), a file per realization.

The layout follows the user guide of Wflow.jl and its reader, `io.jl`. Amounts are in mm per time step, and a step is
stamped at its end: the rain of 1 January stands at 2 January 00:00.
"""

import json
from collections.abc import Collection, Generator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from weathergen.errors import InputError, notify
from weathergen.records.cell_areas import kilometres_per_unit
from weathergen.records.grid import Grid, GridVariable
from weathergen.records.projections import projection_of
from weathergen.simulation import cf
from weathergen.simulation.cf_grid import CFGrid, describe_grid, require_grid
from weathergen.simulation.stream import Chunk, Simulation
from weathergen.system.arrays import Floats
from weathergen.system.netcdf import Packed, created, pack
from weathergen.system.parallel import Progress, thread_map
from weathergen.writers import forcing, netcdf

_SUM = {"units": "mm", "cell_methods": "time: sum"}
_ATTRIBUTES = {
    "precip": {"standard_name": "lwe_thickness_of_precipitation_amount", "long_name": "precipitation", **_SUM},
    "pet": {"long_name": "potential evaporation", **_SUM},
    "temp": cf.ATTRIBUTES["tas"],
}
# The only names by which wflow knows the axes.
_Y_NAMES, _X_NAMES = ("y", "lat", "latitude"), ("x", "lon", "longitude")
# Each map is a stored chunk, as wflow advises, and those of a simulated chunk are in memory together.
_MOST_STEPS_AT_ONCE = 4096
_SETTINGS = """\
[time]
calendar = "proleptic_gregorian"
starttime = {start}
endtime = {end}
timestepsecs = {seconds}

[input]
path_forcing = {path}

[input.forcing]
atmosphere_water__precipitation_volume_flux = "precip"
land_surface_water__potential_evaporation_volume_flux = "pet"
atmosphere_air__temperature = "temp\""""


def require(grid: Grid | None, variables: Collection[str]) -> None:
    """Refuse a grid that wflow cannot read, or variables from which its three cannot be made."""
    shape, has_range = require_grid(grid).shape, "tasmin" in variables and "tasmax" in variables
    if min(shape) < 2:
        raise InputError(
            f"wflow needs a grid of at least 2 x 2 cells, not {shape[0]} x {shape[1]}. Take a larger area."
        )
    if not has_range and "tas" not in variables:
        raise InputError(
            "wflow needs temperature and potential evaporation beside the rain, but no temperature is simulated. Give "
            "the files of daily minimum and maximum temperature too, and --pet hargreaves. For the rain alone, write "
            "NetCDF with --layout grid."
        )
    if "pet" not in variables:
        further = "" if has_range else " with the files of daily minimum and maximum temperature"
        raise InputError(
            'wflow needs potential evaporation. Pass --pet hargreaves (pet = "hargreaves" in Python or a scenario '
            f"file){further}, or give a file of it with the rain."
        )


def size(simulation: Simulation) -> float:
    """Estimate the bytes, and refuse a run that wflow cannot take."""
    require(simulation.grid, simulation.variables)
    # The last step ends in the year after, and a date in TOML has four digits.
    forcing.check_years(simulation, "wflow", 1, forcing.LAST_YEAR - 1)
    forcing.count_values(simulation, "wflow", ("pr", "pet", "tas", "tasmin", "tasmax"))
    notify(
        "wflow does not regrid: its model must have this very grid, and no active cell where the record has none. "
        "Otherwise remap the file first, as with: cdo setmisstonn -remapnn,staticmaps.nc IN.nc OUT.nc"
    )
    bytes_per_map = 3.6 * len(simulation.stations) + 80
    return simulation.steps * len(simulation.realizations) * len(_ATTRIBUTES) * bytes_per_map


def describe(simulation: Simulation) -> dict[str, dict[str, str]]:
    """Return the CF attributes of wflow's three variables, with how they were derived."""
    described = {name: dict(attributes) for name, attributes in _ATTRIBUTES.items()}
    if "tas" not in simulation.variables:
        described["temp"]["long_name"] = "mean of the daily minimum and maximum temperature"
    if simulation.step == "hour":
        del described["temp"]["cell_methods"]
        described["temp"]["comment"] = cf.variable_attributes("tas", "hour")["comment"]
        described["pet"]["comment"] = "a 24th of the day's amount"
    return described


def settings(simulation: Simulation, path: Path) -> str:
    """Return the lines of a TOML file that make wflow 1.0 or later run the whole of the forcing file at `path`.

    For several realizations `path` is their folder, and the lines are for the first.
    """
    if len(simulation.realizations) > 1:
        path /= forcing.realization_name(simulation.realizations[0], ".nc")
    start, end = np.array([simulation.start, simulation.start + simulation.steps]).astype("datetime64[s]")
    quoted = json.dumps(path.as_posix(), ensure_ascii=False)
    return _SETTINGS.format(start=start, end=end, seconds=86_400 // simulation.per_day, path=quoted)


def write(simulation: Simulation, path: Path, progress: Progress | None) -> None:
    """Write a forcing file, or for several realizations a folder of them."""
    grid = _described(require_grid(simulation.grid))
    for run, target, own_progress in forcing.by_realization(simulation, path, ".nc", progress):
        with closing(_compressed_chunks(run, own_progress)) as chunks, created(target, then=chunks) as file:
            _define_file(file, run, grid, target)


def _described(grid: Grid) -> CFGrid:
    """Return the grid as CF, with axes that wflow knows by name, and western longitudes below 0."""
    valid = describe_grid(grid).variables
    kept = grid.mapping if grid.mapping and grid.mapping.name in valid else None

    def renamed(axis: GridVariable, known: tuple[str, ...]) -> GridVariable:
        attributes = valid[axis.name].attributes
        is_west = attributes.get("standard_name") == "longitude" and min(axis.values) >= 180
        values = tuple(round(value - 360, 10) for value in axis.values) if is_west else axis.values
        return GridVariable(axis.name if axis.name in known else known[0], values, attributes)

    y, x = renamed(grid.y, _Y_NAMES), renamed(grid.x, _X_NAMES)
    return describe_grid(replace(grid, y=y, x=x, mapping=_mapping(kept, y)))


def _mapping(given: GridVariable | None, y: GridVariable) -> GridVariable | None:
    """Return the grid mapping as HydroMT compares it with its model's: as WKT, of an EPSG code where one matches.

    Latitudes and longitudes without a mapping are taken to be WGS 84.
    """
    import pyproj

    projection = projection_of(given.attributes) if given else None
    if projection is None and y.attributes.get("standard_name") == "latitude":
        projection = pyproj.CRS("WGS 84")
    if projection is None or kilometres_per_unit(y) == 1:  # the WKT would speak of metres
        return given
    code = projection.to_epsg()
    return GridVariable("spatial_ref", (), (pyproj.CRS(code) if code else projection).to_cf())


def _define_file(file: Any, run: Simulation, grid: CFGrid, path: Path) -> None:
    """Create the file's attributes and coordinates, and the empty variables that the chunks will fill."""
    about = {name: value for name, value in run.attributes.items() if name != "storms" and value != ""}
    own = {"comment": forcing.title(run), "wflow_toml": settings(run, Path(path.name))}
    file.setncatts({"Conventions": "CF-1.11", **own, **about})
    netcdf.define_time(file, run)
    links = netcdf.write_grid(file, grid)
    # HydroMT takes every variable for a map unless xarray knows it as a coordinate.
    file.setncattr("coordinates", " ".join(name for name in file.variables if name not in file.dimensions))
    chunks = {"time": 1, **dict(zip(grid.dimensions, run.step_shape, strict=True))}
    for name, attributes in describe(run).items():
        netcdf.define_packed(file, name, "f4", chunks, attributes | links, masked=True)


def _forcings(values: dict[str, Floats], per_day: int) -> dict[str, Floats]:
    """Return wflow's variables. Hours repeat their day's evaporation, so it is shared out among them."""
    temperature = values["tas"] if "tas" in values else (values["tasmin"] + values["tasmax"]) / 2
    return {"precip": values["pr"], "pet": values["pet"] / per_day, "temp": temperature}


def _compressed_chunks(run: Simulation, progress: Progress | None) -> Generator[Packed]:
    """Simulate one realization, and yield the file's chunks, compressed on several threads."""

    def compress(chunk: Chunk) -> list[Packed]:
        first = int((chunk.start - run.start).astype(np.int64))
        chunks = netcdf.packed_times(run, first, len(chunk.values["pr"]), at_end=True)
        for name, maps in _forcings(chunk.values, run.per_day).items():
            chunks += pack(name, (first, 0, 0), maps.astype(np.float32, copy=False), 1)
        return chunks

    days = min(run.days_per_chunk, _MOST_STEPS_AT_ONCE // run.per_day)
    for chunks in thread_map(compress, run.chunks(days=days, progress=progress), run.threads):
        yield from chunks
