"""Counters, changes of the time step, and times that end their step, against the hours that the files were made of."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import weathergen as wg
from weathergen.readers.hourly import own_hours

HOUR = pd.Timedelta("1h")


@pytest.fixture(scope="module")
def hours():
    """Showers over 800 days, stamped at each hour's start."""
    rng = np.random.default_rng(4)
    times = pd.date_range("2015-01-01", periods=800 * 24, freq="h", name="time")
    wet = np.convolve(rng.random(len(times)) < 0.025, np.ones(4), "same") > 0
    rain = pd.Series(wet * (0.1 + rng.exponential(0.9, len(times))).round(1), times, name="rain_mm")
    rain.iloc[0] = 0
    return rain


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (path := tmp_path / "gauge.csv").write_text(data if isinstance(data, str) else data.round(2).to_csv())
        return path

    return save


def by_day(path, **options):
    return wg.read(path, **options).to_pandas().iloc[:, 0]


def by_hour(path, **options):
    found = wg.read_hours(path, **options)
    return pd.Series(found.pr[:, 0], pd.date_range(str(found.start), periods=len(found.pr), freq="h"))


def agrees(found, truth, missing=0):
    assert not len(found.dropna().index.difference(truth.index))
    found = found.reindex(truth.index)
    assert_allclose(found.dropna(), truth[found.notna()], atol=1e-6)
    assert found.isna().sum() <= missing


def counter(hours, restart):
    times = hours.index
    groups = {
        "never": np.zeros(len(times)),
        "odd": np.cumsum(np.arange(len(times)) % 1013 == 500),
        "09:00": (times - 9 * HOUR).date,
        "local": (times - 6 * HOUR).tz_localize("UTC").tz_convert("Europe/Berlin").date,
    }
    totals = hours.groupby(groups[restart] if restart in groups else times.to_period(restart)).cumsum()
    return totals.set_axis(times + HOUR).round(1)


@pytest.mark.parametrize("restart", ["D", "09:00", "W", "M", "Y", "odd", "never"])
def test_counters(saved, hours, restart):
    path = saved(counter(hours, restart))
    agrees(by_day(path, totals="running"), hours.resample("D").sum())
    agrees(by_hour(path, totals="running"), hours)


def test_a_restart_that_follows_summer_time(saved, hours):
    found, days = by_day(saved(counter(hours, "local")), totals="running"), hours.resample("D").sum()
    clocks_change = days.index[days.index.month.isin([3, 10]) & (days.index.day > 23)]
    agrees(found.drop(clocks_change), days.drop(clocks_change), missing=1)
    assert found.sum() == pytest.approx(days.sum(), abs=1)


@pytest.mark.parametrize("restart", ["Y", "odd", "never"])
def test_a_counter_is_never_added_up_unasked(saved, hours, restart):
    with pytest.raises(wg.InputError, match="--totals running"):
        wg.read(saved(counter(hours, restart)))


@pytest.mark.parametrize("restart", ["D", "M", "never"])
def test_slips_are_no_rain(saved, hours, restart):
    totals = counter(hours, restart)
    still = (totals > 0) & (totals == totals.shift(1)) & (totals == totals.shift(-1)) & (totals.index.hour == 15)
    agrees(by_hour(saved(totals - 0.1 * still), totals="running"), hours)


@pytest.mark.parametrize("restart", ["D", "M", "Y"])
def test_gaps_around_restarts_are_missing(saved, hours, restart):
    totals = counter(hours, restart)
    path = saved(totals.drop(totals["2015-12-31 20:00":"2016-01-01 05:00"].index))
    agrees(by_day(path, totals="running"), hours.resample("D").sum(), missing=2)
    agrees(by_hour(path, totals="running"), hours, missing=12)


def test_a_dropout_and_a_gauge_that_is_half_emptied(saved, hours):
    totals = counter(hours, "never")
    totals["2015-06-01 10:00":"2015-06-01 12:00"] = 0
    totals["2015-09-01 10:00":] -= 100
    totals["2016-09-01 10:00":] -= totals["2016-09-01 10:00"] - 150
    agrees(by_day(saved(totals), totals="running"), hours.resample("D").sum(), missing=4)


@pytest.mark.parametrize("absent_dry", [False, True])
def test_a_counter_that_is_read_daily_for_a_while(saved, hours, absent_dry):
    totals = counter(hours, "M")
    path = saved(totals[(totals.index.year > 2015) | (totals.index.hour == 0)])
    agrees(by_hour(path, totals="running", absent_dry=absent_dry), hours["2016":])
    agrees(by_day(path, totals="running", absent_dry=absent_dry), hours["2016":].resample("D").sum())


def with_coarse(hours, step, first, last):
    coarse = hours[first:last].resample(step).sum()
    return pd.concat([hours.drop(hours[first:last].index), coarse]).sort_index()


@pytest.mark.parametrize("absent_dry", [False, True])
@pytest.mark.parametrize("step", ["24h", "6h"])
@pytest.mark.parametrize(
    ("first", "last"),
    [("2015-01", "2016-06"), ("2016-01", "2017-12"), ("2015-05", "2015-05"), ("2015-01-01", "2017-03-05")],
)
def test_a_step_that_changes(saved, hours, step, first, last, absent_dry):
    path = saved(with_coarse(hours, step, first, last))
    agrees(by_day(path, absent_dry=absent_dry), hours.resample("D").sum())
    fine = hours.drop(hours[first:last].index)
    agrees(by_hour(path, absent_dry=absent_dry), fine, missing=1)
    own = own_hours(wg.read(path, absent_dry=absent_dry), None, {"absent_dry": absent_dry})
    assert np.nanmax(own.pr) == fine.max()


