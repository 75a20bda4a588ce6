"""The two SWAT formats: station files for SWAT+, and the text that ArcSWAT, QSWAT and the SWAT+ Editor import."""

from pathlib import Path

import numpy as np

from weathergen.errors import InputError, held_back, warn
from weathergen.records.seasons import is_leap, new_year, year_of
from weathergen.simulation.stream import Chunk, Simulation
from weathergen.system.parallel import Progress
from weathergen.system.paths import safe_names
from weathergen.writers import forcing, swat_generator
from weathergen.writers.text import Field, Number, format_lines

_MAX_RAIN_MM = 999.9  # the most that fits SWAT2012's five characters
# The kinds of file, with their variables and decimals. Both engines take the wind at 10 m.
_KINDS = {
    "pcp": (["pr"], forcing.RAIN_DECIMALS),
    "tmp": (["tasmax", "tasmin"], forcing.TEMPERATURE_DECIMALS),
    "slr": (["rsds"], 3),
    "hmd": (["hurs"], 3),
    "wnd": (["sfcWind"], 3),
}


def station_names(simulation: Simulation) -> list[str]:
    """Return names that the SWAT+ Editor imports unchanged, and sorts in the order that the engine needs.

    The Editor drops hyphens and sorts file names ignoring case. The engine searches that list by plain comparison, and
    silently makes up weather for a name that is out of order. Lower case makes the two orders one.
    """
    names = safe_names([name.replace("-", "_") for name in forcing.station_names(simulation)], length=30)
    lists = [[f"{name}.{extension}" for name in names] for extension in ("tmp", "tem", *_file_kinds(simulation))]
    agree = all(sorted(files) == sorted(files, key=str.lower) for files in lists)
    return names if agree else [name.lower() for name in names]


def _file_kinds(simulation: Simulation) -> list[str]:
    """Return the kinds of file that each station gets: those whose variables are simulated."""
    return [kind for kind, (variables, _) in _KINDS.items() if set(variables) <= set(simulation.variables)]


def _value_fields(chunk: Chunk, station: int, kind: str, separator: str) -> list[Field]:
    """Return the fields that end a station's lines in one kind of file."""
    variables, decimals = _KINDS[kind]
    fields: list[Field] = []
    for name in variables:
        fields += [separator, Number(forcing.in_engine_unit(name, chunk.values[name][:, station]), decimals)]
    return [*fields[1:], "\n"]


def _checked_count(simulation: Simulation, engine: str) -> int:
    """Return how many values will be written, after refusing hours and warning of unknown positions."""
    if simulation.step != "day":
        raise InputError(f"The {engine} files are written by the day. For hours, take netcdf, csv, swmm, raven or dss.")
    forcing.warn_unlocated(simulation, "and written as 0; the SWAT+ Editor keeps only one station per position")
    return forcing.count_values(simulation, engine, _variables(simulation))


def _variables(simulation: Simulation) -> list[str]:
    """Return the variables that SWAT's files hold."""
    return [name for kind in _file_kinds(simulation) for name in _KINDS[kind][0]]


def describe(simulation: Simulation) -> dict[str, dict[str, str]]:
    """Return the CF attributes of the variables that the files hold."""
    return forcing.with_engine_units(forcing.describe(simulation, _variables(simulation)))


def plus_size(simulation: Simulation) -> float:
    """Estimate the bytes of the SWAT+ files, and say what their weather generator table assumes."""
    count = _checked_count(simulation, "SWAT+")
    swat_generator.explain(simulation)
    return 17 * count


def write_plus(simulation: Simulation, path: Path, progress: Progress | None) -> None:
    """Write a folder for SWAT+: NAME.pcp, NAME.tmp and so on, listed in pcp.cli, tmp.cli, and its generator table."""
    names, kinds = station_names(simulation), _file_kinds(simulation)
    for run, folder, own_progress in forcing.by_realization(simulation, path, "", progress):
        folder.mkdir()
        years_touched = np.ptp(year_of(run.start + np.array([0, run.steps - 1]))) + 1
        for kind in kinds:
            listed = sorted(f"{name}.{kind}" for name in names)
            forcing.append(folder / f"{kind}.cli", "\n".join([forcing.title(run), "filename", *listed, ""]))
            for name, station in zip(names, run.stations, strict=True):
                position = " ".join(forcing.position_text(station))
                head = f"{forcing.title(run)}\nnbyr tstep lat lon elev\n{years_touched} 0 {position}\n"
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
        if swat_generator.has_table(run):
            swat_generator.write(run, folder, names, kinds)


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
    """Write a folder to import: pcp_NAME.txt, tmp_NAME.txt and so on, listed in pcp.txt, tmp.txt and so on."""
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
                position = ",".join(forcing.position_text(station))
                forcing.append(folder / f"{kind}.txt", f"{number},{kind}_{name},{position}\n")
                forcing.append(folder / f"{kind}_{name}.txt", str(run.start).replace("-", "") + "\n")
        for chunk in run.chunks(days=forcing.days_per_chunk(run), progress=own_progress):
            for number, name in enumerate(names):
                for kind in kinds:
                    forcing.append(folder / f"{kind}_{name}.txt", format_lines(_value_fields(chunk, number, kind, ",")))
