"""What the forcing formats of hydrologic models share: station names, limits, and files that grow together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from weathergen.errors import InputError, notify, warn
from weathergen.records.record import Station
from weathergen.records.seasons import year_of
from weathergen.records.sunlight import MJ_PER_WATT_DAY
from weathergen.simulation import cf
from weathergen.simulation.stream import Simulation
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress, part_of
from weathergen.system.paths import safe_names
from weathergen.system.words import counted, listing

RAIN_DECIMALS = 3
TEMPERATURE_DECIMALS = 2
LAST_YEAR = 9999
# Text takes some ten times the memory of the values, so chunks are smaller than usual.
_VALUES_PER_CHUNK = 2**18
# Where SWAT and Raven want another unit than ours: the factor, and that unit.
_ENGINE_UNITS = {"rsds": (MJ_PER_WATT_DAY, "MJ m-2 d-1"), "hurs": (0.01, "1")}


def station_names(simulation: Simulation) -> list[str]:
    """Return the station ids as names that every engine takes: short, and without separators or comment marks."""
    return safe_names([station.id for station in simulation.stations], length=30)


def longitude(station: Station) -> float | None:
    """Return a station's longitude from -180 to 180, as the engines want it; climate models count from 0 to 360."""
    return station.lon if station.lon is None or station.lon <= 180 else round(station.lon - 360, 10)


def position_text(station: Station) -> list[str]:
    """Return a station's latitude, longitude and elevation as text, with 0 for what is unknown."""
    return [f"{station.lat or 0:.5f}", f"{longitude(station) or 0:.5f}", f"{station.elevation or 0:.1f}"]


def days_per_chunk(simulation: Simulation) -> int:
    """Return how many days to simulate and write at a time."""
    return max(_VALUES_PER_CHUNK // len(simulation.stations), 4096) // simulation.per_day


def count_values(simulation: Simulation, engine: str, variables: Sequence[str]) -> int:
    """Return how many values a format with these `variables` will hold, and give notice of what it leaves out."""
    left_out = [name for name in simulation.variables if name not in (*variables, *simulation.originals)]
    if simulation.source_dates:
        left_out.append("source dates")
    if left_out:
        notify(f"The {engine} format has no place for {', '.join(left_out)}. NetCDF and CSV hold everything.")
    return simulation.size // len(simulation.variables) * len(set(simulation.variables) & set(variables))


def describe(simulation: Simulation, variables: Sequence[str]) -> dict[str, dict[str, str]]:
    """Return the CF attributes of those simulated variables that are among a format's `variables`."""
    return {name: cf.variable_attributes(name, simulation.step) for name in simulation.variables if name in variables}


def in_engine_unit(name: str, values: Floats) -> Floats:
    """Return a variable as SWAT and Raven take it: radiation in MJ per square metre and day, humidity as a fraction."""
    return values * _ENGINE_UNITS[name][0] if name in _ENGINE_UNITS else values


def with_engine_units(described: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
    """Return the variables' CF attributes with the units of `in_engine_unit`."""
    return {
        name: {**attributes, "units": _ENGINE_UNITS[name][1]} if name in _ENGINE_UNITS else attributes
        for name, attributes in described.items()
    }


def has_temperature(simulation: Simulation) -> bool:
    """Return whether both the minimum and the maximum temperature are simulated."""
    return {"tasmin", "tasmax"} <= set(simulation.variables)


def check_years(simulation: Simulation, engine: str, first: int, last: int = LAST_YEAR) -> None:
    """Refuse a simulation that runs outside the years that an engine can read."""
    # Hours run on into the next year if the gauge's day does not start at midnight.
    end = int(year_of(np.array(simulation.start + simulation.steps - 1)))
    if simulation.start_year < first or end > last:
        raise InputError(
            f"{engine} takes the years {first} to {last}, but this run covers {simulation.start_year} to {end}. "
            f"Use --start-year {first} for up to {last - first + 1:,} years, or split the run with --realizations."
        )


def warn_unlocated(simulation: Simulation, consequence: str) -> None:
    """Warn of stations without a full position. `consequence` says what the format does then: "and left out"."""
    unknown = [s.id for s in simulation.stations if None in (s.lat, s.lon, s.elevation)]
    if unknown:
        warn(
            f"Latitude, longitude or elevation of {counted(len(unknown), 'station{|s}')} ({listing(unknown, 3)}) "
            f"is unknown {consequence}. Pass --station-table, or edit the files."
        )


def by_realization(
    simulation: Simulation, path: Path, extension: str, progress: Progress | None
) -> Iterator[tuple[Simulation, Path, Progress | None]]:
    """Yield each realization as a simulation of its own, with its path and its share of the progress.

    An engine runs one series at a time, so several realizations become r001, r002, ... in the folder `path`.
    """
    count = len(simulation.realizations)
    if count == 1:
        yield simulation, path, progress
        return
    path.mkdir()
    for n, number in enumerate(simulation.realizations):
        one = replace(simulation, realizations=range(number, number + 1))
        yield one, path / realization_name(number, extension), part_of(progress, n / count, (n + 1) / count)


def realization_name(number: int, extension: str) -> str:
    """Return the name of one of several realizations in their folder, such as r001.nc."""
    return f"r{number:03d}{extension}"


def append(path: Path, content: str | bytes) -> None:
    """Append to a file and close it again, since a thousand stations would exceed the limit on open files."""
    with path.open("ab") as file:
        file.write(content.encode() if isinstance(content, str) else content)


def title(simulation: Simulation) -> str:
    """Return the line that heads a forcing file: the weathergen version, the seed and the realization."""
    source = simulation.attributes["source"]
    what = "design storm" if "storms" in simulation.attributes else "realization"
    return f"Synthetic series from {source}, seed {simulation.seed}, {what} {simulation.realizations[0]}"
