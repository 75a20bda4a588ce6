"""Cuts a grid to the box of --bbox, without reading more than its coordinates."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from weathergen.readers import limits
from weathergen.readers.box import Box
from weathergen.readers.file import File
from weathergen.readers.netcdf.geometry import Geometry, described
from weathergen.records.grid import Grid, GridVariable
from weathergen.records.projections import Projection
from weathergen.system.arrays import Bools, Floats, Ints

_CELLS_AT_ONCE = 500_000  # whose positions are compared with the box
_LATTICE = 200  # points along each side of a box that is brought onto a map
_DEGREES = {
    "lat": {"standard_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "units": "degrees_east"},
}


@dataclass(frozen=True, eq=False)
class Window:
    """The smallest part of a file's grid that holds the box; without a box, the whole grid.

    Attributes:
        grid: its axes and projection, as yet without stations.
        rows: the file's index of each of its rows.
        columns: likewise. They start again at 0 if the box crosses the seam of a global grid.
        inside: whether each cell's centre is in the box. On a projected grid the corners are not.
        lat: the latitude of each cell, or NaN.
        lon: its longitude, as the file counts it.
        has_coordinates: the axes are coordinates, and not only a count of the cells.
        extent: the box around the centres, in degrees or else on the axes.
        covers: gives the same for the whole grid, in words, while the file is open.
    """

    grid: Grid
    rows: Ints
    columns: Ints
    inside: Bools
    lat: Floats
    lon: Floats
    has_coordinates: bool
    extent: Box
    covers: Callable[[], str]


def find_window(file: File, geometry: Geometry) -> Window | None:
    """Return the part of the grid that --bbox asks for; None if no cell's centre lies in the box."""
    box, covers = file.options.box, geometry.covers
    if box and not box.on_axes and not geometry.is_located:
        message = f"--bbox is in degrees, but the grid has no latitudes or known projection. It covers {covers()}."
        raise file.error(message, tries=[{"bbox": str(replace(box, on_axes=True))}])
    rows, columns = _rows_and_columns(geometry, box)
    if not (len(rows) and len(columns)):
        file.log.outside[file.name] = covers()
        return None
    limits.check_grid(file.name, len(rows) * len(columns), covers)
    grid, (lat, lon) = _cut(geometry, rows, columns), geometry.positions(rows, columns)
    if geometry.listed:  # as decimals, without the residue of single precision
        lat, lon = (np.where(np.isnan(lat), np.nan, np.reshape(own.values, grid.shape)) for own in grid.auxiliary)
    inside = box.holds_y(lat) & box.holds_x(lon) if box and not box.on_axes else np.ones(grid.shape, bool)
    on_axes = not geometry.is_geographic and (geometry.has_coordinates or np.isnan(lat).all())
    extent = Box.around(grid.y.values, grid.x.values, on_axes=True) if on_axes else Box.around(lat, lon)
    return Window(grid, rows, columns, inside, lat, lon, geometry.has_coordinates, extent, covers)


def _rows_and_columns(geometry: Geometry, box: Box | None) -> tuple[Ints, Ints]:
    """Return the rows and the columns that the box reaches."""
    rows: Ints = np.arange(len(geometry.y))
    columns: Ints = np.arange(len(geometry.x))
    if box is None:
        return rows, columns
    if box.on_axes or geometry.is_geographic:
        return rows[box.holds_y(geometry.y)], _across_the_seam(columns[box.holds_x(geometry.x)], geometry.x)
    if len(rows) * len(columns) > _CELLS_AT_ONCE and geometry.projection:
        near = _near(box, geometry, geometry.projection)
        found = _search(box, geometry, *near)
        # Listed positions overrule a grid mapping that does not agree with them.
        if not geometry.listed or all(map(_is_well_within, found, near, (rows, columns))):
            return found
    return _search(box, geometry, rows, columns)


def _search(box: Box, geometry: Geometry, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
    """Return those of these rows and columns that the box reaches, by placing their cells a block at a time."""
    in_rows, in_columns = np.zeros(len(geometry.y), bool), np.zeros(len(geometry.x), bool)
    side = math.isqrt(_CELLS_AT_ONCE)
    for top, left in product(range(0, len(rows), side), range(0, len(columns), side)):
        down, across = rows[top : top + side], columns[left : left + side]
        lat, lon = geometry.positions(down, across)
        inside = box.holds_y(lat) & box.holds_x(lon)
        in_rows[down] |= inside.any(axis=1)
        in_columns[across] |= inside.any(axis=0)
    return _from_first_to_last(in_rows), _from_first_to_last(in_columns)


def _is_well_within(found: Ints, searched: Ints, every: Ints) -> bool:
    """Whether something was found along an axis, and ends before the search did, unless the axis ends there."""
    return len(found) > 0 and all(found[end] != searched[end] or found[end] == every[end] for end in (0, -1))


def _across_the_seam(columns: Ints, x: Floats) -> Ints:
    """Return the columns as they lie side by side. On a global grid from 0 to 359, 0 1 358 359 becomes 358 359 0 1."""
    breaks = np.flatnonzero(np.diff(columns) > 1)
    if len(breaks) != 1:
        return columns
    if abs(x[-1] - x[0]) == 360:  # the first column is repeated at the end
        columns = columns[:-1]
    return np.roll(columns, -breaks[0] - 1)


def _near(box: Box, geometry: Geometry, projection: Projection) -> tuple[Ints, Ints]:
    """Return the rows and columns around the box's outline on the map, which spares placing millions of cells."""
    lat, lon = np.meshgrid(np.linspace(box.south, box.north, _LATTICE), box.west + np.linspace(0, box.width, _LATTICE))
    found = []
    for axis, on_map in zip((geometry.y, geometry.x), projection.from_degrees(lat, lon), strict=True):
        near = np.ones(len(axis), bool)
        if np.isfinite(on_map).all():
            margin = 0.05 * np.ptp(on_map) + abs(np.diff(axis)).max(initial=0)
            near = (axis >= on_map.min() - margin) & (axis <= on_map.max() + margin)
            if not projection.in_lengths and abs(axis).max() > 180:  # rotated longitudes may be counted up to 360
                near[:] = True
        found.append(np.flatnonzero(near))
    return found[0], found[1]


def _from_first_to_last(marked: Bools) -> Ints:
    """Return the indices from the first that is marked to the last."""
    found = np.flatnonzero(marked)
    return np.arange(found[0], found[-1] + 1) if len(found) else found


def _cut(geometry: Geometry, rows: Ints, columns: Ints) -> Grid:
    """Return these rows and columns as a grid. Longitudes run on across a seam, as in -1, 0, 1 or 179, 180, 181."""
    x = geometry.x[columns]
    if (np.diff(columns) < 0).any():
        x = np.unwrap(x, period=360)
        x = (x - 360 if x.max() >= 360 else x).round(10)
    y_axis, x_axis = geometry.axes
    axes = replace(y_axis, values=tuple(geometry.y[rows].tolist())), replace(x_axis, values=tuple(x.tolist()))
    auxiliary = tuple(described(own, geometry.part_of(own, rows, columns)) for own in geometry.listed)
    if not auxiliary and geometry.projection and not _DEGREES.keys() & {y_axis.name, x_axis.name}:
        found = zip(_DEGREES.items(), geometry.positions(rows, columns), strict=True)
        auxiliary = tuple(GridVariable(name, tuple(own.ravel().tolist()), said) for (name, said), own in found)
    return Grid(*axes, {}, geometry.mapping, auxiliary)
