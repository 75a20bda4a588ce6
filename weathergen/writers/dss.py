"""HEC-DSS, for HEC-HMS: a record /WEATHERGEN/STATION/PARAMETER//1Day/R001/ per station, variable and realization.

Hours are 1Hour records of the rain alone.
"""

import errno
import threading
from datetime import datetime
from pathlib import Path
from types import ModuleType

import numpy as np

from weathergen.errors import InputError
from weathergen.simulation.stream import Simulation
from weathergen.system.parallel import Progress
from weathergen.system.paths import via_plain_path
from weathergen.writers import forcing

# Each variable's DSS parameter, unit and data type.
_PARAMETERS = {
    "pr": ("PRECIP-INC", "MM", "PER-CUM"),
    "tasmin": ("TEMPERATURE-MIN", "DEG C", "PER-MIN"),
    "tasmax": ("TEMPERATURE-MAX", "DEG C", "PER-MAX"),
    "tas": ("TEMPERATURE", "DEG C", "PER-AVER"),
    "pet": ("ET-POTENTIAL", "MM", "PER-CUM"),
}
_LOCK = threading.Lock()  # the library keeps global state


def _library() -> ModuleType:
    """Import the optional hecdss package, or say how to install it."""
    try:
        import hecdss
    except ImportError:
        raise InputError("HEC-DSS needs the hecdss package. Install weathergen-hydro with its `dss` extra.") from None
    return hecdss


def _variables(simulation: Simulation) -> list[str]:
    """Return the variables that DSS output can hold at the simulation's time step."""
    return list(_PARAMETERS) if simulation.step == "day" else ["pr"]


def size(simulation: Simulation) -> float:
    """Estimate the file's bytes, and refuse years that DSS cannot hold."""
    _library()
    # A day is stamped at its end, so the last day of 9999 would fall in a year that the library cannot read.
    forcing.check_years(simulation, "HEC-DSS", 1000, forcing.LAST_YEAR - 1)
    return 11 * forcing.count_values(simulation, "HEC-DSS", _variables(simulation))


def describe(simulation: Simulation) -> dict[str, dict[str, str]]:
    """Return the CF attributes of the variables that the file holds."""
    return forcing.describe(simulation, _variables(simulation))


def write(simulation: Simulation, path: Path, progress: Progress | None) -> None:
    """Write all realizations to one DSS file."""
    hecdss = _library()
    names, interval = forcing.station_names(simulation), f"1{simulation.step.capitalize()}"
    # The library adds this extension to any name without it.
    draft = path.with_name(f"{path.name}.dss")
    with _LOCK, via_plain_path(draft) as plain:
        hecdss.HecDss.set_global_debug_level(0)
        with hecdss.HecDss(str(plain)) as file:
            for chunk in simulation.chunks(days=forcing.days_per_chunk(simulation), progress=progress):
                series = hecdss.RegularTimeSeries()
                series.times = [datetime.fromisoformat(str((chunk.start + 1).astype("datetime64[s]")))]
                for variable in chunk.values.keys() & _variables(simulation):
                    parameter, series.units, series.data_type = _PARAMETERS[variable]
                    for name, values in zip(names, chunk.values[variable].T, strict=True):
                        series.id = f"/WEATHERGEN/{name}/{parameter}//{interval}/R{chunk.realization:03d}/"
                        series.values = np.ascontiguousarray(values, dtype=np.float64)
                        if status := file.put(series):
                            raise OSError(errno.EIO, f"the DSS library gave error {status}; the disk may be full")
    draft.replace(path)
