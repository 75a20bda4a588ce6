"""Finds the rainfall and other weather in a NetCDF dataset, and returns a series for each station or grid cell."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from weathergen.readers import limits
from weathergen.readers.cells import codes
from weathergen.readers.cells.places import to_float
from weathergen.readers.file import File
from weathergen.readers.netcdf.matching import RainGrid, on_grid_beside_rain, on_grid_of_rain
from weathergen.readers.netcdf.model import Dataset, Variable
from weathergen.readers.netcdf.period import around_period
from weathergen.readers.netcdf.places import Places, find_places
from weathergen.readers.netcdf.reanalysis import ecmwf_origin, is_ensemble
from weathergen.readers.netcdf.slabs import Axes, read_cells, read_unmasked
from weathergen.readers.netcdf.times import decode_times, is_time
from weathergen.readers.netcdf.weather import measured_name, within_limit
from weathergen.readers.options import EACH_UNIT, OF_VALUES
from weathergen.readers.series import BLANK, Clock, Series
from weathergen.readers.values.temperatures import in_celsius
from weathergen.records.headings import understand
from weathergen.records.measures import Measured
from weathergen.records.record import Station
from weathergen.records.units import MM, TEMPERATURES, Unit, rain_unit, temperature_unit
from weathergen.records.variables import WEATHER
from weathergen.system.arrays import Dates, Floats, Ints
from weathergen.system.words import closest_first, listing

Rows = list[Floats]  # the values of each station

# CF standard names for rainfall, such as lwe_thickness_of_precipitation_amount.
_RAIN_NAMES = re.compile(r"(lwe_)?(thickness_of_)?(precipitation|rainfall)_(flux|amount|rate)")
_KNOWN = (*TEMPERATURES, "pet", *WEATHER)
_ECMWF_NAMES = {"t2m": "tas", "mn2t": "tasmin", "mx2t": "tasmax"}


def lacks_rain(file: File, dataset: Dataset) -> bool:
    """Return whether no variable is the rainfall, by --column or else by its look. A saved model is refused."""
    _refuse_saved_model(file, dataset)
    numeric, named = _numeric(dataset), file.options.column
    return not (numeric.keys() & named if named else _likeliest_rain(numeric))


def read_dataset(file: File, dataset: Dataset, grids: list[RainGrid]) -> list[Series]:
    """Return a series for each wanted station or unmasked grid cell. A new grid is added to those of earlier files."""
    _refuse_saved_model(file, dataset)
    file.log.obeyed.update(OF_VALUES, ["temperature_units"])
    cut = around_period(file, dataset)
    if cut is None:
        return []
    dataset, rain = cut, _rain_variable(file, cut)
    clock = _time_variable(file, dataset, rain)
    places = find_places(file, dataset, rain, clock.dimensions[0])
    if places is None:
        return []
    grid, places = on_grid_of_rain(file, places, grids)
    unit, further = _rain_unit_of(file, rain), _further_variables(dataset, rain)
    stations, amounts = _read_rain(file, rain, places, 1 + sum(not isinstance(name, Measured) for name in further))
    if not stations:
        return []
    further = within_limit(file, further, clock.shape[0] * len(stations))
    times = _times(file, dataset, clock)
    hourly = bool((np.diff(times) == np.timedelta64(1, "h")).any())
    is_output = _is_weathergen_output(rain)
    ecmwf = None if is_output else ecmwf_origin(dataset, rain, clock, hourly=hourly)
    ensemble = bool(ecmwf) and is_ensemble(rain)
    meaning = {"stamps": "end"} if ensemble else {"ecmwf": ecmwf}
    if grid:
        grid.stations |= stations
        grid.meaning = meaning
    values = {"pr": amounts} | _further_values(file, further, places, stations)
    _show(file, dataset, {clock.name: "date", rain.name: "pr"} | _roles(further, values), places.axes)
    return _series(file, places, stations, times, values, further, unit=unit, coded=not is_output, **meaning)


def read_without_rain(file: File, dataset: Dataset, grids: list[RainGrid], rainy: set[str]) -> list[Series] | None:
    """Return the series in a file of temperatures or the like; None if it has no known variable.

    On a grid, only the cells with rainfall are read. Any other file must have some of the `rainy` stations.
    """
    cut = around_period(file, dataset)
    if cut is None:
        return []
    dataset = cut
    timed = {name for own in dataset.variables.values() if is_time(own) for name in own.dimensions}
    beside = (_further_variables(dataset, own, itself=True) for own in _numeric(dataset).values())
    further = next((found for found in beside if found and timed & {*next(iter(found.values())).dimensions}), None)
    if further is None:
        return None
    first = next(iter(further.values()))
    clock = _time_variable(file, dataset, first)
    own = find_places(file, dataset, first, clock.dimensions[0])
    if own is None:
        return []
    if grids and own.window and not file.options.join:
        grid, places = on_grid_beside_rain(file, own, grids)
        stations, meaning = grid.stations, grid.meaning
    else:
        places, stations, meaning = own, _stations_with_rain(file, own, rainy), {}
    limits.check_values(file.name, clock.shape[0], len(stations), len(further), gridded=places.window is not None)
    values = _further_values(file, further, places, stations) if stations else {}
    _show(file, dataset, {clock.name: "date"} | _roles(further, values), places.axes)
    return _series(file, places, stations, _times(file, dataset, clock), values, further, **meaning) if values else []


def _refuse_saved_model(file: File, dataset: Dataset) -> None:
    if "weathergen_model_format" in dataset.attributes:
        raise file.error("this is a saved model, not a record. Give it to simulate or design, or to weathergen.load.")


def _stations_with_rain(file: File, places: Places, rainy: set[str]) -> dict[int, Station]:
    """Return the wanted stations that have rainfall in another file. With --join, all belong to the one that has."""
    found = places.wanted(file, range(len(places.cells)))
    kept = {at: own for at, own in found.items() if file.options.join or (own.id and own.id in rainy)}
    if found and not kept:
        message = "it has no rainfall, and none of its stations is in the other files."
        raise file.error(message, tries=[{"join": True}] * (len(found) == 1))
    return kept


def _read_rain(file: File, rain: Variable, places: Places, variables: int) -> tuple[dict[int, Station], Rows]:
    """Return the wanted stations by their position among the places, and their rainfall.

    A grid's masked cells are left out as they are read, and so count toward no limit.
    """
    options, window, steps = file.options, places.window, places.axes.steps(rain)
    most = limits.most_cells(steps, variables)
    if window and most and len(places.cells) > 1 and not (options.station or options.blank_dry or options.dry):
        masks = [*codes.NEGATIVE, *map(to_float, options.missing)]
        found = read_unmasked(rain, places.axes, places.cells, most, masks)
        if found is None:
            raise limits.too_many_cells(file.name, most, steps, variables, window.covers())
        if not found:
            file.note(f"all {len(places.cells):,} cells{' within --bbox' if options.box else ''} are masked.")
        return places.wanted(file, found), [_with_codes_applied(file, row) for row in found.values()]
    if not options.station:
        limits.check_values(file.name, steps, len(places.cells), variables, gridded=window is not None)
    stations = places.wanted(file, range(len(places.cells)))
    limits.check_values(file.name, steps, len(stations), variables, gridded=window is not None)
    amounts = read_cells(rain, places.axes, places.cells[list(stations)]) if stations else np.empty((0, steps))
    return stations, [_with_codes_applied(file, row) for row in amounts]


def _further_values(
    file: File, further: dict[str, Variable], places: Places, stations: dict[int, Station]
) -> dict[str, Rows]:
    """Read the variables other than rainfall at these stations, except PET in an unknown unit."""
    values = _read_further(file, further, places.axes, places.cells[list(stations)])
    if "pet" in further and rain_unit(further["pet"].units) is None:
        file.note(f"left out {further['pet'].name!r}, whose unit cannot be told.")
        del values["pet"]
    return {name: list(array) for name, array in values.items()}


def _roles(further: dict[str, Variable], values: dict[str, Rows]) -> dict[str, str]:
    """Return what each of the further variables was read as, by its name in the file."""
    read = {name: own for name, own in further.items() if name in values}
    return {own.name: name.measure.quantity if isinstance(name, Measured) else name for name, own in read.items()}


def _series(
    file: File,
    places: Places,
    stations: dict[int, Station],
    times: Dates,
    values: dict[str, Rows],
    further: dict[str, Variable],
    **fields: Any,
) -> list[Series]:
    """Return a series for each station, with these further `fields`. Dates that do not exist are left out."""
    real = slice(None) if not np.isnat(times).any() else ~np.isnat(times)
    clock, pet = Clock(times[real]), rain_unit(further["pet"].units) if "pet" in further else MM
    fields |= {"pet_unit": pet or MM, "format": "NetCDF", "scratch": True, "clock": clock}
    parts = []
    for row, (at, station) in enumerate(stations.items()):
        own = {name: rows[row][real] for name, rows in values.items()}
        parts.append(Series(file, station, clock.times, own, cell=places.cell(at), **fields))
    return parts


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


def _numeric(dataset: Dataset) -> dict[str, Variable]:
    """Return the variables that could hold weather: arrays of numbers that are no axis."""
    return {v.name: v for v in dataset.variables.values() if v.shape and v.kind in "fiu" and v.name not in v.dimensions}


def _rain_variable(file: File, dataset: Dataset) -> Variable:
    """Return the variable that --column names, or else the only one that is recognised as rainfall."""
    numeric = _numeric(dataset)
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
    """Return the names of the variables that look like rainfall. The signs are tried in turn, the surest first.

    A doubtful name counts for nothing beside the standard name of something else: E-OBS's `pp` is the air pressure.
    """
    signs: tuple[Callable[[Variable], object], ...] = (
        lambda v: v.name == "pr",
        lambda v: _RAIN_NAMES.fullmatch(v.attributes.get("standard_name", "")),
        lambda v: understand(v.name).role == "pr" and not understand(v.name).weak,
        # `rh` is KNMI's rain, but mostly humidity.
        lambda v: understand(v.name).role == "pr" and v.name.casefold() != "rh" and not _is_air(v),
        lambda v: understand(v.attributes.get("long_name", "")).role == "pr",
    )
    matches = ([name for name, variable in variables.items() if sign(variable)] for sign in signs)
    return next(filter(None, matches), [])


def _is_air(variable: Variable) -> bool:
    """Return whether a variable's standard name or unit shows it to be a state of the air, such as its pressure."""
    return variable.attributes.get("standard_name", "").startswith("air_") or variable.units.lower() in ("pa", "hpa")


