"""Small grids of each kind, with the faults that real files have in their metadata."""

import functools

import numpy as np
import pyproj

import weathergen as wg
from weathergen.records.grid import Grid, GridVariable

SHAPE = (3, 4)
MASKED = {(0, 0), (2, 1)}
CELLS = {f"cell_{y}_{x}": (y, x) for y, x in np.ndindex(SHAPE) if (y, x) not in MASKED}
LAMBERT = "+proj=laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80 +units=m"
POLE = {
    "grid_mapping_name": "rotated_latitude_longitude",
    "grid_north_pole_latitude": 39.25,
    "grid_north_pole_longitude": -162.0,
}


def _with_positions(y, x, mapping, projection):
    transformer = pyproj.Transformer.from_crs(projection, projection.source_crs, always_xy=True)
    lon, lat = (tuple(own.ravel().tolist()) for own in transformer.transform(*np.meshgrid(x.values, y.values)))
    return Grid(y, x, CELLS, mapping, (GridVariable("lat", lat), GridVariable("lon", lon, {"bounds": "lon_vertices"})))


GRIDS = {
    "regular": Grid(
        GridVariable("latitude", (50.3, 50.2, 50.1), {"units": "degree_N", "bounds": "lat_bnds"}, "float32"),
        GridVariable("longitude", (7.1, 7.2, 7.3, 7.4), {"units": "degree_E"}, "float32"),
        CELLS,
        GridVariable("crs", (), {"proj4": "+proj=longlat +datum=WGS84 +no_defs"}, "int32"),
    ),
    "projected": _with_positions(
        GridVariable("y", (3_000_000, 3_005_000, 3_010_000), {"units": "Meter"}),
        GridVariable("x", (4_100_000, 4_105_000, 4_110_000, 4_115_000)),
        GridVariable("laea", (), {"proj4_params": LAMBERT}, "int32"),
        pyproj.CRS(LAMBERT),
    ),
    "rotated": _with_positions(
        GridVariable("rlat", (-0.11, 0.0, 0.11), {"units": "degrees_north"}),
        GridVariable("rlon", (-7.0, -6.89, -6.78, -6.67), {"units": "degrees_east"}),
        GridVariable("rotated_pole", (), POLE, "int32"),
        pyproj.CRS.from_cf(POLE),
    ),
}


def record(kind="regular"):
    """Ten years of rain and temperature on one of the grids. The stations are not in the grid's order."""
    source = wg.example_record(grid=True).between(":1990-12-31")
    stations = [wg.Station(name, "", 50.3 - y / 10, 7.1 + x / 10, 100.0 * x) for name, (y, x) in CELLS.items()][::-1]
    variables = {name: values[:, :10] for name, values in source.variables.items()}
    return wg.Record(source.start, source.pr[:, :10], stations, variables, grid=GRIDS[kind])


@functools.cache
def generator():
    """The default generator on the regular grid. Tests must not fit it again."""
    return wg.Generator().fit(record())


def assert_on_grid(maps, by_station):
    """Check that each station's values are in its cell, and that the other cells are missing."""
    for name, (y, x) in CELLS.items():
        np.testing.assert_array_equal(np.asarray(maps)[..., y, x], by_station.sel(station=name))
    assert all(np.isnan(np.asarray(maps)[..., y, x]).all() for y, x in MASKED)
