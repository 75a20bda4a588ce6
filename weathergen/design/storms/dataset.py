"""The dataset of design storms, and the properties that describe each storm in it."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.design.storms.candidates import Candidate
from weathergen.errors import InputError
from weathergen.models.assembly import Fit
from weathergen.models.hourly.model import Hourly
from weathergen.records.hours import HOURS
from weathergen.records.seasons import calendar_parts, day_number, new_year
from weathergen.simulation import cf
from weathergen.simulation.cf_grid import on_grid, require_grid
from weathergen.system.arrays import Floats

if TYPE_CHECKING:
    import xarray as xr

# A storm is front-loaded if half of its rain falls before this share of its duration, and back-loaded if after that.
_FRONT, _BACK = 0.4, 0.6
_WEIGHT = "design_weight"
# The coordinates that describe each storm, with their CF attributes.
PROPERTIES = {
    "start": {"long_name": "month and day on which the storm starts"},
    "start_hour": {"long_name": "hour of the day at which the storm starts", "units": "1"},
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


def storm_properties(
    storms: list[Candidate], wetness: Floats, factors: Floats, lead: int, hours: Hourly | None
) -> dict[str, Any]:
    """Return the values of the `PROPERTIES` for each storm, after its rain was multiplied by its factor."""
    first, total, peak, half_time, antecedent = map(np.array, zip(*storms, strict=True))
    clock = np.zeros_like(first)
    if hours is not None:
        first, clock = np.divmod(first + hours.day_start, HOURS)
    year, month, day = calendar_parts(first.astype("datetime64[D]"))
    states = np.select([wetness < 1 / 3, wetness > 2 / 3], ["dry", "wet"], "normal")
    return {
        "start": np.array([f"{m:02d}-{d:02d}" for m, d in zip(month, day, strict=True)]),
        **({} if hours is None else {"start_hour": clock.astype(np.int32)}),
        "total_mm": total * factors,
        "peak_mm": peak * factors,
        "pattern": np.select([half_time < _FRONT, half_time > _BACK], ["front", "back"], "middle"),
        "half_time": half_time,
        "antecedent": states if lead else np.full(len(storms), "none"),
        "antecedent_mm": antecedent,
        "scale": factors,
        "simulated_year": year.astype(np.int32),
        "day_of_year": (first - day_number(new_year(year)) + 1).astype(np.int32),
    }


def storm_dataset(
    fit: Fit, values: dict[str, Floats], properties: dict[str, Any], lead: int, step: str, attributes: dict[str, Any]
) -> xr.Dataset:
    """Return the storms as a dataset. `values` are storm x time x station, with `lead` steps before each storm."""
    import xarray as xr

    count, steps, _ = values["pr"].shape
    names = cf.variable_names(list(values), reserved=["storm", step, *PROPERTIES])
    data = {
        names[name]: (("storm", step, "station"), own, cf.excerpt_attributes(name, step))
        for name, own in values.items()
    }
    step_attributes = {"long_name": f"{step}s since the storm's first {step}", "units": "1"}
    coordinates = {
        "storm": ("storm", np.arange(1, count + 1, dtype=np.int32), {"long_name": "storm", "units": "1"}),
        step: (step, np.arange(-lead, steps - lead, dtype=np.int32), step_attributes),
        **cf.station_axis(fit.stations),
        **{name: ("storm", own, PROPERTIES[name]) for name, own in properties.items()},
    }
    storms = xr.Dataset(data, coordinates, attributes)
    storms.encoding.update(inputs=fit.inputs, grid=fit.grid)
    return storms


def design_weights(storms: xr.Dataset) -> Floats:
    """Return the weight of each station or cell in the total that is the design amount. Masked cells have 0."""
    if "station" not in storms.dims:
        return storms[_WEIGHT].fillna(0).to_numpy()
    is_chosen = storms["station"].to_numpy() == storms.attrs["design_station"]
    weights = np.array(is_chosen if is_chosen.any() else json.loads(storms.attrs["settings"])["weights"], float)
    if weights.shape != is_chosen.shape:
        raise InputError("These storms lack some of the stations that make up their design amount. Keep them all.")
    return weights


def storms_on_grid(storms: xr.Dataset) -> xr.Dataset:
    """Return storms by station on the grid of their record, with the `design_weights` as a further coordinate."""
    grid = require_grid(storms.encoding.get("grid"))
    about = {"long_name": "weight of the cell in the design amount", "units": "1"}
    gridded = on_grid(storms.assign({_WEIGHT: ("station", design_weights(storms), about)}), grid).set_coords(_WEIGHT)
    gridded["storm"].attrs = {"long_name": "storm"}  # without a unit, which cdo would take for one of time
    gridded.encoding["inputs"] = storms.encoding["inputs"]
    return gridded
