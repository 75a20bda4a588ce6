"""Finds the stations or grid cells of a NetCDF variable."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from weathergen.readers import limits
from weathergen.readers.box import Box
from weathergen.readers.cells.places import FACTS, cell_id, station
from weathergen.readers.file import File
from weathergen.readers.netcdf.geometry import Geometry, horizontal_dimensions
from weathergen.readers.netcdf.model import Dataset, Variable
from weathergen.readers.netcdf.slabs import Axes
from weathergen.readers.netcdf.window import Window, find_window
from weathergen.readers.series import Cell, choose_realization
from weathergen.records.headings import understand
from weathergen.records.record import Station
from weathergen.system.arrays import Ints
from weathergen.system.words import listing

_ENSEMBLE_DIMENSIONS = ("realization", "realisation", "member", "member_id", "ensemble", "ens", "number")
_STANDARD_NAMES = {"latitude": "lat", "longitude": "lon", "surface_altitude": "elevation", "altitude": "elevation"}


@dataclass(frozen=True, eq=False)
class Places:
    """The stations or grid cells of a file that lie within --bbox. Each array has an entry for every one.

    Attributes:
        axes: the dimensions of the file's variable.
        cells: where the file keeps the values, as flat indices.
        numbers: the same in the file that names the places, which is the first of a set.
        facts: the ids, names and coordinates that the file has.
        window: the grid, or None for a list of stations.
        spots: the row and the column in that grid.
    """

    axes: Axes
    cells: Ints
    numbers: Ints
    facts: dict[str, np.ndarray]
    window: Window | None = None
    spots: tuple[Ints, ...] = ()

    def station(self, at: int) -> Station:
        """Return one of the places. Without an id it takes its name, else the file's coordinates, else its index."""
        texts = {fact: "" if own[at] is np.ma.masked else str(own[at]).strip() for fact, own in self.facts.items()}
        if not texts.get("id"):
            texts["id"] = texts.pop("name", "")
        found = station(**texts)
        if not found.id and found.lat is not None and found.lon is not None:
            found = replace(found, id=cell_id(found.lat, found.lon))
        elif not found.id and math.prod(self.axes.space.values()) > 1:
            found = replace(found, id=str(self.numbers[at]))
        if self.window:
            lat, lon = (float(own[self.spots[0][at], self.spots[1][at]]) for own in (self.window.lat, self.window.lon))
            found = found if math.isnan(lat) else replace(found, lat=lat, lon=lon)
        return found

    def cell(self, at: int) -> Cell | None:
        """Return where one of the places lies on the grid; None if there is no grid."""
        if self.window is None:
            return None
        return Cell(self.window.grid, int(self.spots[0][at]), int(self.spots[1][at]), at, len(self.cells))

    def wanted(self, file: File, among: Iterable[int]) -> dict[int, Station]:
        """Return those of these places that --station asks for, or else all of them, by their position."""
        stations: dict[int, Station] = {}
        seen: set[str] = set()
        for at in among:
            found = self.station(at)
            if found.id in seen:
                dimensions = listing(self.axes.space)
                raise file.error(f"two series are both station {found.id!r}; the dimensions are {dimensions}.")
            seen.add(found.id)
            if file.wants(found):
                stations[at] = found
        return stations


def find_places(file: File, dataset: Dataset, variable: Variable, time: str) -> Places | None:
    """Return the places at which a variable has its values; None if none lies within --bbox."""
    axes = _find_axes(file, dataset, variable, time)
    if 0 in axes.space.values():
        raise file.error(f"variable {variable.name!r} has no stations or cells.")
    horizontal = horizontal_dimensions(dataset, axes.space)
    if horizontal is None:
        return _listed_places(file, dataset, axes)
    window = find_window(file, Geometry(dataset, variable, horizontal))
    if window is None:
        return None
    rows, columns = np.nonzero(window.inside)
    along = dict(zip(horizontal, (window.rows[rows], window.columns[columns]), strict=True))
    cells = np.ravel_multi_index([along.get(name, 0 * rows) for name in axes.space], tuple(axes.space.values()))
    order = np.argsort(cells)
    cells = cells[order]
    return Places(axes, cells, cells, _facts(dataset, axes, cells), window, (rows[order], columns[order]))


def _listed_places(file: File, dataset: Dataset, axes: Axes) -> Places | None:
    """Return a list of stations without those that are known to lie outside --bbox, whose values need not be read."""
    limits.check_list(file.name, math.prod(axes.space.values()))
    cells, box = np.arange(math.prod(axes.space.values())), file.options.box
    places = Places(axes, cells, cells, _facts(dataset, axes, cells))
    if box is None or box.on_axes or file.options.station_table:
        return places
    lat, lon = np.array([(own.lat, own.lon) for own in map(places.station, cells.tolist())], float).T
    cells = cells[(box.holds_y(lat) & box.holds_x(lon)) | np.isnan(lat + lon)]
    if not len(cells):
        file.log.outside[file.name] = str(Box.around(lat, lon))
        return None
    return Places(axes, cells, cells, {fact: values[cells] for fact, values in places.facts.items()})


def _find_axes(file: File, dataset: Dataset, variable: Variable, time: str) -> Axes:
    """Sort a variable's dimensions into time, space and ensemble members, and choose one member."""
    space, fixed = {}, {}
    for name, size in zip(variable.dimensions, variable.shape, strict=True):
        if name.casefold() in _ENSEMBLE_DIMENSIONS:
            labels = dataset.variables.get(name)
            numbers = labels.read(()).tolist() if labels and labels.kind in "iu" else list(range(size))
            fixed[name] = choose_realization(file, numbers)
        elif name != time:
            space[name] = size
    if sum(size > 1 for size in space.values()) > 2:
        raise file.error(f"variable {variable.name!r} has more dimensions than time and place: {listing(space)}.")
    return Axes(time, space, fixed)


def _fact_of(dataset: Dataset, variable: Variable) -> str:
    """Return what a variable holds. Of interest are a station's `id`, `name`, `lat`, `lon` and `elevation`."""
    if variable.attributes.get("cf_role") == "timeseries_id":
        return "id"
    if variable.name == "station_description":
        return "name"
    if variable.name == "station_name" and "station_description" in dataset.variables:
        return "id"
    if variable.attributes.get("standard_name") == "height" and not variable.dimensions:
        return ""  # the thermometer's 2 m, which is no elevation
    return _STANDARD_NAMES.get(variable.attributes.get("standard_name", "")) or understand(variable.name).role


def _facts(dataset: Dataset, axes: Axes, cells: Ints) -> dict[str, np.ndarray]:
    """Return the ids, names and coordinates that the dataset has for these cells."""
    facts: dict[str, np.ndarray] = {}
    indices = axes.indices(cells)
    for variable in sorted(dataset.variables.values(), key=lambda v: v.attributes.get("cf_role") != "timeseries_id"):
        is_chars = variable.kind == "S"
        dimensions, fact = variable.dimensions[: -1 if is_chars else None], _fact_of(dataset, variable)
        if fact in facts or fact not in FACTS or set(dimensions) - set(axes.space):
            continue
        values = variable.read(tuple(slice(indices[name].min(), indices[name].max() + 1) for name in dimensions))
        if is_chars:
            raw = np.ascontiguousarray(values.filled(b"")).view(f"S{values.shape[-1]}")[..., 0]
            values = np.ma.asarray(np.strings.decode(raw, "utf-8", "replace"))
        inside = tuple(indices[name] - indices[name].min() for name in dimensions)
        facts[fact] = values[inside] if inside else values.reshape(1).repeat(len(cells))
    return facts
