"""Gridded NetCDF: axes, projections, sets of files and boxes."""

import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import weathergen as wg
from weathergen.models.history import History
from weathergen.readers import limits
from weathergen.readers.netcdf import period, slabs, window
from weathergen.studies.tail_samples import read_samples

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
    assert wg.read(field(station=["a", "b"]).expand_dims(lat=[50.0])).grid is None


def test_a_grid_with_useless_coordinates_is_still_read():
    record = wg.read(mapped(field(lat=[np.nan, np.nan], lon=[7.0, 8.0]), grid_mapping_name="unheard of", by=b"\xff"))
    assert (record.ids, record.grid.shape, record.stations[0].lat) == (["0", "1", "2", "3"], (2, 2), None)


def test_a_saved_model_keeps_the_grid(tmp_path):
    rain = field(days=4000, lat=[50.0], lon=[7.0, 8.0]).assign_attrs(grid_mapping="crs").to_dataset()
    rain["crs"] = (), 0, {"grid_mapping_name": "latitude_longitude", "radius": np.float32(6371), "to": np.arange(3)}
    record = wg.read(rain)
    assert record.grid.mapping.attributes["to"] == [0, 1, 2]
    wg.Generator(tail=None).fit(record).save(tmp_path / "model.nc")
    assert wg.load(tmp_path / "model.nc").record.grid == record.grid


def saved(folder, **files):
    """Write each array or dataset to a file of that name, and return the paths."""
    for name, data in files.items():
        data.to_netcdf(folder / f"{name}.nc")
    return [folder / f"{name}.nc" for name in files]


def said(record, words):
    return [note for note in record.source.notes if words in note]


# Sets of files


def test_a_file_for_each_variable_and_period_is_one_record(tmp_path):
    rain, low, high = field("rr"), field("tn", "Celsius", seed=1), field("tx", "K", seed=2) + 280
    high.attrs["units"] = "K"
    pressure = field("pp", "hPa").assign_attrs(standard_name="air_pressure_at_sea_level")
    heights = rain[0].drop_vars("time").rename("elevation")
    parts = {"tx": high, "rr_b": rain[15:], "tn_b": low[20:], "pp": pressure, "tn_a": low[:20], "rr_a": rain[:25]}
    (tmp_path / "set").mkdir()
    paths = saved(tmp_path / "set", elev=heights, **parts)
    archive = shutil.make_archive(tmp_path / "set", "zip", tmp_path / "set")
    merged = wg.read(xr.Dataset({"rr": rain, "tn": low, "tx": high}))
    np.testing.assert_allclose(on_grid(merged, "tasmax"), high - 273.15)
    for given in (paths, paths[::-1], tmp_path / "set", str(tmp_path / "set" / "*.nc"), archive):
        record = wg.read(given)
        assert (record.checksum, record.grid.cells) == (merged.checksum, merged.grid.cells)
        assert said(record, "not read as data")[0].startswith(("elev.nc, pp.nc", "pp.nc, elev.nc"))
    one = wg.read(paths, station="50.2N_7.3E")
    assert one.checksum == merged.select("50.2N_7.3E").checksum


@pytest.mark.parametrize(
    "stored",
    [
        lambda own: own.isel(lat=slice(None, None, -1)).transpose("lon", "time", "lat"),
        lambda own: own.assign_coords(lat=own.lat.astype("f4").astype("f8"), lon=own.lon + 3e-5),
        lambda own: own.assign_coords(lon=own.lon % 360).sortby("lon").rename(lat="latitude", lon="longitude"),
    ],
)
def test_one_grid_may_be_stored_in_different_ways(tmp_path, stored):
    axes = {"lat": [50.3, 50.2, 50.1], "lon": [-0.2, -0.1, 0.0, 0.1]}
    rain, heat = field(**axes), field("tas", "degC", seed=1, **axes)
    paths = saved(tmp_path, tas=stored(heat), first=rain[:20], second=stored(rain[20:]))
    record = wg.read(paths)
    assert record.ids == wg.read(rain).ids
    np.testing.assert_array_equal(on_grid(record), rain)
    np.testing.assert_array_equal(on_grid(record, "tas"), heat)


