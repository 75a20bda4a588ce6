"""Finds the rainfall, temperatures and PET in a NetCDF dataset, and returns a series for each station or grid cell."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from weathergen.readers import limits
from weathergen.readers.cells.places import to_float
from weathergen.readers.file import File
from weathergen.readers.netcdf.model import Dataset, Variable, of_file
from weathergen.readers.netcdf.places import Axes, find_axes, find_grid, find_stations, read_cells
from weathergen.readers.netcdf.reanalysis import ecmwf_origin, is_ensemble
from weathergen.readers.netcdf.times import decode_times
from weathergen.readers.options import EACH_UNIT, OF_VALUES
from weathergen.readers.series import BLANK, Series
from weathergen.readers.values.temperatures import in_celsius
from weathergen.records.headings import understand
from weathergen.records.units import MM, TEMPERATURES, Unit, rain_unit, temperature_unit
from weathergen.system.arrays import Dates, Floats, Ints
from weathergen.system.netcdf import opened
from weathergen.system.words import closest_first, listing

# CF standard names for rainfall, such as lwe_thickness_of_precipitation_amount.
_RAIN_NAMES = re.compile(r"(lwe_)?(thickness_of_)?(precipitation|rainfall)_(flux|amount|rate)")
_ECMWF_NAMES = {"t2m": "tas", "mn2t": "tasmin", "mx2t": "tasmax"}


def read_netcdf(file: File, data: bytes | Path) -> list[Series]:
    """Read a NetCDF file, from its path or its bytes, as a series for each wanted station."""
    try:
        with opened(data) as stored:
            return list(read_dataset(file, of_file(stored)))
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise file.error(f"the NetCDF file is damaged or truncated ({reason}). Download it again.") from None


def read_dataset(file: File, dataset: Dataset) -> Iterator[Series]:
    """Yield a series for each wanted station or grid cell of the dataset."""
    if "weathergen_model_format" in dataset.attributes:
        raise file.error("this is a saved model, not a record. Give it to simulate or design, or to weathergen.load.")
    file.log.obeyed.update(OF_VALUES, ["temperature_units"])
    rain = _rain_variable(file, dataset)
    clock = _time_variable(file, dataset, rain)
    axes = find_axes(file, dataset, rain, clock.dimensions[0])
    stations = find_stations(file, dataset, axes)
    further = _further_variables(dataset, rain)
    limits.check_values(file.name, clock.shape[0], len(stations), 1 + len(further))
    if not stations:
        return
    unit = _rain_unit_of(file, rain)
    times, cells = _times(file, dataset, clock), np.array(list(stations))
    values = {"pr": _with_codes_applied(file, read_cells(rain, axes, cells))}
    values |= _read_further(file, further, axes, cells)
    pet = rain_unit(further["pet"].units) if "pet" in further else MM
    if pet is None:
        file.note(f"left out {further['pet'].name!r}, whose unit cannot be told.")
        del values["pet"]
    roles = {clock.name: "date", rain.name: "pr"} | {own.name: name for name, own in further.items() if name in values}
    _show(file, dataset, roles, axes)
    real = slice(None) if not np.isnat(times).any() else ~np.isnat(times)
    hourly = bool((np.diff(times) == np.timedelta64(1, "h")).any())
    is_output = _is_weathergen_output(rain)
    ecmwf = None if is_output else ecmwf_origin(dataset, rain, clock, hourly=hourly)
    ensemble = bool(ecmwf) and is_ensemble(rain)
    grid = find_grid(dataset, rain, axes, stations)
    series = partial(Series, file, unit=unit, pet_unit=pet or MM, format="NetCDF", coded=not is_output, grid=grid)
    for row, station in enumerate(stations.values()):
        own = {name: array[row, real] for name, array in values.items()}
        yield series(station, times[real], own, stamps="end" if ensemble else None, ecmwf=None if ensemble else ecmwf)


def _show(file: File, dataset: Dataset, roles: dict[str, str], axes: Axes) -> None:
    """Make the variables the file's preview. Those that run along the stations or the grid alone describe these."""
    every = dataset.variables.values()
    sizes = [", ".join(f"{name} = {size}" for name, size in zip(v.dimensions, v.shape, strict=True)) for v in every]
    file.show(list(dataset.variables), [("dimensions", sizes), ("units", [v.units for v in every])])
    for at, own in enumerate(every):
        of_places = axes.time not in own.dimensions and axes.space.keys() & own.dimensions
        file.preview.assign([at], roles.get(own.name, "place" if of_places else "unused"))


def _read_further(file: File, further: dict[str, Variable], axes: Axes, cells: Ints) -> dict[str, Floats]:
    """Read the variables other than rainfall as station x time, with the temperatures in degrees C."""
    values = {name: read_cells(variable, axes, cells) for name, variable in further.items()}
    degrees = {name: temperature_unit(further[name].units) for name in TEMPERATURES if name in further}
    temperatures = {name: values.pop(name) for name in degrees}
    return values | in_celsius(file, temperatures, degrees, metric=True)


