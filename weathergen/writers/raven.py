"""Forcing files for the Raven model: an .rvt file with a :Gauge block per station."""

import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from weathergen.errors import notify
from weathergen.records.air import WIND_HEIGHT
from weathergen.records.hours import HOURS
from weathergen.records.record import TEMPERATURES, Station
from weathergen.simulation import cf
from weathergen.simulation.stream import Chunk, Simulation
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress
from weathergen.writers import forcing
from weathergen.writers.text import Field, Number, format_lines

# Each variable's name and unit in Raven.
_FORCINGS = {
    "pr": ("PRECIP", "mm/d"),
    "tasmin": ("TEMP_DAILY_MIN", "C"),
    "tasmax": ("TEMP_DAILY_MAX", "C"),
    "tas": ("TEMP_DAILY_AVE", "C"),
    "pet": ("PET", "mm/d"),
    "rsds": ("SW_RADIA", "MJ/m2/d"),
    "hurs": ("REL_HUMIDITY", "0..1"),
    "sfcWind": ("WIND_VEL", "m/s"),
}
# The lines of the .rvi file without which Raven ignores a variable, and uses an estimate of its own.
_METHODS = {
    "rsds": ":SWRadiationMethod SW_RAD_DATA",
    "hurs": ":RelativeHumidityMethod RELHUM_DATA",
    "sfcWind": ":WindspeedMethod WINDVEL_DATA",
}
_BY_DAY = (*TEMPERATURES, *_METHODS)  # in an hourly run too


def size(simulation: Simulation) -> float:
    """Estimate the bytes, warn of stations without a position, and say what the model needs to use the file."""
    forcing.warn_unlocated(simulation, "and left out")
    if methods := _methods(simulation):
        notify(f"Raven uses its own radiation, humidity and wind unless the .rvi file has: {', '.join(methods)}.")
    if simulation.step == "hour" and "rsds" in simulation.variables:
        notify("Raven gets each day's mean radiation, which it applies in every hour, at night too.")
    return 8 * forcing.count_values(simulation, "Raven", list(_FORCINGS))


def _methods(simulation: Simulation) -> list[str]:
    return [line for name, line in _METHODS.items() if name in simulation.variables]


def describe(simulation: Simulation) -> dict[str, dict[str, str]]:
    """The CF attributes of the variables as Raven's file holds them, for the JSON file beside it."""
    described = {}
    for name in (name for name in simulation.variables if name in _FORCINGS):
        described[name] = cf.variable_attributes(name, "day" if name in _BY_DAY else simulation.step)
    described["pr"] = {**described["pr"], "units": cf.ATTRIBUTES["pr"]["units"]}
    return forcing.with_engine_units(described)


@dataclass(frozen=True)
class _Block:
    """A :MultiData block: the variables that share a time step.

    In an hourly run all but rain and PET have a block `by_calendar_day`. Raven derives its mean temperature for the
    calendar day, so a minimum and maximum that changed at 07:00, with the rain gauge's day, would not enclose it.
    """

    variables: list[str]
    by_calendar_day: bool = False

    def values(self, run: Simulation, chunk: Chunk) -> list[Floats]:
        """A chunk's part of the block: for each variable, its values as time x station."""
        if not self.by_calendar_day:
            # Raven takes rain as a rate per day, whatever the time step.
            values = {**chunk.values, "pr": chunk.values["pr"] * run.per_day}
            return [forcing.in_engine_unit(name, values[name]) for name in self.variables]
        # At 23:00 the gauge's day of the same date has begun. The run's last hour stands in on its last date.
        hours = chunk.dates
        chosen = (hours.astype(np.int64) % HOURS == HOURS - 1) | (hours == run.start + run.steps - 1)
        return [forcing.in_engine_unit(name, chunk.values[name][chosen]) for name in self.variables]

    def head(self, run: Simulation) -> str:
        """Return the lines that open the block: its start, interval, length, parameters and units."""
        first, last = run.start, run.start + run.steps - 1
        if self.by_calendar_day:
            first, last = first.astype("datetime64[D]"), last.astype("datetime64[D]")
        start = str(first.astype("datetime64[s]")).replace("T", " ")
        interval = "1.0" if self.by_calendar_day or run.step == "day" else "01:00:00"
        count = int((last - first).astype(np.int64)) + 1
        forcings, units = (" ".join(row) for row in zip(*(_FORCINGS[name] for name in self.variables), strict=True))
        return f":MultiData\n{start} {interval} {count}\n:Parameters {forcings}\n:Units {units}\n"


def _blocks(simulation: Simulation) -> list[_Block]:
    """Return each gauge's blocks: one, or in an hourly run a second for the daily values."""
    variables = [name for name in simulation.variables if name in _FORCINGS]
    daily = [name for name in variables if name in _BY_DAY] if simulation.step == "hour" else []
    main = _Block([name for name in variables if name not in daily])
    return [main, _Block(daily, by_calendar_day=True)] if daily else [main]


def write(simulation: Simulation, path: Path, progress: Progress | None) -> None:
    """Write an .rvt file, or for several realizations a folder of them."""
    names, blocks = forcing.station_names(simulation), _blocks(simulation)
    for run, target, own_progress in forcing.by_realization(simulation, path, ".rvt", progress):
        # The file runs station by station and the stream day by day, so each block is gathered apart first.
        with tempfile.TemporaryDirectory(dir=target.parent) as parts, target.open("wb") as file:
            _gather(run, blocks, Path(parts), own_progress)
            file.write(f"# {forcing.title(run)}\n".encode())
            file.writelines(f"# The .rvi file needs {line}\n".encode() for line in _methods(run))
            for number, (name, station) in enumerate(zip(names, run.stations, strict=True)):
                file.write(_gauge_head(name, station, has_wind="sfcWind" in run.variables).encode())
                for index, block in enumerate(blocks):
                    file.write(block.head(run).encode())
                    _move_into(file, Path(parts, f"{number}-{index}"))
                    file.write(b":EndMultiData\n")
                file.write(b":EndGauge\n")


def _gather(run: Simulation, blocks: list[_Block], folder: Path, progress: Progress | None) -> None:
    """Simulate the run, and write the rows of each station's blocks to files named STATION-BLOCK by their numbers."""
    for chunk in run.chunks(days=forcing.days_per_chunk(run), progress=progress):
        for index, block in enumerate(blocks):
            columns = block.values(run, chunk)
            for number in range(len(run.stations)):
                fields: list[Field] = []
                for values in columns:
                    fields += [" ", Number(values[:, number], forcing.RAIN_DECIMALS)]
                forcing.append(folder / f"{number}-{index}", format_lines([*fields, "\n"]))


def _gauge_head(name: str, station: Station, *, has_wind: bool) -> str:
    """Return the lines that open a :Gauge block, with as much of the position as is known, and the wind's height."""
    place = {"Latitude": station.lat, "Longitude": forcing.longitude(station), "Elevation": station.elevation}
    place["MeasurementHeight"] = WIND_HEIGHT if has_wind else None
    return f":Gauge {name}\n" + "".join(f":{key} {value}\n" for key, value in place.items() if value is not None)


def _move_into(file: BinaryIO, part: Path) -> None:
    """Append a temporary file to `file`, and remove it."""
    with part.open("rb") as rows:
        shutil.copyfileobj(rows, file)
    part.unlink()
