"""NetCDF: series at stations or on a grid, whose cells become stations."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from weathergen.errors import suggestion
from weathergen.readers import limits
from weathergen.readers.cells.places import to_float
from weathergen.readers.file import File
from weathergen.readers.netcdf.model import Dataset, Variable, of_file
from weathergen.readers.netcdf.places import find_axes, find_stations, read_cells
from weathergen.readers.netcdf.reanalysis import ecmwf_marks, is_ensemble
from weathergen.readers.netcdf.times import decode_times
from weathergen.readers.series import BLANK, Series
from weathergen.readers.values.temperatures import in_celsius
from weathergen.records.headings import understand
from weathergen.records.units import MM, TEMPERATURES, Unit, rain_unit, temperature_unit
from weathergen.system.arrays import Dates, Floats
from weathergen.system.netcdf import opened
from weathergen.system.words import listing

_RAIN_NAMES = re.compile(r"(lwe_)?(thickness_of_)?(precipitation|rainfall)_(flux|amount|rate)")
_ECMWF_NAMES = {"t2m": "tas", "mn2t": "tasmin", "mx2t": "tasmax"}


def read_netcdf(file: File, data: bytes | Path) -> list[Series]:
    try:
        with opened(data) as stored:
            return list(read_dataset(file, of_file(stored)))
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise file.error(f"the NetCDF file is damaged or truncated ({reason}). Download it again.") from None


def read_dataset(file: File, dataset: Dataset) -> Iterator[Series]:
    if "weathergen_model_format" in dataset.attributes:
        raise file.error("this is a saved model, not a record. Give it to simulate or design, or to weathergen.load.")
    if file.options.where:
        raise file.error("--where chooses among the rows of a table. Here, choose with --station or --column.")
    rain = _rain_variable(file, dataset)
    clock = _time_variable(file, dataset, rain)
    axes = find_axes(file, dataset, rain, clock.dimensions[0])
    stations = find_stations(file, dataset, axes)
    further = _further_variables(dataset, rain)
    limits.check_values(file.name, clock.shape[0], len(stations), 1 + len(further))
    if not stations:
        return
    unit = _unit(file, rain)
    times, cells = _times(file, dataset, clock), np.array(list(stations))
    values = {"pr": _with_codes_applied(file, read_cells(rain, axes, cells))}
    values |= {name: read_cells(variable, axes, cells) for name, variable in further.items()}
    units = {name: variable.attributes.get("units", "") for name, variable in further.items()}
    degrees = {name: temperature_unit(units[name]) for name in TEMPERATURES if name in further}
    values |= in_celsius(file, {name: values.pop(name) for name in degrees}, degrees, metric=True)
    pet = rain_unit(units.get("pet", "mm"))
    if pet is None:
        file.note(f"left out {further['pet'].name!r}, whose unit cannot be told.")
        del values["pet"]
    real = slice(None) if not np.isnat(times).any() else ~np.isnat(times)
    hourly = bool((np.diff(times) == np.timedelta64(1, "h")).any())
    ecmwf = None if _is_own(rain) else ecmwf_marks(dataset, rain, clock, hourly=hourly)
    ensemble = bool(ecmwf) and is_ensemble(rain)
    for row, station in enumerate(stations.values()):
        yield Series(
            file=file,
            station=station,
            times=times[real],
            values={name: array[row, real] for name, array in values.items()},
            unit=unit,
            pet_unit=pet or MM,
            format="NetCDF",
            coded=not _is_own(rain),
            stamps="end" if ensemble else None,
            ecmwf=None if ensemble else ecmwf,
        )


def _is_own(rain: Variable) -> bool:
    return rain.dimensions == ("time", "realization", "station")


def _unit(file: File, rain: Variable) -> Unit | None:
    written = rain.attributes.get("units", "")
    unit = file.settle_unit(rain_unit(written) or (None if written else understand(rain.name).depth))
    if unit is None and written:
        raise file.error(f"variable {rain.name!r} has {written!r}, not a unit of rainfall. Give --units.")
    return unit


def _rain_variable(file: File, dataset: Dataset) -> Variable:
    variables = dataset.variables.values()
    numeric = {v.name: v for v in variables if v.shape and v.kind in "fiu" and v.name not in v.dimensions}
    if file.options.column:
        name = file.options.column[0]
        if name not in numeric or len(file.options.column) > 1:
            raise file.error(f"--column must name one variable, not {name!r}. {suggestion(name, numeric)}")
        return numeric[name]
    found = (
        [name for name in numeric if name == "pr"]
        or [name for name, v in numeric.items() if _RAIN_NAMES.fullmatch(v.attributes.get("standard_name", ""))]
        or [name for name in numeric if understand(name).role == "pr" and not understand(name).weak]
        or [name for name in numeric if understand(name).role == "pr" and name.casefold() != "rh"]
        or [name for name, v in numeric.items() if understand(v.attributes.get("long_name", "")).role == "pr"]
    )
    if len(found) != 1:
        refusal = file.error if found else file.no_table
        raise refusal(f"cannot tell which variable is the rainfall: {listing(found or numeric)}. Give --column.")
    return numeric[found[0]]


def _time_variable(file: File, dataset: Dataset, rain: Variable) -> Variable:
    clocks = [
        variable
        for variable in dataset.variables.values()
        if len(variable.shape) == 1
        and variable.dimensions[0] in rain.dimensions
        and re.search(r"(?i)\S\s+since\s+\S", variable.attributes.get("units", ""))
    ]
    if not clocks or not clocks[0].shape[0]:
        raise file.error(f"variable {rain.name!r} has no time axis with values in a unit like 'days since 1950-01-01'.")
    return max(clocks, key=lambda variable: (variable.name in variable.dimensions, variable.shape))


def _times(file: File, dataset: Dataset, clock: Variable) -> Dates:
    """A step with bounds is dated by its start, since many files stamp a day's total with the next midnight."""
    calendar = clock.attributes.get("calendar", "standard")
    values, units = clock.floats(), clock.attributes["units"]
    bounds = dataset.variables.get(clock.attributes.get("bounds", ""))
    if bounds is not None and bounds.shape == (len(values), 2) and bounds.attributes.get("units", units) == units:
        edges = bounds.floats()
        if np.isfinite(edges).all() and edges[-1].min() < values[-1] == edges[-1].max():
            file.note("each value was dated by the start of its time bounds.")
            values = edges.min(axis=1)
    return decode_times(file, values, units, calendar)


def _further_variables(dataset: Dataset, rain: Variable) -> dict[str, Variable]:
    """Temperatures and PET; from weathergen's own output, everything."""
    further = {}
    for name, variable in dataset.variables.items():
        if variable is rain or sorted(variable.dimensions) != sorted(rain.dimensions):
            continue
        role = _ECMWF_NAMES.get(name) or understand(name).role
        if _is_own(rain) and name not in ("source_date", "pr"):
            further[name if name in (*TEMPERATURES, "pet") else variable.attributes.get("long_name", name)] = variable
        elif not _is_own(rain) and role in (*TEMPERATURES, "pet") and (role not in further or name == role):
            further[role] = variable
    return further


def _with_codes_applied(file: File, rain: Floats) -> Floats:
    if file.options.blank_dry:
        rain[np.isnan(rain)] = BLANK
    for codes, meaning in ((file.options.missing, np.nan), (file.options.dry, 0.0)):
        rain[np.isin(rain, [to_float(code) for code in codes])] = meaning
    return rain
