"""NetCDF: series at stations or on a grid, whose cells become stations."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from weathergen.errors import suggestion
from weathergen.readers import limits
from weathergen.readers.account import File, listing
from weathergen.readers.netcdf.times import decode_times
from weathergen.readers.series import Series, choose_realization
from weathergen.readers.tables import amounts
from weathergen.readers.tables.numbers import to_float
from weathergen.readers.tables.stations import cell_id, station
from weathergen.records.headings import understand
from weathergen.records.record import TEMPERATURES, Station
from weathergen.records.units import MM, Unit, rain_unit, temperature_unit
from weathergen.system.arrays import Dates, Floats, Ints
from weathergen.system.netcdf import opened

_ENSEMBLE = ("realization", "realisation", "member", "member_id", "ensemble", "ens", "number")
_RAIN_NAMES = re.compile(r"(lwe_)?(thickness_of_)?(precipitation|rainfall)_(flux|amount|rate)")
_STANDARD_NAMES = {"latitude": "lat", "longitude": "lon", "surface_altitude": "elevation", "altitude": "elevation"}
_LARGEST_GRID = 2_000_000
_BLOCK = 20_000_000
_NOISE_MM = 0.05


def read_netcdf(file: File, data: bytes | Path) -> list[Series]:
    try:
        with opened(data) as dataset:
            return list(_series(file, dataset))
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise file.error(f"the NetCDF file is damaged or truncated ({reason}). Download it again.") from None


def _attribute(owner: Any, name: str, default: str = "") -> str:
    return str(owner.getncattr(name)) if name in owner.ncattrs() else default


@dataclass(frozen=True)
class _Axes:
    """The dimensions of the rainfall: time, those that span stations, and those fixed at one index."""

    time: str
    space: dict[str, int]
    fixed: dict[str, int]


def _series(file: File, dataset: Any) -> Iterator[Series]:
    if "weathergen_model_format" in dataset.ncattrs():
        raise file.error("this is a saved model, not a record. Give it to simulate or design, or to weathergen.load.")
    rain = _rain_variable(file, dataset)
    clock = _time_variable(file, dataset, rain)
    axes = _axes(file, dataset, rain, clock.dimensions[0])
    stations = _stations(file, dataset, axes)
    further = _further_variables(dataset, rain)
    limits.check_values(file.name, clock.size, len(stations), 1 + len(further))
    if not stations:
        return
    unit = file.settle_unit(rain_unit(_attribute(rain, "units")))
    if unit is None:
        found = repr(_attribute(rain, "units")) if _attribute(rain, "units") else "no unit"
        raise file.error(f"variable {rain.name!r} has {found}, not a unit of rainfall. Give --units.")
    times, cells = _times(file, dataset, clock), np.array(list(stations))
    values = {"pr": _without_noise(file, _read(rain, axes, cells), unit)}
    values |= {name: _read(variable, axes, cells) for name, variable in further.items()}
    degrees = {name: temperature_unit(_attribute(further[name], "units")) for name in TEMPERATURES if name in further}
    values |= amounts.in_celsius(file, {name: values.pop(name) for name in degrees}, degrees, metric=True)
    pet = rain_unit(_attribute(further["pet"], "units")) if "pet" in further else MM
    if pet is None:
        file.note(f"left out {further['pet'].name!r}, whose unit cannot be told.")
        del values["pet"]
    real = slice(None) if not np.isnat(times).any() else ~np.isnat(times)
    times = times[real]
    for row, found_station in enumerate(stations.values()):
        own = {name: array[row, real] for name, array in values.items()}
        yield Series(
            file=file, station=found_station, times=times, values=own, unit=unit, pet_unit=pet or MM, format="NetCDF"
        )


def _rain_variable(file: File, dataset: Any) -> Any:
    numeric = {name: v for name, v in dataset.variables.items() if v.ndim and np.dtype(v.dtype).kind in "fiu"}
    if file.options.column:
        name = file.options.column[0]
        if name not in numeric or len(file.options.column) > 1:
            raise file.error(f"--column must name one variable, not {name!r}. {suggestion(name, numeric)}")
        return numeric[name]
    found = [name for name in numeric if name == "pr"]
    found = found or [name for name, v in numeric.items() if _RAIN_NAMES.fullmatch(_attribute(v, "standard_name"))]
    found = found or [name for name in numeric if understand(name).role == "pr" and name not in dataset.dimensions]
    found = found or [name for name, v in numeric.items() if understand(_attribute(v, "long_name")).role == "pr"]
    if len(found) != 1:
        raise file.error(f"cannot tell which variable is the rainfall: {listing(found or numeric)}. Give --column.")
    return numeric[found[0]]


def _time_variable(file: File, dataset: Any, rain: Any) -> Any:
    clocks = [
        variable
        for variable in dataset.variables.values()
        if variable.ndim == 1
        and variable.dimensions[0] in rain.dimensions
        and re.search(r"(?i)\S\s+since\s+\S", _attribute(variable, "units"))
    ]
    if not clocks or not clocks[0].size:
        raise file.error(f"variable {rain.name!r} has no time axis with values in a unit like 'days since 1950-01-01'.")
    return max(clocks, key=lambda variable: (variable.name in variable.dimensions, variable.size))


def _times(file: File, dataset: Any, clock: Any) -> Dates:
    """A step with bounds is dated by its start, since many files stamp a day's total with the next midnight."""
    values = np.ma.filled(clock[:].astype(float), np.nan)
    bounds = dataset.variables.get(_attribute(clock, "bounds"))
    if bounds is not None and bounds.shape == (clock.size, 2):
        starts = np.ma.filled(bounds[:].astype(float), np.nan).min(axis=1)
        if np.isfinite(starts).all() and starts[-1] < values[-1] == bounds[-1].max():
            file.note("each value was dated by the start of its time bounds.")
            values = starts
    return decode_times(file, values, _attribute(clock, "units"), _attribute(clock, "calendar", "standard"))


