"""The areas of grid cells, against closed forms."""

import numpy as np
import pytest

from weathergen.errors import InputError
from weathergen.records.cell_areas import cell_areas
from weathergen.records.grid import Grid, GridVariable

R = 6371


def grid_of(y, x, units=("degrees_north", "degrees_east"), mapping=None, positions=()):
    axes = [GridVariable(n, tuple(v), {"units": u} if u else {}) for n, v, u in zip("yx", (y, x), units, strict=True)]
    auxiliary = tuple(GridVariable(n, tuple(v.ravel())) for n, v in zip(("lat", "lon"), positions, strict=False))
    return Grid(*axes, {}, mapping and GridVariable("crs", (), {"grid_mapping_name": mapping}), auxiliary)


@pytest.mark.parametrize("latitudes", [np.arange(-89, 90, 2), np.arange(90, -91, -2)])
def test_a_global_grid_covers_the_sphere_even_with_cells_on_the_poles(latitudes):
    assert cell_areas(grid_of(latitudes, np.arange(0, 360, 5))).sum() == pytest.approx(4 * np.pi * R**2)


def test_a_cell_at_60_degrees_is_half_of_one_at_the_equator():
    areas = cell_areas(grid_of(np.arange(61), [5, 6]))
    assert areas[0, 0] == pytest.approx(111.195**2, rel=1e-4)
    assert areas[60, 0] == pytest.approx(areas[0, 0] / 2)


@pytest.mark.parametrize("longitudes", [[358, 359, 0, 1], [0, 1, 358, 359], [178, 179, -180, -179]])
def test_the_seam_of_the_longitudes_makes_no_wide_cells(longitudes):
    assert cell_areas(grid_of([50, 51], longitudes)) == pytest.approx(cell_areas(grid_of([50, 51], [1, 2, 3, 4])))


def test_rotated_cells_shrink_with_the_rotated_latitude_not_the_true_one():
    rlat, rlon = np.radians(np.meshgrid(np.arange(-10, 11, 0.5), np.arange(-8, 9, 0.5), indexing="ij"))
    x, y, z, tilt = np.cos(rlat) * np.cos(rlon), np.cos(rlat) * np.sin(rlon), np.sin(rlat), np.radians(50.75)
    true = np.degrees(
        [np.arcsin(x * np.sin(tilt) + z * np.cos(tilt)), np.arctan2(y, x * np.cos(tilt) - z * np.sin(tilt))]
    )
    expected = (R * np.radians(0.5)) ** 2 * np.cos(rlat)
    axes = np.degrees(rlat[:, 0]), np.degrees(rlon[0])
    rotated = grid_of(*axes, ("degrees", "degrees"), "rotated_latitude_longitude", true)
    curvilinear = grid_of(range(len(axes[0])), range(len(axes[1])), ("", ""), positions=true)
    assert cell_areas(rotated) == pytest.approx(expected, rel=1e-5)
    assert cell_areas(curvilinear) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("unit", "per_km"), [("m", 1000), ("Meter", 1000), ("km", 1), ("kilometres", 1)])
def test_projected_cells_have_their_area_on_the_map(unit, per_km):
    areas = cell_areas(grid_of(per_km * np.array([20, 15, 10]), per_km * np.array([0, 2, 6]), (unit, unit)))
    assert areas == pytest.approx(np.tile([10, 15, 20], (3, 1)))


def test_a_projection_that_stretches_areas_is_measured_on_the_ground():
    y, x = np.arange(8000, 8100, 10), np.arange(0, 50, 10)
    north, east = np.meshgrid(np.arctan(np.sinh(y / R)), x / R, indexing="ij")
    mercator = grid_of(y, x, ("km", "km"), "mercator", np.degrees([north, east]))
    assert cell_areas(mercator) == pytest.approx(100 * np.cos(north) ** 2, rel=1e-5)


def test_a_single_row_has_square_cells():
    assert cell_areas(grid_of([0], [0, 5, 10], ("km", "km"))).tolist() == [[25, 25, 25]]


def test_axes_that_only_count_have_no_areas():
    with pytest.raises(InputError, match="--weights equal"):
        cell_areas(grid_of([0, 1], [0, 1], ("", "")))
