"""EPA SWMM: a line per station and wet time step, for a VOLUME gauge in MM with an interval of 24:00 or 1:00."""

from pathlib import Path

import numpy as np

from weathergen.records.seasons import calendar_parts
from weathergen.simulation.stream import Simulation
from weathergen.system.parallel import Progress
from weathergen.writers import forcing
from weathergen.writers.text import Choice, Number, format_lines, hour_of


def size(simulation: Simulation) -> float:
    """Estimate the bytes, and refuse years that SWMM cannot read."""
    forcing.check_years(simulation, "SWMM", 1)
    line = np.mean([len(name) for name in forcing.station_names(simulation)]) + 24
    return float((0.6 if simulation.step == "day" else 0.2) * line * forcing.count_values(simulation, "SWMM", ["pr"]))


def describe(simulation: Simulation) -> dict[str, dict[str, str]]:
    """Return the CF attributes of the rain, which is all that the file holds."""
    return forcing.describe(simulation, ["pr"])


def write(simulation: Simulation, path: Path, progress: Progress | None) -> None:
    """Write lines such as "gauge 2001 6 25 0 0 12.400" to a file, or for several realizations to a file each."""
    names = forcing.station_names(simulation)
    for run, file, own_progress in forcing.by_realization(simulation, path, ".dat", progress):
        done = 0
        for chunk in run.chunks(days=forcing.days_per_chunk(run), progress=own_progress):
            rain = chunk.values["pr"]
            listed = rain > 0
            # The first step is always listed, since SWMM takes a station without a line for an error. The
            # last one shows where the series ends.
            listed[0] |= chunk.start == run.start
            done += len(rain)
            listed[-1] |= done == run.steps
            days, stations = np.nonzero(listed)
            year, month, day = (Number(part) for part in calendar_parts(chunk.dates[days]))
            hour = Number(hour_of(chunk.dates[days]))
            amount = Number(rain[listed], forcing.RAIN_DECIMALS)
            forcing.append(
                file,
                format_lines(
                    [Choice(stations, names), " ", year, " ", month, " ", day, " ", hour, " 0 ", amount, "\n"]
                ),
            )
