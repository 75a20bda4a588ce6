"""Finds the stations or grid cells of a NetCDF variable, and reads their values."""

import math
from dataclasses import dataclass, replace

import numpy as np

from weathergen.readers import limits
from weathergen.readers.cells.places import FACTS, cell_id, station
from weathergen.readers.file import File
from weathergen.readers.netcdf.geometry import describe_grid, horizontal_dimensions
from weathergen.readers.netcdf.model import Dataset, Variable
from weathergen.readers.series import choose_realization
from weathergen.records.grid import Grid
from weathergen.records.headings import understand
from weathergen.records.record import Station
from weathergen.system.arrays import Floats, Ints
from weathergen.system.words import listing

_ENSEMBLE_DIMENSIONS = ("realization", "realisation", "member", "member_id", "ensemble", "ens", "number")
_STANDARD_NAMES = {"latitude": "lat", "longitude": "lon", "surface_altitude": "elevation", "altitude": "elevation"}
_LARGEST_GRID = 2_000_000
_VALUES_PER_READ = 20_000_000


@dataclass(frozen=True)
class Axes:
    """The dimensions of the rainfall variable, by what they mean.

    Attributes:
        time: the name of the time dimension.
        space: the size of each dimension of stations or of the grid.
        fixed: the chosen index along each dimension of ensemble members.
    """

    time: str
    space: dict[str, int]
    fixed: dict[str, int]


def find_axes(file: File, dataset: Dataset, rain: Variable, time: str) -> Axes:
    """Sort the rainfall's dimensions into time, space and ensemble members, and choose one member."""
    space, fixed = {}, {}
    for name, size in zip(rain.dimensions, rain.shape, strict=True):
        if name.casefold() in _ENSEMBLE_DIMENSIONS:
            labels = dataset.variables.get(name)
            numbers = labels.read(()).tolist() if labels and labels.kind in "iu" else list(range(size))
            fixed[name] = choose_realization(file, numbers)
        elif name != time:
            space[name] = size
    if sum(size > 1 for size in space.values()) > 2:
        raise file.error(f"variable {rain.name!r} has more dimensions than time and place: {listing(space)}.")
    cells = math.prod(space.values())
    if cells > _LARGEST_GRID:
        message = f"the grid has {cells:,} cells, past the limit of {_LARGEST_GRID:,}. Cut out your area first."
        raise file.error(message, kind=limits.LimitError)
    return Axes(time, space, fixed)


def _fact_of(dataset: Dataset, variable: Variable) -> str:
    """Return what a variable holds. Of interest are a station's `id`, `name`, `lat`, `lon` and `elevation`."""
    if variable.attributes.get("cf_role") == "timeseries_id":
        return "id"
    if variable.name == "station_description":
        return "name"
    if variable.name == "station_name" and "station_description" in dataset.variables:
        return "id"
    return _STANDARD_NAMES.get(variable.attributes.get("standard_name", "")) or understand(variable.name).role


def _facts(dataset: Dataset, axes: Axes) -> dict[str, np.ndarray]:
    """Return the ids, names and coordinates that the dataset has, each as an array with a text for every cell."""
    facts: dict[str, np.ndarray] = {}
    for variable in sorted(dataset.variables.values(), key=lambda v: v.attributes.get("cf_role") != "timeseries_id"):
        is_chars = variable.kind == "S"
        dimensions, fact = variable.dimensions[: -1 if is_chars else None], _fact_of(dataset, variable)
        if fact in facts or fact not in FACTS or set(dimensions) - set(axes.space):
            continue
        values = variable.read(())
        if is_chars:
            raw = np.ascontiguousarray(values.filled(b"")).view(f"S{values.shape[-1]}")[..., 0]
            values = np.ma.asarray(np.strings.decode(raw, "utf-8", "replace"))
        order = [dimensions.index(name) for name in axes.space if name in dimensions]
        texts = np.ma.filled(values.astype(str), "").transpose(order)
        texts = texts.reshape([size if name in dimensions else 1 for name, size in axes.space.items()])
        facts[fact] = np.broadcast_to(texts, tuple(axes.space.values()))
    return facts


def find_stations(file: File, dataset: Dataset, axes: Axes) -> dict[int, Station]:
    """Return the stations that the user wants, by their flat index among all cells.

    A cell without an id takes its name, else its coordinates, else its index.
    """
    count = math.prod(axes.space.values())
    if not file.options.station:
        limits.check_stations(file.name, count)
    facts = _facts(dataset, axes)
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


def find_grid(dataset: Dataset, rain: Variable, axes: Axes, stations: dict[int, Station]) -> Grid | None:
    """Return the grid whose cells the stations are, or None if they are a plain list."""
    horizontal = horizontal_dimensions(dataset, axes.space)
    if horizontal is None:
        return None
    positions = [own for own in dataset.variables.values() if _fact_of(dataset, own) in ("lat", "lon")]
    positions.sort(key=lambda own: _fact_of(dataset, own))
    along = dict(zip(axes.space, np.unravel_index(list(stations), tuple(axes.space.values())), strict=True))
    cells = zip(*(along[name].tolist() for name in horizontal), strict=True)
    grid = describe_grid(dataset, rain, *horizontal, positions)
    return replace(grid, cells={own.id: cell for own, cell in zip(stations.values(), cells, strict=True)})


def read_cells(variable: Variable, axes: Axes, cells: Ints) -> Floats:
    """Read the values of these cells as station x time, in blocks of time from their bounding box."""
    positions = np.unravel_index(cells, tuple(axes.space.values())) if axes.space else ()
    box = {name: slice(int(at.min()), int(at.max()) + 1) for name, at in zip(axes.space, positions, strict=True)}
    inside = tuple(at - at.min() for at in positions)
    kept = [name for name in variable.dimensions if name not in axes.fixed]
    order = [kept.index(name) for name in (*axes.space, axes.time)]
    steps = variable.shape[variable.dimensions.index(axes.time)]
    length = max(1, _VALUES_PER_READ // math.prod(part.stop - part.start for part in box.values()))
    values = np.empty((len(cells), steps))
    for start in range(0, steps, length):
        index: dict[str, int | slice] = {axes.time: slice(start, start + length), **box, **axes.fixed}
        block = variable.read(tuple(index[name] for name in variable.dimensions)).transpose(order)[inside]
        values[:, start : start + length] = _to_double(block)
    return values


def _to_double(block: np.ndarray) -> Floats:
    """Convert to double precision, with NaN for fill values. A stored 0.1 becomes 0.1, not 0.10000000149."""
    wide = np.ma.filled(block.astype(float), np.nan) + 0.0
    wide[abs(wide) >= 1e19] = np.nan
    if block.dtype != np.float32:
        return wide
    rounded = np.round(wide, 4)
    return np.where(rounded.astype(np.float32) == wide, rounded, wide)
