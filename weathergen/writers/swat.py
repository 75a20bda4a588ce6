"""The two SWAT formats: station files for SWAT+, and the text that ArcSWAT, QSWAT and the SWAT+ Editor import."""

from pathlib import Path

import numpy as np

from weathergen.errors import InputError, held_back, warn
from weathergen.records.record import Station
from weathergen.records.seasons import is_leap, new_year, year_of
from weathergen.simulation.stream import Chunk, Simulation
from weathergen.system.parallel import Progress
from weathergen.system.paths import safe_names
from weathergen.writers import forcing
from weathergen.writers.text import Field, Number, format_lines

_MAX_RAIN_MM = 999.9  # the most that fits SWAT2012's five characters


def station_names(simulation: Simulation) -> list[str]:
    """Return names that the SWAT+ Editor imports unchanged, and sorts in the order that the engine needs.

    The Editor drops hyphens and sorts file names ignoring case. The engine searches that list by plain comparison, and
    silently makes up weather for a name that is out of order. Lower case makes the two orders one.
    """
    names = safe_names([name.replace("-", "_") for name in forcing.station_names(simulation)], length=30)
    lists = [[f"{name}.{extension}" for name in names] for extension in ("pcp", "tmp", "tem")]
    agree = all(sorted(files) == sorted(files, key=str.lower) for files in lists)
    return names if agree else [name.lower() for name in names]


def _file_kinds(simulation: Simulation) -> list[str]:
    """Return the kinds of file that each station gets: "pcp" for rain, and "tmp" if there are temperatures."""
    return ["pcp", "tmp"] if forcing.has_temperature(simulation) else ["pcp"]


def _position(station: Station) -> list[str]:
    """Return a station's latitude, longitude and elevation as text, with 0 for what is unknown."""
    return [f"{station.lat or 0:.5f}", f"{forcing.longitude(station) or 0:.5f}", f"{station.elevation or 0:.1f}"]


def _value_fields(chunk: Chunk, station: int, kind: str, separator: str) -> list[Field]:
    """Return the fields that end a station's lines: the rain, or the maximum and minimum temperature."""
    if kind == "pcp":
        return [Number(chunk.values["pr"][:, station], forcing.RAIN_DECIMALS), "\n"]
    high, low = (Number(chunk.values[name][:, station], forcing.TEMPERATURE_DECIMALS) for name in ("tasmax", "tasmin"))
    return [high, separator, low, "\n"]


def _checked_count(simulation: Simulation, engine: str) -> int:
    """Return how many values will be written, after refusing hours and warning of unknown positions."""
    if simulation.step != "day":
        raise InputError(f"The {engine} files are written by the day. For hours, take netcdf, csv, swmm, raven or dss.")
    forcing.warn_unlocated(simulation, "and written as 0; the SWAT+ Editor keeps only one station per position")
    return forcing.count_values(simulation, engine, _variables(simulation))


def _variables(simulation: Simulation) -> list[str]:
    """Return the variables that SWAT's files hold: rain, and the two temperatures if both are simulated."""
    return ["pr", "tasmin", "tasmax"] if forcing.has_temperature(simulation) else ["pr"]


def describe(simulation: Simulation) -> dict[str, dict[str, str]]:
    """Return the CF attributes of the variables that the files hold."""
    return forcing.describe(simulation, _variables(simulation))


def plus_size(simulation: Simulation) -> float:
    """Estimate the bytes of the SWAT+ files."""
    return 17 * _checked_count(simulation, "SWAT+")


def write_plus(simulation: Simulation, path: Path, progress: Progress | None) -> None:
    """Write a folder for SWAT+: NAME.pcp and NAME.tmp for each station, listed in pcp.cli and tmp.cli."""
    names, kinds = station_names(simulation), _file_kinds(simulation)
    for run, folder, own_progress in forcing.by_realization(simulation, path, "", progress):
        folder.mkdir()
        years_touched = np.ptp(year_of(run.start + np.array([0, run.steps - 1]))) + 1
        for kind in kinds:
            listed = sorted(f"{name}.{kind}" for name in names)
            forcing.append(folder / f"{kind}.cli", "\n".join([forcing.title(run), "filename", *listed, ""]))
            for name, station in zip(names, run.stations, strict=True):
                head = (
                    f"{forcing.title(run)}\nnbyr tstep lat lon elev\n{years_touched} 0 {' '.join(_position(station))}\n"
                )
                forcing.append(folder / f"{name}.{kind}", head)
        for chunk in run.chunks(days=forcing.days_per_chunk(run), progress=own_progress):
            years = year_of(chunk.dates)
            day = (chunk.dates - new_year(years)).astype(np.int64) + 1
            date: list[Field] = [Number(years, width=4), " ", Number(day, width=3), " "]
            for number, name in enumerate(names):
                for kind in kinds:
                    forcing.append(
                        folder / f"{name}.{kind}", format_lines(date + _value_fields(chunk, number, kind, " "))
                    )


def text_size(simulation: Simulation) -> float:
    """Estimate the bytes of the text files, and warn of century years that SWAT2012 takes for leap years."""
    forcing.check_years(simulation, "SWAT's text import", 1)
    years = simulation.start_year + np.arange(simulation.years)
    slips = years[(years % 4 == 0) & ~is_leap(years)]
    if len(slips):
        warn(
            f"SWAT2012 takes {slips[0]} for a leap year, and slips a day there and in each such century; SWAT+ does "
            "not. For SWAT2012, use --start-year 1901 and realizations of up to 199 years."
        )
    return 7 * _checked_count(simulation, "SWAT")


def write_text(simulation: Simulation, path: Path, progress: Progress | None) -> None:
    """Write a folder to import: pcp_NAME.txt and tmp_NAME.txt for each station, listed in pcp.txt and tmp.txt."""
    # Simulating is far quicker than writing, so the whole run is looked at first.
    with held_back():
        largest = max(chunk.values["pr"].max() for chunk in simulation.chunks())
    if largest > np.float32(_MAX_RAIN_MM):
        raise InputError(
            f"SWAT's rain field ends at {_MAX_RAIN_MM} mm, but a day has {largest:.0f} mm. Pass --cap {_MAX_RAIN_MM}."
        )
    names, kinds = station_names(simulation), _file_kinds(simulation)
    for run, folder, own_progress in forcing.by_realization(simulation, path, "", progress):
        folder.mkdir()
        for kind in kinds:
            forcing.append(folder / f"{kind}.txt", "ID,NAME,LAT,LONG,ELEVATION\n")
            for number, (name, station) in enumerate(zip(names, run.stations, strict=True), 1):
                forcing.append(folder / f"{kind}.txt", f"{number},{kind}_{name},{','.join(_position(station))}\n")
                forcing.append(folder / f"{kind}_{name}.txt", str(run.start).replace("-", "") + "\n")
        for chunk in run.chunks(days=forcing.days_per_chunk(run), progress=own_progress):
            for number, name in enumerate(names):
                for kind in kinds:
                    forcing.append(folder / f"{kind}_{name}.txt", format_lines(_value_fields(chunk, number, kind, ",")))
