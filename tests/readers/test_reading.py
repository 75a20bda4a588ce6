"""What `read` and `fit` take besides files, the choice of days, and reading back what weathergen writes."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import weathergen as wg


def test_period_and_exclude(read, rain):
    record = read(rain.to_csv(), period="1999-07:2001", exclude=[2000, "2001-03-01:2001-03-02"])
    expected = rain["1999-07":].copy()
    expected["2000"] = expected["2001-03-01":"2001-03-02"] = np.nan
    assert str(record.start) == "1999-07-01"
    assert_array_equal(record.pr[:, 0], expected)
    assert "549 values were left out" in record.source.notes[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": "1950:1960"}, "outside the record"),
        ({"period": "2001:1999"}, "ends before"),
        ({"period": "1999-2001"}, "Write it like"),
        ({"exclude": "2000-13"}, "Write it like"),
        ({"exclude": ":2020"}, "No rainfall is left"),
    ],
)
def test_bad_periods(read, rain, options, message):
    with pytest.raises(wg.InputError, match=message):
        read(rain.to_csv(), **options)


def test_an_exclusion_that_misses_the_record_is_warned_about(read, rain):
    with pytest.warns(wg.WeathergenWarning, match="exclude 1990 is outside"):
        read(rain.to_csv(), exclude="1990")


def test_an_excluded_day_cannot_conflict(read, rain):
    content = rain.to_csv() + "2000-05-05,77\n"
    with pytest.raises(wg.InputError, match="--exclude 2000-05-05"):
        read(content)
    assert np.isnan(read(content, exclude="2000-05-05").pr).sum() == 1


def test_a_station_without_values_in_the_period_is_left_out(rain):
    record = wg.read(pd.DataFrame({"old": rain[:"1999"], "new": rain}), period="2000:")
    assert record.ids == ["new"]
    assert "Nothing is left of old" in record.source.notes[-1]


def test_a_gauge_for_the_summer_only(read, rain):
    summer = rain[rain.index.month.isin(range(4, 11))]
    record = read(summer.to_csv())
    assert_array_equal(record.to_pandas()["gauge"].dropna(), summer)
    assert not any(finding.fatal for finding in wg.inspect(record).stations[0].findings)


def test_fit_takes_paths_and_xarray(gauge, gauge_file):
    flux = xr.DataArray(gauge.pr[:, 0] / 86400, {"time": gauge.dates}, attrs={"units": "kg m-2 s-1"})
    for data in (gauge_file, str(gauge_file), flux, flux.to_dataset(name="pr")):
        record = wg.Generator(wg.Bootstrap(), tail=None).fit(data).record
        assert record.start == gauge.start
        assert_allclose(record.pr, gauge.pr)


def test_xarray_with_stations_and_a_calendar():
    times = xr.date_range("2000-02-27", periods=4, calendar="noleap", use_cftime=True)
    rain = xr.DataArray([[1.0, 0, 2, 3]] * 2, {"station": ["a", "b"], "time": times}, attrs={"units": "cm"})
    heat = xr.full_like(rain, 283.15).assign_attrs(units="K")
    record = wg.read(xr.Dataset({"pr": rain, "tasmax": heat}))
    assert (record.ids, record.variables["tasmax"][0, 0]) == (["a", "b"], 10)
    assert_array_equal(record.pr[:, 1], [10, 0, np.nan, 20, 30])


def test_a_simulation_in_memory_reads_back(catchment):
    simulated = catchment.simulate(2, seed=1)
    record = wg.read(simulated)
    assert record.ids == catchment.record.ids
    assert_allclose(record.pr, simulated.pr[:, 0], atol=1e-4)


@pytest.mark.parametrize("format", ["csv", "swat", "swat+", "swmm", "raven"])
@pytest.mark.parametrize("generator", ["fitted", "catchment"])
def test_every_text_format_reads_back(request, tmp_path, format, generator):
    generator = request.getfixturevalue(generator)
    wg.write(generator.stream(3, seed=1), tmp_path / "out", format=format)
    expected = generator.simulate(3, seed=1).isel(realization=0)
    record = wg.read(tmp_path / "out")
    order = [[name.lower() for name in record.ids].index(name.lower()) for name in generator.record.ids]
    days = len(record.pr)
    assert record.start == expected.time[0]
    assert_allclose(record.pr[:, order], expected.pr[:days], atol=0.051)
    # SWMM's file lists wet days, and so ends with the last of them.
    assert days == len(expected.time) or (format == "swmm" and not expected.pr[days:].any())
    if "tasmax" in expected and format != "swmm":
        assert_allclose(record.variables["tasmax"][:, order], expected.tasmax, atol=0.051)
    if format.startswith("swat"):
        assert {path.name for path in record.source.paths} >= {path.name for path in tmp_path.glob("out/*p*")}
        assert record.stations[order[0]].lat == pytest.approx(generator.stations[0].lat or 0)


# The list keeps values that the provider flags.
STRICTER = {"chuvas_T.ods": (6518, 9767.9, 140.2)}


@pytest.mark.parametrize("folder", ["layouts", "wild"])
def test_awkward_files_read_unaided(data, folder):
    table = pd.read_csv(data / folder / "expected.csv", index_col="file").dropna(subset="valid_days")
    for name, row in table.drop("lennox.csv", errors="ignore").iterrows():
        # That table takes NIWA's times for the start of their steps, against NIWA's documentation.
        record = wg.read(data / folder / name, stamps="start" if name == "six_hourly_clock_change.csv" else None)
        days, total, largest = STRICTER.get(name, (row["valid_days"], row["total_mm"], row["max_mm"]))
        found = [(s.first, s.last, s.valid_days, s.total_mm, s.max_mm) for s in wg.inspect(record).stations]
        close = (row["first"], row["last"], days, pytest.approx(total, abs=0.05), pytest.approx(largest, abs=0.05))
        assert close in found, name


def test_real_six_hour_totals_that_are_given_twice_count_once(data):
    steps = pd.read_csv(data / "wild/lennox.csv", index_col=1, parse_dates=True)["Rainfall [mm]"]
    late = steps[steps.index.hour % 6 == 0].resample("D", closed="right").sum(min_count=4).dropna().tz_localize(None)
    found = wg.read(data / "wild/lennox.csv").to_pandas()["lennox"][late.index].dropna()
    assert len(found) > 0.99 * len(late)
    assert_allclose(found, late[found.index])


def test_a_negative_value_in_the_days_to_leave_out(read, rain):
    content = rain.mask(rain.index == "1999-05-05", -3).to_csv()
    assert_allclose(read(content, period="2000:").pr[:, 0], rain["2000":])
    assert np.isnan(read(content, exclude="1999-05-05").pr).sum() == 1


def test_a_season_is_excluded_in_every_year(read, rain):
    summer = rain.where(rain.index.month.isin(range(4, 11)))["1999-04":"2001-10"]
    assert_allclose(read(rain.to_csv(), exclude="11-01:03-31").pr[:, 0], summer)


@pytest.mark.parametrize("fades", [False, True])
def test_unlisted_winters_are_dry_only_if_the_rain_fades_into_them(read, fades):
    days = pd.date_range("1981-01-01", "2000-12-31", name="date")
    chance = 0.5 * (np.sin((days.day_of_year - 90) / 215 * np.pi) ** 2 if fades else 1) * days.month.isin(range(4, 11))
    wet = pd.Series(5.5, days[np.random.default_rng(0).random(len(days)) < chance], name="rain_mm")
    rain = read(wet.to_csv(), absent_dry=True).to_pandas().iloc[:, 0]
    assert rain.sum() == wet.sum()
    assert_allclose(rain[rain.index.month == 1], 0 if fades else np.nan)


def test_xarray_values_that_are_still_packed(rain):
    packed = (rain * 10).round().astype("int16").rename("pr").rename_axis("time").to_xarray().copy()
    packed[3] = -1
    record = wg.read(packed.assign_attrs(units="mm", scale_factor=0.1, _FillValue=-1))
    assert_allclose(record.pr[:, 0], rain.mask(rain.index == rain.index[3]))
