"""CSV with a row per time step, realization and station. Dates are three integers, which every tool reads past 9999."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from weathergen.models.weather import SOURCE
from weathergen.records.seasons import calendar_parts
from weathergen.records.variables import plain_name
from weathergen.simulation.stream import Simulation
from weathergen.system.parallel import Progress
from weathergen.writers.tables import inert
from weathergen.writers.text import Choice, Field, Number, format_lines, hour_of

_DECIMALS = 3
_ROWS_PER_CHUNK = 2**17


def _cell(text: str) -> str:
    """Return text as a CSV cell: quoted where needed, and safe from being run as a formula."""
    text = inert(text)
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',";#\r\n') else text


def size(simulation: Simulation) -> float:
    """Estimate the file's bytes."""
    names = sum(
        len(station.id.encode()) + 14 + len(str(simulation.years)) + 11 * simulation.source_dates
        for station in simulation.stations
    )
    return simulation.steps * len(simulation.realizations) * names + 6.5 * simulation.size


def _header(simulation: Simulation) -> list[str]:
    """Return the column names. A variable that is named like another column gets an underscore after its name."""
    time = ["year", "month", "day", "hour"] if simulation.step == "hour" else ["year", "month", "day"]
    header = [*time, "realization", "station"]
    for name in map(plain_name, simulation.variables):
        header.append(f"{name}_" if name in header or name == SOURCE else name)
    return [*header, SOURCE] if simulation.source_dates else header


def write(simulation: Simulation, path: Path, progress: Progress | None) -> None:
    """Write the simulation as one CSV file."""
    ids = [_cell(station.id) for station in simulation.stations]
    hourly, days = simulation.step == "hour", max(_ROWS_PER_CHUNK // len(ids) // simulation.per_day, 1)
    with path.open("wb") as file:
        file.write((",".join(map(_cell, _header(simulation))) + "\n").encode())
        for chunk in simulation.chunks(days=days, progress=progress):
            year, month, day = (Number(part.repeat(len(ids))) for part in calendar_parts(chunk.dates))
            station = Choice(np.tile(np.arange(len(ids)), len(chunk.dates)), ids)
            fields: list[Field] = [year, ",", month, ",", day]
            if hourly:
                fields += [",", Number(hour_of(chunk.dates).repeat(len(ids)))]
            fields += [f",{chunk.realization},", station]
            for values in chunk.values.values():
                fields += [",", Number(values.ravel(), _DECIMALS)]
            if chunk.source_dates is not None:
                for mark, part, width in zip(",--", calendar_parts(chunk.source_dates), (4, 2, 2), strict=True):
                    fields += [mark, Number(part.repeat(len(ids)), width=width, fill="0")]
            file.write(format_lines([*fields, "\n"]))