def _axes(file: File, dataset: Any, rain: Any, time: str) -> _Axes:
    space, fixed = {}, {}
    for name, size in zip(rain.dimensions, rain.shape, strict=True):
        if name.casefold() in _ENSEMBLE:
            labels = dataset.variables.get(name)
            numbered = labels is not None and np.dtype(labels.dtype).kind in "iu"
            fixed[name] = choose_realization(file, dataset[name][:].tolist() if numbered else list(range(size)))
        elif name != time:
            space[name] = size
    if sum(size > 1 for size in space.values()) > 2:
        raise file.error(f"variable {rain.name!r} has more dimensions than time and place: {listing(space)}.")
    cells = math.prod(space.values())
    if cells > _LARGEST_GRID:
        raise file.error(f"the grid has {cells:,} cells, past the limit of {_LARGEST_GRID:,}. Cut out your area first.")
    return _Axes(time, space, fixed)


def _station_facts(dataset: Any, axes: _Axes) -> dict[str, np.ndarray]:
    """Ids, names and coordinates, each with a value for every cell."""
    facts: dict[str, np.ndarray] = {}
    ranked = sorted(dataset.variables.values(), key=lambda v: _attribute(v, "cf_role") != "timeseries_id")
    for variable in ranked:
        is_chars = np.dtype(variable.dtype).kind == "S"
        dimensions = variable.dimensions[: -1 if is_chars else None]
        fact = _STANDARD_NAMES.get(_attribute(variable, "standard_name")) or understand(variable.name).role
        if _attribute(variable, "cf_role") == "timeseries_id":
            fact = "id"
        elif variable.name == "station_description":
            fact = "name"
        elif variable.name == "station_name" and "station_description" in dataset.variables:
            fact = "id"
        if fact in facts or fact not in ("id", "name", "lat", "lon", "elevation") or set(dimensions) - set(axes.space):
            continue
        variable.set_auto_chartostring(False)
        values = np.ma.asarray(variable[...])
        if is_chars:
            raw = np.ascontiguousarray(values.filled(b"")).view(f"S{values.shape[-1]}")[..., 0]
            values = np.ma.asarray(np.strings.decode(raw, "utf-8", "replace"))
        texts = np.ma.filled(values.astype(str), "").transpose(
            [dimensions.index(d) for d in axes.space if d in dimensions]
        )
        texts = texts.reshape([size if name in dimensions else 1 for name, size in axes.space.items()])
        facts[fact] = np.broadcast_to(texts, tuple(axes.space.values()))
    return facts


