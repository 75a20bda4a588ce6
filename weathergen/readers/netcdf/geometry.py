"""Describes the grid of a NetCDF variable: its two axes, its map projection, and where on Earth its cells lie."""

import re
from collections.abc import Mapping

import numpy as np

from weathergen.readers.netcdf.model import Dataset, Variable
from weathergen.records.grid import Grid, GridVariable

# What the name, standard name, `axis` or unit of a horizontal axis may be.
_SIGNS = {
    "y": re.compile(
        r"[yj]|n[yj]|yc|r?lat(itude)?s?|grid_latitude|projection_y_\w+|northing|south_north|degrees?_?n\w*"
    ),
    "x": re.compile(
        r"[xi]|n[xi]|xc|r?lon(g|gitude)?s?|grid_longitude|projection_x_\w+|easting|west_east|degrees?_?e\w*"
    ),
}
# Attributes that describe how the file stores the values, or that would be wrong for a part of them.
_OF_STORAGE = re.compile(r"_.*|bounds|coordinates|scale_factor|add_offset|missing_value|actual_range|GeoTransform")


def horizontal_dimensions(dataset: Dataset, space: Mapping[str, int]) -> tuple[str, str] | None:
    """Return the dimensions along a grid's rows and columns, or None for a list of stations.

    They are told by name or attributes, as in `pr(time, height, rlon, rlat)`. Failing that, two dimensions that are
    longer than one are taken in CF's order.
    """
    told = {_direction(dataset, name): name for name in sorted(space, key=space.__getitem__)}
    y, x = told.get("y"), told.get("x")
    others = [name for name, size in space.items() if size > 1 and name not in (y, x)]
    if len(others) != (y is None) + (x is None):
        return None
    return y or others[0], x or others[-1]


def _direction(dataset: Dataset, dimension: str) -> str | None:
    """Return `y` or `x` if a dimension's attributes, or else its name, say that it is a horizontal axis."""
    said = dataset.variables[dimension].attributes if dimension in dataset.variables else {}
    words = [*(said.get(key, "") for key in ("axis", "standard_name", "units")), dimension]
    return next((way for word in words for way, sign in _SIGNS.items() if sign.fullmatch(word.casefold())), None)


def describe_grid(dataset: Dataset, variable: Variable, y: str, x: str, positions: list[Variable]) -> Grid:
    """Return a variable's grid, as yet without stations. `positions` are the dataset's latitude and longitude."""
    sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
    flat = [own for own in positions if sorted(own.dimensions) == sorted((y, x))]
    auxiliary = tuple(_described(own, own.read(()).T if own.dimensions[0] == x else own.read(())) for own in flat)
    axes = (_axis(dataset, name, sizes[name], positions) for name in (y, x))
    return Grid(next(axes), next(axes), {}, _grid_mapping(dataset, variable), auxiliary if len(flat) == 2 else ())


def _axis(dataset: Dataset, dimension: str, size: int, positions: list[Variable]) -> GridVariable:
    """Return the coordinates along a dimension. Where there are none, as on a curvilinear grid, cells count from 0."""
    for own in (dataset.variables.get(dimension), *positions):
        if own is not None and own.dimensions == (dimension,) and own.kind in "fiu":
            return _described(own, own.read(()))
    return GridVariable(dimension, tuple(range(size)), {}, "int32")


def _grid_mapping(dataset: Dataset, variable: Variable) -> GridVariable | None:
    """Return the grid mapping that a variable names, as in `crs` or `crs: x y`, or else the dataset's only one."""
    named = variable.attributes.get("grid_mapping", "").partition(":")[0].strip()
    found = [own for own in dataset.variables.values() if own.name == named]
    found = found or [own for own in dataset.variables.values() if "grid_mapping_name" in own.attributes]
    return GridVariable(found[0].name, (), _attributes(found[0]), "int32") if len(found) == 1 else None


def _described(variable: Variable, values: np.ma.MaskedArray) -> GridVariable:
    """Return a coordinate with these values. A 53.95 in single precision stays 53.95."""
    exact = values.astype(str) if values.dtype == np.float32 else values
    numbers = np.ma.filled(exact.astype(float), np.nan).ravel().tolist()
    return GridVariable(variable.name, tuple(numbers), _attributes(variable), values.dtype.name)


def _attributes(variable: Variable) -> dict[str, object]:
    """Return the attributes that say what a variable is, as text, numbers and lists, which JSON can hold."""
    kept = {key: np.asarray(value) for key, value in variable.stored.items() if not _OF_STORAGE.fullmatch(key)}
    return {key: (value if value.dtype.kind in "fiu" else value.astype(str)).tolist() for key, value in kept.items()}
