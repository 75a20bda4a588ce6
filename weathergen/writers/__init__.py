"""Writing a simulation to disk, a chunk at a time."""

import json
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from weathergen.errors import InputError, OutputError, check_choice
from weathergen.simulation import cf
from weathergen.simulation.stream import Simulation
from weathergen.system.files import PathLike, staged
from weathergen.system.parallel import Progress
from weathergen.writers import csv, dss, forcing, netcdf, raven, swat, swmm


class Format(NamedTuple):
    """`size` estimates the bytes, and raises InputError for a simulation that the format cannot hold."""

    extension: str  # empty for a folder
    size: Callable[[Simulation], float]
    write: Callable[[Simulation, Path, Progress | None], None]
    holds_realizations: bool = False

    def extension_for(self, realizations: int) -> str:
        return self.extension if self.holds_realizations or realizations == 1 else ""


FORMATS = {
    "netcdf": Format(".nc", netcdf.size, netcdf.write, holds_realizations=True),
    "csv": Format(".csv", csv.size, csv.write, holds_realizations=True),
    "swat+": Format("", swat.plus_size, swat.write_plus),
    "swat": Format("", swat.text_size, swat.write_text),
    "swmm": Format(".dat", swmm.size, swmm.write),
    "raven": Format(".rvt", raven.size, raven.write),
    "dss": Format(".dss", dss.size, dss.write, holds_realizations=True),
}


def resolve_format(path: PathLike, format: str | None) -> str:
    if format is not None:
        format = format.lower().replace("-plus", "+").replace("plus", "+")
        check_choice("format", format, FORMATS)
        return format
    for name, kind in FORMATS.items():
        if kind.extension and Path(path).suffix.lower() == kind.extension:
            return name
    raise InputError(f"The name {path} does not tell the format. Pass --format: {', '.join(FORMATS)}.")


def _provenance(simulation: Simulation, format: str) -> dict[str, Any]:
    about = {
        **simulation.attributes,
        "variables": {name: cf.variable_attributes(name) for name in simulation.variables},
    }
    if format != "csv":
        about["station_names"] = dict(
            zip((s.id for s in simulation.stations), forcing.station_names(simulation), strict=True)
        )
    return about


def write(
    simulation: Simulation,
    path: PathLike,
    *,
    format: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> None:
    """Stream a simulation to a file or folder. If that fails or is interrupted, nothing on disk has changed.

    NetCDF says how it was made in its attributes. Other files get PATH.json beside them, and a folder gets
    weathergen.json in it, since comment lines would trip their readers.
    """
    if not isinstance(simulation, Simulation):
        raise InputError(f"write takes what Generator.stream returns, not a {type(simulation).__name__}.")
    format = resolve_format(path, format)
    kind, path = FORMATS[format], Path(path)
    is_folder = not kind.extension_for(len(simulation.realizations))
    if path.exists() and path.is_dir() != is_folder:
        raise OutputError(f"{path} exists, and is not a {'folder' if is_folder else 'file'} as this output is.")
    with ExitStack() as stack:
        about = None
        if format != "netcdf" and not is_folder:
            about = stack.enter_context(staged(f"{path}.json", overwrite=overwrite))
        draft = stack.enter_context(staged(path, overwrite=overwrite, size=kind.size(simulation)))
        kind.write(simulation, draft, progress)
        if about := draft / "weathergen.json" if is_folder else about:
            about.write_text(json.dumps(_provenance(simulation, format), indent=2) + "\n", encoding="utf-8")
