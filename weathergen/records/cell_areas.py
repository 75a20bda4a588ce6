"""The areas of a grid's cells, on a sphere: for regular, rotated, projected and curvilinear grids."""

import numpy as np

from weathergen.errors import InputError
from weathergen.records.distances import EARTH_RADIUS_KM, on_unit_sphere
from weathergen.records.grid import Grid, GridVariable
from weathergen.system.arrays import Floats

_KILOMETRES_PER = {
    **dict.fromkeys(("m", "meter", "metre"), 0.001),
    **dict.fromkeys(("km", "kilometer", "kilometre"), 1.0),
}
# The CF grid mappings on which a square kilometre of the map is one on the ground.
_EQUAL_AREA = ("albers_conical_equal_area", "lambert_azimuthal_equal_area", "lambert_cylindrical_equal_area")
_LATITUDES = ("lat", "latitude", "rlat", "grid_latitude")
_LONGITUDES = ("lon", "longitude", "rlon", "grid_longitude")


class UnknownAreaError(InputError):
    """The grid does not tell how large its cells are."""


def cell_areas(grid: Grid) -> Floats:
    """Return the area of every cell in km2, as row x column. A cell reaches halfway to its neighbours.

    In a grid of one row or column the cells are taken to be as long as they are wide, in the units of the axes.

    Raises:
        UnknownAreaError: the axes are neither angles nor lengths, and the cells have no latitudes and longitudes.
    """
    if in_degrees(grid):
        return _between_parallels(grid)
    on_the_map, positions = _on_the_map(grid), positions_of_cells(grid)
    if on_the_map is not None and (positions is None or _is_equal_area(grid)):
        return on_the_map
    if positions is not None:
        return _from_positions(*positions)
    raise UnknownAreaError(
        f"The cells' areas are unknown: the axes {grid.y.name} and {grid.x.name} are not in degrees, m or km, and not "
        "every cell has a latitude and longitude. Give the axes units, or give weights: --weights equal."
    )


def in_degrees(grid: Grid) -> bool:
    """Tell whether the axes are latitude and longitude, about the true pole or a rotated one."""
    units = [str(axis.attributes.get("units", "")).lower() for axis in (grid.y, grid.x)]
    if any(units):
        return all(unit.startswith("deg") for unit in units)
    return _is_one_of(grid.y, _LATITUDES) and _is_one_of(grid.x, _LONGITUDES)


def kilometres_per_unit(axis: GridVariable) -> float | None:
    """Return the kilometres in an axis's unit, such as 0.001 for `Meter`; None if the unit is no length."""
    return _KILOMETRES_PER.get(str(axis.attributes.get("units", "")).strip().lower().removesuffix("s"))


def positions_of_cells(grid: Grid) -> tuple[Floats, Floats] | None:
    """Return the latitudes and longitudes of the cells, as row x column; None unless the grid lists them all."""
    found = [
        np.reshape(own.values, grid.shape)
        for names, units in ((_LATITUDES, "degrees_north"), (_LONGITUDES, "degrees_east"))
        for own in grid.auxiliary
        if _is_one_of(own, names) or own.attributes.get("units") == units
    ]
    return (found[0], found[1]) if len(found) == 2 and np.isfinite(found).all() else None


def _is_one_of(variable: GridVariable, names: tuple[str, ...]) -> bool:
    return variable.name.lower() in names or variable.attributes.get("standard_name") in names


def _is_equal_area(grid: Grid) -> bool:
    return grid.mapping is not None and grid.mapping.attributes.get("grid_mapping_name") in _EQUAL_AREA


def cell_edges(y: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Return the edges of the rows and of the columns with these centres: halfway between, and as far outside."""

    def edges(centres: Floats, other: Floats) -> Floats:
        if len(centres) == 1:
            return centres[0] + np.array([-0.5, 0.5]) * (abs(other[1] - other[0]) if len(other) > 1 else 1)
        extended = np.pad(centres, 1, mode="reflect", reflect_type="odd")
        return (extended[1:] + extended[:-1]) / 2

    return edges(y, x), edges(x, y)


def _between_parallels(grid: Grid) -> Floats:
    """Return the areas of cells between parallels and meridians. Turning the pole changes none of them."""
    latitudes, longitudes = np.array(grid.y.values), np.unwrap(grid.x.values, period=360)
    order = np.argsort(longitudes)  # a cut across the grid's seam may leave 0, 1, 358, 359
    parallels, meridians = cell_edges(latitudes, longitudes[order])
    heights = abs(np.diff(np.sin(np.radians(parallels.clip(-90, 90)))))
    return EARTH_RADIUS_KM**2 * np.outer(heights, np.radians(np.diff(meridians))[np.argsort(order)])


def _on_the_map(grid: Grid) -> Floats | None:
    """Return the areas of a projected grid's cells as measured on its map; None unless both axes are lengths."""
    per_y, per_x = kilometres_per_unit(grid.y), kilometres_per_unit(grid.x)
    if per_y is None or per_x is None:
        return None
    rows, columns = cell_edges(per_y * np.array(grid.y.values), per_x * np.array(grid.x.values))
    return abs(np.outer(np.diff(rows), np.diff(columns)))


def _from_positions(latitudes: Floats, longitudes: Floats) -> Floats:
    """Return the areas of the parallelograms that the steps from row to row and from column to column span."""
    points = EARTH_RADIUS_KM * np.moveaxis(on_unit_sphere(latitudes, longitudes), -1, 0)
    steps = [
        np.gradient(points, axis=axis, edge_order=2 if points.shape[axis] > 2 else 1)
        for axis in (1, 2)
        if points.shape[axis] > 1
    ]
    if len(steps) < 2:
        return (steps[0] ** 2).sum(axis=0) if steps else np.ones((1, 1))
    return np.linalg.norm(np.cross(steps[0], steps[1], axis=0), axis=0)
