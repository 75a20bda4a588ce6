"""The CF metadata of a grid, shared by series, storms and design maps.

Inputs are often not valid CF: an axis has units but no standard name, or the grid mapping is a bare `crs` with a PROJ
string. The output keeps the input's names, order and values, and states the rest anew.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from weathergen.errors import InputError
from weathergen.records.cell_areas import kilometres_per_unit
from weathergen.records.distances import on_unit_sphere
from weathergen.records.grid import Grid, GridVariable
from weathergen.records.projections import projection_of
from weathergen.simulation import cf
from weathergen.system.arrays import Floats

if TYPE_CHECKING:
    import xarray as xr

_GEOGRAPHIC, _ROTATED = "latitude_longitude", "rotated_latitude_longitude"
MAPPING = "grid mapping"  # the long name by which ours is found again


class CFVariable(NamedTuple):
    """A variable of a NetCDF file, in the order in which xarray takes its parts."""

    dimensions: tuple[str, ...]
    values: np.ndarray
    attributes: dict[str, Any]


@dataclass(frozen=True)
class CFGrid:
    """What a NetCDF file needs to say which grid its values are on.

    Attributes:
        dimensions: the names of the y and the x axis.
        variables: by name, the two axes, the grid mapping and, where the axes are not latitude and longitude, those
            of the cells' centres and corners. The corners have a further dimension, `vertices`.
        links: the attributes that tie a variable to them: `coordinates` and `grid_mapping`, where they apply.
    """

    dimensions: tuple[str, str]
    variables: dict[str, CFVariable]
    links: dict[str, str]

    @property
    def names(self) -> list[str]:
        """The names that it takes up in a file, in lower case."""
        return [name.lower() for name in (*self.variables, "vertices")]

    def dataset(self, data: Mapping[str, Any], coordinates: Mapping[str, Any], attributes: dict) -> xr.Dataset:
        """Return a dataset with the grid among its coordinates, and the variables that are on it linked to it."""
        import xarray as xr

        dataset = xr.Dataset(data, {**coordinates, **self.variables}, attributes)
        links = dict(self.links)
        beside = links.pop("coordinates", None)  # xarray wants this one in the encoding
        for own in dataset.data_vars.values():
            if own.dims[-2:] == self.dimensions:
                own.attrs.update(links)
                own.encoding["coordinates"] = beside
        for name in self.variables:
            dataset[name].encoding["_FillValue"] = None
        return dataset


def require_grid(grid: Grid | None) -> Grid:
    """Return a record's grid, or raise InputError if it has none."""
    if grid is None:
        raise InputError(
            "Output on a grid needs a record from gridded NetCDF, but this one is a list of stations. Write it by "
            "station, or give the gridded files. A model that was saved before weathergen 0.5 did not keep its grid: "
            "fit it again."
        )
    return grid


def describe_grid(grid: Grid) -> CFGrid:
    """Return the axes, coordinates and grid mapping of a grid as valid CF, under the input's own names."""
    mapping = _mapping_attributes(grid)
    kind = _kind_of_grid(grid, mapping.get("grid_mapping_name", ""))
    if kind == _GEOGRAPHIC and mapping.get("grid_mapping_name") != _GEOGRAPHIC:
        mapping = {}
    dimensions = (grid.y.name, grid.x.name)
    variables = {grid.y.name: _axis(grid.y, "Y", kind), grid.x.name: _axis(grid.x, "X", kind)}
    links = {}
    if grid.auxiliary and kind != _GEOGRAPHIC:
        variables |= _positions(grid)
        links["coordinates"] = " ".join(own.name for own in grid.auxiliary)
    if grid.mapping and mapping:
        variables[grid.mapping.name] = CFVariable((), np.array(0, np.int32), {**mapping, "long_name": MAPPING})
        # CF has no name for some projections, such as the Dutch one. The cells' positions then locate the values.
        if "grid_mapping_name" in mapping:
            links["grid_mapping"] = grid.mapping.name
    return CFGrid(dimensions, variables, links)


def on_grid(dataset: xr.Dataset, grid: Grid) -> xr.Dataset:
    """Return a dataset with the grid's two axes, last, in place of its `station` dimension. Masked cells are NaN.

    The stations must be cells of the grid. Their own coordinates, such as `station_name`, are left out.
    """
    described, ids = describe_grid(grid), dataset["station"].to_numpy().tolist()
    data: dict[Any, Any] = {name: own.variable for name, own in dataset.data_vars.items()}
    for name, own in data.items():
        if "station" in own.dims:
            own = own.transpose(..., "station")
            values = grid.spread(own.to_numpy().astype(np.result_type(own.dtype, np.float32), copy=False), ids)
            data[name] = (*own.dims[:-1], *described.dimensions), values, own.attrs
    others = {str(name): own.variable for name, own in dataset.coords.items() if "station" not in own.dims}
    return described.dataset(data, others, dict(dataset.attrs))


def grid_of(field: xr.DataArray) -> Grid:
    """Return the grid of a map from `on_grid`. Its cells with values are named by row and column, as in "2_10"."""

    def kept(name: Any) -> GridVariable:
        own = field.coords[name]
        attributes = {key: np.asarray(value).tolist() for key, value in own.attrs.items()}
        return GridVariable(name, tuple(own.to_numpy().ravel().tolist()), attributes, own.dtype.name)

    cells = {f"{y}_{x}": (y, x) for y, x in np.argwhere(field.notnull().to_numpy()).tolist()}
    mapping = [kept(name) for name, own in field.coords.items() if own.attrs.get("long_name") == MAPPING]
    positions = tuple(
        kept(name)
        for name, own in field.coords.items()
        if own.ndim == 2 and own.attrs.get("standard_name") in ("latitude", "longitude")
    )
    return Grid(kept(field.dims[0]), kept(field.dims[1]), cells, mapping[0] if mapping else None, positions)


