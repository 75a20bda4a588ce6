"""Writing a simulation to disk, a chunk at a time."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from weathergen.design.storms.dataset import storms_on_grid
from weathergen.errors import InputError, check_choice
from weathergen.records.grid import Grid
from weathergen.records.record import Record
from weathergen.simulation.cf_grid import require_grid
from weathergen.simulation.options import Layout, check_layout
from weathergen.simulation.stream import Simulation
from weathergen.system.files import PathLike, check_target, protected, staged
from weathergen.system.netcdf import NETCDF_EXTENSIONS
from weathergen.system.parallel import Progress
from weathergen.system.paths import check_extension
from weathergen.writers import csv, dss, forcing, netcdf, raven, storms, swat, swmm, wflow
from weathergen.writers.tables import as_json, sidecar

if TYPE_CHECKING:
    import xarray as xr


def _describe_all(simulation: Simulation) -> dict[str, dict[str, str]]:
    return forcing.describe(simulation, simulation.variables)


class Format(NamedTuple):
    """An output format for series.

    Attributes:
        extension: of its file, such as ".nc"; empty if it is a folder.
        size: estimates the bytes, and raises InputError for a simulation that the format cannot hold.
        write: writes a simulation to a path that does not exist yet.
        holds_realizations: whether one file holds several realizations. If not, several make a folder.
        names: returns the stations' names in the file; None if the format keeps their ids.
        describe: returns the CF attributes of the variables in the file, for the JSON beside it.
        layouts: those that it can hold. A run by station is put on its grid for a format that holds only grids.
        require: raises InputError unless a record's grid and the simulated variables will do, before any work.
    """

    extension: str
    size: Callable[[Simulation], float]
    write: Callable[[Simulation, Path, Progress | None], None]
    holds_realizations: bool = False
    names: Callable[[Simulation], list[str]] | None = forcing.station_names
    describe: Callable[[Simulation], dict[str, dict[str, str]]] = _describe_all
    layouts: tuple[Layout, ...] = ("station",)
    require: Callable[[Grid | None, Collection[str]], None] | None = None

    def extension_for(self, realizations: int) -> str:
        """Return the output's extension for so many realizations; empty if the output is then a folder."""
        return self.extension if self.holds_realizations or realizations == 1 else ""


FORMATS = {
    "netcdf": Format(
        ".nc", netcdf.size, netcdf.write, holds_realizations=True, names=None, layouts=("station", "grid")
    ),
    "csv": Format(".csv", csv.size, csv.write, holds_realizations=True, names=None),
    "swat+": Format("", swat.plus_size, swat.write_plus, names=swat.station_names, describe=swat.describe),
    "swat": Format("", swat.text_size, swat.write_text, names=swat.station_names, describe=swat.describe),
    "swmm": Format(".dat", swmm.size, swmm.write, describe=swmm.describe),
    "raven": Format(".rvt", raven.size, raven.write, describe=raven.describe),
    "dss": Format(".dss", dss.size, dss.write, holds_realizations=True, describe=dss.describe),
    "wflow": Format(
        ".nc", wflow.size, wflow.write, names=None, describe=wflow.describe, layouts=("grid",), require=wflow.require
    ),
}


# These formats have a layout of their own for design storms. The others write each storm as a realization.
_STORM_WRITERS = {"netcdf": storms.write_netcdf, "csv": storms.write_csv}


def resolve_format(path: PathLike, format: str | None) -> str:
    """Return the key in FORMATS of the format asked for, which must fit the path, or else of the path's extension."""
    if format is not None:
        format = format.lower().replace("-plus", "+").replace("plus", "+")
        check_choice("format", format, FORMATS)
        own = NETCDF_EXTENSIONS if format == "netcdf" else [FORMATS[format].extension or "no extension"]
        check_extension(path, f"The format {format}", own)
        return format
    for name, kind in FORMATS.items():
        if kind.extension and Path(path).suffix.lower() == kind.extension:
            return name
    raise InputError(f"The name {path} does not tell the format. Pass --format: {', '.join(FORMATS)}.")


def resolve_layout(format: str, layout: Layout) -> Layout:
    """Return the layout that a format is written in: the one asked for, or the grid if it holds nothing else."""
    check_layout(layout)
    layouts = FORMATS[format].layouts
    if layout == "grid" and layout not in layouts:
        gridded = " or ".join(name for name, kind in FORMATS.items() if layout in kind.layouts)
        raise InputError(
            f"The format {format} holds stations, not a grid. Leave out --layout grid, or write {gridded}."
        )
    return layout if layout in layouts else "grid"