@pytest.mark.parametrize("name", ["pr", "tas"])
@pytest.mark.parametrize("lon", [[7.15, 7.25, 7.35, 7.45], [7.1, 7.3], [17.1, 17.2, 17.3, 17.4]])
def test_different_grids_are_refused(tmp_path, name, lon):
    other = field(name, "mm" if name == "pr" else "degC", "2001-02-10", lat=[50.3, 50.2, 50.1], lon=lon)
    with pytest.raises(wg.InputError, match=r"b\.nc: (its grid is not that of a\.nc|the files have different grids)"):
        wg.read(saved(tmp_path, a=field(), b=other))


@pytest.mark.parametrize("later", [0, 20])
def test_overlapping_cuts_of_rainfall_are_joined_cell_by_cell(tmp_path, later):
    rain = field()
    record = wg.read(saved(tmp_path, west=rain[: later or None, :, :3], east=rain[later:, :, 1:]))
    whole = wg.read(rain)
    assert sorted(record.ids) == sorted(whole.ids)
    shared = whole.ids[1:3]
    np.testing.assert_array_equal(record.select(shared).pr, whole.select(shared).pr)


def test_two_cuts_from_one_grid_can_be_read_where_they_meet(tmp_path):
    paths = saved(tmp_path, pr=field(days=400)[..., :3], tas=field("tas", "degC", days=400)[..., 1:])
    with pytest.raises(wg.InputError) as refusal:
        wg.read(paths)
    assert refusal.value.suggestions == [{"bbox": "7.2,50.1,7.3,50.3"}]


def test_grids_of_different_areas_stand_side_by_side(tmp_path):
    record = wg.read(saved(tmp_path, west=field()[..., :3], east=field()[..., 2:]))
    assert (len(record.ids), record.grid) == (12, None)
    assert said(record, "without a grid")


def test_periods_that_overlap_must_agree(tmp_path):
    with pytest.raises(wg.InputError, match=r"conflicting duplicate dates.*one version or run"):
        wg.read(saved(tmp_path, a=field(), b=field(start="2001-01-20", seed=1)))


def test_masks_and_spans_may_differ(tmp_path):
    rain, heat = field(), field("tas", "degC", "2001-01-11", seed=1)
    rain[:, 2, 3] = rain[:20, 0, 0] = heat[:, 1, 1] = np.nan
    record = wg.read(saved(tmp_path, a=rain[:20], b=rain[20:], tas=heat))
    assert record.ids[0] == "50.3N_7.1E"
    np.testing.assert_array_equal(on_grid(record)[:40], rain)
    np.testing.assert_array_equal(on_grid(record, "tas")[10:], heat.where(rain[-1].notnull().drop_vars("time")))
    assert said(record, "grid of 3 x 4, on which 1 more is masked")
    assert said(record, "1 cell is masked in some of the files, and has a gap there: 50.3N_7.1E")
    assert said(record, "1 cell has rainfall but no tas: 50.2N_7.2E")
    assert said(record, "tas covers 2001-01-11 to 2001-02-19, but the rainfall 2001-01-01 to 2001-02-09")


def test_a_fit_keeps_a_variable_that_one_cell_lacks():
    rain, heat = field(days=2200), field("tas", "degC", days=2200, seed=1)
    heat[:, 2, 3] = np.nan
    with pytest.warns(wg.Notice, match="1 cell without tas takes that of the nearest"):
        history = History.prepare(wg.read(xr.Dataset({"pr": rain, "tas": heat})), None, screened=False)
    np.testing.assert_array_equal(history.variables["tas"][:, -1], heat[:, 1, 3])


