"""The weather generator table of SWAT+, and the list of stations that ties it to the daily files.

The engine needs the table even if every day is given: for peak runoff, heat units, soil temperature and day length.
"""

from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from weathergen.errors import held_back, notify, warn
from weathergen.records.record import Station
from weathergen.simulation.stand_ins import stand_in_words
from weathergen.simulation.stream import Simulation
from weathergen.writers import forcing
from weathergen.writers.swat_statistics import MonthlyStatistics, monthly_statistics, peak_years

_FURTHER = {"rsds", "hurs", "sfcWind"}
_STATION_COLUMNS = ("pcp", "tmp", "slr", "hmd", "wnd")
_ENOUGH_YEARS = 10


def _is_wanted(simulation: Simulation) -> bool:
    """Return whether a run calls for a table. With only rain and temperature, a project's own table knows more."""
    return "storms" not in simulation.attributes and not _FURTHER.isdisjoint(simulation.variables)


def _lacking(simulation: Simulation) -> str:
    """Return what the table needs and the run does not have; empty if nothing."""
    if not forcing.has_temperature(simulation):
        return "daily minimum and maximum temperature"
    if "rsds" not in simulation.variables and any(station.lat is None for station in simulation.stations):
        return "radiation, or latitudes (--station-table) to estimate it"
    return ""


def has_table(simulation: Simulation) -> bool:
    """Return whether a run's folder gets the table and the list of stations."""
    return _is_wanted(simulation) and not _lacking(simulation)


def explain(simulation: Simulation) -> None:
    """Tell the user why the table is left out, or what it has to assume."""
    if not _is_wanted(simulation):
        return
    if lacking := _lacking(simulation):
        notify(f"weather-wgn.cli and weather-sta.cli are left out, since the table needs {lacking}.")
        return
    notify(" ".join(_assumptions(simulation)))
    if any(station.lat is None for station in simulation.stations):
        warn("SWAT+ takes day length and clear-sky radiation from the latitude in weather-wgn.cli, written here as 0.")
    if simulation.years < _ENOUGH_YEARS:
        warn(f"weather-wgn.cli describes the simulated years, and under {_ENOUGH_YEARS} make its statistics noisy.")


def _assumptions(simulation: Simulation) -> list[str]:
    """Return the sentences on what the table does not take from simulated values."""
    sentences = ["In weather-wgn.cli, the largest half-hour rain is 0.90 of the largest hour."]
    if simulation.fitted_hours is None:
        sentences = ["In weather-wgn.cli, the largest half-hour rain is 0.31 of the largest day; --hourly improves it."]
    return [*sentences, estimated] if (estimated := stand_in_words(simulation.variables)) else sentences


def write(run: Simulation, folder: Path, names: Sequence[str], kinds: Collection[str]) -> None:
    """Write one realization's table and list of stations. `kinds` are the extensions of the daily files."""
    with held_back():  # writing the days has given the run's warnings
        table = np.transpose(monthly_statistics(run))  # station x month x statistic
    # The engine finds names by binary search.
    stations = sorted(zip(names, run.stations, table, strict=True), key=lambda own: own[0])
    columns = MonthlyStatistics._fields
    headings = ["name", "lat", "lon", "elev", "rain_yrs", *(f"{name}{n}" for n in range(1, 13) for name in columns)]
    with (folder / "weather-wgn.cli").open("wb") as for_engine, (folder / "weather-wgn.csv").open("wb") as for_editor:
        for_engine.write(_line([f"{forcing.title(run)}.", *_assumptions(run)]))
        for_editor.write(_line(headings, ","))
        for name, station, months in stations:
            head = [name, *forcing.position_text(station), str(peak_years(run))]
            rows = [[f"{value:.3f}" for value in month] for month in months]
            for_engine.write(_line(head) + b"".join(_line([f"{cell:>11}" for cell in row]) for row in [columns, *rows]))
            for_editor.write(_line([*head, *(cell for row in rows for cell in row)], ","))
    _write_stations(run, folder / "weather-sta.cli", names, kinds)


def _write_stations(run: Simulation, path: Path, names: Sequence[str], kinds: Collection[str]) -> None:
    """Write weather-sta.cli, which gives each station its table and files. "sim" has the engine generate a variable."""
    rows = [
        [key, name, *(f"{name}.{kind}" if kind in kinds else "sim" for kind in _STATION_COLUMNS), "null", "null"]
        for key, name in zip(_editor_names(run.stations) or names, names, strict=True)
    ]
    headings = ["name", "wgn", *_STATION_COLUMNS, "pet", "atmo_dep"]
    forcing.append(path, b"".join(map(_line, [[forcing.title(run)], headings, *sorted(rows)])))


def _editor_names(stations: Sequence[Station]) -> list[str] | None:
    """Return the names that the SWAT+ Editor gives stations, such as s52100n5180e; None if two would be the same.

    A project's .con files refer to these, so another realization's files can replace those that it was built with.
    """
    names = []
    for station in stations:
        lat, lon, _ = map(float, forcing.position_text(station))
        names.append(f"s{abs(round(lat * 1000))}{'ns'[lat < 0]}{abs(round(lon * 1000))}{'ew'[lon < 0]}")
    return names if len(set(names)) == len(names) else None


def _line(cells: Sequence[str], separator: str = " ") -> bytes:
    return f"{separator.join(cells)}\n".encode()
