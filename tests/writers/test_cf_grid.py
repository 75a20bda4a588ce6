"""The CF metadata of grids."""

from dataclasses import replace

import numpy as np
import pyproj
import pytest
import xarray as xr

from tests.writers.grids import CELLS, GRIDS, LAMBERT, MASKED
from weathergen.records.grid import GridVariable
from weathergen.simulation.cf_grid import describe_grid, on_grid


@pytest.mark.parametrize(
    ("kind", "standard_name", "units", "mapping"),
    [
        ("regular", "latitude", "degrees_north", "latitude_longitude"),
        ("projected", "projection_y_coordinate", "m", "lambert_azimuthal_equal_area"),
        ("rotated", "grid_latitude", "degrees", "rotated_latitude_longitude"),
    ],
)
def test_axes_and_mappings_are_repaired(kind, standard_name, units, mapping):
    grid = GRIDS[kind]
    described = describe_grid(grid)
    y = described.variables[grid.y.name].attributes
    assert (y["standard_name"], y["units"], y["axis"], y.get("bounds")) == (standard_name, units, "Y", None)
    assert described.variables[described.links["grid_mapping"]].attributes["grid_mapping_name"] == mapping


def test_a_projection_that_cf_cannot_name_is_kept_as_text():
    dutch = describe_grid(replace(GRIDS["projected"], mapping=GridVariable("crs", (), {"EPSG_code": "EPSG:28992"})))
    assert dutch.links == {"coordinates": "lat lon"}
    assert pyproj.CRS(dutch.variables["crs"].attributes["crs_wkt"]).to_epsg() == 28992


def test_a_mapping_that_the_positions_belie_does_not_name_the_axes():
    remapped = describe_grid(replace(GRIDS["regular"], mapping=GRIDS["projected"].mapping))
    assert (remapped.links, remapped.variables["latitude"].attributes["standard_name"]) == ({}, "latitude")
    counted = {"y": GridVariable("j", (0, 1, 2)), "x": GridVariable("i", (0, 1, 2, 3))}
    curvilinear = describe_grid(replace(GRIDS["rotated"], **counted, mapping=GRIDS["regular"].mapping))
    assert curvilinear.links["coordinates"] == "lat lon"
    assert "standard_name" not in curvilinear.variables["j"].attributes


def test_false_origins_are_in_the_unit_of_the_axes():
    grid = GRIDS["projected"]
    in_km = {
        own.name: GridVariable(own.name, tuple(np.divide(own.values, 1000)), {"units": "km"})
        for own in (grid.y, grid.x)
    }
    assert describe_grid(replace(grid, **in_km)).variables["laea"].attributes["false_easting"] == pytest.approx(4321)


def test_corners_are_those_of_the_projection_and_run_anticlockwise():
    grid = GRIDS["projected"]
    variables = describe_grid(grid).variables
    x, y = pyproj.Proj(LAMBERT)(variables["lon_vertices"].values, variables["lat_vertices"].values)
    centres_x, centres_y = np.meshgrid(grid.x.values, grid.y.values)
    assert x == pytest.approx(centres_x[..., None] + [-2500, 2500, 2500, -2500], abs=5)
    assert y == pytest.approx(centres_y[..., None] + [-2500, -2500, 2500, 2500], abs=5)


def test_stations_go_to_their_cells_in_any_order():
    ids = sorted(CELLS, reverse=True)
    numbers = xr.Dataset({"n": (("station", "k"), [[10 * CELLS[n][0] + CELLS[n][1]] for n in ids])}, {"station": ids})
    placed = on_grid(numbers, GRIDS["rotated"])["n"]
    assert placed.dims == ("k", "rlat", "rlon")
    for (y, x), value in np.ndenumerate(placed[0]):
        assert np.isnan(value) if (y, x) in MASKED else value == 10 * y + x