def test_only_the_years_around_a_period_count_toward_the_limit(tmp_path, monkeypatch):
    rain, heat = field(days=3000), field("tas", "degC", days=3000, seed=1)
    paths = saved(tmp_path, early=rain[:400], late=rain[400:], tas=heat.transpose())
    expected = wg.read(paths, period="2006")
    monkeypatch.setattr(period, "_LARGE", 1)
    monkeypatch.setattr(limits, "MAX_VALUES", 12 * 2 * 1100)
    record = wg.read(paths, period="2006")
    assert record.checksum == expected.checksum
    assert said(record, "early.nc: not read, since it lies outside --period")
    with pytest.raises(wg.InputError, match="outside --period"):
        wg.read(paths, period="1990")


def test_a_folder_is_read_without_the_results_in_it(tmp_path):
    result = field(start="2001-02-10").to_dataset().assign_attrs(weathergen_output_format=1)
    saved(tmp_path, pr=field(), out=result)
    (tmp_path / "gauge.csv").write_text("date,rain\n2001-01-01,1\n")
    record = wg.read(tmp_path)
    assert record.source.files == ("pr.nc",)
    assert said(record, "not read from this folder: gauge.csv, out.nc")


def test_a_batch_of_tails_reads_a_set_together(tmp_path):
    samples = read_samples(saved(tmp_path, tn=field("tn", "degC"), rr=field("rr")))
    assert [type(own).__name__ for own in samples] == ["Sample"] * 12


def test_temperatures_alone_are_refused(tmp_path):
    with pytest.raises(wg.InputError, match="which variable is the rainfall: tn"):
        wg.read(saved(tmp_path, tn=field("tn", "degC"), tx=field("tx", "degC")))


def test_gridmet_tells_its_temperatures_apart_by_their_long_names(tmp_path):
    low, high = (field("air_temperature", "K", seed=seed) + 270 * seed**0.1 for seed in (1, 2))
    files = {
        "tmmx": high.assign_attrs(units="K", long_name="tmmx"),
        "tmmn": low.assign_attrs(units="K", long_name="tmmn"),
        "pr": field("precipitation_amount"),
    }
    record = wg.read(saved(tmp_path, **{name: own.rename(time="day") for name, own in files.items()}))
    np.testing.assert_allclose(on_grid(record, "tasmin"), low - 273.15, atol=1e-9)
    np.testing.assert_allclose(on_grid(record, "tasmax"), high - 273.15, atol=1e-9)


def test_a_climate_model_s_set_in_its_own_calendar(tmp_path):
    time = xr.date_range("2004-02-20 12:00", periods=40, calendar="noleap", use_cftime=True)
    rain = (field() / 86400).assign_attrs(units="kg m-2 s-1").assign_coords(time=time)
    heat = (field("tasmax", seed=1) + 273.15).assign_attrs(units="K").assign_coords(time=time)
    heat = heat.assign_coords(height=((), 2.0, {"standard_name": "height"}))
    for record in (wg.read(saved(tmp_path, tasmax=heat, pr=rain)), wg.read(xr.Dataset({"pr": rain, "tasmax": heat}))):
        np.testing.assert_allclose(np.delete(on_grid(record), 9, axis=0), field(), atol=1e-9)
        np.testing.assert_allclose(np.delete(on_grid(record, "tasmax"), 9, axis=0), field(seed=1), atol=1e-9)
        assert record.stations[0].elevation is None


@pytest.mark.parametrize(("step", "options"), [("h", {}), ("D", {"stamps": "end"})])
def test_variables_in_their_own_files_are_dated_as_beside_the_rain(tmp_path, step, options):
    time = pd.date_range("2001-01-01", periods=240, freq=step)
    rain = (field("tp", days=240) / 1000).assign_attrs(units="m") if step == "h" else field(days=240)
    both = xr.Dataset({rain.name: rain, "t2m": field("t2m", "degC", days=240, seed=1)}).assign_coords(time=time)
    paths = saved(tmp_path, instant=both["t2m"], accum=both[rain.name], both=both)
    assert wg.read(paths[:2], **options).checksum == wg.read(paths[2], **options).checksum