def _mapping_attributes(grid: Grid) -> dict[str, Any]:
    """Return the attributes of the grid mapping, with CF's added where the input has only a text such as `proj4`."""
    given = {} if grid.mapping is None else grid.mapping.attributes
    kept = {name: value for name, value in given.items() if name[0].isalpha() and name not in ("units", "coordinates")}
    if not kept or "grid_mapping_name" in kept:
        return kept
    crs = projection_of(kept)
    if crs is None:
        return kept
    stated, length = crs.to_cf(), kilometres_per_unit(grid.x)
    for name in ("false_easting", "false_northing"):
        if length and name in stated:  # CF has them in the unit of the axes
            stated[name] *= crs.axis_info[0].unit_conversion_factor / (1000 * length)
    return {**kept, **stated}


def _kind_of_grid(grid: Grid, mapped_as: str) -> str:
    """Return CF's name for the kind of the axes, such as `latitude_longitude`; empty if that is unknown.

    The grid mapping tells, unless the cells' positions belie it: a remapped file may keep its old projection, and a
    curvilinear one may call itself `latitude_longitude`.
    """
    told = _kind_of_axis(grid.y)
    if not grid.auxiliary:
        return _GEOGRAPHIC if told == _GEOGRAPHIC and mapped_as != _ROTATED else mapped_as or told
    axes = np.meshgrid(grid.y.values, grid.x.values, indexing="ij")
    if np.allclose([own.values for own in _lat_and_lon(grid)], np.reshape(axes, (2, -1)), rtol=0, atol=1e-4):
        return _GEOGRAPHIC
    return next((kind for kind in (mapped_as, told) if kind not in ("", _GEOGRAPHIC)), "")


def _lat_and_lon(grid: Grid) -> list[GridVariable]:
    """Return the variables with every cell's latitude and longitude, in that order."""
    return sorted(grid.auxiliary, key=lambda own: _kind_of_axis(own) != _GEOGRAPHIC)


def _kind_of_axis(y: GridVariable) -> str:
    """Return what a y axis says of itself: that it is geographic, or rotated, or else nothing."""
    standard_name, units = y.attributes.get("standard_name"), str(y.attributes.get("units", "")).lower()
    if standard_name == "grid_latitude" or y.name.lower() == "rlat":
        return _ROTATED
    northward = units.startswith("degree") and units.endswith(("n", "north"))
    return _GEOGRAPHIC if standard_name == "latitude" or northward or y.name.lower() in ("lat", "latitude") else ""


def _axis(axis: GridVariable, letter: str, kind: str) -> CFVariable:
    """Return the Y or X axis of a grid of this kind. Attributes that may be stale, such as `bounds`, are left out."""
    word, length = "latitude" if letter == "Y" else "longitude", kilometres_per_unit(axis)
    if kind == _GEOGRAPHIC:
        attributes = cf.ATTRIBUTES[word[:3]]
    elif kind == _ROTATED:
        attributes = {"standard_name": f"grid_{word}", "long_name": f"rotated {word}", "units": "degrees"}
    elif kind or length:
        name = f"projection_{letter.lower()}_coordinate"
        units = {0.001: "m", 1.0: "km"}.get(length or 0) or axis.attributes.get("units", "m")
        attributes = {"standard_name": name, "long_name": name.replace("_", " "), "units": units}
    else:  # it may only count the cells, and `axis` would make it a latitude or longitude
        attributes = {"long_name": f"{letter.lower()} of the cell", "units": axis.attributes.get("units", "1")}
    marked = {"axis": letter} if "standard_name" in attributes else {}
    return CFVariable((axis.name,), np.array(axis.values, axis.dtype), attributes | marked)


def _positions(grid: Grid) -> dict[str, CFVariable]:
    """Return the cells' latitudes and longitudes, and their corners, which cdo needs for areas and for remapping."""
    dimensions = (grid.y.name, grid.x.name)
    lat, lon = _lat_and_lon(grid)
    centres = [np.array(own.values, own.dtype).reshape(grid.shape) for own in (lat, lon)]
    corners = _corners(*centres) if min(grid.shape) > 1 and np.isfinite(centres).all() else None
    variables = {}
    for n, (own, role) in enumerate([(lat, "lat"), (lon, "lon")]):
        variables[own.name] = CFVariable(dimensions, centres[n], dict(cf.ATTRIBUTES[role]))
        if corners:
            variables[own.name].attributes["bounds"] = bounds = f"{own.name}_vertices"
            variables[bounds] = CFVariable((*dimensions, "vertices"), corners[n].astype(own.dtype), {})
    return variables


def _corners(lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes of each cell's four corners, anticlockwise, halfway to its neighbours."""
    wider = np.pad(on_unit_sphere(lat, lon), ((1, 1), (1, 1), (0, 0)), "reflect", reflect_type="odd")
    nodes = wider[:-1, :-1] + wider[:-1, 1:] + wider[1:, 1:] + wider[1:, :-1]
    ring = np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=2)
    clockwise = np.linalg.det(ring[0, 0, :3]) < 0
    x, y, z = np.moveaxis(ring[:, :, ::-1] if clockwise else ring, -1, 0)
    east_of_centre = (np.degrees(np.arctan2(y, x)) - lon[..., None] + 180) % 360 - 180
    return np.degrees(np.arctan2(z, np.hypot(x, y))), lon[..., None] + east_of_centre
