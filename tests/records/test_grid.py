"""The grid that a record keeps."""

import json

import numpy as np

import weathergen as wg
from weathergen.records.grid import Grid, GridVariable

GRID = Grid(
    GridVariable("rlat", (1.0, 0.5), {"units": "degrees"}, "float32"),
    GridVariable("rlon", (-1.0, 0.0, 1.0)),
    {"a": (0, 2), "b": (1, 0), "c": (1, 1)},
    GridVariable("pole", (), {"grid_north_pole_latitude": 39.25, "parallels": [25.0, 60.0]}, "int32"),
    (GridVariable("lat", (6, 5, 4, 3, 2, 1)), GridVariable("lon", (1, 2, 3, 4, 5, 6))),
)


def test_values_are_spread_to_their_cells():
    spread = GRID.spread(np.array([[1.0, 2.0], [3.0, 4.0]]), ["b", "a"])
    nan = np.nan
    np.testing.assert_array_equal(spread, [[[nan, nan, 2], [1, nan, nan]], [[nan, nan, 4], [3, nan, nan]]])
    assert GRID.spread(np.array([7]), ["c"], fill=-1).tolist() == [[-1, -1, -1], [-1, 7, -1]]


def test_a_grid_passes_through_json():
    for grid in (GRID, Grid(GRID.y, GRID.x, {"a": (0, 0)})):
        assert Grid.from_dict(json.loads(json.dumps(grid.to_dict()))) == grid


def test_cells_that_are_not_selected_are_masked():
    record = wg.Record("2020-01-01", np.ones((3, 3)), [wg.Station(name) for name in "abc"], grid=GRID)
    part = record.select(["c", "a"]).between("2020-01-02:")
    assert part.grid.shape == (2, 3)
    assert part.grid.cells == {"c": (1, 1), "a": (0, 2)}