def test_stations_in_a_file_for_each_variable(tmp_path):
    rain, heat = field(station_id=["a", "b"]), field("tas", "degC", seed=1, station_id=["c", "b", "a"])
    record = wg.read(saved(tmp_path, tas=heat, pr=rain))
    np.testing.assert_array_equal(record.variables["tas"], heat.sel(station_id=["a", "b"]))
    with pytest.raises(wg.InputError, match="none of its stations"):
        wg.read(saved(tmp_path, tas=heat[:, :1], pr=rain))


def test_real_sets_equal_xarray(data):
    paths = [data / "grids" / f"{name}_0.25deg_reg_1950-2016.nc" for name in ("tx", "rr", "tn")]
    record = wg.read(paths)
    for path, name in zip(paths, ("tasmax", "pr", "tasmin"), strict=True):
        with xr.open_dataarray(path) as expected:
            np.testing.assert_allclose(on_grid(record, name), expected, atol=1e-5)
    record = wg.read(data / "grids" / "pr_ewembi_*", units="kg m-2 s-1")
    assert (record.pr.shape, record.grid.shape) == ((5844, 189), (15, 18))


# Projections


def mapped(rain, **mapping):
    return rain.assign_attrs(grid_mapping="crs").to_dataset().assign(crs=((), 0, mapping))


def european(y, x, units="m", days=3):
    """Rain on the axes of EPSG:3035, without latitudes. The EPSG's worked example is 50 N, 5 E."""
    per = 1000 if units == "km" else 1
    rain = field(days=days, y=(2999718.85 + y) / per, x=(3962799.45 + x) / per)
    rain.x.attrs["units"] = rain.y.attrs["units"] = units
    return mapped(
        rain,
        grid_mapping_name="lambert_azimuthal_equal_area",
        latitude_of_projection_origin=52.0,
        longitude_of_projection_origin=10.0,
        false_easting=4321000 / per,
        false_northing=3210000 / per,
        semi_major_axis=6378137.0,
        inverse_flattening=298.257222101,
    )


@pytest.mark.parametrize("units", ["m", "km"])
def test_projected_cells_get_their_position_and_keep_their_ids(units):
    record = wg.read(european(np.array([5000, 0]), np.array([-5000, 0, 5000]), units))
    assert record.ids == ["0", "1", "2", "3", "4", "5"]
    assert (record.stations[4].lat, record.stations[4].lon) == pytest.approx((50, 5), abs=1e-5)
    assert [own.values[4] for own in record.grid.auxiliary] == pytest.approx([50, 5], abs=1e-5)


def test_a_rotated_pole_with_and_without_listed_positions():
    pole = {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}
    rain = mapped(field(rlat=[-1.0, 0.0], rlon=[0.0, 1.0]), grid_mapping_name="rotated_latitude_longitude", **pole)
    record = wg.read(rain)
    assert [(own.lat, own.lon) for own in record.stations[::2]] == [(49.75, 18), (50.75, 18)]
    lat, lon = (np.reshape(own.values, (2, 2)).astype("f4") for own in record.grid.auxiliary)
    listed = wg.read(rain.assign_coords(lat=(("rlon", "rlat"), lat.T), lon=(("rlat", "rlon"), lon)), bbox="17,50,19,51")
    assert (listed.ids, listed.grid.y.values, listed.grid.x.values) == (["50.75N_18E"], (0,), (0,))
    assert listed.grid.mapping.attributes["grid_north_pole_latitude"] == 39.25


