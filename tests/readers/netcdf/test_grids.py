"""Gridded NetCDF: axes, projections, sets of files and boxes."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import weathergen as wg

pytestmark = pytest.mark.filterwarnings("ignore::weathergen.Notice")


def field(name="pr", units="mm", start="2001-01-01", days=40, seed=0, **axes):
    """A variable of random values on these axes, by default three latitudes from north to south and four longitudes."""
    axes = axes or {"lat": [50.3, 50.2, 50.1], "lon": [7.1, 7.2, 7.3, 7.4]}
    coords = {"time": pd.date_range(start, periods=days), **axes}
    values = np.random.default_rng(seed).gamma(0.5, 6, [len(axis) for axis in coords.values()]).round(1)
    return xr.DataArray(values, coords, list(coords), name, {"units": units})


def on_grid(record, name="pr"):
    return record.grid.spread(record.pr if name == "pr" else record.variables[name], record.ids)


@pytest.mark.parametrize("order", [("time", "lat", "lon"), ("time", "lon", "lat"), ("lon", "lat", "time")])
def test_a_record_keeps_its_axes_and_mask(tmp_path, order):
    rain = field()
    rain[:, 0, 1] = np.nan
    rain.transpose(*order).expand_dims(height=[2.0]).to_netcdf(tmp_path / "a.nc", encoding={"lat": {"dtype": "f4"}})
    for record in (wg.read(tmp_path / "a.nc"), wg.read(rain.transpose(*order))):
        assert (record.grid.y.values, record.grid.x.name) == ((50.3, 50.2, 50.1), "lon")
        assert len(record.stations) == len(record.grid.cells) == 11
        np.testing.assert_array_equal(on_grid(record), rain)


def test_one_row_is_a_grid_and_a_list_of_stations_is_not():
    assert wg.read(field(lat=[50.0], lon=[7.0, 8.0])).grid.shape == (1, 2)
    assert wg.read(field(station=["a", "b"]).expand_dims(height=[2.0])).grid is None


def test_a_saved_model_keeps_the_grid(tmp_path):
    rain = field(days=4000, lat=[50.0], lon=[7.0, 8.0]).assign_attrs(grid_mapping="crs").to_dataset()
    rain["crs"] = (), 0, {"grid_mapping_name": "latitude_longitude", "radius": np.float32(6371), "to": np.arange(3)}
    record = wg.read(rain)
    assert record.grid.mapping.attributes["to"] == [0, 1, 2]
    wg.Generator(tail=None).fit(record).save(tmp_path / "model.nc")
    assert wg.load(tmp_path / "model.nc").record.grid == record.grid
