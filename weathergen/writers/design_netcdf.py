"""A design or drought table as CF NetCDF, with duration and return period as axes: maps, or values by station."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from weathergen.design.amounts.areal_reduction import AREAL_REDUCTION
from weathergen.errors import InputError
from weathergen.records.cell_areas import UnknownAreaError, cell_areas
from weathergen.records.durations import by_length, hours_in, is_hours
from weathergen.records.grid import Grid
from weathergen.records.output_units import MM_PER, in_units
from weathergen.records.record import Station
from weathergen.simulation import cf
from weathergen.simulation.cf_grid import on_grid
from weathergen.system.netcdf import created
from weathergen.writers import summary
from weathergen.writers.grid import main_station
from weathergen.writers.netcdf import FORMAT_VERSION, write_text
from weathergen.writers.tables import as_json

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_AXES = ("duration", "return_period")
_METHODS = {"simulation": "simulation", "gev": "a GEV fit", "gumbel": "a Gumbel fit", "exact": "the closed form"}
_UDUNITS = {"mm": "mm", "in": "inch"}


class _Quantity(NamedTuple):
    """What a column of the table holds, in CF's terms. Not every one depends on the return period."""

    long_name: str
    units: str = "mm"
    by_period: bool = True


# The columns that have a value for each method.
_ESTIMATES = {
    "amount_mm": _Quantity("rainfall"),
    "lower_mm": _Quantity("lower confidence bound of the rainfall"),
    "upper_mm": _Quantity("upper confidence bound of the rainfall"),
    AREAL_REDUCTION: _Quantity("areal reduction factor from cell to catchment", "1"),
}
# The columns that are taken from the simulation's rows alone.
_FURTHER = {
    "mc_error_mm": _Quantity("Monte Carlo error of the rainfall"),
    "without_prior_mm": _Quantity("rainfall without the prior on the tail's shape, where that lowers it much"),
    "observed_mm": _Quantity("rainfall counted in the record"),
    "record_years": _Quantity("seasons in the record", "1"),
    "record_passed": _Quantity("exceedances in the record", "1"),
    "record_expected": _Quantity("expected exceedances in the record", "1"),
    "record_lowest_mm": _Quantity("lowest total in the record", by_period=False),
    "change_percent": _Quantity("change of the rainfall from the baseline", "percent"),
    "new_return_period": _Quantity("return period of the baseline's rainfall in this climate", "year"),
    "life_risk": _Quantity("chance of an exceedance during the design life", "1"),
    "life_amount_mm": _Quantity("rainfall with the accepted risk over the design life", by_period=False),
    "life_lower_mm": _Quantity("lower confidence bound of the rainfall with the accepted risk", by_period=False),
    "life_upper_mm": _Quantity("upper confidence bound of the rainfall with the accepted risk", by_period=False),
}


def check_duration_axis(durations: Sequence[Any]) -> None:
    """Refuse durations that would lie on one point of the axis, such as 1 day and 24 hours."""
    for days in durations:
        if not is_hours(days) and f"{hours_in(days)}h" in durations:
            raise InputError(
                f"The durations {days} and {hours_in(days)}h are equally long, and a NetCDF axis holds a length once. "
                "Ask for each in a file of its own, or write .csv."
            )


def table_as_dataset(rows: pd.DataFrame, stations: Sequence[Station], grid: Grid | None) -> xr.Dataset:
    """Return a table's columns as variables by duration, return period and station, or on the `grid` if one is given.

    The rows of the areal mean become variables of their own, such as `areal_amount_mm`.
    """
    import xarray as xr

    durations = sorted(rows["duration"].unique().tolist(), key=by_length)
    check_duration_axis(durations)
    periods, ids = sorted(rows["return_period"].unique().tolist()), [station.id for station in stations]
    areal = [main_station(rows)] if summary.has_areal_mean(rows) else []
    coordinates = {**_duration_axis(durations), **_period_axis(rows, periods), **cf.station_axis(stations)}
    dataset = xr.Dataset(coords=coordinates, attrs=_global_attributes(rows))
    for name, values, attributes in _variables(rows, durations, periods, [*ids, *areal]):
        axes = _AXES[: values.ndim - 1]
        if np.isfinite(values[..., : len(ids)]).any():
            dataset[name] = ((*axes, "station"), values[..., : len(ids)], attributes)
        if areal and np.isfinite(values[..., -1]).any():
            over_area = attributes | {"long_name": f"{attributes['long_name']}, over the area"}
            is_factor = name.endswith(AREAL_REDUCTION)
            dataset[name if is_factor else f"areal_{name}"] = (
                axes,
                values[..., -1],
                attributes if is_factor else over_area,
            )
    if areal:
        dataset["weight"] = ("station", rows.attrs["weights"], {"long_name": "weight in the areal mean", "units": "1"})
    if grid is not None and min(grid.shape) > 1:
        with suppress(UnknownAreaError):
            about = {"standard_name": "cell_area", "long_name": "area of the cell", "units": "km2"}
            dataset["cell_area"] = ("station", cell_areas(grid)[grid.positions(ids)], about)
    for name in (*_AXES, "aep"):
        dataset[name].encoding["_FillValue"] = None
    dataset = dataset if grid is None else on_grid(dataset, grid)
    dataset.encoding["unlimited_dims"] = {"duration"}  # cdo steps through this one, and takes the periods for levels
    return dataset