def test_a_curvilinear_set_whose_temperatures_are_flipped(tmp_path):
    j, i = np.mgrid[:5, :6]
    positions = {
        "XLAT": (("j", "i"), 40 + j + 0.3 * i, {"units": "degree_north"}),
        "XLONG": (("j", "i"), 10 + i - 0.3 * j, {"units": "degree_east"}),
    }
    rain, heat = (
        field(name, units, seed=seed, j=range(5), i=range(6)).drop_vars(["j", "i"]).assign_coords(positions)
        for seed, (name, units) in enumerate([("pr", "mm"), ("tas", "degC")])
    )
    record = wg.read(saved(tmp_path, tas=heat[:, ::-1], pr=rain), bbox=(11, 41, 13, 44))
    inside = ((abs(rain.XLAT - 42.5) <= 1.5) & (abs(rain.XLONG - 12) <= 1)).to_numpy()
    assert record.ids == list(map(str, np.flatnonzero(inside)))
    np.testing.assert_array_equal(record.variables["tas"], heat.to_numpy()[:, inside])
    assert record.grid.shape == (inside.any(axis=1).sum(), inside.any(axis=0).sum())


# Boxes


@pytest.mark.parametrize(
    ("first", "bbox", "axis"),
    [
        (0, "-25,-10,15,10", (-20, -10, 0, 10)),
        (0, "335,-10,15,10", (-20, -10, 0, 10)),
        (0, "-125,-10,-110,10", (240, 250)),
        (-180, "165,-10,-170,10", (170, 180, 190)),
        (-180, (165, -10, 190, 10), (170, 180, 190)),
        (0, "165,-10,-170,10", (170, 180, 190)),
        (0, "-180,-10,180,10", tuple(range(0, 360, 10))),
    ],
)
def test_a_box_on_a_global_grid(first, bbox, axis):
    rain = field(days=3, lat=[20.0, 10.0, 0.0, -20.0], lon=np.arange(first, first + 360.0, 10))
    record = wg.read(rain, bbox=bbox)
    assert (record.grid.y.values, record.grid.x.values) == ((10, 0), axis)
    np.testing.assert_array_equal(on_grid(record), rain.sel(lat=[10, 0], lon=(np.array(axis) - first) % 360 + first))
    assert record.checksum == wg.read(rain).select(record.ids).checksum


def test_a_box_on_a_projected_grid_in_degrees_or_on_its_axes(monkeypatch):
    rain = european(np.arange(10, -10, -1) * 5000, np.arange(-10, 10) * 5000)
    whole = wg.read(rain)
    expected = [own.id for own in whole.stations if 4.7 <= own.lon <= 5.2 and 49.8 <= own.lat <= 50.3]
    for cells_at_once in (1000, 50):
        monkeypatch.setattr(window, "_CELLS_AT_ONCE", cells_at_once)
        assert wg.read(rain, bbox="4.7,49.8,5.2,50.3").checksum == whole.select(expected).checksum
    for bbox in ("3960000,2999000,3970000,3000000", "3960000,2999000,3970000,3000000,xy"):
        assert wg.read(rain, bbox=bbox).ids == ["210", "211"]
    with pytest.raises(wg.InputError, match=r"no latitudes or known projection. It covers 3912799.45,.*,xy"):
        wg.read(rain.drop_vars("crs"), bbox="4,49,6,51")


@pytest.mark.parametrize("false_easting", [4321000, 4351000, 0])
def test_listed_positions_overrule_the_grid_mapping(monkeypatch, false_easting):
    rain = european(np.arange(10, -10, -1) * 5000, np.arange(-10, 10) * 5000)
    lat, lon = (np.reshape(own.values, (20, 20)) for own in wg.read(rain).grid.auxiliary)
    rain = rain.assign_coords(lat=(("y", "x"), lat), lon=(("y", "x"), lon))
    rain["crs"].attrs["false_easting"] = false_easting
    monkeypatch.setattr(window, "_CELLS_AT_ONCE", 50)
    inside = (abs(lat - 50) <= 0.2) & (abs(lon - 5) <= 0.3)
    np.testing.assert_array_equal(wg.read(rain, bbox="4.7,49.8,5.3,50.2").pr, rain["pr"].to_numpy()[:, inside])


