"""Recognises the files of a set as lying on one grid, however each stores it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from weathergen.readers.box import Box
from weathergen.readers.cells.places import cell_id
from weathergen.readers.file import File
from weathergen.readers.netcdf.places import Places
from weathergen.readers.netcdf.window import Window
from weathergen.readers.refusal import ReadError
from weathergen.records.distances import on_unit_sphere
from weathergen.records.record import Station
from weathergen.system.arrays import Floats, Ints

_SHARE_OF_A_CELL = 0.02  # by which two files may disagree on its centre, as coordinates are rounded
_SINGLE_PRECISION = 3e-7


@dataclass(eq=False)
class RainGrid:
    """A grid on which rainfall has been read.

    Attributes:
        name: the first file on it, which gives the axes and the cells' ids.
        places: that file's places.
        window: its grid.
        stations: the cells that have rainfall in some file, by their position among the places.
        meaning: the fields of `Series` that say what the rainfall's times mean. They hold for the other variables.
    """

    name: str
    places: Places
    window: Window
    stations: dict[int, Station] = field(default_factory=dict)
    meaning: Mapping[str, Any] = field(default_factory=dict)

    def clashes_with(self, window: Window) -> bool:
        """Whether another grid may cover some of the same ground with other cells. A single cell covers none.

        Areas that were downloaded side by side may share the row or column on their border, and two cuts from one
        grid of latitudes and longitudes may share any cells.
        """
        ours, theirs = self.window.extent, window.extent
        if 1 in (self.window.inside.size, window.inside.size):
            return False
        shared = ours.shared_with(theirs)
        if ours.on_axes != theirs.on_axes:
            return True
        if not (shared and shared.width > 0 and shared.north > shared.south):
            return False
        return ours.on_axes or _centres_in(shared, self.window) != _centres_in(shared, window)

    def refusal(self, file: File, window: Window) -> ReadError:
        """Return the error for a file on another grid. If both are cuts from one, their shared part can be read."""
        message = (
            f"its grid is not that of {self.name}: it has {_in_words(window)}, against {_in_words(self.window)}. "
            "Bring the files onto one grid, as `cdo remapcon` does."
        )
        shared = window.extent.on_axes == self.window.extent.on_axes and window.extent.shared_with(self.window.extent)
        return file.error(message, tries=[{"bbox": str(shared)}] if shared else [])


def on_grid_of_rain(file: File, places: Places, grids: list[RainGrid]) -> tuple[RainGrid | None, Places]:
    """Return the grid of a file of rainfall, and its places on it. One of a new area is added to `grids`.

    Another grid over the area of an earlier file is refused. A list of stations has no grid.
    """
    if places.window is None:
        return None, places
    if known := _among(grids, places):
        return known
    for grid in grids:
        if grid.clashes_with(places.window):
            raise grid.refusal(file, places.window)
    grids.append(RainGrid(file.name, places, places.window))
    return grids[-1], places


def on_grid_beside_rain(file: File, places: Places, grids: list[RainGrid]) -> tuple[RainGrid, Places]:
    """Return the grid of rainfall on which a gridded file of other variables lies, and its places on it."""
    assert places.window
    if known := _among(grids, places):
        return known
    raise grids[0].refusal(file, places.window)


def _among(grids: list[RainGrid], places: Places) -> tuple[RainGrid, Places] | None:
    """Return the grid that has the same cells as a file, and the file's places under its order and names."""
    for grid in grids:
        order = _same_cells(grid.places, places)
        if order is not None:
            return grid, replace(grid.places, axes=places.axes, cells=places.cells[order])
    return None


def _centres_in(box: Box, window: Window) -> set[str]:
    """Return the ids, made from latitude and longitude, of the window's cells that lie in the box."""
    inside = box.holds_y(window.lat) & box.holds_x(window.lon)
    return set(map(cell_id, window.lat[inside].tolist(), window.lon[inside].tolist()))


def _in_words(window: Window) -> str:
    rows, columns = window.grid.shape
    return f"{rows:,} x {columns:,} cells in {window.extent}"


def _same_cells(ours: Places, theirs: Places) -> Ints | None:
    """Return the position among `theirs` of each of `ours`; None unless the two are the same cells.

    Cells are compared by where on Earth they lie, so flipped or swapped axes and longitudes from 0 to 360 do not
    matter. The axes decide where a file does not place its cells, or both name the same projection.
    """
    first, second = ours.window, theirs.window
    if first is None or second is None or len(ours.cells) != len(theirs.cells):
        return None
    here, there = _on_the_globe(first, ours.spots), _on_the_globe(second, theirs.spots)
    located = np.isfinite(here).all() and np.isfinite(there).all()
    order = _nearest(here, there, 2 * np.pi * _SINGLE_PRECISION) if located else None
    same_map = first.grid.mapping is not None and first.grid.mapping == second.grid.mapping and first.has_coordinates
    if order is None and (same_map or not (np.isfinite(here).any() and np.isfinite(there).any()) or _same(here, there)):
        here, there = _on_the_axes(first, ours.spots), _on_the_axes(second, theirs.spots)
        order = _nearest(here, there, abs(here).max() * _SINGLE_PRECISION)
    return order


def _same(here: Floats, there: Floats) -> bool:
    return np.array_equal(here, there, equal_nan=True)


def _on_the_globe(window: Window, spots: tuple[Ints, ...]) -> Floats:
    """Return the cells' centres as points on a sphere of radius 1."""
    return on_unit_sphere(window.lat[spots], window.lon[spots])


def _on_the_axes(window: Window, spots: tuple[Ints, ...]) -> Floats:
    """Return the cells' centres as their y and x."""
    return np.column_stack([np.take(window.grid.y.values, spots[0]), np.take(window.grid.x.values, spots[1])])


def _nearest(here: Floats, there: Floats, noise: float) -> Ints | None:
    """Return the point of `there` that each of `here` coincides with; None if some point has none."""
    if _same(here, there):
        return np.arange(len(here))
    if len(here) == 1:
        return np.arange(1) if np.linalg.norm(here - there) <= noise else None
    from scipy.spatial import KDTree

    spacing = np.median(KDTree(here).query(here, k=2)[0][:, 1])
    distances, order = KDTree(there).query(here)
    fits = distances.max() <= max(_SHARE_OF_A_CELL * spacing, noise) and len(np.unique(order)) == len(order)
    return order if fits else None
