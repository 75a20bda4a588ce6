"""Design storms on disk: whole in NetCDF and CSV, and as a short run per storm in the forcing formats."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.records.record import Station
from weathergen.records.seasons import day_number
from weathergen.simulation.stream import Simulation
from weathergen.system.arrays import Floats
from weathergen.system.netcdf import created
from weathergen.writers.netcdf import FORMAT_VERSION, write_text
from weathergen.writers.readable import with_units
from weathergen.writers.tables import inert_cells

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

# Forcing files need dates. Every storm starts in this leap year, at its own time of year.
YEAR = 2004
PROPERTIES = {
    "start": {"long_name": "month and day on which the storm starts"},
    "total_mm": {"long_name": "total of the storm", "units": "mm"},
    "peak_mm": {"long_name": "rain of the storm's wettest time step", "units": "mm"},
    "pattern": {"long_name": "front-, middle- or back-loaded"},
    "half_time": {"long_name": "share of the duration in which half of the rain falls", "units": "1"},
    "antecedent": {"long_name": "third of such storms in which the antecedent rain lies"},
    "antecedent_mm": {"long_name": "total of the days before the storm", "units": "mm"},
    "scale": {"long_name": "factor by which the storm's rain was multiplied", "units": "1"},
    "simulated_year": {"long_name": "year of the simulated series in which the storm starts", "units": "1"},
    "day_of_year": {"long_name": "day of that year on which the storm starts", "units": "1"},
}


def is_storms(data: object) -> bool:
    return "storm" in getattr(data, "dims", ()) and "design_amount_mm" in getattr(data, "attrs", ())


def storm_table(storms: xr.Dataset, output_units: str = "mm") -> pd.DataFrame:
    """List the properties of design storms.

    Args:
        storms: what `Generator.storms` returns.
        output_units: "in" adds a column in inches for each in mm.

    Returns:
        A row per `storm`: its `start` as MM-DD; `total_mm` and `peak_mm`, of the wettest time step; its `pattern`,
        which is front if `half_time`, the share of the duration that brings half of the rain, is below 0.4, and back
        above 0.6; `antecedent_mm` and whether that is among the dry, normal or wet third for such storms; the `scale`
        that was applied; and its `simulated_year` and `day_of_year`.

    Raises:
        InputError: the unit is unknown.
    """
    import pandas as pd

    table = pd.DataFrame({name: storms[name].to_numpy() for name in ("storm", *PROPERTIES)})
    table.attrs.update(storms.attrs.items())
    return with_units(table, output_units)


@dataclass(frozen=True, eq=False)
class _Stored:
    """Weather that gives back the storm whose number is the key. `firsts` are the day numbers on which they begin."""

    storms: xr.Dataset
    firsts: dict[int, int]

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        offset = first - self.firsts[key]
        storm = self.storms.isel(storm=key - 1, day=slice(offset, offset + count))
        return {str(name): values.to_numpy() for name, values in storm.data_vars.items()}


@dataclass(frozen=True, eq=False, repr=False)
class StormRuns(Simulation):
    """Storms as the realizations of a run, each with dates of its own, so that every writer takes them."""

    weather: _Stored

    @classmethod
    def from_dataset(cls, storms: xr.Dataset) -> StormRuns:
        storms = storms.transpose("storm", ..., "station").load()
        starts = day_number(np.array([f"{YEAR}-{start}" for start in storms["start"].to_numpy()], "datetime64[D]"))
        firsts = dict(enumerate((starts + int(storms["day"][0])).tolist(), 1))
        listed = storm_table(storms).to_dict("records")
        for number, row in enumerate(listed, 1):
            dates = {"first_day": firsts[number], "storm_starts": int(starts[number - 1])}
            row |= {"realization": number, **{name: str(np.datetime64(day, "D")) for name, day in dates.items()}}
        return cls(
            weather=_Stored(storms, firsts),
            stations=tuple(_station(storms.isel(station=n)) for n in range(storms.sizes["station"])),
            variables=tuple(map(str, storms.data_vars)),
            start_year=YEAR - 3,
            years=5,
            realizations=range(1, len(firsts) + 1),
            seed=int(storms.attrs["seed"]),
            threads=1,
            source_dates=False,
            plausible=np.full(storms.sizes["station"], np.inf),
            attributes={**storms.attrs, "storms": listed},
            inputs=tuple(storms.encoding.get("inputs", ())),
        )

    def _span(self, realization: int) -> tuple[int, int]:
        return self.weather.firsts[realization], self.weather.storms.sizes["day"]

    def _key(self, realization: int) -> int:
        return realization


def _station(own: xr.Dataset) -> Station:
    place = {name: float(own[name]) for name in ("lat", "lon", "elevation") if name in own.coords}
    known = {name: value for name, value in place.items() if not np.isnan(value)}
    return Station(str(own["station"].item()), "", known.get("lat"), known.get("lon"), known.get("elevation"))


def write_csv(runs: StormRuns, path: Path) -> None:
    """A row per storm, day and station."""
    table = runs.weather.storms.reset_coords(drop=True).to_dataframe(runs.weather.storms["pr"].dims).reset_index()
    firsts = table["storm"].map({row["storm"]: row["storm_starts"] for row in runs.attributes["storms"]})
    dates = firsts.to_numpy().astype("datetime64[D]") + table["day"].to_numpy()
    table.insert(2, "date", dates.astype(str), allow_duplicates=True)
    inert_cells(table).to_csv(path, index=False, float_format="%.3f")


def write_netcdf(runs: StormRuns, path: Path) -> None:
    """The dataset as it is, but with text as characters, which every tool reads."""
    storms = runs.weather.storms.drop_vars("station")
    with created(path) as writing, writing as file:
        about: dict[str, Any] = {name: value for name, value in storms.attrs.items() if value != ""}
        file.setncatts({"Conventions": "CF-1.11", **about, "weathergen_output_format": FORMAT_VERSION})
        for dimension, length in storms.sizes.items():
            file.createDimension(dimension, length)
        beside = " ".join(str(name) for name in storms.coords if name not in storms.dims)
        for name, values in storms.variables.items():
            if values.dtype.kind in "UOT":
                texts = values.to_numpy().tolist()
                write_text(file, str(name), (str(values.dims[0]), f"{name}_strlen"), texts, values.attrs)
                continue
            variable = file.createVariable(name, values.dtype, values.dims, zlib=True, complevel=1)
            variable.setncatts({**values.attrs, "coordinates": beside} if name in storms.data_vars else values.attrs)
            variable[:] = values.to_numpy()