def _stations(file: File, dataset: Any, axes: _Axes) -> dict[int, Station]:
    """The wanted stations by their position among all cells."""
    count = math.prod(axes.space.values())
    if not file.options.station:
        limits.check_stations(file.name, count)
    facts = _station_facts(dataset, axes)
    stations: dict[int, Station] = {}
    seen: set[str] = set()
    for cell in range(count):
        texts = {fact: str(values.flat[cell]).strip() for fact, values in facts.items()}
        if not texts.get("id"):
            texts["id"] = texts.pop("name", "")
        found = station(**texts)
        if not found.id and found.lat is not None and found.lon is not None:
            found = station(**texts | {"id": cell_id(found.lat, found.lon)})
        elif not found.id and count > 1:
            found = station(**texts | {"id": str(cell)})
        if found.id in seen:
            raise file.error(f"two series are both station {found.id!r}; the dimensions are {listing(axes.space)}.")
        seen.add(found.id)
        if file.wants(found):
            stations[cell] = found
    return stations


def _further_variables(dataset: Any, rain: Any) -> dict[str, Any]:
    """Temperatures and PET; from weathergen's own output, everything."""
    own = rain.dimensions == ("time", "realization", "station")
    further = {}
    for name, variable in dataset.variables.items():
        if variable is not rain and sorted(variable.dimensions) == sorted(rain.dimensions):
            role = {"t2m": "tas", "mn2t": "tasmin", "mx2t": "tasmax"}.get(name) or understand(name).role
            if own and name not in ("source_date", "pr"):
                further[name if name in (*TEMPERATURES, "pet") else _attribute(variable, "long_name", name)] = variable
            elif not own and role in (*TEMPERATURES, "pet") and (role not in further or name == role):
                further[role] = variable
    return further


def _read(variable: Any, axes: _Axes, cells: Ints) -> Floats:
    """The cells' values as station x time, read in blocks of time from the box around them."""
    positions = np.unravel_index(cells, tuple(axes.space.values())) if axes.space else ()
    box = {name: slice(int(at.min()), int(at.max()) + 1) for name, at in zip(axes.space, positions, strict=True)}
    inside = tuple(at - at.min() for at in positions)
    kept = [name for name in variable.dimensions if name not in axes.fixed]
    order = [kept.index(name) for name in (*axes.space, axes.time)]
    steps = variable.shape[variable.dimensions.index(axes.time)]
    length = max(1, _BLOCK // math.prod(part.stop - part.start for part in box.values()))
    values = np.empty((len(cells), steps))
    for start in range(0, steps, length):
        index = {axes.time: slice(start, start + length), **box, **axes.fixed}
        block = variable[tuple(index[name] for name in variable.dimensions)].transpose(order)[inside]
        values[:, start : start + length] = _widened(block)
    return values


def _widened(block: np.ndarray) -> Floats:
    """To double precision, so that a stored 0.1 is 0.1 and not 0.10000000149."""
    wide = np.ma.filled(block.astype(float), np.nan)
    wide[abs(wide) >= 1e19] = np.nan
    if block.dtype != np.float32:
        return wide
    rounded = np.round(wide, 4)
    return np.where(rounded.astype(np.float32) == wide, rounded, wide)


def _without_noise(file: File, rain: Floats, unit: Unit) -> Floats:
    """Models and packed integers leave dry days a little below zero."""
    for code in file.options.missing:
        rain[rain == to_float(code)] = np.nan
    noise = (rain < 0) & (rain > -_NOISE_MM / float(unit.daily_mm))
    file.count(noise.sum(), f"value(s) less than {_NOISE_MM} mm below zero were read as 0.")
    rain[noise] = 0.0
    amounts.blank(file, rain.reshape(-1), amounts.NEGATIVE_CODES)
    return rain