def _time_variable(file: File, dataset: Dataset, rain: Variable) -> Variable:
    """Return the rainfall's time axis: of several, the coordinate variable or else the longest."""
    clocks = [own for own in dataset.variables.values() if is_time(own) and own.dimensions[0] in rain.dimensions]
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


def _further_variables(dataset: Dataset, rain: Variable, *, itself: bool = False) -> dict[str, Variable]:
    """Return the known variables by weathergen's names; from its own output, every further variable.

    They have the dimensions of `rain`. With `itself`, that is no rainfall and may be one of them.
    """
    further, is_output = {}, _is_weathergen_output(rain)
    for name, variable in dataset.variables.items():
        if (variable is rain and not itself) or sorted(variable.dimensions) != sorted(rain.dimensions):
            continue
        role = _ECMWF_NAMES.get(name) or _role_of(variable)
        own = name if not is_output or name in _KNOWN else variable.attributes.get("long_name", name)
        if is_output and name not in ("source_date", "pr"):
            further[own] = variable
        elif not is_output and role in (*TEMPERATURES, "pet") and (role not in further or name == role):
            further[role] = variable
        if measured := measured_name(dataset, variable, own):
            further[measured] = variable
    return further


def _role_of(variable: Variable) -> str:
    """Return what a variable holds, by its name. A plain `air_temperature` may be the day's lowest or highest.

    gridMET calls both so, and tells them apart only by `long_name = "tmmn"` or `"tmmx"`.
    """
    role = understand(variable.name).role
    if role == "tas" and variable.name != "tas":
        said = (understand(variable.attributes.get(key, "")).role for key in ("long_name", "description"))
        method = re.search(r"time: *(min|max)imum", variable.attributes.get("cell_methods", ""))
        return next((own for own in said if own in ("tasmin", "tasmax")), f"tas{method[1]}" if method else role)
    return role


def _with_codes_applied(file: File, rain: Floats) -> Floats:
    """Apply --blank-dry, --missing and --dry to the rainfall, in place, and return it."""
    if file.options.blank_dry:
        rain[np.isnan(rain)] = BLANK
    for given, meaning in ((file.options.missing, np.nan), (file.options.dry, 0.0)):
        if given:
            rain[np.isin(rain, [to_float(code) for code in given])] = meaning
    return rain