@pytest.mark.parametrize("step", ["24h", "6h"])
def test_a_step_that_changes_in_a_list_of_wet_times(saved, hours, step):
    mixed = with_coarse(hours, step, "2015-05", "2016-03")
    path = saved(mixed[mixed > 0])
    agrees(by_day(path, absent_dry=True), hours.resample("D").sum(), missing=15)
    agrees(by_hour(path, absent_dry=True), hours.drop(hours["2015-05":"2016-03"].index), missing=24 * 15)


@pytest.mark.parametrize("step", ["24h", "6h"])
def test_a_step_that_changes_with_times_at_its_end(saved, hours, step):
    mixed = with_coarse(hours, step, "2015-05", "2016-03")
    path = saved(mixed.set_axis(mixed.index[1:].append(hours.index[-1:] + HOUR)))
    agrees(by_day(path, stamps="end"), hours.resample("D").sum())
    agrees(by_day(path), hours.resample("D").sum())
    agrees(by_hour(path, stamps="end"), hours.drop(hours["2015-05":"2016-03"].index), missing=1)


def test_single_hours_are_not_taken_for_longer_totals(saved, hours):
    path = saved(hours[(hours.index.year > 2015) | (hours.index.hour % 3 == 0)])
    agrees(by_day(path), hours["2016":].resample("D").sum())


def test_daily_rows_at_midnight(saved, hours):
    days = hours.resample("D").sum().round(1)
    rows = "".join(f'"{day + 24 * HOUR}",{at},{mm},{at % 20}\n' for at, (day, mm) in enumerate(days.items()))
    top = '"TOA5","Weir","CR300"\n"TIMESTAMP","RECORD","Rain_Tot","tmax"\n"TS","RN","mm","Deg C"\n"","","Tot","Max"\n'
    path = saved(top + rows)
    agrees(by_day(path), days)
    assert_allclose(wg.read(path).variables["tasmax"][:, 0], np.arange(len(days)) % 20)
    agrees(by_day(path, stamps="start"), days.shift(freq="D"))
    agrees(by_day(saved("time,n,rain_mm,tmax_c\n" + rows), stamps="end"), days)


@pytest.mark.parametrize("minutes", [60, 15])
def test_open_meteo_sums_the_step_before(saved, hours, minutes):
    hours, parts = hours[:480], 60 // minutes
    times = pd.date_range(hours.index[0], periods=480 * parts + 2, freq=f"{minutes}min").strftime("%Y-%m-%dT%H:%M")
    rain = [0, *np.repeat(hours.to_numpy() / parts, parts), 0]
    top = "latitude,longitude,elevation,utc_offset_seconds\n50.0,10.0,200.0,0\n\ntime,precipitation (mm)\n"
    path = saved(top + "".join(f"{time},{mm}\n" for time, mm in zip(times, rain, strict=True)))
    agrees(by_day(path), hours.resample("D").sum())
    if minutes == 60:
        agrees(by_hour(path, stamps="start")[1:-1], hours.shift(freq="h"))
    block = "hourly" if minutes == 60 else "minutely_15"
    columns = {"time": list(times), "precipitation": rain}
    answer = {"utc_offset_seconds": 0, f"{block}_units": {"precipitation": "mm"}, block: columns}
    agrees(by_day(saved(json.dumps(answer))), hours.resample("D").sum())


def test_fmi_intensities_of_the_ten_minutes_before(saved, hours):
    rates = hours[:481].resample("10min").ffill()[:-1].shift(freq="10min")
    rows = "".join(f"{time:%Y,%m,%d,%H:%M},UTC,{rate:.1f}\n" for time, rate in rates[:-3].items())
    path = saved("Year,m,d,Time,Time zone,Precipitation intensity (mm/h)\n" + rows)
    agrees(by_hour(path, column=6), hours[:479])


def test_niwa_sums_the_period_before(saved, hours):
    rows = "".join(f"{time + HOUR:%Y-%m-%dT%H:%M:%SZ},{mm:.1f},1\n" for time, mm in hours[:490].items())
    agrees(by_hour(saved("Observation time UTC,Rainfall [mm],PERIOD [hrs]\n" + rows)), hours[:490])


@pytest.mark.parametrize(
    ("attributes", "late"),
    [
        ({"source": "ERA5 hourly data on single levels"}, 1),
        ({"title": "era5_point", "cell_methods": "time: sum"}, 1),
        ({"source": "a regional model driven by ERA5"}, 0),
    ],
)
def test_era5_that_is_named_in_attributes(tmp_path, hours, attributes, late):
    rain = xr.DataArray(hours[:490].shift(late, freq="h"), name="pr", attrs={"units": "mm"})
    rain.to_dataset().assign_attrs(attributes).to_netcdf(tmp_path / "point.nc")
    agrees(by_hour(tmp_path / "point.nc"), hours[:490])
    agrees(by_hour(rain.assign_attrs(attributes)), hours[:490])
