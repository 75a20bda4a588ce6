"""The forcing file of wflow."""

import tomllib
from dataclasses import replace
from datetime import datetime

import netCDF4
import numpy as np
import pytest
import xarray as xr

import weathergen as wg
from tests.writers import grids
from tests.writers.grids import GRIDS, assert_on_grid
from weathergen.records.grid import GridVariable

RUN = {"seed": 1, "pet": "hargreaves"}


@pytest.fixture(scope="module")
def generator():
    return grids.generator()


def test_each_realization_is_a_file_of_maps_stamped_at_their_end(generator, tmp_path):
    wg.write(generator.stream(12, 2, start_year=2255, **RUN), tmp_path / "forcing", format="wflow")
    expected = generator.simulate(12, 2, start_year=2255, **RUN).sel(realization=2)
    with netCDF4.Dataset(tmp_path / "forcing/r002.nc") as file:
        file.set_auto_mask(False)
        time = file["time"]
        stamps = netCDF4.num2date(time[:], time.units, time.calendar, only_use_cftime_datetimes=False)
        assert (stamps[0], stamps[-1], len(stamps)) == (datetime(2255, 1, 2), datetime(2267, 1, 1), 4383)
        assert "_FillValue" not in time.ncattrs()
        assert (file["precip"].dimensions, file["precip"].chunking()) == (("time", "latitude", "longitude"), [1, 3, 4])
        assert [file[name].units for name in ("precip", "pet", "temp")] == ["mm", "mm", "degC"]
        assert_on_grid(file["precip"][:], expected["pr"])
        assert_on_grid(file["pet"][:], expected["pet"])
        assert_on_grid(file["temp"][:], (expected["tasmin"] + expected["tasmax"]) / 2)
        settings = tomllib.loads(file.wflow_toml)
    assert (settings["time"]["starttime"], settings["time"]["endtime"]) == (datetime(2255, 1, 1), stamps[-1])
    assert settings["input"]["path_forcing"] == "r002.nc"
    assert set(settings["input"]["forcing"].values()) == {"precip", "pet", "temp"}


def test_hours_add_up_to_the_days_and_a_mean_temperature_is_kept(hours, tmp_path):
    record = grids.record()
    record = replace(record, variables={**record.variables, "tas": record.variables["tasmin"] + 0.5})
    generator = wg.Generator().fit(record, hourly=hours)
    wg.write(generator.stream(1, step="hour", **RUN), tmp_path / "forcing.nc", format="wflow")
    days = generator.simulate(1, layout="grid", **RUN).isel(realization=0)
    with xr.open_dataset(tmp_path / "forcing.nc") as file:
        assert tomllib.loads(file.wflow_toml)["time"]["timestepsecs"] == 3600
        assert file["time"][0] == file["time_bnds"][0, 1]
        summed = file[["precip", "pet", "temp"]].drop_vars("time").coarsen(time=24).reduce(np.sum)
    for ours, daily in (("precip", days["pr"]), ("pet", days["pet"]), ("temp", 24 * days["tas"])):
        np.testing.assert_allclose(summed[ours], daily, rtol=1e-4, atol=1e-3)


def test_axes_get_names_and_longitudes_that_wflow_knows(generator, tmp_path):
    west = replace(GRIDS["regular"], x=GridVariable("lons", (236.1, 236.2, 236.3, 236.4)))
    for grid, names in ((GRIDS["rotated"], ("y", "x")), (west, ("latitude", "x"))):
        wg.write(replace(generator.stream(1, **RUN), grid=grid), tmp_path / "a.nc", format="wflow", overwrite=True)
        file = xr.load_dataset(tmp_path / "a.nc")
        assert file["precip"].dims == ("time", *names)
    assert file["x"].to_numpy().tolist() == [-123.9, -123.8, -123.7, -123.6]


def test_a_storm_starts_at_its_own_time_of_year(generator, tmp_path):
    storms = generator.storms(3, 5, count=2, lead=4, years=500, pet="hargreaves")
    wg.write(storms, tmp_path / "storms", format="wflow")
    with xr.open_dataset(tmp_path / "storms/r002.nc") as file:
        assert_on_grid(file["precip"], storms["pr"].sel(storm=2))
        assert file["time_bnds"][4, 0] == np.datetime64(f"2004-{storms['start'].sel(storm=2).item()}")


def test_what_wflow_cannot_run_is_refused_with_a_way_out(generator, fitted, tmp_path):
    run = generator.stream(1, **RUN)
    one_line = replace(GRIDS["regular"], y=GridVariable("lat", (50.0,)))
    for refused, advice in (
        (generator.stream(1), "--pet hargreaves"),
        (replace(run, variables=("pr", "pet")), "minimum and maximum temperature"),
        (replace(run, start_year=9999), "--start-year"),
        (replace(run, grid=one_line), "2 x 2"),
        (fitted.stream(1), "gridded"),
    ):
        with pytest.raises(wg.InputError, match=advice):
            wg.write(refused, tmp_path / "forcing.nc", format="wflow")
    assert not list(tmp_path.iterdir())


def test_the_command_prints_the_lines_for_the_toml_file(cli, generator, tmp_path):
    generator.save(tmp_path / "model.nc")
    options = ["--years", 1, "--format", "wflow", "--pet", "hargreaves", "-o", tmp_path / "forcing.nc"]
    settings = tomllib.loads(cli("simulate", tmp_path / "model.nc", *options).out)
    assert settings["input"]["path_forcing"] == (tmp_path / "forcing.nc").as_posix()


@pytest.mark.parametrize(("kind", "start_year"), [("regular", 2001), ("projected", 2001), ("regular", 2262)])
def test_hydromt_reads_it_onto_a_model(generator, tmp_path, kind, start_year):
    hydromt_wflow = pytest.importorskip("hydromt_wflow")
    grid = GRIDS[kind]
    wg.write(replace(generator.stream(2, start_year=start_year, **RUN), grid=grid), tmp_path / "a.nc", format="wflow")
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        (tmp_path / "wflow_sbm.toml").write_text(file.wflow_toml)
    basin = xr.DataArray(np.ones(grid.shape, "i4"), {axis.name: list(axis.values) for axis in (grid.y, grid.x)})
    basin.raster.set_crs(4326 if kind == "regular" else 3035)
    basin.to_dataset(name="subcatchment").to_netcdf(tmp_path / "staticmaps.nc")
    model = hydromt_wflow.WflowSbmModel(str(tmp_path), mode="r")
    model.forcing.read()
    forcing = model.forcing.data
    assert set(forcing.data_vars) == {"precip", "pet", "temp"}
    assert forcing.raster.identical_grid(model.staticmaps.data)
    assert forcing.raster.crs.is_geographic == (kind == "regular")
    assert forcing["time"].dt.strftime("%Y-%m-%d")[0] == f"{start_year}-01-02"
    rain = forcing["precip"].sel({grid.y.name: list(grid.y.values)})
    assert_on_grid(rain, generator.simulate(2, start_year=start_year, **RUN)["pr"].isel(realization=0))
