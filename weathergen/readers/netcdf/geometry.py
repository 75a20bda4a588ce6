"""Describes the grid of a NetCDF variable: its two axes, its map projection, and where on Earth its cells lie."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weathergen.readers.box import Box
from weathergen.readers.cells.places import RANGES
from weathergen.readers.netcdf.model import Dataset, Variable
from weathergen.records.grid import GridVariable
from weathergen.records.headings import understand
from weathergen.records.projections import Projection
from weathergen.system.arrays import Floats, Ints

# What the name, standard name, `axis` or unit of a horizontal axis may be.
_SIGNS = {
    "y": re.compile(r"n?[yj]|yc|r?lat(itude)?s?|grid_latitude|projection_y_\w+|northing|south_north|degrees?_?n\w*"),
    "x": re.compile(r"n?[xi]|xc|r?lon(g|gitude)?s?|grid_longitude|projection_x_\w+|easting|west_east|degrees?_?e\w*"),
}
# The standard name or unit of true latitudes and longitudes, and the name or standard name of those on a map.
_ON_EARTH = {"lat": re.compile(r"latitude|degrees?_?n(orth)?"), "lon": re.compile(r"longitude|degrees?_?e(ast)?")}
_ON_A_MAP = re.compile(r"rl(at|on)|(grid|projection)_\w+")
# Attributes that describe how the file stores the values, or that would be wrong for a part of them.
_OF_STORAGE = re.compile(r"_.*|bounds|coordinates|scale_factor|add_offset|missing_value|actual_range|GeoTransform")
_SAMPLE = 20  # rows from which the extent of a projected grid is judged


def horizontal_dimensions(dataset: Dataset, space: Mapping[str, int]) -> tuple[str, str] | None:
    """Return the dimensions along a grid's y and x, or None for a list of stations.

    They are told by name or attributes, as in `pr(time, height, rlon, rlat)`. Failing that, two dimensions that are
    longer than one are taken, by default in CF's order.
    """
    told = {_direction(dataset, name): name for name in sorted(space, key=space.__getitem__)}
    y, x = told.get("y"), told.get("x")
    long = [name for name, size in space.items() if size > 1]
    if y and x:
        return (y, x) if {*long} <= {y, x} else None
    if len(long) != 2:
        return None
    return (long[1], long[0]) if x == long[0] or y == long[1] else (long[0], long[1])


def _direction(dataset: Dataset, dimension: str) -> str | None:
    """Return `y` or `x` if a dimension's attributes, or else its name, say that it is a horizontal axis."""
    said = dataset.variables[dimension].attributes if dimension in dataset.variables else {}
    words = [*(said.get(key, "") for key in ("axis", "standard_name", "units")), dimension]
    return next((way for word in words for way, sign in _SIGNS.items() if sign.fullmatch(word.casefold())), None)