def _duration_axis(durations: list[Any]) -> dict[str, Any]:
    """Return the axis of durations: in days, or in hours if any is given in hours."""
    # With the plural "days" for a unit, xarray would turn the numbers into time spans.
    about = {"long_name": "duration of the rainfall total", "units": "day"}
    if not any(map(is_hours, durations)):
        return {"duration": ("duration", np.array(durations, np.int32), about)}
    if days := [str(hours_in(own)) for own in durations if not is_hours(own)]:
        about["comment"] = f"These are totals of fixed observing days, not of moving hours: {', '.join(days)}."
    return {"duration": ("duration", np.array([*map(hours_in, durations)], np.int32), about | {"units": "hour"})}


def _period_axis(rows: pd.DataFrame, periods: list[float]) -> dict[str, Any]:
    """Return the axis of return periods, with the annual probability of each."""
    chances = rows.groupby("return_period")["aep"].first()[periods].to_numpy()
    side = "non-exceedance" if rows.attrs.get("extreme") == "lowest" else "exceedance"
    return {
        "return_period": ("return_period", np.array(periods, float), {"long_name": "return period", "units": "year"}),
        "aep": ("return_period", chances, {"long_name": f"annual {side} probability", "units": "1"}),
    }


def _variables(
    rows: pd.DataFrame, durations: list[Any], periods: list[float], names: list[str]
) -> Iterator[tuple[str, np.ndarray, dict[str, str]]]:
    """Yield the name, the values and the attributes of each variable. The values' last axis is the series `names`."""
    import pandas as pd

    points = pd.MultiIndex.from_product([pd.Index(durations, dtype=object), periods, names])
    for method, own in rows.groupby("method", sort=False):
        own = own.astype({"duration": object}).set_index([*_AXES, "station"]).reindex(points)
        is_answer = method == "simulation"
        for base, quantity in (_ESTIMATES | _FURTHER if is_answer else _ESTIMATES).items():
            long_name = (
                f"{quantity.long_name}, by {_METHODS[str(method)]}" if base in _ESTIMATES else quantity.long_name
            )
            for column, units in _scales(base, quantity).items():
                if column in own:
                    values = own[column].to_numpy(float).reshape(len(durations), len(periods), len(names))
                    name = column if is_answer else f"{method}_{column}"
                    yield name, values if quantity.by_period else values[:, 0], {"long_name": long_name, "units": units}


def _scales(column: str, quantity: _Quantity) -> dict[str, str]:
    """Return the units of a column, and of the copies that a table may have of it in inches or per hour."""
    if quantity.units != "mm":
        return {column: quantity.units}
    depths = {in_units(column, units): _UDUNITS[units] for units in MM_PER}
    return depths | {f"{name}_per_h": f"{units} h-1" for name, units in depths.items()}


def _global_attributes(rows: pd.DataFrame) -> dict[str, Any]:
    """Return how the table was made, with JSON for what NetCDF cannot hold. Axes and weights are variables."""
    title = "Drought rainfall" if rows.attrs.get("extreme") == "lowest" else "Design rainfall"
    attributes: dict[str, Any] = {"Conventions": "CF-1.11", "title": title}
    for name, value in rows.attrs.items():
        if value not in (None, [], {}, "") and name not in ("weights", "return_periods"):
            is_plain = isinstance(value, str | float) or (isinstance(value, int) and abs(value) < 2**63)
            attributes[name] = value if is_plain else json.dumps(json.loads(as_json({name: value}))[name])
    return attributes | {"weathergen_output_format": FORMAT_VERSION}


def write_dataset(dataset: xr.Dataset, path: Path) -> None:
    """Write what `table_as_dataset` returns, with text as characters, which every tool reads."""
    dataset = dataset.drop_vars("station", errors="ignore")
    of_stations = [str(name) for name, own in dataset.coords.items() if own.dims == ("station",)]
    with created(path) as file:
        file.setncatts(dataset.attrs)
        for dimension, length in dataset.sizes.items():
            file.createDimension(dimension, None if dimension in dataset.encoding["unlimited_dims"] else length)
        # Viewers open on the first variable, which should be the map of the amounts.
        for name, own in sorted(dataset.variables.items(), key=lambda item: -item[1].ndim):
            if own.dtype.kind in "UOT":
                write_text(file, str(name), ("station", "name_strlen"), own.to_numpy().tolist(), own.attrs)
                continue
            is_data = name in dataset.data_vars
            fill = {"fill_value": np.nan} if is_data or own.isnull().any() else {}
            variable = file.createVariable(name, own.dtype, own.dims, zlib=own.ndim > 2, **fill)
            beside = " ".join(of_stations) if is_data and "station" in own.dims else own.encoding.get("coordinates")
            variable.setncatts(own.attrs | ({"coordinates": beside} if beside else {}))
            variable[...] = own.to_numpy()
