import gzip

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import weathergen as wg


@pytest.fixture
def netcdf(tmp_path):
    """Write variables given as xarray tuples, with a time axis of numbers."""

    def write(time, units="days since 2000-01-01", calendar="standard", attrs=None, format="NETCDF4", **variables):
        clock = {"units": units, "calendar": calendar} | ({"bounds": "time_bnds"} if "time_bnds" in variables else {})
        xr.Dataset(variables, {"time": ("time", time, clock)}, attrs).to_netcdf(tmp_path / "a.nc", format=format)
        return tmp_path / "a.nc"

    return write


def rain_of(values, units="mm"):
    return "time", values, {"units": units}


@pytest.mark.parametrize(
    ("units", "mm"),
    [("mm", 1), ("mm/day", 1), ("kg m-2 s-1", 86400), ("kg/m^2/s", 86400), ("m", 1000), ("in", 25.4), ("mm h**-1", 24)],
)
def test_units(netcdf, units, mm):
    record = wg.read(netcdf([0, 1], pr=rain_of(np.array([1.5, 0]) / mm, units)))
    assert record.ids == ["a"]
    assert_allclose(record.pr[:, 0], [1.5, 0])


def test_unknown_unit_or_variable(netcdf):
    path = netcdf([0, 1], x=rain_of([1.0, 0], "buckets"))
    with pytest.raises(wg.InputError, match="--column"):
        wg.read(path)
    with pytest.raises(wg.InputError, match=r"(?s)'buckets'.*--units"):
        wg.read(path, column="x")
    assert wg.read(path, column="x", units="cm").pr[0, 0] == 10


@pytest.mark.parametrize("order", [("time", "lat", "lon"), ("lon", "time", "lat"), ("lat", "lon", "time")])
def test_grid_cells_become_stations(netcdf, order):
    grid = xr.Variable(("time", "lat", "lon"), np.arange(12, dtype="f4").reshape(2, 2, 3) / 10, {"units": "mm"})
    grid[:, 0, 0] = np.nan
    heat = xr.Variable(("lon", "lat", "time"), np.full((3, 2, 2), 283.15), {"units": "K"})
    path = netcdf([0, 1], precip=grid.transpose(*order), tasmax=heat, lat=[-0.5, 0.5], lon=[-10.0, 0.0, 10.25])
    record = wg.read(path)
    assert len(record.ids) == 5
    cell = wg.read(path, station="0.5S_10.25E")
    assert cell.checksum == record.select("0.5S_10.25E").checksum
    assert (cell.stations[0].lat, cell.pr[:, 0].tolist(), cell.variables["tasmax"][0, 0]) == (-0.5, [0.2, 0.8], 10)


@pytest.mark.parametrize(
    ("calendar", "length", "missing"),
    [("standard", 365.5, 0), ("noleap", 365, 1), ("360_day", 360, 11), ("all_leap", 366, 0)],
)
def test_calendars(netcdf, calendar, length, missing):
    values = np.arange(2.0 * length)
    record = wg.read(netcdf(values + 0.5, calendar=calendar, pr=rain_of(values)))
    rain = record.pr[:, 0]
    assert (str(record.start), str(record.dates[-1]), np.isnan(rain).sum()) == ("2000-01-01", "2001-12-31", missing)
    assert rain[366] == np.ceil(length)
    assert_array_equal(rain[~np.isnan(rain)], np.delete(values, [366 + 59] if calendar == "all_leap" else []))


def test_origin_before_the_gregorian_reform(netcdf):
    units = "hours since 1-1-1 00:00:0.0"
    first = netCDF4.date2num(np.datetime64("1948-01-01T00").item(), units, "standard")
    assert str(wg.read(netcdf([first, first + 24], units, pr=rain_of([1.0, 2]))).start) == "1948-01-01"


def test_a_total_stamped_at_the_end_of_its_day(netcdf):
    record = wg.read(netcdf([1, 2], pr=rain_of([1.0, 2]), time_bnds=(("time", "nv"), [[0, 1], [1, 2]])))
    assert str(record.start) == "2000-01-01"


def test_three_hourly_fluxes(netcdf):
    flux = rain_of(np.full(16, 1 / 86400), "kg m-2 s-1")
    record = wg.read(netcdf(np.arange(16) * 3, "hours since 2000-01-01", pr=flux, pet=flux))
    assert_allclose([record.pr, record.variables["pet"]], 1)


def test_negative_noise_is_dry_but_more_is_an_error(netcdf):
    assert wg.read(netcdf([0, 1], pr=rain_of([-1e-9, 1]))).pr[0, 0] == 0
    with pytest.raises(wg.InputError, match="negative"):
        wg.read(netcdf([0, 1], pr=rain_of([-2.0, 1])))