@dataclass(frozen=True, eq=False)
class Geometry:
    """The whole grid of a variable in an open file. Nothing of the size of the grid is read until it is asked for.

    Attributes:
        dimensions: those along y and x.
    """

    dataset: Dataset
    variable: Variable
    dimensions: tuple[str, str]

    @cached_property
    def _coordinates(self) -> list[Variable | None]:
        """The variable with the coordinates along y and along x, if the file has one."""
        found = []
        for dimension, role in zip(self.dimensions, ("lat", "lon"), strict=True):
            along = [v for v in self.dataset.variables.values() if v.dimensions == (dimension,) and v.kind in "fiu"]
            named = [own for own in along if own.name == dimension] or [own for own in along if _is(role, own)]
            found.append(next((own for own in named if np.isfinite(own.floats()).any()), None))
        return found

    @cached_property
    def axes(self) -> tuple[GridVariable, ...]:
        """The y and the x axis. Where a file has no coordinates along one, as on a curvilinear grid, cells count up."""
        sizes = dict(zip(self.variable.dimensions, self.variable.shape, strict=True))
        return tuple(
            described(own, own.read(())) if own else GridVariable(name, tuple(range(sizes[name])), {}, "int32")
            for name, own in zip(self.dimensions, self._coordinates, strict=True)
        )

    @cached_property
    def y(self) -> Floats:
        return np.array(self.axes[0].values, float)

    @cached_property
    def x(self) -> Floats:
        return np.array(self.axes[1].values, float)

    @property
    def has_coordinates(self) -> bool:
        """Whether the axes are coordinates, and not only a count of the cells."""
        counts = all(np.array_equal(own - own[0], range(len(own))) and own[0] in (0, 1) for own in (self.y, self.x))
        return all(self._coordinates) and (self.is_geographic or not counts)

    @cached_property
    def listed(self) -> tuple[Variable, ...]:
        """The variables that list every cell's latitude and longitude, like `lat(rlat, rlon)`; or nothing."""
        flat = [own for own in self.dataset.variables.values() if sorted(own.dimensions) == sorted(self.dimensions)]
        lat, lon = (next((own for own in flat if _is(role, own)), None) for role in ("lat", "lon"))
        return (lat, lon) if lat and lon else ()

    @cached_property
    def is_geographic(self) -> bool:
        """Whether the axes are themselves latitude and longitude."""
        named = all(own and _is(role, own) for role, own in zip(("lat", "lon"), self._coordinates, strict=True))
        return named and not self.listed and bool(abs(self.y).max() <= 90.001 and abs(self.x).max() <= 720)

    @cached_property
    def mapping(self) -> GridVariable | None:
        """The grid mapping that the variable names, as in `crs` or `crs: x y`, or else the dataset's only one.

        A file that was brought onto latitudes and longitudes may have kept its old projection, which is not taken.
        """
        named, every = self.variable.attributes.get("grid_mapping", ""), self.dataset.variables.values()
        kinds = "latitude_longitude" if self.is_geographic else ".+"
        found = [own for own in every if own.name == named.partition(":")[0].strip()]
        found = found or [own for own in every if re.fullmatch(kinds, own.attributes.get("grid_mapping_name", ""))]
        if len(found) == 1:
            return GridVariable(found[0].name, (), _attributes(found[0]), "int32")
        text = self.variable.attributes.get("esri_pe_string")  # as PCRaster and LISFLOOD write it
        return GridVariable("crs", (), {"esri_pe_string": text}, "int32") if text and not self.is_geographic else None

    @cached_property
    def projection(self) -> Projection | None:
        """The projection of the axes, if they are not latitude and longitude, and the grid mapping tells it."""
        if self.is_geographic or self.mapping is None or not all(self._coordinates):
            return None
        return Projection.of(self.mapping, self.axes[1])

    @property
    def is_located(self) -> bool:
        """Whether the cells' latitudes and longitudes can be told."""
        return bool(self.is_geographic or self.listed or self.projection)

    def positions(self, rows: Ints, columns: Ints) -> tuple[Floats, Floats]:
        """Return the latitudes and longitudes where these rows and columns cross, with NaN for unknown ones."""
        y, x = np.meshgrid(self.y[rows], self.x[columns], indexing="ij")
        if self.listed:
            y, x = (np.ma.filled(self.part_of(own, rows, columns).astype(float), np.nan) for own in self.listed)
        elif self.projection:
            y, x = self.projection.to_degrees(y, x)
        known = self.is_located & (abs(y) <= RANGES["lat"][1]) & (abs(x) <= 720)
        return np.where(known, y, np.nan), np.where(known, x, np.nan)

    def part_of(self, variable: Variable, rows: Ints, columns: Ints) -> np.ma.MaskedArray:
        """Read a variable of y and x, in either order, where these rows and columns cross."""
        spans = {name: slice(at.min(), at.max() + 1) for name, at in zip(self.dimensions, (rows, columns), strict=True)}
        values = variable.read(tuple(spans[name] for name in variable.dimensions))
        values = values if variable.dimensions == self.dimensions else values.T
        return values[np.ix_(rows - rows.min(), columns - columns.min())]

    def covers(self) -> str:
        """Return where the cells' centres lie, as --bbox would be given: in degrees, on the grid's axes, or both."""
        boxes = [] if self.is_geographic else [Box.around(self.y, self.x, on_axes=True)]
        rows = np.unique(np.linspace(0, len(self.y) - 1, _SAMPLE).astype(int))
        lat, lon = np.concatenate([self.positions(row, np.arange(len(self.x))) for row in rows[:, None]], axis=1)
        return ", or ".join(map(str, [Box.around(lat, lon), *boxes] if np.isfinite(lat).any() else boxes))


def _is(role: str, variable: Variable) -> bool:
    """Whether a variable holds true latitudes (`lat`) or longitudes (`lon`), by its standard name, unit or name."""
    name, standard_name = variable.name.casefold(), variable.attributes.get("standard_name", "")
    if _ON_A_MAP.fullmatch(name) or _ON_A_MAP.fullmatch(standard_name) or variable.kind not in "fiu":
        return False
    said = any(_ON_EARTH[role].fullmatch(word.casefold()) for word in (standard_name, variable.units))
    return said or understand(variable.name).role == role


def described(variable: Variable, values: np.ma.MaskedArray) -> GridVariable:
    """Return a coordinate with these values. A 53.95 in single precision stays 53.95."""
    numbers = np.ma.filled(values.astype(np.result_type(values.dtype, np.float32)), np.nan).ravel()
    exact = [float(str(number)) for number in numbers] if numbers.dtype == np.float32 else numbers.tolist()
    return GridVariable(variable.name, tuple(exact), _attributes(variable), values.dtype.name)


def _attributes(variable: Variable) -> dict[str, object]:
    """Return the attributes that say what a variable is, as text, numbers and lists, which JSON can hold."""
    kept = {key: np.asarray(value) for key, value in variable.stored.items() if not _OF_STORAGE.fullmatch(key)}
    return {key: own.tolist() if own.dtype.kind in "fiuU" else _text(variable.stored[key]) for key, own in kept.items()}


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
