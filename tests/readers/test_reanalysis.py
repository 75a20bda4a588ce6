"""ERA5, ERA5-Land and IMERG, as delivered and after a user's tools have been at them."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import weathergen as wg

TIMES = pd.date_range("2001-01-01", "2001-05-01", freq="h", name="valid_time")
DELIVERED = {"valid_time": {"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian"}}
MARKS = {"units": "m", "long_name": "Total precipitation", "GRIB_stepType": "accum"}


@pytest.fixture(scope="module")
def hours():
    """The mm of the hour that ends at each time, in showers of six hours."""
    rng = np.random.default_rng(3)
    showers = np.convolve(rng.random(len(TIMES)) < 0.03, np.ones(6))[: len(TIMES)] > 0
    return pd.Series(showers * rng.gamma(0.8, 0.8, len(TIMES)), TIMES)


@pytest.fixture(scope="module")
def running(hours):
    return hours.groupby((TIMES - pd.Timedelta("1h")).floor("D")).cumsum()


@pytest.fixture(scope="module")
def is_right(hours):
    def check(record):
        assert str(record.start) == "2001-01-01"
        assert_allclose(record.pr[:, 0], hours.to_numpy()[1:].reshape(-1, 24).sum(axis=1), atol=1e-4)

    return check


def dataset(mm):
    return xr.Dataset({"tp": ("valid_time", (mm.to_numpy() / 1000).astype("f4"), MARKS)}, {"valid_time": mm.index})


@pytest.fixture
def download(tmp_path):
    def write(mm, name="data.nc"):
        dataset(mm).to_netcdf(tmp_path / name, encoding=DELIVERED)
        return tmp_path / name

    return write


def test_era5_times_end_their_hour(download, hours, read, is_right):
    is_right(wg.read(download(hours)))
    is_right(wg.read(dataset(hours)["tp"]))
    is_right(read((hours / 1000).rename("tp").to_csv()))


@pytest.mark.parametrize("every", [1, 3, 24])
def test_era5_land(download, running, is_right, every):
    path = download(running[::every])
    is_right(wg.read(path))
    with xr.open_dataset(path) as opened:
        is_right(wg.read(opened.rename(tp="rain")))


def test_running_totals_without_any_mark(running, read, is_right):
    plain = running.rename("rain").rename_axis("time")
    is_right(read(plain.to_csv()))
    is_right(read((plain / 1000).to_csv(), units="m"))
    is_right(wg.read(plain))
    is_right(wg.read(xr.DataArray(plain)))
    assert np.nansum(wg.read(plain, totals="step", units="mm").pr) > 5 * running[::24].sum()


@pytest.mark.parametrize("kind", ["hours", "running", "midnights"])
def test_a_day_that_ends_in_the_next_file(download, hours, running, is_right, kind):
    mm = {"hours": hours, "running": running, "midnights": running[::24]}[kind]
    is_right(wg.read([download(part, f"{month}.nc") for month, part in mm.groupby(mm.index.month)], join=True))


@pytest.mark.parametrize(("first", "every", "message"), [(0, 3, "1/3 of the rain"), (12, 24, "12 UTC only")])
def test_some_hours_of_era5_are_refused(download, hours, first, every, message):
    with pytest.raises(wg.InputError, match=f"ERA5.*{message}"):
        wg.read(download(hours[first::every]))


def test_every_third_hour_after_renaming_and_converting(download, hours):
    with xr.open_dataset(download(hours[::3])) as opened:
        mm = (opened["tp"] * 1000).drop_attrs().assign_attrs(units="mm").rename("pr").rename(valid_time="time")
        with pytest.raises(wg.InputError, match="1/3 of the rain"):
            wg.read(mm.assign_coords(latitude=50.0, longitude=5.0))


def test_every_third_hour_as_csv(hours, read, is_right):
    with pytest.raises(wg.InputError, match=r"(?s)ERA5.*--totals .*step"):
        read((hours[::3] / 1000).rename("tp").to_csv())
    sums = hours.rolling(3, min_periods=1).sum()[::3]
    is_right(read((sums / 1000).rename("tp").to_csv(), totals="step"))


def test_running_totals_without_midnight_are_refused(download, running):
    with pytest.raises(wg.InputError, match="00 UTC"):
        wg.read(download(running[3::6]))


def test_daily_values_that_may_be_an_extract_or_a_sum(hours, running, read, is_right):
    extract = (running[::24] / 1000).rename("tp").to_csv()
    with pytest.raises(wg.InputError, match="--stamps end"):
        read(extract)
    is_right(read(extract, stamps="end"))
    summed = wg.read(dataset(hours[1:].shift(-1, "h").resample("D").sum()))
    is_right(summed)
    assert any("--stamps end" in note for note in summed.source.notes)


@pytest.mark.parametrize(("origin", "first"), [("1970-01-01", "1970-01-01"), ("1800-01-01", "1800-01-12")])
def test_julian_labels(tmp_path, origin, first):
    clock = ("time", [0, 1], {"units": f"days since {origin}", "calendar": "julian"})
    xr.Dataset({"precipitation": ("time", [1.5, 0], {"units": "mm/day"})}, {"time": clock}).to_netcdf(tmp_path / "a.nc")
    assert str(wg.read(tmp_path / "a.nc").start) == first
    with xr.open_dataset(tmp_path / "a.nc") as opened:
        assert str(wg.read(opened).start) == first


def test_real_hours_are_not_taken_for_running_totals(data):
    for path in data.glob("hourly/*.csv.gz"):
        hours = pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0]
        for part in (hours, hours[:2000], hours[-500:]):
            if part.notna().sum() > 48:
                assert not any("running" in note for note in wg.read(part).source.notes), path.name


def test_an_archive_with_a_file_of_other_variables(download, hours, tmp_path, is_right):
    dataset(hours).rename(tp="t2m").drop_attrs().to_netcdf(tmp_path / "instant.nc")
    with zipfile.ZipFile(tmp_path / "era5.zip", "w") as archive:
        for path in (tmp_path / "instant.nc", download(hours)):
            archive.write(path, path.name)
    is_right(wg.read(tmp_path / "era5.zip"))


def test_days_spread_evenly_over_their_hours_are_no_running_totals(gauge, tmp_path):
    days = gauge.to_pandas().iloc[:400, 0]
    hours = pd.Series(np.repeat(days.to_numpy() / 24, 24), pd.date_range(days.index[0], periods=9600, freq="h"))
    hours.rename_axis("time").to_csv(tmp_path / "spread.csv", header=["precip_mm"])
    assert wg.read(tmp_path / "spread.csv", stamps="start").pr[:, 0] == pytest.approx(days.to_numpy())