def test_celsius_labelled_kelvin(netcdf):
    record = wg.read(netcdf([0, 1], pr=rain_of([1.0, 0]), tas=rain_of([21.5, 22], "K")))
    assert record.variables["tas"][0, 0] == 21.5
    assert "rule out" in record.source.notes[0]


def test_refusals(netcdf):
    with pytest.raises(wg.InputError, match="monthly"):
        wg.read(netcdf([15, 45, 74, 105], pr=rain_of([1.0] * 4)))
    with pytest.raises(wg.InputError, match="saved model"):
        wg.read(netcdf([0], attrs={"weathergen_model_format": 1}, pr=rain_of([1.0])))


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_packed_and_truncated_files(netcdf, read, format):
    path = netcdf(np.arange(3000), format=format, pr=rain_of(np.ones(3000)))
    data = path.read_bytes()
    assert wg.read(path).pr.sum() == read(gzip.compress(data), "a.nc.gz").pr.sum() == 3000
    with pytest.raises(wg.InputError, match=r"cut.nc.*truncated"):
        read(data[:-40], "cut.nc")


def test_a_tiny_classic_file(netcdf):
    assert wg.read(netcdf([0], format="NETCDF3_CLASSIC", pr=rain_of([1.0]))).pr.tolist() == [[1]]


def test_a_huge_declared_size_is_refused_before_reading(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("time", 2_000_000_000)
        file.createVariable("time", "i4", "time", zlib=True).units = "days since 2000-01-01"
        file.createVariable("pr", "f4", "time", zlib=True).units = "mm"
    with pytest.raises(wg.InputError, match="limit"):
        wg.read(tmp_path / "a.nc")


def test_own_layout_past_9999(netcdf):
    dimensions, values = ("time", "realization", "station"), np.arange(8, dtype="f4").reshape(2, 2, 2) / 10
    path = netcdf(
        [2_921_939, 2_921_940],
        calendar="proleptic_gregorian",
        pr=(dimensions, values, {"units": "kg m-2 d-1"}),
        flow_m3_s=(dimensions, values, {"long_name": "flow (m3/s)"}),
        source_date=(dimensions[:2], np.ones((2, 2), "i4")),
        realization=[1, 2],
        station_name=("station", ["Köln".encode(), b"007"]),
        station_description=("station", [b"Dom", b""]),
        lat=("station", [50.9, np.nan]),
    )
    with pytest.raises(wg.InputError, match=r"--realization 1: .*\n  --realization 2: "):
        wg.read(path)
    record = wg.read(path, realization=2)
    assert record.stations == (wg.Station("Köln", "Dom", 50.9), wg.Station("007"))
    assert (str(record.dates[-1]), list(record.variables)) == ("10000-01-01", ["flow (m3/s)"])
    assert record.pr.tolist() == [[0.2, 0.3], [0.6, 0.7]]


@pytest.mark.parametrize("name", ["out.nc", "out.csv"])
def test_what_simulate_writes_reads_back(cli, save, rain, tmp_path, name):
    days = pd.date_range("1971-01-01", "2000-12-31", name="date")
    table = pd.DataFrame({"station": "=Köln, Süd", "rain_mm": np.resize(rain, len(days)), "flow (m3/s)": 2.5}, days)
    result = cli("simulate", save(table.to_csv()), "--years", 3, "--seed", 1, "-o", tmp_path / name)
    assert result.code == 0, result.err
    expected = wg.Generator().fit(wg.read(tmp_path / "gauge.csv")).simulate(years=3, seed=1)
    record = wg.read(tmp_path / name)
    assert (record.ids, list(record.variables)) == (["=Köln, Süd"], ["flow (m3/s)"])
    assert_array_equal(record.dates, expected.time)
    assert_allclose(record.pr, expected.pr[:, 0], atol=0.005)


def test_real_files_equal_xarray(data):
    for path in data.glob("netcdf/*.nc"):
        record = wg.read(path)
        with xr.open_dataset(path) as dataset:
            rain = dataset["pr" if "pr" in dataset else "precip"].transpose("time", ...)
            expected = rain.to_numpy().reshape(len(rain), -1).astype(float)
            days = np.array(rain.time.dt.strftime("%Y-%m-%d"), "datetime64[D]")
        assert_array_equal(record.pr[(days - record.start).astype(int)].astype("f4"), expected)
        assert -20 < np.nanmean(record.variables["tasmax"]) < 35


def test_a_note_names_only_a_few_cells_of_a_grid(netcdf):
    grid = (("time", "lat", "lon"), np.ones((2, 4, 5)), {"units": "mm"})
    notes = wg.read(netcdf([0, 1], pr=grid, lat=np.arange(4.0), lon=np.arange(5.0))).source.notes
    assert any("20 stations: 0N_0E, " in note and "1N_2E and 12 more." in note for note in notes)