def _is_weathergen_output(rain: Variable) -> bool:
    """Return whether the rainfall has the dimensions that weathergen itself writes."""
    return rain.dimensions == ("time", "realization", "station")


def _rain_unit_of(file: File, rain: Variable) -> Unit | None:
    """Return the rainfall's unit: from --units, else its `units` attribute, else its name (`rain_mm`)."""
    unit = file.settle_unit(rain_unit(rain.units) if rain.units else understand(rain.name).depth)
    if unit is None and rain.units:
        raise file.error(f"variable {rain.name!r} has {rain.units!r}, not a unit of rainfall.", tries=EACH_UNIT)
    return unit


def _rain_variable(file: File, dataset: Dataset) -> Variable:
    """Return the variable that --column names, or else the only one that is recognised as rainfall."""
    variables = dataset.variables.values()
    numeric = {v.name: v for v in variables if v.shape and v.kind in "fiu" and v.name not in v.dimensions}
    if file.options.column:
        name = file.options.column[0]
        if name not in numeric or len(file.options.column) > 1:
            tries = [{"column": other} for other in closest_first(name, numeric)]
            raise file.error(f"--column must name one variable of {listing(numeric)}, not {name!r}.", tries=tries)
        return numeric[name]
    found = _likeliest_rain(numeric)
    if len(found) != 1:
        refusal, names = (file.error, found) if found else (file.no_table, list(numeric))
        tries = [{"column": name} for name in names if understand(name).role not in (*TEMPERATURES, "pet", "other")]
        raise refusal(f"cannot tell which variable is the rainfall: {listing(names)}.", tries=tries)
    return numeric[found[0]]


def _likeliest_rain(variables: dict[str, Variable]) -> list[str]:
    """Return the names of the variables that look like rainfall. The signs are tried in turn, the surest first."""
    signs: tuple[Callable[[Variable], object], ...] = (
        lambda v: v.name == "pr",
        lambda v: _RAIN_NAMES.fullmatch(v.attributes.get("standard_name", "")),
        lambda v: understand(v.name).role == "pr" and not understand(v.name).weak,
        lambda v: understand(v.name).role == "pr" and v.name.casefold() != "rh",  # KNMI's rain, but mostly humidity
        lambda v: understand(v.attributes.get("long_name", "")).role == "pr",
    )
    matches = ([name for name, variable in variables.items() if sign(variable)] for sign in signs)
    return next(filter(None, matches), [])


def _time_variable(file: File, dataset: Dataset, rain: Variable) -> Variable:
    """Return the rainfall's time axis: of several, the coordinate variable or else the longest."""
    axes = [own for own in dataset.variables.values() if len(own.shape) == 1 and own.dimensions[0] in rain.dimensions]
    clocks = [axis for axis in axes if re.search(r"(?i)\S\s+since\s+\S", axis.units)]
    if not clocks or not clocks[0].shape[0]:
        raise file.error(f"variable {rain.name!r} has no time axis with values in a unit like 'days since 1950-01-01'.")
    return max(clocks, key=lambda variable: (variable.name in variable.dimensions, variable.shape))


def _times(file: File, dataset: Dataset, clock: Variable) -> Dates:
    """Return the time of each step.

    A step that is stamped with the end of its time bounds is dated by their start, since many files stamp a day's total
    with the next midnight.
    """
    calendar = clock.attributes.get("calendar", "standard")
    values, units = clock.floats(), clock.units
    bounds = dataset.variables.get(clock.attributes.get("bounds", ""))
    if bounds is not None and bounds.shape == (len(values), 2) and bounds.attributes.get("units", units) == units:
        edges = bounds.floats()
        if np.isfinite(edges).all() and edges[-1].min() < values[-1] == edges[-1].max():
            file.note("each value was dated by the start of its time bounds.")
            values = edges.min(axis=1)
    return decode_times(file, values, units, calendar)


def _further_variables(dataset: Dataset, rain: Variable) -> dict[str, Variable]:
    """Return the temperatures and PET by weathergen's names; from its own output, every further variable."""
    further, is_output = {}, _is_weathergen_output(rain)
    for name, variable in dataset.variables.items():
        if variable is rain or sorted(variable.dimensions) != sorted(rain.dimensions):
            continue
        role = _ECMWF_NAMES.get(name) or understand(name).role
        if is_output and name not in ("source_date", "pr"):
            further[name if name in (*TEMPERATURES, "pet") else variable.attributes.get("long_name", name)] = variable
        elif not is_output and role in (*TEMPERATURES, "pet") and (role not in further or name == role):
            further[role] = variable
    return further


def _with_codes_applied(file: File, rain: Floats) -> Floats:
    """Apply --blank-dry, --missing and --dry to the rainfall, in place, and return it."""
    if file.options.blank_dry:
        rain[np.isnan(rain)] = BLANK
    for codes, meaning in ((file.options.missing, np.nan), (file.options.dry, 0.0)):
        rain[np.isin(rain, [to_float(code) for code in codes])] = meaning
    return rain
