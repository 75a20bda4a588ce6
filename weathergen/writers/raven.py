"""Raven: an .rvt file with a :Gauge block per station."""

import shutil
import tempfile
from pathlib import Path

from weathergen.simulation.stream import Simulation
from weathergen.system.parallel import Progress
from weathergen.writers import forcing
from weathergen.writers.text import Field, Number, format_lines

_FORCINGS = {
    "pr": ("PRECIP", "mm/d"),
    "tasmin": ("TEMP_DAILY_MIN", "C"),
    "tasmax": ("TEMP_DAILY_MAX", "C"),
    "tas": ("TEMP_DAILY_AVE", "C"),
    "pet": ("PET", "mm/d"),
}


def size(simulation: Simulation) -> float:
    forcing.warn_unlocated(simulation, "and left out")
    return 8 * forcing.carried(simulation, "Raven", list(_FORCINGS))


def write(simulation: Simulation, path: Path, progress: Progress | None) -> None:
    names = forcing.station_names(simulation)
    variables = [name for name in simulation.variables if name in _FORCINGS]
    forcings, units = (" ".join(column) for column in zip(*(_FORCINGS[name] for name in variables), strict=True))
    for run, target, own_progress in forcing.by_realization(simulation, path, ".rvt", progress):
        # The file runs station by station and the stream day by day, so each station is gathered apart first.
        with tempfile.TemporaryDirectory(dir=target.parent) as parts, target.open("wb") as file:
            for chunk in run.chunks(days=forcing.text_days(run), progress=own_progress):
                for number in range(len(names)):
                    fields: list[Field] = []
                    for name in variables:
                        # Raven takes rain as a rate per day, whatever the time step.
                        values = chunk.values[name][:, number] * (run.per_day if name == "pr" else 1)
                        fields += [" ", Number(values, forcing.RAIN_DECIMALS)]
                    forcing.append(Path(parts, str(number)), format_lines([*fields, "\n"]))
            file.write(f"# {forcing.title(run)}\n".encode())
            for number, (name, station) in enumerate(zip(names, run.stations, strict=True)):
                place = {
                    "Latitude": station.lat,
                    "Longitude": forcing.longitude(station),
                    "Elevation": station.elevation,
                }
                head = [f":Gauge {name}", *(f":{key} {value}" for key, value in place.items() if value is not None)]
                start = str(run.start.astype("datetime64[s]")).replace("T", " ")
                head += [":MultiData", f"{start} {'1.0' if run.step == 'day' else '01:00:00'} {run.steps}"]
                file.write("\n".join([*head, f":Parameters {forcings}", f":Units {units}", ""]).encode())
                with Path(parts, str(number)).open("rb") as part:
                    shutil.copyfileobj(part, file)
                Path(parts, str(number)).unlink()
                file.write(b":EndMultiData\n:EndGauge\n")