def test_only_the_box_is_read_of_a_continent(tmp_path, cli):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        for name, values in {
            "time": range(400),
            "lat": np.arange(2000) / 100,
            "lon": np.arange(-3000, 0) / 100,
        }.items():
            file.createVariable(name, "f4", file.createDimension(name, len(values)))[:] = values
        file["time"].units = "days since 2001-01-01"
        rain = file.createVariable("pr", "f4", ("time", "lat", "lon"), chunksizes=(400, 10, 10))
        rain.units, rain[:, 1000:1003, 1000:1004] = "mm", field(days=400).to_numpy()
    with pytest.raises(wg.InputError, match=r"(?s)6,000,000 cells.*covers -30,0,-0.01,19.99.*--bbox"):
        wg.read(tmp_path / "a.nc")
    result = cli("inspect", tmp_path / "a.nc", "--bbox", "-20.1,9.9,-19.9,10.1")
    assert "12 stations: 10N_20W" in result.err
    assert "Grid: 21 lat x 21 lon, 12 cells with data, latitude 10.000 to 10.020, longitude -20.000" in result.out
    assert "grid of 21 x 21, on which 429 more are masked" in " ".join(result.err.split())


@pytest.mark.parametrize("chunks", [None, (40, 2, 3), (7, 3, 1)])
def test_masked_cells_count_toward_no_limit_in_any_size_of_slab(tmp_path, monkeypatch, chunks):
    rain = field()
    rain[:, 0] = rain[:30, 1, 2] = rain[5:, 2, 1] = np.nan
    rain[:, 0, 1] = -9999
    rain.to_netcdf(tmp_path / "a.nc", encoding={"pr": {"chunksizes": chunks, "dtype": "f4"}})
    monkeypatch.setattr(slabs, "_VALUES_PER_READ", 30)
    monkeypatch.setattr(slabs, "_VALUES_PER_STEP", 10)
    monkeypatch.setattr(limits, "MAX_STATIONS", 8)
    np.testing.assert_array_equal(on_grid(wg.read(tmp_path / "a.nc")), rain.where(rain >= 0))
    monkeypatch.setattr(limits, "MAX_STATIONS", 7)
    with pytest.raises(wg.InputError, match=r"(?s)more than 7 cells have data.*--bbox"):
        wg.read(tmp_path / "a.nc")


def test_an_empty_box_says_what_the_grid_covers():
    with pytest.raises(wg.InputError, match=r"covers 7.1,50.1,7.4,50.3") as refusal:
        wg.read(field(days=400), bbox="50,7,51,8")
    assert refusal.value.suggestions == [{"bbox": "7,50,8,51"}]


@pytest.mark.parametrize("bbox", ["1,2,3", "a,b,c,d", "1,5,2,4", "8,49,6,51", "50,-124,54,-122", "1,2,nan,4", "", 5])
def test_a_badly_written_box(bbox):
    with pytest.raises(wg.InputError, match="WEST,SOUTH,EAST,NORTH"):
        wg.read(field(), bbox=bbox)


def test_a_box_picks_gauges(tmp_path):
    rain = field(station_id=["a", "b", "c"])
    placed = rain.assign_coords(lat=("station_id", [50, 52, np.nan]), lon=("station_id", [359, 7, np.nan]))
    record = wg.read(placed, bbox="-2,49,8,51")
    assert record.ids == ["a"]
    assert said(record, "1 station without a position for --bbox was left out: c")
    rain.to_pandas().to_csv(tmp_path / "rain.csv")
    (tmp_path / "places.csv").write_text("id,lat,lon\na,50,-1\nb,52,7\nc,50.5,7\n")
    options = {"station_table": tmp_path / "places.csv"}
    assert wg.read(tmp_path / "rain.csv", bbox="-2,49,8,51", **options).ids == ["a", "c"]
    with pytest.raises(wg.InputError, match="covers -1,50,7,52"):
        wg.read(tmp_path / "rain.csv", bbox="20,49,28,51", **options)
    with pytest.raises(wg.InputError, match=r"(?s)needs latitudes and longitudes.*--station-table"):
        wg.read(tmp_path / "rain.csv", bbox="-2,49,8,51")
