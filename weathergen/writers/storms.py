"""Design storms on disk: whole in NetCDF and CSV, and as a short run per storm in the forcing formats."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.design.storms.dataset import PROPERTIES
from weathergen.errors import InputError
from weathergen.records.output_units import with_units
from weathergen.records.record import Station
from weathergen.simulation.cf_grid import grid_of
from weathergen.simulation.stream import Chunk, Simulation
from weathergen.system.arrays import Dates, Floats
from weathergen.system.netcdf import created
from weathergen.system.parallel import Progress
from weathergen.writers.netcdf import FORMAT_VERSION, write_grid, write_text
from weathergen.writers.tables import inert_cells

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

# Forcing files need dates. Every storm starts in this leap year, at its own time of year.
YEAR = 2004


def is_storms(data: object) -> bool:
    """Return whether something is a dataset of design storms, as `Generator.storms` returns."""
    return "storm" in getattr(data, "coords", ()) and "design_amount_mm" in getattr(data, "attrs", ())


def storm_table(storms: xr.Dataset, output_units: str = "mm") -> pd.DataFrame:
    """List the properties of design storms.

    Args:
        storms: what `Generator.storms` returns.
        output_units: "in" adds a column in inches for each in mm.

    Returns:
        A row per `storm`: its `start` as MM-DD, and `start_hour` if it is by the hour; `total_mm`, and `peak_mm` of
        the wettest time step; its `pattern`, which is front if `half_time`, the share of the duration that brings
        half of the rain, is below 0.4, and back above 0.6; `antecedent_mm`, and whether that is among the dry, normal
        or wet third for such storms; the `scale` that was applied; and its `simulated_year` and `day_of_year`.

    Raises:
        InputError: the unit is unknown.
    """
    import pandas as pd

    table = pd.DataFrame({name: storms[name].to_numpy() for name in ("storm", *PROPERTIES) if name in storms.coords})
    table.attrs.update(storms.attrs.items())
    table.attrs["change"] = json.loads(storms.attrs.get("settings", "{}")).get("change")
    return with_units(table, output_units)


@dataclass(frozen=True, eq=False)
class _StoredStorms:
    """Stands in for a simulation's weather, and gives back stored storms. `starts` are the times of their step 0."""

    storms: xr.Dataset
    starts: Dates

    @property
    def step(self) -> str:
        return str(self.storms["pr"].dims[1])

    def times(self, number: int) -> Dates:
        """Return the times of a storm's steps, those before it included. Storms count from 1."""
        return self.starts[number - 1] + self.storms[self.step].to_numpy()

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `count` steps of each variable of the storm numbered `key`, from position `first`."""
        return {
            str(name): own.to_numpy()[key - 1, first : first + count] for name, own in self.storms.data_vars.items()
        }


@dataclass(frozen=True, eq=False, repr=False)
class StormRuns(Simulation):
    """Storms as the realizations of a run, each with dates of its own, so that every writer takes them."""

    weather: _StoredStorms

    @classmethod
    def from_dataset(cls, storms: xr.Dataset) -> StormRuns:
        """Wrap what `Generator.storms` returns, dating each storm in the year YEAR."""
        by_station = "station" in storms.coords
        if storms["pr"].ndim != (3 if by_station else 4):
            raise InputError("Storms are written with all their dimensions. Select with lists, as in sel(storm=[3]).")
        last = [name for name in storms["pr"].dims if name == "station" or storms[name].attrs.get("axis") == "X"]
        storms = storms.transpose("storm", "hour" if "hour" in storms.dims else "day", ..., *last).load()
        if by_station:
            grid, stations = None, tuple(_station(storms.isel(station=n)) for n in range(storms.sizes["station"]))
        else:
            grid = grid_of(storms["pr"][0, 0])
            stations = tuple(map(Station, grid.cells))
        starts = np.array([f"{YEAR}-{start}" for start in storms["start"].to_numpy()], "datetime64[D]")
        if "hour" in storms.dims:
            starts = starts + storms["start_hour"].to_numpy().astype("timedelta64[h]")
        stored, listed = _StoredStorms(storms, starts), storm_table(storms).to_dict("records")
        for number, row in enumerate(listed, 1):
            first, begins = _iso_times(np.array([stored.times(number)[0], starts[number - 1]]))
            row |= {"realization": number, "first_day": first, "storm_starts": begins}
        return cls(
            weather=stored,
            stations=stations,
            variables=tuple(map(str, storms.data_vars)),
            start_year=YEAR - 3,
            years=5,
            realizations=range(1, len(starts) + 1),
            seed=int(storms.attrs["seed"]),
            threads=1,
            source_dates=False,
            plausible=np.full(len(stations), np.inf),
            attributes={**storms.attrs, "storms": listed},
            inputs=tuple(storms.encoding.get("inputs", ())),
            grid=grid,
            layout="station" if by_station else "grid",
        )

    @property
    def step(self) -> str:
        return self.weather.step

    @property
    def start(self) -> np.datetime64:
        return self.weather.times(self.realizations[0])[0]

    @property
    def steps(self) -> int:
        return self.weather.storms.sizes[self.step]

    @property
    def days(self) -> int:
        return -(-self.steps // self.per_day)

    def chunks(self, *, days: int | None = None, progress: Progress | None = None) -> Iterator[Chunk]:
        """Yield each storm as one chunk."""
        for number in self.realizations:
            values = self.weather.days(number, 0, self.steps, rain_only=False)
            yield Chunk(number, self.weather.times(number)[0], values, None)


def _iso_times(times: Dates) -> list[str]:
    """Return times as ISO text: "2004-06-25" for days, and "2004-06-25T07:00" for hours."""
    whole_days = times.dtype == "datetime64[D]"
    return np.datetime_as_string(times, "D" if whole_days else "m").tolist()


def _station(own: xr.Dataset) -> Station:
    """Return the Station of a dataset that was selected down to one station."""
    place = {name: float(own[name]) for name in ("lat", "lon", "elevation") if name in own.coords}
    known = {name: value for name, value in place.items() if not np.isnan(value)}
    return Station(str(own["station"].item()), "", known.get("lat"), known.get("lon"), known.get("elevation"))


def write_csv(runs: StormRuns, path: Path) -> None:
    """Write storms as CSV, with a row per storm, time step and station."""
    storms = runs.weather.storms
    table = storms.reset_coords(drop=True).to_dataframe(storms["pr"].dims).reset_index()
    times = np.concatenate([runs.weather.times(number) for number in runs.realizations]).repeat(len(runs.stations))
    table.insert(2, "date", _iso_times(times), allow_duplicates=True)
    inert_cells(table).to_csv(path, index=False, float_format="%.3f")


def write_netcdf(runs: StormRuns, path: Path) -> None:
    """Write the storms' dataset as it is, but with text as characters, which every tool reads."""
    storms, grid = runs.weather.storms.drop_vars("station", errors="ignore"), runs._described_grid()
    with created(path) as file:
        about: dict[str, Any] = {name: value for name, value in storms.attrs.items() if value != ""}
        file.setncatts({"Conventions": "CF-1.11", **about, "weathergen_output_format": FORMAT_VERSION})
        for dimension, length in storms.sizes.items():
            # cdo steps through the unlimited dimension, and takes the days for levels.
            file.createDimension(dimension, None if grid and dimension == "storm" else length)
        beside = " ".join(str(name) for name in storms.coords if name not in storms.dims)
        links = write_grid(file, grid) if grid else {"coordinates": beside}
        if grid:
            file.setncattr("coordinates", beside)  # where xarray finds them, and cdo does not take them for the grid's
        for name, values in storms.variables.items():
            if name not in file.variables:
                _write_variable(file, str(name), values, links, masked=grid is not None)


def _write_variable(file: Any, name: str, values: xr.Variable, links: dict[str, str], *, masked: bool) -> None:
    """Write a variable of the storms. One of several dimensions lies in space, and gets the `links` to its places."""
    if values.dtype.kind in "UOT":
        write_text(file, name, (str(values.dims[0]), f"{name}_strlen"), values.to_numpy().tolist(), values.attrs)
        return
    fill = {"fill_value": np.nan} if masked and values.ndim > 1 else {}
    variable = file.createVariable(name, values.dtype, values.dims, zlib=True, complevel=1, **fill)
    variable.setncatts({**values.attrs, **links} if values.ndim > 1 else values.attrs)
    variable[:] = values.to_numpy()