def check_record(record: Record | None, format: str, layout: Layout, pet: str | None) -> None:
    """Refuse a record that lacks what a format and layout need, so that this is known before it is fitted."""
    grid, require = record.grid if record else None, FORMATS[format].require
    if resolve_layout(format, layout) == "grid":
        require_grid(grid)
    if record and require:
        require(grid, [*record.variables, *(["pet"] if pet else [])])


def check_series_target(path: PathLike, format: str, realizations: int, *, overwrite: bool) -> None:
    """Refuse a path that `write` would refuse, so that this is known before the work starts."""
    is_folder = not FORMATS[format].extension_for(realizations)
    check_target(path, overwrite=overwrite, folder=is_folder)
    if format != "netcdf" and not is_folder:
        check_target(sidecar(path), overwrite=overwrite)


def _provenance(simulation: Simulation, kind: Format) -> str:
    """Return the JSON that says how an output was made, what it holds, and what its stations are called in it."""
    about: dict[str, Any] = {
        **simulation.attributes,
        "variables": kind.describe(simulation),
    }
    if kind.names:
        about["station_names"] = dict(zip((s.id for s in simulation.stations), kind.names(simulation), strict=True))
    return as_json(about) + "\n"


def _as_simulation(given: Simulation | xr.Dataset, format: str, layout: Layout | None) -> Simulation:
    """Return a run, or design storms as a run with a realization per storm, in the layout in which it is written."""
    if isinstance(given, Simulation):
        return replace(given, layout=resolve_layout(format, layout or given.layout))
    if not storms.is_storms(given):
        raise InputError(
            f"write takes what Generator.stream or Generator.storms returns, not a {type(given).__name__}."
        )
    own: Layout = "station" if "station" in given.coords else "grid"
    layout = resolve_layout(format, layout or own)
    if (own, layout) == ("grid", "station"):
        raise InputError('Storms on a grid no longer know their stations. Ask for them with layout="station".')
    return storms.StormRuns.from_dataset(given if layout == own else storms_on_grid(given))


def write(
    simulation: Simulation | xr.Dataset,
    path: PathLike,
    *,
    format: str | None = None,
    layout: Layout | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> None:
    """Write a run or design storms to a file or folder. If that fails or is interrupted, nothing has changed.

    NetCDF says how it was made in its attributes. Other files get PATH.json beside them, and a folder gets
    weathergen.json in it.

    Args:
        simulation: what `Generator.stream` or `Generator.storms` returns. In the forcing formats each storm is a
            realization, which starts at its own time of year in 2004.
        path: the file, or for SWAT and for several realizations of SWMM, Raven or wflow the folder.
        format: netcdf, csv, swat+, swat, swmm, raven, dss or wflow; by default from the extension.
        layout: "station", or "grid" for NetCDF on the grid that the record came on; by default that of `simulation`.
        overwrite: replace existing files. One that the generator was read from is never replaced.
        progress: is called with the fraction done.

    Raises:
        InputError: the format is unknown, does not fit the extension, or cannot hold the run.
        OutputError: the output exists, is an input, or does not fit on the disk.

    Example:
        >>> wg.write(wg.Generator().fit(wg.example_record()).stream(years=4, seed=1), "rain.nc")
        >>> with wg.open_dataset("rain.nc") as rain:
        ...     rain.sizes["time"]
        1461
    """
    format = resolve_format(path, format)
    simulation = _as_simulation(simulation, format, layout)
    kind, realizations = FORMATS[format], len(simulation.realizations)
    is_folder = not kind.extension_for(realizations)
    with protected(simulation.inputs), ExitStack() as stack:
        check_series_target(path, format, realizations, overwrite=overwrite)
        about = None
        if format != "netcdf" and not is_folder:
            about = stack.enter_context(staged(sidecar(path), overwrite=overwrite))
        draft = stack.enter_context(staged(path, overwrite=overwrite, size=kind.size(simulation), folder=is_folder))
        if isinstance(simulation, storms.StormRuns) and format in _STORM_WRITERS:
            _STORM_WRITERS[format](simulation, draft)
        else:
            kind.write(simulation, draft, progress)
        if is_folder:
            about = draft / "weathergen.json"
        if about:
            about.write_text(_provenance(simulation, kind), encoding="utf-8")
